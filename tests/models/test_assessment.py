"""The fairway procedure, worked out one number at a time from the paper's equations. The inputs are made
up.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from navrisk import InputError
from navrisk.models import fairway, mtec
from navrisk.models.assessment import Setting, assess

ADDITIONS = pd.DataFrame(
    [
        ("crosswind", "any", 15, 33, 0.3, 0.4, 0.6),
        ("crosswind", "any", 0, 15, 0.1, 0.2, 0.3),
        ("cross_current", "outer", 0.5, 1.5, 0.5, 0.7, 1.0),
        ("along_current", "any", 3, np.nan, 0.01, 0.02, 0.04),
    ],
    columns=["factor", "channel", "from_kn", "to_kn", "fast", "moderate", "slow"],
)
SETTING = Setting(
    0.1, 0.05, 20, 1e-5, 2e-4, 5e-4, 0.67, "paper", ADDITIONS, mtec.Conditions("inner", 20, 0, 0), 10
)
SECTION = {"section": "reach", "length_m": 7408, "speed_kn": 8, "port_m": 400, "starboard_m": 400, "turn": ""}
SECTION |= {"engine_exceedance": 0.2, "blackout_exceedance": 0.5}
SECTION |= dict.fromkeys(("radius_m", "bend_widening_m", "mean_extent_m", "std_extent_m"), np.nan)
SHIP = {"ship": "bulker", "length_m": 176.8, "beam_m": 30, "passages_per_year": 1000}
SHIP |= {"mean_offset_m": np.nan, "std_offset_m": np.nan}
HOURS_A_YEAR = 500  # 1,000 passages of half an hour


def assessed(setting=SETTING, ship=None, **section):
    return assess(pd.DataFrame([SECTION | section]), pd.DataFrame([SHIP | (ship or {})]), setting).iloc[0]


def test_each_cause_on_a_straight_of_mtec_width():
    found = assessed(port_m=178, starboard_m=45)
    beyond = norm.sf(45, loc=2.2 * 30 / 2, scale=10 / 1.959964)
    struck = 1e-5 * HOURS_A_YEAR * 0.67 * 0.1
    assert (found.width_from, found.swept_width_m) == ("MTEC", approx(2.2 * 30 + 20))
    assert found.weather == approx(beyond * 20 * HOURS_A_YEAR / 8760, rel=1e-5)
    assert (found.rudder, found.blocking) == approx((struck, 1e-5 * HOURS_A_YEAR - struck))
    assert found.engine == approx(0.2 * 2e-4 * HOURS_A_YEAR * 0.05)
    assert found.blackout == approx(0.5 * 5e-4**2 * HOURS_A_YEAR * 0.1)
    assert (found.anchors, found.impact_kn) == (False, approx(0.00663 * 176.8 - 0.0488 * 45 + 6.73))


@pytest.mark.parametrize("near, far, sign", [("port", "starboard", -1), ("starboard", "port", 1)])
def test_a_lane_brings_its_own_side_nearer(near, far, sign):
    ship = {"mean_offset_m": 150 * sign, "std_offset_m": 60}
    found = assessed(ship=ship, **{f"{near}_m": 340, f"{far}_m": 250})
    assert found.weather_exceedance == approx(norm.sf(340, loc=165, scale=60))
    assert found.rudder_exceedance == approx(norm.sf(340, loc=150 + 176.8, scale=np.hypot(2.27, 60)))
    assert (found[f"{near}_needed_m"], found[f"{far}_needed_m"]) == approx((326.8, 26.8))
    assert (found.width_from, found.swept_width_m) == ("ship's offset", approx(30 + 2 * 1.959964 * 60))
    assert (found.anchors, found.impact_kn) == (True, 0)


def test_a_lane_past_the_limit_leaves_no_room_and_needs_none_on_the_other_side():
    found = assessed(ship={"mean_offset_m": 420})
    assert (found.rudder_exceedance, found.port_needed_m) == (1, 0)
    assert found.impact_kn == approx(0.00663 * 176.8 + 6.73, abs=1e-3)
    assert found.weather_exceedance == approx(norm.sf(400, loc=420 + 33, scale=10 / 1.959964))


def test_a_lane_without_its_scatter_shifts_the_mtec_width():
    found = assessed(ship={"mean_offset_m": 20}, port_m=30, starboard_m=60)
    assert found.weather_exceedance == approx(norm.sf(60, loc=20 + 33, scale=10 / 1.959964), rel=1e-5)


def test_a_ship_that_stops_just_at_the_danger_anchors():
    found = assessed(ship={"length_m": 110}, port_m=110)
    assert (found.anchors, found.impact_kn, found.rudder_exceedance) == (True, 0, 0.5)


def test_a_measured_extent_of_the_section_comes_first():
    found = assessed(
        ship={"mean_offset_m": 9, "std_offset_m": 3}, port_m=100, mean_extent_m=70, std_extent_m=10
    )
    assert (found.width_from, found.weather_exceedance) == ("section's extent", approx(norm.sf(3)))


@pytest.mark.parametrize("inside, outside", [("port", "starboard"), ("starboard", "port")])
def test_a_bend_needs_more_room_outside_and_a_wider_lane(inside, outside):
    offset = 442 * np.tan(442 / 3000)
    found = assessed(radius_m=3000, turn=inside, **{f"{inside}_m": 185})
    assert (found[f"{inside}_needed_m"], found[f"{outside}_needed_m"]) == approx(
        (246.8 - offset, 176.8 + offset)
    )
    assert found.rudder_exceedance == approx(norm.sf(185, loc=246.8 - offset, scale=5.25))
    assert found.swept_width_m == approx(86 + 176.8**2 / 24_000)
    assert assessed(radius_m=3000, bend_widening_m=7).swept_width_m == approx(93)


@settings(max_examples=15)
@given(st.floats(50, 300), st.floats(50, 300), st.floats(-40, 40), st.sampled_from([np.nan, 20.0]))
def test_the_mirror_image_has_the_same_risk(port, starboard, lane, scatter):
    ship = {"mean_offset_m": lane, "std_offset_m": scatter}
    one = assessed(ship=ship, port_m=port, starboard_m=starboard, radius_m=4000, turn="port")
    ship["mean_offset_m"] = -lane
    other = assessed(ship=ship, port_m=starboard, starboard_m=port, radius_m=4000, turn="starboard")
    assert (one.weather, one.rudder, one.impact_kn) == approx((other.weather, other.rudder, other.impact_kn))
    assert one.port_needed_m == approx(other.starboard_needed_m)


def test_draws_of_the_stopping_distance_are_interpolated_by_length():
    draws = {5: np.array([[-10.0, 10], [-30, 50], [0, 0]])}
    halfway = (103.6 + 176.8) / 2
    found = assessed(replace(SETTING, jam_deviations=draws), {"length_m": halfway}, port_m=halfway + 29)
    assert found.rudder_exceedance == approx(norm.sf(29, loc=[-20, 30], scale=2.27).mean())


def test_a_ship_that_names_a_section_passes_only_that_one():
    sections = pd.DataFrame([SECTION | {"section": name} for name in ("inner", "outer", "unused")])
    ships = pd.DataFrame([SHIP | {"ship": "ferry", "section": "outer"}, SHIP | {"section": "inner"}])
    found = assess(sections, ships, SETTING)
    assert found[["section", "ship"]].T.to_dict("list") == {0: ["inner", "bulker"], 1: ["outer", "ferry"]}
    assert len(assess(sections, ships.assign(section=None), SETTING)) == 6


@pytest.mark.parametrize(
    "speed, conditions, beams, warned",
    [
        (12.1, ("outer", 15, 0.5, 3), 0.3 + 0.5 + 0.01, []),
        (12, ("outer", 33, 1.5, 9), 0.4 + 0.7 + 0.02, []),
        (8, ("inner", 14.9, 0, 2.9), 0.2, []),
        (7.9, ("outer", 34, 0.4, 0), 0.6, ["crosswind"]),
        (5, ("inner", 0, 0.5, 0), 0.3, ["cross_current"]),
        (4.9, ("outer", 0, 0, 0), 0.3, ["speed"]),
    ],
)
def test_additions_by_band_of_speed_and_of_each_condition(speed, conditions, beams, warned):
    total, warnings = mtec.additions(ADDITIONS, speed, mtec.Conditions(*conditions))
    assert (total, [line.split()[0] for line in warnings]) == (approx(beams), warned)


def test_eq_1_and_what_cannot_be_zero():
    assert fairway.yearly_risk([0.5, 0.25], [10, 100]) == 30
    with pytest.raises(InputError, match="std_m"):
        fairway.exceedance(1, 0, 2)
    with pytest.raises(InputError, match="speed_kn"):
        fairway.passage_hours(1, 0)
