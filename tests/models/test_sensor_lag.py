"""A lagging sensor in made-up readings, against closed forms and plain least squares."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from navrisk.models.sensor_lag import advanced, find_lag
from navrisk.models.sensor_noise import learn


def noise(rows, seed, carried=0.0):
    """Three sensors with steady offsets. Each row carries a share of the last one's error."""
    shocks = np.random.default_rng(seed).standard_normal((rows + 99, 3))
    return signal.lfilter([0.02], [1, -carried], shocks, axis=0)[99:] + np.array([1, 2, 6])


def turning(lag=0.0, step=0.0, drift=0.0, rows=120):
    """The last sensor lags through a turn; the first has a fault from row 50."""
    time = np.arange(rows)[:, None] - [0, 0, lag]
    readings = noise(rows, 4) + 20 * np.tanh((time - 60) / 15)
    readings[50:, 0] += step + drift * np.arange(1, rows - 49)[: max(rows - 50, 0)]
    return readings


@pytest.mark.parametrize(
    "flaws, faults, expected",
    [
        ({}, False, None),
        ({}, True, None),
        ({"lag": 0.5}, False, 0.5),
        ({"lag": -0.3}, True, -0.3),
        ({"lag": 0.05}, False, 0.05),
        ({"lag": 0.01}, False, None),
        ({"lag": 0.5, "step": 1}, True, 0.5),
        ({"lag": 0.5, "drift": 0.02}, True, 0.5),
        ({"step": 1}, True, None),
        ({"drift": 0.02}, True, None),
        ({"lag": 0.5, "rows": 19}, False, None),
    ],
)
def test_a_lag_is_told_from_noise_and_from_a_fault(flaws, faults, expected):
    found = find_lag(learn(noise(2000, 1)), turning(**flaws), faults)
    assert found == (expected and (2, approx(expected, abs=0.015)))


@pytest.mark.parametrize("carried", [0, 0.6, 0.97])
@pytest.mark.parametrize("share, clear", [(0.8, False), (1.25, True)])
def test_a_lag_must_explain_twenty_times_the_noises_long_run_variance(carried, share, clear):
    model, rate = learn(noise(20_000, 1, carried)), 0.5
    counted = min(carried, 0.9)
    long_run_variance = 0.02**2 / (1 - carried**2) * (1 + counted) / (1 - counted)
    lag = np.sqrt(share * 20 * long_run_variance / (2 / 3 * 100 * rate**2))
    readings = model.offsets + rate * (np.arange(100)[:, None] - [0, 0, lag])
    assert find_lag(model, readings, faults=False) == ((2, approx(lag)) if clear else None)


def test_a_lag_is_not_fitted_to_what_it_cannot_describe():
    readings = turning(lag=0.5)
    readings[20:40, 1] += 0.5
    assert find_lag(learn(noise(2000, 1)), readings, faults=True) is None


def lag_by_trying_every_model(readings, variance):
    """Least squares for a lag, a fault, both or neither. Each pays its price, in variances of the noise."""
    rows = np.arange(len(readings))
    apart = (readings - readings.mean(axis=1, keepdims=True)).ravel()
    in_sensor = np.eye(3) - 1 / 3
    lags = [np.outer(-np.gradient(np.median(readings, axis=1)), each).ravel() for each in in_sensor]
    shapes = [rows >= onset for onset in rows] + [np.maximum(rows - onset + 1, 0) for onset in rows]
    faults = [np.outer(shape, each).ravel() for shape, each in product(shapes, in_sensor)]

    def cost(price, *terms):
        sizes, [left], *_ = np.linalg.lstsq(np.column_stack(terms), apart)
        return left / variance + price, sizes[0]

    without = min(apart @ apart / variance, *(cost(30, fault)[0] for fault in faults))
    tried = [(*cost(20, lag), sensor) for sensor, lag in enumerate(lags)]
    tried += [(*cost(50, lag, fault), sensor) for sensor, lag in enumerate(lags) for fault in faults]
    least, size, sensor = min(tried)
    describes_it = least - 50 <= 4 * 2 * len(rows)
    return (sensor, approx(size)) if least < without and describes_it else None


def test_the_choice_between_a_lag_and_a_fault_is_that_of_least_squares():
    """Sizes lie near the thresholds, so that every outcome occurs."""
    model, outcomes = learn(noise(2000, 1)), set()
    for seed in range(60):
        random = np.random.default_rng(seed)
        time = np.arange(20)[:, None] - [0, 0, random.uniform(0, 0.15)]
        readings = 5 * np.tanh((time - 10) / 4) + random.normal(0, random.choice([0.02, 0.04]), (20, 3))
        age = np.maximum(np.arange(20) - random.integers(18), 0)
        readings[:, random.integers(3)] += random.uniform(-0.1, 0.1) * (age / 6 if seed % 2 else age > 0)
        found = find_lag(model, readings + model.offsets, faults=True)
        assert found == lag_by_trying_every_model(readings, model.spread**2), seed
        outcomes.add(found is None)
    assert outcomes == {False, True}


def test_readings_are_moved_earlier_by_their_lag():
    moved = advanced(np.array([[0.0, 0], [1, 10], [2, 30]]), np.array([0, 0.5]))
    assert moved == approx(np.array([[0, 5], [1, 20], [2, np.nan]]), nan_ok=True)
