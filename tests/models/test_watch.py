from dataclasses import astuple
from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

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


def test_an_rpn_takes_the_band_of_its_cube_root_and_other_scales_are_stretched():
    assert fmeca.priority_band([3, 4, 42, 43, 1000]).tolist() == [
        "minor",
        "low",
        "low",
        "moderate",
        "very high",
    ]
    assert fmeca._out_of_ten([1, 3, 5], 5).tolist() == [1, 5.5, 10]
    assert [fmeca._flagged_from(limit, 4) for limit in (3, 4, 5, 7, 8, 10)] == [3, 4, 3, 3, 4, 4]
    assert fmeca._flagged_from(6, 5) == 4  # 6 of 10 is 3.2 of 5
    for refused in (
        lambda: fmeca.risk_priority(1, 11, 1),
        lambda: fmeca.score_band(11),
        lambda: fmeca.score_band(0),
    ):
        with pytest.raises(InputError, match="at least 1 and at most 10"):
            refused()


@pytest.mark.parametrize("service_cv, failure", [(0, 30), (0.5, 30), (2, 30), (0.5, 0)])
def test_gamma_service_against_renewal_reward_by_quadrature(service_cv, failure):
    rates = CONFINED.but(failure=failure)
    service = (
        stats.gamma(service_cv**-2, scale=service_cv**2 / 100) if service_cv else stats.uniform(0.01, 1e-12)
    )
    times = service.ppf((np.arange(20_000) + 0.5) / 20_000)
    unbroken = np.exp(-failure * times).mean()
    busy = (1 - unbroken) / failure if failure else 0.01
    cycle = 1 / 41 + 40 / 41 * (busy + (1 - unbroken) / 6) + 1 / 41 / 6
    assert watch.served_share_gamma(rates, service_cv) == approx(unbroken / 41 / cycle, rel=1e-4)


def test_what_more_channels_or_faster_service_can_reach():
    assert [watch_sizing.share_ceiling(CONFINED, takeover) for takeover in (False, True)] == [100 / 105, 1]
    assert [watch_sizing.channels_needed(CONFINED, target) for target in (0.5, 0.78)] == [1, 3]
    assert watch_sizing.channels_needed(CONFINED, 0.78, takeover=True) == 2
    assert watch_sizing.team_share(CONFINED, 2) == approx(0.777259, abs=5e-7)  # no takeover unless asked
    assert watch_sizing.rate_needed(CONFINED.but(failure=0, idle_failure=0), "repair", 0.6) == 0
    assert watch_sizing.rate_needed(CONFINED, "service", 0.777259, channels=2) == approx(100, rel=1e-4)
    with pytest.raises(InputError, match="which must be"):
        watch_sizing.rate_needed(CONFINED, "request", 0.5)


def test_short_legs_of_a_channel_that_never_fails_serve_whoever_finds_it_free():
    legs, hours = [watch.WatchRates(40, 100, 6, 0, 0), watch.WatchRates(10, 5, 6, 0, 0)], [0.02, 0.3]
    free, expected = 1, []
    for rates, span in zip(legs, hours, strict=True):
        pace = rates.request + rates.service
        settled = rates.service / pace
        expected.append(settled + (free - settled) * (1 - np.exp(-pace * span)) / (pace * span))
        free = settled + (free - settled) * np.exp(-pace * span)
    found = watch_sizing.voyage(legs, hours)
    assert (found.during, found.steady) == (approx(expected), approx([100 / 140, 5 / 15]))
    assert found.overall == approx(np.average(expected, weights=[0.8, 3]))


def test_with_channels_to_spare_a_request_is_lost_only_to_a_failure_in_this_leg_or_the_next():
    first, second = watch.WatchRates(0.01, 10, 600, 5, 0), watch.WatchRates(0.01, 3, 600, 9, 0)
    carried = (1 - np.exp(-15 * 0.1)) / (15 * 0.1)
    expected = [(1 - carried) * 10 / 15 + carried * 3 / 12, 3 / 12]
    assert watch_sizing.voyage([first, second], [0.1, 0.2], channels=3).during == approx(expected, rel=1e-6)
    through_the_second = 3 / 12 + (10 / 15 - 3 / 12) * np.exp(-12 * 0.2)
    during = watch_sizing.voyage([first, second, first, first], [0.1, 0.2, 0.3, 0.4], channels=3).during
    assert during[0] == approx((1 - carried) * 10 / 15 + carried * through_the_second, rel=1e-6)


def test_a_busy_team_carries_each_request_taken_into_the_next_leg():
    """Those of a very short leg are served in the next, which has no failures. Erlang's B gives how many."""
    busy = watch.WatchRates(300, 100, 1e6, 50, 0)
    terms = [2**n / factorial(n) for n in range(4)]
    taken = 1 - terms[-1] / sum(terms)
    during = watch_sizing.voyage([busy, busy, busy.but(failure=0)], [5, 1e-9, 1], 3).during
    assert during[1] == approx(taken, rel=1e-3)


@pytest.mark.parametrize("takeover", [False, True])
def test_a_leg_after_a_long_one_in_the_same_waters_is_steady(takeover):
    during = watch_sizing.voyage([CONFINED, CONFINED], [50, 0.01], 2, takeover).during
    assert during[1] == approx(0.789568 if takeover else 0.777259, abs=5e-7)


def test_the_simulations_standard_error_and_count_of_events():
    runs = [watch_simulation.simulate_channel(CONFINED, seed, cycles=2000) for seed in range(200)]
    assert np.mean([run.share for run in runs]) == approx(24 / 47, abs=0.004)
    assert np.std([run.share for run in runs]) == approx(
        np.mean([run.standard_error for run in runs]), rel=0.15
    )
    # A cycle has a request or not, and then a completion, or a failure and its repair.
    served = 40 / 41 * 100 / 105
    assert np.mean([run.events for run in runs]) / 2000 == approx(served * 47 / 24 + 2 - served, rel=0.01)
    assert watch_simulation.simulate_team(CONFINED.but(repair=1e-3), 2, False, seed=1) is None


def test_the_team_is_counted_only_after_its_warm_up():
    """A team with channels to spare starts idle. Counted from then, 1 request in 30 would seem lost."""
    run = watch_simulation.simulate_team(watch.WatchRates(20, 1, 1, 0, 0), 50, False, seed=1)
    assert abs(run.share - 1) < 4 * run.standard_error < 0.005
    # A thousand watches of 30 h, with 20 requests an hour, of which the last hour's are still in hand.
    assert run.events == approx(1000 * 20 * (30 + 29), rel=0.005)


def test_the_warm_up_waits_for_slow_repairs():
    slow_to_settle = watch.WatchRates(20, 100, 0.5, 0, 0.5)
    run = watch_simulation.simulate_team(slow_to_settle, 1, False, seed=1)
    assert abs(run.share - watch.served_share(slow_to_settle)) < 4 * run.standard_error
    assert run.events > 1000 * 60 * 20  # a thousand watches of 60 h, with 20 requests an hour


@pytest.mark.parametrize("channels, needed", [(30, 30), (31, None)])
def test_up_to_thirty_channels_are_tried(channels, needed):
    terms = [30**n / factorial(n) for n in range(channels + 1)]
    just_reached = 1 - terms[-1] / sum(terms) - 1e-6
    assert watch_sizing.channels_needed(watch.WatchRates(30, 1, 1, 0, 0), just_reached) == needed
