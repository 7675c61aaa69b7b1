"""Exact probabilities of a fault tree, repeated events included, by relibmss's decision diagrams."""

import contextlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from importlib.util import find_spec
from typing import Any

import numpy as np

from navrisk._errors import InputError
from navrisk._processes import OverLimit
from navrisk.models._diagram import Diagram

__all__ = ["FaultTree", "Gate"]

# The orders of events share each round's seconds. The short round spares a long wait on a bad first order.
_ROUNDS_S = (6, 36)
# With a kernel and the command that started it, this stays under 2 GB.
_MOST_BYTES = 1.3e9


@dataclass(frozen=True)
class Gate:
    """It fails when `at_least` of its inputs do: 1 for or, all of them for and."""

    at_least: int
    inputs: Sequence[str]


class FaultTree:
    """`top` is the gate that no other uses. `events` are the inputs that are not gates.

    The tree is solved once, in a child process. One that needs too much time or memory raises `InputError`.
    """

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        self._gates = _inputs_first(gates)
        self.top = _top(gates)
        self.events = _depth_first(gates, self.top)
        self._diagram = _solve(self._gates, self.top)

    @cached_property
    def essential(self) -> list[str]:
        """The events that the top cannot happen without, whatever the probabilities."""
        return _essential(self._gates, self.top, self.events)

    def probability(self, events: Mapping[str, float]) -> float:
        """The top event's probability, for independent basic events."""
        return self._diagram.probability(events)

    def importance(self, events: Mapping[str, float]) -> dict[str, float]:
        """Birnbaum's measure: the slope of the top probability in each event's."""
        slopes = self._diagram.slopes(events)
        return {name: slopes[name] for name in self.events}


def _inputs_first(gates: Mapping[str, Gate]) -> dict[str, Gate]:
    """The gates, each after all that it uses."""
    sorter = TopologicalSorter({name: gate.inputs for name, gate in gates.items()})
    try:
        return {name: gates[name] for name in sorter.static_order() if name in gates}
    except CycleError as error:
        loop = " → ".join(reversed(error.args[1]))
        raise InputError(f"The gates form a cycle: {loop}. Remove one of these inputs.") from None


def _top(gates: Mapping[str, Gate]) -> str:
    used = {name for gate in gates.values() for name in gate.inputs}
    tops = [name for name in gates if name not in used]
    if len(tops) != 1:
        raise InputError(
            f"There are {len(tops)} top gates, which no other uses: {', '.join(tops[:20])}. "
            "Join them under one gate, or remove all but one."
        )
    return tops[0]


def _essential(rising: Mapping[str, Gate], top: str, events: list[str]) -> list[str]:
    """No gate negates, so an event is essential just when all the others together do not bring the top."""
    # In case i, every event happens but the i-th.
    fails = dict(zip(events, ~np.eye(len(events), dtype=bool), strict=True))
    for name, gate in rising.items():
        failed_inputs = sum((fails[each] for each in gate.inputs), np.zeros(len(events), int))
        fails[name] = failed_inputs >= gate.at_least
    return [event for event, top_fails in zip(events, fails[top], strict=True) if not top_fails]


def _solve(rising: Mapping[str, Gate], top: str) -> Diagram:
    if not find_spec("relibmss"):
        raise InputError(
            "Fault trees need the package relibmss, which comes ready-built only for some machines, and not "
            "for Intel Macs. Install Rust, and then run: pip install relibmss"
        )
    gates = [(name, int(gate.at_least), list(gate.inputs)) for name, gate in rising.items()]
    orders = _orders(rising, top)
    for seconds in _ROUNDS_S:
        for order in orders:
            with contextlib.suppress(OverLimit):
                return Diagram(order, gates, seconds / len(orders), _MOST_BYTES)
    raise InputError(
        f"The tree under {top} is too tangled to solve exactly within {sum(_ROUNDS_S):g} s of processor "
        f"time and {_MOST_BYTES / 1e9:g} GB: too many of its events feed several gates. Solve its branches "
        "apart, or replace a branch that shares no event with the rest by one basic event."
    )


def _orders(rising: Mapping[str, Gate], top: str) -> list[tuple[str, ...]]:
    """Orders of the events to try. The diagram's size hangs on the order, and no one rule suits all trees."""
    uses = Counter(name for gate in rising.values() for name in gate.inputs)
    leaves: dict[str, int] = {}
    for name, gate in rising.items():
        leaves[name] = sum(leaves.get(each, 1) for each in gate.inputs)
    shared_and_small_first = _depth_first(rising, top, lambda name: (-uses[name], leaves.get(name, 1)))
    as_written = _depth_first(rising, top)
    large_first = _depth_first(rising, top, lambda name: -leaves.get(name, 1))
    return list(dict.fromkeys(map(tuple, (shared_and_small_first, as_written, large_first))))


def _depth_first(
    gates: Mapping[str, Gate], top: str, rank: Callable[[str], Any] = lambda name: 0
) -> list[str]:
    """The events in an order that keeps neighbours together. A gate's inputs are visited by their rank."""
    seen: dict[str, None] = {}
    waiting = [top]
    while waiting:
        name = waiting.pop()
        if name in gates and name not in seen:
            inputs = sorted(gates[name].inputs, key=rank)
            waiting += reversed(inputs)
        seen[name] = None
    return [name for name in seen if name not in gates]
