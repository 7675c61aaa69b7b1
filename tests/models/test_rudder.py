import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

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
