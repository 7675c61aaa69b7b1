import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from navrisk import InputError
from navrisk.models import appraisal, retrofit


def test_the_worked_example():
    assert retrofit.step_reduction(0.07, 0.27) == approx(0.22, abs=0.005)


@given(st.lists(st.floats(0, 0.95), min_size=3, max_size=3))
def test_two_steps_leave_the_risk_of_one_long_step(levels):
    low, middle, high = sorted(levels)
    left = (1 - retrofit.step_reduction(low, middle)) * (1 - retrofit.step_reduction(middle, high))
    assert left == approx(1 - retrofit.step_reduction(low, high))


def test_factors_share_out_the_whole_gain():
    assert retrofit.factor_reductions(10, 4, [5, 6]) == approx([0.2, 0.4])
    with pytest.raises(InputError, match="divides by zero"):
        retrofit.factor_reductions(10, 4, [4, 4])


@given(st.integers(1, 60), st.floats(0, 0.5))
def test_annuity_is_the_sum_of_discounted_years(years, rate):
    assert appraisal.annuity(years, rate) == approx(sum((1 + rate) ** -n for n in range(1, years + 1)))


def test_no_cost_is_given_for_averting_nothing():
    found = appraisal.appraise(np.array([0.5, 0]), 100, 40, 300)
    assert [found.gross[0], found.net[0], *found.worth] == [200, 120, 90, -60]
    assert np.isnan(found.gross[1])


def test_a_factors_span_scales_its_effect_and_no_effect_gives_zeros():
    found = retrofit.factor_reductions(10, 4, [5, 6], span=np.array([0.5, 0.25]))
    assert found @ [0.5, 0.25] == approx(0.6)
    assert retrofit.factor_reductions(1e-9, 4e-10, [5e-10, 6e-10]) == approx([0.2, 0.4])
    assert retrofit.factor_reductions(10, 10, [10, 10]).tolist() == [0, 0]
    for after, without_each in ((1e-9, [5e-10, 1.5e-9]), (4e-10, [4e-10, 4e-10])):
        with pytest.raises(InputError, match="divides by zero"):
            retrofit.factor_reductions(1e-9, after, without_each)
    with pytest.raises(InputError, match="risk before"):
        retrofit.factor_reductions(0, 0, [0])


def test_reductions_count_from_level_1_and_heed_constraints():
    reductions, shares = np.array([[0.2, 0.4]]), np.array([[0.5, 0.5, 1], [0, 0.25, 1]])
    assert retrofit.accident_reductions(reductions, shares) == approx(np.array([[0, 0.1, 0.5]]))
    assert retrofit.constrain(shares, [1, 0.5]).tolist() == [[0.5, 0.5, 1], [0, 0.125, 0.5]]
    with pytest.raises(InputError, match="allowed"):
        retrofit.constrain(shares, [1, 1.5])


def test_shares_of_accidents_weigh_their_reductions():
    shares = retrofit.accident_shares([[1, 3, 0], [2, 2, 4]])
    assert retrofit.ship_reductions(shares, np.array([[0.4], [0.2], [0.1]])).ravel() == approx([0.25, 0.2])
    with pytest.raises(InputError, match="total count"):
        retrofit.accident_shares([[1, 1, 1], [0, 0, 0]])


def test_baselines_are_found_again_from_the_table_that_they_give():
    shares, by_accident = np.array([[0.25, 0.75], [0.6, 0.4]]), np.array([[0.1, 0.5, 0.6], [0.3, 0.4, 0.9]])
    printed = np.array([[0.25, 0.75 * 3], [0.6 / 2, 0.4 * 3 / 2]]) @ by_accident
    found = retrofit.fit_baselines(shares, by_accident, printed)
    assert [*found.accident, *found.ship] == approx([1, 3, 1, 2], rel=1e-4)
