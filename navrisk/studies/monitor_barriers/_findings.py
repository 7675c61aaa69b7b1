"""The findings of monitor_barriers, in words."""

import math
from typing import Any

import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.studies import Findings, _reading
from navrisk.studies.monitor_barriers._results import best_repairs, results_of, untried_inputs
from navrisk.studies.monitor_barriers._run import Outlook, Run, Trend

_FLOOR = 1e-9
_CLEARLY_LOWER = 0.9
_YEAR_H = 8760
_MOST_WORDS_OF_NAMES = 7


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
    best = best_repairs(run, repairs)
    results = results_of(run, triggers, moments, drivers, best, trend, bands)
    urgent = [name for name in repairs.repair if name in run.critical_failures]
    warnings = _input_doubts(run, events) + _action_doubts(run, results) + _forecast_doubts(run, trend)
    if len(bands) and bands.draws.iloc[0] < draws:
        warnings.append(f"This run is large, so the bands use {bands.draws.iloc[0]} draws, not {draws}.")
    if urgent and best and urgent[0] not in best:
        warnings.append(f"The index alone would put {some(best, 3)} first for repair, not {urgent[0]}.")
    warnings += _worn_since_repair(run, best)
    opening = f"What-if model. {_opening(run, events, results)}"
    answer = [opening, _margin(run, results), _advice(run, urgent[:1] or best), _sureness(bands, run)]
    found = Findings(answer, warnings, results)
    found.verdicts = ["top_driver", "best_repair", "still_failed", "barriers_still_lost", "act_now"]
    return found._unless_asked([*getattr(run.ship, "questions", ()), *_reading.questions_of(events)])


def _opening(run: Run, events: pd.DataFrame, results: dict[str, Any]) -> str:
    history, limit = run.history, run.policy.threshold
    when = f"now, at minute {_minute(run.minute)}"
    index = f"risk index is {_level(history.index[-1], limit)} against a limit of {limit:g}"
    reason = _reason(run, results, has_events=not events.empty)
    if run.critical_failures:
        return (
            f"Act now, at minute {_minute(run.minute)}. {reason} By our own rule, a failure of high "
            f"criticality calls for action, whatever the index says. The {index}."
        )
    if history.over_threshold[-1]:
        return f"Act now. The ship is over its risk limit {when}: its {index}. {reason}"
    if history.margin[-1] <= 0:
        return (
            f"Act now. The ship has no safety margin {when}: its {index}, but recent risk uses up the rest. "
            f"{reason}"
        )
    if run.act_now:
        return (
            f"The ship needs action {when}: its {index}, but its margin is shrinking too fast to react. "
            f"{reason}"
        )
    if doubt := _why_no_all_clear(run, events):
        return f"There is no all-clear {when}, as {doubt}. {reason} The ship's {index}."
    return f"The ship is within its risk limit {when}: its {index}. {reason}"


def _why_no_all_clear(run: Run, events: pd.DataFrame) -> str:
    critical = [name for name, high in zip(run.ship.names, run.is_critical, strict=True) if high]
    if worse := [name for name in critical if run.conditions[name].reads_worse]:
        return f"{_named(worse)}, of high criticality, reads worse than at the start"
    if (events.minute > run.minute).any():
        return "later events are left out (raise duration_min)"
    if _is_out_of_order(events):
        return "the order of some events is in doubt"
    if run.faulty:
        return "a fault remains"
    if any(state.failure_cleared_at is not None for state in run.conditions.values()):
        return "a failure has no logged repair"
    if untried_inputs(run):
        return "some inputs lie outside the paper's ranges"
    return ""


def _is_out_of_order(events: pd.DataFrame) -> bool:
    """In a log that runs newest first, one subsystem's rows of one minute may stand either way round."""
    is_newest_first = events.minute.is_monotonic_decreasing and events.minute.nunique() > 1
    return is_newest_first and bool(events.duplicated(["minute", "subsystem"]).any())


def _margin(run: Run, results: dict[str, Any]) -> str:
    if run.critical_failures and not run.index_calls_for_action:
        return "The index is a mean, and can hide one failed system. Its margin is no time in hand."
    text = f"If nothing more happens, the safety margin {_future(run.after_repair())}."
    if not math.isnan(results["margin_gone_min"]):
        text += f" It first ran out at minute {_minute(results['margin_gone_min'])}."
    return text


def _reason(run: Run, results: dict[str, Any], has_events: bool) -> str:
    """The faults, or else what brings most risk."""
    faults = []
    if failed := results["still_failed"]:
        since = _minute(min(run.conditions[name].failed_at or 0 for name in failed))
        first = "the first " if len(failed) > 1 else ""
        faults.append(f"Still failed: {_named(failed)}, {first}since minute {since}.")
    if lost := results["barriers_still_lost"]:
        faults.append(f"Barriers still lost: {_named(lost)}.")
    if faults:
        return " ".join(faults)
    text = (
        "Nothing counts as failed now."
        if has_events
        else "No events were given, so nothing is taken as failed."
    )
    if results["top_driver"]:
        text += f" No subsystem brings more risk than {_named([results['top_driver']])}."
    return text


def _advice(run: Run, best: list[str]) -> str:
    if not best:
        return "No repair is advised: none of those considered would buy any time."
    work = "repair" if run.conditions[best[0]].is_faulty else "overhaul"
    which = _named(best) if len(best) == 1 else f"any one of {_named(best)}"
    return f"First {work} {which}. {_outcome(run, run.after_repair(best[0]))}"


