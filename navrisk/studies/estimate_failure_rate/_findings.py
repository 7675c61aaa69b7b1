"""What failure records show, in words for someone who has not seen the notebook."""

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._wording import counted, figures, percent
from navrisk.models.trend import Watched
from navrisk.papers import inputs
from navrisk.studies import Findings
from navrisk.studies.estimate_failure_rate._kinds import ENDS
from navrisk.studies.estimate_failure_rate._spells import Weibull, kind_of, machines_of, totals_by_unit

_LEAST_CHANCE = 0.001  # the trend test's normal approximation says nothing of smaller ones
_FEW_FAILURES = 10
_MACHINES = {"engine": "a main engine", "generator": "a generator", "steering": "a steering gear"}


def findings(
    records: pd.DataFrame,
    spells: pd.DataFrame,
    rate: pd.DataFrame,
    weibull: Weibull,
    constancy: pd.DataFrame,
    *,
    machine: str = "engine",
) -> Findings:
    """The answer, warnings and results, from the steps' tables. `machine` names the paper's rate to
    compare.
    """
    kind, [found], [test] = kind_of(spells), rate.to_dict("records"), constancy.to_dict("records")
    answer = [
        _headline(found, test),
        _basis(found),
        *_driver(spells, found["confidence"]),
        _evidence(kind, weibull, test, found["confidence"]),
        _beside_paper(found, machine),
        _next_step(kind, found, test, machine),
    ]
    result = Findings(answer, results=_results(kind, found, weibull, test))
    if kind == "cumulative":
        result.warnings += _doubts_of_histories(records, machines_of(spells))
    if weibull.fit and weibull.sample.events < _FEW_FAILURES:
        result.warnings.append(
            "With under 10 failures the Weibull shape, a measure of wear, tends to come out too high, "
            "and its interval too narrow."
        )
    if test["constant_rate_tenable"] is False:
        result.warnings.append(
            "A constant rate is untenable. The rate and its interval describe the past on average, "
            "not the machine today."
        )
    instant = int(spells["count"][spells.failed & (spells.from_h == spells.to_h)].sum())
    if instant and kind != "totals":
        result.notes.append(
            f"The rate counts {counted(instant, 'failure')} tied with the one before or at time 0; "
            "the Weibull fit cannot."
        )
    return result


def _headline(rate: dict, test: dict) -> str:
    if not rate["failures"]:
        return (
            "With no failure on record, the rate has only a bound: under "
            f"{figures(rate['high'], 2)} per running "
            f"hour, or less than one failure in {figures(1 / rate['high'], 2)} h."
        )
    value = (
        f"{figures(rate['rate_per_h'], 2)} per running hour, or one failure in "
        f"{figures(1 / rate['rate_per_h'], 2)} h"
    )
    if test["constant_rate_tenable"] is None:
        return f"The failure rate is about {value}, but these records cannot show whether it is constant."
    if test["constant_rate_tenable"]:
        return f"The failure rate is about {value}, and these records do not contradict a constant rate."
    change = "rises with running time, as in wear-out" if test["rising"] else "falls with running time"
    verdict = "is not" if rate["failures"] >= _FEW_FAILURES else "seems, from these few failures, not to be"
    return f"The failure rate {verdict} constant: it {change}, and has averaged {value}."


def _basis(rate: dict) -> str:
    hours, level = f"{figures(rate['running_h'])} running hours", f"{100 * rate['confidence']:g} %"
    if not rate["failures"]:
        return (
            f"That is the upper end of a {level} confidence interval from {hours}, if the rate is constant."
        )
    return (
        f"That rests on {counted(rate['failures'], 'failure')} in {hours}. With {level} confidence, "
        "the average "
        f"lies between {figures(rate['low'], 2)} and {figures(rate['high'], 2)} per hour: one failure in "
        f"{figures(1 / rate['high'], 2)} to {figures(1 / rate['low'], 2)} h."
    )


def _driver(spells: pd.DataFrame, confidence: float) -> list[str]:
    """The named machine whose failures most exceed its share of the running time."""
    units = totals_by_unit(spells)
    if len(units) < 2 or units.failures.max() < 2 or "" in units.index:
        return []
    shares = units / units.sum()
    excess = shares.failures - shares.running_h
    worst = excess.idxmax()
    if excess[worst] < 0.05 or units.failures[worst] < 2:
        return []
    text = (
        f"{worst} had {percent(shares.failures[worst])} of the failures in "
        f"{percent(shares.running_h[worst])} of the running time."
    )
    # Any of the machines might have been the worst, so the chance is counted once for each.
    as_many = stats.binom.sf(units.failures[worst] - 1, int(units.failures.sum()), shares.running_h[worst])
    if len(units) * as_many >= 1 - confidence or not units.running_h[worst]:
        return [f"{text} That could be chance; the rate takes all the machines as alike."]
    own = figures(units.failures[worst] / units.running_h[worst], 2)
    return [
        f"{text} That is more than chance explains, so the common rate and its interval do not hold for "
        f"it. Its own rate is {own} per hour."
    ]


