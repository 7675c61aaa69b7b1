from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from navrisk import InputError
from navrisk.models import barriers
from navrisk.models.barriers import Policy, Ship
from navrisk.models.forecast import forecast
from navrisk.models.monitor import Monitor, Reading, replay

THREE = np.ones(3)
ALIKE = Ship(
    0.1 * THREE, 0.875 * THREE, 0.0125 * THREE, 0.3 * THREE, THREE / 3, 0.15 * (1 - np.eye(3)), "abc"
)
PAIR = Ship([0.1, 0.2], [0.9, 0.5], [0.3, 0.125], [0.3, 0.3], [1, 3], [[0, 0.4], [0, 0]], "ab")
EVENTS = [
    "failure",
    "barrier_lost",
    "barrier_restored",
    "repair",
    "failure_probability",
    "effectiveness",
    "weight",
    "load",
]


@pytest.mark.parametrize(
    "run", [lambda: barriers.evolve(ALIKE, Policy(), 120), lambda: replay(Monitor(ALIKE), [], np.arange(121))]
)
def test_three_alike_subsystems(run):
    history = run()
    assert (history.index[-1], history.threat[-1], history.margin[-1]) == approx(
        (0.0209434, 0.0344556, 0.0169971), abs=5e-8
    )
    assert history.time_to_critical_h[0] == approx(20.6, abs=0.05)
    assert not history.triggered.any()


def test_hours_until_the_margin_is_gone():
    assert Monitor(ALIKE).hours_left() == approx(4.39, abs=0.005)
    assert Monitor(ALIKE, Policy(threshold=1)).hours_left() == np.inf
    assert Monitor(ALIKE, Policy(threshold=0.01)).hours_left() == 0


def test_coupling_runs_from_source_to_target():
    assert barriers.local_risks(PAIR, 0)[0] == approx([0.01, 0.1 + 0.4 * 0.01])
    assert Monitor(PAIR).drivers() == approx(np.array([[0.01, 0.3], [0.012, 0]]) / 4)


def test_runaway_coupling_names_its_loop():
    with pytest.raises(InputError, match="b → c → b"):
        replace(ALIKE, coupling=np.array([[0, 0.2, 0], [0, 0, 1.2], [0, 0.9, 0]]))


def test_a_strong_coupling_is_allowed_if_its_loop_dies_out():
    ship = replace(PAIR, coupling=np.array([[0, 1.5], [0.6, 0]]))
    first = (0.01 + 0.6 * 0.1) / (1 - 1.5 * 0.6)
    assert barriers.local_risks(ship, 0)[0] == approx([first, 0.1 + 1.5 * first])


@pytest.mark.parametrize("memory", [0, 0.125, 50])
def test_threat_through_events_equals_quadrature(memory):
    def total(t):
        first = 0.9 * np.exp(-0.3 * min(t, 1) - 0.9 * max(t - 1, 0))
        own = 0.1 * (1 - first), (1 if t > 2 else 0.2) * (1 - 0.5 * np.exp(-0.125 * t))
        return own[0] + (3 if t < 2.5 else 1) * (own[1] + 0.4 * own[0])

    live = Monitor(PAIR, Policy(memory_per_h=memory))
    for reading in [(60, "a", "load", 3), (120, "b", "failure"), (150, "b", "weight", 1)]:
        live.feed(*reading)
    now = live.feed(180)
    assert now.threat == approx(
        quad(lambda t: total(t) * np.exp(memory * (t - 3)), 0, 3, points=[1, 2, 2.5])[0]
    )
    assert now.index == approx(total(3) / 2)
    assert now.reason == "the index is over the threshold"


