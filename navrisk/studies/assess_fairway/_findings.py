"""What the assessment of a fairway shows, in words for someone who has not seen the notebook."""

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, figures, percent, some
from navrisk.models import rudder
from navrisk.models.assessment import CAUSES, Setting
from navrisk.studies import Findings
from navrisk.studies.assess_fairway import _band
from navrisk.studies.assess_fairway._pairs import (
    AS_IT_IS,
    new_greatest,
    outside_range,
    paper_rates,
    strikes_at_untested_speed,
    summed,
    years_between,
)
from navrisk.studies.assess_fairway._wind import AnyWind, in_any_wind

FLOOR_PER_YEAR = 1e-9
_NEAR = 0.8  # of the worst section's accidents
_UNDER_FLOOR = f"under {figures(FLOOR_PER_YEAR)} a year, which this model cannot tell from zero"
# Each cause in words, and the inputs that its figure rests on.
_CAUSES = {
    "weather": ("bad weather", "how often it blows hard, and how far ships then stray from the centre line"),
    "rudder": ("a jammed rudder", "the steering gear's failure rate and the chance of strong cross wind"),
    "engine": (
        "engine failure",
        "the engine's failure rate, the chance of strong stern wind and the chance of then leaving "
        "the fairway",
    ),
    "blackout": (
        "blackouts",
        "the generators' failure rate, the chance of strong cross wind and the chance of then "
        "leaving the fairway",
    ),
}
_FIRST_NUMBER = r"\d[\d,]*(?:\.\d+)?"
_PLAIN = {
    "Eq. 17": "the paper's formula",
    "DWT": "deadweight tonnes",
    "MTEC additions": "additions to a ship's lane",
}


def findings(
    pairs: pd.DataFrame,
    limits: pd.DataFrame,
    alternatives: pd.DataFrame,
    setting: Setting,
    band: _band.Band | None = None,
) -> Findings:
    """The answer, warnings and results, from the tables of the steps."""
    if pairs.empty or limits.empty:
        raise InputError("No section and ship are left to assess. Check what your own cells removed.")
    whole = summed([("(all)", pairs)], "section").iloc[0]
    sections = summed(pairs.groupby("section", sort=False), "section").set_index("section")
    if whole.total < FLOOR_PER_YEAR:
        answer = [
            f"No section can be singled out: accidents on the whole fairway come to {_UNDER_FLOOR}.",
            "That is no proof of safety: the model leaves out collisions and human error.",
        ]
        answer += [*_costs(pairs, whole), _largest_ship(pairs, limits)]
    else:
        any_wind = in_any_wind(pairs, alternatives, setting)
        headline = _headline(sections, alternatives)
        if any_wind and (any_wind.section or any_wind.alternative):
            others = {"section": any_wind.section, "change": any_wind.alternative}
            which = " and another ".join(word for word, other in others.items() if other)
            headline += (
                f" Another {which} would come first if failures of machinery were as dangerous in any wind."
            )
        answer = [headline, _drivers(pairs, whole, sections), *_in_any_wind(any_wind, setting)]
        answer += [*_costs(pairs, whole), _largest_ship(pairs, limits), *_trust_and_next_steps(sections)]
    results = {f"{name}_per_year": whole[name] for name in (*CAUSES, "total")} | {
        "return_years": years_between(pd.Series([whole.total])).iloc[0],
        "blocking_per_year": pairs.blocking.sum(),
        "yearly_cost": whole.accident_cost_per_year + whole.blocking_cost_per_year,
        "worst_section": sections.total.idxmax() if whole.total else None,
        "largest_ship_m": limits.largest_ship_m.min(),
        "accident_cost_per_year": whole.accident_cost_per_year,
        "blocking_cost_per_year": whole.blocking_cost_per_year,
    }
    answer[2:2] = _not_assessed(pairs)
    if band is not None:
        changes = _band.what_changes(pairs, alternatives, band, FLOOR_PER_YEAR)
        answer.insert(2, _band.sentence(changes))
        results |= {"rudder_with_band_per_year": band.pairs.rudder.sum(), "depends_on_band": bool(changes)}
    warnings = _wind_doubts(pairs, setting) + _range_doubts(pairs, setting) + _model_doubts(pairs, setting)
    return Findings(answer, warnings, results, _notes(pairs, setting))


