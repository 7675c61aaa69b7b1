"""What a watch serves and what its target takes, in words for someone who has not seen the notebook."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.models.watch import WatchRates, served_share_gamma
from navrisk.models.watch_sizing import MOST_CHANNELS, channels_needed, rate_needed, share_ceiling
from navrisk.studies import Findings
from navrisk.studies.size_watch._inputs import rates_of
from navrisk.studies.size_watch._team import Watch

_PAPERS_RATES = WatchRates(40, 100, 6, 5, 1)
_SCOPE = (
    'Only the voyage (legs.csv) is made up, and only the findings marked "Made-up example" rest on it. '
    "All the others rest on the rates that were set for this run."
)
_WORSE = 1.2
_APART = (
    "Below, only the section Along a voyage is about your legs. The others use the rates among the "
    "parameters, so their numbers may differ from these."
)
_NEARLY_ALL = 0.9999


def findings(
    watch: Watch,
    remedies: pd.DataFrame,
    by_channels: pd.DataFrame,
    checks: pd.DataFrame | None = None,
    voyage: pd.DataFrame | None = None,
    *,
    service_cv: float = 1.0,
) -> Findings:
    """The answer, warnings and results. A voyage of your own leads; a made-up one comes last, marked."""
    needed = dict(zip(remedies["change only"], remedies.needed.astype(float), strict=True))
    found = Findings(results=_results(watch, needed, service_cv))
    found.answer = _steady(watch, needed, by_channels, service_cv)
    if voyage is not None and len(voyage):
        overall = float(np.average(voyage.q_during, weights=voyage.requests))
        lines = _voyage(watch, voyage, overall)
        if voyage.made_up.any():
            found.answer.insert(1, _SCOPE)
            found.answer += [f"Made-up example, not to be quoted: {line}" for line in lines]
        else:
            found.results["voyage_q"] = overall
            found.answer = [*lines, *_hardest_leg(watch, voyage), _APART]
    if checks is not None:
        found.warnings += [
            f"The simulation of {case} is over 5 standard errors from the exact value. Try another seed."
            for case in checks.case[~checks.agrees.astype(bool)]
        ]
        if len(checks) < 2:
            found.notes.append(
                "The rates lie too far apart for the event-by-event simulation, which was left out."
            )
    return found


def _results(watch: Watch, needed: dict[str, float], service_cv: float) -> dict[str, Any]:
    reached = {name: value for name, value in needed.items() if not np.isnan(value)}
    return {
        "q": watch.share(),
        "meets_target": watch.share() >= watch.target,
        "channels_needed": int(reached["channels"]) if "channels" in reached else None,
        "repair_rate_needed": reached.get("repair rate per hour"),
        "service_rate_needed": reached.get("service rate per hour"),
        "q_at_service_cv": served_share_gamma(watch.rates, service_cv),
        "voyage_q": None,
    }


def _steady(
    watch: Watch, needed: dict[str, float], by_channels: pd.DataFrame, service_cv: float
) -> list[str]:
    verdict = "meets" if watch.share() >= watch.target else "is short of"
    opening = (
        f"The present watch, of {_team(watch)}, serves {_served(watch, watch.share())}: that {verdict} "
        "the target."
    )
    if "channels" in needed:
        opening = f"{_channels(watch, needed['channels'])} {opening}"
    lines = [opening, _basis(watch.rates), _causes(watch)]
    enough = by_channels.index[by_channels["with takeover"] >= watch.target]
    without = np.nan_to_num(needed.get("channels", 0), nan=np.inf)
    if len(enough) and not watch.takeover and enough.min() < without:
        lines.append(_takeover(enough.min()))
    for which in ("repair", "service"):
        if (name := f"{which} rate per hour") in needed:
            lines.append(_rate(watch, which, needed[name]))
    lines.append(_sureness(watch))
    if service_cv != 1:
        share = _served(watch, served_share_gamma(watch.rates, service_cv))
        lines.append(
            f"If service times scatter by {service_cv:g} times their mean, one channel serves {share}. "
            "Every other figure here is for a scatter of 1."
        )
    return lines


def _takeover(channels: int) -> str:
    return (
        "With takeover, where a free channel carries on the request of one that fails, "
        f"{counted(channels, 'channel')} would reach the target."
    )


def _sureness(watch: Watch) -> str:
    worse = {name: _WORSE * getattr(watch.rates, name) for name in ("request", "failure", "idle_failure")}
    return (
        "These figures are only as good as the rates: with 20 % more requests and failures, the present "
        f"watch serves {_served(watch, watch.share(**worse))}. Channels are taken to fail independently, so "
        "real duplication buys less."
    )


def _hardest_leg(watch: Watch, voyage: pd.DataFrame) -> list[str]:
    leg = voyage.iloc[voyage.q_long_run.argmin()]
    watch = replace(watch, rates=rates_of(leg))
    lines = [
        f"The hardest leg is {leg.leg}, with {figures(leg.request_rate)} requests an hour; the rest of these "
        f"findings are for that leg in the long run. {_basis(watch.rates)}",
        _causes(watch),
    ]
    with_takeover = channels_needed(watch.rates, watch.target, takeover=True)
    if (
        with_takeover
        and not watch.takeover
        and (pd.isna(leg.channels_needed) or with_takeover < leg.channels_needed)
    ):
        lines.append(_takeover(with_takeover))
    for which in ("repair", "service"):
        needed = rate_needed(watch.rates, which, watch.target, watch.channels, watch.takeover)
        lines.append(_rate(watch, which, np.nan if needed is None else needed))
    return [*lines, _sureness(watch)]


def _channels(watch: Watch, needed: float) -> str:
    load = f"At a steady {figures(watch.rates.request)} requests an hour"
    aim = f"the target of {_target(watch)} of requests served"
    if not np.isnan(needed):
        return f"{load}, it takes {counted(int(needed), 'channel')} to reach {aim}."
    ceiling = share_ceiling(watch.rates, watch.takeover)
    if watch.target >= ceiling:
        return (
            f"{load}, no number of channels reaches {aim}. Without takeover a failure loses the request in "
            f"hand, so at most {_served(watch, ceiling)} are served."
        )
    return f"{load}, no number of channels up to {MOST_CHANNELS}, the most tried, reaches {aim}."


def _basis(rates: WatchRates) -> str:
    text = (
        "A channel is a person or a device that handles one request at a time. Here one serves "
        f"{figures(rates.service)} an hour while busy. Its failures an hour are {figures(rates.failure)} "
        f"when busy and {figures(rates.idle_failure)} when idle, and a repair takes "
        f"{_mean_time(rates.repair)} on average."
    )
    if rates == _PAPERS_RATES:
        text += " These rates are the same as the source paper's assumptions, which are not measurements."
    return text


def _causes(watch: Watch) -> str:
    share, sound = watch.share(), watch.share(failure=0, idle_failure=0)
    if share > _NEARLY_ALL:
        return "Under 0.01 % of requests are missed, which this model cannot tell from none."
    if watch.rates.failure == watch.rates.idle_failure == 0:
        return "Requests are missed only because they come while every channel is busy."
    return (
        f"Failures bring the share served down from {_served(watch, sound)} to {_served(watch, share)}. "
        "Without them, a request would be missed only if it came while every channel was busy."
    )


def _rate(watch: Watch, which: str, needed: float) -> str:
    team, now = _team(watch), getattr(watch.rates, which)
    if np.isnan(needed):
        return f"Faster {which} alone cannot meet the target: with {team}, no {which} rate reaches it."
    if needed == 0:
        return f"With {team}, the target is met however slow the {which} is."
    change = f"from {now:g} to about {figures(needed)} an hour ({_mean_time(needed)} for each {which})"
    if needed <= now:
        return f"With {team}, the {which} rate may fall {change} before the target is missed."
    return f"With {team}, raising the {which} rate {change} would reach the target."


def _voyage(watch: Watch, legs: pd.DataFrame, overall: float) -> list[str]:
    opening = (
        f"{_voyage_channels(watch, legs)} As sailed, a watch of {_team(watch)} serves "
        f"{_served(watch, overall)} of the voyage's requests."
    )
    legs = legs.sort_values("q_during", kind="stable")
    missed, lasting = legs.q_during < watch.target, legs.q_long_run < watch.target
    if missed.any():
        lines = [
            f"{opening} Legs under the target of {_target(watch)}: "
            f"{_listed(watch, legs[missed], 'q_during')}."
        ]
    else:
        lowest = _listed(watch, legs.head(1), "q_during")
        lines = [f"{opening} Every leg meets the target of {_target(watch)}; the lowest is {lowest}."]
    for which, words in (
        (lasting & ~missed, "meet the target now, but would miss it if they lasted longer"),
        (
            missed & ~lasting,
            "miss the target only through the legs next to them, and would meet it in the long run",
        ),
    ):
        if which.any():
            lines.append(f"Legs that {words}: {_listed(watch, legs[which], 'q_long_run')}.")
    return lines


def _voyage_channels(watch: Watch, legs: pd.DataFrame) -> str:
    where = "Over this voyage" if legs.made_up.any() else "Over your voyage"
    aim = f"the target of {_target(watch)} of requests served"
    if len(beyond := legs.leg[legs.channels_needed.isna()].unique()):
        text = (
            f"{where}, no number of channels up to {MOST_CHANNELS} holds {aim} for long on {some(beyond, 3)}."
        )
        return text if watch.takeover else f"{text} Try takeover, faster service or fewer failures there."
    most = legs.channels_needed.max()
    text = f"{where}, it takes {counted(most, 'channel')} to hold {aim} for as long as any leg may last."
    if (legs.channels_needed < most).any():
        text += f" That many are needed on {some(legs.leg[legs.channels_needed == most].unique(), 3)}."
    return text


def _mean_time(per_hour: float) -> str:
    if per_hour > 60:
        return f"{figures(3600 / per_hour, 2)} s"
    return f"{figures(60 / per_hour, 2)} min" if per_hour > 1 else f"{figures(1 / per_hour, 2)} h"


def _team(watch: Watch) -> str:
    channels = counted(watch.channels, "channel")
    return f"{channels} with takeover" if watch.takeover else channels


def _target(watch: Watch) -> str:
    return f"{100 * watch.target:g} %"


def _served(watch: Watch, share: float) -> str:
    if share > _NEARLY_ALL >= watch.target:
        return "over 99.99 %"
    return percent(share, 3, watch.target)


def _listed(watch: Watch, legs: pd.DataFrame, column: str) -> str:
    """Legs that share a name are given once, at their lowest."""
    lowest = legs.groupby("leg", sort=False)[column].min()
    return some(f"{name} ({_served(watch, share)})" for name, share in lowest.items())
