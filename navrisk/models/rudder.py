"""Emergency stopping with a jammed rudder (Gucma et al., Eqs. 11-18).

Built openly on the paper's regressions, with the signs and labels of Eqs. 15-16 corrected.
"""

from dataclasses import dataclass

import numpy as np

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.models._types import Real, require
from navrisk.models.fairway import exceedance

__all__ = [
    "JAM_SPEED_KN",
    "REGRESSIONS",
    "Jam",
    "Regression",
    "bend_offset",
    "extrapolated",
    "jam",
    "jams",
    "largest_ship",
    "range_warnings",
    "rule_distance",
    "speed",
]
__getattr__ = old_names(__name__)

JAM_SPEED_KN = 8.0
_LENGTHS_M = (103.6, 176.8, 249.9)
_FITTED_KN = (3.0, 6.0)
_RULE_EXTRA_M = {5: 0.0, 10: 70.0}
_ARC_LENGTHS = 2.5
_TESTED_WIND_MS = 10


@dataclass(frozen=True)
class Regression:
    """V = per_length L + per_distance d + constant, in knots, with the deviation δ of d in metres."""

    equation: int
    per_length: float
    per_distance: float
    constant: float
    deviation_m: float


# By rudder angle and wind speed.
REGRESSIONS = {
    (5, 0): Regression(13, 0.00895, -0.0410, 6.23, 3.88),
    (5, 10): Regression(14, 0.00663, -0.0488, 6.73, 2.27),
    (10, 0): Regression(15, 0.0, -0.0287, 8.16, 4.0),
    (10, 10): Regression(16, 0.0, -0.0282, 8.31, 5.25),
}


def _line(length_m: Real, rudder_deg: int, wind_ms: Real) -> tuple[Real, Real]:
    """Speed at the centre line and its slope. Between 0 and 10 m/s we interpolate; above, 10 stands in."""
    if rudder_deg not in _RULE_EXTRA_M:
        raise InputError(f"rudder_deg must be 5 or 10, the angles that the paper tested, not {rudder_deg!r}.")
    require("length_m", length_m, above=True)
    require("wind_ms", wind_ms)
    calm, windy = REGRESSIONS[rudder_deg, 0], REGRESSIONS[rudder_deg, _TESTED_WIND_MS]
    share = np.minimum(np.divide(wind_ms, _TESTED_WIND_MS), 1)
    start = (1 - share) * (calm.per_length * length_m + calm.constant)
    start = start + share * (windy.per_length * length_m + windy.constant)
    return start, (1 - share) * calm.per_distance + share * windy.per_distance


def speed(distance_m: Real, length_m: Real, rudder_deg: int, wind_ms: Real) -> Real:
    """Knots when the bow is this far from the centre line (Eqs. 11, 13-16), held within 0 and 8."""
    start, slope = _line(length_m, rudder_deg, wind_ms)
    return np.clip(start + slope * distance_m, 0, JAM_SPEED_KN)


def extrapolated(speed_kn: Real) -> np.ndarray:
    """Whether a speed lies outside the 3 to about 6 kn to which Eqs. 13-16 were fitted."""
    return np.less(speed_kn, _FITTED_KN[0]) | np.greater(speed_kn, _FITTED_KN[1])


def rule_distance(length_m: Real, rudder_deg: int) -> Real:
    """The paper's rule for bow to centre line at anchor, in a 10 m/s wind: L at 5°, L + 70 m at 10°."""
    return length_m + _RULE_EXTRA_M[rudder_deg]


def bend_offset(length_m: Real, radius_m: Real, form: str = "paper") -> Real:
    """How far a bend falls away from the tangent over l = 2.5 L.

    `paper` is l tan(l/r) of Eqs. 17-18, infinite from its pole at l/r = π/2 on. `arc` is r (1 - cos(l/r)).
    """
    require("radius_m", radius_m, above=True)
    arc = _ARC_LENGTHS * np.asarray(length_m, float)
    angle = arc / radius_m
    if form == "arc":
        return radius_m * (1 - np.cos(np.minimum(angle, np.pi)))
    if form != "paper":
        raise InputError(f"bend_form must be paper or arc, not {form!r}.")
    return np.where(angle < np.pi / 2, arc * np.tan(angle), np.inf)[()]


