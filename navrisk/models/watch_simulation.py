"""Seeded simulation of the watch, as a check that shares no algebra with the exact results."""

from dataclasses import dataclass

import numpy as np

from navrisk.models._types import FloatArray
from navrisk.models.watch import WatchRates

__all__ = ["Simulated", "simulate_channel", "simulate_team"]

_RUNS = 1000
_MOST_STEPS = 30_000


@dataclass(frozen=True)
class Simulated:
    """The share of requests served, its standard error, and the number of events simulated."""

    share: float
    standard_error: float
    events: int


def _ratio(served: FloatArray, requests: FloatArray, events: float) -> Simulated:
    share = served.sum() / max(requests.sum(), 1)
    error = np.sqrt(np.sum((served - share * requests) ** 2)) / max(requests.sum(), 1)
    return Simulated(float(share), float(error), int(events))


def simulate_channel(
    rates: WatchRates, seed: int, service_cv: float = 1.0, cycles: int = 400_000
) -> Simulated:
    """One channel with gamma service times. Each cycle runs from free to free, so cycles are independent."""
    random = np.random.default_rng(seed)
    accepted = random.random(cycles) * (rates.request + rates.idle_failure) < rates.request
    spread = service_cv**2
    service = (
        random.gamma(1 / spread, spread, cycles) if spread > 1e-12 else np.ones(cycles)
    ) / rates.service
    failure = random.standard_exponential(cycles) / rates.failure if rates.failure else np.inf
    served = accepted & (service < failure)
    repair = random.standard_exponential(cycles) / rates.repair
    lost = random.poisson(rates.request * (accepted * np.minimum(service, failure) + ~served * repair))
    # Requests, then completions, then a failure and its repair in every other cycle.
    events = accepted.sum() + lost.sum(dtype=float) + served.sum() + 2 * (~served).sum()
    return _ratio(served.astype(float), (accepted + lost).astype(float), events)


def simulate_team(rates: WatchRates, channels: int, takeover: bool, seed: int) -> Simulated | None:
    """Many watches side by side, event by event, counted after a warm-up.

    None if the rates lie so far apart that the slowest would not settle within the step limit.
    """
    slowest = min(rates.service, rates.repair) if rates.failure or rates.idle_failure else rates.service
    warm_up = 10 / slowest
    end = warm_up + max(2 * warm_up, 200 / rates.request)
    busiest = 2 * (rates.request + min(rates.idle_failure, rates.repair) * channels) + rates.request
    if busiest * end > _MOST_STEPS:
        return None
    random = np.random.default_rng(seed)
    clock, busy, failed, served, requests = np.zeros((5, _RUNS))
    events = 0
    while (running := clock < end).any():
        free = channels - busy - failed
        flows = [
            np.full(_RUNS, rates.request),
            rates.service * busy,
            rates.failure * busy,
            rates.idle_failure * free,
        ]
        edges = np.cumsum([*flows, rates.repair * failed], axis=0)
        clock += random.standard_exponential(_RUNS) / edges[-1]
        kind = (random.random(_RUNS) * edges[-1] >= edges[:-1]).sum(axis=0)
        arrives, ends, breaks, breaks_idle, mended = kind == np.arange(5)[:, None]
        counted = (clock > warm_up) & (clock < end)
        requests += arrives & counted
        served += ends & counted
        busy += 1.0 * (arrives & (free > 0)) - ends - (breaks & ~(takeover & (free > 0)))
        failed += 1.0 * (breaks | breaks_idle) - mended
        events += int(running.sum())
    return _ratio(served, requests, events)
