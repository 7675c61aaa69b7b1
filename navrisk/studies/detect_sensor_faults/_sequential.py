"""The sequential test on an aligned log, allowing for a sensor that lags in a turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import sensor_faults, sensor_lag
from navrisk.models._types import FloatArray, require
from navrisk.models.sensor_faults import Diagnosis
from navrisk.models.sensor_noise import Noise, learn

_ROWS_AFTER_ALARM = 60
_LONGEST_LAG_S, _ROWS_FOR_A_LAG, _MOST_LAGS = 5, 200, 3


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
    lags, hazard = np.zeros(table.shape[1]), false_alarms_per_h * step / 3600
    for attempt in range(_MOST_LAGS + 1):
        values = sensor_lag.advanced(table.to_numpy(), lags)
        noise = learn(values[:healthy], resolutions)
        surprises = noise.surprises(values)[healthy:]
        chances = sensor_faults.posteriors(sensor_faults.evidence(noise, surprises), hazard)
        alarm = sensor_faults.first_alarm(chances)
        lag = sensor_lag.find_lag(noise, values[:healthy], faults=False)
        if lag is None and alarm is not None:
            around = slice(max(healthy + alarm - _ROWS_FOR_A_LAG, 0), healthy + alarm + _ROWS_FOR_A_LAG)
            lag = sensor_lag.find_lag(noise, values[around], faults=True)
        if lag is None or attempt == _MOST_LAGS or abs(lags[lag[0]] + lag[1]) * step > _LONGEST_LAG_S:
            break
        lags[lag[0]] += lag[1]
    fault = None
    if alarm is not None:
        fault = sensor_faults.diagnose(noise, surprises[: alarm + _ROWS_AFTER_ALARM], alarm)
        chances = sensor_faults.posteriors(sensor_faults.evidence(noise, surprises, fault.onset), hazard)
    readings = pd.DataFrame(values, table.index, table.columns)
    readings.attrs = dict(table.attrs)
    lagging = {name: lag * step for name, lag in zip(table, lags, strict=True) if lag}
    return Tested(readings, healthy, false_alarms_per_h, noise, chances, alarm, fault, lagging)
