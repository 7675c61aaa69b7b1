"""The rows of a text file or a workbook, from the header down, as raw cells."""

import contextlib
import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, suggest
from navrisk.readers._decoding import find_encoding, is_workbook, open_bytes
from navrisk.readers._header import ROWS_SEARCHED, Header, best_header, key
from navrisk.readers._numbers import Percent
from navrisk.readers.columns import Column, Options

MOST_TEXT_MB = 500
MOST_WORKBOOK_MB = 400  # unpacked
MOST_SHARED_TEXT_MB = 150


@dataclass
class Source:
    header: Header
    rows: Iterator[tuple[int, Sequence[Any]]]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


def open_source(path: Path, columns: Sequence[Column], options: Options, most_rows: int) -> Any:
    return (
        _workbook(path, columns, options) if is_workbook(path) else _text(path, columns, options, most_rows)
    )


def text_layout(path: Path, encoding: str, columns: Sequence[Column]) -> tuple[Header, str]:
    """The header, and the delimiter that brings out most of its columns."""
    with open_bytes(path) as (stream, _):
        start = stream.read(1 << 17).decode(encoding, "ignore").replace("\0", "")
    layouts = []
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
        with contextlib.suppress(csv.Error):
            layouts.append((best_header(list(itertools.islice(reader, ROWS_SEARCHED)), columns), delimiter))
    if not layouts:
        raise InputError(f"{path.name} is not a table. Save it as CSV, TSV or xlsx.")
    header, delimiter = max(layouts, key=lambda layout: (layout[0].rank(columns), len(layout[0].cells)))
    # With one column there is nothing to separate, and a comma belongs to the number.
    return header, "|" if len(header.cells) == 1 else delimiter


def too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path.name} has more than {most_rows:,} rows, the limit for this table. Split it.")


def _check_size(path: Path, most_rows: int) -> None:
    size = lines = 0
    with open_bytes(path) as (stream, known_size):
        while size <= MOST_TEXT_MB * 1e6 and (block := stream.read(1 << 22)):
            size, lines = max(size + len(block), known_size or 0), lines + block.count(b"\n")
            # Empty rows and line breaks in cells count here, so only what is far too long is refused.
            if lines > 2 * most_rows + 2**20:
                raise too_long(path, most_rows)
    if size > MOST_TEXT_MB * 1e6:
        raise InputError(f"{path.name} is larger than {MOST_TEXT_MB} MB. Split it, or remove unused columns.")


@contextlib.contextmanager
def _text(path: Path, columns: Sequence[Column], options: Options, most_rows: int) -> Iterator[Source]:
    _check_size(path, most_rows)
    encoding, notes = find_encoding(path, options.encoding)
    header, delimiter = text_layout(path, encoding, columns)
    with open_bytes(path) as (stream, _):
        lines = io.TextIOWrapper(stream, encoding, newline="")
        yield Source(header, _records(path, lines, delimiter, header), delimiter, notes)


def _records(
    path: Path, lines: Iterable[str], delimiter: str, header: Header
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = line = 0
    separators = sum(map(bool, header.cells)) - 1
    try:
        for number, row in enumerate(reader, 1):
            spans_lines, line = reader.line_num > line + 1, reader.line_num
            if number <= header.row:
                continue
            if spans_lines and any(_holds_rows(cell, delimiter, separators) for cell in row):
                raise InputError(
                    f'{path.name}, row {number}: a " opens and swallows later rows. Close or remove it.'
                )
            yield number, row
    except csv.Error:
        raise InputError(f'{path.name}, row {number + 1}: a cell has no end. Look for a stray ".') from None


def _holds_rows(cell: str, delimiter: str, separators: int) -> bool:
    return any(line.count(delimiter) >= separators for line in cell.splitlines()[1:])


@contextlib.contextmanager
def _workbook(path: Path, columns: Sequence[Column], options: Options) -> Iterator[Source]:
    from xml.etree.ElementTree import ParseError

    import openpyxl

    with zipfile.ZipFile(path) as archive:
        sizes = {member.filename: member.file_size / 1e6 for member in archive.infolist()}
    if sum(sizes.values()) > MOST_WORKBOOK_MB or sizes.get("xl/sharedStrings.xml", 0) > MOST_SHARED_TEXT_MB:
        raise InputError(
            f"{path.name} unpacks to {sum(sizes.values()):,.0f} MB; the limit is {MOST_WORKBOOK_MB} MB, "
            f"of which {MOST_SHARED_TEXT_MB} MB text. Save the sheet as CSV."
        )
    damaged = InputError(f"{path.name} is a damaged workbook. Open it and save it again.")
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        except (KeyError, ValueError, TypeError, ParseError):
            raise damaged from None
        try:
            sheet, header = _choose_sheet(path, book.worksheets, columns, options.sheet)
            rows = enumerate(sheet.iter_rows(min_row=header.row + 1), header.row + 1)
            yield Source(header, ((number, [_value(cell) for cell in row]) for number, row in rows))
        except ParseError:
            raise damaged from None


def _choose_sheet(
    path: Path, sheets: list[Any], columns: Sequence[Column], wanted: str
) -> tuple[Any, Header]:
    headers = {}
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
        headers[sheet] = best_header(list(sheet.iter_rows(max_row=ROWS_SEARCHED, values_only=True)), columns)
    fitting = [sheet for sheet, header in headers.items() if header.places and not header.missing(columns)]
    named = [sheet for sheet in sheets if wanted and key(sheet.title) == key(wanted)]
    if wanted and not named and len(sheets) > 1:
        raise InputError(f"{path.name} has no sheet {wanted!r}. {suggest(wanted, [s.title for s in sheets])}")
    fitting = [sheet for sheet in fitting if sheet in named] or fitting
    if len(fitting) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in fitting)
        raise InputError(f"{path.name}: the sheets {titles} all fit. Set sheet to the one to read.")
    sheet = (fitting or named or [max(sheets, key=lambda sheet: headers[sheet].rank(columns))])[0]
    return sheet, headers[sheet]


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return Percent(value) if "%" in cell.number_format else value
