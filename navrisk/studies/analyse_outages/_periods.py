"""Between a table of outages, in dates, and the model's arrays, in hours since the window opens."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk.models import outages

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


def name_of(unit: object) -> str:
    return str(unit) or "the service"


def as_arrays(periods: pd.DataFrame, window: Window) -> tuple[outages.Outages, list[str]]:
    """The outages in a window as the model and the timeline take them, and the units' names."""
    codes, names = pd.factorize(periods.unit, sort=True)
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
