"""The findings of size_watch, in words."""

import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.models.watch import WatchRates
from navrisk.models.watch_sizing import MOST_CHANNELS
from navrisk.studies import Findings, _reading
from navrisk.studies.size_watch._inputs import Watch
from navrisk.studies.size_watch._results import (
    WORSE,
    Sizing,
    hardest_leg,
    needs_in,
    needs_of,
    results_of,
    sizing_of,
)

_PAPERS_RATES = WatchRates(40, 100, 6, 5, 1)
_NEARLY_ALL = 0.9999
_MOST_WORDS_OF_A_NAME = 6
_WHAT_IF = "What-if model, which assumes that no request can wait."


def findings(
    watch: Watch,
    remedies: pd.DataFrame,
    by_channels: pd.DataFrame,
    checks: pd.DataFrame | None = None,
    voyage: pd.DataFrame | None = None,
    *,
    service_cv: float = 1.0,
) -> Findings:
    """The answer, warnings and results. None rests on a made-up `voyage`, or on `by_channels`.

    With a voyage of your own, all but `voyage_q` are for its hardest leg.
    """
    made_up = voyage is not None and _reading.is_example(voyage)
    own = None if voyage is None or voyage.empty or made_up else voyage
    needed = needs_in(remedies)
    leg, watch = hardest_leg(watch, own)
    if own is not None:
        needed = {name: value for name, value in needs_of(watch).items() if name in needed}
    found = Findings(results=results_of(watch, needed, own, service_cv))
    if own is None:
        found.answer = _steady(sizing_of(watch, needed))
        if made_up:
            found.answer[-1] += " Nothing here rests on the made-up voyage."
    else:
        found.verdicts = list(found.results)
        found.answer = _voyage(sizing_of(watch, needed), leg, own, found.results["voyage_q"])
        short = own.leg[(own.q_during >= watch.target) & (own.q_long_run < watch.target)]
        if len(short):
            found.warnings.append(
                f"Legs that would miss the target if they lasted longer: {some(short.unique())}."
            )
    if service_cv != 1:
        with_scatter = found.results["q_at_service_cv"]
        if watch.channels == 1 and with_scatter < watch.target <= watch.share():
            found.answer[0] += " With your scatter of service times, it misses the target."
        found.warnings.append(
            f"The answer takes service times to scatter by 1 times their mean, not {service_cv:g}. "
            f"With yours, one channel serves {_served(watch, with_scatter)}."
        )
    if checks is not None:
        found.warnings += [
            f"The simulation of {case} is over 5 standard errors from the exact value. Try another seed."
            for case in checks.case[checks.agrees.eq(False)]
        ]
        if len(checks) < 2:
            found.notes.append(
                "The rates lie too far apart for the event-by-event simulation, which was left out."
            )
    return found._unless_asked(_reading.questions_of(own))


def _steady(sizing: Sizing) -> list[str]:
    watch = sizing.watch
    verdict = "meets" if watch.share() >= watch.target else "is short of"
    opening = (
        f"{_WHAT_IF} At a steady {figures(watch.rates.request)} requests an hour, a watch of {_team(watch)} "
        f"serves {_served(watch, watch.share())}: that {verdict} the target of {100 * watch.target:g} %. "
        f"Without failures it would serve {_served(watch, sizing.without_failures)}."
    )
    sureness = _sureness(sizing)
    if watch.rates == _PAPERS_RATES:
        sureness = f"The rates are the paper's assumptions. {sureness}"
    return [line for line in (opening, _channels(sizing), _rates(sizing), sureness) if line]


def _voyage(sizing: Sizing, name: str, legs: pd.DataFrame, overall: float) -> list[str]:
    watch = sizing.watch
    if name.count(" ") >= _MOST_WORDS_OF_A_NAME:
        name = "named with the tables"
    if legs.channels_needed.isna().any():
        every_leg = f"No number of channels up to {MOST_CHANNELS} holds it on every leg for long."
    else:
        channels = counted(int(legs.channels_needed.max()), "channel")
        every_leg = f"It takes {channels} to hold it on every leg for long."
    missed = (legs.q_during < watch.target).sum()
    return [
        f"{_WHAT_IF} Over your voyage, a watch of {_team(watch)} serves {_served(watch, overall)} of "
        f"requests. Legs under the target of {100 * watch.target:g} %: {missed} of {len(legs)}. {every_leg}",
        f"In the long run the hardest leg is {name}, with {_served(watch, watch.share())} served. "
        "What follows is for that leg.",
        f"{_rates(sizing)} {_takeover(sizing)}".strip(),
        _sureness(sizing),
    ]


def _channels(sizing: Sizing) -> str:
    if "channels" not in sizing.needed:
        return ""
    watch = sizing.watch
    if needed := sizing.needed["channels"]:
        text = f"It takes {counted(int(needed), 'channel')} (people or devices) to reach the target."
    elif watch.target >= sizing.ceiling:
        text = (
            f"No number of channels reaches the target: at most {_served(watch, sizing.ceiling)} are served."
        )
    else:
        text = f"No number of channels up to {MOST_CHANNELS} reaches the target."
    return f"{text} {_takeover(sizing)}".strip()


def _takeover(sizing: Sizing) -> str:
    without, with_it = sizing.needed.get("channels"), sizing.channels_with_takeover
    if with_it and (without is None or with_it < without):
        return f"With takeover from a failed channel, {with_it} would do."
    return ""


def _rates(sizing: Sizing) -> str:
    clauses: list[str] = []
    for parameter, rate in (("service_rate", "service rate"), ("repair_rate", "repair rate")):
        aim = "it" if clauses else "the target"
        if needed := sizing.needed.get(parameter):
            clauses.append(f"a {rate} of {figures(needed)} an hour just reaches {aim}")
        elif parameter in sizing.needed:
            clauses.append(f"{'no' if needed is None else 'any'} {rate} reaches {aim}")
    return f"With the present channels, {'; '.join(clauses)}." if clauses else ""


def _sureness(sizing: Sizing) -> str:
    return (
        f"With {percent(WORSE)} more requests and failures, {_served(sizing.watch, sizing.at_worse_rates)} "
        "are served. Channels that fail together serve less; requests that wait may need fewer channels."
    )


def _team(watch: Watch) -> str:
    channels = counted(watch.channels, "channel")
    return f"{channels} with takeover" if watch.takeover else channels


def _served(watch: Watch, share: float) -> str:
    if share > _NEARLY_ALL >= watch.target:
        return "over 99.99 %"
    return percent(share, 3, watch.target)
