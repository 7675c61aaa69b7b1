"""The sensor models on made-up noise, against dense linear algebra and SciPy's densities."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal, special, stats
from statsmodels.tsa.api import VAR

from navrisk import InputError
from navrisk.models import sensor_faults
from navrisk.models.sensor_noise import learn

OFFSETS = np.array([1.0, 2, 6])


def noise(rows, seed, memory=(0.5, 0.3), spread=0.1):
    shocks = np.random.default_rng(seed).standard_normal((rows + 99, 3))
    return OFFSETS + signal.lfilter([spread], [1, *-np.array(memory)], shocks, axis=0)[99:]


@pytest.fixture
def model():
    return learn(noise(2000, 1))


def test_the_noise_is_learnt_and_its_surprises_are_white(model):
    assert model.offsets == approx([-2, -1, 3], abs=0.03)
    assert model.memory == approx(np.multiply.outer([0.5, 0.3], np.eye(2)), abs=0.06)
    assert model.spread == approx(0.1 * (0.7 / 1.3 / (0.7**2 - 0.5**2)) ** 0.5, rel=0.06)
    surprises = model.surprises(noise(20_000, 2))
    assert (np.isnan(surprises[:2]).all(), np.isfinite(surprises[2:]).all()) == (True, True)
    assert np.cov(np.hstack([surprises[2:-1], surprises[3:]]).T) == approx(np.eye(4), abs=0.08)
    assert model.mean_doubt == approx(np.eye(2) / 1992)
    # The variance of the sum of two fitted coefficients is 2 (1 + b) (1 - a - b) / n.
    assert np.diag(model.memory_doubt) * 0.1**2 == approx([2 * 1.3 * 0.2 / 1992] * 2, rel=0.2)


def test_sensors_of_unequal_noise_still_give_white_surprises():
    uneven = learn(noise(2000, 1) * [5, 1, 0.5])
    assert np.cov(uneven.surprises(noise(20_000, 2) * [5, 1, 0.5])[9:].T) == approx(np.eye(2), abs=0.1)


def test_the_fit_is_the_least_squares_autoregression():
    readings = noise(200, 1, memory=(0.8,))
    found = learn(readings, np.full(3, 0.3))
    differences = (readings - readings.mean(axis=0)) @ found.contrast.T
    now, past = differences[-found.rows :], differences[-found.rows - 1 : -1]
    coefficients = np.linalg.lstsq(past, now)[0]
    covariance = (now - past @ coefficients).T @ (now - past @ coefficients) / (found.rows - 3)
    covariance += 0.3**2 / 12 * np.eye(2)
    assert found.memory == approx(coefficients.T[None])
    assert found.whitener @ covariance @ found.whitener.T == approx(np.eye(2), abs=1e-6)
    # Each sensor's rounding is a steady error of its own, with a variance of a twelfth of the step squared.
    settled = np.array([pattern(found, sensor, "offset", 3)[-1] for sensor in range(3)])
    assert found.mean_doubt == approx(np.eye(2) / found.rows + 0.3**2 / 12 * settled.T @ settled)


def test_the_order_is_schwarzs_with_the_unbiased_covariance():
    """Four sensors, with a second coefficient so weak that it is taken only now and then."""
    orders = set()
    for seed in range(30):
        shocks = np.random.default_rng(seed).standard_normal((300, 4))
        readings = signal.lfilter([1], [1, -0.4, -0.24], shocks, axis=0)
        found = learn(readings)
        differences = (readings - readings.mean(axis=0)) @ found.contrast.T
        fits = [VAR(differences[6 - order :]).fit(order, trend="n") for order in range(1, 7)]
        criteria = [fit.bic + 3 * np.log(294 / (294 - 3 * fit.k_ar - 1)) for fit in fits]
        assert (found.rows, len(found.memory)) == (294, 1 + np.argmin(criteria))
        orders.add(len(found.memory))
    assert orders == {1, 2}


def test_a_memory_that_grows_without_bound_is_not_taken():
    found = learn(noise(100, 1, memory=(-1.05,)))
    assert np.abs(found.simulate(2000, np.random.default_rng(1)) - found.offsets).max() < 10 * found.spread


def test_the_order_is_lowered_until_gaps_leave_half_the_rows():
    readings = noise(2000, 1)
    readings[::10, 0] = np.nan
    assert learn(readings).rows == 200 * (9 - 4)


def test_simulated_noise_teaches_the_same_model(model):
    again = learn(model.simulate(20_000, np.random.default_rng(1)))
    assert again.memory == approx(model.memory, abs=0.02)
    assert (again.offsets, again.spread) == (approx(model.offsets, abs=0.015), approx(model.spread, rel=0.03))


def test_white_noise_has_no_memory_and_a_gap_does_no_harm():
    readings = noise(600, 1, memory=())
    readings[100:110, 0] = np.nan
    white = learn(readings)
    assert (len(white.memory), white.rows, white.spread) == (0, 600 - 8 - 18, approx(0.1, rel=0.05))
    assert white.simulate(7, np.random.default_rng(1)).shape == (7, 3)
    assert learn(readings[:30]).rows == 30
    with pytest.raises(InputError, match="has 29 moments"):
        learn(readings[:29])


def test_rounding_sets_a_floor_under_the_noise_and_the_offsets():
    still = learn(np.tile(OFFSETS, (100, 1)), np.full(3, 0.5))
    assert still.spread == approx(0.5 / 12**0.5)
    assert still.mean_doubt == approx((1 + 1 / still.rows) * np.eye(2))
    assert learn(noise(100, 1, ()), np.full(3, 0.05)).mean_doubt == approx(np.eye(2) / 97)


def pattern(model, sensor, kind, age):
    shape = np.arange(1.0, age + 1) if kind == "drift" else np.ones(age)
    return model.filtered(np.outer(shape, np.eye(3)[sensor]))


def log_bayes_factor(model, surprises, sensor, kind):
    """For a fault from the first row on: Student's density of its least-squares size, with and without it."""
    shape = pattern(model, sensor, kind, len(surprises))
    energy, total = np.sum(shape**2), shape.sum(axis=0)
    size = np.sum(shape * surprises) / energy
    variance = 1 / energy + total @ model.mean_doubt @ total / energy**2
    prior = (5 * model.spread / (30 if kind == "drift" else 1)) ** 2
    direction, settled = model.contrast[:, sensor], pattern(model, sensor, "offset", 9)[-1]
    slow_share = total @ total / len(shape) / energy
    freedom = 1 / (
        1 / model.rows + 2 * slow_share * direction @ model.memory_doubt @ direction / (settled @ settled)
    )
    with_it, without = stats.t.logpdf(size, freedom, scale=np.sqrt([variance + prior, variance]))
    return with_it - without


