"""The findings of monitor_barriers, in words."""

import math
from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._wording import percent
from navrisk.models.barriers import History
from navrisk.models.forecast import Forecast
from navrisk.studies import _figures, _some
from navrisk.studies._barrier_condition import Condition

_MOST_SENTENCES = 6
_REASONS = {
    "the index is over the threshold": "the risk index was over its limit",
    "the margin is gone": "the safety margin was gone",
    "too little time to react": "the margin was shrinking too fast to leave time to react",
}


@dataclass(frozen=True)
class Outlook:
    """The index and margin now, and the hours until the margin goes or returns if nothing more happens."""

    index: float
    margin: float
    hours_left: float
    hours_to_recover: float


def state_now(
    p: SimpleNamespace, history: History, conditions: dict[str, Condition], has_events: bool
) -> str:
    """The verdict and what is still failed, with the worse news first."""
    when = f"now, at minute {_minute(p.duration_min)}"
    index = f"its risk index is {_figures(history.index[-1])} against a limit of {p.threshold:g}"
    if history.over_threshold[-1]:
        verdict = f"The ship is over its risk limit {when}: {index}."
    elif history.margin[-1] <= 0:
        verdict = f"The ship has no safety margin {when}: {index}, but recent risk uses up the rest."
    elif history.triggered[-1]:
        verdict = f"The ship needs action {when}: {index}, and is rising too fast to leave time to react."
    else:
        verdict = f"The ship is within its risk limit {when}: {index}."
    faults = " ".join(_faults(conditions))
    if faults:
        return f"{verdict} {faults}" if history.triggered[-1] else f"{faults} {verdict}"
    if has_events:
        return f"{verdict} Nothing is failed now, and no barrier is lost."
    return f"{verdict} No events were given, so nothing is taken as failed."


def _faults(conditions: dict[str, Condition]) -> list[str]:
    """One sentence for each set of subsystems that share their faults and times, failures first."""
    alike = defaultdict(list)
    for name, state in sorted(conditions.items(), key=lambda item: not item[1].is_failed):
        if state.is_faulty:
            alike[state.failed_at, state.lost_at].append(name)
    if len(alike) > _MOST_SENTENCES:
        failed = _some(name for name, state in conditions.items() if state.is_failed)
        lost = _some(name for name, state in conditions.items() if state.is_lost)
        return [f"Still failed: {failed or 'none'}.", f"Barriers still lost: {lost or 'none'}."]
    return [_fault(names, len(conditions), *times) for times, names in alike.items()]


def _fault(names: list[str], subsystems: int, failed_at: float | None, lost_at: float | None) -> str:
    who = _joined(names)
    if 1 < len(names) == subsystems:
        who = f"All {subsystems} subsystems ({_some(names)})"
    if len(names) == 1:
        be, whose, barrier = "is", "Its", "safety barrier was"
    else:
        be, whose, barrier = "are", "Their", "safety barriers were"
    sentences = []
    if failed_at is not None:
        sentences.append(f"{who} failed at minute {_minute(failed_at)} and {be} still failed.")
    if lost_at is not None:
        subject = whose if sentences else f"{who}: the"
        sentences.append(f"{subject} {barrier} lost at minute {_minute(lost_at)} and {be} still lost.")
    return " ".join(sentences)


def margin_now(now: Outlook) -> str:
    size = _figures(now.margin, 2) if now.margin > 0 else "gone"
    opening = f"The safety margin, which is what the limit leaves after present and recent risk, is {size}."
    if now.margin <= 0 and now.hours_to_recover == math.inf:
        return f"{opening} It will not return unless something is done."
    return f"{opening} If nothing more happens, it {_future(now)}."


def drivers(table: pd.DataFrame, conditions: dict[str, Condition]) -> list[str]:
    top = table.iloc[0]
    if not top.share > 0:
        return []
    tied = table.subsystem[table.share > top.share - 1e-9].tolist()
    if len(tied) > 1:
        return [f"{_joined(tied)} each bring {percent(top.share)} of the risk now."]
    if top.share >= 0.95:
        line = f"Almost all of the risk now comes from {top.subsystem}."
    else:
        line = f"The largest part of the risk now, {percent(top.share)}, comes from {top.subsystem}."
    spread = top["through coupling"] / (top.direct + top["through coupling"])
    if spread >= 0.005:
        line += f" Of that part, {percent(spread)} is what it spreads to other subsystems."
    state = conditions[top.subsystem]
    if state.is_repaired and state.repaired_at is not None:
        line += (
            f" That is its ordinary risk, plus wear since its repair at minute {_minute(state.repaired_at)}, "
            "so it is left out of the advice."
        )
    return [line]


def advice(p: SimpleNamespace, best: list[str], conditions: dict[str, Condition], after: Outlook) -> str:
    """What to do first. `best` holds the repair that helps most, then any that tie with it."""
    if not best:
        return "No repair is advised: leaving aside what is already repaired, none would buy any time."
    name, *equals = best
    if conditions[name].is_failed:
        action = f"Repair {name} first."
    elif conditions[name].is_lost:
        action = f"Repair {name} first, to restore its safety barrier."
    elif conditions[name].reads_worse:
        action = f"An overhaul of {name}, which works but reads worse than at the start, would help most."
    else:
        action = f"An overhaul of {name}, which works but is worn, would help most."
    if equals:
        action += f" The same work on {_joined(equals, 'or')} would do as well."
    return f"{action} {_outcome(p, after)}"


