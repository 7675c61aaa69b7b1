import itertools
import math
import sys

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import call

from navrisk import InputError
from navrisk._processes import run_limited
from navrisk.models import fault_tree
from navrisk.models.fault_tree import FaultTree, Gate

EVENTS = "abcdef"


@st.composite
def trees(draw):
    gates = {}
    for place in range(5):
        inputs = draw(st.lists(st.sampled_from([*EVENTS, *gates]), min_size=1, max_size=4))
        inputs = list(dict.fromkeys([*inputs, *list(gates)[-1:]]))
        gates[f"g{place}"] = Gate(draw(st.integers(1, len(inputs))), inputs)
    return gates


def failing_states(gates):
    """Each set of events that brings the last gate, by trying all."""
    for states in itertools.product([False, True], repeat=len(EVENTS)):
        failed = dict(zip(EVENTS, states, strict=True))
        for name, gate in gates.items():
            failed[name] = sum(failed[each] for each in gate.inputs) >= gate.at_least
        if failed[name]:
            yield {event for event in EVENTS if failed[event]}


def total(states, chances):
    return sum(math.prod(p if name in state else 1 - p for name, p in chances.items()) for state in states)


@settings(max_examples=20)
@given(trees(), st.fixed_dictionaries(dict.fromkeys(EVENTS, st.floats(0, 1))))
def test_probability_slopes_and_essential_events_equal_those_of_all_states(gates, chances):
    tree, states = FaultTree(gates), list(failing_states(gates))
    slopes = {
        name: total(states, chances | {name: 1}) - total(states, chances | {name: 0}) for name in tree.events
    }
    assert tree.probability(chances) == approx(total(states, chances), abs=1e-12)
    assert tree.importance(chances) == approx(slopes, abs=1e-12)
    assert set(tree.essential) == set.intersection(*states)


def switchboards(count):
    """A blackout needs every board, or any two and the tie between them."""
    boards = [f"board{i}" for i in range(count)]
    cuts = {f"cut {a} {b}": Gate(3, [a, b, f"tie {a} {b}"]) for a, b in itertools.combinations(boards, 2)}
    return {"blackout": Gate(1, ["all", *cuts]), "all": Gate(count, boards), **cuts}


def test_switchboards_with_a_tie_between_each_two():
    tree = FaultTree(switchboards(8))
    chances = {name: 0.01 if name.startswith("board") else 0.05 for name in tree.events}
    exact = 0.01**8 + sum(stats.binom.pmf(k, 8, 0.01) * (1 - 0.95 ** math.comb(k, 2)) for k in range(8))
    assert tree.probability(chances) == approx(exact, rel=1e-12)


@pytest.mark.parametrize("order", [1, -1])
def test_a_deep_tree_needs_no_recursion_whether_gates_or_events_come_first(order):
    tree = FaultTree({f"g{i}": Gate(1, [f"g{i + 1}", f"e{i}"][::order]) for i in range(4999)})
    assert tree.probability(dict.fromkeys(tree.events, 1e-4)) == approx(1 - 0.9999**5000)


@pytest.mark.parametrize("needed, probability", [(0, 1), (3, 0)])
def test_a_gate_that_always_or_never_fails(needed, probability):
    tree, chances = FaultTree({"top": Gate(needed, ["a", "b"])}), {"a": 0.1, "b": 0.2}
    assert (tree.probability(chances), tree.importance(chances)) == (probability, {"a": 0, "b": 0})


def test_another_order_is_tried_when_one_explodes(monkeypatch):
    """Testing every a before any b takes 2^30 nodes; taking them in pairs, about a hundred."""
    first, second = [f"a{i}" for i in range(30)], [f"b{i}" for i in range(30)]
    pairs = {a + b: Gate(2, [a, b]) for a, b in zip(first, second, strict=True)}
    orders = [first + second, [name for gate in pairs.values() for name in gate.inputs]]
    monkeypatch.setattr(fault_tree, "_orders", lambda *_: orders)
    monkeypatch.setattr(fault_tree, "_MOST_BYTES", 6e7)
    tree = FaultTree({"top": Gate(1, list(pairs)), **pairs})
    assert tree.probability(dict.fromkeys(tree.events, 0.1)) == approx(1 - 0.99**30)


def test_a_tree_that_explodes_in_every_order_is_refused(monkeypatch):
    monkeypatch.setattr(fault_tree, "_MOST_BYTES", 6e7)
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(InputError, match="blackout is too tangled"):
        FaultTree(switchboards(40))
    assert set(psutil.Process().children(recursive=True)) <= before


def test_the_engine_stays_out_of_the_callers_process():
    script = (
        "import sys; from navrisk.models.fault_tree import FaultTree, Gate; "
        "FaultTree({'top': Gate(1, ['a'])}); print('relibmss' in sys.modules)"
    )
    assert call(sys.executable, "-c", script).stdout.strip() == "False"


@pytest.mark.parametrize(
    "inputs, message",
    [
        ({"a": ["b"], "b": ["c"], "c": ["b"]}, "cycle: [bc] → [bc] → [bc]"),
        ({"a": ["x"], "b": ["x"]}, "2 top gates"),
    ],
)
def test_what_is_no_tree_is_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        FaultTree({name: Gate(1, used) for name, used in inputs.items()})


def test_without_the_engine_only_a_tree_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "relibmss", None)
    with pytest.raises(InputError, match="pip install relibmss"):
        FaultTree({"top": Gate(1, ["a"])})


def test_the_limit_is_of_processor_time_and_not_of_the_clock():
    waiting = [sys.executable, "-S", "-c", "import time; time.sleep(1); print('done', end='')"]
    assert run_limited(waiting, b"", 0.5, 1e9) == b"done"
