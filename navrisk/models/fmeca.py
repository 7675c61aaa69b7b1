"""The risk priority number and its scale (Plotnikov et al., Eq. 1 and Table 1)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navrisk.models._types import require

__all__ = ["BANDS", "priority_band", "risk_priority", "score_band"]

# Each band of Table 1 with its highest score.
BANDS = {"minor": 1, "low": 3, "moderate": 6, "high": 8, "very high": 10}


def risk_priority(severity: ArrayLike, probability: ArrayLike, detection: ArrayLike) -> NDArray[np.int64]:
    """RPN = S × P × D, each from 1 to 10. A high D means hard to detect."""
    for name, score in (("severity", severity), ("probability", probability), ("detection", detection)):
        require(name, score, 1, 10)
    return np.rint(np.multiply(np.multiply(severity, probability), detection)).astype(np.int64)


def score_band(score: ArrayLike) -> NDArray[np.str_]:
    """The band of Table 1 that a score falls in."""
    require("score", score, 1, 10)
    return np.array(list(BANDS))[np.searchsorted(list(BANDS.values()), score)]


def priority_band(rpn: ArrayLike) -> NDArray[np.str_]:
    """Our banding of an RPN, since the paper has none: that of the nearest score which, cubed, gives it."""
    return score_band(np.rint(np.cbrt(rpn)))


def _out_of_ten(score: ArrayLike, scale: int) -> NDArray[np.float64]:
    """A score from 1 to `scale`, stretched evenly over Table 1's 1 to 10."""
    return 1 + (np.asarray(score, float) - 1) * 9 / (scale - 1)


def _flagged_from(high_severity: int, scale: int) -> int:
    """The least severity to flag. A limit beyond the scale is out of 10, and is brought onto the scale."""
    if high_severity <= scale:
        return high_severity
    return int(np.ceil(1 + (high_severity - 1) * (scale - 1) / 9 - 1e-9))
