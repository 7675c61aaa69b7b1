"""The rows of a text file or a DataFrame, from the header down, as raw cells."""

import contextlib
import csv
import io
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers._decoding import find_encoding, open_bytes
from navrisk.readers._header import ROWS_NEEDED, Header, best_header, named_header
from navrisk.readers._renames import Renames
from navrisk.readers.columns import Format, Options

MOST_TEXT_MB = 500


@dataclass
class Source:
    """`merged` holds, by row number, the places whose cell is merged with the one above."""

    file: str
    header: Header
    rows: Iterator[tuple[int, Sequence[Any]]]
    delimiter: str = ""
    sheet: str = ""
    merged: dict[int, set[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    parts: list[tuple[int, str]] = field(default_factory=list)  # the rows before each part, and its name


@contextlib.contextmanager
def open_text(path: Path, form: Format, options: Options, renames: Renames) -> Iterator[list[Source]]:
    _check_size(path, form.most_rows)
    encoding = find_encoding(path, options.encoding)
    header, delimiter = text_layout(path, encoding.name, form, renames)
    with open_bytes(path) as (stream, _):
        lines = io.TextIOWrapper(stream, encoding.name, encoding.errors, newline="")
        yield [
            Source(
                path.name,
                header,
                _records(path, lines, delimiter, header),
                delimiter,
                warnings=encoding.doubts,
            )
        ]


def joined(name: str, sources: list[Source]) -> Source:
    """Several sheets or files of one kind as one. Their rows are numbered on from one to the next."""
    first = sources[0]
    if len(sources) == 1:
        return first
    whole = Source(
        name, first.header, iter(()), first.delimiter, ", ".join(s.sheet for s in sources if s.sheet)
    )
    for source in sources:
        whole.notes += source.notes
        whole.warnings += source.warnings
        if differ := ({*source.header.cells} ^ {*first.header.cells}) - {""}:
            raise InputError(
                f"{_title(source)} and {_title(first)} cannot be read together: only one of them has "
                f"{some(map(repr, sorted(differ)))}. Give them the same headers."
            )

    def rows() -> Iterator[tuple[int, Sequence[Any]]]:
        before = number = 0
        for source in sources:
            whole.parts.append((before, _title(source)))
            theirs, ours = source.header.cells, first.header.cells
            places = [theirs.index(cell) if cell else None for cell in ours]
            for row, merged in source.merged.items():
                whole.merged[before + row] = {i for i, place in enumerate(places) if place in merged}
            for number, cells in source.rows:
                if theirs != ours:
                    padded = [*cells, *[""] * len(theirs)]
                    cells = ["" if place is None else padded[place] for place in places] + [
                        *cells[len(theirs) :]
                    ]
                yield before + number, cells
            before += number

    whole.rows = rows()
    return whole


def _title(source: Source) -> str:
    return f"{source.file}, sheet {source.sheet!r}" if source.sheet else source.file


def with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index with a name of the user's becomes a column. `row` is the one that our readers give."""
    is_named = any(level not in (None, "row") for level in frame.index.names)
    return frame.reset_index(allow_duplicates=True) if is_named else frame


def frame_source(name: str, frame: pd.DataFrame, form: Format, renames: Renames) -> Source:
    """A named index counts as a column. The rows are numbered from 2, as under a file's header."""
    if len(frame) > form.most_rows:
        raise too_long(name, form.most_rows)
    frame = with_named_index(frame)
    titles = [str(title) for title in frame.columns]
    rows = list(zip(*(_raw_cells(column) for _, column in frame.items()), strict=True))
    header = named_header(titles, rows, form, renames)
    return Source(name, header, enumerate(rows, 2))


def _raw_cells(column: pd.Series) -> list[Any]:
    """Finite numbers stay numbers, what is missing is empty, and all else becomes text."""
    cells = column if column.dtype.kind in "iufO" else column.astype(str)
    return ["" if missing else _raw(cell) for cell, missing in zip(cells, column.isna(), strict=True)]


def _raw(cell: Any) -> Any:
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)
    return cell if is_number else str(cell)


def text_layout(path: Path, encoding: str, form: Format, renames: Renames) -> tuple[Header, str]:
    """The header, and the delimiter that brings out most of its columns."""
    with open_bytes(path) as (stream, _):
        start = stream.read(1 << 17).decode(encoding, "ignore").replace("\0", "")
    layouts: list[tuple[Header, str]] = []
    for delimiter in ",;\t|":
        if layouts and delimiter not in start:
            continue
        reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
        with contextlib.suppress(csv.Error):
            rows = list(itertools.islice(reader, ROWS_NEEDED))
            layouts.append((best_header(rows, form, renames), delimiter))
    if not layouts:
        raise InputError(f"{path.name} is not a table. Save it as CSV, TSV or xlsx.")
    header, delimiter = max(layouts, key=lambda layout: (layout[0].rank(form.columns), len(layout[0].cells)))
    if len(header.cells) == 1:  # there is nothing to separate, and a comma belongs to the number
        return header, "|"
    return header, delimiter


def too_long(file: str, most_rows: int) -> InputError:
    return InputError(f"{file} has more than {most_rows:,} rows, the limit for this table. Split it.")


def _check_size(path: Path, most_rows: int) -> None:
    size = lines = 0
    with open_bytes(path) as (stream, known_size):
        while size <= MOST_TEXT_MB * 1e6 and (block := stream.read(1 << 22)):
            size, lines = max(size + len(block), known_size or 0), lines + block.count(b"\n")
            # Empty rows and line breaks in cells count here, so only what is far too long is refused.
            if lines > 2 * most_rows + 2**20:
                raise too_long(path.name, most_rows)
    if size > MOST_TEXT_MB * 1e6:
        raise InputError(f"{path.name} is larger than {MOST_TEXT_MB} MB. Split it, or remove unused columns.")


def _records(
    path: Path, lines: Iterable[str], delimiter: str, header: Header
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = line = 0
    try:
        for number, row in enumerate(reader, 1):
            spans_lines, line = reader.line_num > line + 1, reader.line_num
            if number <= header.row:
                continue
            if spans_lines and _swallows_rows(row, delimiter, header):
                raise InputError(
                    f'{path.name}, row {number}: a " opens and swallows later rows. Close or remove it.'
                )
            yield number, row
    except csv.Error:
        raise InputError(f'{path.name}, row {number + 1}: a cell has no end. Look for a stray ".') from None


def _swallows_rows(row: list[str], delimiter: str, header: Header) -> bool:
    """Whether a quote has joined several records, where it might only hold a line break in one cell.

    Without the quote, the first line and a later one would each be a whole record, with digits in the same
    columns.
    """
    cells = [cell if len(cell.splitlines()) > 1 else cell.replace(delimiter, " ") for cell in row]
    first, *later = (line.split(delimiter) for line in delimiter.join(cells).splitlines() or [""])
    needed = list(header.places.values())
    width = max(needed) + 1
    if len(first) < width and len(row) >= len(header.cells):
        return False
    numeric = _with_digits(first, needed)
    return any(len(line) >= width and (not numeric or numeric & _with_digits(line, needed)) for line in later)


def _with_digits(cells: list[str], places: list[int]) -> set[int]:
    return {place for place in places if place < len(cells) and any(map(str.isdigit, cells[place]))}
