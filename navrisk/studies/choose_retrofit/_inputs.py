"""The options, and a user's own counts, factors and levels: their columns and their reading."""

from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk.readers._describing import read_together
from navrisk.readers._header import Header
from navrisk.readers.columns import Column, Format, Layout, Rule
from navrisk.studies._whole_run import harmless


class Factors(Layout):
    def check(self, file: str, header: Header, renames: Any) -> None:
        if "unsound" in header.cells:
            raise InputError(f"{file} holds shares that its own run calls unsound. See that run's warning.")
        if "open_questions" in header.cells:
            raise InputError(
                f"{file} comes from a run with an open question. Answer that first, and run both again."
            )


OPTIONS = Format(
    [
        Column("level", "level after the retrofit", "integer", min=1, max=100, aliases=("to_level",)),
        Column("cost", "paid now, in your currency"),
        Column(
            "savings_per_year",
            "net of extra running costs",
            optional=True,
            min=None,
            aliases=("savings", "annual_savings"),
        ),
        Column("option", "its name", "text", optional=True),
        Column(
            "remaining_life_years",
            "if it differs from the parameter",
            optional=True,
            positive=True,
            max=100,
            aliases=("remaining_life",),
        ),
        Column("discount_rate", "if it differs from the parameter", "fraction", optional=True),
        Column(
            "fatalities_per_year",
            "if it differs from the parameter",
            optional=True,
            positive=True,
            aliases=("baseline_fatalities_per_year",),
        ),
    ],
    most_rows=200,
    layout=harmless("supplier vendor yard quote date contact lead time delivery weeks"),
)


COUNTS = Format(
    [
        Column("accident", "kind of accident", "text", unique=True),
        Column("count", "fatal events in your fleet", "integer", aliases=("quantity",)),
    ],
    most_rows=100,
)


FACTORS = Format(
    [
        Column("accident", "kind of accident", "text"),
        Column("factor", "safety factor", "text"),
        Column(
            "reduction",
            "share of the accident's risk that it removes; negative adds risk",
            "fraction",
            min=-100,
            max=100,
        ),
    ],
    [Rule("factor", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["accident", "factor"]))],
    most_rows=2000,
    layout=Factors(),
)


LEVELS = Format(
    [
        Column("factor", "safety factor", "text"),
        Column("level", "level of automation", "integer", min=1, max=100),
        Column("share", "how much of the factor acts at that level", "fraction"),
    ],
    [Rule("level", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["factor", "level"]))],
    most_rows=5000,
)


OPTIONS, COUNTS, FACTORS, LEVELS = read_together(
    options=OPTIONS, counts=COUNTS, factors=FACTORS, levels=LEVELS
)


FORMATS = {"options": OPTIONS, "counts": COUNTS, "factors": FACTORS, "levels": LEVELS}


def completed(options: pd.DataFrame) -> pd.DataFrame:
    """An option with no savings has 0, and one with no name is named after its level."""
    rows = options.astype({"level": int}).fillna({"savings_per_year": 0.0, "option": ""})
    return rows.assign(option=rows.option.where(rows.option != "", "level " + rows.level.astype(str)))
