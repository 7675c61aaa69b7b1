"""Availability from made-up outages, against counts by hand and the textbook intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from navrisk.models import outages

RECORDS = st.lists(
    st.tuples(st.integers(0, 2), st.integers(-10, 60), st.integers(1, 20)), min_size=1, max_size=15
)


def merged(*records, units=1):
    unit, start, end = np.array(records, float).reshape(-1, 3).T
    return outages.merge(unit.astype(int), start, end, units)


@given(RECORDS)
def test_merged_downtime_equals_a_count_of_hours(records):
    down = {(u, hour) for u, s, n in records for hour in range(s, s + n) if 0 <= hour < 50}
    found = outages.measure(merged(*((u, s, s + n) for u, s, n in records), units=3), 0, 50, 1, 0.9)
    assert found.downtime_h.tolist() == [sum(u == each for u, _ in down) for each in range(3)]
    assert found.outages.sum() == sum((u, hour - 1) not in down for u, hour in down)


@given(RECORDS)
def test_swallowed_records_equal_a_count_of_pairs(records):
    unit, start, length = np.array(records).T
    expected = [sum(v == u and s < t < s + n for v, t, _ in records) for u, s, n in records]
    assert outages.swallowed(unit, start, start + length).tolist() == expected


def test_spells_at_the_edges_of_a_window():
    log = merged(
        (0, 5, 12), (0, 20, 30), (0, 45, 50), (1, 10, 15), (1, 50, np.inf), (2, 0, 10), (2, 50, 55), units=3
    )
    downs, ups = log.down_times(10, 50), log.up_times(10, 50)
    assert downs[["unit", "hours", "began", "ended", "failed"]].to_numpy().tolist() == [
        [0, 2, False, True, False],
        [0, 10, True, True, True],
        [0, 5, True, True, True],
        [1, 5, True, True, False],
        [1, 0, True, False, True],
    ]
    assert ups.to_numpy().tolist() == [[0, 8, True], [0, 15, True], [1, 35, True]]
    assert merged((0, 20, 30)).up_times(10, 50).to_numpy().tolist() == [[0, 20, False]]


def textbook(failures, up_h, repairs, down_h):
    """The 90 % limits for exponential times: chi-squared for each mean, and F for their ratio."""
    ratio = (down_h / repairs) / (up_h / failures)
    worst = ratio * (failures + 1) / failures * stats.f.ppf(0.95, 2 * failures + 2, 2 * repairs)
    best = ratio * repairs / (repairs + 1) * stats.f.ppf(0.05, 2 * failures, 2 * repairs + 2)
    expected = {"availability_low": 1 / (1 + worst), "availability_high": 1 / (1 + best)}
    for name, count, hours in (("mean_uptime_h", failures, up_h), ("mean_downtime_h", repairs, down_h)):
        expected[name] = hours / count
        expected[f"{name}_low"] = 2 * hours / stats.chi2.ppf(0.95, 2 * count + 2)
        expected[f"{name}_high"] = 2 * hours / stats.chi2.ppf(0.05, 2 * count)
    return expected


def test_regular_times_get_the_exponential_limits():
    found = outages.measure(merged((0, 110, 112), (0, 140, 143), (0, 196, np.inf)), 100, 200, 3, 0.9).iloc[0]
    expected = textbook(3, 91, 2, 9) | {"availability": 0.91}
    expected |= {
        f"continuity{end}": np.exp(-3 / expected[f"mean_uptime_h{end}"]) for end in ("", "_low", "_high")
    }
    assert found[list(expected)].to_dict() == approx(expected)


def test_one_outage_has_both_limits_and_units_pool():
    log = merged((0, 10, 10.5), (1, 30, 31), units=3)
    one, pooled = (
        outages.measure(log, 0, 100, 1, 0.9).iloc[0],
        outages.measure(log, 0, 100, 1, 0.9, True).iloc[0],
    )
    for found, expected in ((one, textbook(1, 99.5, 1, 0.5)), (pooled, textbook(2, 298.5, 2, 1.5))):
        assert found[list(expected)].to_dict() == approx(expected)


@pytest.mark.parametrize("pooled", [False, True])
def test_scattered_times_count_as_fewer(pooled):
    downs, ups = np.array([0.1, 0.1, 0.1, 0.1, 2]), np.array([1, 1, 1, 1, 90])
    ends = (ups + downs).cumsum()
    another_unit = [] if pooled else [(1, 10, 20), (1, 40, 50)]
    log = merged(*zip([0] * 5, ends - downs, ends, strict=True), *another_unit, units=1 if pooled else 2)
    found = outages.measure(log, 0, 100, 1, 0.9, pooled).iloc[0]
    up, down = stats.variation(ups[1:], ddof=1) ** 2, stats.variation(downs, ddof=1) ** 2
    expected = textbook(5 / up, 97.6 / up, 5 / down, 2.4 / down)
    assert found[list(expected)].to_dict() == approx(expected)


def test_without_an_outage_or_without_up_time_one_side_has_no_limit():
    never, always = outages.measure(merged((1, -5, np.inf), units=2), 0, 100, 1, 0.9).to_dict("records")
    assert (never["availability"], never["mean_uptime_h_low"]) == (1, approx(100 / -np.log(0.05)))
    assert np.isnan(
        [never[name] for name in ("mean_uptime_h", "mean_uptime_h_high", "availability_low")]
    ).all()
    assert (always["availability"], np.isnan(always["mean_uptime_h_low"])) == (0, True)
    assert outages.measure(merged(), 0, 100, 1, 0.9).availability.tolist() == [1]


def test_only_a_whole_interval_decides():
    verdicts = outages.judge([0.95, 0.9, 0.5, 0.5, np.nan], [1, 1, 0.9, 0.8, np.nan], 0.9)
    assert verdicts.tolist() == ["met", "too little data", "too little data", "not met", "too little data"]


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
        # A missing limit misses nothing, so there must be few.
        assert found[[f"{name}_low", f"{name}_high"]].notna().all(axis=1).mean() > 0.98, name
        missed = (found[f"{name}_low"] > truth) | (found[f"{name}_high"] < truth)
        assert least <= 1 - missed.mean(), name
