"""The findings of calibrate_factors, in words."""

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, figures, percent, some
from navrisk.models.fault_tree import FaultTree
from navrisk.studies import Findings, _reading
from navrisk.studies._retrofit_tables import in_words, name_of, retrofit_tables
from navrisk.studies.calibrate_factors._gates import doubts_about
from navrisk.studies.calibrate_factors._runs import (
    AFTER,
    BEFORE,
    factors_in,
    parts_of,
    risks_without,
    run_named,
)

# A share this near to 0 or 1 would print as 0 % or 100 %.
_HALF_PERCENT = 0.005
# Below this, causes that a tree leaves out outweigh those that it holds.
_FLOOR = 1e-9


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
    named, before = factors_in(events, outcomes), run_named(runs, BEFORE)
    if lacking := [name for name in named if name_of(name) not in map(name_of, risks_without(runs))]:
        raise InputError(f"The runs lack the factor {some(lacking)}. Make them again from these events.")
    parts = factors.set_index("factor").reduction
    found = Findings(warnings=doubts_about(gates), notes=_notes(gates, tree, outcomes, parts))
    found.results = {
        "top_probability": float(before["top probability"]),
        "factor_reductions": None if parts_of(runs) is None else parts.to_dict(),
        "risk": float(before.risk),
        "retrofitted_risk": float(run_named(runs, AFTER).risk) if named else None,
    }
    if len(unused := events.event[~events.event.isin(tree.events)]):
        found.warnings.append(f"{_reading.file_of(events)}: no gate uses {some(sorted(unused))}.")
    if named:
        flaw = why_no_shares(runs)
        found.answer += _what_the_retrofit_does(runs, parts, flaw, outcomes is not None)
        if flaw:
            found.warnings.append(flaw)
        advice = _what_next(parts, flaw, events, outcomes)
    else:
        found.answer.append("No share can be given, since no event or outcome names a safety factor.")
        advice = "Next, give each event that the retrofit changes its factor and its new probability."
    if 0 < before.risk < _FLOOR:
        found.warnings.append(
            f"Today's risk is {_size(before.risk)}: causes that they leave out are likely to matter more. "
            "The shares describe the trees only."
        )
    accident = f"The accident is {tree.top}."
    if outcomes is not None or not named:
        accident = f"The accident, {tree.top}, has a probability today of {_size(before['top probability'])}."
    found.answer += [
        " ".join([accident, *_what_matters(importance.set_index("event")["share of top"], tree.essential)]),
        "These figures are exact for the trees, and no better than the probabilities in them. They cover "
        "the same period or voyage as those do.",
        advice,
    ]
    return found


def _notes(
    gates: pd.DataFrame, tree: FaultTree, outcomes: pd.DataFrame | None, parts: pd.Series
) -> list[str]:
    notes = [
        f"The top gate is {tree.top}, over {counted(len(gates), 'gate')} and "
        f"{counted(len(tree.events), 'basic event')}."
    ]
    if outcomes is None:
        notes.append("With no outcomes, the risk is the top event's probability.")
    known = retrofit_tables().factors.columns
    if new := [in_words(name) for name in parts.index if name_of(name) not in known]:
        notes.append(
            f"The paper has no factor {some(new)}: the study choose_retrofit will need a levels file."
        )
    return notes


def why_no_shares(runs: pd.DataFrame) -> str:
    """Why the factors' shares are missing or mean nothing; empty if they are sound."""
    parts, without = parts_of(runs), risks_without(runs)
    if run_named(runs, BEFORE).risk == 0:
        return "The trees give a risk of 0 before the retrofit. Check the probabilities and consequences."
    if parts is None:
        return (
            "The gain cannot be shared out: the effects of leaving out each factor add up to nothing. "
            "Merge the factors that stand in for each other or cancel."
        )
    after = run_named(runs, AFTER).risk
    if any(part * (without[name] - after) < 0 or abs(part) > 1 for name, part in parts.items()):
        harmful = some(in_words(name) for name, risk in without.items() if risk < after)
        return (
            "Factors that help and factors that harm nearly cancel, or one harms greatly, so their parts "
            "have the wrong sign or size. Do not quote the parts, and do not use tables/factors.csv: "
            f"compare the risk without each factor instead. It is lower without: {harmful or 'none'}."
        )
    return ""


