import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from navrisk.models import lifetimes, outages, trend


@pytest.mark.parametrize(
    "name, family", [("Weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)]
)
def test_censored_fits_agree_with_scipy(name, family):
    rng = np.random.default_rng(1)
    lives, stops = 100 * rng.weibull(1.5, 80), rng.uniform(0, 250, 80)
    times, complete = np.minimum(lives, stops), lives < stops
    shape, _, scale = family.fit(stats.CensoredData.right_censored(times, ~complete), floc=0)
    fit = next(f for f in lifetimes.fit_families(lifetimes.Sample.of(times, complete)) if f.family == name)
    assert (fit.shape, fit.scale) == approx((shape, scale), rel=1e-3)
    likelihood = (
        fit.distribution.logpdf(times[complete]).sum() + fit.distribution.logsf(times[~complete]).sum()
    )
    assert fit.log_likelihood == approx(likelihood)


@pytest.mark.parametrize("times", [[], [3], [2] * 20])
def test_too_few_or_tied_times_get_no_fit(times):
    assert lifetimes.fit_families(lifetimes.Sample.of(times, True)) == []


def test_the_rate_interval_is_the_chi_squared_one():
    assert lifetimes.rate_interval(5, 100, 0.9) == approx(stats.chi2.ppf([0.05, 0.95], [10, 12]) / 200)
    assert lifetimes.rate_interval(0, 100, 0.9) == approx((0, -np.log(0.05) / 100))


def test_laplace_and_power_law_in_closed_form():
    times = np.array([40.0, 70, 90, 95])
    assert trend.laplace([trend.Watched(times, 0, 100)]) == approx((73.75 - 50) / (100 / np.sqrt(48)))
    assert trend.laplace([trend.Watched(times)]) == approx((200 / 3 - 47.5) / (95 / 6))
    assert trend.power_law([trend.Watched(times, 0, 100)])[0] == approx(4 / np.log(100 / times).sum())


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(-10, 60), st.integers(1, 20)), min_size=1, max_size=15)
)
def test_merged_downtime_equals_a_count_of_hours(records):
    unit, start, length = np.array(records).T
    merged = outages.merge(unit, start.astype(float), (start + length).astype(float), 3)
    down = {(u, hour) for u, s, n in records for hour in range(s, s + n) if 0 <= hour < 50}
    found = outages.measure(merged, 0, 50, 1, 0.9)
    assert found.downtime_h.tolist() == [sum(u == each for u, _ in down) for each in range(3)]
    assert found.outages.sum() == sum((u, hour - 1) not in down for u, hour in down)


@pytest.mark.parametrize(
    "up, down, cycles, least",
    [
        (stats.expon(scale=100), stats.expon(scale=2), 5, 0.94),
        (stats.expon(scale=100), stats.expon(scale=2), 40, 0.94),
        (stats.gamma(4, scale=25), stats.gamma(4, scale=0.5), 40, 0.94),
        (stats.weibull_min(0.7, scale=80), stats.lognorm(1), 40, 0.92),
    ],
)
def test_95_percent_intervals_cover_the_truth(up, down, cycles, least):
    rng, units, size = np.random.default_rng(1), 2000, 6 * cycles + 150
    spans = np.stack([each.rvs((units, size), random_state=rng) for each in (up, down)], axis=-1)
    start, end = spans.reshape(units, -1).cumsum(axis=1).reshape(-1, 2).T
    logs = outages.Outages(np.repeat(np.arange(units), size), start, end, units)
    found = outages.measure(logs, 2000, 2000 + 100 * cycles, 1, 0.95)
    truths = {"availability": up.mean() / (up.mean() + down.mean()), "mean_uptime_h": up.mean()}
    truths |= {"continuity": np.exp(-1 / up.mean()), "mean_downtime_h": down.mean()}
    for name, truth in truths.items():
        missed = (found[f"{name}_low"] > truth) | (found[f"{name}_high"] < truth)
        assert least <= 1 - missed.mean(), name
