"""The watch officer as one channel that is free, busy or failed (Plotnikov et al.)."""

from dataclasses import dataclass, replace

import numpy as np

from navrisk._moved import old_names
from navrisk.models._types import Real, require

__all__ = ["CRITICAL_SHARE", "WatchRates", "served_share", "served_share_gamma"]
__getattr__ = old_names(__name__)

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


def served_share(rates: WatchRates) -> Real:
    """Probability Q that a request is served (Eq. 9)."""
    leaving = rates.service + rates.failure
    weight = leaving * (rates.repair + rates.idle_failure) + rates.request * (rates.repair + rates.failure)
    return rates.service * rates.repair / weight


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
