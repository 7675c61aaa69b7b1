"""A row of the retrofit paper's Table 4, from the user's own fault and event trees."""

import re
from collections.abc import Collection
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError, first_lines, suggest
from navrisk.models import retrofit
from navrisk.models.fault_tree import FaultTree, Gate
from navrisk.papers.retrofit_safety import tables
from navrisk.readers import formats
from navrisk.readers.columns import Table
from navrisk.studies import Study, _counted, _figures, _some
from navrisk.studies._retrofit_inputs import name_of

__all__ = ["FactorStudy"]


class FactorStudy(Study):
    """Tables: `importance`, `runs`, `factors` (which choose_retrofit reads) and `beside_paper`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "gates")
        events = self._table("events", formats.BASIC_EVENTS, "basic_events")
        table = self._table("gates", formats.GATES, "gates")
        gates = _gates(table, events)
        try:
            self._tree = tree = FaultTree(gates)
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None
        self._events = events.rows.set_index("event")
        self._outcomes = self._optional("outcomes", formats.OUTCOMES, "outcomes")
        if len(unused := self._events.index.difference(tree.events)):
            self.warnings.append(f"{events.name}: no gate uses {_some(unused)}.")
        factors = self._spell_alike()
        top = tree.probability(self._events.probability.to_dict())
        self.notes.append(
            f"The top gate is {tree.top}, over {_counted(len(gates), 'gate')} and "
            f"{_counted(len(tree.events), 'basic event')}."
        )
        self.results = {"top_probability": top, "factor_reductions": {}}
        self.answer.append(f"The top event, {tree.top}, has a probability of {top:.6g}.")
        self.importance = self._importance(top)
        self.runs = self._runs(factors)
        shares = self._calibrate(factors)
        accident, paper = name_of(p.accident) or "collision", tables().factors
        self.factors = pd.DataFrame(
            {"accident": accident, "factor": list(shares), "reduction": list(shares.values())}
        )
        printed = paper.loc[accident] if accident in paper.index else pd.Series(dtype=float)
        self.beside_paper = pd.DataFrame(
            {"your trees": self.factors.reduction.to_numpy(float)}, pd.Index(list(shares), name="factor")
        ).assign(**{"the paper": [printed.get(name_of(name), np.nan) for name in shares]})
        if new := [name for name in shares if name_of(name) not in paper.columns]:
            self.notes.append(f"The paper has no {_some(new)}: choose_retrofit will need a levels file.")
        self.answer.append(
            "These figures are exact for the trees, and no better than the probabilities in them."
        )

    def _spell_alike(self) -> list[str]:
        """The factors, each as it was first spelt."""
        spelt: dict[str, str] = {}
        for rows in (self._events, self._outcomes):
            if rows is not None:
                rows["factor"] = [spelt.setdefault(name_of(name), name) for name in rows.factor]
        return [name for name in spelt.values() if name]

    def _importance(self, top: float) -> pd.DataFrame:
        slopes = pd.Series(self._tree.importance(self._events.probability.to_dict()))
        table = self._events.loc[slopes.index, ["probability"]].rename_axis("event")
        table["share of top"] = (slopes * table.probability / (top or np.nan)).round(12)
        table = table.sort_values("share of top", ascending=False, kind="stable")
        shares = table["share of top"]
        if len(always := shares.index[shares > 1 - 1e-9]):
            self.answer.append(f"It cannot happen without each of: {_some(always)}.")
        if len(rest := shares[shares.between(0, 1 - 1e-9, "right")]):
            self.answer.append(
                f"{'After those, it' if len(always) else 'It'} depends most on {rest.index[0]}: "
                f"without that event it would be {100 * rest.iloc[0]:.0f} % lower."
            )
        return table

    def _run(self, name: str, acting: Collection[str]) -> tuple[str, float, float]:
        def chances(rows: pd.DataFrame) -> pd.Series:
            return rows.retrofitted_probability.where(rows.factor.isin(acting), rows.probability)

        top = self._tree.probability(chances(self._events).to_dict())
        if self._outcomes is None:
            return name, top, top
        outcomes = chances(self._outcomes)
        if outcomes.sum() > 1 + 1e-6:
            raise InputError(
                f"outcomes: the probabilities add up to {outcomes.sum():.6g} ({name}), but outcomes exclude "
                "each other. Lower them, or leave out the harmless outcome."
            )
        return name, top, top * float(outcomes @ self._outcomes.consequence)

    def _runs(self, factors: list[str]) -> pd.DataFrame:
        rows = [self._run("before the retrofit", ())]
        rows += [self._run("with every factor", factors)] if factors else []
        rows += [self._run(f"without {name}", set(factors) - {name}) for name in factors]
        self.results |= {"risk": rows[0][2], "retrofitted_risk": rows[1][2] if factors else None}
        if self._outcomes is None:
            self.notes.append("With no outcomes, the risk is the top event's probability.")
        return pd.DataFrame(rows, columns=["run", "top probability", "risk"])

    def _calibrate(self, factors: list[str]) -> dict[str, float]:
        if not factors:
            self.answer.append("No event names a factor, so there is no row of Table 4.")
            return {}
        before, after, *without = self.runs.risk
        try:
            found = retrofit.factor_reductions(before, after, without)
        except InputError as error:
            self.results["factor_reductions"] = None
            self.warnings.append(f"There is no row of Table 4: {error}")
            return {}
        shares = self.results["factor_reductions"] = dict(zip(factors, (found + 0.0).tolist(), strict=True))
        parts = _some(
            f"{name} {100 * shares[name]:.0f} %" for name in sorted(shares, key=lambda n: -shares[n])
        )
        self.answer.append(
            f"A full retrofit takes the risk from {_figures(before)} to {_figures(after)}, a "
            f"{'cut' if after <= before else 'rise'} of {100 * abs(1 - after / before):.0f} %. "
            f"The factors' parts of the cut: {parts}."
        )
        if np.any(found * (np.array(without) - after) < 0) or np.abs(found).max() > 1:
            self.warnings.append(
                "Factors that help and factors that harm nearly cancel, so Eq. 13 gives parts of the wrong "
                "sign or size. Use the runs, not this row."
            )
        return shares


def _gates(table: Table, events: Table) -> dict[str, Gate]:
    basic, gates, problems = set(events.rows.event), {}, []
    known = basic | set(table.rows.gate)
    for row, name, kind, text in table.rows[["gate", "type", "inputs"]].itertuples():
        inputs = [
            name
            for part in map(str.strip, re.split(r"[,;|]", text))
            for name in ([part] if part in known else part.split())
        ]
        vote = re.fullmatch(r"at[ _-]?least\s*(\d+)", kind.lower())
        needed = int(vote[1]) if vote else {"or": 1, "and": len(inputs)}.get(kind.lower(), 0)
        faults = [
            f"inputs: {each!r} is neither a gate nor in {events.name}. {suggest(each, sorted(known), 8)}"
            for each in inputs
            if each not in known
        ]
        if name in basic:
            faults.append(f"gate: {name!r} is also a basic event. Rename one of them.")
        if not 1 <= needed <= len(inputs):
            faults.append(f"type: {kind!r} must be and, or, or atleast N with N from 1 to {len(inputs)}.")
        if vote and len(set(inputs)) < len(inputs):
            faults.append(f"inputs: the vote of {name!r} counts an input twice. Keep one.")
        problems += [f"{table.name}, row {row}, column {fault}" for fault in faults]
        gates[name] = Gate(needed, inputs)
    if problems:
        raise InputError("\n".join(first_lines(problems)))
    return gates
