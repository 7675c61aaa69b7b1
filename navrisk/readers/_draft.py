"""A table on its way from raw cells to checked rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from navrisk._account import Account
from navrisk._questions import Choice, Question, Unsettled
from navrisk._wording import some
from navrisk.readers._problems import Problems
from navrisk.readers._renames import Renames
from navrisk.readers.columns import Options


@dataclass
class Draft:
    """`cells` has a column for each of ours that was found, and is indexed by row number in the file."""

    cells: pd.DataFrame
    headers: dict[str, str]
    options: Options
    account: Account
    problems: Problems
    renames: Renames
    mark: str = ""  # the decimal mark
    warnings: list[str] = field(default_factory=list)
    unexplained: list[str] = field(default_factory=list)  # unused columns that nothing has accounted for
    parts: list[tuple[int, str]] = field(default_factory=list)  # as in `Source`
    passed_over: pd.DataFrame = field(default_factory=pd.DataFrame)  # unit names in rows left out on request
    keep_titles: list[str] = field(default_factory=list)  # the headers that `keep` names

    @property
    def numbering(self) -> list[str]:
        starts = some(f"{title} from row {before + 1:,}" for before, title in self.parts)
        return [f"Rows are numbered on through the parts: {starts}."] if self.parts else []

    def choice(self, *parts: Any, **settings: Any) -> Choice:
        """See `Renames.choice`."""
        return self.renames.choice(*parts, **settings)

    def ask(self, text: str, *choices: Choice) -> None:
        """Raise a question. The first choice must confirm the reading that is taken."""
        self.account.questions.append(Question(f"{self.account.file}: {text}", choices))

    def unsettled(self, text: str, *choices: Choice, otherwise: str = "") -> Unsettled:
        """A question without whose answer the file cannot be read."""
        return Unsettled(f"{self.account.file}: {text}", choices, otherwise)

    def is_named(self, name: str) -> bool:
        """Whether the user said which header is this column of ours."""
        return name in self.renames.headers

    def free(self) -> dict[str, pd.Series]:
        return {self.headers[name]: self.cells[name] for name in self.unexplained}

    def take(self, name: str, title: str) -> None:
        """Use an unused column as one of ours."""
        self.cells[name], self.headers[name] = self.free()[title], title
        self.account.used[name] = title
        self.account.unused.remove(title)
        self.unexplained = [each for each in self.unexplained if self.headers[each] != title]

    def give_up(self, *names: str) -> None:
        """Leave columns of ours unused, where the file has them."""
        for name in [each for each in names if each in self.account.used]:
            self.account.unused.append(self.account.used.pop(name))
            del self.cells[name], self.headers[name]

    def report(self) -> None:
        """Refuse the file if any cell is bad."""
        self.problems.report(self.account.file, self.account.rows, self.numbering)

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