def after_all_repairs(p: SimpleNamespace, faulty: list[str], after: Outlook) -> str:
    return f"Suppose that everything failed or lost is repaired ({_some(faulty)}). {_outcome(p, after)}"


def _outcome(p: SimpleNamespace, after: Outlook) -> str:
    index = f"The risk index is then {_figures(after.index)}"
    if after.index > p.threshold:
        return f"{index}, still over the limit."
    return f"{index}, and the margin {_future(after)}."


def _future(outlook: Outlook) -> str:
    if outlook.margin > 0:
        return "never runs out" if outlook.hours_left == math.inf else f"lasts {_span(outlook.hours_left)}"
    if outlook.hours_to_recover == math.inf:
        return "stays gone"
    return f"returns after {_span(outlook.hours_to_recover)}, as past risk fades"


def past(p: SimpleNamespace, triggers: pd.DataFrame, gone_at: float) -> str:
    if triggers.empty:
        return f"The trigger for action did not fire in these {_minute(p.duration_min)} min."
    first = triggers.iloc[0]
    line = (
        f"The trigger for action first fired at minute {_minute(first['from minute'])}: "
        f"{_REASONS[first.reason]}."
    )
    if gone_at > first["from minute"]:
        line += f" The margin ran out at minute {_minute(gone_at)}."
    return line


def clocks(results: dict[str, Any]) -> str:
    """The two clocks, as they stood at the start."""
    margin, index = results["hours_left"], results["hours_to_threshold"]
    if margin == 0:
        return "The margin was already gone at the start."
    if margin == math.inf:
        return "From the start, wear alone would never have used up the margin."
    line = f"From the start, wear alone would have used up the margin in {_span(margin)}."
    if index == math.inf:
        line += " The risk index itself would never have reached the limit."
    else:
        line += f" The risk index itself would have reached the limit in {_span(index)}."
    if results["time_to_critical_h"] < math.inf:
        line += (
            f' The paper\'s "time to critical", {_span(results["time_to_critical_h"])}, is a straight-line '
            "estimate for the index, not for the margin."
        )
    return line


def forecast(p: SimpleNamespace, tried: Forecast | None, given: bool) -> str:
    if tried is None:
        return (
            f"No forecast is given: the run is too short to test one of {p.forecast_min:g} min. "
            "Lower forecast_min, or run longer."
        )
    if not given:
        return (
            f"No forecast is given: tried on the last {_figures(tried.held_back_min)} min, which were held "
            'back from it, it did not clearly beat assuming "no change".'
        )
    return (
        f"If the trend goes on, the risk index in {p.forecast_min:g} min is forecast at "
        f"{_figures(tried.mean[-1], 2)} (90 % interval {_figures(tried.low[-1], 2)} to "
        f"{_figures(tried.high[-1], 2)}). The forecast cannot foresee a failure."
    )


def forecast_doubts(ahead: Forecast, line_is_better: bool) -> list[str]:
    doubts = []
    if line_is_better:
        doubts.append("On held-back data, the paper's straight line did better than the forecast.")
    if ahead.covered < 0.8:
        doubts.append(
            f"The forecast's interval is too narrow: it held {percent(ahead.covered)} of the "
            "held-back data. It knows only the series' own noise."
        )
    return doubts


def criticality(p: SimpleNamespace, chance: float) -> str:
    score = f"the paper's score for the chance of a critical situation, now {_figures(chance, 2)}"
    if p.local_risk == "step3":
        return (
            "With local_risk set to step3, criticality scales each subsystem's risk, and so every figure "
            f"above. It also sets {score}."
        )
    return (
        f"The column criticality changes none of the findings above. It sets only {score}. "
        "To make a subsystem count for more, raise its weight, or set local_risk to step3."
    )


def ranges(bands: pd.DataFrame, draws: int) -> str:
    if bands.empty:
        return "Every input is one number, so no uncertainty is shown. Write ranges to see it."
    last = bands.iloc[-1]
    return (
        f"These figures take the middle of each range. In {round(last.trigger_probability * draws):,} of "
        f"{draws:,} draws from the ranges the trigger has fired by now, and 90 % of the draws have a margin "
        f"from {_figures(last.margin_low, 2)} to {_figures(last.margin_high, 2)}."
    )


def cleared_by_readings(conditions: dict[str, Condition]) -> list[str]:
    """Warnings of faults that a reading ended, with no repair in the log."""
    doubts = []
    for name, state in conditions.items():
        for fault, minute in (("failure", state.failure_cleared_at), ("lost barrier", state.loss_cleared_at)):
            if minute is not None:
                doubts.append(
                    f"{name}: no repair of its {fault} is logged, but a reading at minute {_minute(minute)} "
                    "replaced it, so it counts as working. If it is not, remove its readings from then on."
                )
    return doubts


def _minute(minute: float) -> str:
    return f"{minute:,.10g}"


def _span(hours: float) -> str:
    if hours < 1 / 60:
        return "under a minute"
    return f"{_figures(60 * hours, 2)} min" if hours < 1 else f"{_figures(hours)} h"


def _joined(names: list[str], word: str = "and") -> str:
    if len(names) == 1 or len(names) > 8:
        return _some(names)
    return f"{', '.join(names[:-1])} {word} {names[-1]}"
