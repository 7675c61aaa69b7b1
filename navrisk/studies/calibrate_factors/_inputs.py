"""The tables of a fault tree and an event tree: their columns and their reading."""

from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk.readers._describing import both_or_neither, read_together
from navrisk.readers._header import Header
from navrisk.readers._names import words
from navrisk.readers.columns import Column, Format, Layout, Options
from navrisk.studies import _reading

_WORKING = {"success", "reliability", "availability", "survival"}


class Gates(Layout):
    spreads = "inputs"


class BasicEvents(Layout):
    def check(self, file: str, header: Header, renames: Any) -> None:
        place = header.places.get("probability")
        for cell in header.free.values() if place is None else [header.cells[place]]:
            if _WORKING & set(words(cell)):
                raise InputError(f"{file}: {cell!r} is a chance of working, not of failing. Give 1 minus it.")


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


def read_gates(gates: _reading.Source = "", options: Options | None = None, **settings: Any) -> pd.DataFrame:
    """A file or DataFrame as `gate`, `type` and `inputs`. Empty takes the example."""
    return _reading.read("gates", gates, GATES, "gates", options, **settings)


def read_events(
    events: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """Each basic `event` with its `probability`, and any `factor` with its `retrofitted_probability`."""
    return _reading.read("events", events, BASIC_EVENTS, "basic_events", options, False, **settings)


def read_outcomes(
    outcomes: _reading.Source = "",
    options: Options | None = None,
    *,
    gates: pd.DataFrame | None = None,
    **settings: Any,
) -> pd.DataFrame | None:
    """The ends of the event tree. Empty gives None, or the example's if `gates` are the example's."""
    if _reading.is_given(outcomes) or (gates is not None and _reading.is_example(gates)):
        return _reading.read("outcomes", outcomes, OUTCOMES, "outcomes", options, False, **settings)
    return None
