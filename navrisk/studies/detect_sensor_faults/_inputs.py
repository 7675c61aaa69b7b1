"""A log of sensors: a column of times in any usual form, and a column of numbers for each sensor."""

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers import _cells, _dates, _matching, _names, _numbers, _times
from navrisk.readers._draft import Draft
from navrisk.readers.columns import Column, Format, Layout

_SECONDS_IN = {
    "min": 60,
    "minute": 60,
    "minutes": 60,
    "h": 3600,
    "hours": 3600,
    "ms": 1e-3,
    "milliseconds": 1e-3,
}
_SAMPLE = 200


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


def _seconds(draft: Draft, mark: str) -> np.ndarray:
    sample = _sample(draft, "time")
    if _matching.mostly(sample, _numbers.is_number):
        draft.refuse("time", draft.cells.time == "", _cells.EMPTY)
        values = _as_numbers(draft, "time", mark)
        named = [_SECONDS_IN[word] for word in _names.words(draft.headers["time"]) if word in _SECONDS_IN]
        usual = 1e-3 if np.nanmin(values) > 1e11 else 1
        unit = named[0] if named else usual
        draft.note(f"Times were read as numbers, in units of {unit:g} s.")
        return values * unit
    if _matching.holds_clocks(sample) and "date" not in draft.cells:
        spans = pd.to_timedelta(
            draft.each("time", _dates.clock_text).replace(r"^(\d+:\d+)$", r"\1:00", regex=True),
            errors="coerce",
        )
        draft.refuse("time", spans.isna(), "is no time of day. Write it like 14:30:05")
        draft.note("The times have no date. One that falls back by over 12 hours starts the next day.")
        seconds = spans.dt.total_seconds().to_numpy()
        return seconds + 86400 * np.cumsum(np.diff(seconds, prepend=0) < -43200)
    if _matching.holds_clocks(sample):
        draft.cells = draft.cells.assign(time_clock=draft.cells.time, time=draft.cells.date)
        draft.headers["time_clock"] = draft.headers["time"]
    times = pd.to_datetime(draft.cells.time, format="ISO8601", utc=True, errors="coerce").dt.tz_localize(None)
    if times.hasnans or "time_clock" in draft.cells or draft.options.timezone != "UTC":
        times = _times.read_times(draft, [Column("time", "", "time")])["time"]
    draft.note(f"Time is counted in seconds from the first reading, at {times.min()} UTC.")
    return (times - times.min()).dt.total_seconds().to_numpy()


class _Sensors(Layout):
    asks_of_unused = False

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        """`time` in seconds from the first row, and every other column that holds numbers."""
        samples = {name: _sample(draft, name) for name in draft.cells if name not in ("time", "date")}
        sensors = [name for name, cells in samples.items() if _matching.mostly(cells, _numbers.is_number)]
        if len(sensors) < 2:
            raise InputError(
                f"{draft.account.file} needs a column of numbers for each of two or more sensors, but has "
                f"{some(map(repr, sensors)) or 'none'}. Give each sensor its own column."
            )
        cells = [
            cell for name in ("time", *sensors) for cell in _sample(draft, name) if _numbers.is_number(cell)
        ]
        mark = draft.options.decimal or _numbers.find_mark(cells, "")
        seconds = _seconds(draft, mark)
        table = pd.DataFrame({name: _as_numbers(draft, name, mark) for name in sensors}, rows.index)
        table.insert(0, "time", seconds - pd.Series(seconds).min())
        draft.account.used |= {name: name for name in sensors}
        draft.account.unused = [name for name in draft.account.unused if name not in sensors]
        return table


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
    layout=_Sensors(),
)


FORMATS = {"readings": READINGS}