def _what_the_retrofit_does(runs: pd.DataFrame, parts: pd.Series, flaw: str, has_outcomes: bool) -> list[str]:
    before, after = run_named(runs, BEFORE).risk, run_named(runs, AFTER).risk
    if before == 0:
        return ["No share can be given, since the trees give no risk before the retrofit."]

    def removed(share: float) -> str:
        if share == 1 and after > 0:  # what is left of the risk was lost in the subtraction
            return "over 99 %"
        return _percent(share)

    whole = f"The retrofit removes {removed(1 - after / before)} of the risk"
    if after > before:
        whole = f"The retrofit raises the risk by {_percent(after / before - 1)}"
    measure = "the accident's probability"
    if has_outcomes:
        measure += " times its mean consequence"
    change = f"The risk ({measure}) goes from {_size(before)} to {_size(after)}."
    if max(before, after) < _FLOOR:
        change = f"Both before and after, the risk ({measure}) is {_size(before)}."
    if flaw or parts.empty:
        return [f"{whole}, but no sound share can be given for each safety factor.", change]
    ranked = parts.sort_values(ascending=False, kind="stable")
    listed = some((f"{in_words(name)} {removed(part)}" for name, part in ranked.items()), 12)
    if len(parts) > 1:
        change += (
            " Each factor's share holds when all are fitted together: a table below gives what each "
            "would remove alone."
        )
    if parts.min() < 0:
        change += " A share below 0 means that the factor adds risk."
    return [f"{whole}; the share of today's risk removed by each safety factor is: {listed}.", change]


def _what_next(parts: pd.Series, flaw: str, events: pd.DataFrame, outcomes: pd.DataFrame | None) -> str:
    if flaw or not parts.any():
        return "Next, check which events each factor changes, and by how much."
    largest, changed = parts.abs().idxmax(), []
    for rows, key in ((events, "event"), (outcomes, "outcome")):
        if rows is not None:
            changed += list(rows[key][rows.factor.fillna("").map(name_of) == name_of(largest)])
    return (
        f"Next, check the evidence for what {in_words(largest)} does to {some(changed)}, since the largest "
        "share rests on it. To weigh these gains against costs, give tables/factors.csv to the "
        "study choose_retrofit."
    )


def _size(value: float) -> str:
    if 0 < value < _FLOOR:
        return f"under {figures(_FLOOR)}, which the trees cannot tell from zero"
    if 0.99 < value < 1:
        return "over 0.99"
    return figures(value)


def _what_matters(shares: pd.Series, essential: list[str]) -> list[str]:
    """`shares` are NaN if the top's probability is 0."""
    lines = []
    if len(essential) == 1:
        lines.append(f"It cannot happen without {essential[0]}.")
    elif essential:
        lines.append(f"It cannot happen without each of: {some(essential)}.")
    rest = shares.drop(essential, errors="ignore").dropna().sort_values(ascending=False, kind="stable")
    if rest.empty:
        return lines
    nearly_all = rest.index[rest >= 1 - _HALF_PERCENT]
    if len(nearly_all) == 1 and not essential:
        lines.append(f"Almost all of the risk comes from {nearly_all[0]}.")
    elif len(nearly_all):
        lines.append(f"Almost all of the risk comes from these together: {some([*nearly_all, *essential])}.")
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


def _percent(share: float) -> str:
    """Two figures, and 0 % and 100 % only for what is exactly so."""
    if 0 < share <= _HALF_PERCENT:
        return "under 1 %"
    if -_HALF_PERCENT <= share < 0:
        return "between -1 % and 0"
    if 1 - _HALF_PERCENT <= share < 1:
        return "over 99 %"
    return percent(share)
