"""The findings of size_watch, in words."""

from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._wording import percent
from navrisk.models.watch_sizing import MOST_CHANNELS
from navrisk.studies import _counted, _figures, _some


def steady(p: SimpleNamespace, results: dict[str, Any], ceiling: float, if_worse: float) -> list[str]:
    """The long-run share served at the parameters' rates, and what the target takes."""
    verdict = "meets" if results["meets_target"] else "is short of"
    setting = "Apart from the voyage, at the rates set as parameters" if p.legs else "At steady rates"
    lines = [
        f"{setting} ({p.request_rate:g} requests an hour), a watch of {_team(p)} serves "
        f"{_served(p, results['q'])} of requests to the end. "
        f"That {verdict} the target of {_target(p)}.",
        _channels(p, results["channels_needed"], ceiling),
        _rate(p, "repair", results["repair_rate_needed"]),
        _rate(p, "service", results["service_rate_needed"]),
        "These figures are only as good as the rates: with 20 % more requests and failures, "
        f"{_served(p, if_worse)} are served.",
    ]
    if p.service_cv != 1:
        lines.append(
            f"If service times scatter by {p.service_cv:g} times their mean (service_cv), one channel serves "
            f"{_served(p, results['q_at_service_cv'])}. Every other figure here is for a scatter of 1."
        )
    return lines


def voyage(p: SimpleNamespace, legs: pd.DataFrame, overall: float) -> list[str]:
    """The share served over the voyage, and the legs that miss the target."""
    whose = "your" if p.legs else "the made-up example"
    opening = (
        f"Over {whose} voyage, a watch of {_team(p)} serves {_served(p, overall)} of requests to the end."
    )
    missed = legs[legs.q_during < p.target].sort_values("q_during", kind="stable")
    if missed.empty:
        lowest = legs.loc[legs.q_during.idxmin()]
        detail = (
            f"Every leg meets the target of {_target(p)}; "
            f"the lowest is {lowest.leg} ({_served(p, lowest.q_during)})."
        )
    else:
        detail = f"Legs under the target of {_target(p)}: {_listed(p, missed.leg, missed.q_during)}."
    lines = [f"{opening} {detail}"]
    brief = legs[(legs.q_during >= p.target) & (legs.q_long_run < p.target)]
    if not brief.empty:
        lines.append(
            "Legs that meet the target now, but would miss it if they lasted longer: "
            f"{_listed(p, brief.leg, brief.q_long_run)}."
        )
    return lines


def _team(p: SimpleNamespace) -> str:
    channels = _counted(p.channels, "channel")
    return f"{channels} with takeover" if p.takeover else channels


def _target(p: SimpleNamespace) -> str:
    return f"{100 * p.target:g} %"


def _served(p: SimpleNamespace, share: float) -> str:
    return percent(share, 3, p.target)


def _listed(p: SimpleNamespace, names: pd.Series, shares: pd.Series) -> str:
    return _some(f"{name} ({_served(p, share)})" for name, share in zip(names, shares, strict=True))


def _channels(p: SimpleNamespace, needed: int | None, ceiling: float) -> str:
    if needed:
        return f"At those rates, the target takes {_counted(needed, 'channel')}."
    if p.target >= ceiling and not p.takeover:
        return (
            "No number of channels reaches the target. Without takeover a failure loses the request in hand, "
            f"so at most {_served(p, ceiling)} are served."
        )
    return f"No number of channels up to {MOST_CHANNELS}, the most tried, reaches the target."


def _rate(p: SimpleNamespace, which: str, needed: float | None) -> str:
    channels = _counted(p.channels, "channel")
    if needed is None:
        return f"Faster {which} alone cannot meet the target: with {channels}, no {which} rate reaches it."
    if needed == 0:
        return f"With {channels}, the target is met however slow the {which} is."
    now = getattr(p, f"{which}_rate")
    if needed <= now:
        return (
            f"With {channels}, the {which} rate may fall from {now:g} to {_figures(needed)} an hour "
            "before the target is missed."
        )
    return (
        f"With {channels}, raising the {which} rate from {now:g} to {_figures(needed)} an hour "
        "would reach the target."
    )
