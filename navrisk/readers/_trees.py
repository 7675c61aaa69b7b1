"""The layouts of a fault tree's tables."""

from collections.abc import Callable, Mapping

from navrisk.readers._header import Header
from navrisk.readers._names import words
from navrisk.readers.columns import Layout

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
