import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

from navrisk import InputError
from navrisk.models import fairway, rudder

LENGTHS = np.array([103.6, 176.8, 249.9])


def test_speeds_follow_the_corrected_regressions():
    assert rudder.speed(80, 176.8, 5, 10) == approx(0.00663 * 176.8 - 0.0488 * 80 + 6.73)
    assert rudder.speed(100, 176.8, 10, 0) == approx(8.16 - 2.87)
    assert rudder.speed(np.array([0, 1000]), 249.9, 5, 0).tolist() == [8, 0]


@pytest.mark.parametrize("angle, rule", [(5, LENGTHS), (10, LENGTHS + 70)])
def test_the_corrections_give_the_papers_anchoring_rule(angle, rule):
    assert rudder.anchoring_distance(rudder.anchor_speed(LENGTHS), LENGTHS, angle) == approx(rule, rel=0.06)


@given(st.floats(50, 300), st.floats(500, 1e4))
def test_the_papers_bend_offset_is_at_least_twice_the_arcs(length, radius):
    assert rudder.bend_offset(length, radius) >= 2 * rudder.bend_offset(length, radius, "arc") > 0


def test_a_bend_adds_its_offset_outside_and_takes_it_off_inside():
    offset = 250 * np.tan(250 / 2000)
    stops = {jam.side: jam.stop_m for jam in rudder.jams(100, 300, 300, 2000, "port")}
    assert stops == approx({"starboard": 100 + offset, "port": 170 - offset})
    assert rudder.jam(200, 10, 1e4, radius_m=300).exceedance == 1  # past the pole


def test_largest_ship_on_a_straight_is_the_nearer_danger():
    assert rudder.largest_ship(150, 180) == 150


def test_exceedance_and_mtec_width():
    assert fairway.exceedance(50, 10, 70) == approx(stats.norm.sf(2))
    assert fairway.mtec_width(30, 0.4, 5, 10) == approx(2.2 * 30 + 5 + 20)


def test_a_trial_fit_agrees_with_linregress():
    distance = np.arange(0, 200, 10.0)
    speed = 8 - 0.03 * distance + np.random.default_rng(1).normal(0, 0.1, 20)
    fit, other = (
        rudder.fit_trials(np.full(20, 150), distance, speed, False),
        stats.linregress(distance, speed),
    )
    assert (fit.per_distance, fit.constant, fit.r_squared) == approx(
        (other.slope, other.intercept, other.rvalue**2)
    )
    with pytest.raises(InputError, match="at least 3 rows"):
        rudder.fit_trials([150, 150], [0, 10], [8, 7], False)


def test_each_departure_from_the_papers_range_is_named():
    assert rudder.range_warnings(176.8, dwt=30_000, block_coefficient=0.8) == []
    text = " ".join(rudder.range_warnings(300, 12, 600, dwt=150_000, block_coefficient=0.6))
    assert all(word in text for word in ("length", "DWT", "hull form", "speed", "too tight"))


def test_only_3_to_6_kn_is_fitted():
    assert rudder.extrapolated(np.array([0, 2.9, 3, 6, 6.1])).tolist() == [True, True, False, False, True]


def test_a_wind_between_the_two_tested_is_interpolated_and_a_stronger_one_held():
    calm, windy = 0.00895 * 150 - 0.041 * 60 + 6.23, 0.00663 * 150 - 0.0488 * 60 + 6.73
    assert rudder.speed(60, 150, 5, np.array([2.5, 30])) == approx([0.75 * calm + 0.25 * windy, windy])


def test_the_arcs_offset_is_that_of_a_circle_and_the_papers_has_a_pole():
    assert rudder.bend_offset(400 * np.pi, np.array([3000, 500]), "arc") == approx([1500, 1000])
    assert rudder.bend_offset(np.array([0.62, 0.63]), 1).tolist() == [approx(1.55 * np.tan(1.55)), np.inf]


def test_the_speed_at_a_danger_in_a_bend():
    offset = 250 * np.tan(250 / 2000)
    inner, outer = rudder.jams(100, 120, 90, 2000, "port")
    assert inner.impact_kn == approx(8.31 - 0.0282 * 120)
    assert outer.impact_kn == approx(0.663 + 6.73 - 0.0488 * (90 - offset))
    assert rudder.jam(100, 5, 20, radius_m=2000).impact_kn == approx(0.663 + 6.73)
    assert rudder.jam(100, 10, 20, radius_m=400).stop_m == 0
    assert [jam.rudder_deg for jam in rudder.jams(100, 120, 90, 2000)] == [5, 10, 5, 10]


def test_largest_ship_in_a_bend_just_stops_and_is_500_m_at_most():
    length = brentq(lambda x: x + 2.5 * x * np.tan(2.5 * x / 3000) - 200, 1, 200)
    assert rudder.largest_ship(900, 200, 3000, "port") == approx(np.floor(10 * length) / 10)
    assert (rudder.largest_ship(900, 900), rudder.largest_ship(0.15, 9)) == (500, 0.1)


@pytest.mark.parametrize(
    "name, inside, outside",
    [
        ("length_m", [103.6, 249.9], [103.5, 250]),
        ("dwt", [5000, 100_000], [4999, 100_001]),
        ("block_coefficient", [0.72, 0.82], [0.71, 0.83]),
        ("beam_m", [175 / 5, 175 / 7], [175 / 4.9, 175 / 7.1]),
        ("wind_ms", [0, 10], [10.1]),
        ("radius_m", [860], [850]),  # 437.5 tan(437.5 / r) is 245 m at r = 857 m
    ],
)
def test_each_limit_of_the_papers_range(name, inside, outside):
    counts = [len(rudder.range_warnings(**{"length_m": 175, name: value})) for value in inside + outside]
    assert counts == [0] * len(inside) + [1] * len(outside)


@pytest.mark.parametrize(
    "bad",
    [{"length_m": 0}, {"rudder_deg": 7}, {"danger_m": 0}, {"wind_ms": -1}, {"radius_m": 0}, {"form": "x"}],
)
def test_an_impossible_jam_is_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        rudder.jam(**{"length_m": 100, "rudder_deg": 5, "danger_m": 50, "radius_m": 3000} | bad)
