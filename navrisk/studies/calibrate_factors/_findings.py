"""The findings of calibrate_factors, in words."""

import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.models.fault_tree import FaultTree
from navrisk.studies import _reading
from navrisk.studies._retrofit_tables import in_words, name_of, retrofit_tables, shortened
from navrisk.studies.calibrate_factors._gain import Gain

_NAME_WORDS = 4
# A share this near to 0 or 1 would print as 0 % or 100 %.
_HALF_PERCENT = 0.005
# Below this, causes that a tree leaves out outweigh those that it holds.
_FLOOR = 1e-9


def answer(
    gain: Gain, parts: pd.Series, importance: pd.DataFrame, tree: FaultTree, has_outcomes: bool
) -> list[str]:
    measure = "the accident's probability"
    if has_outcomes:
        measure += " times its mean consequence"
    advice = "check which events each factor changes, and by how much"
    if not gain.without:
        whole = f"Today's risk ({measure}) is {_size(gain.before)}."
        lines = [f"No share can be given, since no event or outcome names a safety factor. {whole}"]
        advice = "give each event that the retrofit changes its factor and its new probability"
    elif gain.before == 0:
        lines = ["No share can be given, since the trees give no risk before the retrofit."]
    else:
        whole = f"The retrofit removes {_removed(1 - gain.after / gain.before, gain)} of the risk"
        if gain.after > gain.before:
            whole = f"The retrofit raises the risk by {_percent(gain.after / gain.before - 1)}"
        lines = [f"{whole} ({measure}), from {_size(gain.before)} to {_size(gain.after)}."]
        if gain.is_sound and parts.any():
            ranked = parts.sort_values(ascending=False, key=abs, kind="stable")
            shares = [f"{_short(in_words(name))} {_removed(part, gain)}" for name, part in ranked.items()]
            lines.append(f"Shared out by the paper's rule, the safety factors remove: {some(shares, 3)}.")
            advice = f"check the evidence for {_short(in_words(ranked.index[0]))}"
        else:
            lines.append("No sound share can be given for each safety factor.")
    if causes := _what_matters(importance.set_index("event")["share of top"], tree.essential):
        lines.append(" ".join(causes))
    return [
        *lines,
        f"The risks are exact for the trees, and no better than their probabilities. Next, {advice}.",
    ]


def _what_matters(shares: pd.Series, essential: list[str]) -> list[str]:
    """`shares` are NaN if the top's probability is 0."""
    lines = []
    if essential:
        which = "" if len(essential) == 1 else "all of these: "
        lines.append(f"The accident cannot happen without {which}{some(map(_short, essential), 2)}.")
    rest = shares.drop(essential, errors="ignore").dropna()
    if rest.empty:
        return lines
    nearly_all = rest.index[rest >= 1 - _HALF_PERCENT]
    if len(nearly_all):
        lines.append(f"Almost all of the risk involves {some(map(_short, nearly_all), 2)}.")
    elif rest.max() <= _HALF_PERCENT:
        lines.append(
            f"No {'other' if essential else 'single'} event accounts for as much as 1 % of the risk."
        )
    else:
        opening = "Otherwise it" if essential else "The accident"
        lines.append(
            f"{opening} depends most on {_short(rest.idxmax())}: without that, the risk is "
            f"{_percent(rest.max())} lower."
        )
    return lines


def flaw(gain: Gain) -> str:
    if gain.before == 0:
        return "The trees give a risk of 0 before the retrofit. Check the probabilities and consequences."
    if gain.parts is None:
        return (
            "The gain cannot be shared out: the effects of leaving out each factor add up to nothing. "
            "Merge the factors that stand in for each other or cancel."
        )
    if gain.overstated and all(part >= 0 for part in gain.parts.values()):
        return (
            f"The paper's sharing credits {some(map(in_words, gain.overstated), 3)} with far more than it "
            "can remove, since other factors stand in for each other. Merge those into one. Do not quote the "
            "shares or use tables/factors.csv: see what each factor removes alone."
        )
    if not gain.is_sound:
        return (
            "Factors nearly cancel, or one harms greatly, so their shares have the wrong sign or size. "
            "Do not quote them or use tables/factors.csv: compare the risk without each factor instead."
        )
    return ""


def warnings(gain: Gain, events: pd.DataFrame, tree: FaultTree) -> list[str]:
    doubts = []
    if len(unused := events.event[~events.event.isin(tree.events)]):
        doubts.append(f"{_reading.file_of(events)}: no gate uses {some(sorted(unused))}.")
    if gain.without and (why := flaw(gain)):
        doubts.append(why)
    if harmful := [in_words(name) for name, risk in gain.without.items() if risk < gain.after * (1 - 1e-9)]:
        doubts.append(f"Part of the retrofit adds risk. It is lower without: {some(harmful)}.")
    if 0 < gain.before < _FLOOR:
        doubts.append(
            f"Today's risk is under {figures(_FLOOR)}, which the trees cannot tell from zero. Causes that "
            "they leave out are likely to matter more."
        )
    return doubts


def notes(gates: pd.DataFrame, tree: FaultTree, parts: pd.Series) -> list[str]:
    notes = [
        f"The accident is {tree.top}, the top of {counted(len(gates), 'gate')} and "
        f"{counted(len(tree.events), 'basic event')}."
    ]
    known = retrofit_tables().factors.columns
    if new := [in_words(name) for name in parts.index if name_of(name) not in known]:
        notes.append(
            f"The paper has no factor {some(new)}: the study choose_retrofit will need a levels file."
        )
    return notes


def _short(name: str) -> str:
    return shortened(name, _NAME_WORDS)


def _removed(share: float, gain: Gain) -> str:
    if share == 1 and gain.after > 0:  # what is left of the risk was lost in the subtraction
        return "over 99 %"
    return _percent(share)


def _size(value: float) -> str:
    if 0 < value < _FLOOR:
        return f"under {figures(_FLOOR)}"
    if 0.99 < value < 1:
        return "over 0.99"
    return figures(value)


def _percent(share: float) -> str:
    """Two figures, and 0 % and 100 % only for what is exactly so."""
    if 0 < share <= _HALF_PERCENT:
        return "under 1 %"
    if -_HALF_PERCENT <= share < 0:
        return "-1 to 0 %"
    if 1 - _HALF_PERCENT <= share < 1:
        return "over 99 %"
    return percent(share)
