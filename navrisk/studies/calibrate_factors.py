"""A row of the retrofit paper's Table 4, from the user's own fault and event trees."""

from collections.abc import Collection
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import retrofit
from navrisk.models.fault_tree import FaultTree
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _figures, _some
from navrisk.studies._gates import read_gates
from navrisk.studies._paper_inputs import retrofit_tables
from navrisk.studies._retrofit_inputs import name_of

__all__ = ["FactorStudy"]

# A share this near to 0 or 1 would print as 0 % or 100 %.
_HALF_PERCENT = 0.005


class FactorStudy(Study):
    """Tables: `importance`, `runs`, `factors` (which choose_retrofit reads) and `beside_paper`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "gates")
        events = self._table("events", formats.BASIC_EVENTS, "basic_events")
        table = self._table("gates", formats.GATES, "gates")
        gates, doubts = read_gates(table, events)
        self.warnings += doubts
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
        self.answer += _what_matters(self.importance["share of top"], tree.essential)
        self.runs = self._runs(factors)
        shares = self._calibrate(factors)
        accident, paper = name_of(p.accident) or "collision", retrofit_tables().factors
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
        return table.sort_values("share of top", ascending=False, kind="stable")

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
        self.answer.append(_what_the_retrofit_does(before, after, shares))
        if np.any(found * (np.array(without) - after) < 0) or np.abs(found).max() > 1:
            self.warnings.append(
                "Factors that help and factors that harm nearly cancel, so Eq. 13 gives parts of the wrong "
                "sign or size. Use the runs, not this row."
            )
        return shares


def _what_matters(shares: pd.Series, essential: list[str]) -> list[str]:
    """`shares` are sorted, largest first, and are NaN if the top's probability is 0."""
    lines = []
    if len(essential) == 1:
        lines.append(f"It cannot happen without {essential[0]}.")
    elif essential:
        lines.append(f"It cannot happen without each of: {_some(essential)}.")
    rest = shares.drop(essential).dropna()
    if rest.empty:
        return lines
    nearly_all = rest.index[rest >= 1 - _HALF_PERCENT]
    if len(nearly_all) == 1 and not essential:
        lines.append(f"Almost all of the risk comes from {nearly_all[0]}.")
    elif len(nearly_all):
        lines.append(f"Almost all of the risk comes from these together: {_some([*nearly_all, *essential])}.")
    elif rest.iloc[0] <= _HALF_PERCENT:
        which = "other" if essential else "single"
        lines.append(f"No {which} event accounts for as much as 1 % of it.")
    else:
        opening = "Otherwise it" if essential else "It"
        lines.append(
            f"{opening} depends most on {rest.index[0]}: "
            f"without that event it would be {_percent(rest.iloc[0])} lower."
        )
    return lines


def _what_the_retrofit_does(before: float, after: float, shares: dict[str, float]) -> str:
    def worded(share: float) -> str:
        if share == 1 and after > 0:  # what is left of the risk was lost in the subtraction
            return "over 99 %"
        return _percent(share)

    if after <= before:
        change = f"cut of {worded(1 - after / before)}"
    else:
        change = f"rise of {_percent(after / before - 1)}"
    parts = _some(f"{name} {worded(shares[name])}" for name in sorted(shares, key=lambda n: -shares[n]))
    return (
        f"A full retrofit takes the risk from {_figures(before)} to {_figures(after)}, a {change}. "
        f"The factors' parts of the cut: {parts}."
    )


def _percent(share: float) -> str:
    """Whole percents, but 0 % and 100 % only for what is exactly so."""
    if 0 < share <= _HALF_PERCENT:
        return "under 1 %"
    if -_HALF_PERCENT <= share < 0:
        return f"{100 * share:.1g} %"
    if 1 - _HALF_PERCENT <= share < 1:
        return "over 99 %"
    return f"{100 * share:.0f} %"
