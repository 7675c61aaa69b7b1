"""How healthy sensors differ: steady offsets, and noise that is correlated in time.

Readings have a row for each even step of time and a column for each sensor, with NaN for a gap.
"""

from dataclasses import dataclass

import numpy as np
import statsmodels.api as sm
from scipy import linalg, signal

from navrisk._errors import InputError
from navrisk.models._types import FloatArray

__all__ = ["Noise", "learn"]

_HIGHEST_ORDER = 8
FEWEST_ROWS = 30


@dataclass(frozen=True)
class Noise:
    """An autoregression of the differences between sensors. Its `surprises` are white, with variance 1."""

    offsets: FloatArray  # of each sensor from the mean of all
    contrast: FloatArray  # takes readings to differences
    memory: FloatArray  # the coefficients, by lag
    whitener: FloatArray
    spread: float  # a typical difference's standard deviation
    rows: int
    mean_doubt: FloatArray  # covariance of the surprises' mean, from not knowing the offsets exactly
    memory_doubt: FloatArray  # covariance of the coefficients' sum, for a surprise of variance 1

    def filtered(self, readings: FloatArray) -> FloatArray:
        """What the past does not predict of these readings' differences, taking zeros before them."""
        differences = readings @ self.contrast.T
        left = differences.copy()
        for lag, coefficients in enumerate(self.memory, 1):
            left[lag:] -= differences[:-lag] @ coefficients.T
        return left @ self.whitener.T

    def surprises(self, readings: FloatArray) -> FloatArray:
        """NaN in a gap, and until the memory has filled again."""
        found = self.filtered(readings - self.offsets)
        found[: len(self.memory)] = np.nan
        return found

    def simulate(self, rows: int, random: np.random.Generator) -> FloatArray:
        """Healthy readings of a true value of 0."""
        order, size = self.memory.shape[:2]
        shocks = random.standard_normal((rows + 300, size)) @ linalg.inv(self.whitener).T
        if order:
            # In the eigenvectors of its companion matrix, the autoregression is a set of first-order ones.
            roots, vectors = linalg.eig(_companion(self.memory))
            parts = shocks @ linalg.inv(vectors)[:, :size].T
            parts = np.array(
                [signal.lfilter([1], [1, -root], part) for root, part in zip(roots, parts.T, strict=True)]
            )
            shocks = (vectors[:size] @ parts).real.T
        return shocks[300:] @ self.contrast + self.offsets


def _companion(memory: FloatArray) -> FloatArray:
    order, size = memory.shape[:2]
    return np.vstack([np.hstack(list(memory)), np.eye((order - 1) * size, order * size)])


def learn(healthy: FloatArray, resolutions: FloatArray | None = None) -> Noise:
    """Fit by least squares, at the order that Schwarz's criterion prefers, with the unbiased covariance.

    `resolutions` are the steps to which the sensors round. They set a floor under the noise and the offsets.
    """
    whole = healthy[np.isfinite(healthy).all(axis=1)]
    if len(whole) < FEWEST_ROWS:
        raise InputError(
            f"The healthy stretch has {len(whole)} moments with a reading from every sensor. "
            f"It needs at least {FEWEST_ROWS}, and better 300: raise healthy_min."
        )
    contrast = linalg.helmert(healthy.shape[1])
    offsets, size = whole.mean(axis=0) - whole.mean(), len(contrast)
    differences = (healthy - offsets) @ contrast.T
    spread = float(np.sqrt(np.nanmean(differences**2)))
    steps = np.zeros(len(offsets)) if resolutions is None else resolutions
    rounding = contrast * steps**2 / 12 @ contrast.T + np.eye(size) * (1e-6 * spread + 1e-9) ** 2

    memory, covariance, doubt, rows = _best_fit(differences, rounding)
    whitener = linalg.inv(linalg.cholesky(covariance, lower=True))
    gain = whitener @ (np.eye(size) - memory.sum(axis=0))
    # Rounding that is coarser than the noise does not average out.
    coarse = contrast * np.where(steps > spread, steps**2 / 12, 0) @ contrast.T
    mean_doubt = np.eye(size) / rows + gain @ coarse @ gain.T
    spread = max(spread, float(np.sqrt(np.trace(rounding) / size)))
    return Noise(offsets, contrast, memory, whitener, spread, rows, mean_doubt, doubt)


def _best_fit(differences: FloatArray, floor: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, int]:
    size = differences.shape[1]
    for highest in range(min(_HIGHEST_ORDER, len(differences) // (15 * size)), -1, -1):
        lagged = np.hstack(
            [differences[highest - lag : len(differences) - lag] for lag in range(highest + 1)]
        )
        lagged = lagged[np.isfinite(lagged).all(axis=1)]
        if len(lagged) >= max(15 * size * highest, 0.5 * np.isfinite(differences).all(axis=1).sum()):
            break
    now, rows, fits = lagged[:, :size], len(lagged), []
    for order in range(highest + 1):
        memory, left, doubt = np.zeros((0, size, size)), now, np.zeros((size, size))
        if order:
            past = lagged[:, size : size * (order + 1)]
            if np.linalg.matrix_rank(past) < order * size:
                break
            fit = sm.OLS(now, past).fit()
            coefficients = fit.params.reshape(order * size, size)
            memory, left = coefficients.reshape(order, size, size).swapaxes(1, 2), now - past @ coefficients
            doubt = fit.normalized_cov_params.reshape(order, size, order, size).sum(axis=(0, 2))
            if np.abs(linalg.eigvals(_companion(memory))).max() >= 1:
                continue
        covariance = left.T @ left / (rows - order * size - 1) + floor
        fits.append(
            (
                np.linalg.slogdet(covariance)[1] + np.log(rows) * order * size**2 / rows,
                memory,
                covariance,
                doubt,
            )
        )
    _, memory, covariance, doubt = min(fits, key=lambda fit: fit[0])
    return memory, covariance, doubt, rows
