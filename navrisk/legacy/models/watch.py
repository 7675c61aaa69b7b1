"""The states of the watch officer as one channel."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from navrisk.models._types import FloatArray, Real
from navrisk.models.watch import WatchRates, served_share

__all__ = ["generator", "state_probabilities", "throughput", "transient"]


def state_probabilities(rates: WatchRates) -> FloatArray:
    """Long-run probabilities p0, p1, p2 of free, busy and failed (Eqs. 4-6), along the first axis."""
    busy = rates.request / (rates.service + rates.failure)
    failed = (busy * rates.failure + rates.idle_failure) / rates.repair
    return np.array(np.broadcast_arrays(1.0, busy, failed)) / (1 + busy + failed)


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
