"""The questions that a column raises by going unused.

The lists here are of what is harmless, not of what is suspect. A gap in them costs a question, and never a
wrong number.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from navrisk._questions import Choice
from navrisk._wording import some
from navrisk.readers import _matching, _numbers
from navrisk.readers._cells import text_of
from navrisk.readers._draft import Draft
from navrisk.readers._names import key, words
from navrisk.readers.columns import Format, Layout

_HARMLESS = """
    cause causes root reason fault defect problem symptom remark remarks note notes comment comments
    description details action actions taken corrective remedy resolution repair work done by reported logged
    entered signed created updated notified technician engineer officer operator initials maker make
    manufacturer model year month week source weather latitude longitude lat lon depth summary title
    subject priority findings observations responsible owner superintendent inspector contractor supplier
    vendor brand of the and
"""
# These are harmless beside a word above: 'Cause of outage' is, and 'Nature of outage' may not be.
_BESIDE = "failure outage nature for attended repaired fixed restored replaced fitted recorded checked"
_SERIALS = """
    id no nr number ref reference ticket notice order wo job record row index item log case unnamed serial
    s n incident report casualty entry event
"""
_FLAGS = {"yes", "no", "y", "n", "true", "false", "x"}
_MOST_WORDS, _LONGEST_WORD, _FEW_ROWS = 12, 4, 4


def ask_of_unused(draft: Draft, form: Format) -> None:
    for title, cells in draft.free().items():
        filled = cells[~cells.map(_numbers.is_blank).astype(bool)]
        if filled.empty or is_harmless(title, filled, form.layout):
            continue
        labels = few_words(filled)
        choices = _as_a_field(draft, form, title, filled)
        if not is_harmless(title, filled, form.layout, form.layout.places):
            choices = [*choices, *_to_keep(draft, title, labels, len(filled) < len(cells))]
        if choices:
            held = some((repr(text_of(cell)[:30]) for cell in labels or filled.unique()), 6 if labels else 3)
            as_read = draft.choice(f"{title!r} changes nothing", unused=title)
            draft.ask(f"what does the column {title!r} mean? It holds {held}.", as_read, *choices)


def is_harmless(title: str, cells: pd.Series, layout: Layout, further: Sequence[str] = ()) -> bool:
    """Each word of its header is on a list. A column of yes and no is never harmless."""
    allowed = {*_HARMLESS.split(), *layout.harmless, *further}
    said = {word for word in words(title) if not word.isdigit()}
    if said & set(_SERIALS.split()) and _are_serials(cells):
        allowed |= set(_SERIALS.split())
    if (said & allowed) - {"of", "the", "and"}:
        allowed |= set(_BESIDE.split())
    return said <= allowed and not {key(cell) for cell in cells.unique()[:9]} <= _FLAGS


def _are_serials(cells: pd.Series) -> bool:
    """Whether each cell has a number of its own. Small numbers must run on, or they may be counts."""
    texts = [text_of(cell) for cell in cells[:200]]
    if not cells.is_unique or not all(any(map(str.isdigit, text)) for text in texts):
        return False
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 3]
    return len(numbers) < len(texts) or max(numbers, default=0) - min(numbers, default=0) < len(numbers)


def few_words(cells: pd.Series) -> list[Any]:
    """The labels in a column that sorts its rows into a few kinds, commonest first; else none."""
    counts = cells.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    all_numbered = all(any(map(str.isdigit, str(label))) for label in counts.index[:_MOST_WORDS])
    are_names = cells.is_unique and (all_numbered or len(cells) > _FEW_ROWS)
    if len(counts) > _MOST_WORDS or are_names:
        return []
    labels = list({key(text_of(cell)): cell for cell in reversed(counts.index)}.values())[::-1]
    are_flags = {text_of(label) for label in labels} <= {"0", "1"}
    words_among = [label for label in labels if not _matching.is_value(label)]
    return labels if are_flags or (holds_names(words_among) and len(words_among) >= len(labels) / 2) else []


def holds_names(cells: Any) -> bool:
    """Whether cells hold short text, and not numbers, dates or prose."""
    sample = list(cells[:200])
    is_short = _matching.mostly(sample, lambda cell: len(str(cell).split()) <= _LONGEST_WORD)
    return is_short and _matching.holds_text(sample)


def _as_a_field(draft: Draft, form: Format, title: str, cells: pd.Series) -> list[Choice]:
    """What the layout knows that the column may be; or else each absent field of numbers or set words."""
    if (own := form.layout.readings_of(draft, title, cells)) is not None:
        return own
    sample = list(cells[:200])
    return [
        draft.choice(f"{title!r} is {column.name}", {column.name: title})
        for column in form.columns
        if column.name not in draft.cells and column.kind in (*_matching.NUMERIC, "choice")
        if _matching.could_hold(column, sample)
    ]


def _to_keep(draft: Draft, title: str, labels: list[Any], has_blanks: bool) -> list[Choice]:
    """Of two labels, to leave one out is to keep the other."""
    texts = [text_of(label) for label in labels]
    if len(texts) + has_blanks < 2:
        return []
    only = [(f"Only {text!r} counts", text) for text in texts if len(texts) > 2 or has_blanks]
    without = [(f"{text!r} does not count", f"not {text}") for text in reversed(texts)]
    return [
        Choice(label, {"keep": "; ".join(filter(None, [draft.options.keep, f"{title}: {rule}"]))})
        for label, rule in [*only[:1], *without, *only[1:]]
    ]
