"""Sections and ships to accidents a year, their consequences, and what would lower them."""

from dataclasses import replace
from inspect import signature
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import figures
from navrisk.models import assessment, fairway, mtec, rudder
from navrisk.models.assessment import CAUSES, Setting, _radius
from navrisk.models.chart import Chart, chart_of
from navrisk.readers.columns import Format, Options
from navrisk.studies import Findings, _reading, _whole_run
from navrisk.studies.assess_fairway import _findings, _results
from navrisk.studies.assess_fairway._inputs import (
    ADDITIONS,
    FORMATS,
    KEYS,
    READ_WITH,
    SECTIONS,
    SHIPS,
    USUAL_CONDITIONS,
    USUAL_POSITION_ERROR_M,
    addition_table,
    ships_by_section,
)
from navrisk.studies.assess_fairway._pairs import (
    outside_range,
    paper_rates,
    strikes_at_untested_speed,
    summed,
    years_between,
)
from navrisk.studies.assess_fairway._results import FLOOR_PER_YEAR, Band
from navrisk.studies.assess_fairway._simulated import deviations, simulated_exceedance

__all__ = [
    "FLOOR_PER_YEAR", "FORMATS", "accidents", "alternatives", "assess", "bounds", "by_direction", "chart",
    "findings", "limits", "read_additions", "read_sections", "read_ships", "setting_of", "totals",
    "under_band", "widths",
]  # fmt: skip
__getattr__ = old_names(__name__)

_KINDS = {
    "structure": "striking a structure",
    "moored ship": "striking a moored ship",
    "": "hazard not stated",
}
_EXTRAPOLATED = "the speed at the danger is extrapolated: the regressions hold from about 6 kn down to 3 kn"
_SMALL_CRAFT_M = 50


