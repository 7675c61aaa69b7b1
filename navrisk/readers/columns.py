"""How a table is described to the reader, and what the reader gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from types import SimpleNamespace

import pandas as pd

__all__ = ["Column", "Format", "Options", "Rule", "Table"]


@dataclass(frozen=True)
class Column:
    """One column. `kind` is number, integer, fraction (0 to 1, or in %), text, choice, time or raw."""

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


@dataclass(frozen=True)
class Rule:
    """A check across columns: `broken` marks the bad rows, and `mend` says what to do."""

    column: str
    mend: str
    broken: Callable[[pd.DataFrame], pd.Series]


@dataclass(frozen=True)
class Format:
    """The columns of one kind of file. `describe()` lists them for a reader."""

    columns: Sequence[Column]
    rules: Sequence[Rule] = ()
    most_rows: int = 2_000_000
    may_be_empty: bool = False
    keep_extra: bool = False

    def describe(self) -> pd.DataFrame:
        rows = [(c.name, "no" if c.optional else "yes", c.meaning) for c in self.columns]
        return pd.DataFrame(rows, columns=["column", "needed", "meaning"])


@dataclass(frozen=True)
class Options:
    """Settings for what a file leaves open. Each is a notebook parameter of the same name."""

    decimal: str = ""
    date_order: str = ""
    timezone: str = "UTC"
    encoding: str = ""
    sheet: str = ""

    @classmethod
    def of(cls, parameters: SimpleNamespace) -> "Options":
        return cls(
            **{f.name: getattr(parameters, f.name) for f in fields(cls) if hasattr(parameters, f.name)}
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