def _evidence(kind: str, weibull: Weibull, test: dict, confidence: float) -> str:
    if kind == "totals":
        return "The file says how many failures there were but not when, so wear cannot be tested."
    if test["constant_rate_tenable"] is None:
        if kind == "lifetimes" and weibull.sample.events >= 3:
            return f"Wear cannot be tested, since {weibull.obstacle.replace('complete', 'failure')}."
        return "There are too few different failure times to test whether the rate is constant."
    if kind == "lifetimes" and weibull.fit:
        text = (
            f"The lifetimes have a Weibull shape of {figures(weibull.fit.shape)} "
            f"({figures(weibull.shape_low)} to "
            f"{figures(weibull.shape_high)}, with {100 * confidence:g} % confidence). A shape of 1 "
            "is a constant "
            "rate; above 1 is wear-out, and below 1 is early failure."
        )
    else:
        chance = percent(test["trend_p_value"], limit=1 - confidence)
        if test["trend_p_value"] < _LEAST_CHANCE:
            chance = f"under {percent(_LEAST_CHANCE)}"
        text = (
            f"The failures lean {'late' if test['rising'] else 'early'} in the record. A constant "
            "rate would lean "
            f"as far, either way, in {chance} of such records; under {100 * (1 - confidence):.3g} % "
            "counts as a trend."
        )
    if test["constant_rate_tenable"]:
        text += " No change shows, but that is no proof: few failures can hide one."
    if np.isfinite(latest := test["rate_at_end_per_h"]):
        text += (
            f" A fitted trend puts the rate at the greatest age on record near {figures(latest, 2)} "
            "per hour, or "
            f"one failure in {figures(1 / latest, 2)} h: a rough figure, with no interval."
        )
    return text


def _beside_paper(rate: dict, machine: str) -> str:
    paper = inputs("fairway_risk", "table_1").rate_per_h[machine]
    comparison = "These records cannot tell their average from that."
    if paper < rate["low"]:
        comparison = (
            f"These records average {figures(rate['rate_per_h'] / paper, 2)} times that, and their "
            "interval excludes it."
        )
    elif paper > rate["high"]:
        comparison = "These records average less than that, and their interval excludes it."
    return (
        f"For {_MACHINES[machine]}, a published model of fairway risk (Gucma and others, 2021) assumes "
        f"{figures(paper, 2)} failures per hour. {comparison}"
    )


def _next_step(kind: str, rate: dict, test: dict, machine: str) -> str:
    if test["constant_rate_tenable"] is False:
        advice = "Look for the cause of the early failures, such as faulty parts or fitting."
        if test["rising"]:
            advice = "Look for what is wearing, and consider earlier overhaul or replacement."
        return f"{advice} Do not carry this rate into a risk assessment as if it were constant."
    text, value = "Use the bound in a risk assessment until there are more records.", rate["high"]
    if rate["failures"]:
        text = "In a risk assessment, try both this rate and the upper end of its interval."
        value = rate["rate_per_h"]
    if test["constant_rate_tenable"] is None:
        text += " State that a constant rate is assumed."
    if kind == "totals":
        text += " From now on, record the running hours at each failure."
    return f"{text} For navrisk's fairway study, run assess_fairway with -p {machine}_rate_per_h {value:.3g}"


def _results(kind: str, rate: dict, weibull: Weibull, test: dict) -> dict:
    return {
        "kind": kind,
        "failures": rate["failures"],
        "running_h": rate["running_h"],
        "failure_rate_per_h": rate["rate_per_h"],
        "failure_rate_low": rate["low"],
        "failure_rate_high": rate["high"],
        "weibull_scale": weibull.fit.scale if weibull.fit else np.nan,
        "weibull_shape": weibull.fit.shape if weibull.fit else np.nan,
        "weibull_shape_low": weibull.shape_low,
        "weibull_shape_high": weibull.shape_high,
    } | {name: value for name, value in test.items() if name != "rising"}


def _doubts_of_histories(rows: pd.DataFrame, machines: list[Watched]) -> list[str]:
    doubts = []
    if unended := sum(machine.end is None for machine in machines):
        doubts.append(
            f"{counted(unended, 'record')} with no end row had to stop at the last failure. Running time "
            "after it would lower the rate: add a row with each machine's hours today and the event end."
        )
    late = [m for m in machines if not m.start and len(m.failures) > 1 and _begins_late(m)]
    if late and "start" not in set(rows.event):
        doubts.append(
            f"Running time was counted from 0, but the first failure is at {late[0].failures[0]:,.0f} h. "
            "If the log began later, give that age in a column entry, or in a row with the event start."
        )
    failures = rows[~rows.event.isin(["start", *ENDS])]
    steps = failures.groupby("unit").time.diff()
    rises, falls = (steps > 0).groupby(failures.unit).any(), (steps < 0).groupby(failures.unit).any()
    if (rises & falls).any():
        first = failures.index[(steps < 0) & failures.unit.map(rises)][0]
        doubts.append(
            f"One machine's running total goes up and down, first at row {first}. If the rows are of several "
            "machines, name the unit in columns. If they are times between failures, set kind to lifetimes."
        )
    return doubts


def _begins_late(machine: Watched) -> bool:
    """Whether the wait for the first failure is far longer than those after it."""
    later_gap = (machine.last - machine.failures[0]) / (len(machine.failures) - 1)
    return bool(machine.failures[0] > 5 * later_gap > 0)
