"""A watch of several alike channels, each repaired on its own. This extends the paper's one channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

from navrisk._errors import InputError
from navrisk.models._types import FloatArray, require
from navrisk.models.watch import WatchRates

__all__ = [
    "MOST_CHANNELS",
    "Voyage",
    "channels_needed",
    "rate_needed",
    "share_ceiling",
    "team_share",
    "voyage",
]

MOST_CHANNELS = 30


def _chain(rates: WatchRates, channels: int, takeover: bool) -> tuple[FloatArray, FloatArray]:
    """The generator over states (busy, failed), all free first, and the busy count of each state."""
    require("channels", channels, 1, MOST_CHANNELS)
    states = [(busy, failed) for busy in range(channels + 1) for failed in range(channels + 1 - busy)]
    place = {state: i for i, state in enumerate(states)}
    flows = np.zeros((len(states), len(states)))
    for busy, failed in states:
        free = channels - busy - failed
        for state, rate in (
            ((busy + 1, failed), rates.request * (free > 0)),
            ((busy - 1, failed), rates.service * busy),
            ((busy if takeover and free else busy - 1, failed + 1), rates.failure * busy),
            ((busy, failed + 1), rates.idle_failure * free),
            ((busy, failed - 1), rates.repair * failed),
        ):
            if rate:
                flows[place[busy, failed], place[state]] += rate
    return flows - np.diag(flows.sum(axis=1)), np.array([busy for busy, _ in states], float)


def team_share(rates: WatchRates, channels: int = 1, takeover: bool = False) -> float:
    """Long-run Q = μ E[busy]/λ. With `takeover`, a request whose channel fails passes to a free one."""
    flows, busy = _chain(rates, channels, takeover)
    balance = flows.T / -np.diag(flows)  # the jump chain: well scaled however far apart the rates are
    balance[0] = 1
    visits = np.linalg.solve(balance, np.eye(len(busy))[0]) / -np.diag(flows)
    return float(np.clip(rates.service * (visits @ busy) / visits.sum() / rates.request, 0, 1))


def share_ceiling(rates: WatchRates, takeover: bool) -> float:
    """The Q that ever more channels approach. Without takeover, a failure still loses its request."""
    return 1.0 if takeover else float(rates.service / (rates.service + rates.failure))


def channels_needed(rates: WatchRates, target: float, takeover: bool = False) -> int | None:
    """The fewest channels that reach `target`, or None if no number up to MOST_CHANNELS does."""
    if target >= share_ceiling(rates, takeover):
        return None
    return next((n for n in range(1, MOST_CHANNELS + 1) if team_share(rates, n, takeover) >= target), None)


def rate_needed(
    rates: WatchRates, which: str, target: float, channels: int = 1, takeover: bool = False
) -> float | None:
    """The `repair` or `service` rate at which Q equals `target`.

    None if even 10⁹ times the present rate falls short; 0 if a 10⁹th of it is still enough.
    """
    if which not in ("repair", "service"):
        raise InputError(f"which must be repair or service, not {which!r}.")
    present = getattr(rates, which)

    def surplus(decades: float) -> float:
        return team_share(rates.but(**{which: present * 10**decades}), channels, takeover) - target

    if surplus(9) < 0:
        return None
    return 0.0 if surplus(-9) >= 0 else float(present * 10 ** brentq(surplus, -9, 9, xtol=1e-12))


@dataclass(frozen=True)
class Voyage:
    """For each leg: the long-run Q in its waters, and services completed over requests made during it."""

    steady: FloatArray
    during: FloatArray
    overall: float


def voyage(
    legs: Sequence[WatchRates], hours: Sequence[float], channels: int = 1, takeover: bool = False
) -> Voyage:
    """Q along consecutive legs. The watch starts free, and each leg starts as the last one ended."""
    state, served = None, []
    for rates, duration in zip(legs, hours, strict=True):
        flows, busy = _chain(rates, channels, takeover)
        # One more column accumulates completed services while the chain runs.
        counting = np.pad(flows, (0, 1))
        counting[:-1, -1] = rates.service * busy
        start = np.eye(len(counting))[0] if state is None else np.append(state, 0)
        end = start @ expm(counting * duration)
        state = end[:-1]
        served.append(end[-1])
    requests = np.array([rates.request for rates in legs]) * np.asarray(hours)
    steady = np.array([team_share(rates, channels, takeover) for rates in legs])
    return Voyage(steady, np.minimum(served / requests, 1), float(sum(served) / requests.sum()))
