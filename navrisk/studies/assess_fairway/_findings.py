"""What the assessment of a fairway shows, in words for someone who has not seen the notebook."""

import re
from dataclasses import asdict

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.models import mtec
from navrisk.models.assessment import Setting
from navrisk.studies import Findings, _reading
from navrisk.studies.assess_fairway._inputs import USUAL_CONDITIONS, USUAL_POSITION_ERROR_M, addition_table
from navrisk.studies.assess_fairway._pairs import paper_rates, untested
from navrisk.studies.assess_fairway._results import FLOOR_PER_YEAR, Outcome, Shift
from navrisk.studies.assess_fairway._simulated import DRAWS

_MOST_WORDS = 130
_MOST_DOUBTS = 10  # lines; the rest share the last one
_METHOD = "Gucma et al.'s 2021 method"  # as an answer first names it
_SLIGHT_BEND_M = 10_000  # of radius; our judgement
_LONGEST_NAME = 32  # letters, in the answer
_CAUSES = {
    "weather": "bad weather",
    "rudder": "a jammed rudder",
    "engine": "engine failure",
    "blackout": "blackouts",
}
_BY = {"rudder": " by the paper's method", "rudder_simulated": " as simulated"}
_RESTS_ON = {
    "weather": "how often it blows hard there, and how far ships stray",
    "rudder": "the steering gear's failure rate and the cross wind there",
    "engine": "the engine's failure rate and its consequences there",
    "blackout": "the generators' failure rate and its consequences there",
}


