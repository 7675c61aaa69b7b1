"""A binary decision diagram as arrays. Building one can explode; using one is linear in its size."""

import json
import sys
from collections.abc import Mapping, Sequence

import numpy as np

from navrisk._processes import run_limited
from navrisk.models import _diagram_engine


class Diagram:
    """A node tests one event, and leads to its `high` node if that happens and to its `low` node if not.

    The arguments are those of `_diagram_engine`. Raises `OverLimit` beyond the time or the memory.
    """

    def __init__(
        self,
        events: Sequence[str],
        gates: Sequence[tuple[str, int, Sequence[str]]],
        seconds: float,
        most_bytes: float,
    ) -> None:
        command = [sys.executable, "-P", _diagram_engine.__file__]
        job = json.dumps({"events": events, "gates": gates}).encode()
        flat = np.frombuffer(run_limited(command, job, seconds, most_bytes), np.intc)
        places, low, high = flat[1:].reshape(-1, 3).T
        self._root, self._size = flat[0], len(places) + 2
        starts = np.cumsum(np.bincount(places, minlength=len(events)))[:-1]
        groups = np.split(np.argsort(places, kind="stable"), starts)
        # For each event, from the root down: the nodes that test it, and where they lead.
        self._layers = [
            (event, rows + 2, low[rows], high[rows]) for event, rows in zip(events, groups, strict=False)
        ]

    def probability(self, chances: Mapping[str, float]) -> float:
        return float(self._node_probabilities(chances)[self._root])

    def slopes(self, chances: Mapping[str, float]) -> dict[str, float]:
        """For each event, the sum over its nodes of P(the node is reached) × (P(high) - P(low))."""
        below = self._node_probabilities(chances)
        reached = np.zeros(self._size)
        reached[self._root] = 1
        slopes = {}
        for event, nodes, low, high in self._layers:
            chance, here = float(chances[event]), reached[nodes]
            slopes[event] = max(0.0, float(np.sum(here * (below[high] - below[low]))))
            np.add.at(reached, low, here * (1 - chance))
            np.add.at(reached, high, here * chance)
        return slopes

    def _node_probabilities(self, chances: Mapping[str, float]) -> np.ndarray:
        """The probability of ending at true, from each node."""
        below = np.zeros(self._size)
        below[1] = 1
        for event, nodes, low, high in reversed(self._layers):
            chance = float(chances[event])
            below[nodes] = (1 - chance) * below[low] + chance * below[high]
        return below
