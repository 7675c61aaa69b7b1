"""The tables that pass between the steps, and their outages as the model's arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import outages
from navrisk.studies import _reading

HOUR = pd.Timedelta(hours=1)
MEASURES = {
    "availability": "availability",
    "mean_uptime_h": "mean up time (h)",
    "mean_downtime_h": "mean down time (h)",
    "continuity": "continuity",
}


@dataclass(frozen=True)
class Window:
    """The period that a log covers, in UTC. It is `guessed` if an end was taken from the log itself."""

    first: pd.Timestamp
    last: pd.Timestamp
    guessed: bool = False

    @property
    def hours(self) -> float:
        return (self.last - self.first) / HOUR

    def hours_at(self, moments: pd.Series) -> np.ndarray:
        """Hours since the window opens. A missing moment is one that has not come yet."""
        return ((pd.to_datetime(moments) - self.first) / HOUR).fillna(np.inf).to_numpy(float)

    def moments_at(self, hours: np.ndarray) -> pd.DatetimeIndex:
        milliseconds = np.where(np.isfinite(hours), np.round(3.6e6 * hours), np.nan)
        return self.first + pd.to_timedelta(milliseconds, unit="ms")


def flag(records: pd.DataFrame, name: str) -> pd.Series:
    """A column of ours that is true or false. Rows that the user added lack it, and count as false."""
    return records.get(name, pd.Series(False, records.index)).eq(True)


def is_used(records: pd.DataFrame) -> pd.Series:
    return records.get("left_out", pd.Series("", records.index)).fillna("") == ""


def is_lost(records: pd.DataFrame) -> pd.Series:
    """Left out, and not merely for its unit or for lying outside the window."""
    return ~is_used(records) & ~flag(records, "of_other_unit") & ~flag(records, "outside")


def file_rows(records: pd.DataFrame) -> pd.Series:
    """Each record's row in its file, which the index forgets in a merge."""
    rows = records.get("file_row", records.index.to_series())
    return rows.map(lambda row: "added" if pd.isna(row) else int(row))


def units_of(table: pd.DataFrame) -> pd.Series:
    """Each row's unit. An added row may lack one only if the log has a single service with no name."""
    units = table.get("unit", pd.Series("", table.index))
    if units.isna().any() and not units.dropna().isin(["", name_of("")]).all():
        raise InputError(f"{_reading.file_of(table)}: an added row has no unit, though others do. Give one.")
    return units.fillna("")


def name_of(unit: object) -> str:
    return str(unit) or "the service"


def as_arrays(periods: pd.DataFrame, window: Window) -> tuple[outages.Outages, list[str]]:
    """The outages in a window as the model and the timeline take them, and the units' names."""
    codes, names = pd.factorize(units_of(periods).map(name_of), sort=True)
    down = periods.start.notna().to_numpy()
    start, end = window.hours_at(periods.start[down]), window.hours_at(periods.end[down])
    merged = outages.merge(codes[down], start, end, max(len(names), 1))
    return merged.within(0, window.hours), list(names) or [name_of("")]


def measured(
    periods: pd.DataFrame, window: Window, task_min: float, confidence: float, pooled: bool = False
) -> pd.DataFrame:
    arrays, names = as_arrays(periods, window)
    table = outages.measure(arrays, 0, window.hours, task_min / 60, confidence, pooled)
    return table if pooled else table.set_axis(names)