@given(
    st.lists(
        st.builds(
            Reading,
            st.integers(0, 30),
            st.sampled_from(["a", "b", ""]),
            st.sampled_from(EVENTS),
            st.floats(0.01, 1),
        ),
        max_size=12,
    )
)
def test_a_live_feed_equals_the_batch(readings):
    readings.sort(key=lambda reading: reading.minute)
    policy = Policy(threshold=0.3)
    batch, live = replay(Monitor(PAIR, policy), readings, np.arange(31)), Monitor(PAIR, policy)
    for minute in range(31):
        for reading in (reading for reading in readings if reading.minute == minute):
            live.feed(*reading)
        now = live.feed(minute)
        for name in ("index", "threat", "margin", "time_to_critical_h", "triggered"):
            assert getattr(now, name) == approx(getattr(batch, name)[minute], rel=1e-7)


def test_a_rising_reading_sets_the_slope():
    still = Ship([0.1], [0.9], [0], [0.3], [1], [[0]], "a")
    now = Monitor(still, Policy(accumulation_weight=0)).feed(5, "a", "failure_probability", 0.3)
    assert now.time_to_critical_h == approx(5 / 60)  # 0.02 of margin, at 0.02 in five minutes
    assert now.reason == "too little time to react"


@pytest.mark.parametrize(
    "reading, message",
    [
        ((5,), "feed in order"),
        ((20, "z", "repair"), "no subsystem 'z'"),
        ((20, "a", "mend"), "no event 'mend'"),
        ((20, "a", "effectiveness", 2), "from 0 to 1"),
        ((20, "", "weight", 0), "all weights are 0"),
    ],
)
def test_a_refused_reading_changes_nothing(reading, message):
    live = Monitor(PAIR)
    before = live.feed(10)
    with pytest.raises(InputError, match=message):
        live.feed(*reading)
    assert live.feed(10) == before


@pytest.mark.parametrize(
    "changes, message",
    [
        (
            {"failure_probability": [0.1, 1.5]},
            "failure_probability must be a number at least 0 and at most 1",
        ),
        ({"weight": [0, 0]}, "weights are all 0"),
        ({"coupling": [[0, 1], [1, 0]]}, "spectral radius 1;"),
    ],
)
def test_an_impossible_ship_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        replace(PAIR, **changes)


def test_step_3_weighs_own_risk_by_criticality_and_eq_3_sums_it():
    live = Monitor(replace(PAIR, criticality=[0.5, 0.2]), Policy(local_risk="step3"))
    assert live.drivers() == approx(np.array([[0.005, 0.06], [0.006, 0]]) / 4)
    history = replay(live, [], [0])
    assert [*history.index, *history.critical_probability] == approx([0.071 / 4, 0.005 + 0.02])


STILL = Ship([0.25], [0.5], [0], [0.3], [2], [[0]], "a")  # it does not wear, and its index is 0.125


@pytest.mark.parametrize(
    "events, index",
    [
        ([("failure",)], 0.5),
        ([("barrier_lost",)], 0.25),
        ([("effectiveness", 1)], 0),
        ([("effectiveness", 0.2), ("failure",)], 0.8),
        ([("failure",), ("barrier_lost",), ("barrier_restored",)], 0.5),
        ([("failure",), ("barrier_lost",), ("repair",)], 0.125),
    ],
)
def test_what_each_event_does_to_p_and_e(events, index):
    live, readings = Monitor(STILL), [Reading(10, "a", *event) for event in events]
    assert replay(live, readings, [0, 5, 10]).index == approx([0.125, 0.125, index])
    with pytest.raises(InputError, match="10 or later"):
        live.feed(9)


def test_only_readings_set_a_slope_and_from_the_last_change_on():
    live = Monitor(STILL, Policy(threshold=2, accumulation_weight=0))
    assert live.feed(10, "a", "barrier_lost").time_to_critical_h == np.inf
    assert live.feed(40, "a", "failure_probability", 0.5).time_to_critical_h == approx(1.5 / (2 * 0.25 / 0.5))
    assert live.feed(70, "a", "failure_probability", 0.6).time_to_critical_h == approx(1.4 / (2 * 0.1 / 0.5))
    assert live.feed(70, "a", "failure").time_to_critical_h == np.inf
    with pytest.raises(InputError, match="no event ''"):
        live.feed(80, "a")