@dataclass(frozen=True)
class Jam:
    """One way for the rudder to jam, followed to its end."""

    side: str
    rudder_deg: int
    danger_m: Real
    stop_m: Real  # bow to centre line at anchor: the rule, or Eq. 17 or 18
    exceedance: Real  # P_is
    reaching_kn: Real  # speed at the danger if the anchor does not stop her first

    @property
    def stops_short(self) -> bool:
        """Whether she is at anchor before the danger."""
        return bool(self.stop_m <= self.danger_m)

    @property
    def impact_kn(self) -> float:
        """Speed at the danger, or 0 if she stops short."""
        return 0.0 if self.stops_short else float(self.reaching_kn)


def jam(
    length_m: Real,
    rudder_deg: int,
    danger_m: Real,
    wind_ms: float = _TESTED_WIND_MS,
    radius_m: float | None = None,
    form: str = "paper",
    side: str = "",
) -> Jam:
    """The procedure of Fig. 6 for one side. In a bend, 10° runs to the inside and 5° to the outside.

    Two steps are our readings. P_is is the normal tail of the anchoring distance beyond the danger, with δ
    of Eq. 14 or 16. For the speed, a bend brings an outer danger nearer by its whole offset, and an inner
    one no further.
    """
    require("danger_m", danger_m, above=True)
    offset = 0.0 if radius_m is None else bend_offset(length_m, radius_m, form)
    outward = rudder_deg == 5
    reaching = speed(np.maximum(danger_m - offset, 0) if outward else danger_m, length_m, rudder_deg, wind_ms)
    stop = rule_distance(length_m, rudder_deg) + (offset if outward else -offset)
    stop = np.where(np.isinf(stop), np.inf, np.maximum(stop, 0))[()]  # past the pole, no side is shown safe
    chance = exceedance(stop, REGRESSIONS[rudder_deg, _TESTED_WIND_MS].deviation_m, danger_m)
    return Jam(side, rudder_deg, danger_m, stop, chance, reaching)


def jams(
    length_m: Real,
    port_m: Real,
    starboard_m: Real,
    radius_m: float | None = None,
    turn: str = "",
    form: str = "paper",
) -> list[Jam]:
    """The jams that the paper considers in a section. A bend with no `turn` is tried both ways."""
    dangers = {"port": port_m, "starboard": starboard_m}
    cases = []
    for side, danger in dangers.items():
        if radius_m is None:
            angles = [5]
        elif turn not in dangers:
            angles = [5, 10]
        elif side == turn:
            angles = [10]
        else:
            angles = [5]
        cases += [jam(length_m, angle, danger, radius_m=radius_m, form=form, side=side) for angle in angles]
    return cases


def largest_ship(
    port_m: float, starboard_m: float, radius_m: float | None = None, turn: str = "", form: str = "paper"
) -> float:
    """The greatest length, to 0.1 m and up to 500 m, such that she and all shorter ships stop at anchor."""
    lengths = np.arange(1, 5001) / 10
    fits = np.all(
        [j.stop_m <= j.danger_m for j in jams(lengths, port_m, starboard_m, radius_m, turn, form)], axis=0
    )
    return float(np.logical_and.accumulate(fits).sum() / 10)


def range_warnings(
    length_m: float,
    speed_kn: float = JAM_SPEED_KN,
    radius_m: float | None = None,
    wind_ms: float = _TESTED_WIND_MS,
    dwt: float = np.nan,
    block_coefficient: float = np.nan,
    beam_m: float = np.nan,
) -> list[str]:
    """Each way in which a case lies outside what the paper's simulator runs covered."""
    tight = radius_m is not None and bend_offset(length_m, radius_m) >= rule_distance(length_m, 10)
    checks = (
        (
            not _LENGTHS_M[0] <= length_m <= _LENGTHS_M[-1],
            f"length {length_m:g} m is outside the tested 103.6-249.9 m",
        ),
        (dwt < 5000 or dwt > 100_000, f"size {dwt:,.0f} DWT is outside the tested 5,000-100,000"),
        (
            block_coefficient < 0.72 or block_coefficient > 0.82,
            f"hull form: block coefficient {block_coefficient:g} is outside the tested 0.72-0.82",
        ),
        (
            np.isnan(block_coefficient) and (length_m / beam_m < 5 or length_m / beam_m > 7),
            f"hull form: length over beam is {length_m / beam_m:.1f}, unlike the tested full forms (5.6-6.2)",
        ),
        (
            speed_kn != JAM_SPEED_KN,
            f"speed {speed_kn:g} kn is not the 8 kn at which every tested rudder jammed",
        ),
        (
            wind_ms > _TESTED_WIND_MS,
            f"wind {wind_ms:g} m/s is above the tested 10 m/s, which was used instead",
        ),
        (tight, "the bend is too tight for Eq. 17, whose offset exceeds the whole stopping distance"),
    )
    return [text for outside, text in checks if outside]
