"""Risk removed by a more automated and integrated bridge (Raffetti et al., Eqs. 8-17 and 24-32)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.models._types import FloatArray, Real, require

__all__ = [
    "Baselines",
    "accident_reductions",
    "accident_shares",
    "constrain",
    "factor_reductions",
    "fit_baselines",
    "offset",
    "ship_reductions",
    "step_reduction",
]
__getattr__ = old_names(__name__)


def factor_reductions(before: float, after: float, without_each: ArrayLike, span: Real = 1.0) -> FloatArray:
    """A row of Table 4 (Eqs. 10-14): each factor's part of the full retrofit's gain, over the first risk.

    `without_each` is the risk after a full retrofit that lacks one factor. `span` is each factor's share at
    the last level minus that at the first, which is 1 in Table 5.
    """
    require("the risk before the retrofit", before, above=True)
    effects = np.asarray(without_each, float) - after
    total = np.sum(effects * span)
    if abs(total) <= 1e-12 * before:
        if abs(before - after) <= 1e-12 * before and np.all(np.abs(effects) <= 1e-12 * before):
            return np.zeros_like(effects)
        raise InputError(
            "Eq. 13 divides by zero: the effects of leaving out each factor add up to nothing. "
            "Merge the factors that stand in for each other or cancel."
        )
    return (before - after) / total * effects / before


def offset(reductions: FloatArray, shares: FloatArray) -> FloatArray:
    """b_k of Eq. 15, with the minus sign that Eq. 9 needs. It is 0 when no factor acts at level 1."""
    return -(reductions @ shares[..., :1])


def accident_reductions(reductions: FloatArray, shares: FloatArray) -> FloatArray:
    """Eqs. 8, 16 and 17: reduction by accident and level, from Table 4 and the first Table 5."""
    return reductions @ shares + offset(reductions, shares)


def constrain(shares: FloatArray, allowed: ArrayLike) -> FloatArray:
    """Eq. 32. `allowed` is c, from 0 to 1, for each factor or for each factor and level."""
    require("allowed", allowed, 0, 1)
    return shares * np.asarray(allowed, float).reshape(len(shares), -1)


def accident_shares(counts: ArrayLike) -> FloatArray:
    """Eq. 31: each accident's share of a ship type's fatal events."""
    events = np.asarray(counts, float)
    require("the total count of fatal events", events.sum(axis=-1), above=True)
    return events / events.sum(axis=-1, keepdims=True)


@dataclass(frozen=True)
class Baselines:
    """Risk at level 1 for each accident (s_k) and each ship type (s_l). Only their ratios matter."""

    accident: FloatArray
    ship: FloatArray


def ship_reductions(
    shares: FloatArray, by_accident: FloatArray, baselines: Baselines | None = None
) -> FloatArray:
    """Eqs. 24-28: reduction by ship type and level. Without baselines, all are taken as equal."""
    if baselines is None:
        return shares @ by_accident
    return (shares * baselines.accident / baselines.ship[:, None]) @ by_accident


def fit_baselines(shares: FloatArray, by_accident: FloatArray, printed: FloatArray) -> Baselines:
    """The baselines that bring Eq. 28 closest to a printed Table 8. A calibration: no evidence for it.

    The table barely constrains some ratios, so a slight pull towards equal baselines makes the fit unique.
    """
    accidents = shares.shape[1]

    def unpack(logs: FloatArray) -> Baselines:
        return Baselines(np.exp(np.append(0, logs[: accidents - 1])), np.exp(logs[accidents - 1 :]))

    def misses(logs: FloatArray) -> FloatArray:
        return np.append(ship_reductions(shares, by_accident, unpack(logs)) - printed, 1e-4 * logs)

    start = np.zeros(accidents - 1 + len(shares))
    return unpack(least_squares(misses, start, jac="cs", xtol=1e-15, ftol=1e-15, gtol=1e-15).x)


def step_reduction(at_start: Real, at_end: Real) -> Real:
    """Eq. 30: the share of today's risk that goes, from the two levels' reductions against level 1."""
    return (at_end - at_start) / (1 - at_start)
