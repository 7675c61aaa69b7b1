"""Availability, reliability, continuity and integrity in closed form (Dyrcz)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from navrisk.models._types import Real, require

__all__ = ["Exponential", "gamma_times", "parallel", "series", "warning_delay"]


@dataclass(frozen=True)
class Exponential:
    """A system with exponential up and down times of these means, which starts up."""

    mean_uptime: Real
    mean_downtime: Real

    def __post_init__(self) -> None:
        require("mean_uptime", self.mean_uptime, above=True)
        require("mean_downtime", self.mean_downtime, above=True)

    @property
    def failure_rate(self) -> Real:
        """λ (Eq. 25)."""
        return 1 / self.mean_uptime

    @property
    def repair_rate(self) -> Real:
        """μ (Eq. 26)."""
        return 1 / self.mean_downtime

    def availability(self, time: Real = np.inf) -> Real:
        """A(t) of Eq. 24; by default its limit (Eq. 28)."""
        both = self.failure_rate + self.repair_rate
        return (self.repair_rate + self.failure_rate * np.exp(-both * time)) / both

    def continuity(self, task: Real) -> Real:
        """C = exp(-λτ) (Eq. 45)."""
        return np.exp(-self.failure_rate * task)

    def reliability(self, task: Real, time: Real = np.inf) -> Real:
        """R(t, τ) of Eq. 35; by default its limit (Eq. 38)."""
        return self.availability(time) * self.continuity(task)


def gamma_times(mean: float, shape: float) -> Any:
    """A SciPy gamma distribution with this mean. Shape 1 is exponential; higher is more regular."""
    require("mean", mean, above=True)
    require("shape", shape, above=True)
    return stats.gamma(shape, scale=mean / shape)


def series(parts: ArrayLike) -> Real:
    """All parts needed: Eq. 4's minimum of states 0 and 1, or the availability of independent parts."""
    require("parts", parts, 0, 1)
    return np.prod(np.asarray(parts, float), axis=0)


def parallel(parts: ArrayLike) -> Real:
    """Any one part is enough: the maximum of states, or the availability of independent parts."""
    return 1 - series(1 - np.asarray(parts, float))


def warning_delay(stages: Mapping[int, float], dropped: Sequence[int] = ()) -> float:
    """Integrity (Eqs. 47-48): the sum of the delays of the numbered stages that remain."""
    require("stages", list(stages.values()))
    return float(sum(delay for stage, delay in stages.items() if stage not in dropped))
