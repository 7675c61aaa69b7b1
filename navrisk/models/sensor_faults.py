"""A sequential test for a step or a drift in one of several sensors, from an unknown moment.

Each hypothesis leaves a known signature in the surprises. Its Bayes factors, summed over onsets, are the
Shiryaev-Roberts statistic. Time is counted in rows, and a drift's size is per row.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from navrisk.models._types import FloatArray, Real
from navrisk.models.sensor_noise import Noise

__all__ = ["KINDS", "Diagnosis", "diagnose", "evidence", "first_alarm", "posteriors"]

KINDS = ("offset", "drift")
# The onsets tried, in rows back. Each stands for those up to the next.
_AGES = np.unique(np.rint(2 ** np.arange(0, 11.5, 0.5)).astype(int))
_WEIGHTS = np.diff(_AGES, append=round(_AGES[-1] * 2**0.5))
# Before the data, a fault is thought to be about 5 times the noise, or to grow by that in 30 rows.
_PRIOR_SPREADS, _PRIOR_ROWS = 5, 30


class _Signature:
    """One hypothesis, matched against any stretch of the surprises in constant time."""

    def __init__(self, noise: Noise, surprises: FloatArray, sensor: int, kind: str, longest: int) -> None:
        order = len(noise.memory)
        age = np.arange(max(longest, order + 2))
        fault = np.zeros((len(age), len(noise.offsets)))
        fault[:, sensor] = age + 1 if kind == "drift" else 1
        shape = noise.filtered(fault)
        # Once the memory has filled, the signature is a straight line. Before that it has a `head` on top.
        slope = shape[order + 1] - shape[order]
        level = shape[order] - order * slope
        head = shape[:order] - level - age[:order, None] * slope
        seen = np.nan_to_num(surprises)
        self._level, self._slope = _running(seen @ level), _running(seen @ slope)
        self._timed = _running(np.arange(len(seen)) * (seen @ slope))
        self._heads = np.zeros((order + 1, len(seen)))
        for lag in range(order):
            self._heads[lag + 1] = self._heads[lag] + np.append(seen[lag:] @ head[lag], np.zeros(lag))
        self._heard = _running(np.isfinite(surprises).all(axis=1))

        self.shape, self.power = shape, (shape**2).sum(axis=1)
        self._energy, total = self.power.cumsum(), shape.cumsum(axis=0)
        self._offset_doubt = np.einsum("ai,ij,aj->a", total, noise.mean_doubt, total)
        self._prior = (_PRIOR_SPREADS * noise.spread / (_PRIOR_ROWS if kind == "drift" else 1)) ** 2
        # The noise's size is itself estimated, and that of its slow part less well than the rest.
        direction = noise.contrast[:, sensor]
        gain = noise.whitener @ (direction - noise.memory.sum(axis=0) @ direction)
        slow = np.minimum((total**2).sum(axis=1) / (age + 1) / self._energy, 1)
        self._freedom = 1 / (
            1 / noise.rows + 2 * slow * (direction @ noise.memory_doubt @ direction) / (gain @ gain)
        )

    def _score(self, onset: np.ndarray, age: Real) -> FloatArray:
        end = onset + age
        score = (
            self._level[end] - self._level[onset] + self._heads[np.minimum(age, len(self._heads) - 1), onset]
        )
        return score + self._timed[end] - self._timed[onset] - onset * (self._slope[end] - self._slope[onset])

    def match(
        self, onset: np.ndarray, age: Real, energy: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray, FloatArray, Real]:
        """For `age` rows from `onset`: the log Bayes factor, the size, its error and degrees of freedom.

        `energy` is the signature's sum of squares over the rows heard. Without it, gaps take their share.
        """
        if energy is None:
            share = np.maximum(self._heard[onset + age] - self._heard[onset], 1e-9) / age
            energy = share * self._energy[age - 1]
        freedom = self._freedom[age - 1]
        variance = 1 / energy + self._offset_doubt[age - 1] / self._energy[age - 1] ** 2
        size, wider = self._score(onset, age) / energy, 1 + self._prior / variance
        # The ratio of two Student densities of the estimate: with the fault's prior, and without a fault.
        surprise = size**2 / variance / freedom
        factor = (freedom + 1) / 2 * np.log((1 + surprise) / (1 + surprise / wider)) - np.log(wider) / 2
        return factor, size, np.sqrt(variance), freedom

    def fit(self, onset: np.ndarray, age: np.ndarray, energy: FloatArray) -> FloatArray:
        """The log Bayes factor for noise that is known. It ranks faults, to which that doubt is common.

        The prior is centred on the fitted size, so that a very large fault is not held against its own kind.
        """
        return (self._score(onset, age) ** 2 / energy - np.log1p(self._prior * energy)) / 2


def _running(values: Real) -> FloatArray:
    return np.append(0.0, np.cumsum(values))


def evidence(noise: Noise, surprises: FloatArray, onset: int | None = None) -> FloatArray:
    """By row, sensor and kind, the log of the Bayes factors summed over onsets, from the rows up to then.

    Onsets are tried up to 2,048 rows back. A known `onset` is tried for ever after it, and from then on the
    faults share their total by how well each fits from there.
    """
    rows = len(surprises)
    found, starts = np.full((len(noise.offsets), len(KINDS), rows), -np.inf), np.arange(rows)
    fits = np.zeros(found.shape)
    for sensor, kind in np.ndindex(found.shape[:2]):
        total = found[sensor, kind]
        signature = _Signature(noise, surprises, sensor, KINDS[kind], _AGES[-1] if onset is None else rows)
        for age, weight in zip(_AGES[rows >= _AGES], _WEIGHTS, strict=False):
            factor = signature.match(starts[: rows - age + 1], age)[0]
            total[age - 1 :] = np.logaddexp(total[age - 1 :], factor + np.log(weight))
        if onset is not None:
            ages, since = starts[: rows - onset] + 1, np.full(rows - onset, onset)
            energy = np.cumsum(signature.power[: len(ages)] * np.isfinite(surprises[onset:, 0])) + 1e-9
            total[onset:] = np.maximum(total[onset:], signature.match(since, ages, energy)[0])
            fits[sensor, kind, onset:] = signature.fit(since, ages, energy)
    if onset is not None:
        shares = special.log_softmax(fits[..., onset:], axis=(0, 1))
        found[..., onset:] = special.logsumexp(found[..., onset:], axis=(0, 1)) + shares
    return np.moveaxis(found, -1, 0)


def posteriors(found: FloatArray, hazard: float) -> FloatArray:
    """Each fault's probability, from its `evidence` and the chance a row that any fault begins."""
    odds = found + np.log(hazard / found[0].size)
    odds -= np.logaddexp(0, np.logaddexp.reduce(odds, axis=(1, 2), keepdims=True))
    return np.exp(odds, out=odds)


