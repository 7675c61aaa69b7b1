from dataclasses import astuple
from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from navrisk import InputError
from navrisk.models import fmeca, sensitivity, watch, watch_fits, watch_simulation, watch_sizing

CONFINED = watch.WatchRates(40, 100, 6, 5, 1)
any_rates = st.builds(watch.WatchRates, *[st.floats(0.05, 200)] * 5)


@given(any_rates)
def test_closed_form_solves_the_kolmogorov_equations(rates):
    states = watch.state_probabilities(rates)
    assert states @ watch.generator(rates) == approx(0, abs=1e-10)
    assert watch.transient(rates, [0, 1000]) == approx(np.array([[1, 0, 0], states]), abs=1e-8)
    assert watch.throughput(rates) == approx(rates.service * states[1])
    assert watch_sizing.team_share(rates) == approx(watch.served_share(rates))
    assert watch.served_share_gamma(rates, 1) == approx(watch.served_share(rates))


@pytest.mark.parametrize(
    "channels, takeover, q", [(1, False, 0.510638), (2, False, 0.777259), (2, True, 0.789568)]
)
def test_team_agrees_with_known_values_and_simulation(channels, takeover, q):
    assert watch_sizing.team_share(CONFINED, channels, takeover) == approx(q, abs=5e-7)
    run = watch_simulation.simulate_team(CONFINED, channels, takeover, seed=1)
    assert abs(run.share - q) < 4 * run.standard_error < 0.02


@given(st.floats(0.1, 20), st.integers(1, 8))
def test_without_failures_a_team_follows_erlang_b(load, channels):
    terms = [load**n / factorial(n) for n in range(channels + 1)]
    rates = watch.WatchRates(load, 1, 1, 0, 0)
    assert watch_sizing.team_share(rates, channels) == approx(1 - terms[-1] / sum(terms))


@pytest.mark.parametrize("spread", [0, 0.5, 2])
def test_other_service_times_agree_with_simulation(spread):
    rates = CONFINED.but(failure=60)
    run = watch_simulation.simulate_channel(rates, 1, spread)
    assert abs(run.share - watch.served_share_gamma(rates, spread)) < 4 * run.standard_error < 0.005


def test_needed_repair_rate_is_eq_9_solved_for_it():
    request, service, _, failure, idle = astuple(CONFINED)
    solved = (
        0.6
        * ((service + failure) * idle + request * failure)
        / (service - 0.6 * (service + failure + request))
    )
    assert watch_sizing.rate_needed(CONFINED, "repair", 0.6) == approx(solved)
    assert watch_sizing.rate_needed(CONFINED, "repair", 0.7) is None  # Q stays under 100/145
    assert watch_sizing.channels_needed(CONFINED, 0.96) is None  # and under 100/105 without takeover
    assert watch_sizing.channels_needed(CONFINED, 0.7) == 2


def test_a_long_voyage_weighs_its_legs_by_their_requests():
    calm = CONFINED.but(request=2)
    expected = (40 * 24 / 47 + 2 * 600 / 757) / 42
    assert watch_sizing.voyage([CONFINED, calm], [1e5, 1e5]).overall == approx(expected, rel=1e-4)


def test_quadratic_is_the_papers_eq_10():
    surface = watch_fits.Surface(watch.WatchRates(2, 50, 3, 0.5, 0.1), (20, 80), (1, 6))
    fit = watch_fits.fit_quadratic(surface)
    assert fit.coefficients * [1, 1, 1, 1, 1e5] == approx(
        [0.6824, 0.0474, -0.0047, 0.0041, -2.7579], abs=5e-5
    )
    assert (fit.r_squared, fit.sigma) == approx((0.9765, 0.0065), abs=5e-5)
    assert watch_fits.fit_reciprocal(surface).worst_error < 1e-12


@pytest.mark.parametrize("bad", [-1, np.nan, "fast"])
def test_a_bad_rate_is_refused_by_name(bad):
    with pytest.raises(InputError, match="service_rate"):
        CONFINED.but(service=bad)


def test_rpn_and_bands():
    assert fmeca.risk_priority([1, 7], [1, 6], [1, 5]).tolist() == [1, 210]
    assert fmeca.score_band([1, 2, 4, 7, 9]).tolist() == ["minor", "low", "moderate", "high", "very high"]


def test_sobol_indices_of_a_sum():
    found = sensitivity.sobol(lambda a, b: a + 2 * b, {"a": (0, 1), "b": (0, 1)}, seed=0)
    assert found.total == approx([0.2, 0.8], abs=0.01)
