"""The findings of monitor_barriers, in words."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.papers import inputs
from navrisk.studies import Findings, _reading
from navrisk.studies.monitor_barriers._condition import Condition
from navrisk.studies.monitor_barriers._run import Outlook, Run, Trend, best_repairs, greatest_first

_FLOOR = 1e-9
_YEAR_H = 8760
_IN_WORDS = {
    "failure_probability": "chance of failure",
    "effectiveness": "effectiveness of barriers",
    "decay_per_h": "rate of wear",
    "threshold": "risk limit",
    "memory_per_h": "fading of past risk",
    "accumulation_weight": "weight of past risk",
    "reaction_min": "time to react",
}
_MOST_SENTENCES = 6
_REASONS = {
    "the index is over the threshold": "the risk index was over its limit",
    "the margin is gone": "the safety margin was gone",
    "too little time to react": "the margin was shrinking too fast to leave time to react",
}


def findings(
    run: Run,
    events: pd.DataFrame,
    triggers: pd.DataFrame,
    moments: pd.DataFrame,
    drivers: pd.DataFrame,
    repairs: pd.DataFrame,
    trend: Trend,
    bands: pd.DataFrame,
    *,
    draws: int = 200,
) -> Findings:
    """The answer, warnings and results, from the tables of the steps. `draws` is the number asked for."""
    drivers, best = greatest_first(drivers, "share"), best_repairs(run, repairs)
    results = _results(run, triggers, moments, drivers, best, trend, bands)
    answer = [
        _state_now(run, has_events=not events.empty),
        _margin_now(run.after_repair()),
        *_drivers(drivers, run.conditions),
        _advice(run, best),
    ]
    if run.faulty and run.faulty != best[:1]:
        outcome = _outcome(run, run.after_repair(*run.faulty))
        answer.append(f"Suppose that everything failed or lost is repaired ({some(run.faulty)}). {outcome}")
    answer += [
        _ranges(bands),
        _past(run, triggers, results["margin_gone_min"]),
        *_clocks(results),
        _forecast(trend),
        _criticality(run),
    ]
    warnings = _late(events, run.minute) + _unusual(run)
    if len(bands) and bands.draws.iloc[0] < draws:
        warnings.append(f"This run is large, so the bands use {bands.draws.iloc[0]} draws, not {draws}.")
    return Findings(
        answer, warnings + _cleared_by_readings(run.conditions) + _forecast_doubts(trend), results
    )


def _results(
    run: Run,
    triggers: pd.DataFrame,
    moments: pd.DataFrame,
    drivers: pd.DataFrame,
    best: list[str],
    trend: Trend,
    bands: pd.DataFrame,
) -> dict[str, Any]:
    history, start = run.history, moments.set_index("moment").reindex(["start"]).iloc[0]
    finals = ("index", "threat", "margin", "time_to_critical_h")
    return {f"final_{name}": getattr(history, name)[-1] for name in finals} | {
        "trigger_min": triggers["from minute"].min(),
        "margin_gone_min": history.first(history.margin <= 0),
        "time_to_critical_h": start["paper's hours left"],
        "hours_left": start["true hours left"],
        "final_hours_left": run.now.hours_left(),
        "top_driver": next(iter(drivers.subsystem[drivers.share > 0]), None),
        "best_repair": next(iter(best), None),
        "forecast_index": trend.given.mean[-1] if trend.given else None,
        "trigger_probability": None if bands.empty else bands.trigger_probability.iloc[-1],
        "hours_to_threshold": start["hours to the threshold"],
        "final_critical_probability": history.critical_probability[-1],
        "still_failed": [name for name, state in run.conditions.items() if state.is_failed],
        "barriers_still_lost": [name for name, state in run.conditions.items() if state.is_lost],
    }


def _state_now(run: Run, has_events: bool) -> str:
    """The verdict and what is still failed, with the worse news first."""
    history, limit = run.history, run.policy.threshold
    when = f"now, at minute {_minute(run.minute)}"
    index = f"its risk index is {_level(history.index[-1], 3, limit)} against a limit of {limit:g}"
    if history.over_threshold[-1]:
        verdict = f"The ship is over its risk limit {when}: {index}."
    elif history.margin[-1] <= 0:
        verdict = f"The ship has no safety margin {when}: {index}, but recent risk uses up the rest."
    elif history.triggered[-1]:
        verdict = (
            f"The ship needs action {when}: {index}, and its safety margin is shrinking too fast to "
            "leave time to react."
        )
    elif 60 * run.now.hours_left() < run.policy.reaction_min:
        verdict = (
            f"The ship needs action {when}, though the trigger is not firing: {index}, but its "
            "safety margin will go in less than the time needed to react."
        )
    else:
        verdict = f"The ship is within its risk limit {when}: {index}."
    if history.margin[-1] > 0 and (history.margin <= 0).any():
        verdict += " Earlier in the run it had no safety margin."
    faults = " ".join(_faults(run.conditions))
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
        failed = some(name for name, state in conditions.items() if state.is_failed)
        lost = some(name for name, state in conditions.items() if state.is_lost)
        return [f"Still failed: {failed or 'none'}.", f"Barriers still lost: {lost or 'none'}."]
    return [_fault(names, len(conditions), *times) for times, names in alike.items()]


def _fault(names: list[str], subsystems: int, failed_at: float | None, lost_at: float | None) -> str:
    who = _joined(names)
    if 1 < len(names) == subsystems:
        who = f"All {subsystems} subsystems ({some(names)})"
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


def _margin_now(now: Outlook) -> str:
    size = _level(now.margin) if now.margin > 0 else "gone"
    opening = f"The safety margin, which is what the limit leaves after present and recent risk, is {size}."
    if now.margin <= 0 and now.hours_to_recover == math.inf:
        return f"{opening} It will not return unless something is done."
    return f"{opening} If nothing more happens, it {_future(now)}."


def _drivers(table: pd.DataFrame, conditions: dict[str, Condition]) -> list[str]:
    if not (table.share > 0).any():
        return []
    top = table.iloc[0]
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


def _advice(run: Run, best: list[str]) -> str:
    """What to do first. `best` holds the repair that helps most, then any that tie with it."""
    if not best:
        return (
            "No repair is advised: leaving aside what is already repaired, none of those considered "
            "would buy any time."
        )
    name, *equals = best
    if run.conditions[name].is_failed:
        action = f"Repair {name} first."
    elif run.conditions[name].is_lost:
        action = f"Repair {name} first, to restore its safety barrier."
    elif run.conditions[name].reads_worse:
        action = f"An overhaul of {name}, which works but reads worse than at the start, would help most."
    else:
        action = f"An overhaul of {name}, which works but is worn, would help most."
    if equals:
        action += f" The same work on {_joined(equals, 'or')} would do as well."
    return f"{action} {_outcome(run, run.after_repair(name))}"


def _outcome(run: Run, after: Outlook) -> str:
    index = f"The risk index is then {_level(after.index, 3, run.policy.threshold)}"
    if after.index > run.policy.threshold:
        return f"{index}, still over the limit."
    return f"{index}, and the margin {_future(after)}."


def _future(outlook: Outlook) -> str:
    if outlook.margin > 0:
        return "never runs out" if outlook.hours_left == math.inf else f"lasts {_span(outlook.hours_left)}"
    if outlook.hours_to_recover == math.inf:
        return "stays gone, since past risk does not fade enough against the risk that is left and its wear"
    return f"returns after {_span(outlook.hours_to_recover)}, as past risk fades"


def _past(run: Run, triggers: pd.DataFrame, gone_at: float) -> str:
    if triggers.empty:
        return f"The trigger for action did not fire in these {_minute(run.minute)} min."
    first = triggers.sort_values("from minute").iloc[0]
    line = (
        f"The trigger for action first fired at minute {_minute(first['from minute'])}: "
        f"{_REASONS[first.reason]}."
    )
    if gone_at > first["from minute"]:
        line += f" The margin ran out at minute {_minute(gone_at)}."
    if 0 < gone_at < first["from minute"] + run.policy.reaction_min:
        line += f" The warning was shorter than the {run.policy.reaction_min:g} min needed to react."
    return line


def _clocks(results: dict[str, Any]) -> list[str]:
    """The two clocks, as they stood at the start."""
    margin, index = results["hours_left"], results["hours_to_threshold"]
    if math.isnan(margin):
        return []
    if margin == 0:
        return ["The margin was already gone at the start."]
    if margin == math.inf:
        return ["From the start, wear alone would never have used up the margin."]
    line = f"From the start, wear alone would have used up the margin in {_span(margin)}."
    if index == math.inf:
        line += " The risk index itself would never have reached the limit."
    else:
        line += f" The risk index itself would have reached the limit in {_span(index)}."
    if results["time_to_critical_h"] < math.inf:
        line += (
            f' The source paper\'s "time to critical" was then {_span(results["time_to_critical_h"])}: the '
            "margin divided by the index's rate of rise, which ignores that past risk keeps gathering."
        )
    return [line]


def _forecast(trend: Trend) -> str:
    tried = trend.tried
    if tried is None:
        return (
            f"No forecast is given: the run is too short to test one of {trend.ahead_min:g} min. "
            "Lower forecast_min, or run longer."
        )
    if not trend.given:
        return (
            f"No forecast is given: tried on the last {figures(tried.held_back_min)} min, which were held "
            'back from it, it did not clearly beat assuming "no change".'
        )
    return (
        f"If the trend goes on, the risk index in {trend.ahead_min:g} min is forecast at "
        f"{_level(tried.mean[-1])} (90 % interval {_level(tried.low[-1])} to "
        f"{_level(tried.high[-1])}). The forecast cannot foresee a failure."
    )


def _forecast_doubts(trend: Trend) -> list[str]:
    if not (ahead := trend.given):
        return []
    doubts = []
    if trend.beats("the paper's straight line", "smoothed series"):
        doubts.append(
            "Tried on the last part of the run, a plain straight line did better than this "
            "forecast. Do not rely on it."
        )
    if ahead.covered < 0.8:
        doubts.append(
            f"The forecast's interval is too narrow: it held {percent(ahead.covered)} of the "
            "held-back data. It knows only the series' own noise."
        )
    return doubts


def _criticality(run: Run) -> str:
    chance = run.history.critical_probability[-1]
    score = f"the paper's score for the chance of a critical situation, now {_level(chance)}"
    if run.policy.local_risk == "step3":
        return (
            "In this run, criticality scales each subsystem's risk, and so every figure "
            f"above. It also sets {score}."
        )
    return (
        f"The subsystems' criticality changes none of the findings above. It sets only {score}. "
        "To make a subsystem count for more, raise its weight."
    )


def _ranges(bands: pd.DataFrame) -> str:
    score = "The risk index is a score, not the chance of an accident, and its limit is untested at sea."
    if bands.empty:
        return f"{score} Every input is one number, so no uncertainty is shown. Write ranges to see it."
    last = bands.iloc[-1]
    return (
        f"{score} These figures take the middle of each input's range. In "
        f"{last.trigger_probability * last.draws:,.0f} of {last.draws:,.0f} draws from the ranges "
        "the trigger for "
        f"action has fired by minute {_minute(last.minute)}. Of all the draws, 90 % then have a margin from "
        f"{_level(last.margin_low)} to {_level(last.margin_high)}."
    )


def _late(events: pd.DataFrame, now: float) -> list[str]:
    if not (late := (events.minute > now).sum()):
        return []
    return [
        f"{_reading.file_of(events)} goes on past the end of the run. Not applied: "
        f"{counted(late, 'row')}, up to "
        f"minute {_minute(events.minute.max())}. The findings describe minute {_minute(now)}; raise "
        "duration_min "
        "to include the rest."
    ]


def _unusual(run: Run) -> list[str]:
    given, outside = vars(run.ship) | vars(run.policy), []
    for name, tried in inputs("barrier_degradation", "table_1").iterrows():
        if np.any((given[name] < tried.low - 1e-9) | (given[name] > tried.high + 1e-9)):
            outside.append(_IN_WORDS.get(name, name))
    if not outside:
        return []
    return [
        f"Outside the ranges that the source paper tried: {', '.join(outside)}. "
        "The equations still hold, but the paper's risk limit was not chosen for such values."
    ]


def _cleared_by_readings(conditions: dict[str, Condition]) -> list[str]:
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


def _level(value: float, digits: int = 2, limit: float = math.nan) -> str:
    """A few figures, and more only where the value would pass for `limit`."""
    if 0 < abs(value) < _FLOOR:
        return f"under {figures(_FLOOR)} (which this model cannot tell from zero)"
    while digits < 6 and figures(value, digits) == figures(limit, digits):
        digits += 1
    return figures(value, digits)


def _span(hours: float) -> str:
    if hours < 1 / 60:
        return "under a minute"
    if hours > _YEAR_H:
        return "over a year"
    return f"{figures(60 * hours, 2)} min" if hours < 1 else f"{figures(hours)} h"


def _joined(names: list[str], word: str = "and") -> str:
    if len(names) == 1 or len(names) > 8:
        return some(names)
    return f"{', '.join(names[:-1])} {word} {names[-1]}"
