"""The manoeuvring model against measured turns, a separate trial implementation's values, and SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from navrisk import InputError
from navrisk.models import jam_trials
from navrisk.models.manoeuvring import KNOT, accelerations, revolutions_for, tanker
from navrisk.papers import inputs

TABLE = inputs("fairway_risk", "manoeuvring")
CONSTANTS = TABLE["value"].to_dict()
SHIPS = np.array(
    [[103.6, 16.6, 7.1, 0.72, 13.5], [176.8, 31.3, 11.88, 0.77, 14.5], [249.9, 43.8, 13.46, 0.82, 15]]
)
SPEEDS = np.linspace(6, 3, 7)
ANCHOR = [[5], [3.5], [3]]
# The bow's offset at 6, 5.5, ... 3 kn for the three ships, from a separate implementation of the same model.
OFFSETS = {
    (5, 0): "24.5 31.9 40.4 49.5 59.0 68.6 78.2 25.8 37.5 51.1 66.0 81.7 98.0 114.4 "
    "30.6 46.0 63.8 83.3 104.4 126.5 148.9",
    (5, 10): "15.6 20.5 26.4 33.4 41.0 49.1 57.5 21.0 31.0 43.1 56.8 71.6 87.1 103.1 "
    "27.8 42.0 58.9 77.8 98.3 120.0 142.2",
    (10, 0): "43.1 53.6 64.7 76.1 87.6 98.9 110.0 40.8 55.5 71.8 89.0 106.7 124.6 142.5 "
    "43.8 62.0 82.4 104.3 127.4 151.3 175.2",
    (10, 10): "36.3 45.4 55.5 66.1 77.0 87.9 98.7 36.7 50.4 65.9 82.6 99.9 117.6 135.6 "
    "41.4 58.9 78.7 100.3 123.3 147.1 171.3",
}


def motion(ship, state, rudder, n, wind=0):
    u, v, r, _, _, heading = state
    forces = accelerations(ship, u, v, r, rudder, n, wind, -np.pi / 2 - heading)
    return [*forces, u * np.cos(heading) - v * np.sin(heading), u * np.sin(heading) + v * np.cos(heading), r]


def test_every_constant_says_where_it_comes_from():
    assert set(TABLE.status) == {"published", "guessed", "calibrated"}
    assert TABLE[["source", "meaning"]].notna().all(axis=None)
    assert (TABLE.index[TABLE.status == "calibrated"].tolist(), TABLE.low.count()) == (["side_force"], 13)


def test_the_middle_ships_coefficients_and_accelerations():
    ship = tanker(*SHIPS[1], CONSTANTS)
    expected = {"L": 167.96, "D": 5.8212, "Y_v": -0.32527, "Y_r": 0.08112, "N_v": -0.14908, "N_r": -0.05183}
    expected |= {"m_x": 0.0215, "m_y": 0.23324, "J_z": 0.01089, "rudder_area": 33.726, "in_race": 0.64506}
    expected |= {"wake_ratio": 1.077, "R_0": 0.00858, "side_area": 1237.95, "front_area": 618.24}
    assert {name: getattr(ship, name) for name in expected} == approx(expected, rel=2e-5, abs=5e-6)
    assert revolutions_for(ship, np.array([8, 14.5]) * KNOT) == approx([1.05169, 1.90619], abs=5e-6)
    for n, rates in (
        (1, [-7.3545e-4, -1.00591e-3, 7.744e-6]),
        (-1.5, [-1.59862e-2, -2.95166e-3, 7.97646e-5]),
    ):
        assert motion(ship, (3, -0.3, 0.004, 0, 0, 0.2), np.radians(10), n, 10)[:3] == approx(rates, rel=2e-5)


@pytest.mark.parametrize(
    "side, measured, trial", [(1, (3.25, 3.34), (3.28, 3.26)), (-1, (3.11, 3.08), (3.30, 3.26))]
)
def test_the_measured_turning_circles_of_the_7_m_model(side, measured, trial):
    """Advance and tactical diameter, in lengths, as Yasukawa and Yoshimura (2015) report MARIN's tests."""
    scale, special = np.sqrt(45.7), {"wake": 0.4, "air_density": 0, "propeller_diameter": 0.216 / 0.455}
    ship = tanker(7, 1.27, 0.455, 0.81, 15.5 / scale, CONSTANTS | special | {"perpendiculars": 1})
    ship.wake_ratio = 1.09
    n = revolutions_for(ship, ship.service_speed)

    def rates(time, state):
        return motion(ship, state, side * np.radians(min(35, 1.76 * scale * time)), n)

    turned = [lambda _, state, angle=angle: side * state[5] - angle for angle in (np.pi / 2, np.pi)]
    found = solve_ivp(rates, (0, 70), [ship.service_speed, 0, 0, 0, 0, 0], events=turned, rtol=1e-6).y_events
    circle = found[0][0][3] / 7, abs(found[1][0][4]) / 7
    assert circle == approx(measured, rel=0.065)
    assert circle == approx(trial, abs=0.01)


