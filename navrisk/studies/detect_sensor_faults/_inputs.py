"""A table of sensors: a column of times, and a column for each sensor or a row for each reading."""

from dataclasses import replace

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, figures, rows_named, some
from navrisk.readers import _cells, _matching, _numbers
from navrisk.readers._draft import Draft
from navrisk.readers.columns import Column, Format, Layout, Options, Table
from navrisk.studies.detect_sensor_faults import _stamps
from navrisk.studies.detect_sensor_faults._log import named_in, sensors_in

_SAMPLE, _MOST_LABELS, _FEWEST_NUMBERS = 200, 50, 3
_CODES = (511, 102.3, 99.9, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 32767, 65535)


def _as_numbers(draft: Draft, name: str, mark: str) -> np.ndarray:
    codes, distinct = pd.factorize(draft.cells[name].to_numpy())
    column = Column("reading", "", optional=True, min=None)
    cells = ["" if str(cell).lower() == "nan" else cell for cell in distinct]
    converted, faults = _cells.convert(cells, column, "reading", mark)
    for place in np.flatnonzero(np.isin(codes, list(faults))):
        draft.problems.add(
            draft.cells.index[place], draft.headers[name], faults[codes[place]], cells[codes[place]]
        )
    return np.asarray(converted["reading"], float)[codes]


