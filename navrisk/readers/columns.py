"""How a table is described to the reader, and what the reader gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._account import Account
from navrisk._questions import Choice

__all__ = ["Column", "Format", "Options", "Rule", "Table"]


@dataclass(frozen=True)
class Column:
    """One column. `kind` is number, integer, fraction (0 to 1, or in %), text, choice, time, clock or raw."""

    name: str
    meaning: str
    kind: str = "number"
    optional: bool = False
    blank: bool = False  # the column must be there, but a cell may be empty
    aliases: Sequence[str] = ()
    min: float | None = 0
    max: float | None = None
    positive: bool = False
    percent: bool = False  # a number that may be written as a percentage
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # each value with its other spellings
    unique: bool = False
    ranged: bool = False  # a cell may hold "low to high", which fills <name>_low and <name>_high
    fallbacks: Sequence[str] = ()  # vaguer headers, taken only when no better one is there
    hints: Sequence[str] = ()  # not used; an earlier release paired columns by these words
    unless: Sequence[str] = ()  # columns of which any one makes this one unnecessary
    timed: bool = False  # its header may name a unit of time
    may_add: Sequence[str] = ()  # words that a header may have beside one of these names


@dataclass(frozen=True)
class Rule:
    """A check across columns: `broken` marks the bad rows, and `mend` says what to do."""

    column: str
    mend: str
    broken: Callable[[pd.DataFrame], pd.Series]


class Layout:
    """What is special to one kind of file. This plain one has nothing.

    Its hooks are given the reader's `Header`, `Renames` and `Draft`, which are built on this module.
    """

    asks_of_unused = True
    harmless: Sequence[str] = ()  # further words of a header that raise no question
    places: Sequence[str] = ()  # words for where a row belongs: it may name the units, but drops no row
    settings: Sequence[str] = ()  # the study's own parameters that bear on reading, found in `Options.own`
    spreads = ""  # a column whose list may go on in the cells to its right

    def check(self, file: str, header: Any, renames: Any) -> None:
        """Refuse a header that cannot be read as it stands."""

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """Among headers that fit a column, the lowest is taken. Ties go to the closer spelling."""
        return ()

    def readings_of(self, draft: Any, title: str, cells: pd.Series) -> list[Choice] | None:
        """What an unused column may be, by the form of its cells. None tries each absent field."""
        return None

    def prepare(self, draft: Any) -> None:
        """Rearrange the raw cells."""

    def finish(self, rows: pd.DataFrame, draft: Any) -> pd.DataFrame:
        """Derive what the converted rows still lack."""
        return rows


@dataclass(frozen=True)
class Format:
    """The columns of one kind of file. `describe()` lists them for a reader."""

    columns: Sequence[Column]
    rules: Sequence[Rule] = ()
    most_rows: int = 2_000_000
    may_be_empty: bool = False
    keep_extra: bool = False
    carries: bool = False  # unused columns come along, but are doubted like any that are left out
    layout: Layout = field(default_factory=Layout)  # what is special to this kind of file
    role: str = ""  # the parameter that names the file, where a study reads several
    others: Mapping[str, Sequence[str]] = field(default_factory=dict)  # their roles, with their columns

    def describe(self) -> pd.DataFrame:
        rows = [(column.name, _needed(column), column.meaning) for column in self.columns if column.meaning]
        return pd.DataFrame(rows, columns=["column", "needed", "meaning"])


def _needed(column: Column) -> str:
    if column.unless:
        return f"or {' or '.join(column.unless)}"
    return "no" if column.optional else "yes"


@dataclass(frozen=True)
class Options:
    """Settings for what a file leaves open. Each is a notebook parameter of the same name.

    `own` has the study's other parameters. `book` is shown what was read, and any doubts. Without one,
    doubts come as Python's warnings.
    """

    decimal: str = ""
    date_order: str = ""
    timezone: str = "UTC"
    encoding: str = ""
    sheet: str = ""
    columns: str = ""
    time_unit: str = ""
    keep: str = ""
    own: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    book: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, parameters: SimpleNamespace) -> "Options":
        """The settings among a book's `parameters`, with that book."""
        return cls(book=getattr(parameters, "_book", None))._with(vars(parameters))

    def _with(self, settings: Mapping[str, Any]) -> "Options":
        names = {each.name for each in fields(self)} - {"own", "book"}
        own = {name: value for name, value in settings.items() if name not in names}
        return replace(
            self, own={**self.own, **own}, **{name: settings[name] for name in names & set(settings)}
        )


@dataclass(frozen=True)
class Table:
    """Checked `rows`, indexed by row number in the file, with what the reader noticed on the way."""

    name: str
    rows: pd.DataFrame
    headers: dict[str, str]  # for each column that was found, its header as written
    notes: list[str]
    warnings: list[str]
    decimal: str  # the mark that its numbers were read with
    account: Account = field(default_factory=Account)  # what was read, for showing to the user
