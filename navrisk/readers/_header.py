"""Finding the header row and matching its cells to the columns wanted."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from navrisk._errors import InputError
from navrisk.readers.columns import Column

ROWS_SEARCHED = 100
_REMARK = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]]|(%))\s*", re.DOTALL)
_HARMLESS_UNIT = re.compile(r"[$€£]|USD|EUR|GBP|PLN|UAH|DKK|NOK|SEK|-")


def key(text: Any) -> str:
    """A name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def remark(header: str) -> str:
    """What a header adds in brackets, such as % or a time zone."""
    match = _REMARK.fullmatch(header)
    return (match[2] or match[3] or "").strip() if match else ""


@dataclass(frozen=True)
class Header:
    row: int  # counted from 1, as a spreadsheet does
    cells: list[str]
    places: dict[str, int]

    def missing(self, columns: Sequence[Column]) -> list[str]:
        return [column.name for column in columns if not column.optional and column.name not in self.places]

    def rank(self, columns: Sequence[Column]) -> tuple[int, int]:
        return -len(self.missing(columns)), len(self.places)

    @property
    def extra(self) -> dict[int, str]:
        return {i: cell for i, cell in enumerate(self.cells) if cell and i not in self.places.values()}


def _spellings(header: str, column: Column) -> set[str]:
    match = _REMARK.fullmatch(header)
    # A bracket after a plain number may name another unit, and must not be passed over.
    if match and (column.kind != "number" or _HARMLESS_UNIT.fullmatch(remark(header))):
        return {key(header), key(match[1])}
    return {key(header)}


def best_header(rows: Sequence[Sequence[Any]], columns: Sequence[Column]) -> Header:
    """The first of the rows that names most of the columns."""
    headers = []
    for number, row in enumerate(rows, 1):
        cells = ["" if cell is None else str(cell).strip() for cell in row]
        places: dict[str, int] = {}
        for column in columns:
            spellings = [_spellings(cell, column) for cell in cells]
            names = map(key, (column.name, *column.aliases))
            found = [
                i for name in names for i, s in enumerate(spellings) if name in s and i not in places.values()
            ]
            places |= {column.name: found[0]} if found else {}
        if any(cells):
            headers.append(Header(number, cells, places))
    return max(headers, key=lambda header: header.rank(columns), default=Header(1, [], {}))


def check_header(file: str, header: Header, columns: Sequence[Column]) -> list[str]:
    """Refuse a header that lacks or repeats a column. Returns warnings on columns that look misspelt."""
    if not header.cells:
        raise InputError(f"{file} is empty. It needs a header row, then one row for each record.")
    found = ", ".join(repr(cell[:30]) for cell in header.cells[:15] if cell)
    if missing := header.missing(columns) or ([] if header.places else [column.name for column in columns]):
        raise InputError(
            f"{file} has no column {', '.join(missing)}. Row {header.row} has {found}. "
            "Add or rename a column."
        )
    taken = {key(header.cells[place]): name for name, place in header.places.items()}
    absent = {key(column.name): column.name for column in columns if column.name not in header.places}
    warnings = []
    for cell in header.extra.values():
        if key(cell) in taken:
            raise InputError(
                f"{file}, row {header.row}: the column {taken[key(cell)]} is there twice. Remove one."
            )
        stem = key(re.split(r"[(\[]", cell)[0])
        close = difflib.get_close_matches(stem, absent, 1, 0.8) or [
            k for k in absent if len(stem) > 3 and k.startswith(stem)
        ]
        warnings += [
            f"{file}: the column {cell!r} was not used. If it is {absent[k]}, rename it." for k in close[:1]
        ]
    return warnings