def _not_assessed(pairs: pd.DataFrame) -> list[str]:
    missing = []
    for cause in ("engine", "blackout"):
        if pairs[cause].isna().all():
            missing.append(_CAUSES[cause][0])
        elif pairs[cause].isna().any():
            missing.append(f"{_CAUSES[cause][0]} in {some(pairs.section[pairs[cause].isna()].unique(), 4)}")
    if not missing:
        return []
    return [
        f"Not assessed, and so in no total: {' and '.join(missing)}. To count these, give each "
        "section its chance "
        "of leaving the fairway after such a failure (engine_exceedance and blackout_exceedance)."
    ]


def _how_often(per_year: float) -> str:
    if per_year < FLOOR_PER_YEAR:
        return f"at a rate {_UNDER_FLOOR}"
    if per_year > 0.5:
        return f"at a rate of about {figures(per_year, 2)} a year"
    return f"about once in {figures(1 / per_year, 2)} years ({figures(per_year, 2)} a year)"


def _costliest(sections: pd.DataFrame) -> str:
    """The section whose accidents cost most; without costs, or in a tie, the one that has most of them."""
    costs, worst = sections.accident_cost_per_year, sections.total.idxmax()
    if costs.isna().any():
        return worst
    return new_greatest(sections.total, costs) or worst


def _headline(sections: pd.DataFrame, alternatives: pd.DataFrame) -> str:
    shares = sections.total / sections.total.sum()
    worst = shares.index[np.isclose(shares, shares.max())]
    if len(shares) == 1:
        where = f"{worst[0]} is the only section assessed"
    elif len(worst) > 1:
        where = f"{some(worst, 4)} carry the most risk, each with {percent(shares.max())} of the accidents"
    else:
        where = f"{worst[0]} carries the most risk, with {percent(min(shares.max(), 1))} of the accidents"
        if (second := shares.drop(worst)).max() > _NEAR * shares.max():
            where += f", closely followed by {second.idxmax()} with {percent(second.max())}"
    if (costliest := _costliest(sections)) not in worst:
        costs = sections.accident_cost_per_year
        where = (
            f"{some(worst, 4)} has the most accidents ({percent(shares.max())}), but {costliest} has the "
            f"largest share of their cost ({percent(costs.max() / costs.sum())})"
        )
    helpful = alternatives[(alternatives.alternative != AS_IT_IS) & (alternatives.share_of_today < 0.995)]
    if helpful.empty:
        return f"{where}, and none of the changes tried lowers the risk by as much as 1 %."
    best = helpful.iloc[helpful.total.argmin()]
    cut = "over 99 %" if best.share_of_today < 0.01 else percent(1 - best.share_of_today)
    return f"{where}; of the changes tried, {_change(best.alternative)} lowers accidents most, by {cut}."


def _change(alternative: str) -> str:
    return f"making the fairway {alternative}" if "wider" in alternative else f"a cut to {alternative}"


def _drivers(pairs: pd.DataFrame, whole: pd.Series, sections: pd.DataFrame) -> str:
    cause, worst = whole[list(CAUSES)].idxmax(), sections.total.idxmax()
    text = f"On the whole fairway, the model expects an accident {_how_often(whole.total)}. "
    if whole[list(CAUSES)].count() == 1:
        text += f"The only cause assessed is {_CAUSES[cause][0]}."
    else:
        text += f"The largest cause is {_CAUSES[cause][0]}, with {percent(whole[cause] / whole.total)}."
    if (local := sections.loc[worst, list(CAUSES)].idxmax()) != cause:
        text += f" In {worst} it is {_CAUSES[local][0]}."
    ships = pairs[list(CAUSES)].sum(axis=1).groupby(pairs.ship).sum()
    if len(ships) > 1:
        text += (
            f" Among the ships, {ships.idxmax()} has the largest share, {percent(ships.max() / whole.total)}."
        )
    return text


