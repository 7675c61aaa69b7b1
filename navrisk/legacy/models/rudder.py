"""Anchoring by the fairway paper's regressions, and fits to simulator runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from navrisk._errors import InputError
from navrisk.models._types import FloatArray, Real
from navrisk.models.rudder import _LENGTHS_M, _TESTED_WIND_MS, _line

__all__ = ["TrialFit", "anchor_speed", "anchoring_distance", "fit_trials", "typical_beam"]

_BEAMS_M = (16.6, 31.3, 43.8)
_ANCHOR_SPEEDS_KN = (5.0, 3.5, 3.0)


def anchor_speed(length_m: Real) -> Real:
    """Knots at which the anchor can be let go, interpolated between the paper's three ships."""
    return np.interp(length_m, _LENGTHS_M, _ANCHOR_SPEEDS_KN)


def typical_beam(length_m: float) -> float:
    """A beam in the proportions of the paper's ships."""
    return float(length_m * np.interp(length_m, _LENGTHS_M, np.divide(_BEAMS_M, _LENGTHS_M)))


def anchoring_distance(
    anchor_kn: Real, length_m: Real, rudder_deg: int, wind_ms: Real = _TESTED_WIND_MS
) -> Real:
    """Eq. 12: bow to centre line at rest, half a length beyond where the speed fell to `anchor_kn`."""
    start, slope = _line(length_m, rudder_deg, wind_ms)
    return np.maximum((anchor_kn - start) / slope, 0) + length_m / 2


@dataclass(frozen=True)
class TrialFit:
    """A fit to simulator runs. δ is the residual deviation in knots over the slope, so in metres."""

    per_length: float
    per_distance: float
    constant: float
    standard_errors: FloatArray  # of those three, NaN for a term left out
    r_squared: float
    deviation_kn: float
    deviation_m: float


def fit_trials(
    length_m: ArrayLike, distance_m: ArrayLike, speed_kn: ArrayLike, with_length: bool
) -> TrialFit:
    """Least squares in the form of Eqs. 13-14 (`with_length`) or 15-16."""
    from statsmodels.regression.linear_model import OLS

    speeds = np.asarray(speed_kn, float)
    used = np.array([with_length, True, True])
    design = np.column_stack([length_m, distance_m, np.ones(len(speeds))])[:, used]
    if len(speeds) <= used.sum() or np.linalg.matrix_rank(design) < used.sum() or np.ptp(speeds) == 0:
        raise InputError(f"a fit needs at least {used.sum() + 1} rows, at different distances and speeds")
    result = OLS(speeds, design).fit()
    terms, errors = np.full((2, 3), np.nan)
    terms[used], errors[used] = result.params, result.bse
    deviation = float(np.sqrt(result.scale))
    return TrialFit(
        terms[0], terms[1], terms[2], errors, result.rsquared, deviation, deviation / abs(terms[1])
    )
