"""Distributions fitted to times of which some are censored: known only to have lasted so long.

SciPy's censored fit evaluates every density at each step and takes no counts. These fits use sums over
the complete times instead, so a million of them take a second or two.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

from navrisk._errors import InputError
from navrisk.models._types import FloatArray, Real, require

__all__ = ["Fitted", "Sample", "fit_families", "fit_weibull", "rate_interval", "weibull_shape_interval"]

_FEWEST = 5
_LEAST_LOG_SHAPE = -10
_LEAST_SPREAD = 0.01  # of the logarithms; closer times are ties in all but their last digits


@dataclass(frozen=True)
class Sample:
    """Positive times, whether each is `complete`, and how many alike ones it stands for.

    `entries` are the ages at which watching began, if it did not begin at 0 (left truncation).
    """

    times: FloatArray
    complete: NDArray[np.bool_]
    counts: FloatArray
    entries: FloatArray | None = None

    @classmethod
    def of(
        cls, times: ArrayLike, complete: ArrayLike, counts: ArrayLike = 1, entries: ArrayLike = 0
    ) -> "Sample":
        """A sample in order of time. What was watched for no time is left out: no density fits it."""
        require("times", times)
        require("entries", entries)
        at, ended, weight, since = np.broadcast_arrays(
            np.asarray(times, float), np.asarray(complete, bool), counts, np.asarray(entries, float)
        )
        require("each time minus its entry", at - since)
        order = np.lexsort((~ended, at))
        order = order[at[order] > since[order]]
        return cls(
            at[order], ended[order], weight[order].astype(float), since[order] if since.any() else None
        )

    @property
    def exposure(self) -> float:
        """The time watched, in all."""
        return float(self.counts @ (self.times - (0 if self.entries is None else self.entries)))

    @property
    def events(self) -> float:
        """How many times are complete."""
        return float(self.counts @ self.complete)

    def obstacle(self, fewest: int = _FEWEST) -> str:
        """Why two parameters cannot be fitted; empty if they can."""
        logs = np.log(self.times[self.complete])
        if self.events < fewest:
            return f"a fit needs {fewest} complete times, and there are {self.events:.0f}"
        if len(np.unique(logs)) < min(3, fewest) or np.ptp(logs) < _LEAST_SPREAD:
            return "nearly all the complete times are tied"
        if self.entries is not None and _weibull_score(self, _LEAST_LOG_SHAPE) <= 0:
            return "the failures come so soon after entry that no Weibull shape fits them"
        return ""

    def survival(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Kaplan-Meier: each complete time, with the share surviving just before it and just after."""
        at_risk = np.cumsum(self.counts[::-1])[::-1]
        if self.entries is not None:
            order = np.argsort(self.entries)
            still_to_enter = np.append(np.cumsum(self.counts[order][::-1])[::-1], 0)
            at_risk = at_risk - still_to_enter[np.searchsorted(self.entries[order], self.times)]
        after = np.cumprod(1 - self.counts * self.complete / at_risk)
        before = np.append(1, after[:-1])
        return self.times[self.complete], before[self.complete], after[self.complete]


@dataclass(frozen=True)
class Fitted:
    """A maximum-likelihood fit. `shape` is σ for the lognormal, and 1 for the exponential."""

    family: str
    shape: float
    scale: float
    log_likelihood: float

    @property
    def distribution(self) -> Any:
        """The frozen SciPy distribution."""
        family = {"Weibull": stats.weibull_min, "lognormal": stats.lognorm}.get(self.family, stats.gamma)
        return family(self.shape, scale=self.scale)

    @property
    def aic(self) -> float:
        """Akaike's criterion; lower is better."""
        return 2 * (1 if self.family == "exponential" else 2) - 2 * self.log_likelihood


