"""The findings of choose_retrofit, in words."""

import math
from typing import Any

import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.studies import Findings, _reading
from navrisk.studies._retrofit_tables import in_words
from navrisk.studies.choose_retrofit._costs import appraise, best_place, choices, nearest_rivals
from navrisk.studies.choose_retrofit._levels import level_named, meanings
from navrisk.studies.choose_retrofit._model import CALIBRATED, EQUAL, PRINTED, Model

_FLOOR = 1e-9
_BASES = {
    PRINTED: "The risk removed is taken from the paper's printed results for this type of ship.",
    CALIBRATED: (
        "The risk removed is computed, with weights for the kinds of accident fitted to the paper's results."
    ),
    EQUAL: "The risk removed is computed, with each kind of accident weighed by its fatal events alone.",
}
_OWN = {
    "counts": "counts of fatal events",
    "factors": "effects of the safety factors",
    "levels": "shares by level",
}
_SHIP = {
    "remaining_life_years": ("Remaining life in years", figures),
    "discount_rate": ("Discount rate", lambda rate: percent(rate, 3)),
    "fatalities_per_year": ("Fatalities expected a year today", figures),
}


def findings(
    offers: pd.DataFrame,
    appraised: pd.DataFrame,
    draws: pd.DataFrame,
    model: Model,
    from_level: int,
    criterion: float = 3e6,
) -> Findings:
    """The best choice, what would change it, how sure it is, and what to do next.

    The options are appraised afresh, since dropping one or changing its cost moves the others' break-evens.
    """
    table, scale = appraise(appraised, draws, from_level, criterion), meanings()
    chosen, names = int(best_place(table.worth.to_numpy())), choices(table, from_level)
    wins = (table.share_best * len(draws)).round().tolist()
    shares = pd.Series([len(draws) - sum(wins), *wins], names) / len(draws)
    rivals = nearest_rivals(table, chosen)
    if chosen:
        option = table.iloc[chosen - 1]
        answer = [*_choice(option, from_level, criterion), _chosen_break_even(option)]
    else:
        answer = [_stay(from_level, criterion, has_options=not table.empty)]
    answer += [_rival_break_even(row) for _, row in rivals.iterrows()]
    if table.discount_rate.isna().any():
        answer.append("Set discount_rate to see what yearly savings would change the choice.")
    if not table.empty:
        answer.append(_draws(shares, chosen, len(draws)))
    warnings = _misnamed(_reading.file_of(offers), offers, scale) + _doubts(offers, model, from_level)
    if (if_equal := best_place(table.worth_if_equal.to_numpy())) != chosen:
        answer[0] += (
            f" This is not firm: weighing the kinds of accident by their fatal events alone changes the "
            f"choice to: {names[if_equal]}."
        )
        warnings.append(
            "The choice depends on how the kinds of accident are weighed. If each counts by its fatal events "
            f"alone, and not as the published model implies, the best is: {names[if_equal]}."
        )
    answer += [_what_next(table, chosen), _levels(scale, from_level, table.level)]
    results = {"basis": model.basis, "best_level": [from_level, *table.level][chosen]}
    results |= {"best_option": names[chosen], "share_best": shares.iloc[chosen]}
    return Findings(answer, warnings, results | _results(table, chosen, rivals), _notes(table, model))


def _results(table: pd.DataFrame, chosen: int, rivals: pd.DataFrame) -> dict[str, Any]:
    names = ["risk_reduction", "gcaf", "ncaf", "break_even_cost", "break_even_savings", "next_best"]
    if not chosen:
        return dict.fromkeys(names) | {"next_best": next(iter(rivals.option), None)}
    option = table.iloc[chosen - 1].rename({"reduction": "risk_reduction", "choice_beyond": "next_best"})
    return {name: option[name] for name in names}


def _choice(option: pd.Series, from_level: int, criterion: float) -> list[str]:
    """What the chosen option buys."""
    opening = (
        f"The retrofit most worth its cost is {option.option}, a step from level {from_level} to level "
        f"{option.level} of automation for about {figures(option.cost)}."
    )
    if option.fatalities_averted <= 0:
        return [f"{opening} It is best for its savings alone: it averts no fatality, and may add risk."]
    averted = figures(option.fatalities_averted, 2)
    if option.fatalities_averted < _FLOOR:
        averted = f"under {figures(_FLOOR)}, which this model cannot tell from zero"
    effect = (
        f"It removes {percent(option.reduction)} of today's risk of a fatal accident (likely "
        f"{percent(option.low)} "
        f"to {percent(option.high)}). Over the ship's remaining life, the expected number of "
        f"fatalities falls by {averted}."
    )
    price = (
        f"A fatality averted costs {figures(option.gcaf)} before savings, "
        f"against a limit of {figures(criterion)} in the same currency."
    )
    if option.ncaf < 0:
        price += " Its savings alone repay its cost."
    elif option.ncaf != option.gcaf:
        price += f" Counting yearly savings and running costs, it costs {figures(option.ncaf)}."
    if option.gcaf > criterion:
        price += " So the choice rests on the savings: safety alone would not justify it."
    return [opening, effect, price]


def _stay(from_level: int, criterion: float, has_options: bool) -> str:
    if not has_options:
        return f"Stay at level {from_level}: none of the options is a step up from it."
    return (
        f"Stay at level {from_level}: no option is worth its cost, at a limit of "
        f"{figures(criterion)} for a fatality averted."
    )


def _what_next(table: pd.DataFrame, chosen: int) -> str:
    if table.empty:
        return "Next, check today's level, and add an option above it."
    if not chosen:
        return "Next, check the fatalities expected today, and look again if a cost or savings move that far."
    option = table.iloc[chosen - 1]
    return (
        f"Before ordering, get a firm quote for {option.option}, confirm that it reaches level "
        f"{option.level}, "
        "and check the yearly savings and the fatalities expected today."
    )


