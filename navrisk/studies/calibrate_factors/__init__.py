"""The share of an accident's risk that each safety factor removes, from your fault and event trees."""

from collections.abc import Collection
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import figures, some
from navrisk.models.fault_tree import FaultTree
from navrisk.readers.columns import Options
from navrisk.studies import Findings, _reading, _whole_run
from navrisk.studies._retrofit_tables import name_of, retrofit_tables
from navrisk.studies.calibrate_factors import _findings
from navrisk.studies.calibrate_factors._gain import gain_of
from navrisk.studies.calibrate_factors._gates import gates_of
from navrisk.studies.calibrate_factors._inputs import BASIC_EVENTS, FORMATS, GATES, OUTCOMES

__all__ = [
    "FORMATS", "beside_paper", "each_alone", "factor_shares", "findings", "importance", "read_events",
    "read_gates", "read_outcomes", "run_trees", "solve", "why_no_shares",
]  # fmt: skip
__getattr__ = old_names(__name__)


def read_gates(gates: _reading.Source = "", options: Options | None = None, **settings: Any) -> pd.DataFrame:
    """A file or DataFrame as `gate`, `type` and `inputs`. Empty takes the example."""
    return _whole_run.read(_main_figure, "gates", gates, GATES, "gates", options, **settings)


def read_events(
    events: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """Each basic `event` with its `probability`, and any `factor` with its `retrofitted_probability`."""
    return _whole_run.read(
        _main_figure, "events", events, BASIC_EVENTS, "basic_events", options, main=False, **settings
    )


def read_outcomes(
    outcomes: _reading.Source = "",
    options: Options | None = None,
    *,
    gates: pd.DataFrame | None = None,
    **settings: Any,
) -> pd.DataFrame | None:
    """The ends of the event tree. Empty gives None, or the example's if `gates` are the example's."""
    if _reading.is_given(outcomes) or (gates is not None and _reading.is_example(gates)):
        return _whole_run.read(
            _main_figure, "outcomes", outcomes, OUTCOMES, "outcomes", options, main=False, **settings
        )
    return None


def _main_figure(p: SimpleNamespace, options: Options) -> str:
    gates, events = read_gates(p.gates, options), read_events(p.events, options)
    outcomes = read_outcomes(p.outcomes, options, gates=gates)
    gain = gain_of(run_trees(solve(gates, events), events, outcomes))
    text = f"the accident's probability is {figures(gain.top_probability, 4)}"
    if outcomes is not None:
        text += f", and the risk {figures(gain.before, 4)}"
    return f"{text}; the retrofit leaves a risk of {figures(gain.after, 4)}" if gain.without else text


class _Solved(FaultTree):
    questions: list[str]  # those that are open about its gates


def solve(gates: pd.DataFrame, events: pd.DataFrame) -> FaultTree:
    """The solved tree. It holds no probability, so one solution serves any change to those in `events`."""
    if _reading.is_example(events) and not _reading.is_example(gates):
        raise InputError("With your own gates, give events too: the example's is never mixed in.")
    checked = gates_of(gates, events)
    try:
        tree = _Solved(checked)
    except InputError as error:
        raise InputError(f"{_reading.file_of(gates)}: {error}") from None
    tree.questions = _reading.questions_of(gates)
    return tree


def _factors_in(events: pd.DataFrame, outcomes: pd.DataFrame | None) -> list[str]:
    """The factors, each as it was first spelt."""
    spelt: dict[str, str] = {}
    for rows in (events, outcomes):
        if rows is not None:
            for name in rows.factor.dropna():
                spelt.setdefault(name_of(name), name)
    return [name for name in spelt.values() if name]


def _chances(rows: pd.DataFrame, key: str, acting: Collection[str] = ()) -> pd.Series:
    """The probability of each event or outcome, when these factors act."""
    if len(twice := rows[key][rows[key].duplicated()]):
        raise InputError(f"{_reading.file_of(rows)}: {some(twice)} has more than one row. Keep one.")
    chances = rows.probability
    if acting:
        changed = rows.factor.fillna("").map(name_of).isin([name_of(name) for name in acting])
        chances = chances.mask(changed, rows.retrofitted_probability)
    if len(bad := rows[key][~chances.between(0, 1)]):
        raise InputError(f"{_reading.file_of(rows)}: the probability of {some(bad)} must be from 0 to 1.")
    return chances.set_axis(rows[key])


def _event_chances(tree: FaultTree, events: pd.DataFrame, acting: Collection[str] = ()) -> dict[str, float]:
    chances = _chances(events, "event", acting).to_dict()
    if missing := [name for name in tree.events if name not in chances]:
        raise InputError(f"The tree needs {some(missing)}. To rule an event out, set its probability to 0.")
    return chances


def importance(tree: FaultTree, events: pd.DataFrame) -> pd.DataFrame:
    """Each event's `share of top`: the fall in the top probability if it never happened. Largest first."""
    chances = _event_chances(tree, events)
    top, slopes = tree.probability(chances), tree.importance(chances)
    table = pd.DataFrame({"event": list(slopes), "probability": [chances[name] for name in slopes]})
    table["share of top"] = (table.event.map(slopes) * table.probability / (top or np.nan)).round(12)
    return table.sort_values("share of top", ascending=False, kind="stable", ignore_index=True)


def run_trees(tree: FaultTree, events: pd.DataFrame, outcomes: pd.DataFrame | None = None) -> pd.DataFrame:
    """The `top probability` and the `risk` before the retrofit, with every factor, and without each.

    `run` is a label. What a row stands for is in `retrofitted`, and in `without`, the factor left out.
    Such a row also has the `risk_if_alone`, with that factor as the only one.
    """
    factors = _factors_in(events, outcomes)
    cases = [("before the retrofit", False, "")]
    if factors:
        cases.append(("with every factor", True, ""))
    cases += [(f"without {name}", True, name) for name in factors]
    rows = []
    for run, retrofitted, without in cases:
        acting = set(factors) - {without} if retrofitted else set()
        top = tree.probability(_event_chances(tree, events, acting))
        rows.append((run, top, top * _mean_consequence(outcomes, run, acting), retrofitted, without))
    runs = pd.DataFrame(rows, columns=["run", "top probability", "risk", "retrofitted", "without"])
    runs["risk_if_alone"] = runs.without.map(
        {name: _risk(tree, events, outcomes, [name]) for name in factors}
    )
    return _whole_run.marked(runs, getattr(tree, "questions", []) + _reading.questions_of(events, outcomes))


def each_alone(tree: FaultTree, events: pd.DataFrame, outcomes: pd.DataFrame | None = None) -> pd.DataFrame:
    """The `share` of today's risk that each factor would remove if it were the only one fitted.

    It is empty for a factor that would alone make the outcomes' probabilities add up to over 1.
    """
    before = _risk(tree, events, outcomes, [])
    factors = list(_factors_in(events, outcomes)) if before else []
    shares = [1 - _risk(tree, events, outcomes, [name]) / before for name in factors]
    return pd.DataFrame({"factor": factors, "share": shares})


def _risk(tree: FaultTree, events: pd.DataFrame, outcomes: pd.DataFrame | None, acting: list[str]) -> float:
    top = tree.probability(_event_chances(tree, events, acting))
    try:
        return top * _mean_consequence(outcomes, "", acting)
    except InputError:
        return float("nan")


def _mean_consequence(outcomes: pd.DataFrame | None, run: str, acting: Collection[str]) -> float:
    if outcomes is None:
        return 1.0
    chances = _chances(outcomes, "outcome", acting).to_numpy()
    if chances.sum() > 1 + 1e-6:
        raise InputError(
            f"outcomes: the probabilities add up to {chances.sum():.6g} ({run}), but outcomes exclude "
            "each other. Lower them, or leave out the harmless outcome."
        )
    return float(chances @ outcomes.consequence.to_numpy())


def factor_shares(runs: pd.DataFrame, accident: str = "collision") -> pd.DataFrame:
    """Each factor's `reduction`, as choose_retrofit reads it. Empty if the gain cannot be shared out."""
    gain = gain_of(runs)
    parts = gain.parts or {}
    shares: dict[str, Any] = {
        "accident": name_of(accident) or "collision",
        "factor": list(parts),
        "reduction": list(parts.values()),
    }
    if parts and not gain.is_sound:
        shares["unsound"] = "yes"
    return _whole_run.marked(pd.DataFrame(shares), _reading.questions_of(runs))


def beside_paper(factors: pd.DataFrame) -> pd.DataFrame:
    """Each factor's reduction by `your trees`, and by `the paper` where it has that accident and factor."""
    paper = retrofit_tables().factors.stack()
    printed = [paper.get((row.accident, name_of(row.factor)), np.nan) for row in factors.itertuples()]
    return pd.DataFrame({"factor": factors.factor, "your trees": factors.reduction, "the paper": printed})


def why_no_shares(runs: pd.DataFrame) -> str:
    """Why the factors' shares are missing or mean nothing; empty if they are sound."""
    return _findings.flaw(gain_of(runs))


def findings(
    gates: pd.DataFrame,
    events: pd.DataFrame,
    outcomes: pd.DataFrame | None,
    tree: FaultTree,
    importance: pd.DataFrame,
    runs: pd.DataFrame,
    factors: pd.DataFrame,
) -> Findings:
    """What each factor removes, what drives the risk, how sure that is, and what to check next."""
    gain, parts = gain_of(runs), factors.set_index("factor").reduction
    were_run = set(map(name_of, gain.without))
    if lacking := [name for name in _factors_in(events, outcomes) if name_of(name) not in were_run]:
        raise InputError(f"The runs lack the factor {some(lacking)}. Make them again from these events.")
    results = {
        "top_probability": gain.top_probability,
        "factor_reductions": None if gain.parts is None else parts.to_dict(),
        "risk": gain.before,
        "retrofitted_risk": gain.after if gain.without else None,
    }
    return Findings(
        _findings.answer(gain, parts, importance, tree, has_outcomes=outcomes is not None),
        _findings.warnings(gain, events, tree),
        results,
        _findings.notes(gates, tree, parts),
        verdicts=["factor_reductions"],
    )._unless_asked(_reading.questions_of(gates, events, outcomes))
