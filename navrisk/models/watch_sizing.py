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
    if surplus(-9) >= 0:
        return 0.0
    return float(present * 10 ** brentq(surplus, -9, 9, xtol=1e-12))


@dataclass(frozen=True)
class Voyage:
    """For each leg: the long-run Q in its waters, and the share of its arrivals that are served to the end.

    `overall` is that share for the whole voyage: the mean of `during`, weighted by each leg's requests.
    """

    steady: FloatArray
    during: FloatArray
    overall: float


def voyage(
    legs: Sequence[WatchRates], hours: Sequence[float], channels: int = 1, takeover: bool = False
) -> Voyage:
    """Q along consecutive legs. A request counts for the leg in which it arrives, wherever it ends.

    The watch starts free, and each leg starts as the last one ended. A request still in service when the
    voyage ends is followed to its own end, at the last leg's rates.
    """
    states, completed = _run_forward(legs, hours, channels, takeover)
    # Expected requests in service at each boundary between legs that will be completed after it.
    carried = (states * _yet_to_complete(legs, hours, channels, takeover)).sum(axis=1)
    served = completed - carried[:-1] + carried[1:]
    requests = np.array([rates.request for rates in legs]) * np.asarray(hours)
    during = np.clip(served / requests, 0, 1)
    steady = np.array([team_share(rates, channels, takeover) for rates in legs])
    return Voyage(steady, during, float(np.average(during, weights=requests)))


def _run_forward(
    legs: Sequence[WatchRates], hours: Sequence[float], channels: int, takeover: bool
) -> tuple[FloatArray, FloatArray]:
    """The states' probabilities at each boundary between legs, and the services completed in each leg."""
    _, busy = _chain(legs[0], channels, takeover)
    all_free = np.eye(len(busy))[0]
    states, completed = [all_free], []
    for rates, duration in zip(legs, hours, strict=True):
        flows, _ = _chain(rates, channels, takeover)
        # One more column accumulates completed services while the chain runs.
        counting = np.pad(flows, (0, 1))
        counting[:-1, -1] = rates.service * busy
        end = np.append(states[-1], 0) @ expm(counting * duration)
        states.append(end[:-1])
        completed.append(end[-1])
    return np.array(states), np.array(completed)


def _yet_to_complete(
    legs: Sequence[WatchRates], hours: Sequence[float], channels: int, takeover: bool
) -> FloatArray:
    """By boundary and state: how many of the requests then in service will be completed, on average.

    One request's chance is worked backwards from the voyage's end. With takeover it depends on the state,
    since the request survives a failure only while a channel is free.
    """
    _, busy = _chain(legs[0], channels, takeover)
    chances = [_follow_one_request(legs[-1], channels, takeover)[1]]
    for rates, duration in zip(legs[::-1], hours[::-1], strict=True):
        flows, settled = _follow_one_request(rates, channels, takeover)
        chances.append(settled + expm(flows * duration) @ (chances[-1] - settled))
    counts = np.zeros((len(chances), len(busy)))
    counts[:, busy > 0] = np.array(chances[::-1]) * busy[busy > 0]
    return counts


def _follow_one_request(rates: WatchRates, channels: int, takeover: bool) -> tuple[FloatArray, FloatArray]:
    """The flows between busy states while one request stays in service, and its chance of completion.

    That chance is for rates that never change.
    """
    flows, busy = _chain(rates, channels, takeover)
    flows, busy = flows[np.ix_(busy > 0, busy > 0)], busy[busy > 0]
    before, after = busy[:, None], busy[None, :]
    # When one of b requests leaves, completed or lost, it is another one (b - 1) times in b.
    flows = np.where(after < before, flows * (before - 1) / before, flows)
    return flows, np.linalg.solve(-flows, np.full(len(busy), rates.service))