def _sureness(bands: pd.DataFrame, run: Run) -> str:
    score = "The index is a score, untested at sea, not the chance of an accident."
    if run.critical_failures:
        return score
    if bands.empty:
        return f"{score} Write inputs as ranges to see its uncertainty."
    draws = bands.draws.iloc[-1]
    fired = round(draws * bands.trigger_probability.iloc[-1])
    return f"{score} Its trigger fired in {fired:,} of {draws:,} draws from the inputs' ranges."


def _input_doubts(run: Run, events: pd.DataFrame) -> list[str]:
    doubts = []
    if late := (events.minute > run.minute).sum():
        doubts.append(
            f"{_reading.file_of(events)} goes on past the end of the run. Not applied: "
            f"{counted(late, 'row')}, up to minute {_minute(events.minute.max())}; raise duration_min."
        )
    if _is_out_of_order(events):
        doubts.append(
            f"{_reading.file_of(events)} runs newest first, but rows of one minute were applied from the top "
            "down, so a failure may count as repaired. Put the rows oldest first."
        )
    if untried := untried_inputs(run):
        doubts.append(
            f"Outside the ranges that the source paper tried: {', '.join(untried)}. "
            "Its risk limit was not chosen for such values."
        )
    for name, state in run.conditions.items():
        for fault, minute in (("failure", state.failure_cleared_at), ("lost barrier", state.loss_cleared_at)):
            if minute is not None:
                doubts.append(
                    f"{name}: no repair of its {fault} is logged, but a reading at minute {_minute(minute)} "
                    "replaced it, so it counts as working. If it is not, remove its readings from then on."
                )
    return doubts


def _action_doubts(run: Run, results: dict[str, Any]) -> list[str]:
    doubts, reaction = [], run.policy.reaction_min
    if 0 < results["margin_gone_min"] < results["trigger_min"] + reaction:
        doubts.append(
            f"The trigger for action first fired at minute {_minute(results['trigger_min'])}, too late to "
            f"leave the {reaction:g} min needed to react before the safety margin ran out."
        )
    if len(run.faulty) > 1:
        doubts.append(
            f"One repair still leaves a fault. Suppose that all {len(run.faulty)} faulty subsystems are "
            f"repaired. {_outcome(run, run.after_repair(*run.faulty))}"
        )
    return doubts


def _worn_since_repair(run: Run, best: list[str]) -> list[str]:
    """What is repaired is not advised again, though in a long run its wear may come to matter most."""
    after = {name: run.after_repair(name).index for name, each in run.conditions.items() if each.is_repaired}
    otherwise = run.after_repair(*best[:1]).index
    if not after or min(after.values()) > _CLEARLY_LOWER * otherwise:
        return []
    name = min(after, key=after.__getitem__)
    return [
        f"{name} is left out of the advice, as already repaired, but has worn since. An overhaul would take "
        f"the index to {_level(after[name], run.policy.threshold)}, against {figures(otherwise)} otherwise."
    ]


def _forecast_doubts(run: Run, trend: Trend) -> list[str]:
    if not (ahead := trend.given):
        return []
    doubts = []
    if run.history.index[-1] <= run.policy.threshold < ahead.mean[-1]:
        doubts.append(
            f"If its trend goes on, the risk index passes the limit within {trend.ahead_min:g} min."
        )
    if trend.beats("the paper's straight line", "smoothed series"):
        doubts.append("Do not rely on the forecast: at the end of the run, a straight line did better.")
    if ahead.covered < 0.8:
        doubts.append(
            f"The forecast's 90 % interval is too narrow: it held {percent(ahead.covered)} of the test data."
        )
    return doubts


def _outcome(run: Run, after: Outlook) -> str:
    index = f"The index is then {_level(after.index, run.policy.threshold)}"
    if after.index > run.policy.threshold:
        return f"{index}, still over the limit."
    return f"{index}, and the margin {_future(after)}."


def _future(outlook: Outlook) -> str:
    if outlook.margin > 0:
        return "never runs out" if outlook.hours_left == math.inf else f"lasts {_span(outlook.hours_left)}"
    if outlook.hours_to_recover == math.inf:
        return "stays gone"
    return f"returns after {_span(outlook.hours_to_recover)}"


def _named(names: list[str]) -> str:
    """As many whole names as an answer has room for. The tables have them all."""
    for most in (3, 2, 1):
        if (text := some(names, most)).count(" ") < _MOST_WORDS_OF_NAMES:
            return text
    return f"{counted(len(names), 'subsystem')} (see the tables)"


def _minute(minute: float) -> str:
    return f"{minute:,.10g}"


def _level(value: float, limit: float) -> str:
    """Three figures, and more only where the value would pass for `limit`."""
    if 0 < value < _FLOOR:
        return f"under {figures(_FLOOR)}"
    digits = 3
    while digits < 6 and figures(value, digits) == figures(limit, digits):
        digits += 1
    return figures(value, digits)


def _span(hours: float) -> str:
    if hours < 1 / 60:
        return "under a minute"
    if hours > _YEAR_H:
        return "over a year"
    return f"{figures(60 * hours, 2)} min" if hours < 1 else f"{figures(hours)} h"