def _in_any_wind(found: AnyWind | None, setting: Setting) -> list[str]:
    if min(setting.crosswind, setting.sternwind) == 1:
        return []
    text = "Failures of machinery count only in the strongest allowed wind, so the total may be too low."
    if found:
        text += f" If they were as dangerous in any wind, accidents would come {_how_often(found.total)}."
        if found.section:
            text += f" {found.section} would then have the most accidents."
        if found.cause:
            text += f" The largest cause would be {_CAUSES[found.cause][0]}."
        if found.alternative:
            text += f" The best change would be {_change(found.alternative)}."
    return [text]


def _costs(pairs: pd.DataFrame, whole: pd.Series) -> list[str]:
    accidents, blockings = whole.accident_cost_per_year, whole.blocking_cost_per_year
    if len(unpriced := pairs.section[pairs.accident_cost.isna()].unique()):
        first = (
            f"Accidents have no yearly cost here, since the cost of one is not given for {some(unpriced, 4)}."
        )
    elif whole.total < FLOOR_PER_YEAR:
        first = "Accidents are too rare in this model to put a yearly cost on."
    else:
        first = (
            f"Accidents cost about {figures(accidents, 2)} a year on average, in the currency of the inputs."
        )
    second = (
        f"Rudder jams that are not counted as accidents block the fairway {_how_often(pairs.blocking.sum())}."
    )
    if pairs.blocking_cost.isna().all():
        return [first, f"{second} No cost is given for that, so none is counted."]
    second += f" Blocking costs about {figures(blockings, 2)} a year"
    if len(unpriced := pairs.section[pairs.blocking_cost.isna()].unique()):
        second += f", not counting {some(unpriced, 4)}, where its cost is not given"
    if np.isfinite(accidents) and whole.total >= FLOOR_PER_YEAR:
        second += f". Accidents and blocking together cost about {figures(accidents + blockings, 2)} a year"
    return [first, f"{second}."]


def _largest_ship(pairs: pd.DataFrame, limits: pd.DataFrame) -> str:
    tightest = limits.iloc[limits.largest_ship_m.argmin()]
    largest, longest_tested = tightest.largest_ship_m, rudder._LENGTHS_M[-1]
    if not largest:
        return f"With a jammed rudder, no ship stops at anchor inside {tightest.section}."
    if largest > longest_tested:
        return (
            "By the paper's rule for a jammed rudder, every length that it tested, up to about "
            f"{figures(longest_tested)} m, stops at anchor in every section. Longer ones are extrapolated."
        )
    text = (
        f"With a jammed rudder, the limit for stopping at anchor is a length of {int(largest)} m, with no "
        f"margin: at that length, half of the jams towards one side of {tightest.section} reach the danger."
    )
    if not tightest.tested_length:
        text += " That limit lies below the tested lengths."
    if len(longer := pairs.ship[pairs.ship_length_m > largest].unique()):
        text += f" Over the limit: {some(longer, 4)}."
    return text


def _trust_and_next_steps(sections: pd.DataFrame) -> list[str]:
    worst = _costliest(sections)
    rests_on = _CAUSES[sections.loc[worst, list(CAUSES)].idxmax()][1]
    trust = (
        "These are orders of magnitude, for comparing sections. The paper behind them tests none against "
        "real accidents, and leaves out collisions and human error."
    )
    return [
        trust,
        f"Next, check what the figure for {worst} rests on: {rests_on}. Then price the changes: their own "
        "costs are not counted, and their ranking holds only for the sizes tried.",
    ]