def rate_interval(
    events: Real, exposure: Real, confidence: float, dispersion: Real = 1.0
) -> tuple[Real, Real]:
    """The exact two-sided interval of a Poisson rate. A `dispersion` above 1 widens it for clusters."""
    tail, effective = (1 - confidence) / 2, np.divide(events, dispersion)
    low = np.where(effective > 0, special.gammaincinv(effective, tail), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        per_event = np.divide(dispersion, exposure)
        return low * per_event, special.gammaincinv(effective + 1, 1 - tail) * per_event


def _hazards(sample: Sample, shape: float) -> FloatArray:
    """Each row's count × (time^shape - entry^shape), with the longest time as the unit."""
    whole = sample.counts * (sample.times / sample.times[-1]) ** shape
    if sample.entries is None:
        return whole
    with np.errstate(divide="ignore"):
        return whole * -np.expm1(shape * np.log(sample.entries / sample.times))


def _weibull_at(sample: Sample, shape: float) -> Fitted:
    """The best Weibull of a given shape."""
    logs, events = np.log(sample.times), sample.events
    log_scale = logs[-1] + np.log(_hazards(sample, shape).sum() / events) / shape
    log_sum = (sample.counts * sample.complete) @ logs
    likelihood = events * (np.log(shape) - shape * log_scale - 1) + (shape - 1) * log_sum
    with np.errstate(over="ignore"):
        return Fitted("Weibull", shape, float(np.exp(log_scale)), float(likelihood))


def _weibull_score(sample: Sample, log_shape: float) -> float:
    """The slope of the best log-likelihood in the shape, per complete time. It falls as the shape rises."""
    shape, logs = np.exp(log_shape), np.log(sample.times / sample.times[-1])
    mean_complete = (sample.counts * sample.complete) @ logs / sample.events
    slope = (sample.counts * np.exp(shape * logs)) @ logs
    if sample.entries is not None:
        entries = sample.entries / sample.times[-1]
        slope -= sample.counts @ special.xlogy(entries**shape, entries)
    return 1 / shape + mean_complete - slope / _hazards(sample, shape).sum()


def fit_weibull(sample: Sample) -> Fitted:
    """The Weibull fit, for a sample with at least two different complete times."""
    log_shape = optimize.brentq(lambda x: _weibull_score(sample, x), _LEAST_LOG_SHAPE, 40, xtol=1e-13)
    return _weibull_at(sample, float(np.exp(log_shape)))


def weibull_shape_interval(sample: Sample, confidence: float) -> tuple[float, float]:
    """The shapes that a likelihood-ratio test would not reject. With late entry they may reach down to 0."""
    best = fit_weibull(sample)
    floor = best.log_likelihood - stats.chi2.ppf(confidence, 1) / 2

    def above(step: float) -> float:
        return _weibull_at(sample, best.shape * np.exp(step)).log_likelihood - floor

    high = best.shape * np.exp(optimize.brentq(above, 0, 20))
    if above(-20) > 0:
        return 0.0, high
    return best.shape * np.exp(optimize.brentq(above, -20, 0)), high


def fit_families(sample: Sample) -> list[Fitted]:
    """Exponential, Weibull, gamma and lognormal, the lowest AIC first. Empty if there is an obstacle."""
    if sample.entries is not None:
        raise InputError("Only fit_weibull takes a sample with entries.")
    if sample.obstacle():
        return []
    n, done = sample.events, sample.counts * sample.complete
    logs = np.log(sample.times)
    mean, mean_log = done @ sample.times / n, done @ logs / n
    variance_log = done @ (logs - mean_log) ** 2 / n
    running, counts = sample.times[~sample.complete], sample.counts[~sample.complete]

    def gamma(shape: float, scale: float) -> float:
        density = (shape - 1) * mean_log - mean / scale - shape * np.log(scale) - special.gammaln(shape)
        return density + counts @ np.log(np.maximum(special.gammaincc(shape, running / scale), 1e-300)) / n

    def lognormal(shape: float, scale: float) -> float:
        squares = (variance_log + (mean_log - np.log(scale)) ** 2) / shape**2
        density = -mean_log - np.log(shape * np.sqrt(2 * np.pi)) - squares / 2
        return density + counts @ special.log_ndtr(np.log(scale / running) / shape) / n

    def best(family: str, per_event: Any, *start: float) -> Fitted:
        simplex = np.log(start) + np.array([[0, 0], [0.3, 0], [0, 0.3]])
        options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-13, "maxiter": 2000, "maxfev": 4000}
        found = optimize.minimize(
            lambda x: -per_event(*np.exp(x)), simplex[0], method="Nelder-Mead", options=options
        )
        shape, scale = np.exp(found.x)
        return Fitted(family, float(shape), float(scale), float(-n * found.fun))

    flat, weibull = _weibull_at(sample, 1.0), fit_weibull(sample)
    fits = [
        Fitted("exponential", 1.0, flat.scale, flat.log_likelihood),
        weibull,
        best("gamma", gamma, weibull.shape**2, flat.scale / weibull.shape**2),
        best("lognormal", lognormal, 1 / weibull.shape, weibull.scale),
    ]
    return sorted(fits, key=lambda fit: fit.aic)
