"""Accidents per year on a fairway section (Gucma et al., Eqs. 1-10)."""

import numpy as np
from scipy.special import ndtr, ndtri

from navrisk.models._types import Real, require

__all__ = [
    "JAM_SIDE_PROBABILITY",
    "blackout_accidents",
    "engine_accidents",
    "exceedance",
    "mtec_extent",
    "mtec_width",
    "passage_hours",
    "rudder_accidents",
    "weather_accidents",
    "yearly_risk",
]

JAM_SIDE_PROBABILITY = 0.67  # p_z, for a fairway limited on both sides
_HOURS_A_YEAR = 8760
_BASIC_LANE_BEAMS = 1.8
_METRES_A_MILE = 1852
_KNOT = _METRES_A_MILE / 3600
_TWO_SIDED_95 = float(ndtri(0.975))
# Eq. 10 squares a rate per hour. Its units work out only if the second generator fails within this time.
_BLACKOUT_WINDOW_H = 1.0


def yearly_risk(accidents_per_year: Real, cost: Real) -> float:
    """Eq. 1: the sum of frequency times cost. The frequencies already hold the yearly traffic."""
    return float(np.sum(np.multiply(accidents_per_year, cost)))


def exceedance(mean_m: Real, std_m: Real, danger_m: Real) -> Real:
    """Chance that a normally distributed extent passes the danger: 1 minus Eqs. 2-3."""
    require("std_m", std_m, above=True)
    return ndtr((mean_m - danger_m) / std_m)


def passage_hours(length_m: Real, speed_kn: Real) -> Real:
    """Time Δt spent in a section."""
    require("speed_kn", speed_kn, above=True)
    return length_m / _METRES_A_MILE / speed_kn


def weather_accidents(exceeds: Real, severe_per_year: Real, passages_per_year: Real, hours: Real) -> Real:
    """Eq. 4. `exceeds` is the worse side's exceedance (Eq. 5)."""
    return exceeds * severe_per_year * passages_per_year * hours / _HOURS_A_YEAR


def mtec_width(beam_m: Real, additions_beams: Real, bend_widening_m: Real, position_error_m: Real) -> Real:
    """Eq. 7: a lane of 1.8 beams with its additions, the widening in a bend, and the position error twice."""
    return (_BASIC_LANE_BEAMS + additions_beams) * beam_m + bend_widening_m + 2 * position_error_m


def mtec_extent(width_m: Real, position_error_m: Real) -> tuple[Real, Real]:
    """Our reading of an MTEC width as a mean and a deviation: only the position error (95 %) is random."""
    return width_m / 2 - position_error_m, position_error_m / _TWO_SIDED_95


def rudder_accidents(exceeds: Real, rate_per_h: Real, exposure_h: Real, side: Real, crosswind: Real) -> Real:
    """Eq. 8. `exposure_h` is Δt times the passages a year; `side` is p_z."""
    return exceeds * rate_per_h * exposure_h * side * crosswind


def engine_accidents(exceeds: Real, rate_per_h: Real, exposure_h: Real, sternwind: Real) -> Real:
    """Eq. 9."""
    return exceeds * rate_per_h * exposure_h * sternwind


def blackout_accidents(exceeds: Real, rate_per_h: Real, exposure_h: Real, crosswind: Real) -> Real:
    """Eq. 10, for two generators that fail independently within one hour of each other."""
    return exceeds * rate_per_h**2 * _BLACKOUT_WINDOW_H * exposure_h * crosswind
