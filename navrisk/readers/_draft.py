"""A table on its way from raw cells to checked rows, and the hooks by which a kind of file takes part."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from navrisk.readers._account import Account
from navrisk.readers._problems import Problems

if TYPE_CHECKING:
    from navrisk.readers._header import Header
    from navrisk.readers.columns import Options


@dataclass
class Draft:
    """`cells` has a column for each of ours that was found, and is indexed by row number in the file."""

    cells: pd.DataFrame
    headers: dict[str, str]
    options: "Options"
    account: Account
    problems: Problems
    line_to_type: Callable[[Mapping[str, str]], str]  # how to set `columns` so that it holds these pairs
    mark: str = ""  # the decimal mark
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.account.file}: {text}")

    def note(self, text: str) -> None:
        self.account.notes.append(text)

    def refuse(self, name: str, bad: pd.Series, fault: str) -> None:
        """Mark the cells of a column where `bad` holds."""
        for row, cell in self.cells.loc[bad.index[bad], name].items():
            self.problems.add(row, self.headers[name], fault, cell)

    def drop(self, gone: pd.Series, reason: str) -> None:
        self.account.drop(gone.index[gone], reason)
        self.cells = self.cells[~gone]

    def each(self, name: str, function: Callable[[Any], Any]) -> pd.Series:
        """`function` of every cell of a column, worked out once for each different cell."""
        codes, distinct = pd.factorize(self.cells[name].to_numpy())
        values = pd.Series([function(cell) for cell in distinct], dtype=object)
        return values.take(codes).set_axis(self.cells.index)


class Layout:
    """What is special to one kind of file. This plain one has nothing."""

    warns_of_unused = True
    spreads = ""  # a column whose list may go on in the cells to its right

    def refusal(self, header: "Header", line_to_type: Callable[[Mapping[str, str]], str]) -> str:
        """Why a file with this header cannot be read as it stands; empty if it can."""
        return ""

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """Among headers that fit a column, the lowest is taken. Ties go to the closer spelling."""
        return ()

    def looks_like(self, name: str, header: str, sample: Sequence[Any]) -> bool:
        """Whether an unused column's first cells suggest that it is our column `name`."""
        return False

    def prepare(self, draft: Draft) -> None:
        """Rearrange the raw cells."""

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        """Derive what the converted rows still lack."""
        return rows