def first_alarm(chances: FloatArray) -> int | None:
    """The first row at which a fault has been likelier than none for two rows running.

    By Shiryaev and Roberts' bound, that takes at least 1 / hazard rows on average if there is no fault.
    """
    likelier = chances.sum(axis=(1, 2)) > 0.5
    rows = np.flatnonzero(likelier[1:] & likelier[:-1])
    return int(rows[0]) + 1 if len(rows) else None


@dataclass(frozen=True)
class Diagnosis:
    """The likeliest fault. `chances` are by sensor and kind, given one. Intervals are of 95 %."""

    sensor: int
    kind: str
    chances: FloatArray
    onset: int
    onset_range: tuple[int, int]
    size: float
    size_range: tuple[float, float]
    misfit: float  # the mean square of the surprises that it leaves; near 1 if it describes them


def diagnose(noise: Noise, surprises: FloatArray, alarm: int) -> Diagnosis:
    """Weigh the onsets of the last 4,096 rows up to the alarm, by all the `surprises` given."""
    skipped = max(alarm + 1 - 2 * int(_AGES[-1]), 0)
    surprises, onsets = surprises[skipped:], np.arange(alarm + 1 - skipped)
    rows, heard, matches = len(surprises), np.isfinite(surprises[:, 0]), {}
    for sensor, kind in np.ndindex(len(noise.offsets), len(KINDS)):
        signature = _Signature(noise, surprises, sensor, KINDS[kind], rows)
        energy = np.convolve(heard[::-1], signature.power)[rows - 1 - onsets] + 1e-9
        _, size, error, freedom = signature.match(onsets, rows - onsets, energy)
        matches[sensor, kind] = signature.fit(onsets, rows - onsets, energy), size, error, freedom, signature
    totals = np.reshape([special.logsumexp(match[0]) for match in matches.values()], (-1, len(KINDS)))
    sensor, kind = map(int, np.unravel_index(totals.argmax(), totals.shape))
    fit, size, error, freedom, signature = matches[sensor, kind]
    weights = special.softmax(fit)
    first, best, last = np.searchsorted(weights.cumsum(), [0.025, 0.5, 0.975]).tolist()
    margin = stats.t.ppf(0.975, freedom[best]) * np.sqrt(
        error[best] ** 2 + weights @ (size - size[best]) ** 2
    )
    sizes = float(size[best] - margin), float(size[best] + margin)
    misfit = float(np.nanmean((surprises[best:] - size[best] * signature.shape[: rows - best]) ** 2))
    onset, onset_range = skipped + best, (skipped + first, skipped + last)
    chances = special.softmax(totals)
    return Diagnosis(sensor, KINDS[kind], chances, onset, onset_range, float(size[best]), sizes, misfit)
