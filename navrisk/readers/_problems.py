"""A file's bad cells, gathered so that one refusal can list them all."""

from typing import Any

from navrisk._errors import InputError, first_lines
from navrisk._wording import counted, rows_named

_MOST_LINES = 40
_MOST_ROWS_A_LINE = 200


class Problems:
    def __init__(self) -> None:
        self._found: dict[tuple[str, str], list[tuple[int, Any]]] = {}
        self.rows: set[int] = set()

    def add(self, row: int, column: str, fault: str, cell: Any = "") -> None:
        self._found.setdefault((column, fault), []).append((int(row), cell))
        self.rows.add(int(row))

    def report(self, file: str) -> None:
        """Refuse the file if any cell is bad. Where many are, those with the same fault share a line."""
        few = sum(map(len, self._found.values())) <= _MOST_LINES
        by_row = []
        for (column, fault), cells in self._found.items():
            groups = [[cell] for cell in cells] if few else [cells]
            by_row += [(group[0][0], _line(group, column, fault)) for group in groups]
        lines = [line for _, line in sorted(by_row, key=lambda pair: pair[0])]
        if len(lines) == 1:
            raise InputError(f"{file}, {lines[0]}")
        if lines:
            heading = f"{file} has {counted(len(self.rows), 'bad row')}:"
            raise InputError("\n  ".join([heading, *first_lines(lines, _MOST_LINES)]))


def _line(cells: list[tuple[int, Any]], column: str, fault: str) -> str:
    place = rows_named((row for row, _ in cells), _MOST_ROWS_A_LINE)
    if column:
        place += f", column {column}"
    first = str(cells[0][1])[:40]
    if not first:
        return f"{place}: {fault}."
    if len(cells) > 1:
        return f"{place}: e.g. {first!r} {fault}."
    return f"{place}: {first!r} {fault}."