def _wind_doubts(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    across = "jams and blackouts" if pairs.blackout.notna().any() else "jams"
    warnings = [
        f"The chance of strong {side} wind was taken as 1, so the figures for {causes} are upper bounds. "
        f"Set {side}wind_probability to the local value."
        for side, causes, chance in (
            ("cross", across, setting.crosswind),
            ("stern", "engine failure", setting.sternwind),
        )
        if chance == 1 and (side == "cross" or pairs.engine.notna().any())
    ]
    if np.isnan(setting.severe_per_year):
        warnings.append("Bad weather is left out of every total. To count it, set severe_weather_per_year.")
    return warnings


def _range_doubts(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    found = pairs[["section", "ship"]].assign(text=outside_range(pairs, setting)).explode("text").dropna()
    found = found.astype({"text": str}).reset_index(drop=True)
    warnings = []
    # Those that differ only in their first number, as ships of many lengths do, are told as one.
    for pattern, rows in found.groupby(
        found.text.str.replace(_FIRST_NUMBER, "#", n=1, regex=True), sort=False
    ):
        text = rows.text.iloc[0]
        if rows.text.nunique() > 1:
            numbers = sorted(
                set(rows.text.str.extract(f"({_FIRST_NUMBER})")[0]), key=lambda n: float(n.replace(",", ""))
            )
            text = pattern.replace("#", f"{numbers[0]} to {numbers[-1]}")
        where = [
            some(rows[c].unique(), 4) for c in ("section", "ship") if rows[c].nunique() < pairs[c].nunique()
        ]
        for term, words in _PLAIN.items():
            text = text.replace(term, words)
        warnings.append(
            f"Outside the paper's range, for {'; '.join(where) or 'every section and ship'}: {text}."
        )
    return warnings


def _model_doubts(pairs: pd.DataFrame, setting: Setting) -> list[str]:
    warnings = []
    through = pairs[pairs.everywhere]
    if (absent := pairs.section.nunique() * through.ship.nunique() - len(through)) > 0:
        warnings.append(
            "Not every ship is taken through every section: the totals leave out "
            f"{counted(absent, 'such pair')}."
        )
    if setting.bend_form == "paper" and pairs.radius_m.notna().any():
        warnings.append(
            "On the inside of a bend, the paper's formula understates the room needed to stop. "
            "Compare with bend_form set to arc."
        )
    if (pairs.width_from == "ship's offset").any() and pairs.weather.notna().any():
        warnings.append(
            "Tracks measured in all weathers understate how far ships stray in the strongest wind, so "
            "accidents from bad weather may be too few."
        )
    measured = pairs.section[pairs.width_from != "MTEC"].unique()
    if 0 < len(measured) < pairs.section.nunique() and pairs.weather.notna().any():
        warnings.append(
            f"How far ships stray is measured in {some(measured, 4)}, but elsewhere taken from a design "
            "rule, which can give far fewer accidents. So do not compare the sections by bad weather."
        )
    if len(rough := pairs.section[strikes_at_untested_speed(pairs)].unique()):
        warnings.append(
            f"After a jam in {some(rough, 4)}, the speed at the danger lies outside the 3 to 6 "
            "knots that the "
            "paper covers. That speed and its energy are rough; even a speed of 0 counts as an accident."
        )
    warnings.append(
        "Speed enters mainly as time spent in a section, so a slower passage can show more accidents. "
        "That is no advice to go faster: the stopping model knows only 8 knots."
    )
    return warnings


def _notes(pairs: pd.DataFrame, s: Setting) -> list[str]:
    notes = [
        f"Chance of the strongest allowed wind: {s.crosswind:g} across the fairway, {s.sternwind:g} "
        "from astern."
    ]
    if not np.isnan(s.severe_per_year):
        notes.append(f"Spells of severe weather a year: {s.severe_per_year:g}.")
    rates = {
        "steering gear": s.steering_rate,
        "main engine": s.engine_rate,
        "one generator": s.generator_rate,
    }
    listed = []
    for (machine, rate), printed in zip(rates.items(), paper_rates(), strict=True):
        whose = "the paper's" if rate == printed else "as given"
        listed.append(f"{machine} {figures(rate)} ({whose})")
    notes.append(f"Failures an hour: {', '.join(listed)}.")
    if len(unturned := pairs.section[pairs.radius_m.notna() & (pairs.turn == "")].unique()):
        notes.append(f"No turn is given for {some(unturned)}, so the worse of the two was taken.")
    if pairs.displacement_t.isna().any():
        notes.append(
            "Where a ship's displacement is not given, energy uses her deadweight and is a lower bound; "
            "with neither, it is left empty."
        )
    return notes
