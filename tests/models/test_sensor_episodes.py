"""Made-up readings with known episodes."""

import numpy as np
import pytest
from pytest import approx

from navrisk.models.sensor_episodes import Comparison

ROWS = np.arange(1500)


def healthy(sensors=3, seed=1):
    return 20 + 3 * np.sin(ROWS / 40)[:, None] + np.random.default_rng(seed).normal(0, 0.05, (1500, sensors))


def listed(readings, tolerance=1.0, **options):
    return [
        (e.sensors, e.kind, e.start, e.stop, e.size)
        for e in Comparison(readings, **options).episodes(tolerance)
    ]


def episode(sensors, kind, start, stop, size, rows=2):
    return sensors, kind, approx(start, abs=rows), approx(stop, abs=rows), approx(size, abs=0.2, nan_ok=True)


def test_the_greatest_disagreement_is_the_greatest_median_of_eleven():
    readings = healthy(2)
    readings[700:704, 0] += 50
    windows = np.lib.stride_tricks.sliding_window_view(np.abs(readings[:, 0] - readings[:, 1]), 11)
    assert Comparison(readings).greatest().size == approx(np.median(windows, axis=1).max())
    assert listed(readings) == []


@pytest.mark.parametrize("seed", range(3))
def test_every_fault_is_listed_with_the_worst_first(seed):
    readings = healthy(seed=seed)
    readings[400:, 1] += 2
    readings[900:1200, 0] += 3
    readings[100:200, 2] -= 10
    assert listed(readings) == [
        episode((2,), "step", 100, 200, -10),
        episode((0,), "step", 900, 1200, 3),
        episode((1,), "step", 400, 1500, 2),
    ]


def test_a_large_fault_is_not_laid_on_a_sensor_with_a_small_one():
    readings = healthy()
    readings[400:, 1] += 0.2
    readings[900:, 0] += 10
    worst, *rest = listed(readings, 0.12)
    assert (worst[0], worst[4]) == ((0,), approx(10, abs=0.2))
    assert rest and all(abs(each[4]) < 0.5 for each in rest)


def test_a_drift_is_blamed_on_the_one_that_moved_whatever_the_offsets():
    readings = healthy() + np.array([0, 0.4, -0.4])
    readings[:, 0] += np.maximum(ROWS - 500, 0) / 500
    assert listed(readings) == [episode((0,), "drift", 800, 1500, 2.4, rows=40)]


def test_noise_and_an_offset_from_the_start():
    noisy, offset = healthy(), healthy()
    noisy[600:, 2] += np.random.default_rng(2).normal(0, 4, 900)
    offset[:, 1] -= 20
    assert [each[:3] for each in listed(noisy)] == [((2,), "noise", approx(600, abs=10))]
    assert listed(offset) == [episode((1,), "offset", 0, 1500, -20)]


def test_those_that_are_left_are_compared_without_a_culprit():
    readings = healthy()
    readings[400:, 0] = np.nan
    readings[500:, 1] += 10
    assert listed(readings) == [
        episode((1, 2), "step", 500, 1500, 10),
        episode((0,), "silence", 400, 1500, np.nan),
    ]


@pytest.mark.parametrize("frozen", [[0], [0, 1]])
def test_a_freeze_names_its_sensors(frozen):
    readings = healthy(2)
    readings[500:, frozen] = readings[500, frozen]
    assert sorted(each[:4] for each in listed(readings)) == [((k,), "freeze", 500, 1500) for k in frozen]


@pytest.mark.parametrize(("wind", "kinds"), [(0.2, []), (15, ["freeze"])])
def test_a_cup_may_stand_still_only_in_a_calm(wind, kinds):
    readings = healthy()
    readings[800:] *= wind / 20
    readings[800:, 2] = 0
    assert [each[1] for each in listed(readings)] == kinds


def test_angles_are_compared_the_short_way_round():
    readings = (healthy() - 20) % 360
    assert listed(readings, angles=True) == []
    readings[700:, 1] += 190
    assert listed(readings, angles=True) == [episode((1,), "step", 700, 1500, -170)]


@pytest.mark.parametrize("offset", [0, 3])
def test_repeated_bursts_are_an_episode_beside_any_other(offset):
    readings = healthy() + np.array([offset, 0, 0])
    readings[(ROWS >= 400) & (ROWS % 10 < 4), 1] -= 40
    others = [episode((0,), "offset", 0, 1500, 3)] if offset else []
    bursts, *rest = listed(readings)
    assert (bursts[:4], rest) == (((1,), "bursts", 400, 1494), others)
    assert -40 - offset - 0.2 < bursts[4] < -39.8


@pytest.mark.parametrize(
    ("fault", "kind"), [(np.maximum(ROWS - 600, 0) / 90, "drift"), (10 * (ROWS >= 600), "step")]
)
def test_a_steady_sensor_is_not_frozen_on_the_word_of_one_other(fault, kind):
    readings = np.random.default_rng(1).normal(87.32, 0.02, (1500, 2))
    readings[:, 1] += fault
    assert [each[:2] for each in listed(readings.round(1))] == [((0, 1), kind)]


def test_none_is_blamed_when_its_witnesses_part_at_the_same_moment():
    readings = healthy()
    readings[600:] += [5, 4, 0]
    assert {len(each[0]) for each in listed(readings)} == {2}


def test_a_step_stays_a_step_when_its_reference_fails_later():
    readings = healthy()
    readings[500:, 0] += 5.0
    readings[800:, 1] += 5.0
    readings[:800, 1] -= 0.1  # which makes it the furthest from the first
    assert sorted(each[:3] for each in listed(readings)) == [((0,), "step", 500), ((1,), "step", 800)]
