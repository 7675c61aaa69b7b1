"""The layouts of a fault tree's tables."""

from collections.abc import Callable, Mapping

from navrisk.readers._describing import both_or_neither, read_together
from navrisk.readers._header import Header
from navrisk.readers._names import words
from navrisk.readers.columns import Column, Format, Layout

_WORKING = {"success", "reliability", "availability", "survival"}


class Gates(Layout):
    spreads = "inputs"


class BasicEvents(Layout):
    def refusal(self, header: Header, line_to_type: Callable[[Mapping[str, str]], str]) -> str:
        place = header.places.get("probability")
        for cell in header.free.values() if place is None else [header.cells[place]]:
            if _WORKING & set(words(cell)):
                return f"{cell!r} is a chance of working, not of failing. Give 1 minus it."
        return ""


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