def _sample(draft: Draft, name: str) -> list:
    cells = draft.cells[name]
    cells = cells[cells != ""]
    return [cell for cell in cells[:: 1 + len(cells) // _SAMPLE] if str(cell).lower() != "nan"]


def _is_a_word(cell: object) -> bool:
    """Such as FAIL or ---, which an instrument may write in place of a reading."""
    return cell != "" and not any(map(str.isdigit, str(cell)))


def _holds_readings(cells: pd.Series, sample: list) -> bool:
    """Numbers, or words with more different numbers among them than a status would have."""
    if _matching.mostly(sample, _numbers.is_number):
        return True
    others = [cell for cell in cells.unique()[:_SAMPLE] if cell != "" and not _is_a_word(cell)]
    return len(others) >= _FEWEST_NUMBERS and _matching.mostly(others, _numbers.is_number)


def _readings(draft: Draft, name: str, mark: str) -> np.ndarray:
    is_word = draft.each(name, lambda cell: _is_a_word(cell) and not _numbers.is_blank(cell)).astype(bool)
    if is_word.any():
        words = some(map(repr, draft.cells[name][is_word].unique()), 3)
        draft.warn(f"{name}: {words} leaves a gap of {counted(is_word.sum(), 'reading')} in all.")
        draft.cells[name] = draft.cells[name].mask(is_word, "")
    return _as_numbers(draft, name, mark)


def length(table: Table, _options: Options) -> str:
    return f"a log of {figures((table.rows.time.max() - table.rows.time.min()) / 60)} minutes"


def without_codes(log: pd.DataFrame) -> list[str]:
    """Empty the codes for 'not available', such as 511 or -999, that no reading comes near; and say so."""
    told = []
    for name in sensors_in(log):
        is_code = log[name].abs().isin(_CODES)
        for code in log[name][is_code].unique():
            if not ((log[name][~is_code] - code).abs() < 0.1 * abs(code)).any():
                gaps = log[name] == code
                log.loc[gaps, name] = np.nan
                told.append(
                    f"{name}: {code:g} was taken to mean not available, so it leaves a gap of "
                    f"{counted(gaps.sum(), 'reading')} in all."
                )
    return told


def _label(draft: Draft, samples: dict[str, list], numeric: list[str], seconds: np.ndarray) -> str | None:
    """The column that says whose reading each row is, if there is one."""
    repeats, found = pd.Series(seconds).duplicated().mean(), []
    for name, sample in samples.items():
        if len(set(sample)) > _MOST_LABELS or (name in numeric and len(numeric) < 2):
            continue
        codes, labels = pd.factorize(draft.cells[name].to_numpy())
        is_whole = all(_cells.text_of(label).isdigit() for label in labels)
        if not 2 <= len(labels) <= _MOST_LABELS or "" in labels or (name in numeric and not is_whole):
            continue
        left = pd.DataFrame({"time": seconds, "label": codes}).duplicated().mean()
        turns = np.mean(np.diff(codes) != 0)
        is_alone = len(set(numeric) - {name}) == 1 and (name not in numeric or turns > 0.9)
        if is_alone or (repeats > 0.3 and left < 0.02):
            found.append((left, name in numeric, -turns, name))
    return min(found)[-1] if found else None


class _Sensors(Layout):
    asks_of_unused = False
    settings = ("quantity", "sensors")

    def __init__(self, fewest: int) -> None:
        self._fewest = fewest

    def prepare(self, draft: Draft) -> None:
        """Under its header, a Campbell logger writes a row of units and a row of how each was sampled."""
        if draft.cells.empty or draft.cells.time.iloc[0] != "TS":
            return
        units = draft.cells.iloc[0]
        draft.drop(pd.Series(np.arange(len(draft.cells)) < 2, draft.cells.index), "of a Campbell header")
        draft.cells = draft.cells.drop(columns=units.index[units == "RN"])
        named = named_in(draft.options.own.get("sensors", ""))
        units = units[~units.isin(["TS", "RN", ""])]
        units = units[units.index.isin(named)] if named else units
        if units.nunique() > 1:
            draft.warn(f"its columns are in {some(units.unique())}. Name those of one kind in sensors.")

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        """`time` in seconds, each sensor's readings, and the time by the clock if the file tells it."""
        samples = {
            name: _sample(draft, name)
            for name in draft.cells
            if name not in ("time", "date") and draft.headers[name] not in draft.keep_titles
        }
        numeric = [name for name, sample in samples.items() if _holds_readings(draft.cells[name], sample)]
        times = _sample(draft, "time")
        cells = [cell for each in (times, *map(samples.__getitem__, numeric)) for cell in each]
        mark = draft.options.decimal or _numbers.find_mark(filter(_numbers.is_number, cells), "")
        if _matching.mostly(times, _numbers.is_number):
            draft.refuse("time", draft.cells.time == "", _cells.EMPTY)
            values = _as_numbers(draft, "time", mark)
            draft.report()
            seconds, has_clock = _stamps.from_numbers(draft, values)
        else:
            seconds, has_clock = _stamps.from_text(draft, times), True
        label = _label(draft, samples, numeric, seconds)
        columns = {name: _readings(draft, name, mark) for name in numeric if name != label}
        used = [*columns, *filter(None, [label])]
        if label:
            columns = _by_label(draft, columns, label, label in numeric)
        if len(columns) < self._fewest:
            raise InputError(
                f"{draft.account.file} needs a column of numbers for each of two or more sensors, but has "
                f"{some(map(repr, columns)) or 'none'}. Give each sensor its own column."
            )
        draft.account.used |= {name: name for name in used}
        draft.account.unused = [name for name in draft.account.unused if name not in used]
        table = pd.DataFrame({"time": seconds, **columns}, rows.index)
        draft.warnings += without_codes(table)
        if has_clock:
            table[_stamps.CLOCK] = _stamps.clock_of(table.time)
        if len(strays := table.index[_stamps.strays(seconds)]):
            draft.account.drop(strays, "with a stray time")
            draft.warn(
                f"left out {rows_named(strays)}: the time {draft.cells.time[strays[0]]} lies far from "
                "those on both sides of it."
            )
        return table.drop(index=strays)


def _by_label(draft: Draft, columns: dict[str, np.ndarray], label: str, is_number: bool) -> dict:
    draft.note(f"Each row is one reading, and {label!r} says whose.")
    whose, spread = draft.each(label, _cells.text_of).to_numpy(), {}
    for each in pd.unique(whose):
        for name, values in columns.items():
            title = f"{label} {each}" if is_number else each
            spread[title if len(columns) == 1 else f"{title} {name}"] = np.where(
                whose == each, values, np.nan
            )
    return spread


READINGS = Format(
    [
        Column(
            "time",
            "a date and time, a time of day, or seconds. Every other column of numbers is a sensor",
            "raw",
            aliases=(
                "timestamp",
                "datetime",
                "utc",
                "t",
                "time_s",
                "time_ms",
                "time_min",
                "seconds",
                "elapsed",
            ),
        ),
        Column("date", "if it is apart from the time of day", "raw", optional=True),
    ],
    keep_extra=True,
    layout=_Sensors(fewest=2),
)
ONE_OF_SEVERAL = replace(READINGS, layout=_Sensors(fewest=1))
FORMATS = {"readings": READINGS}
