"""The sequential test on an aligned log, allowing for a sensor that lags in a turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import sensor_faults
from navrisk.models._types import FloatArray, require
from navrisk.models.sensor_faults import Diagnosis
from navrisk.models.sensor_noise import Noise, learn

_ROWS_AFTER_ALARM = 60
_LONGEST_LAG_S, _CLEAR_LAG, _MOST_LAGS = 5, 50, 3


@dataclass(frozen=True)
class Tested:
    """`chances`, `alarm` and the `fault`'s onset count rows from the end of the healthy stretch."""

    readings: pd.DataFrame  # with `lags_s` taken out
    healthy_rows: int
    allowed_per_h: float
    noise: Noise
    chances: FloatArray
    alarm: int | None
    fault: Diagnosis | None
    lags_s: dict[str, float]

    @property
    def step_s(self) -> float:
        return self.readings.attrs["step_s"]

    def time_of(self, row: int) -> float:
        return float(self.readings.index[self.healthy_rows + row])


def run_test(table: pd.DataFrame, healthy_min: float = 5.0, false_alarms_per_h: float = 0.01) -> Tested:
    """Learn from the first minutes, and test the rest. An alarm that a lag explains better is withdrawn."""
    require("false_alarms_per_h", false_alarms_per_h, above=True)
    healthy, step = int((table.index < table.index[0] + 60 * healthy_min).sum()), table.attrs["step_s"]
    if table.iloc[healthy:].dropna().shape[0] < 10:
        raise InputError(
            f"healthy_min {healthy_min:g} leaves nothing to test in a log of "
            f"{(table.index[-1] - table.index[0]) / 60:.3g} min. Lower it, or give a longer log."
        )
    resolutions = np.array([table.attrs["resolutions"][name] for name in table])
    values, lags, hazard = table.to_numpy(), np.zeros(table.shape[1]), false_alarms_per_h * step / 3600
    common = pd.Series(np.median(values, axis=1)).interpolate(limit_direction="both").to_numpy()
    rate, bend = np.gradient(common) / step, np.pad(np.diff(common, 2), 1) / step**2
    for attempt in range(_MOST_LAGS + 1):
        noise = learn(values[:healthy], resolutions)
        surprises = noise.surprises(values)
        sensor, lag, explained = _best_lag(noise, surprises, rate, slice(healthy))
        if explained < _CLEAR_LAG or attempt == _MOST_LAGS:
            chances = sensor_faults.posteriors(sensor_faults.evidence(noise, surprises[healthy:]), hazard)
            if (alarm := sensor_faults.first_alarm(chances)) is None:
                fault = None
                break
            until = healthy + alarm + _ROWS_AFTER_ALARM
            fault = sensor_faults.diagnose(noise, surprises[healthy:until], alarm)
            sensor, lag, explained = _best_lag(noise, surprises, rate, slice(until))
            if explained < fault.explained or attempt == _MOST_LAGS:
                chances = sensor_faults.posteriors(
                    sensor_faults.evidence(noise, surprises[healthy:], fault.onset), hazard
                )
                break
        lags[sensor] += lag
        values = table.to_numpy() + np.outer(rate, lags) - np.outer(bend, lags**2 / 2)
    readings = pd.DataFrame(values, table.index, table.columns)
    readings.attrs = dict(table.attrs)
    lagging = {name: lag for name, lag in zip(table, lags, strict=True) if lag}
    return Tested(readings, healthy, false_alarms_per_h, noise, chances, alarm, fault, lagging)


def _best_lag(noise: Noise, surprises: FloatArray, rate: FloatArray, rows: slice) -> tuple[int, float, float]:
    """The sensor whose delay best explains these surprises, that delay, and the sum of squares explained."""
    best, seen = (0, 0.0, 0.0), np.nan_to_num(surprises[rows])
    for sensor, one in enumerate(np.eye(len(noise.offsets))):
        shape = noise.filtered(-np.outer(rate[rows], one)) * np.isfinite(surprises[rows])
        energy = (shape**2).sum() or np.inf
        lag = (shape * seen).sum() / energy
        if lag and abs(lag) <= _LONGEST_LAG_S and lag**2 * energy > best[2]:
            best = (sensor, lag, lag**2 * energy)
    return best