def with_fault(model, kind, size, onset, rows):
    readings = noise(rows + 2, 3)
    age = np.maximum(np.arange(rows + 2) - 1 - onset, 0)
    readings[:, 1] += size * (age if kind == "drift" else age > 0)
    return model.surprises(readings)[2:]


def test_evidence_is_the_weighted_sum_of_bayes_factors_over_onsets(model):
    surprises = with_fault(model, "offset", 0.4, onset=5, rows=11)
    ages, weights = [1, 2, 3, 4, 6, 8, 11], [1, 1, 1, 2, 2, 3, 5]
    found = sensor_faults.evidence(model, surprises)
    for sensor, kind in np.ndindex(3, 2):
        factors = [
            log_bayes_factor(model, surprises[-age:], sensor, sensor_faults.KINDS[kind]) for age in ages
        ]
        assert found[-1, sensor, kind] == approx(special.logsumexp(factors, b=weights))


def gaussian_factors(model, surprises, sensor, kind, onsets):
    """For known noise: the fall in the sum of squares, less the price of a size that was free."""
    seen, factors = np.isfinite(surprises).ravel(), []
    data = surprises.ravel()[seen]
    prior = (5 * model.spread / (30 if kind == "drift" else 1)) ** 2
    for onset in onsets:
        shape = np.vstack([np.zeros((onset, 2)), pattern(model, sensor, kind, len(surprises) - onset)])
        shape = shape.reshape(-1, 1)[seen]
        [left] = np.linalg.lstsq(shape, data)[1]
        price = np.linalg.slogdet(np.eye(len(shape)) + prior * shape @ shape.T)[1]
        factors.append((data @ data - left - price) / 2)
    return factors


