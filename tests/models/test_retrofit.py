import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from navrisk import InputError
from navrisk.models import appraisal, retrofit
from navrisk.models.fault_tree import FaultTree, Gate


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


@given(st.data())
def test_a_fault_tree_equals_the_sum_over_all_states(data):
    chances = {name: data.draw(st.floats(0, 1)) for name in "abcde"}
    gates = {}
    for place in range(4):
        inputs = data.draw(st.lists(st.sampled_from([*chances, *gates]), min_size=1, max_size=4))
        inputs = sorted({*inputs, *list(gates)[-1:]})
        gates[f"g{place}"] = Gate(data.draw(st.integers(1, len(inputs))), inputs)
    total = 0
    for states in itertools.product([0, 1], repeat=5):
        failed = dict(zip(chances, states, strict=True))
        for name, gate in gates.items():
            failed[name] = sum(failed[each] for each in gate.inputs) >= gate.at_least
        total += failed["g3"] * math.prod(p if failed[name] else 1 - p for name, p in chances.items())
    assert FaultTree(gates).probability(chances) == approx(total, abs=1e-12)


def test_a_deep_tree_needs_no_recursion():
    tree = FaultTree({f"g{i}": Gate(1, [f"e{i}", f"g{i + 1}"]) for i in range(2000)})
    assert tree.probability(dict.fromkeys(tree.events, 1e-4)) == approx(1 - 0.9999**2001)
