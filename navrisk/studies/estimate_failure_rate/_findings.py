"""What failure records show, in words for someone who has not seen the notebook."""

from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent
from navrisk.studies.estimate_failure_rate._spells import Doubts

_LEAST_CHANCE = 0.001  # the trend test's normal approximation says nothing of smaller ones
_FEW_FAILURES = 10
_MACHINES = {"engine": "a main engine", "generator": "a generator", "steering": "a steering gear"}


def main_figure(failures: int, running: float, rate: float, unit: str, greatest_age: float | None) -> str:
    text = f"{counted(failures, 'failure')} in {figures(running)} {unit}, {figures(rate, 2)} per {unit[:-1]}"
    return f"{text}, at ages up to {figures(greatest_age)}" if greatest_age else text


def headline(results: dict[str, Any], rising: bool | None) -> str:
    unit = results["life_unit"]
    if not results["failures"]:
        return (
            f"With no failure, the rate has only a bound: under {_rate(results['failure_rate_high'], unit)}."
        )
    rate, tenable = _rate(results["failure_rate"], unit), results["constant_rate_tenable"]
    if tenable is None:
        return f"The failure rate is about {rate}, but these records cannot show whether it is constant."
    if tenable and _has_a_pattern(results):
        return f"The failure rate is about {rate}, with no trend, but failures do not come at random."
    if tenable:
        return f"The failure rate is about {rate}, and these records do not contradict a constant rate."
    verdict = (
        "is not" if results["failures"] >= _FEW_FAILURES else "seems, from these few failures, not to be"
    )
    change = "rises" if rising else "falls"
    return f"The failure rate {verdict} constant: it {change} with age, and has averaged {rate}."


def _has_a_pattern(results: dict[str, Any]) -> bool:
    """Whether the times between a repaired machine's failures are unlike those of a constant rate."""
    differs = results["weibull_shape_low"] > 1 or results["weibull_shape_high"] < 1
    return differs and results["failures"] >= _FEW_FAILURES


def basis(results: dict[str, Any], confidence: float) -> str:
    return (
        f"That rests on {counted(results['failures'], 'failure')} in {figures(results['running'])} "
        f"{_unit(results['life_unit'])}. With {100 * confidence:g} % confidence, the average is "
        f"{figures(results['failure_rate_low'], 2)} to {figures(results['failure_rate_high'], 2)} "
        f"per {results['life_unit'][:-1]}."
    )


def evidence(results: dict[str, Any], confidence: float) -> str:
    if results["kind"] == "totals":
        return "The file gives no times of failure, so wear cannot be tested."
    if results["constant_rate_tenable"] is None:
        return "The failure times are too few or too alike to test for wear."
    if np.isnan(results["trend_p_value"]):
        low, high = figures(results["weibull_shape_low"]), figures(results["weibull_shape_high"])
        text = f"The Weibull shape is {low} to {high}, where 1 is a constant rate."
    else:
        p_value = results["trend_p_value"]
        chance = percent(p_value, limit=1 - confidence) if p_value >= _LEAST_CHANCE else "under 0.1 %"
        text = f"Chance alone gives as strong a trend, up or down, in {chance} of such records."
    return f"{text} Few failures can hide a change." if results["constant_rate_tenable"] else text


def beside_paper(published: float, side: int, machine: str) -> str:
    """`side` is 1 if the whole interval lies above the published rate, -1 if below, and otherwise 0."""
    ours = {1: "show a higher rate", 0: "could agree", -1: "show a lower rate"}[side]
    return (
        f"For {_MACHINES[machine]}, Gucma and others (2021) assume {figures(published, 2)} per hour; "
        f"these records {ours}."
    )


def next_step(results: dict[str, Any], rising: bool | None, machine: str) -> str:
    if results["constant_rate_tenable"] is False:
        advice = "what is wearing, and consider earlier overhaul" if rising else "faulty parts or fitting"
        return f"Look for {advice}. Do not carry this rate into a risk assessment as if it were constant."
    if results["life_unit"] != "hours":
        return f"This rate is per {results['life_unit'][:-1]}, so it does not fit the model of fairway risk."
    advice, value = "use the bound", results["failure_rate_high"]
    if results["failures"]:
        advice, value = "try both this rate and its upper limit", results["failure_rate_per_h"]
    if results["constant_rate_tenable"] is None:
        advice += ", and state that a constant rate is assumed"
    return f"In a risk assessment, {advice}. For assess_fairway, give -p {machine}_rate_per_h {value:.3g}"


def warnings(
    results: dict[str, Any], doubts: Doubts, worst: pd.DataFrame, fitted_failures: float
) -> list[str]:
    lines = []
    if doubts.unended:
        lines.append(
            f"{counted(doubts.unended, 'record')} with no end row had to stop at the last failure. Running "
            "time after it would lower the rate: add a row with each machine's meter today and the event end."
        )
    if 0 < fitted_failures < _FEW_FAILURES:
        lines.append(
            "With under 10 failures the Weibull shape, a measure of wear, tends to come out too high, "
            "and its interval too narrow."
        )
    if results["constant_rate_tenable"] is False:
        text = "A constant rate is untenable: the average describes the past, not the machine today."
        if np.isfinite(latest := results["rate_at_end"]):
            rate = _rate(latest, results["life_unit"])
            text += f" At the greatest age on record, a fitted trend gives roughly {rate}."
        lines.append(text)
    if results["constant_rate_tenable"] and _has_a_pattern(results):
        lines.append(
            "Failures come at more even intervals than chance gives, as with wear between repairs. The rate "
            "is then higher late in each interval."
            if results["weibull_shape"] > 1
            else "Failures come in clusters, as after poor repairs, so the rate's interval is too narrow."
        )
    for row in worst[worst.stands_out].itertuples():
        lines.append(
            f"{row.unit} had {percent(row.share_of_failures)} of the failures in "
            f"{percent(row.share_of_time)} of the running time, which is more than chance explains. "
            f"The common rate does not hold for it: its own rate is {figures(row.rate, 2)} "
            f"per {results['life_unit'][:-1]}."
        )
    return lines


def notes(doubts: Doubts) -> list[str]:
    tied = f"{counted(doubts.tied, 'failure')} tied with the one before or at time 0"
    return [f"The rate counts {tied}; the Weibull fit cannot."] if doubts.tied else []


def _unit(life_unit: str) -> str:
    return "running hours" if life_unit == "hours" else life_unit


def _rate(rate: float, unit: str) -> str:
    one_in = f"{figures(1 / rate, 2)} {'h' if unit == 'hours' else unit}"
    return f"{figures(rate, 2)} per {_unit(unit)[:-1]}, or one failure in {one_in}"
