"""Exact probabilities of a fault tree, repeated events included, by relibmss's decision diagrams."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import relibmss

from navrisk._errors import InputError

__all__ = ["FaultTree", "Gate"]


@dataclass(frozen=True)
class Gate:
    """It fails when `at_least` of its inputs do: 1 for or, all of them for and."""

    at_least: int
    inputs: Sequence[str]


class FaultTree:
    """`top` is the gate that no other uses. `events` are the inputs that are not gates."""

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        try:
            order = list(
                TopologicalSorter({name: gate.inputs for name, gate in gates.items()}).static_order()
            )
        except CycleError as error:
            loop = " → ".join(reversed(error.args[1]))
            raise InputError(f"The gates form a cycle: {loop}. Remove one of these inputs.") from None
        used = {name for gate in gates.values() for name in gate.inputs}
        tops = [name for name in gates if name not in used]
        if len(tops) != 1:
            raise InputError(
                f"There are {len(tops)} top gates, which no other uses: {', '.join(tops[:20])}. "
                "Join them under one gate, or remove all but one."
            )
        self.top, self.events = tops[0], _depth_first(gates, tops[0])
        self._diagram = relibmss.BDD()
        nodes = {name: self._diagram.defvar(name) for name in self.events}
        for name in filter(gates.__contains__, order):
            inputs, needed = [nodes[each] for each in gates[name].inputs], gates[name].at_least
            nodes[name] = self._diagram.kofn(needed, inputs)
        self._top = nodes[self.top]

    def probability(self, events: Mapping[str, float]) -> float:
        """The top event's probability, for independent basic events."""
        return float(self._top.prob({name: float(events[name]) for name in self.events}))

    def importance(self, events: Mapping[str, float]) -> dict[str, float]:
        """Birnbaum's measure: the slope of the top probability in each event's."""
        found = self._top.bmeas({name: float(events[name]) for name in self.events})
        return {name: found.get(name, 0.0) for name in self.events}


def _depth_first(gates: Mapping[str, Gate], top: str) -> list[str]:
    """The events in an order that keeps neighbours together, and so the diagram small."""
    seen: dict[str, None] = {}
    waiting = [top]
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen[name] = None
            waiting += reversed(gates[name].inputs) if name in gates else ()
    return [name for name in seen if name not in gates]
