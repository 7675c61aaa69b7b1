"""The prediction matrix of a retrofit."""

import numpy as np
from numpy.typing import ArrayLike

from navrisk.models._types import FloatArray
from navrisk.models.retrofit import step_reduction

__all__ = ["prediction_matrix"]


def prediction_matrix(by_level: ArrayLike) -> FloatArray:
    """Eqs. 29-30 for every pair of levels: rows are the present level, and 0 stands for no step up."""
    reductions = np.asarray(by_level, float)
    return np.triu(step_reduction(reductions[:, None], reductions[None, :]), 1)
