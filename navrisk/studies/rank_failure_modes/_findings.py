"""What a ranked worksheet shows, in words for someone who has not seen the notebook."""

import math
from typing import Any

import pandas as pd

from navrisk._wording import counted, first_words, rows_named, some


def headline(top: pd.Series, scales: dict[str, int], tied: int) -> str:
    ties = f" It ties with {counted(tied, 'other mode')}." if tied else ""
    measure = "risk priority number" if "detection" in scales else "risk score"
    return (
        f"Attend first to {name_of(top)} (row {top.row}). Its {measure}, {' × '.join(scales)}, "
        f"is the highest: {top.rpn} of a possible {math.prod(scales.values()):,}.{ties}"
    )


def severe(gravest_first: pd.DataFrame, least: int) -> str:
    modes = gravest_first[gravest_first.high_severity].drop_duplicates(["component", "failure_mode"])
    if modes.empty:
        worst = gravest_first.iloc[0]
        gravest = f"The gravest, at {worst.severity}, is {name_of(worst)}."
        return f"No mode has a severity of {least} or more. {gravest}"
    names = some(map(name_of, modes.itertuples()), 2)
    return f"Whatever the rank, check the safeguards for each severity of {least} or more: {names}."


def sureness(highest: int, lowered: int, others: int, rivals: int) -> str:
    if not others:
        return "Scores are judgements, and there is no other mode to compare this one with."
    if lowered == highest:
        return "Scores are judgements, and here all are the lowest possible, so they set no order."
    text = f"Scores are judgements. With each of its scores one lower, the first mode has {lowered}"
    if rivals:
        return f"{text}, so {counted(rivals, 'other mode')} could equal or pass it."
    return f"{text}, which is still above every other mode."


def next_step(likely: float, hidden: float) -> str:
    if likely == hidden == 1:
        return "Only a milder effect can lower the highest number."
    aim = "notice the failure sooner" if hidden > likely else "make the failure rarer"
    return f"For the first mode, look for a way to {aim}, then score again."


def warnings(repeated: pd.Series) -> list[str]:
    if repeated.empty:
        return []
    return [f"An earlier row stands again in {rows_named(repeated)}. Each was ranked on its own."]


def name_of(mode: Any) -> str:
    name = f"{first_words(mode.component, 4)}: {first_words(mode.failure_mode, 7)}"
    return f"“{name.removeprefix(': ')}”"