def test_the_twelve_base_runs():
    angles, winds = np.array(list(OFFSETS)).T[:, :, None]
    runs = jam_trials.run(tanker(*SHIPS.T, CONSTANTS), 8, angles, winds, SPEEDS)
    expected = np.array([text.split() for text in OFFSETS.values()], float).reshape(4, 3, 7)
    assert runs.offsets_m == approx(expected, abs=0.1)
    assert (runs.drift_deg.max(), runs.turn.max()) == (approx(18, abs=0.5), approx(0.61, abs=0.005))


@pytest.mark.parametrize(
    "changes, trial, expected",
    [
        ({"astern_share": 0.6}, (8, 5, 0), [62, 173, 266]),
        ({"reversal_s": 180}, (8, 10, 0), [219, 262, 286]),
        ({"resistance_factor": 1.3}, (8, 5, 0), [34, 78, 114]),
        ({"service_speed_change_kn": -1}, (8, 5, 0), [45, 112, 171]),
        ({"stability_factor": 0.85}, (8, 5, 0), [46, 107, 160]),
        ({"rudder_factor": 1.6}, (8, 10, 0), [79, 142, 193]),
        ({"block_change": 0.04}, (8, 5, 0), [42, 102, 154]),
        ({"rudder_astern_factor": 0}, (8, 5, 0), [41, 99, 153]),
        ({"windage_factor": 1.4}, (8, 5, 10), [20, 81, 138]),
        ({"side_force": -1}, (8, 5, 0), [17, -58, -127]),
        ({}, (8, -5, 0), [-27, 26, 82]),
        ({}, (10, 10, 0), [146, 252, 338]),
        ({}, (8, 5, -10), [45, 99, 145]),
    ],
)
def test_one_change_at_a_time(changes, trial, expected):
    runs = jam_trials.run(tanker(*SHIPS.T, CONSTANTS | changes), *trial, ANCHOR, step_s=2)
    assert runs.offsets_m[:, 0] == approx(expected, abs=0.6)


def test_the_hulls_outermost_point():
    runs = jam_trials.run(tanker(*SHIPS.T, CONSTANTS), 8, 5, 0, ANCHOR, tracks=True)
    assert runs.starboard_m == approx([45, 101, 151], abs=0.5)
    assert runs.tracks.groupby("run").speed_kn.last().tolist() == approx([5, 3.5, 3], abs=1e-3)


@pytest.mark.parametrize(
    "place, value, name",
    [
        (0, 0, "length_m"),
        (3, 0, "block_coefficient"),
        (3, 1.1, "block_coefficient"),
        (4, 0, "service_speed_kn"),
    ],
)
def test_an_impossible_ship_is_refused(place, value, name):
    dimensions = SHIPS[0].copy()
    dimensions[place] = value
    with pytest.raises(InputError, match=name):
        tanker(*dimensions, CONSTANTS)


def test_a_trial_needs_headway():
    with pytest.raises(InputError, match="speed_kn"):
        jam_trials.run(tanker(*SHIPS[0], CONSTANTS), 0, 5, 0, [3])


def test_a_rudder_shorter_than_the_screw_lies_wholly_in_its_race():
    assert tanker(*SHIPS[0], CONSTANTS | {"parent_rudder_span_m": 8}).in_race == 1


def test_the_air_is_still_unless_a_wind_is_given_and_that_blows_from_ahead():
    state = tanker(*SHIPS[0], CONSTANTS), 3, -0.3, 0.004, 0.1, 1
    assert accelerations(*state) == accelerations(*state, wind=0)
    assert accelerations(*state, wind=9) == accelerations(*state, wind=9, wind_from=0)


