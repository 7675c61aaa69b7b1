"""The left-truncated Weibull fit, against SurPyval and against SciPy's own densities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from navrisk.models import lifetimes


def fleet(seed, shape):
    """Made-up machines of scale 1,000 h, of which we meet only those that reach their entry age."""
    random = np.random.default_rng(seed)
    lives, entries = 1000 * random.weibull(shape, 300), random.uniform(0, 900, 300).round(-2)
    lives, entries = lives[lives > entries], entries[lives > entries]
    return np.minimum(lives, entries + 600), lives <= entries + 600, entries


@pytest.mark.parametrize("shape", [0.7, 1.5, 4])
def test_the_fit_and_the_survival_curve_agree_with_surpyval(shape):
    import surpyval

    times, failed, entries = fleet(1, shape)
    sample = lifetimes.Sample.of(times, failed, entries=entries)
    ours, data = lifetimes.fit_weibull(sample), {"x": times, "c": 1 - failed.astype(int), "tl": entries}
    assert [ours.scale, ours.shape] == approx(surpyval.Weibull.fit(**data).params, rel=1e-4)
    at, _, after = sample.survival()
    assert after == approx(surpyval.KaplanMeier.fit(**data).sf(at))


@given(st.integers(0, 1000), st.floats(0.8, 4))
def test_the_shapes_limits_lie_where_the_likelihood_has_fallen(seed, shape):
    times, failed, entries = fleet(seed, shape)

    def best_likelihood(shape):
        def loss(log_scale):
            weibull = stats.weibull_min(shape, scale=np.exp(log_scale))
            seen = np.where(failed, weibull.logpdf(times), weibull.logsf(times))
            return -np.sum(seen - weibull.logsf(entries))

        return -optimize.minimize_scalar(loss, (6, 7)).fun

    sample = lifetimes.Sample.of(times, failed, entries=entries)
    fit = lifetimes.fit_weibull(sample)
    assert fit.log_likelihood == approx(best_likelihood(fit.shape))
    low, high = lifetimes.weibull_shape_interval(sample, 0.95)
    assert low < fit.shape < high
    for limit in (low, high):
        assert 2 * (fit.log_likelihood - best_likelihood(limit)) == approx(3.8415, abs=1e-3)


def test_failures_that_crowd_at_entry_get_no_fit():
    sample = lifetimes.Sample.of([101, 102, 103, 9000], [1, 1, 1, 0], entries=100)
    assert "no Weibull shape" in sample.obstacle(fewest=3)


def test_those_yet_to_enter_are_not_at_risk_however_many_they_are():
    sample = lifetimes.Sample.of([4, 10, 12], [1, 1, 0], counts=[1, 3, 7], entries=[0, 2, 6])
    assert sample.survival()[2] == approx([3 / 4, 3 / 4 * 7 / 10])
