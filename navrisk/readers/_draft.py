"""A table on its way from raw cells to checked rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from navrisk._account import Account
from navrisk.readers._problems import Problems
from navrisk.readers.columns import Options


@dataclass
class Draft:
    """`cells` has a column for each of ours that was found, and is indexed by row number in the file."""

    cells: pd.DataFrame
    headers: dict[str, str]
    options: Options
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
