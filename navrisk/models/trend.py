"""Whether the failures of repaired machines come ever faster, or ever slower."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from navrisk.models._types import FloatArray

__all__ = ["Watched", "laplace", "power_law"]


@dataclass(frozen=True)
class Watched:
    """One machine's sorted failure times, on a clock of running time watched from `start` to `end`.

    `end` is None when the record simply stops at the last failure.
    """

    failures: FloatArray
    start: float = 0.0
    end: float | None = None

    @property
    def last(self) -> float:
        """The time at which the record stops."""
        return float(self.failures[-1]) if self.end is None else self.end


def laplace(machines: list[Watched]) -> float:
    """Laplace's statistic: standard normal under a constant rate, and positive when failures speed up.

    A failure that ends the record carries no information and is left out. NaN if none remains.
    """
    excess = variance = 0.0
    for machine in machines:
        times = machine.failures[:-1] if machine.end is None else machine.failures
        excess += times.sum() - len(times) * (machine.start + machine.last) / 2
        variance += len(times) * (machine.last - machine.start) ** 2 / 12
    return float(excess / np.sqrt(variance)) if variance else np.nan


def power_law(machines: list[Watched]) -> tuple[float, float]:
    """The exponent β of a rate that goes as t^(β-1), and that rate at the latest time watched.

    Both are NaN where the likelihood has no maximum.
    """
    latest = max(machine.last for machine in machines)
    times = np.concatenate([machine.failures for machine in machines]) / latest
    starts, ends = np.array([(machine.start, machine.last) for machine in machines]).T / latest
    if not len(times) or times.min() <= 0:
        return np.nan, np.nan

    def expected(beta: float) -> float:
        return np.sum(ends**beta - starts**beta)

    def score(beta: float) -> float:
        slope = np.sum(special.xlogy(ends**beta, ends) - special.xlogy(starts**beta, starts))
        return 1 / beta + np.log(times).mean() - slope / expected(beta)

    if not score(0.01) > 0 > score(100):
        return np.nan, np.nan
    beta = optimize.brentq(score, 0.01, 100, xtol=1e-13)
    return beta, len(times) / expected(beta) * beta / latest
