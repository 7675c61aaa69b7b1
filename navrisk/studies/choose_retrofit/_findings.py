"""The findings of choose_retrofit, in words."""

import pandas as pd

from navrisk._wording import counted, figures, percent, some
from navrisk.studies._retrofit_tables import in_words, shortened
from navrisk.studies.choose_retrofit._costs import (
    CLEAR_LEAD,
    CLEAR_SHARE,
    USUAL_CRITERION,
    CloseCall,
    Verdict,
)
from navrisk.studies.choose_retrofit._levels import level_named, meanings
from navrisk.studies.choose_retrofit._model import CALIBRATED, EQUAL, PRINTED, Model

_NAME_WORDS = 7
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


def answer(verdict: Verdict, from_level: int, criterion: float) -> list[str]:
    if verdict.close_call:
        return _too_close(verdict, verdict.close_call)
    sure = (
        f"This choice wins {percent(verdict.share_best)} of random draws, which hold costs and savings fixed."
    )
    if verdict.best_if_equal:
        sure += " It is not firm: weighing the accidents differently changes it."
    if (row := verdict.chosen) is not None:
        return [
            f"The retrofit most worth its cost is {shortened(row.option, _NAME_WORDS)}, from level "
            f"{from_level} to level {row.level} of automation, for about {figures(row.cost)}.",
            _what_it_buys(row, criterion),
            f"{sure} The best becomes {shortened(row.choice_beyond, _NAME_WORDS)} "
            f"if {_margins(row, 'rises', 'fall')}.",
            "Next, get a firm quote, and check the level, savings and expected fatalities.",
        ]
    if (row := verdict.nearest) is None:
        return [
            f"Stay at level {from_level}: none of the options is a step up from it.",
            "Next, check today's level, and add an option above it.",
        ]
    pays = f"would pay if {_margins(row, 'fell', 'rose')}"
    if row.break_even_cost <= 0:
        pays = "would not pay even if it were free"
    return [
        f"Stay at level {from_level}: no option is worth its cost, at a limit of {figures(criterion)} for a "
        "fatality averted.",
        f"The nearest, {shortened(row.option, _NAME_WORDS)}, {pays}.",
        sure,
        "Next, check the fatalities expected today, and look again if costs or savings move.",
    ]


def _too_close(verdict: Verdict, call: CloseCall) -> list[str]:
    first, second = shortened(verdict.name, _NAME_WORDS), shortened(call.rival, _NAME_WORDS)
    both = ""
    if call.rivals_worth > 0:
        both = f" Each beats staying, the second by about {figures(call.rivals_worth, 2)}."
    return [
        f'It is too close to call. In worth, "{first}" leads "{second}" by {figures(call.lead, 2)}, on a '
        f"cost of {figures(call.cost)}.{both}",
        f'"{first}" wins {percent(verdict.share_best)} of random draws, and "{second}" '
        f"{percent(call.share_best)}. The draws hold costs and savings fixed.",
        f"By our own rule, a call needs {percent(CLEAR_SHARE)} of the draws and a lead of over "
        f"{percent(CLEAR_LEAD)} of the cost.",
        "Next, get firm quotes, and weigh what the model leaves out, such as injuries and pollution.",
    ]


def _what_it_buys(row: pd.Series, criterion: float) -> str:
    if row.fatalities_averted < _FLOOR:
        return "It averts no fatality that this model can tell from zero, and may add risk."
    return (
        f"It removes {percent(row.reduction)} of the fatal accident risk (likely {percent(row.low)} to "
        f"{percent(row.high)}). A fatality averted costs {figures(row.gcaf)} before savings; the limit is "
        f"{figures(criterion)}."
    )


def _margins(row: pd.Series, cost_moves: str, savings_move: str) -> str:
    text = f"the cost {cost_moves} by {figures(abs(row.break_even_cost - row.cost))}"
    if pd.notna(row.break_even_savings):
        margin = abs(row.break_even_savings - row.savings_per_year)
        text += f", or yearly savings {savings_move} by {figures(margin)}"
    return text


def about_the_choice(verdict: Verdict, criterion: float) -> list[str]:
    doubts, row = [], verdict.chosen
    if criterion == USUAL_CRITERION:
        doubts.append("criterion is still 3 million, which is meant in US dollars. Set it for your currency.")
    if row is not None and not 0 <= row.gcaf <= criterion:
        doubts.append("The choice rests on its yearly savings: safety alone would not justify it.")
    if verdict.best_if_equal:
        doubts.append(
            "If each kind of accident is weighed by its fatal events alone, and not as the published model "
            f"implies, the best is: {verdict.best_if_equal}."
        )
    return doubts


def about_the_inputs(offers: pd.DataFrame, model: Model, from_level: int) -> list[str]:
    doubts, scale = [], meanings().name
    for option, level in zip(offers.option, offers.level, strict=True):
        if level in scale.index and (named := level_named(option)) not in (None, level):
            doubts.append(
                f'"{option}" sounds like level {named} ({scale[named]}), but is judged as level {level} '
                f"({scale[level]}). Correct its level or its name."
            )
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
    if model.basis == EQUAL:
        doubts.append(
            "These kinds of accident are taken for all of the ship's fatal risk. For tankers and bulk "
            "carriers the paper's results imply about a third, so the risk removed may be far too high."
        )
    if model.basis == CALIBRATED:
        doubts.append(
            "The weights of the kinds of accident are loosely fitted to the paper's results, and give "
            "collisions almost none, so a change there hardly shows. Try baselines = equal too."
        )
    whose = "of your own" if "counts" in model.own else f"from 1990-1996 (ship type: {model.ship})"
    doubts.append(
        f"This rests on {counted(int(model.counts.sum()), 'fatal event')} {whose}, and on experts' opinions. "
        "The real doubt is greater than the draws show."
    )
    return doubts


def notes(table: pd.DataFrame, model: Model) -> list[str]:
    notes = [_BASES[model.basis]]
    for name, rows in model.own.items():
        notes.append(f"Your own {_OWN[name]} are used for: {some(map(in_words, rows))}.")
    for name, (label, worded) in _SHIP.items():
        if len(values := table[name].dropna().unique()):
            notes.append(f"{label}: {some(map(worded, values))}.")
    return notes
