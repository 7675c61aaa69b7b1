import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.linalg import expm

from navrisk import InputError
from navrisk.legacy.models import availability
from navrisk.legacy.models.availability import Exponential, gamma_times
from navrisk.models import renewal


def test_table_1():
    before = Exponential(360, 60)
    assert (before.availability(), before.reliability(3), before.continuity(3)) == approx(
        (0.8571, 0.85, 0.9917), abs=5e-5
    )


def test_exact_erlang_and_gamma_values():
    erlang = renewal.solve(gamma_times(100, 3), gamma_times(10, 2), [50, 100], 15)
    assert erlang.availability == approx([0.9318024874, 0.9079635268], abs=1e-6)
    assert erlang.reliability[0] == approx(0.8075458472, abs=1e-6)
    gamma = renewal.solve(gamma_times(100, 0.5), gamma_times(10, 0.5), [0.01, 1, 50])
    assert gamma.availability == approx([0.9921785510, 0.9352280131, 0.8866279306], abs=1e-6)


@given(st.floats(0.1, 1000), st.floats(-4, 1), st.floats(0, 2))
def test_exponential_times_give_eqs_24_and_35(up, decades, task):
    system, times = Exponential(up, up * 10**decades), up * np.array([0, 1e-4, 0.01, 1, 30])
    found = renewal.solve(stats.expon(scale=up), stats.expon(scale=system.mean_downtime), times, task * up)
    assert found.availability == approx(system.availability(times), abs=1e-6)
    assert found.reliability == approx(system.reliability(task * up, times), abs=1e-6)


@pytest.mark.parametrize("stages, down", [(3, 0.01), (40, 10)])
def test_erlang_times_agree_with_their_markov_chain(stages, down):
    rates, times = np.array([stages / 100] * stages + [2 / down] * 2), np.linspace(0, 500, 51)
    flows = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    exact = expm(np.multiply.outer(times, flows))[:, 0, :stages].sum(axis=1)
    found = renewal.solve(gamma_times(100, stages), gamma_times(down, 2), times)
    assert np.abs(found.availability - exact).max() <= 3 * found.error.max() < 1e-6


def test_any_distribution_settles_at_eq_19():
    up, down = stats.weibull_min(1.7, scale=100), stats.uniform(5, 10)
    found = renewal.solve(up, down, 5000, 10)
    assert found.availability[0] == approx(up.mean() / (up.mean() + 10), abs=1e-6)
    assert found.reliability[0] == approx(renewal.long_run(up, down, 10)[1], abs=1e-6)


def test_the_long_run_with_and_without_a_task():
    up, down = stats.expon(scale=3), stats.uniform(0, 2)
    assert renewal.long_run(up, down) == approx((0.75, 0.75))
    assert renewal.long_run(up, down, 6) == approx((0.75, 0.75 * np.exp(-2)))


def test_a_new_style_distribution_and_no_task():
    found = renewal.solve(stats.Uniform(a=10, b=20), stats.Uniform(a=8, b=9), [5, 14])
    assert (found.availability, found.reliability, found.warnings) == (approx([1, 0.6]), approx([1, 0.6]), ())


def test_very_regular_cycles_still_ripple_after_three_hundred():
    """The sum of gamma times of one scale is gamma, so each cycle's chance of being up is known."""
    up, down, time = 30_000, 10_000, 300 * 40_000 + 29_000
    cycles = np.arange(1, 400) * (up + down)
    exact = np.sum(stats.gamma.cdf(time, cycles) - stats.gamma.cdf(time, cycles + up))
    found = renewal.solve(stats.gamma(up), stats.gamma(down), time, tolerance=1e-4)
    assert (found.availability[0], abs(exact - 0.75) > 0.1) == (approx(exact, abs=1e-4), True)


def test_a_tolerance_that_cannot_be_met_is_warned_of(monkeypatch):
    monkeypatch.setattr(renewal, "_MOST_CELLS", 2048)
    [warning] = renewal.solve(stats.expon(), stats.expon(), 30, tolerance=1e-30).warnings
    assert "above the 1e-30 asked for" in warning


@pytest.mark.parametrize("bad", [stats.norm(5), stats.poisson(5), 5])
def test_what_is_no_distribution_of_times_is_refused(bad):
    with pytest.raises(InputError, match="up must be"):
        renewal.solve(bad, stats.expon(), 1)


def test_structures_and_delay():
    assert (availability.series([0.9, 0.8]), availability.parallel([0.9, 0.8])) == approx((0.72, 0.98))
    assert availability.warning_delay({2: 5, 3: 20, 4: 10, 5: 7}, dropped=(3, 4)) == 12
