"""The sequential test on an aligned log, allowing for a sensor that lags in a turn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import sensor_faults, sensor_lag
from navrisk.models._types import FloatArray, require
from navrisk.models.sensor_episodes import silent_s
from navrisk.models.sensor_faults import Diagnosis
from navrisk.models.sensor_noise import Noise, learn
from navrisk.studies.detect_sensor_faults._log import holds_angles, resolutions_of, step_of

_ROWS_AFTER_ALARM = 60
_MISFIT = 4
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
    step_s: float = 1.0
    angles: bool = False
    resolution: float = 0.0  # of the coarsest sensor
    as_logged: pd.DataFrame | None = None  # with the lags left in

    def time_of(self, row: int) -> float:
        return float(self.readings.index[self.healthy_rows + row])


def run_test(table: pd.DataFrame, healthy_min: float = 5.0, false_alarms_per_h: float = 0.01) -> Tested:
    """Learn from the first minutes, and test the rest. An alarm that a lag explains better is withdrawn."""
    require("false_alarms_per_h", false_alarms_per_h, above=True)
    step, resolutions, whole = step_of(table), resolutions_of(table), table.dropna().index
    is_late = len(whole) and whole[0] - table.index[0] > silent_s(step)
    end = (whole if is_late else table.index)[0] + 60 * healthy_min
    healthy = int((table.index < end).sum())
    if (whole >= end).sum() < 10:
        raise InputError(
            f"healthy_min {healthy_min:g} leaves nothing to test in a log with "
            f"{len(whole) * step / 60:.3g} min of every sensor. Lower it, or give a longer log."
        )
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
    return Tested(
        readings=pd.DataFrame(values, table.index, table.columns),
        healthy_rows=healthy,
        allowed_per_h=false_alarms_per_h,
        noise=noise,
        chances=chances,
        alarm=alarm,
        fault=fault,
        lags_s={name: lag * step for name, lag in zip(table, lags, strict=True) if lag},
        step_s=step,
        angles=holds_angles(table),
        resolution=resolutions.max(),
        as_logged=table,
    )


def results_of(tested: Tested | None) -> dict[str, Any]:
    """The fault in seconds and the readings' unit; all None with no alarm. An irregular one has no size."""
    keys = ["alarm_s", "sensor", "fault", "size", "size_low", "size_high"]
    keys += ["onset_s", "onset_low_s", "onset_high_s"]
    if tested is None or tested.fault is None or tested.alarm is None:
        return dict.fromkeys(keys)
    fault, alarm = tested.fault, tested.alarm
    names = tested.readings.columns
    scale = 60 / tested.step_s if fault.kind == "drift" else 1
    if len(names) == 2 and fault.sensor == 1:  # it is then told as the first against the second
        scale = -scale
    sizes = scale * fault.size, *sorted(scale * size for size in fault.size_range)
    if fault.misfit > _MISFIT:
        sizes = (np.nan,) * 3
    lag = tested.lags_s.get(names[fault.sensor], 0)  # by which its readings were moved earlier
    onsets = [tested.time_of(row) + lag for row in (fault.onset, *fault.onset_range)]
    sensor = names[fault.sensor] if len(names) > 2 else None
    return dict(zip(keys, (tested.time_of(alarm), sensor, fault.kind, *sizes, *onsets), strict=True))