def test_the_outline_turns_with_the_heading():
    x, y = jam_trials.outline(100, 20, 7, 9, 0.5)
    corners = np.array([50, 40 + 10j, -50 + 10j, -50 - 10j, 40 - 10j])
    assert x + 1j * y == approx(7 + 9j + corners * np.exp(0.5j))


def test_without_the_screws_side_force_a_jam_to_port_mirrors_one_to_starboard():
    even = {"side_force": 0, "wake_gain_minus": CONSTANTS["wake_gain_plus"]}
    even["straightening_minus"] = CONSTANTS["straightening_plus"]
    runs = jam_trials.run(
        tanker(*SHIPS[0], CONSTANTS | even), 8, np.array([[0.5], [-0.5]]), 10, [[6], [5]], 2
    )
    assert runs.offsets_m[0] == approx(-runs.offsets_m[1])
    assert runs.port_m[0] == approx(runs.starboard_m[1])


def test_a_ship_blown_sideways_loses_headway_before_she_has_slowed():
    runs = jam_trials.run(tanker(*SHIPS[0], CONSTANTS), 4, 5, 30, [0.5], step_s=2)
    assert (runs.slowed, runs.lost_headway) == (False, True)


def test_against_scipys_adaptive_steps():
    ship = tanker(*SHIPS[0], CONSTANTS)
    orders = [5, 40, 70], [revolutions_for(ship, 9 * KNOT), 0, -0.8 * revolutions_for(ship, 13.5 * KNOT)]

    def slow(_, state):
        return np.hypot(*state[:2]) - 3 * KNOT

    def rates(time, state):
        return motion(ship, state, np.radians(20), np.interp(time, *orders), 12)

    slow.terminal = True
    solved = solve_ivp(rates, (0, 3000), [9 * KNOT, 0, 0, 0, 0, 0], events=slow, rtol=1e-7)
    [end], [seconds] = solved.y_events[0], solved.t_events[0]
    bow = end[4] + 51.8 * np.sin(end[5])
    runs = jam_trials.run(ship, 9, 20, 12, [3], tracks=True)
    assert runs.offsets_m == approx([bow], abs=0.1)
    assert runs.tracks[["time_s", "x_m", "bow_m"]].iloc[-1].tolist() == approx(
        [seconds, end[3], bow], abs=0.1
    )
    assert runs.tracks.time_s.iloc[:-1].tolist() == list(range(int(seconds) + 1))
    assert jam_trials.run(ship, 9, 20, 12, [3], step_s=60).offsets_m == approx([bow], abs=1)


@settings(max_examples=6)
@given(st.integers(0, 2), st.floats(6, 14), st.floats(-35, 35), st.floats(-10, 10))
def test_a_run_is_the_same_alone_and_among_others_and_the_hull_holds_the_bow(place, speed, angle, wind):
    together = jam_trials.run(tanker(*SHIPS.T, CONSTANTS), speed, angle, wind, [4], step_s=2)
    alone = jam_trials.run(tanker(*SHIPS[place], CONSTANTS), speed, angle, wind, [4], step_s=2)
    assert alone.offsets_m == approx(together.offsets_m[place])
    assert -alone.port_m - 1e-9 <= alone.offsets_m[0] <= alone.starboard_m + 1e-9
    assert min(alone.port_m, alone.starboard_m) >= SHIPS[place, 1] / 2


def test_a_ship_that_does_not_slow_gives_no_number():
    runs = jam_trials.run(tanker(*SHIPS[2], CONSTANTS | {"astern_share": 0}), 12, 0, 0, [10, 0.5], step_s=8)
    assert (np.isnan(runs.offsets_m).tolist(), runs.slowed, runs.lost_headway) == (
        [False, True],
        False,
        False,
    )


def test_draws_are_triangular_within_their_ranges():
    draws = jam_trials.draw_unknowns(TABLE, 20_000, seed=1)
    assert (draws["reversal_s"].mean(), draws["k_0"]) == (approx((20 + 60 + 180) / 3, rel=0.01), 0.2931)
    assert 20 <= draws["reversal_s"].min() < draws["reversal_s"].max() <= 180