def read_sections(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as one row a section, in order along the fairway. Empty takes the example."""
    if isinstance(source, pd.DataFrame):
        source = source.drop(columns=READ_WITH, errors="ignore")
    rows = _whole_run.read(_main_figure, "sections", source, SECTIONS, "sections", options, **settings)
    rows[READ_WITH] = [tuple(rows.section)] * len(rows)
    return rows


def read_ships(source: _reading.Source = "", options: Options | None = None, **settings: Any) -> pd.DataFrame:
    """A file or DataFrame as one row a ship or class. Empty takes the example."""
    return _whole_run.read(_main_figure, "ships", source, SHIPS, "ships", options, main=False, **settings)


def read_additions(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """What wind, current and speed add to a ship's lane, in beams. Empty takes the shipped table."""
    if not _reading.is_given(source):
        return addition_table()
    return _whole_run.read(_main_figure, "additions", source, ADDITIONS, "", options, **settings)


def _main_figure(p: SimpleNamespace, options: Options) -> str:
    given = {name: value for name, value in vars(p).items() if name in signature(setting_of).parameters}
    given["additions"] = read_additions(p.additions, options)
    conditions = mtec.Conditions(p.channel, p.crosswind_kn, p.cross_current_kn, p.along_current_kn)
    setting = setting_of(**given, conditions=conditions, example=not _reading.is_given(p.sections))
    pairs = assess(read_sections(p.sections, options), read_ships(p.ships, options), setting)
    whole = totals(pairs).iloc[-1]
    text = f"{figures(whole.total)} accidents and {figures(pairs.blocking.sum())} blockings a year"
    cost = np.nansum([whole.accident_cost_per_year, whole.blocking_cost_per_year])
    return f"{text}, costing {figures(cost)}" if cost else text


def setting_of(
    *,
    crosswind_probability: float | None = None,
    sternwind_probability: float | None = None,
    severe_weather_per_year: float | None = None,
    steering_rate_per_h: float | None = None,
    engine_rate_per_h: float | None = None,
    generator_rate_per_h: float | None = None,
    jam_side_probability: float = 0.67,
    bend_form: str = "paper",
    additions: pd.DataFrame | None = None,
    conditions: mtec.Conditions | None = None,
    position_error_m: float = USUAL_POSITION_ERROR_M,
    example: bool = False,
) -> Setting:
    """What holds along the whole fairway. Rates that are not given are the paper's.

    A chance of wind that is not given is 1, and weather is left out. The `example` has made-up winds instead.
    """
    winds = (0.05, 0.03, 20.0) if example else (1.0, 1.0, np.nan)
    given = crosswind_probability, sternwind_probability, severe_weather_per_year
    rates = steering_rate_per_h, engine_rate_per_h, generator_rate_per_h
    choices = zip((*given, *rates), (*winds, *paper_rates()), strict=True)
    cross, stern, severe, steering, engine, generator = (
        usual if own is None else own for own, usual in choices
    )
    additions = addition_table() if additions is None else additions
    conditions = conditions or USUAL_CONDITIONS
    return Setting(
        cross, stern, severe, steering, engine, generator, jam_side_probability, bend_form, additions,
        conditions, position_error_m,
    )  # fmt: skip


def assess(sections: pd.DataFrame, ships: pd.DataFrame, setting: Setting) -> pd.DataFrame:
    """One row for each section and ship: accidents a year by cause, blockings, and the inputs of both."""
    # Rows that a user has added may lack the optional words.
    sections = sections.fillna({"turn": "", "hazard": "", "doubt": ""})
    questions = _reading.questions_of(sections, ships, setting.additions)
    ships = ships_by_section(sections, ships.fillna({"section": "", "direction": ""}))
    pairs = assessment.assess(sections, ships, setting).assign(warning="")
    pairs = pairs.merge(_inputs(sections, SECTIONS, "section"), on="section")
    # A section that no ship passes has no row, so its doubt goes on all the others.
    idle = sections[~sections.section.isin(pairs.section)]
    pairs["section_doubt"] += "".join(f" {doubt}" for doubt in idle.doubt if doubt)
    pairs["sections_left_out"] = ", ".join(idle.section)
    pairs = pairs.merge(_inputs(ships, SHIPS, "ship").assign(everywhere=ships.everywhere), on=KEYS)
    return _whole_run.marked(pairs.assign(warning=outside_range(pairs, setting).str.join("; ")), questions)


def _inputs(table: pd.DataFrame, form: Format, name: str) -> pd.DataFrame:
    names = [column.name for column in form.columns if column.name not in ("geometry", "density")]
    return table.reindex(columns=names).rename(
        columns={"length_m": f"{name}_length_m", "doubt": f"{name}_doubt"}
    )


def _sections_of(pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs.drop_duplicates("section").rename(columns={"section_length_m": "length_m"})


def _reassessed(pairs: pd.DataFrame, setting: Setting, widen_m: float = 0) -> pd.DataFrame:
    """What the model gives for each of the pairs, whatever their own figures now are."""
    sections, ships = (
        _sections_of(pairs),
        pairs.drop_duplicates(KEYS).rename(columns={"ship_length_m": "length_m"}),
    )
    wider = sections.assign(port_m=sections.port_m + widen_m, starboard_m=sections.starboard_m + widen_m)
    return pairs[KEYS].join(assessment.assess(wider, ships, setting).set_index(KEYS), on=KEYS)


def totals(pairs: pd.DataFrame, by: str = "section") -> pd.DataFrame:
    """Accidents and costs a year for each section, or each ship, and last for `(all)`."""
    table = summed([*pairs.groupby(by, sort=False), ("(all)", pairs)], by)
    table.insert(table.columns.get_loc("total") + 1, "return_years", years_between(table.total))
    return table


def accidents(pairs: pd.DataFrame) -> pd.DataFrame:
    """One row for each section, ship and cause: how often, of what kind, how hard and at what cost."""
    pairs, parts = pairs.reset_index(drop=True), []
    for cause in CAUSES:
        kind, knots, warning = pairs.hazard.replace(_KINDS), pairs.speed_kn, pairs.warning
        extrapolated = strikes_at_untested_speed(pairs) & (cause == "rudder")
        if cause == "rudder":
            kind, knots = kind.mask(pairs.anchors, "blocking"), pairs.impact_kn
            marked = (warning + f"; {_EXTRAPOLATED}").str.removeprefix("; ")
            overrun = (warning + "; an accident, in which she overruns her anchor").str.removeprefix("; ")
            warning = warning.mask(pairs.anchors, overrun)
            warning = warning.mask(extrapolated, marked)
        part = pairs[["section", "ship"]].assign(cause=cause, per_year=pairs[cause])
        part = part.assign(return_years=years_between(part.per_year), kind=kind, speed_kn=knots)
        part["energy_mj"] = pairs.displacement_t.fillna(pairs.dwt) * (knots * fairway._KNOT) ** 2 / 2000
        part["yearly_cost"] = part.per_year * pairs.accident_cost
        parts.append(part.assign(warning=warning, speed_extrapolated=extrapolated))
    return pd.concat(parts).sort_index(kind="stable").dropna(subset="per_year").reset_index(drop=True)


def widths(pairs: pd.DataFrame) -> pd.DataFrame:
    """The width that each ship sweeps in bad weather, and the width that she needs to anchor after a jam."""
    table = pairs[["section", "ship", "width_from", "swept_width_m", "port_needed_m", "starboard_needed_m"]]
    needed = pairs.port_needed_m + pairs.starboard_needed_m
    return table.assign(width_to_anchor_m=needed, anchors=pairs.anchors, warning=pairs.warning)


def limits(pairs: pd.DataFrame, setting: Setting) -> pd.DataFrame:
    """Each section's room against what a jammed rudder needs, and the longest ship that stops at anchor."""
    groups = pairs.groupby("section", sort=False)
    table = groups[["port_m", "starboard_m", "port_needed_m", "starboard_needed_m"]].max()
    table["largest_ship_m"] = [_longest_ship(part, setting) for _, part in groups]
    tested = table.largest_ship_m.between(rudder._LENGTHS_M[0], rudder._LENGTHS_M[-1])
    return table.assign(tested_length=tested, blockings_per_year=groups.blocking.sum()).reset_index()


def _longest_ship(pairs: pd.DataFrame, setting: Setting) -> float:
    """In one section, from the worst lane in use. Those of small craft count only if there is no other."""
    section, large = pairs.iloc[0], pairs[pairs.ship_length_m >= _SMALL_CRAFT_M]
    lanes = (pairs if large.empty else large).mean_offset_m.fillna(0)
    port, starboard = section.port_m + lanes.min(), section.starboard_m - lanes.max()
    if min(port, starboard) <= 0:
        return 0.0
    return rudder.largest_ship(port, starboard, _radius(section), section.turn, setting.bend_form)


def by_direction(pairs: pd.DataFrame) -> pd.DataFrame:
    """Passages and accidents a year in each section and direction. Empty if the ships name no direction."""
    if not pairs.direction.any():
        return pd.DataFrame()
    parts = pairs.assign(direction=pairs.direction.replace("", "not given")).groupby(
        ["section", "direction"], sort=False
    )
    return parts.passages_per_year.sum().reset_index().join(summed(parts, "lane").drop(columns="lane"))


def chart(sections: pd.DataFrame, by_section: pd.DataFrame) -> Chart | None:
    """What the map shows, with each section's accidents a year. None unless the sections have a geometry."""
    risk = by_section.set_index("section")[[*CAUSES, "total"]].add_suffix("_per_year")
    table = sections.drop(columns=[*risk, *_reading.ORIGIN, READ_WITH], errors="ignore")
    table = table.join(risk, on="section")
    return chart_of(table.assign(per_km_and_year=1000 * table.total_per_year / table.length_m))


def alternatives(
    pairs: pd.DataFrame,
    setting: Setting,
    widen_m: float = 30.0,
    traffic_share: float = 0.8,
    steering_share: float = 0.5,
) -> pd.DataFrame:
    """Accidents and costs a year as it is, and with more room, less traffic or better steering gear."""
    fewer = pairs.assign(**{name: pairs[name] * traffic_share for name in (*CAUSES, "blocking")})
    better = pairs.assign(rudder=pairs.rudder * steering_share, blocking=pairs.blocking * steering_share)
    cases = {
        "as it is": pairs,
        f"{widen_m:g} m wider on each side": _widened(pairs, setting, widen_m),
        f"{100 * traffic_share:g} % of the passages": fewer,
        f"{100 * steering_share:g} % of the steering failures": better,
    }
    table = summed(cases.items(), "alternative")
    place = table.columns.get_loc("total") + 1
    table.insert(place, "share_of_today", table.total / table.total.iloc[0])
    table.insert(place + 1, "yearly_cost", table.accident_cost_per_year + table.blocking_cost_per_year)
    return table


def _widened(pairs: pd.DataFrame, setting: Setting, widen_m: float) -> pd.DataFrame:
    """The pairs' own figures, scaled as the model's are. A jam that no longer strikes blocks instead."""
    before, after = (_reassessed(pairs, setting, metres)[["weather", "rudder"]] for metres in (0, widen_m))
    left = (after / before).fillna(1)
    blocking = pairs.blocking + pairs.rudder * (1 - left.rudder)
    return pairs.assign(
        weather=pairs.weather * left.weather, rudder=pairs.rudder * left.rudder, blocking=blocking
    )


def _towards_danger(pairs: pd.DataFrame, setting: Setting) -> pd.Series:
    """Such jams a year. They come from the column itself where they can, so that an edit to it holds."""
    by_setting = (pairs.rudder + pairs.blocking) * setting.jam_side * setting.crosswind
    return (pairs.rudder / pairs.rudder_exceedance).where(pairs.rudder_exceedance > 1e-9, by_setting)


def bounds(pairs: pd.DataFrame, setting: Setting) -> pd.DataFrame:
    """Each section's accidents a year by the paper, as simulated, and if every failure leaves the fairway."""
    hours = pairs.passages_per_year * fairway.passage_hours(pairs.section_length_m, pairs.speed_kn)
    towards = _towards_danger(pairs, setting)
    table = pairs[["section", "rudder"]].assign(
        rudder_simulated=towards * simulated_exceedance(pairs, setting),
        rudder_at_most=towards,
        engine=pairs.engine,
        engine_at_most=fairway.engine_accidents(1, setting.engine_rate, hours, setting.sternwind),
        blackout=pairs.blackout,
        blackout_at_most=fairway.blackout_accidents(1, setting.generator_rate, hours, setting.crosswind),
    )
    return table.groupby("section", sort=False).sum(min_count=1).reset_index()


def under_band(
    pairs: pd.DataFrame,
    setting: Setting,
    widen_m: float = 30.0,
    traffic_share: float = 0.8,
    steering_share: float = 0.5,
) -> Band:
    """The same assessment, with the stopping distances as uncertain as the simulated ones are."""
    doubtful = replace(setting, jam_deviations=deviations())
    chance = _reassessed(pairs, doubtful).rudder_exceedance
    jams, towards = pairs.rudder + pairs.blocking, _towards_danger(pairs, setting)
    banded = pairs.assign(rudder=chance * towards, blocking=jams - chance * towards, rudder_exceedance=chance)
    before, after = (summed(table.groupby("section", sort=False), "section") for table in (pairs, banded))
    beside = before[["section", "rudder"]].assign(
        rudder_with_band=after.rudder, total=before.total, total_with_band=after.total
    )
    return Band(banded, alternatives(banded, doubtful, widen_m, traffic_share, steering_share), beside)


def findings(
    pairs: pd.DataFrame,
    limits: pd.DataFrame,
    alternatives: pd.DataFrame,
    setting: Setting,
    band: Band | None = None,
    bounded: pd.DataFrame | None = None,
) -> Findings:
    """The answer, warnings and results, from the tables of the steps. `bounded` is that of `bounds`."""
    if pairs.empty or limits.empty:
        raise InputError("No section and ship are left to assess. Check what your own cells removed.")
    bounded = bounds(pairs, setting) if bounded is None else bounded
    found = _results.outcome(pairs, limits, alternatives, setting, band, bounded)
    return _findings.word(found, pairs, setting)