def test_faults_are_weighed_by_their_marginal_likelihoods(model):
    surprises = with_fault(model, "offset", 0.35, onset=6, rows=20)
    surprises[12:14] = np.nan
    factors = np.array(
        [[gaussian_factors(model, surprises, s, k, range(10)) for k in sensor_faults.KINDS] for s in range(3)]
    )
    found = sensor_faults.diagnose(model, surprises, alarm=9)
    assert found.chances == approx(special.softmax(special.logsumexp(factors, axis=2)), rel=1e-6)
    shares = special.softmax(factors[found.sensor, sensor_faults.KINDS.index(found.kind)]).cumsum()
    assert (found.onset_range[0], found.onset, found.onset_range[1]) == tuple(
        np.argmax(shares >= level) for level in (0.025, 0.5, 0.975)
    )
    known = sensor_faults.evidence(model, surprises, onset=6)
    assert special.softmax(known[-1]) == approx(special.softmax(factors[..., 6]), rel=1e-6)
    assert known[:6] == approx(sensor_faults.evidence(model, surprises)[:6])


@pytest.mark.parametrize("kind, size, onset", [("offset", 3, 40), ("drift", -1, 40), ("offset", 3, 4500)])
def test_a_plain_fault_gets_its_onset_and_the_least_squares_size(model, kind, size, onset):
    surprises = with_fault(model, kind, size, onset, onset + 200)
    found = sensor_faults.diagnose(model, surprises, alarm=onset + 3)
    shape = pattern(model, 1, kind, 200)
    [fitted], [left], *_ = np.linalg.lstsq(shape.reshape(-1, 1), surprises[onset:].ravel())
    error = np.sqrt(np.sum(shape**2) + np.sum(shape.sum(axis=0) ** 2) / model.rows) / np.sum(shape**2)
    assert (found.sensor, found.kind, found.onset, found.onset_range) == (1, kind, onset, (onset, onset))
    assert (found.size, found.misfit) == approx((fitted, left / 400))
    assert np.subtract(found.size_range, fitted) == approx([-1.96 * error, 1.96 * error], rel=0.02)


def test_a_known_onset_counts_beyond_the_ages_that_are_tried(model):
    """The fault has gone again, so only the known onset still sees it."""
    surprises = with_fault(model, "offset", 0, onset=0, rows=5000)
    surprises[10:2010] += pattern(model, 1, "offset", 2000)
    total = special.logsumexp(sensor_faults.evidence(model, surprises, onset=10)[-1])
    known = [
        log_bayes_factor(model, surprises[10:], s, kind) for s in range(3) for kind in sensor_faults.KINDS
    ]
    assert total == approx(special.logsumexp(known))


def test_a_doubtful_onset_widens_the_interval_of_the_size(model):
    surprises = with_fault(model, "drift", 0.04, onset=20, rows=50)
    found = sensor_faults.diagnose(model, surprises, alarm=45)
    weights = special.softmax(gaussian_factors(model, surprises, 1, "drift", range(46)))
    shapes = [pattern(model, 1, "drift", 50 - onset) for onset in range(46)]
    sizes = np.array([np.sum(shape * surprises[-len(shape) :]) / np.sum(shape**2) for shape in shapes])
    variance = 1 / np.sum(shapes[found.onset] ** 2) + weights @ (sizes - found.size) ** 2
    assert (found.kind, np.ptp(found.size_range)) == ("drift", approx(2 * 1.96 * variance**0.5, rel=0.03))


def test_posteriors_follow_bayes_rule_and_an_alarm_needs_two_rows():
    chances = sensor_faults.posteriors(np.log([[[400.0, 800], [1200, 1600]]]), hazard=0.01)
    assert chances.ravel() == approx(np.array([1, 2, 3, 4]) / 11)
    rows = np.multiply.outer([0.9, 0.5, 0.5, 0.6, 0.6, 0.9], np.full((2, 2), 0.25))
    assert (sensor_faults.first_alarm(rows), sensor_faults.first_alarm(rows[:4])) == (4, None)
