"""The fairway paper's procedure over tables of sections and ships."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from navrisk.models import fairway, mtec, rudder
from navrisk.models._types import Real

__all__ = ["CAUSES", "Setting", "assess"]

CAUSES = ("weather", "rudder", "engine", "blackout")


@dataclass(frozen=True)
class Setting:
    """What holds along the whole fairway. Rates are per hour; `severe_per_year` may be NaN for unknown.

    `jam_deviations` adds doubt to the paper's stopping distances. For each rudder angle it holds draws in
    metres, with a row for each of the paper's three ships.
    """

    crosswind: float
    sternwind: float
    severe_per_year: float
    steering_rate: float
    engine_rate: float
    generator_rate: float
    jam_side: float
    bend_form: str
    additions: pd.DataFrame
    conditions: mtec.Conditions
    position_error_m: float
    jam_deviations: dict[int, np.ndarray] | None = None


def assess(sections: pd.DataFrame, ships: pd.DataFrame, setting: Setting) -> pd.DataFrame:
    """One row for each section and ship: accidents a year by cause, and what lies behind them.

    The tables have every column of `formats.SECTIONS` and `formats.SHIPS`. A ship that names a `section`
    passes only that one. A cause whose input is empty is NaN.
    """
    parts = [(section, _ships_in(ships, section.section)) for section in sections.itertuples()]
    return pd.concat([_section(*part, setting) for part in parts if len(part[1])], ignore_index=True)


def _ships_in(ships: pd.DataFrame, section: str) -> pd.DataFrame:
    return ships[ships.section.astype(object).fillna("").isin(["", section])] if "section" in ships else ships


def _radius(section: Any) -> float | None:
    return None if np.isnan(section.radius_m) else section.radius_m


def _section(section: Any, ships: pd.DataFrame, s: Setting) -> pd.DataFrame:
    hours, passages = (
        fairway.passage_hours(section.length_m, section.speed_kn),
        ships.passages_per_year.to_numpy(),
    )
    exposure, swept = hours * passages, _swept(section, ships, s)
    length = ships.length_m.to_numpy()
    lane, scatter = (ships[name].fillna(0).to_numpy() for name in ("mean_offset_m", "std_offset_m"))
    # A jam starts in the ship's lane, which leaves her this much room. A lane past the limit leaves none.
    starts = {"port": -lane, "starboard": lane}
    port, starboard = (np.maximum(getattr(section, f"{side}_m") - starts[side], 1e-3) for side in starts)
    jams = rudder.jams(length, port, starboard, _radius(section), section.turn, s.bend_form)
    exceeds = np.max([_overrun(jam, length, scatter, s) for jam in jams], axis=0)
    needed = {
        f"{side}_needed_m": np.maximum(start + np.max([j.stop_m for j in jams if j.side == side], axis=0), 0)
        for side, start in starts.items()
    }
    struck = fairway.rudder_accidents(exceeds, s.steering_rate, exposure, s.jam_side, s.crosswind)
    columns = {
        "section": section.section,
        "ship": ships.ship.to_numpy(),
        "weather": fairway.weather_accidents(swept["weather_exceedance"], s.severe_per_year, passages, hours),
        "rudder": struck,
        "engine": fairway.engine_accidents(section.engine_exceedance, s.engine_rate, exposure, s.sternwind),
        "blackout": fairway.blackout_accidents(
            section.blackout_exceedance, s.generator_rate, exposure, s.crosswind
        ),
        "blocking": s.steering_rate * exposure - struck,
        "rudder_exceedance": exceeds,
        "anchors": np.all([jam.stop_m <= jam.danger_m for jam in jams], axis=0),
        "impact_kn": np.max(
            [np.where(jam.stop_m <= jam.danger_m, 0, jam.reaching_kn) for jam in jams], axis=0
        ),
    }
    return pd.DataFrame(columns | needed | swept)


def _overrun(jam: rudder.Jam, length_m: np.ndarray, scatter_m: np.ndarray, s: Setting) -> Real:
    """The chance of passing the danger, from anywhere in her lane.

    Her `jam_deviations` are interpolated by length, and held beyond the paper's ships.
    """
    spread = np.hypot(rudder.REGRESSIONS[jam.rudder_deg, rudder._TESTED_WIND_MS].deviation_m, scatter_m)
    if s.jam_deviations is None:
        return fairway.exceedance(jam.stop_m, spread, jam.danger_m)
    weights = np.column_stack([np.interp(length_m, rudder._LENGTHS_M, one) for one in np.eye(3)])
    stops = np.reshape(jam.stop_m, (-1, 1)) + weights @ s.jam_deviations[jam.rudder_deg]
    return np.mean(fairway.exceedance(stops, spread[:, None], np.reshape(jam.danger_m, (-1, 1))), axis=1)


def _swept(section: Any, ships: pd.DataFrame, s: Setting) -> dict[str, Any]:
    """The hull's reach to each side: measured for the section, or else for the ship, or else by MTEC."""
    length, beam, offset = (
        ships.length_m.to_numpy(),
        ships.beam_m.to_numpy(),
        ships.mean_offset_m.fillna(0).to_numpy(),
    )
    # A straight hull on an arc of radius r stands off it by L²/8r.
    widening = (
        np.nan_to_num(length**2 / (8 * section.radius_m))
        if np.isnan(section.bend_widening_m)
        else section.bend_widening_m
    )
    width = fairway.mtec_width(
        beam, mtec.additions(s.additions, section.speed_kn, s.conditions)[0], widening, s.position_error_m
    )
    mean, spread = fairway.mtec_extent(width, s.position_error_m)
    known = [np.full(len(ships), not np.isnan(section.mean_extent_m)), ships.std_offset_m.notna().to_numpy()]
    port, starboard = (
        np.select(known, [section.mean_extent_m, beam / 2 + sign * offset], mean + sign * offset)
        for sign in (-1, 1)
    )
    spread = np.select(known, [section.std_extent_m, ships.std_offset_m.to_numpy()], spread)
    return {
        "width_from": np.select(known, ["section's extent", "ship's offset"], "MTEC"),
        "swept_width_m": port + starboard + 2 * fairway._TWO_SIDED_95 * spread,
        "weather_exceedance": np.maximum(
            fairway.exceedance(port, spread, section.port_m),
            fairway.exceedance(starboard, spread, section.starboard_m),
        ),
    }
