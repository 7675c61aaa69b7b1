"""Whether a sensor merely lags the others. It then parts from them in proportion to the rate of change."""

import numpy as np

from navrisk.models._types import FloatArray
from navrisk.models.sensor_noise import Noise

__all__ = ["advanced", "find_lag"]

_MISFIT = 4  # times the noise's variance
_CLEAR = 20  # the sum of squares that a term must explain, in independent variances


def find_lag(noise: Noise, readings: FloatArray, faults: bool) -> tuple[int, float] | None:
    """The sensor that lags in this stretch, and by how many rows; None if no lag is clear.

    With `faults`, a step or a drift from any row is fitted too, both in the lag's place and beside it.
    """
    levels = readings - noise.offsets
    rate = np.gradient(np.median(levels, axis=1))
    rows = np.flatnonzero(np.isfinite(rate + levels.sum(axis=1)))
    if len(rows) < 20:
        return None
    apart, rate = levels[rows] - levels[rows].mean(axis=1, keepdims=True), rate[rows]
    count = apart.shape[1]
    overlap = np.eye(count) - 1 / count  # of a unit error in one sensor with that in another
    carried = np.clip(np.abs(np.linalg.eigvals(noise.memory.sum(axis=0))).max(), 0, 0.9)
    price = _CLEAR * noise.spread**2 * (1 + carried) / (1 - carried)

    lag_score, lag_energy = -rate @ apart, overlap[0, 0] * (rate @ rate) + 1e-300
    sensor = int(np.abs(lag_score).argmax())
    best = (lag_score[sensor] ** 2 / lag_energy - price, sensor, lag_score[sensor] / lag_energy)
    rival = 0.0
    if faults:
        age = rows[None, :] - rows[:, None] + 1.0
        shapes = np.vstack([age > 0, np.maximum(age, 0)])
        score, energy = shapes @ apart, overlap[0, 0] * (shapes**2).sum(axis=1)
        # A lag wins a tie, since a fault would have had to begin just as the turn did.
        rival = max((score**2 / energy[:, None]).max() - 1.5 * price, 0)
        for lagging, faulty in np.ndindex(count, count):
            shared = -overlap[lagging, faulty] * (shapes @ rate)
            left = np.maximum(lag_energy - shared**2 / energy, 1e-6 * lag_energy)
            lag = (lag_score[lagging] - shared * score[:, faulty] / energy) / left
            both = score[:, faulty] ** 2 / energy + lag**2 * left - 2.5 * price
            best = max(best, (both.max(), lagging, lag[both.argmax()]))
        if (apart**2).sum() - best[0] - 2.5 * price > _MISFIT * noise.spread**2 * len(rows) * (count - 1):
            return None  # something else is going on, of which a lag would only soak up a part
    return (best[1], float(best[2])) if best[0] > rival else None


def advanced(readings: FloatArray, lags: FloatArray) -> FloatArray:
    """Each sensor's readings moved earlier by its lag, in rows."""
    rows, moved = np.arange(len(readings)), readings.copy()
    for sensor in np.flatnonzero(lags):
        moved[:, sensor] = np.interp(rows + lags[sensor], rows, readings[:, sensor], np.nan, np.nan)
    return moved
