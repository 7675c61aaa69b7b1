"""Numbers and lists, as they stand in a sentence."""

import math
from collections.abc import Iterable
from typing import Any


def some(items: Iterable[Any], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    listed = list(items)
    text = ", ".join(map(str, listed[:most]))
    if len(listed) > most:
        text += f" and {len(listed) - most:,} more"
    return text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def rows_named(rows: Iterable[int], most: int = 8) -> str:
    listed = list(rows)
    return f"row {listed[0]}" if len(listed) == 1 else f"rows {some(listed, most)}"


def first_words(text: str, most: int) -> str:
    """A user's name, cut short if it has more words than an answer has room for."""
    words = str(text).split()
    return text if len(words) <= most else " ".join(words[:most]) + "…"


def figures(value: float, digits: int = 3) -> str:
    """A number to a few significant figures: 0.012, 2.4e-5, 26,300 or 12 million."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g} {word}"
    if 100 <= abs(rounded) < 1e6:
        return f"{rounded:,.0f}"
    return f"{rounded:g}".replace("e-0", "e-")


def percent(share: float, digits: int = 2, limit: float = 1.0) -> str:
    """A few significant figures, and more only where the share would pass for `limit` or for 100 %."""
    if 0 < share < 1e-4:
        return "under 0.01 %"
    marks = [100 * mark for mark in (limit, 1.0) if abs(share - mark) > 1e-9]
    while digits < 9 and any(f"{100 * share:.{digits}g}" == f"{mark:.{digits}g}" for mark in marks):
        digits += 1
    return f"{float(f'{100 * share:.{digits}g}'):,.9g} %"
