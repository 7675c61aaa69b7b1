from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from navrisk._errors import InputError

FloatArray = NDArray[np.floating[Any]]
# A number or an array of them; the models broadcast.
Real = Any


def require(
    name: str, value: ArrayLike, low: float = 0, high: float = np.inf, *, above: bool = False
) -> None:
    """Refuse a value that is not finite and within its limits."""
    try:
        array = np.asarray(value, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.all(np.isfinite(array) & ((array > low) if above else (array >= low)) & (array <= high)):
        limits = f"{'above' if above else 'at least'} {low:g}" + (
            f" and at most {high:g}" if high < np.inf else ""
        )
        raise InputError(f"{name} must be a number {limits}{f', not {value!r}' if array.ndim == 0 else ''}.")
