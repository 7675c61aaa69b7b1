"""The tables of a fault tree and an event tree: their columns and their reading."""

from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.readers._describing import both_or_neither, read_together
from navrisk.readers._draft import Draft
from navrisk.readers._header import Header
from navrisk.readers._names import words
from navrisk.readers.columns import Column, Format, Layout
from navrisk.studies.calibrate_factors._gates import if_working

_WORKING = {"success", "reliability", "availability", "survival"}


class Gates(Layout):
    spreads = "inputs"
    harmless = ("label", "level", "page")
    settings = ("votes",)

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        votes, other = draft.options.own.get("votes"), rows.type.map(if_working)
        if not votes and len(unclear := rows.type[rows.type != other]):
            draft.ask(
                f"what does the vote {unclear.iloc[0]!r} count ({rows_named(unclear.index)})?",
                draft.choice("The inputs that must fail", votes="failing"),
                draft.choice("The inputs that must work, as in IEC 61508", votes="working"),
            )
        return rows.assign(type=other) if votes == "working" else rows


class BasicEvents(Layout):
    harmless = ("label", "system", "component", "category", "data", "reference")

    def check(self, file: str, header: Header, renames: Any) -> None:
        place = header.places.get("probability")
        for cell in header.free.values() if place is None else [header.cells[place]]:
            if _WORKING & set(words(cell)):
                raise InputError(f"{file}: {cell!r} is a chance of working, not of failing. Give 1 minus it.")

    def prepare(self, draft: Draft) -> None:
        """A factor in the header, such as per million, may be what brings the cells below 1."""
        draft.problems.remedies += [each for asked in draft.account.questions for each in asked.choices]


GATES = Format(
    [
        Column("gate", "its name, without spaces", "text", unique=True),
        Column("type", "and, or, or a vote such as atleast 2 or 2 of 3", "text"),
        Column(
            "inputs",
            "gates and events, separated by spaces or one a cell",
            "text",
            aliases=("input", "input 1"),
        ),
    ],
    most_rows=5000,
    layout=Gates(),
)


_RETROFIT = [
    Column("factor", "the safety factor that changes it", "text", optional=True),
    Column("retrofitted_probability", "its probability with that factor", "fraction", optional=True),
]


_BOTH = both_or_neither("factor", "retrofitted_probability")


BASIC_EVENTS = Format(
    [
        Column("event", "its name, without spaces", "text", unique=True),
        Column("probability", "before the retrofit", "fraction"),
        *_RETROFIT,
    ],
    [_BOTH],
    most_rows=5000,
    layout=BasicEvents(),
)


OUTCOMES = Format(
    [
        Column("outcome", "an end of the event tree", "text", unique=True),
        Column("probability", "its chance once the top event has happened", "fraction"),
        Column(
            "consequence",
            "fatal events, or fatalities, that it brings",
            aliases=("fatalities", "fatal_events"),
        ),
        *_RETROFIT,
    ],
    [_BOTH],
    most_rows=5000,
)


GATES, BASIC_EVENTS, OUTCOMES = read_together(gates=GATES, events=BASIC_EVENTS, outcomes=OUTCOMES)


FORMATS = {"gates": GATES, "events": BASIC_EVENTS, "outcomes": OUTCOMES}
