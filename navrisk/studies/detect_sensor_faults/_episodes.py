"""The whole log against a tolerance, in seconds, clock times and the sensors' names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models._types import require
from navrisk.models.sensor_episodes import Comparison, Episode
from navrisk.studies.detect_sensor_faults._log import holds_angles, resolutions_of, step_of, widest_as_logged
from navrisk.studies.detect_sensor_faults._stamps import CLOCK, clock_text


@dataclass(frozen=True)
class Judged:
    """`episodes` has a row for each, the worst first, and `spans` has the same in rows of `readings`."""

    readings: pd.DataFrame
    comparison: Comparison
    tolerance: float | None
    greatest: Episode
    spans: list[Episode]
    episodes: pd.DataFrame
    origin: pd.Timestamp | None = None  # the clock at 0 s, if the log has one
    passed_over: tuple[float, float] | None = None  # a wider difference that aligning hid, and its time


def find_episodes(
    table: pd.DataFrame,
    tolerance: float | None = None,
    healthy_min: float = 5.0,
    log: pd.DataFrame | None = None,
) -> Judged:
    """When the sensors were further apart than `tolerance`, frozen or silent.

    `log` gives the clock times, and the readings that are not in `table`.
    """
    if tolerance is not None:
        require("tolerance", tolerance, above=True)
    step, times = step_of(table), table.index.to_numpy(float)
    settled = max(round(60 * healthy_min / step), 30)
    comparison = Comparison(table.to_numpy(float), step, holds_angles(table), settled)
    greatest = comparison.greatest()
    if greatest is None:
        raise InputError("No two sensors have readings at the same times. Check their clocks and time zones.")
    spans = comparison.episodes(tolerance, resolutions_of(table).max())
    rows = [
        (" or ".join(table.columns[list(e.sensors)]), e.kind, times[e.start], times[e.stop - 1], e.size)
        for e in spans
    ]
    episodes = pd.DataFrame(rows, columns=["sensor", "kind", "start_s", "end_s", "size"])
    episodes["start"] = episodes["end"] = ""
    origin = None
    if log is not None and CLOCK in log and len(timed := log[["time", CLOCK]].dropna()):
        origin = timed[CLOCK].iloc[0] - pd.Timedelta(seconds=timed.time.iloc[0])
        for name in ("start", "end"):
            episodes[name] = [clock_text(origin, seconds) for seconds in episodes[f"{name}_s"]]
    passed_over = None if log is None else _passed_over(log, table, comparison, tolerance)
    return Judged(table, comparison, tolerance, greatest, spans, episodes, origin, passed_over)


def _passed_over(
    log: pd.DataFrame, table: pd.DataFrame, comparison: Comparison, tolerance: float | None
) -> tuple[float, float] | None:
    """The log's widest difference, if only it exceeds the tolerance, or it is twice that of the table."""
    size, time = widest_as_logged(log, table)
    seen = float(np.nanmax(comparison.widest))
    limit = tolerance if tolerance and seen <= tolerance else 2 * seen
    return (size, time) if size > limit * (1 + 1e-9) else None


def around_the_greatest(judged: Judged) -> Episode | None:
    """The spell in which the disagreement is over half its greatest, if that stands out from the noise."""
    comparison, greatest = judged.comparison, judged.greatest
    first, second = greatest.sensors
    steps = np.abs(np.diff(comparison.difference(first, second)))
    if not greatest.size > 10 * pd.Series(steps).median():
        return None
    for each in comparison.episodes(greatest.size / 2, resolutions_of(judged.readings).max()):
        is_around = each.start <= greatest.start < each.stop and each.kind != "bursts"
        if is_around and set(each.sensors) <= set(greatest.sensors):
            sizes = comparison.sustained[greatest.sensors][each.start : each.stop]
            is_unbroken = np.mean(sizes <= greatest.size / 2) < 0.1
            return each if is_unbroken and each.kind not in ("freeze", "silence") else None
    return None
