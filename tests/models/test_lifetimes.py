from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from navrisk import InputError
from navrisk.models import lifetimes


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


def test_clusters_widen_the_rate_interval_as_fewer_events_would():
    assert lifetimes.rate_interval(6, 100, 0.9, 3) == approx(stats.chi2.ppf([0.05, 0.95], [4, 6]) * 3 / 200)
    assert lifetimes.rate_interval(1, 100, 0.9)[0] == approx(-np.log(0.95) / 100)


def test_the_exponential_fit_and_the_order_by_aic():
    fits = lifetimes.fit_families(lifetimes.Sample.of([3, 9, 20, 41, 77, 50], [1, 1, 1, 1, 1, 0]))
    flat = fits[0]
    assert (flat.family, flat.shape, flat.scale) == ("exponential", 1, approx(40))
    assert (flat.log_likelihood, flat.distribution.mean()) == approx((-5 * np.log(40) - 5, 40))
    assert [fit.aic + 2 * fit.log_likelihood for fit in fits] == approx([2, 4, 4, 4])
    assert [fit.aic for fit in fits] == sorted(fit.aic for fit in fits)


@pytest.mark.parametrize("entries", [[0] * 5, [1, 0, 15, 15, 2]])
def test_a_count_stands_for_so_many_rows(entries):
    columns, counts = ([3, 9, 20, 41, 77], [1, 0, 1, 1, 0]), [2, 3, 1, 4, 2]
    counted = lifetimes.Sample.of(*columns, counts, entries)
    listed = lifetimes.Sample.of(*np.repeat(columns, counts, axis=1), entries=np.repeat(entries, counts))
    assert (counted.events, counted.exposure) == (7, 371 - np.dot(counts, entries))
    assert lifetimes.weibull_shape_interval(counted, 0.9) == approx(
        lifetimes.weibull_shape_interval(listed, 0.9)
    )
    assert counted.survival()[2] == approx(listed.survival()[2][[1, 2, 6]])
    fits = [
        lifetimes.fit_families(s) if s.entries is None else [lifetimes.fit_weibull(s)]
        for s in (counted, listed)
    ]
    for one, other in zip(*fits, strict=True):
        assert astuple(one)[1:] == approx(astuple(other)[1:], rel=1e-5)


def test_kaplan_meier_keeps_a_survivor_at_risk_through_a_failure_at_the_same_time():
    at, before, after = lifetimes.Sample.of([5, 5, 0, 8, 2], [0, 1, 1, 1, 0]).survival()
    assert lifetimes.Sample.of([1, 2], True).survival()[1].tolist() == [1, 0.5]
    assert (at.tolist(), before.tolist(), after.tolist()) == ([5, 8], approx([1, 2 / 3]), approx([2 / 3, 0]))


def test_late_entry_lowers_the_exposure_and_the_number_at_risk():
    sample = lifetimes.Sample.of([4, 10, 12, 6], [1, 1, 0, 1], entries=[0, 4, 3, 6])
    assert (sample.exposure, sample.survival()[2].tolist()) == (19, [0.5, 0.25])
    with pytest.raises(InputError, match="Only fit_weibull"):
        lifetimes.fit_families(sample)
    with pytest.raises(InputError, match="minus its entry"):
        lifetimes.Sample.of([4], [1], entries=5)


@pytest.mark.parametrize(
    "times, fewest, obstacle",
    [
        ([1, 2, 3, 4], 5, "needs 5"),
        ([1, 1, 2, 2, 2], 5, "tied"),
        ([100, 100.1, 100.2, 100.3, 100.4], 5, "tied"),
        ([100, 101, 102, 102, 102], 5, ""),
        ([1, 2], 2, ""),
    ],
)
def test_what_stands_in_the_way_of_a_fit(times, fewest, obstacle):
    said = lifetimes.Sample.of(times, True).obstacle(fewest)
    assert (obstacle in said, bool(said)) == (True, bool(obstacle))


def test_late_entry_may_leave_the_shape_without_a_lower_limit():
    sample = lifetimes.Sample.of([110, 150, 190, 200], [1, 1, 1, 0], entries=100)
    low, high = lifetimes.weibull_shape_interval(sample, 0.95)
    assert (sample.obstacle(3), low, high > lifetimes.fit_weibull(sample).shape) == ("", 0, True)