def _levels(scale: pd.DataFrame, today: int, offered: pd.Series) -> str:
    """The meaning of today's level and of each one on offer."""
    sentences = []
    for level in sorted({today, *offered}):
        label = f"Level {level} (today)" if level == today else f"Level {level}"
        if level in scale.index:
            sentences.append(f'{label}, "{scale.name[level]}": {scale.meaning[level]}.')
        else:
            sentences.append(f"{label} is your own: the paper's scale ends at {scale.index.max()}.")
    return " ".join(sentences)


def _chosen_break_even(row: pd.Series) -> str:
    """How far the chosen option's cost or savings may move, each on its own."""
    moves = [f"its cost rises {_move(row.cost, row.break_even_cost)}"]
    if not math.isnan(row.break_even_savings):
        moves.append(f"its yearly savings fall {_move(row.savings_per_year, row.break_even_savings)}")
    line = f"{row.option} stops being the best if {', or if '.join(moves)}."
    line += f" The best choice is then: {row.choice_beyond}."
    if row.break_even_savings < 0:
        line += " Savings below 0 are extra running costs."
    return line


def _rival_break_even(row: pd.Series) -> str:
    """What would make an option that was not chosen the best."""
    moves = []
    if row.break_even_cost > 0:
        moves.append(f"its cost fell {_move(row.cost, row.break_even_cost)}")
    if not math.isnan(row.break_even_savings):
        moves.append(f"its yearly savings rose {_move(row.savings_per_year, row.break_even_savings)}")
    if not moves:
        return f"{row.option} would not be the best even if it were free."
    line = f"{row.option} would become the best if {', or if '.join(moves)}."
    if row.break_even_cost <= 0:
        line += " No cut in its cost would be enough."
    return line


def _move(now: float, then: float) -> str:
    telling = (digits for digits in range(3, 10) if figures(now, digits) != figures(then, digits))
    digits = next(telling, None)
    if digits is None:
        return f"at all from {figures(now)}"
    side = "above" if then > now else "below"
    text = f"from {figures(now, digits)} to {side} {figures(then, digits)}"
    if now > 0 and then > 0:
        text += f" (by {percent(abs(then / now - 1))})"
    return text


def _draws(shares: pd.Series, best: int, count: int) -> str:
    """How often doubt about the paper's inputs changes the choice. `shares` is indexed by name."""
    others = shares.iloc[[place for place in range(len(shares)) if place != best]]
    others = others[others > 0].sort_values(ascending=False, kind="stable")
    doubt = f"The accident counts and the experts' opinions were varied in {count:,} random draws"
    fixed = "the draws hold the costs, savings and fatality rate fixed"
    if others.empty:
        return f"{doubt}, and none changed the choice. That does not make it certain: {fixed}."
    rivals = some((f'"{name}" in {percent(share)}' for name, share in others.items()), 4)
    if len(others) == 1:
        rivals = f'"{others.index[0]}"'
    return (
        f"{doubt}. The choice changes in {percent(others.sum())} of them, to {rivals}. "
        f"The real doubt is greater, since {fixed}."
    )


def _doubts(offers: pd.DataFrame, model: Model, from_level: int) -> list[str]:
    doubts = []
    if idle := [name for name in model.own.get("levels", []) if name not in model.factors.columns]:
        doubts.append(f"levels: no accident has the factor {some(idle)}, so it does nothing.")
    if len(untouched := model.counts.index.difference(model.factors.index)):
        doubts.append(
            f"No safety factor acts on {some(untouched)}, so that risk stays. The factors act on "
            f"{some(model.factors.index)}."
        )
    if len(lower := offers.option[offers.level <= from_level].unique()):
        doubts.append(f"Left out, as no step up from level {from_level}: {some(lower)}.")
    if len(twice := offers.option[offers.option.duplicated()].unique()):
        doubts.append(f"More than one option is named {some(twice)}. Name each apart, to see which is meant.")
    if model.basis == CALIBRATED:
        doubts.append(
            "This case needs a weight for each kind of accident, which the paper does not print. Those used "
            "are fitted to its results, which barely determine them. They give collisions almost no weight, "
            "so a change there hardly shows. Try baselines = equal too, which weighs by fatal events alone."
        )
    whose = "of your own" if "counts" in model.own else f"from 1990-1996 (ship type: {model.ship})"
    doubts.append(
        f"This rests on {counted(int(model.counts.sum()), 'fatal event')} {whose}, and on experts' opinions. "
        "The ranges leave out any doubt about how much one accident of each kind adds to the risk."
    )
    return doubts


def _notes(table: pd.DataFrame, model: Model) -> list[str]:
    notes = [_BASES[model.basis]]
    for name, rows in model.own.items():
        notes.append(f"Your own {_OWN[name]} are used for: {some(map(in_words, rows))}.")
    for name, (label, worded) in _SHIP.items():
        if len(values := table[name].dropna().unique()):
            notes.append(f"{label}: {some(map(worded, values))}.")
    return notes


def _misnamed(file: str, options: pd.DataFrame, scale: pd.DataFrame) -> list[str]:
    """Warnings of options whose name plainly names another level than their own."""
    doubts = []
    for row, option, level in zip(options.index, options.option, options.level, strict=True):
        named = level_named(option)
        if named is not None and named != level and level in scale.index:
            doubts.append(
                f'{file}, row {row}: "{option}" sounds like level {named} ({scale.name[named]}), but is '
                f"given and judged as level {level} ({scale.name[level]}). Correct the level or the name."
            )
    return doubts