@pytest.mark.parametrize(
    "policy, hours, reason",
    [
        ({"threshold": 0.125}, 0, "the margin is gone"),
        ({"threshold": 0.5, "reaction_min": 30}, 0.5, ""),
        ({"threshold": 0.5, "reaction_min": 30.2}, 0.5, "too little time to react"),
    ],
)
def test_eq_12_at_its_edges(policy, hours, reason):
    live = Monitor(replace(STILL, failure_probability=[0]), Policy(accumulation_weight=0, **policy))
    now = live.feed(20, "a", "failure_probability", 0.25)
    assert (now.time_to_critical_h, now.reason) == (approx(hours), reason)


def test_the_hours_to_the_threshold_and_to_recovery_in_closed_form():
    wearing = Monitor(replace(STILL, decay_per_h=[2]), Policy(threshold=0.2))
    assert wearing._hours_to_threshold() == approx(np.log(0.5 / 0.2) / 2)
    live = Monitor(STILL, Policy(threshold=0.05, memory_per_h=0.5, accumulation_weight=1))
    threat = live.feed(120, "a", "effectiveness", 1).threat
    assert threat == approx(0.25 * (1 - np.exp(-1)) / 0.5)
    assert live._hours_to_recover() == approx(np.log(threat / 0.05) / 0.5)


def test_draws_side_by_side_equal_each_alone():
    ships = [replace(PAIR, failure_probability=[p, p], weight=[1, 9 * p]) for p in (0.01, 0.1, 0.3)]
    names = ("failure_probability", "effectiveness", "decay_per_h", "criticality", "weight", "coupling")
    stacked = Ship(*(np.stack([getattr(ship, name) for ship in ships]) for name in names), "ab")
    together, *alone = (replay(Monitor(ship), [], np.arange(0, 200, 50)) for ship in (stacked, *ships))
    assert together.margin == approx(np.array([history.margin for history in alone]))
    firsts = [history.first(history.triggered) for history in alone]
    assert together.first(together.triggered) == approx(firsts, nan_ok=True)


def test_a_forecast_carries_a_line_on_and_holds_a_level():
    minutes = 100 + np.arange(81.0)
    line = forecast(minutes, 1e-3 * minutes, 60)
    assert (line.minutes.tolist(), line.held_back_min) == (list(range(182, 241, 2)), 20)
    assert line.mean == approx(1e-3 * line.minutes, rel=1e-3)
    stepped = forecast(minutes, np.where(minutes > 176, 0.02, 0.01), 60)
    assert (stepped.covered, stepped.errors["smoothed series"]) == approx((0.8, 0.002))
    assert forecast(minutes, np.where(minutes > 176, 0, 0.01), 60).covered == approx(0.8)
    assert [forecast(minutes[:n], np.ones(n), 60) is None for n in (30, 31)] == [True, False]


def test_a_forecast_levels_off_with_its_series():
    minutes = np.arange(121.0)
    assert forecast(minutes, 1 - np.exp(-minutes / 40), 60).mean[-1] == approx(1 - np.exp(-4.5), abs=0.005)


def test_forecast_follows_a_noisy_line_and_beats_the_last_slope():
    minutes = np.arange(481.0)
    noisy = 0.01 + 2e-5 * minutes + np.random.default_rng(1).normal(0, 2e-4, len(minutes))
    ahead = forecast(minutes, noisy, 60)
    assert ahead.low[-1] < 0.01 + 2e-5 * 540 < ahead.high[-1]
    assert ahead.errors["smoothed series"] < ahead.errors["the paper's straight line"]
    assert forecast(minutes[:10], noisy[:10], 60) is None


def test_forecast_scores_the_simple_methods_on_the_held_back_hour():
    minutes = np.arange(481.0)
    errors = forecast(minutes, 1e-4 * minutes, 60).errors
    assert (errors["the paper's straight line"], errors["no change"]) == approx((0, 31e-4), abs=1e-12)
