"""Trends in made-up failure times, against closed forms and a likelihood that is written out here."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from navrisk.models.trend import Watched, laplace, power_law

TIMES = np.array([40.0, 70, 90, 95])
FLEET = [Watched(TIMES, 30, 100), Watched(np.array([210.0, 340, 380]), 200), Watched(np.array([]), 50, 120)]


def test_one_machine_in_closed_form():
    assert laplace([Watched(TIMES, 0, 100)]) == approx((73.75 - 50) / (100 / np.sqrt(48)))
    assert laplace([Watched(TIMES)]) == approx((200 / 3 - 47.5) / (95 / 6))
    beta = 4 / np.log(100 / TIMES).sum()
    assert power_law([Watched(TIMES, 0, 100)]) == approx((beta, 4 * beta / 100))


def test_laplace_standardises_the_sum_of_uniform_times():
    times = [40, 70, 90, 95, 210, 340]
    under_a_constant_rate = stats.uniform([30] * 4 + [200] * 2, [70] * 4 + [180] * 2)
    expected = (sum(times) - under_a_constant_rate.mean().sum()) / under_a_constant_rate.var().sum() ** 0.5
    assert laplace(FLEET) == approx(expected)


@given(st.floats(0, 1e4), st.floats(0.01, 100))
def test_laplace_heeds_neither_the_clocks_zero_nor_its_unit(shift, unit):
    moved = Watched(shift + unit * TIMES, shift, shift + unit * 100)
    assert laplace([moved]) == approx(laplace([Watched(TIMES, 0, 100)]), rel=1e-6)


def test_the_power_law_of_a_fleet_maximises_the_likelihood():
    times, spans = np.array([40, 70, 90, 95, 210, 340, 380]), [(30, 100), (200, 380), (50, 120)]

    def loss(logs):
        beta, scale = np.exp(logs)
        expected = sum((end / scale) ** beta - (start / scale) ** beta for start, end in spans)
        return expected - np.log(beta / scale * (times / scale) ** (beta - 1)).sum()

    options = {"xatol": 1e-8, "fatol": 1e-12}
    beta, scale = np.exp(optimize.minimize(loss, [0, 4], method="Nelder-Mead", options=options).x)
    assert power_law(FLEET) == approx((beta, beta / scale * (380 / scale) ** (beta - 1)), rel=1e-5)


@pytest.mark.parametrize("failures, start", [([], 0), ([0, 5], 0), ([100], 0), ([50.1, 50.2], 50)])
def test_a_likelihood_without_a_maximum_gives_no_power_law(failures, start):
    assert np.isnan(power_law([Watched(np.array(failures, float), start, 100)])).all()


def test_a_lone_failure_that_ends_the_record_gives_no_statistic():
    assert np.isnan(laplace([Watched(np.array([7.0]))]))
