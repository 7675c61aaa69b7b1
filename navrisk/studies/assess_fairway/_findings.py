"""What the assessment of a fairway shows, in words for someone who has not seen the notebook."""

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.models import mtec
from navrisk.models.assessment import CAUSES, Setting
from navrisk.studies import Findings, _reading
from navrisk.studies.assess_fairway._pairs import paper_rates, untested
from navrisk.studies.assess_fairway._results import FLOOR_PER_YEAR, Outcome, Shift

_LONGEST_NAME = 32  # letters, in the answer
_CAUSES = {
    "weather": "bad weather",
    "rudder": "a jammed rudder",
    "engine": "engine failure",
    "blackout": "blackouts",
}
_RESTS_ON = {
    "weather": "how often it blows hard there, and how far ships stray",
    "rudder": "the steering gear's failure rate and the cross wind there",
    "engine": "the engine's failure rate and its consequences there",
    "blackout": "the generators' failure rate and its consequences there",
}


def word(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> Findings:
    warnings = _shifts(found, setting) + _gaps(pairs, setting) + _doubts(found, pairs, setting)
    verdicts = ["worst_section", "largest_ship_m"]
    worded = Findings(_answer(found), warnings, found.results, _notes(setting), verdicts)
    return worded._unless_asked(_reading.questions_of(pairs))


def _how_often(per_year: float) -> str:
    if per_year < FLOOR_PER_YEAR:
        return f"at a rate under {figures(FLOOR_PER_YEAR)} a year"
    if per_year > 0.5:
        return f"about {figures(per_year, 2)} times a year"
    return f"about once in {figures(1 / per_year, 2)} years"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def _answer(found: Outcome) -> list[str]:
    total, wind = found.results["total_per_year"], found.any_wind
    verdict = f"Expect an accident {_how_often(total)}, chiefly from {_CAUSES[found.cause]}."
    where = f"{_where(found)} {_best_change(found.best)}"
    trust, check = "These are orders of magnitude", _RESTS_ON[found.to_check]
    if total < FLOOR_PER_YEAR:
        verdict = f"Accidents come {_how_often(total)}, which this model cannot tell from zero."
        where = "No section or change can be singled out."
        trust, check = "That is no proof of safety", "the room and the ships' tracks against measurements"
    if wind:
        verdict += f" If machinery failures count in any wind: {_how_often(wind.total)}."
    missing = [cause for cause in CAUSES if np.isnan(found.results[f"{cause}_per_year"])]
    trust += (
        f", leaving out {', '.join([*(_CAUSES[cause] for cause in missing), 'collisions'])} and human error."
    )
    if wind and (wind.section or wind.alternative) and total >= FLOOR_PER_YEAR:
        where += " In any wind, the ranking differs."
    if found.band:
        trust += f" With uncertain stopping distances: {_how_often(found.band.total)}."
        if found.band.section or found.band.alternative:
            trust += " The ranking then differs."
    return [verdict, where, trust, f"Next, check {check}."]


def _where(found: Outcome) -> str:
    if found.shares.empty:
        return ""
    worst, *close = (f"{_short(name)} ({percent(min(share, 1))})" for name, share in found.shares.items())
    if found.costliest:
        return f"Accidents are likeliest in {worst}, but cost most in {_short(found.costliest)}."
    if close:
        return f"The riskiest sections are {some([worst, *close], 2)}."
    return f"The riskiest section is {worst}."


def _best_change(best: pd.Series | None) -> str:
    if best is None:
        return "No change tried lowers the risk by 1 %."
    cut = "over 99 %" if best.share_of_today < 0.01 else percent(1 - best.share_of_today)
    return f"The best change tried, '{best.name}', removes {cut}."


def _then(shift: Shift) -> str:
    parts = {
        f"{shift.section} has the most accidents": shift.section,
        f"the largest cause is {_CAUSES.get(shift.cause)}": shift.cause,
        f"the best change is '{shift.alternative}'": shift.alternative,
        f"ships counted as anchoring safely in {some(shift.overrun_in, 4)} may strike": shift.overrun_in,
    }
    return "; ".join([f"accidents come {_how_often(shift.total)}", *(text for text in parts if parts[text])])


def _shifts(found: Outcome, setting: Setting) -> list[str]:
    lines = []
    if min(setting.crosswind, setting.sternwind) < 1:
        lines.append(
            "Failures of machinery count only in the strongest allowed wind, so the total may be too low."
        )
    if found.any_wind:
        lines[0] += f" In any wind, {_then(found.any_wind)}."
    if found.band:
        lines.append(
            "We take a jammed ship to stop within a few metres of a known distance, but our simulation "
            f"suggests a doubt of 50 m or more. With that doubt, {_then(found.band)}."
        )
    return lines


def _in(pairs: pd.DataFrame, chosen: pd.Series, column: str = "section") -> str:
    return some(pairs[column][chosen].unique(), 4)


def _gaps(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    """What the inputs leave out."""
    lines = [
        f"Not assessed, and so in no total: {_CAUSES[cause]} in {where}. Give {cause}_exceedance."
        for cause in ("engine", "blackout")
        if (where := _in(pairs, pairs[cause].isna()))
    ]
    if np.isnan(setting.severe_per_year):
        lines.append("Bad weather is left out of every total. To count it, set severe_weather_per_year.")
    if setting.crosswind == 1:
        lines.append(
            "With crosswind_probability at 1, jams and blackouts are upper bounds. Set the local value."
        )
    if setting.sternwind == 1 and pairs.engine.notna().any():
        lines.append(
            "With sternwind_probability at 1, engine failures are an upper bound. Set the local value."
        )
    if pairs.accident_cost.notna().any() and (where := _in(pairs, pairs.accident_cost.isna())):
        lines.append(f"Accidents have no yearly cost here, since the cost of one is not given for {where}.")
    if pairs.blocking_cost.notna().any() and (where := _in(pairs, pairs.blocking_cost.isna())):
        lines.append(f"The cost of blocking leaves out {where}, where it is not given.")
    through = pairs[pairs.everywhere]
    if (absent := pairs.section.nunique() * through.ship.nunique() - len(through)) > 0:
        lines.append(
            f"Not every ship is taken through every section: the totals omit {counted(absent, 'pair')}."
        )
    return lines


def _doubts(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> list[str]:
    """Where the model is weak, or a ship has too little room."""
    outside, longest = untested(pairs), found.results["largest_ship_m"]
    designed, weather = pairs.width_from == "MTEC", pairs.weather.notna()
    lines = []
    if ships := _in(pairs, pairs.ship_length_m > longest, "ship"):
        lines.append(
            f"With a jammed rudder, the limit for stopping at anchor in the tightest section is a length of "
            f"{int(longest)} m, with no margin. Over it: {ships}."
        )
    if ships := _in(pairs, outside.ship, "ship"):
        lines.append(f"Outside the lengths, sizes or hull forms that the paper tested: {ships}.")
    if where := _in(pairs, outside.speed):
        lines.append(
            f"The speed in {where} is not the 8 knots at which the paper tested jams. A slower passage shows "
            "more accidents mainly because it lasts longer: that is no advice to go faster."
        )
    if where := _in(pairs, outside.bend):
        lines.append(f"The bend in {where} is too tight for the paper's formula.")
    if setting.bend_form == "paper" and pairs.radius_m.notna().any():
        lines.append(
            "Inside a bend, the paper's formula understates the room needed. Compare with bend_form arc."
        )
    if where := _in(pairs, weather & (pairs.width_from == "ship's offset")):
        lines.append(f"Tracks in {where} are from all weathers, so accidents in bad weather may be too few.")
    if designed.any() and (where := _in(pairs, weather & ~designed)):
        lines.append(
            f"How far ships stray is measured in {where}, but elsewhere taken from a design rule, which can "
            "give far fewer accidents. Do not compare sections by bad weather."
        )
    for knots in pairs.speed_kn[designed].unique():
        beyond = mtec.additions(setting.additions, knots, setting.conditions)[1]
        lines += [f"Outside the design rule (MTEC) for a ship's lane: {text}." for text in beyond]
    return list(dict.fromkeys(lines))


def _notes(s: Setting) -> list[str]:
    notes = [f"Chance of the strongest allowed wind: {s.crosswind:g} across, {s.sternwind:g} from astern."]
    if not np.isnan(s.severe_per_year):
        notes.append(f"Spells of severe weather a year: {s.severe_per_year:g}.")
    rates = {
        "steering gear": s.steering_rate,
        "main engine": s.engine_rate,
        "one generator": s.generator_rate,
    }
    for (machine, rate), printed in zip(rates.items(), paper_rates(), strict=True):
        whose = "the paper's" if rate == printed else "as given"
        notes.append(f"Failures an hour of {machine}: {figures(rate)} ({whose}).")
    return notes
