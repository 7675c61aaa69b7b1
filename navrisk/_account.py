"""The account of how a file was read, which a study shows before anything else."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import pandas as pd

from navrisk._questions import Question
from navrisk._showing import _display, _tables
from navrisk._wording import counted, rows_named, some

FIRST_ROWS = 25  # kept for the report
_ROWS_IN_THE_BOX = 3
BY_OWN_CELL = "removed by a cell that was added to the notebook"
BAD = "with a bad cell"
NOTHING_USED = "with nothing in the columns used"
_ROWS_NAMED = 5


@dataclass
class Account:
    """`used` maps each of our columns to its header. `dropped` counts the rows left out, by reason."""

    file: str = ""
    sheet: str = ""
    used: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    rows: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    made_up: bool = False
    main: bool = False  # the study's main file
    from_made_up: bool = False  # a copy of an example, or a table that a run on one wrote
    dates_only: list[str] = field(default_factory=list)  # our columns of moments that have no time of day
    unsure: list[str] = field(default_factory=list)  # why the rows may understate what they record
    questions: list[Question] = field(default_factory=list)
    handed_on: pd.Index = field(default_factory=lambda: pd.Index([]))  # the rows that the reader passed
    _later: list[str] = field(default_factory=list)
    _first_dropped: dict[str, list[int]] = field(default_factory=dict)

    def drop(self, rows: pd.Index | list[int], reason: str) -> None:
        """Count these rows of the file as left out. `reason` follows '3 rows', as 'with no length' does."""
        if len(rows):
            self.dropped[reason] = self.dropped.get(reason, 0) + len(rows)
            first = self._first_dropped.setdefault(reason, [])
            first += list(rows[: _ROWS_NAMED - len(first)])

    def settle(self, present: pd.Index, reasons: pd.Series | None = None) -> None:
        """Count what later steps left out, in place of any earlier such count.

        `present` are the rows that reached a step, and `reasons` says by row why it left some out.
        """
        for reason in self._later:
            self.dropped.pop(reason, None)
            self._first_dropped.pop(reason, None)
        by_reader = set(self.dropped)
        if present.isin(self.handed_on).all():
            self.drop(self.handed_on.difference(present), BY_OWN_CELL)
        elif len(present) < len(self.handed_on):  # the table was numbered anew, so only the count is known
            self.dropped[BY_OWN_CELL] = len(self.handed_on) - len(present)
        if reasons is not None:
            for reason in reasons[reasons != ""].unique():
                self.drop(reasons.index[reasons == reason], reason)
        self._later = [reason for reason in self.dropped if reason not in by_reader]

    def left_out(self, reason: str) -> str:
        """How many rows were left out for a reason, and the first of them."""
        count, first = self.dropped[reason], self._first_dropped.get(reason, [])
        text = f"{counted(count, 'row')} {reason}"
        if count > len(first) > 0:
            return f"{text} ({rows_named(first)}, ...)"
        return f"{text} ({rows_named(first)})" if first else text

    @property
    def title(self) -> str:
        title = f"What was read from {self.file}"
        if self.sheet:
            title += f", sheet {self.sheet!r}"
        if self.made_up:
            title += " (a made-up example)"
        return title

    def lines(self) -> list[str]:
        served = [name if name == header else f"{header!r} as {name}" for name, header in self.used.items()]
        unused = some(map(repr, self.unused), most=25)
        return [
            f"Columns used: {', '.join(served)}.",
            f"Columns not used: {unused or 'none'}.",
            self.row_counts(),
            *self.notes,
        ]

    def row_counts(self) -> str:
        reasons = [self.left_out(reason) for reason in self.dropped]
        used = self.rows - sum(self.dropped.values())
        return f"{counted(self.rows, 'row')} read, {used:,} used. Left out: {'; '.join(reasons) or 'none'}."

    def box(self) -> tuple[str, str]:
        """How the file was read, with its first rows, as HTML and as text."""
        lines, caption = self.lines(), "The first rows, as they were understood"
        text, table = "\n- ".join([self.title, *lines]), ""
        if len(first := self.first_rows.head(_ROWS_IN_THE_BOX)):
            table = _rows_html(first, caption)
            text += f"\n- {caption}:\n{textwrap.indent(_tables.to_text(_tables.rounded(first, 10)), '    ')}"
        return _display.box("read", self.title, lines, table), text

    def rows_for_the_report(self) -> str:
        """All the rows of a small file, and the first of a large one, as HTML."""
        rows = self.first_rows
        if len(rows) <= _ROWS_IN_THE_BOX:
            return ""
        caption = f"{self.file}, as it was understood"
        if len(rows) == FIRST_ROWS < self.rows:
            caption += f" (the first {len(rows)} of {self.rows:,} rows)"
        return _rows_html(rows, caption)

    def show(self) -> None:
        _display.show_html(*self.box(), "read")

    _ipython_display_ = show


class Rereading(Protocol):
    """A file that a step was given, to be read under other `settings`."""

    def read(self, settings: Mapping[str, Any]) -> Account: ...

    def fields(self) -> dict[str, str]:
        """Our columns, each with a label."""

    def first_cells(self, settings: Mapping[str, Any]) -> tuple[dict[str, list[str]], dict[str, str]]:
        """The first cells under each header, and the header of each of our columns that was found."""

    def matching(self, settings: Mapping[str, Any], title: str, name: str) -> Mapping[str, str]:
        """The setting that reads a header as our column `name`, or leaves it unused if that is empty."""


def _rows_html(rows: pd.DataFrame, caption: str) -> str:
    shown = _tables.rounded(rows, digits=10).rename(columns=_tables.readable)
    return _tables.to_html(shown, [dtype.kind in "iuf" for dtype in rows.dtypes], caption)
