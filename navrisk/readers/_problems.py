"""A file's bad cells, gathered so that one refusal can give them all in a few lines."""

from collections.abc import Sequence
from typing import Any

from navrisk._errors import first_lines
from navrisk._questions import Choice, Unsettled
from navrisk._wording import counted, rows_named

_MOST_LINES = 8
_MOST_ROWS_A_LINE = 8


class BadRows(Unsettled):
    def __init__(self, text: str, choices: Sequence[Choice], rows: set[int], of: int) -> None:
        super().__init__(text, choices)
        self.rows, self.of = rows, of


class Problems:
    """`remedies` are settings that might mend the bad cells."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], list[tuple[int, Any]]] = {}
        self.rows: set[int] = set()
        self.remedies: list[Choice] = []

    def add(self, row: int, column: str, fault: str, cell: Any = "") -> None:
        self._found.setdefault((column, fault), []).append((int(row), cell))
        self.rows.add(int(row))

    def report(self, file: str, rows_read: int, notes: Sequence[str] = ()) -> None:
        """Refuse the file if any cell is bad. Where many are, those with the same fault share a line."""
        few = sum(map(len, self._found.values())) <= _MOST_LINES
        by_row = []
        for (column, fault), cells in self._found.items():
            groups = [[cell] for cell in cells] if few else [cells]
            by_row += [(group[0][0], _line(group, column, fault)) for group in groups]
        lines = [line for _, line in sorted(by_row, key=lambda pair: pair[0])]
        if not lines:
            return
        text = f"{file}, {lines[0]}"
        if len(lines) > 1:
            heading = f"{file} has {counted(len(self.rows), 'bad row')}:"
            text = "\n  ".join([heading, *first_lines(lines, _MOST_LINES)])
        raise BadRows("\n".join([text, *notes]), self.remedies, self.rows, rows_read)


def _line(cells: list[tuple[int, Any]], column: str, fault: str) -> str:
    """The first such cell and its fault, and then the other rows that have it."""
    (row, cell), *others = cells
    place = f"row {row}, column {column}" if column else f"row {row}"
    shown = f"{str(cell)[:40]!r} " if str(cell) else ""
    rest = f" The same in {rows_named((row for row, _ in others), _MOST_ROWS_A_LINE)}." if others else ""
    return f"{place}: {shown}{fault}.{rest}"
