"""The layouts of an outage log: dates and clock times apart, one date for both, or a duration."""

import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.readers import _cells, _dates, _matching, _names, _numbers
from navrisk.readers._draft import Draft, Layout
from navrisk.readers._names import key
from navrisk.readers._times import clock_of_day
from navrisk.readers._unit_names import could_name_units, refuse_units_of_time, warn_of_alike_names

_STILL_DOWN = {"ongoing", "open", "stilldown", "unresolved", "ufn", "untilfurthernotice"}
_HOURS_AND_MINUTES = re.compile(r"(?:(\d+) ?d(?:ays?)?,? *)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)\.?[, ]*")
_LONGEST_H = 200 * 8760


class OutageLog(Layout):
    def looks_like(self, name: str, header: str, sample: Sequence[Any]) -> bool:
        if name == "unit":
            return could_name_units(header, sample)
        return name in ("start_clock", "end_clock") and _matching.mostly(sample, _has_colon_clock)

    def prepare(self, draft: Draft) -> None:
        refuse_units_of_time(draft)
        warn_of_alike_names(draft)
        for name in ("end", "end_clock", "duration"):
            if name in draft.cells:
                draft.cells[name] = draft.each(name, lambda cell: "" if _still_down(cell) else cell)
        if "end_clock" in draft.cells and "end" not in draft.cells:
            _date_the_ends(draft)

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        if "duration" in draft.cells and "end" in draft.cells:
            rows["end"] = _checked_ends(rows, draft)
        elif "duration" in draft.cells:
            _cells.refuse_errors(draft, "duration")
            rows["end"] = _after(rows.start, _durations(draft, strict=True))
        return rows.drop(columns="duration")


def _has_colon_clock(cell: Any) -> bool:
    return ":" in str(cell) and bool(_dates.clock_text(cell))


def _still_down(cell: Any) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and key(cell) in _STILL_DOWN


def _date_the_ends(draft: Draft) -> None:
    """With one date for both times, an end before its start falls on the next day."""
    cells = draft.cells
    parts = draft.each("start", _dates.split_moment)
    starts = parts.str[1]
    if "start_clock" in cells:
        starts = draft.each("start_clock", lambda cell: clock_of_day(_dates.clock_text(cell)))
    ends = draft.each("end_clock", lambda cell: clock_of_day(_dates.clock_text(cell)))
    has_end = ~draft.each("end_clock", _numbers.is_blank).astype(bool)
    cells["end"] = parts.str[0].astype(object).where(has_end, "")
    cells["end_next_day"] = has_end & (ends < starts)
    draft.headers["end"] = draft.headers["end_clock"]
    draft.note("The ends have no date of their own, so each outage was taken to last under 24 hours.")
    if cells.end_next_day.any():
        draft.warn(
            f"an end that is earlier than its start was put on the next day "
            f"({rows_named(cells.index[cells.end_next_day])}). If that is wrong, give the end's date."
        )


def _after(starts: pd.Series, hours: pd.Series) -> pd.Series:
    return (starts + pd.to_timedelta((3600 * hours).round(), unit="s")).astype(starts.dtype)


def _checked_ends(rows: pd.DataFrame, draft: Draft) -> pd.Series:
    """The ends as given. A duration stands in for a missing one, and checks the others."""
    stated, header = _durations(draft, strict=False), draft.headers["duration"]
    if stated.isna().all():
        draft.account.unused.append(draft.account.used.pop("duration"))
        return rows.end
    found = (rows.end - rows.start) / pd.Timedelta(hours=1)
    rounding = max(_names.hours_in(_unit(draft) or "minutes") / 2, 1 / 60)
    differ = (found - stated).abs() > rounding + 0.01 * stated
    if differ.any():
        first = differ.idxmax()
        draft.warn(
            f"{header!r} disagrees with start and end in {rows_named(rows.index[differ])}: "
            f"{stated[first]:.3g} h against {found[first]:.3g} h in the first. Start and end were used. "
            f"To use the durations, set {draft.line_to_type({'unused': draft.headers['end']})}."
        )
    draft.note(f"{header!r} served to check the ends, and to fill in any that are missing.")
    return rows.end.fillna(_after(rows.start, stated.where(stated > 0)))


def _unit(draft: Draft) -> str:
    return draft.options.time_unit or _names.time_unit(draft.headers["duration"])


def _durations(draft: Draft, strict: bool) -> pd.Series:
    """Hours, or NaN where there is none. If `strict`, a cell that cannot be read is refused."""
    header, unit, cells = draft.headers["duration"], _unit(draft), draft.cells.duration
    hours, faults = {}, {}
    for cell in cells.unique():
        try:
            hours[cell] = _hours(cell, unit, draft.mark)
        except ValueError as error:
            faults[cell] = str(error)
    if strict and not unit and any(map(_numbers.is_number, faults)):
        raise InputError(
            f"{draft.account.file}: the header {header!r} names no unit. "
            "Set time_unit to minutes, hours or days."
        )
    if strict:
        for row, cell in cells[cells.isin(list(faults))].items():
            if row not in draft.problems.rows:
                draft.problems.add(row, header, faults[cell], cell)
        if unit:
            draft.note(f"Durations were read as {unit}.")
    return draft.each("duration", lambda cell: hours.get(cell, math.nan)).astype(float)


def _hours(cell: Any, unit: str, mark: str) -> float:
    """A duration written as a number in `unit`, as 1:30, or as 1 h 30 min."""
    text = str(cell).casefold()
    if _numbers.is_blank(cell):
        return math.nan
    if _numbers.is_number(cell) and unit:
        hours = _numbers.parse_number(cell, mark)[0] * _names.hours_in(unit)
    elif clock := _HOURS_AND_MINUTES.fullmatch(text):
        days, whole, minutes, seconds = (float(part or 0) for part in clock.groups())
        if unit in ("minutes", "seconds") and not clock[4]:
            raise ValueError(f"could be hours and minutes, or minutes and seconds. Write it in {unit}")
        hours = 24 * days + whole + minutes / 60 + seconds / 3600
    elif text and not _AMOUNT.sub("", text):
        hours = sum(_amount(number, word, mark) for number, word in _AMOUNT.findall(text))
    else:
        raise ValueError("is not a duration. Write it like 1:30 or 90 min")
    if not 0 <= hours <= _LONGEST_H:
        raise ValueError("must be from 0 to 200 years")
    return hours


def _amount(number: str, word: str, mark: str) -> float:
    word = "min" if word == "m" else word
    if not _names.is_time_unit(word):
        raise ValueError("has an unknown unit. Write it like 1:30 or 90 min")
    return _numbers.parse_number(number, mark)[0] * _names.hours_in(_names.unit_named(word))
