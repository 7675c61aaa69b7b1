"""Which inputs matter: Sobol indices by SALib."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk.models._types import FloatArray

__all__ = ["Sensitivity", "sobol"]


@dataclass(frozen=True)
class Sensitivity:
    """Each input's share of the output's variance: `alone`, and in `total` with its 95 % half-width."""

    inputs: tuple[str, ...]
    ranges: FloatArray
    alone: FloatArray
    total: FloatArray
    total_error: FloatArray

    def table(self) -> pd.DataFrame:
        """The indices to three decimals, which is more than their sampling error warrants."""
        columns = {
            "input": self.inputs,
            "alone": self.alone,
            "in total": self.total,
            "± (95 %)": self.total_error,
        }
        return pd.DataFrame(columns).round(3)


def sobol(
    model: Callable[..., FloatArray],
    ranges: Mapping[str, tuple[float, float]],
    seed: int,
    samples: int = 1024,
) -> Sensitivity:
    """Indices for independent inputs, each uniform in its range. `model` takes one array for each."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {
        "num_vars": len(ranges),
        "names": list(ranges),
        "bounds": [list(ends) for ends in ranges.values()],
    }
    points = sample(problem, samples, calc_second_order=False, seed=seed)
    # SALib takes a seed of 0 for none.
    indices = analyze(problem, model(*points.T), calc_second_order=False, seed=seed + 1)
    return Sensitivity(
        tuple(ranges), np.array(problem["bounds"]), indices["S1"], indices["ST"], indices["ST_conf"]
    )
