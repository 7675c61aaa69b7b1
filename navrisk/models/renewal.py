"""A(t), R(t, τ) and C(t, τ) for any distributions of up and down times (Dyrcz, Eqs. 17, 32 and 43).

Each distribution is put on a lattice in a way that keeps its mean, however coarse the step, and the
renewal equation is solved there by FFT. Four steps, each half the last, are extrapolated to step zero;
their disagreement is the error estimate. Times near zero get a shorter, finer lattice of their own, which
resolves infinite densities and down times far shorter than up times.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import expit

from navrisk._errors import InputError
from navrisk.models._types import FloatArray, require

__all__ = ["Solution", "long_run", "solve"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_PROBABILITIES = expit(np.linspace(-24, 24, 65))
_FIRST_CELLS, _MOST_CELLS = 1 << 10, 1 << 20
_LEVELS = 4
_NEAREST_CELL = 32  # a time closer to zero than this many of the finest steps waits for a finer lattice


@dataclass(frozen=True)
class Solution:
    """Values at each time. `error` estimates the larger absolute error of A and R there."""

    times: FloatArray
    availability: FloatArray
    reliability: FloatArray
    error: FloatArray
    warnings: tuple[str, ...]

    @property
    def continuity(self) -> FloatArray:
        """C = R/A (Eq. 43); NaN where the system is almost surely down. Its error is at most 2 error/A."""
        known = self.availability > np.maximum(100 * self.error, 1e-12)
        return np.divide(
            self.reliability, self.availability, out=np.full(self.times.shape, np.nan), where=known
        )


class _Times:
    """The survival function of a SciPy distribution, frozen or new-style, and its integrals."""

    def __init__(self, name: str, distribution: Any) -> None:
        classic = hasattr(distribution, "sf")
        try:
            self.survival = distribution.sf if classic else distribution.ccdf
            quantiles = (distribution.ppf if classic else distribution.icdf)(_PROBABILITIES)
            start, end = distribution.support()
            discrete = hasattr(distribution, "pmf") and (
                classic or distribution.pmf(distribution.median()) > 0
            )
        except (AttributeError, TypeError):
            raise InputError(
                f"{name} must be a SciPy distribution, such as stats.gamma(2, scale=50)."
            ) from None
        if discrete or not start >= 0:
            raise InputError(f"{name} must be a continuous distribution of times, which never fall below 0.")
        self.median, self.spread = quantiles[32], quantiles[34] - quantiles[30]
        self.start = start
        self.knots = np.append(quantiles, end)

    def integrals(self, edges: FloatArray) -> FloatArray:
        """The integral of the survival function between neighbouring edges."""
        graded = self.start + (edges[-1] - self.start) * 0.7 ** np.arange(90)
        extra = np.concatenate([self.knots, graded, [self.start]])
        points = np.union1d(edges, extra[(extra > edges[0]) & (extra < edges[-1])])
        half = np.diff(points) / 2
        with np.errstate(over="ignore", divide="ignore"):
            pieces = self.survival((points[:-1] + half)[:, None] + half[:, None] * _NODES) @ _WEIGHTS * half
        return np.add.reduceat(pieces, np.searchsorted(points, edges[:-1]))


def long_run(up: Any, down: Any, task: float = 0.0) -> tuple[float, float]:
    """The limits of A(t) (Eq. 19) and of R(t, τ), which is E[max(X - τ, 0)] over the mean cycle."""
    require("task", task)
    mean, cycle = float(up.mean()), float(up.mean() + down.mean())
    if not np.isfinite(cycle):
        raise InputError("Up and down times need finite means for the long run (Eqs. 8-9).")
    too_short = _Times("up", up).integrals(np.linspace(0, task, 257)).sum() if task else 0.0
    return mean / cycle, float(max(mean - too_short, 0) / cycle)


def solve(up: Any, down: Any, times: ArrayLike, task: float = 0.0, tolerance: float = 2e-7) -> Solution:
    """Solve Eqs. 17 and 32 at `times`, for a system that starts up and a task of length `task`.

    `up` and `down` are continuous SciPy distributions, in the unit of the times. The step is refined until
    the estimated error is under `tolerance`; where it cannot be, the solution warns.
    """
    require("times", times)
    require("task", task)
    at = np.atleast_1d(np.asarray(times, float)).ravel()
    first, second = _Times("up", up), _Times("down", down)
    later, error = np.zeros((2, len(at))), np.zeros(len(at))
    waiting, cells, horizon = at > 1e-100, _FIRST_CELLS, np.inf
    while waiting.any():
        furthest = at[waiting].max()
        cells = _cells_to_start(first, second, furthest) if furthest < horizon / 2 else 2 * cells
        horizon = furthest
        step = horizon / (cells - 3 * 2**_LEVELS)
        chosen = np.flatnonzero(waiting & (at >= _NEAREST_CELL * step))
        later[:, chosen], error[chosen] = _extrapolate(first, second, at[chosen], task, step, cells)
        waiting[chosen] = (error[chosen] > tolerance) & (cells < _MOST_CELLS)
    with np.errstate(over="ignore", divide="ignore"):
        availability = np.clip(first.survival(at) + later[0], 0, 1)
        reliability = np.clip(first.survival(at + task) + later[1], 0, availability)
    missed = f"The solver's error may reach {error.max(initial=0):.1g}, above the {tolerance:.1g} asked for."
    return Solution(at, availability, reliability, error, (missed,) if (error > tolerance).any() else ())


def _cells_to_start(up: _Times, down: _Times, horizon: float) -> int:
    """Enough cells to see the ripple of very regular cycles, which a coarse lattice would smooth away."""
    spread, cycle = up.spread + down.spread, up.median + down.median
    ripple_has_died = horizon / cycle * (spread / cycle) ** 2 > 15
    wanted = _FIRST_CELLS if ripple_has_died else 2**_LEVELS * horizon / spread
    return int(2 ** np.ceil(np.log2(np.clip(wanted, _FIRST_CELLS, _MOST_CELLS))))


def _extrapolate(
    up: _Times, down: _Times, at: FloatArray, task: float, step: float, cells: int
) -> tuple[FloatArray, FloatArray]:
    edges = step * np.arange(cells + 1)
    stays_up = up.integrals(edges) / step
    if task > 1e7 * step:  # cells this narrow beside the task would be lost to rounding
        lasts = up.survival(edges[:-1] + step / 2 + task)
    else:
        lasts = up.integrals(edges + task) / np.diff(edges + task) if task else stays_up
    survivals = np.array([stays_up, lasts, down.integrals(edges) / step])
    levels = []
    for level in range(_LEVELS):
        levels.append(_interpolate(_after_a_repair(survivals), at / (step * 2**level) - 0.5))
        survivals = (survivals[:, ::2] + survivals[:, 1::2]) / 2
    best, good, rough = ((4 * fine - coarse) / 3 for fine, coarse in pairwise(levels))
    # The second difference guards against two steps that agree by chance.
    return best, np.maximum(np.abs(best - good), np.abs(good - rough) / 8).max(axis=0)


def _after_a_repair(survivals: FloatArray) -> FloatArray:
    """The integrals of Eqs. 17 and 32 at the middle of each cell, from the cell means of the survivals."""
    cells = survivals.shape[1]
    size = 4 * cells
    damping = 1e-13 ** (np.arange(cells) / size)  # keeps the circular convolution from wrapping round
    stays_up, lasts, stays_down = fft.rfft(survivals * damping, size)
    difference = 1 - damping[1] * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    no_cycle = difference * (stays_up + stays_down - difference * stays_up * stays_down)
    renewals = 1 / no_cycle - 1
    return fft.irfft(renewals * np.array([stays_up, lasts]), size)[:, :cells] / damping


def _interpolate(values: FloatArray, position: FloatArray) -> FloatArray:
    """The cubic through the four cells round each position."""
    cell = position.astype(int)
    x = position - cell
    weights = [
        -x * (x - 1) * (x - 2) / 6,
        (x + 1) * (x - 1) * (x - 2) / 2,
        -(x + 1) * x * (x - 2) / 2,
        (x + 1) * x * (x - 1) / 6,
    ]
    return np.sum([weight * values[:, cell + shift] for shift, weight in enumerate(weights, -1)], axis=0)
