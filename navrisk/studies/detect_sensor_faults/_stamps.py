"""A log's times in any usual form, as seconds. Dated ones count from 1970, and times of day from 1900."""

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice
from navrisk.readers import _dates, _matching, _names, _times
from navrisk.readers._draft import Draft
from navrisk.readers.columns import Column

CLOCK = "clock_time"
UNDATED = pd.Timestamp("1900-01-01").timestamp()
_UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600}
_WORDS = {"seconds": "s", "milliseconds": "ms", "microseconds": "us", "minute": "min", "minutes": "min"}
_WORDS |= {"hours": "h", "sec": "s", "usec": "us", "msec": "ms", "hhmmss": "hhmmss"}
_EPOCH = (9e8, 4e9)  # from 1998 to 2096


def clock_text(origin: pd.Timestamp, seconds: float) -> str:
    moment = (origin + pd.Timedelta(seconds=seconds)).round("s")
    return f"{moment:%H:%M:%S}" if origin.year == 1900 else f"{moment:%Y-%m-%d %H:%M:%S}"


def since_1970(times: pd.Series) -> np.ndarray:
    return (times - pd.Timestamp("1970-01-01")).dt.total_seconds().to_numpy()


def over_midnight(seconds: np.ndarray) -> np.ndarray:
    """A time of day that falls back by over 12 hours starts the next day."""
    return UNDATED + seconds + 86400 * np.cumsum(np.diff(seconds, prepend=0) < -43200)


def epoch_unit(values: np.ndarray) -> str:
    """The unit in which these numbers count from 1970 to our times, if there is one."""
    middle = np.nanmedian(values)
    return next(
        (unit for unit in ("s", "ms", "us", "ns") if _EPOCH[0] < middle * _UNITS[unit] < _EPOCH[1]), ""
    )


def usual_step(values: np.ndarray) -> float:
    steps = np.abs(np.diff(values))
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def strays(seconds: np.ndarray) -> np.ndarray:
    """Which stamps lie far from those on both sides of them."""
    around = pd.Series(seconds).rolling(5, center=True, min_periods=3).median().to_numpy()
    return np.abs(seconds - around) > max(60, 100 * usual_step(seconds))


def from_numbers(draft: Draft, values: np.ndarray) -> tuple[np.ndarray, bool]:
    """The seconds, and whether they tell the time by the clock."""
    hours, minutes, seconds = values // 10000, values // 100 % 100, values % 100
    is_valid = bool(((values >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60)).all())
    as_clock = over_midnight(3600 * hours + 60 * minutes + seconds)
    words = [_WORDS.get(word, word) for word in _names.words(draft.headers["time"])]
    unit = draft.options.time_unit or next((word for word in words if word in (*_UNITS, "hhmmss")), "")
    if not unit and is_valid and _jumps(as_clock) < _jumps(values):
        unit = "hhmmss"
    unit = unit or epoch_unit(values) or _asked(draft, usual_step(values), is_valid)
    if unit == "hhmmss" and is_valid:
        draft.note("Times were read as hours, minutes and seconds run together, as NMEA writes them.")
        return as_clock, True
    if unit not in _UNITS:
        raise InputError(f"{draft.account.file}: its times cannot be in {unit}. Change time_unit.")
    draft.note(f"Times were read as numbers, in units of {_UNITS[unit]:g} s.")
    return values * _UNITS[unit], unit == epoch_unit(values)


def _jumps(values: np.ndarray) -> int:
    return int((np.abs(np.diff(values)) > 1.25 * usual_step(values)).sum())


def _asked(draft: Draft, step: float, may_be_clock: bool) -> str:
    """Seconds, unless the step between rows is an odd one for seconds."""
    if step < 100 or (step <= 3600 and step % 60 == 0):
        return "s"
    units = sorted(("s", "ms", "us", "ns"), key=lambda unit: abs(np.log(step * _UNITS[unit])))[:3]
    units = list(dict.fromkeys(["hhmmss"] * may_be_clock + [*units, "s"]))
    draft.ask(
        f"{draft.headers['time']!r} rises by {step:,.0f} a row. What is its unit?",
        *(Choice(f"In {unit}", {"time_unit": unit}) for unit in units),
    )
    return units[0]


def from_text(draft: Draft, sample: list) -> np.ndarray:
    if _matching.holds_clocks(sample) and "date" not in draft.cells:
        spans = pd.to_timedelta(
            draft.each("time", _dates.clock_text).replace(r"^(\d+:\d+)$", r"\1:00", regex=True),
            errors="coerce",
        )
        draft.refuse("time", spans.isna(), "is no time of day. Write it like 14:30:05")
        draft.note("The times have no date. One that falls back by over 12 hours starts the next day.")
        return over_midnight(spans.dt.total_seconds().to_numpy())
    if _matching.holds_clocks(sample):
        draft.cells = draft.cells.assign(time_clock=draft.cells.time, time=draft.cells.date)
        draft.headers["time_clock"] = draft.headers["time"]
    times = pd.to_datetime(draft.cells.time, format="ISO8601", utc=True, errors="coerce").dt.tz_localize(None)
    if times.hasnans or "time_clock" in draft.cells or draft.options.timezone != "UTC":
        times = _times.read_times(draft, [Column("time", "", "time")])["time"]
    draft.note("Time is counted in seconds from the first reading. Clock times are UTC.")
    return since_1970(pd.Series(times))


def from_the_first(log: pd.DataFrame) -> pd.DataFrame:
    """`time` counted from the first reading, to the microsecond."""
    return log.assign(time=(log.time - log.time.min()).round(6))


def clock_of(seconds: pd.Series) -> pd.Series:
    return pd.to_datetime((seconds * 1e6).round(), unit="us")
