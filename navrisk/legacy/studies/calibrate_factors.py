"""The steps of calibrate_factors in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.calibrate_factors import (
    beside_paper,
    factor_shares,
    findings,
    importance,
    read_events,
    read_gates,
    read_outcomes,
    run_trees,
    solve,
)

__all__ = ["FactorStudy"]


class FactorStudy(Study):
    """Tables: `importance`, `runs`, `factors` (which choose_retrofit reads) and `beside_paper`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "gates")
        options = self._options
        events = read_events(p.events, options)
        gates = read_gates(p.gates, options)
        outcomes = read_outcomes(p.outcomes, options, gates=gates)
        tree = solve(gates, events)
        ranked = importance(tree, events)
        self.importance = ranked.set_index("event")
        self.runs = run_trees(tree, events, outcomes)
        self.factors = factor_shares(self.runs, p.accident)
        self.beside_paper = beside_paper(self.factors).set_index("factor")
        self._take(findings(gates, events, outcomes, tree, ranked, self.runs, self.factors))
