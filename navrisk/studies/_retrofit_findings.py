"""The findings of choose_retrofit, in words."""

import math
from types import SimpleNamespace

import pandas as pd

from navrisk._wording import percent
from navrisk.studies import _counted, _figures, _some
from navrisk.studies._retrofit_levels import level_named


def choice(p: SimpleNamespace, option: pd.Series) -> list[str]:
    """What the chosen option buys. `option` joins its rows of the reductions and the costs."""
    opening = f"The best choice is {option.option}, a step from level {p.from_level} to level {option.level}."
    if option.fatalities_averted <= 0:
        return [f"{opening} It is best for its savings alone: it averts no fatality, and may add risk."]
    effect = (
        f"{opening} It removes {percent(option.reduction)} of today's risk (likely {percent(option.low)} to "
        f"{percent(option.high)}, in 9 draws of 10), or {_figures(option.fatalities_averted, 2)} fatalities "
        "over the ship's life."
    )
    price = (
        f"A fatality averted costs {_figures(option.gcaf)} before savings, "
        f"against the {_figures(p.criterion)} that you would pay (criterion)."
    )
    if option.ncaf < 0:
        price += " Its savings alone repay its cost."
    elif option.ncaf != option.gcaf:
        price += f" Counting yearly savings and running costs, it costs {_figures(option.ncaf)}."
    if option.gcaf > p.criterion:
        price += " So the choice rests on the savings: safety alone would not justify it."
    return [effect, price]


def stay(p: SimpleNamespace, has_options: bool) -> str:
    if not has_options:
        return f"Stay at level {p.from_level}: none of the options is a step up from it."
    return (
        f"Stay at level {p.from_level}: no option is worth its cost, if you would pay "
        f"{_figures(p.criterion)} for a fatality averted (criterion)."
    )


def levels(meanings: pd.DataFrame, today: int, offered: pd.Series) -> str:
    """The meaning of today's level and of each one on offer."""
    sentences = []
    for level in sorted({today, *offered}):
        label = f"Level {level} (today)" if level == today else f"Level {level}"
        if level in meanings.index:
            sentences.append(f'{label}, "{meanings.name[level]}": {meanings.meaning[level]}.')
        else:
            sentences.append(f"{label} is your own: the paper's scale ends at {meanings.index.max()}.")
    return " ".join(sentences)


def chosen_break_even(row: pd.Series) -> str:
    """How far the chosen option's cost or savings may move, each on its own."""
    moves = [f"its cost rises {_move(row.cost, row.break_even_cost)}"]
    if not math.isnan(row.break_even_savings):
        moves.append(f"its yearly savings fall {_move(row.savings_per_year, row.break_even_savings)}")
    line = f"{row.option} stops being the best if {', or if '.join(moves)}."
    line += f" The best choice is then: {row.choice_beyond}."
    if row.break_even_savings < 0:
        line += " Savings below 0 are extra running costs."
    return line


def rival_break_even(row: pd.Series) -> str:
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
    telling = (digits for digits in range(3, 10) if _figures(now, digits) != _figures(then, digits))
    digits = next(telling, None)
    if digits is None:
        return f"at all from {_figures(now)}"
    side = "above" if then > now else "below"
    text = f"from {_figures(now, digits)} to {side} {_figures(then, digits)}"
    if now > 0 and then > 0:
        text += f" (by {percent(abs(then / now - 1))})"
    return text


def draws(shares: pd.Series, best: int, count: int) -> str:
    """How often doubt about the paper's inputs changes the choice. `shares` is indexed by name."""
    changed = round(count * (1 - shares.iloc[best]))
    others = shares.iloc[[place for place in range(len(shares)) if place != best]]
    others = others[others > 0].sort_values(ascending=False, kind="stable")
    doubt = "Doubt about the accident counts and the experts' opinions"
    fixed = "the draws hold your costs, savings and fatality rate fixed"
    if not changed:
        return (
            f"{doubt} changed the choice in none of {count:,} draws. That does not make it certain: {fixed}."
        )
    rivals = _some((f'"{name}" in {percent(share)}' for name, share in others.items()), 4)
    return (
        f"{doubt} changes the choice in {percent(changed / count)} of {count:,} draws, to {rivals}. "
        f"The real doubt is greater, since {fixed}."
    )


def evidence(events: int) -> str:
    return (
        f"This rests on {_counted(events, 'fatal event')} and on opinions. The draws also leave out any "
        "doubt about the baselines: how much each kind of accident adds to the risk."
    )


def misnamed(file: str, options: pd.DataFrame, meanings: pd.DataFrame) -> list[str]:
    """Warnings of options whose name plainly names another level than their own."""
    doubts = []
    for row, option, level in zip(options.index, options.option, options.level, strict=True):
        named = level_named(option)
        if named is not None and named != level and level in meanings.index:
            doubts.append(
                f'{file}, row {row}: "{option}" sounds like level {named} ({meanings.name[named]}), but is '
                f"given and judged as level {level} ({meanings.name[level]}). Correct the level or the name."
            )
    return doubts
