"""Counts and lists, as they stand in a sentence."""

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