def word(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> Findings:
    warnings = _carried_doubts(pairs) + _shifts(found, setting) + _gaps(pairs, setting)
    warnings += _doubts(found, pairs, setting) + _unused(pairs, setting)
    verdicts = ["worst_section", "largest_ship_m"]
    worded = Findings(_answer(found, pairs, setting), warnings, found.results, _notes(setting), verdicts)
    return worded._unless_asked(_reading.questions_of(pairs))


def _how_often(per_year: float) -> str:
    if per_year < FLOOR_PER_YEAR:
        return f"at a rate under {figures(FLOOR_PER_YEAR)} a year"
    if per_year > 0.5:
        return f"about {figures(per_year, 2)} times a year"
    return f"about once in {figures(1 / per_year, 2)} years"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def _yearly(per_year: float) -> str:
    return f"under {figures(FLOOR_PER_YEAR)}" if per_year < FLOOR_PER_YEAR else figures(per_year, 2)


def _answer(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> list[str]:
    """The paper's figure leads only inside its range, and if nothing else contradicts it."""
    total, most = found.results["total_per_year"], found.results["rudder_at_most_per_year"]
    reasons, wind = _why_no_forecast(found, pairs, setting), _jams_in_any_wind(found, setting)
    weather = "bad weather, " if np.isnan(setting.severe_per_year) else ""
    trust = [f"These are orders of magnitude, leaving out {weather}collisions and human error."]
    # A total below what is not assessed, or below what the simulation can resolve, is no forecast either.
    if reasons or found.too_low or total < max(FLOOR_PER_YEAR, found.unassessed.sum(), most / DRAWS):
        verdict = [f"No forecast is possible: {', and '.join(reasons)}."] if reasons else []
        verdict += [_jams(found, pairs, setting), _by_the_paper(found)]
    else:
        verdict = [
            f"Expect an accident {_how_often(total)} by {_METHOD}, chiefly from {_CAUSES[found.cause]}."
        ]
        if found.any_wind:
            verdict.append(f"If machinery failures count in any wind: {_how_often(found.any_wind.total)}.")
        trust.append(_jams(found, pairs, setting))
    if len(found.unassessed):
        causes = " and ".join(_CAUSES[cause] for cause in found.unassessed.index).capitalize()
        more = found.unassessed.sum()
        adds = f"{_yearly(more)} a year" if more >= FLOOR_PER_YEAR else "more"
        when = " in strong wind alone" if min(setting.crosswind, setting.sternwind) < 1 else ""
        verdict.append(f"{causes}, where not assessed, could add {adds}{when}.")
    room, ranking, advice = _room(found, pairs), _ranking(found), f"Next, check {_to_check(found)}."
    bullets = [verdict, [room, _all_strike(found), ranking], [*trust, wind], [advice]]
    for spare in (advice, room, ranking, wind):
        if sum(len(sentence.split()) for bullet in bullets for sentence in bullet) > _MOST_WORDS:
            bullets = [[sentence for sentence in bullet if sentence != spare] for bullet in bullets]
    return [" ".join(filter(None, bullet)) for bullet in bullets if any(bullet)]


def _why_no_forecast(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> list[str]:
    reasons = []
    if off := _switched_off(setting):
        reasons.append(f"{off} at 0 switches jams off")
    if setting.sternwind == 0:
        reasons.append("sternwind_probability at 0 switches engine failures off")
    if left_out := _left_out(pairs):
        reasons.append(f"no ship is given for {_short(left_out)}")
    if found.outside:
        unlike = " and ".join(f"{name}s" for name in found.outside)
        reasons.append(f"some {unlike} lie outside the method's trials")
    if _carried_doubts(pairs):
        why = "partly interpolated tracks; " if (pairs.spread_interpolated == "yes").any() else ""
        reasons.append(f"the traffic record is doubtful ({why}see the warnings)")
    return reasons


def _switched_off(setting: Setting) -> str:
    """The parameter, if any, by which no jam can strike."""
    factors = {
        "steering_rate_per_h": setting.steering_rate,
        "jam_side_probability": setting.jam_side,
        "crosswind_probability": setting.crosswind,
    }
    return next((name for name, value in factors.items() if value == 0), "")


def _left_out(pairs: pd.DataFrame) -> str:
    return next(iter(pairs.get("sections_left_out", pd.Series()).dropna()), "")


def _jams(found: Outcome, pairs: pd.DataFrame, setting: Setting) -> str:
    if _switched_off(setting):
        bound = (pairs.rudder + pairs.blocking).sum() * (setting.jam_side or 1)
        return (
            f"Counted in any wind, jams could give up to {_yearly(bound)} accidents a year." if bound else ""
        )
    simulated, most = found.simulated.sum(), found.results["rudder_at_most_per_year"]
    # The runs cannot show a chance smaller than that of one of them.
    rate = f"under {figures(most / DRAWS, 2)}" if simulated < most / DRAWS else _yearly(simulated)
    at_most = "and the same" if rate == _yearly(most) else f"and {_yearly(most)}"
    return (
        f"Jammed rudders give {rate} accidents a year by our rough deep-water simulation, "
        f"{at_most} if every jam towards a danger strikes."
    )


def _jams_in_any_wind(found: Outcome, setting: Setting) -> str:
    if _switched_off(setting) or setting.crosswind == 1:
        return ""
    bound = found.results["rudder_at_most_per_year"] / setting.crosswind
    return f"Counted in any wind, jams alone could give up to {_yearly(bound)} a year."


def _by_the_paper(found: Outcome) -> str:
    total = found.results["total_per_year"]
    if total < FLOOR_PER_YEAR:
        return f"{_METHOD} gives {_yearly(total)} a year, which is no proof of safety."
    if found.cause == "rudder" and _yearly(total) == _yearly(found.simulated.sum()):
        return f"{_METHOD} gives the same."
    return f"{_METHOD} gives {_yearly(total)} for all causes assessed, chiefly {_CAUSES[found.cause]}."


def _room(found: Outcome, pairs: pd.DataFrame) -> str:
    """The greatest lack of room, where nearly every jam strikes by the paper's method."""
    needed = pairs[["port_needed_m", "starboard_needed_m"]].to_numpy().ravel()
    room = pairs[["port_m", "starboard_m"]].to_numpy().ravel()
    worst = np.argmax(needed - room)
    if "rudder" not in found.all_strike or needed[worst] <= room[worst]:
        return ""
    return f"By that method, a jammed ship needs up to {needed[worst]:.0f} m aside but has {room[worst]:.0f}."


def _to_check(found: Outcome) -> str:
    if found.interpolated:
        return "that spread against denser positions"
    if found.too_low or (found.outside and found.to_check == "rudder"):
        return "jam distances by trials in this depth"
    if found.results["total_per_year"] < FLOOR_PER_YEAR:
        return "the room and the ships' tracks against measurements"
    return _RESTS_ON[found.to_check]


def _ranking(found: Outcome) -> str:
    """Where the risk lies and what would lower it, as far as that can be told."""
    total, simulated = found.results["total_per_year"], found.simulated
    by_simulation = found.too_low and simulated.sum() > total
    if total < FLOOR_PER_YEAR and not by_simulation:
        return "No section or change can be singled out."
    shares = simulated / simulated.sum() if by_simulation else found.shares
    worst = f"{_short(str(shares.idxmax()))} ({percent(min(shares.max(), 1))})"
    by_jams = by_simulation or (found.cause == "rudder" and not found.interpolated)
    if found.all_strike and by_jams and len(simulated) > 1 and shares.idxmax() == found.busiest:
        return f"{worst} leads only because ships spend longest there."
    if by_simulation:
        stands_out = len(shares) > 1 and (shares > 0.9 * shares.max()).sum() == 1
        return f"As simulated, jams strike most in {worst}." if stands_out else ""
    if found.interpolated:
        return f"The sections cannot be ranked: {worst} leads on a spread of tracks that is interpolated."
    text = f"{_where(found)} {_best_change(found)}"
    if found.any_wind and (found.any_wind.section or found.any_wind.alternative):
        text += " In any wind, the ranking differs."
    return text


def _all_strike(found: Outcome) -> str:
    if not found.all_strike:
        return ""
    whose = "" if len(found.all_strike) > 1 else _BY[found.all_strike[0]]
    return f"Nearly every jam strikes{whose}, so jam figures reflect time spent; enough widening would help."


def _where(found: Outcome) -> str:
    worst, *close = (f"{_short(name)} ({percent(min(share, 1))})" for name, share in found.shares.items())
    if found.costliest:
        return f"Accidents are likeliest in {worst}, but cost most in {_short(found.costliest)}."
    if close:
        return f"The riskiest sections are {some([worst, *close], 2)}."
    return f"The riskiest section is {worst}."


def _best_change(found: Outcome) -> str:
    best = found.best
    if best is None:
        return "No change tried lowers the risk by 1 %."
    if found.outside or found.too_low:
        return f"The paper's method favours '{best.name}'."
    cut = "over 99 %" if best.share_of_today < 0.01 else percent(1 - best.share_of_today)
    return f"The best change tried, '{best.name}', removes {cut}."


def _then(shift: Shift) -> str:
    parts = {
        f"{shift.section} has the most accidents": shift.section,
        f"the largest cause is {_CAUSES.get(shift.cause)}": shift.cause,
        f"the best change is '{shift.alternative}'": shift.alternative,
        f"ships counted as anchoring safely in {some(shift.overrun_in, 4)} may strike": shift.overrun_in,
    }
    rate = f"the paper's method gives accidents {_how_often(shift.total)}"
    return "; ".join([rate, *(text for text in parts if parts[text])])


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
            f"at 8 knots suggests a doubt of 50 m or more. With that doubt, {_then(found.band)}."
        )
    return lines


def _in(pairs: pd.DataFrame, chosen: pd.Series, column: str = "section") -> str:
    return some(pairs[column][chosen].unique(), 4)


def _carried_doubts(pairs: pd.DataFrame) -> list[str]:
    """Each sentence of the tables' column `doubt` once, with the sections that it bears on."""
    cells = pairs.melt("section", ["section_doubt", "ship_doubt"]).dropna().drop_duplicates()
    sections: dict[str, dict[str, None]] = {}
    for section, text in zip(cells.section, cells.value, strict=True):
        for sentence in filter(None, re.split(r"(?<=[.?])\s+(?=[A-Z\d])", text.strip())):
            sections.setdefault(sentence, {})[section] = None
    sentences: dict[str, list[str]] = {}
    for sentence, names in sections.items():
        everywhere = len(names) == pairs.section.nunique()
        sentences.setdefault("the whole fairway" if everywhere else some(names, 8), []).append(sentence)
    lines = [f"Traffic in {where}: {' '.join(said)}" for where, said in sentences.items()]
    if len(lines) > _MOST_DOUBTS:
        lines[_MOST_DOUBTS - 1 :] = [" ".join(lines[_MOST_DOUBTS - 1 :])]
    return lines


def _unused(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    """The inputs that were given, but that no rate of accidents depends on."""
    weather, designed = pairs.weather.notna(), pairs.width_from == "MTEC"
    given = [
        name for name, value in asdict(setting.conditions).items() if value != getattr(USUAL_CONDITIONS, name)
    ]
    currents = [name for name in given if "current" in name]
    if setting.position_error_m != USUAL_POSITION_ERROR_M:
        given.append("position_error_m")
    shipped = addition_table().drop(columns="source").reset_index(drop=True)
    if not setting.additions.reindex(columns=shipped.columns).reset_index(drop=True).equals(shipped):
        given.append("additions")
    by_design = "These act only in bad weather, and only where no tracks are measured"
    unused = {by_design: [] if (weather & designed).any() else given}
    if where := _in(pairs, pairs.bend_widening_m.notna() & ~(weather & designed)):
        unused[by_design].append(f"bend_widening_m in {where}")
    if (pairs.mean_extent_m.notna() & ~weather).any():
        unused["Bad weather is left out"] = ["mean_extent_m", "std_extent_m"]
    if setting.bend_form != "paper" and pairs.radius_m.isna().all():
        unused["No section is a bend"] = ["bend_form"]
    lines = [
        f"Given, but in no rate of accidents: {some(names)}. {why}." for why, names in unused.items() if names
    ]
    if currents:
        lines.append(f"Jams, engine failures and blackouts take no account of {' or '.join(currents)}.")
    return lines


def _gaps(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    """What the inputs leave out."""
    lines = [
        f"Not assessed, and so in no total: {_CAUSES[cause]} in {where}. Give {cause}_exceedance."
        for cause in ("engine", "blackout")
        if (where := _in(pairs, pairs[cause].isna()))
    ]
    if left_out := _left_out(pairs):
        lines.append(f"Not assessed, and so in no total: {left_out}, for which no ship is given.")
    if np.isnan(setting.severe_per_year):
        lines.append("Bad weather is left out of every total. To count it, set severe_weather_per_year.")
    if setting.crosswind == 1:
        lines.append("Every jam and blackout counts as in strong wind. Set the local crosswind_probability.")
    if setting.sternwind == 1 and pairs.engine.notna().any():
        lines.append("Every engine failure counts as in strong wind. Set the local sternwind_probability.")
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
    if where := _in(pairs, (pairs.spread_interpolated == "yes") & (pairs.ship_doubt.fillna("") == "")):
        lines.append(f"How far ships stray in {where} comes mostly from interpolation between positions.")
    if ships := _in(pairs, outside.ship, "ship"):
        lines.append(f"Outside the lengths, sizes or hull forms that the paper tested: {ships}.")
    if where := _in(pairs, outside.speed):
        lines.append(
            f"The speed in {where} is not the 8 knots at which the paper tested jams. A slower passage shows "
            "more accidents mainly because it lasts longer: that is no advice to go faster."
        )
    if where := _in(pairs, outside.bend):
        lines.append(f"The bend in {where} is too tight for the paper's formula.")
    if where := _in(pairs, pairs.radius_m > _SLIGHT_BEND_M):
        lines.append(
            f"The curve in {where} is slight, but in any bend the paper takes a jam of 10°, which needs far "
            "more room than the 5° of a straight. Compare with radius_m left empty."
        )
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
