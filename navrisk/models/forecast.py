"""A forecast by exponential smoothing, scored against simpler ones on data that it did not see."""

import warnings
from dataclasses import dataclass

import numpy as np

from navrisk.models._types import FloatArray

__all__ = ["Forecast", "forecast"]

_FEWEST, _MOST, _STEPS_AHEAD = 16, 240, 30


@dataclass(frozen=True)
class Forecast:
    """The mean and its interval at `minutes`, and the test on the last `held_back_min` of the series.

    `errors` is each method's mean absolute error there, and `covered` the share inside the interval.
    """

    minutes: FloatArray
    mean: FloatArray
    low: FloatArray
    high: FloatArray
    held_back_min: float
    errors: dict[str, float]
    covered: float


def forecast(minutes: FloatArray, series: FloatArray, ahead_min: float) -> Forecast | None:
    """Holt's trend, damped if AIC prefers it, with a 90 % interval. None if the series is too short."""
    steps = int(min(_STEPS_AHEAD, np.ceil(ahead_min)))
    step = ahead_min / steps
    points = min(_MOST, int((minutes[-1] - minutes[0]) / step) + 1)
    if points < _FEWEST:
        return None
    times = minutes[-1] - step * np.arange(points)[::-1]
    seen, held = np.interp(times, minutes, series), min(steps, points // 4)
    past, truth, origin = seen[:-held], seen[-held:], times[-held - 1]
    mean, low, high = _smoothed(past, held)
    slope = past[-1] - np.interp(origin - 1, minutes, series)  # Eq. 10, over the last minute
    guesses = {
        "smoothed series": mean,
        "the paper's straight line": past[-1] + slope * (times[-held:] - origin),
        "no change": past[-1],
    }
    errors = {name: float(np.abs(guess - truth).mean()) for name, guess in guesses.items()}
    covered = float(np.mean((low - 1e-12 <= truth) & (truth <= high + 1e-12)))
    ahead = minutes[-1] + step * np.arange(1, steps + 1)
    mean, low, high = _smoothed(seen, steps)
    return Forecast(ahead, mean, low, high, held * step, errors, covered)


def _smoothed(series: FloatArray, steps: int) -> FloatArray:
    """Rows of mean, low and high. A risk is not negative, so they stop at 0."""
    import pandas as pd
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    scale = np.ptp(series)
    if scale <= 1e-12:
        return np.full((3, steps), series[-1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a series without noise has no best fit; the score shows the harm
        scaled = pd.Series((series - series[-1]) / scale)
        fits = [ETSModel(scaled, trend="add", damped_trend=on).fit(disp=False) for on in (False, True)]
        fit = min(fits, key=lambda fit: fit.aic)
        frame = fit.get_prediction(len(series), len(series) + steps - 1).summary_frame(alpha=0.1)
    return np.maximum(series[-1] + scale * frame[["mean", "pi_lower", "pi_upper"]].to_numpy().T, 0)
