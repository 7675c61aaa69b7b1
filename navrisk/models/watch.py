"""The watch officer as one channel that is free, busy or failed (Plotnikov et al.)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from navrisk.models._types import FloatArray, Real, require

__all__ = ["CRITICAL_SHARE", "WatchRates", "generator", "served_share", "served_share_gamma",
           "state_probabilities", "throughput", "transient"]  # fmt: skip

CRITICAL_SHARE = 0.7


@dataclass(frozen=True)
class WatchRates:
    """Rates per hour of requests λ, service μ, repair γ, and failure when busy ν and when idle ν′."""

    request: Real
    service: Real
    repair: Real
    failure: Real
    idle_failure: Real

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require(f"{name}_rate", value, above="failure" not in name)

    def but(self, **rates: Real) -> "WatchRates":
        """A copy with some rates changed."""
        return replace(self, **rates)


def state_probabilities(rates: WatchRates) -> FloatArray:
    """Long-run probabilities p0, p1, p2 of free, busy and failed (Eqs. 4-6), along the first axis."""
    busy = rates.request / (rates.service + rates.failure)
    failed = (busy * rates.failure + rates.idle_failure) / rates.repair
    return np.array(np.broadcast_arrays(1.0, busy, failed)) / (1 + busy + failed)


def served_share(rates: WatchRates) -> Real:
    """Probability Q that a request is served (Eq. 9)."""
    leaving = rates.service + rates.failure
    weight = leaving * (rates.repair + rates.idle_failure) + rates.request * (rates.repair + rates.failure)
    return rates.service * rates.repair / weight


def throughput(rates: WatchRates) -> Real:
    """Requests served per hour, A = λQ (Eq. 8)."""
    return rates.request * served_share(rates)


def generator(rates: WatchRates) -> FloatArray:
    """The matrix G of the Kolmogorov equations dp/dt = pG, for Fig. 2."""
    flows = np.array(
        [[0, rates.request, rates.idle_failure], [rates.service, 0, rates.failure], [rates.repair, 0, 0]],
        float,
    )
    return flows - np.diag(flows.sum(axis=1))


def transient(rates: WatchRates, hours: ArrayLike) -> FloatArray:
    """p0, p1, p2 at each time, one row a time, for a channel that starts free."""
    return expm(np.multiply.outer(np.atleast_1d(hours), generator(rates)))[:, 0]


def served_share_gamma(rates: WatchRates, service_cv: float) -> float:
    """Q for one channel whose service times are gamma with this deviation over mean; 0 is a fixed time.

    A service of length B ends unbroken with probability φ = E[exp(-νB)] and occupies the channel for
    (1 - φ)/ν on average. Renewal reward over the returns to the free state gives p0, and Q = p0 φ.
    """
    require("service_cv", service_cv)
    load = rates.failure / rates.service
    log_unbroken = -np.log1p(load * service_cv**2) / service_cv**2 if service_cv**2 > 1e-12 else -load
    broken = -np.expm1(log_unbroken)
    busy_h = broken / rates.failure if load > 1e-12 else 1 / rates.service
    free = 1 / (1 + rates.request * busy_h + (rates.request * broken + rates.idle_failure) / rates.repair)
    return float(free * np.exp(log_unbroken))
