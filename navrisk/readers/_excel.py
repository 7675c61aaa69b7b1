"""The rows of a workbook's sheet as a person sees them: merged cells filled in, percentages as shown."""

import contextlib
import datetime as dt
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse

from navrisk._errors import InputError, suggest
from navrisk._questions import Choice, Unsettled
from navrisk._wording import rows_named, some
from navrisk.readers._cells import NO_VALUE
from navrisk.readers._header import ROWS_NEEDED, Header, best_header
from navrisk.readers._names import key
from navrisk.readers._numbers import Percent
from navrisk.readers._renames import Renames
from navrisk.readers._sources import Source
from navrisk.readers.columns import Format, Options

MOST_WORKBOOK_MB = 400  # unpacked
MOST_SHARED_TEXT_MB = 150
_LITERAL = re.compile(r'"[^"]*"|\\.')  # what a number format shows as it stands


@dataclass
class _Marks:
    """What openpyxl's streaming reader does not tell. Places count from 0, and rows from 1."""

    merged: dict[int, set[int]] = field(default_factory=dict)  # cells merged with the one above
    no_value: dict[int, set[int]] = field(default_factory=dict)  # formulas that were never calculated
    hidden: list[int] = field(default_factory=list)


@contextlib.contextmanager
def open_workbook(path: Path, form: Format, options: Options, renames: Renames) -> Iterator[list[Source]]:
    """A source for each sheet that is to be read."""
    from openpyxl.reader.excel import ExcelReader

    _check_size(path)
    damaged = InputError(f"{path.name} is a damaged workbook. Open it and save it again.")
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            reader = ExcelReader(stream, read_only=True, data_only=True, keep_links=False)
            reader.read()
        except (KeyError, ValueError, TypeError, ParseError):
            raise damaged from None
        try:
            yield _sources(path, reader, form, options.sheet, renames)
        except ParseError:
            raise damaged from None


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        sizes = {member.filename: member.file_size / 1e6 for member in archive.infolist()}
    if sum(sizes.values()) > MOST_WORKBOOK_MB or sizes.get("xl/sharedStrings.xml", 0) > MOST_SHARED_TEXT_MB:
        raise InputError(
            f"{path.name} unpacks to {sum(sizes.values()):,.0f} MB; the limit is {MOST_WORKBOOK_MB} MB, "
            f"of which {MOST_SHARED_TEXT_MB} MB text. Save the sheet as CSV."
        )


def _sources(path: Path, reader: Any, form: Format, wanted: str, renames: Renames) -> list[Source]:
    def header_of(sheet: Any, marks: _Marks) -> Header:
        first = [row for _, row in itertools.islice(_rows(sheet, marks), ROWS_NEEDED)]
        return best_header(first, form, renames)

    sheets = reader.wb.worksheets
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    chosen = _choose_sheets(path, {sheet: header_of(sheet, _Marks()) for sheet in sheets}, form, wanted)
    sources = []
    for sheet in chosen:
        marks = _find_marks(reader.archive, parts[sheet.title])
        header = header_of(sheet, marks)
        rows = itertools.islice(_rows(sheet, marks), header.row, None)
        sources.append(Source(path.name, header, rows, sheet=sheet.title, merged=marks.merged))
        if hidden := [row for row in marks.hidden if row > header.row]:
            sources[-1].warnings.append(
                f"{path.name}: hidden rows were read like the others ({rows_named(hidden)}). "
                "Delete them if they should not count."
            )
    if others := [repr(sheet.title) for sheet in sheets if sheet not in chosen]:
        sources[0].notes.append(f"Other sheets: {some(others)}.")
    return sources


def _choose_sheets(path: Path, headers: dict[Any, Header], form: Format, wanted: str) -> list[Any]:
    """`wanted` is one sheet's name, several with commas between them, or all."""
    by_name = {key(sheet.title): sheet for sheet in headers}
    fitting = [
        sheet for sheet, header in headers.items() if header.places and not header.missing(form.columns)
    ]
    names = (
        [wanted] if key(wanted) in by_name else [name.strip() for name in wanted.split(",") if name.strip()]
    )
    named = list(dict.fromkeys(by_name[key(name)] for name in names if key(name) in by_name))
    if key(wanted) == "all" and not named:
        named = fitting
    elif len(headers) > 1 and (unknown := [name for name in names if key(name) not in by_name]):
        raise InputError(
            f"{path.name} has no sheet {unknown[0]!r}. {suggest(unknown[0], [s.title for s in headers])}"
        )
    # Where a study reads several tables from one workbook, `sheet` may name another of them.
    if named and (named[0] in fitting or not fitting or not form.others):
        return named
    if len(fitting) > 1:
        choices = [Choice(f"Only {sheet.title!r}", {"sheet": sheet.title}) for sheet in fitting[:6]]
        raise Unsettled(
            f"{path.name}: the sheets {some(repr(sheet.title) for sheet in fitting)} all fit. Set sheet.",
            [Choice("All together", {"sheet": "all"}), *choices],
        )
    return [max(headers, key=lambda sheet: (*headers[sheet].rank(form.columns), len(headers[sheet].cells)))]


def _find_marks(archive: zipfile.ZipFile, part: str) -> _Marks:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    marks, row = _Marks(), 0
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                row = int(element.get("r", row + 1))
                if element.get("hidden") in ("1", "true") and element.find("{*}c/*") is not None:
                    marks.hidden.append(row)
                for place, cell in enumerate(element):
                    if _never_calculated(cell):
                        at = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if "r" in cell.attrib else place
                        marks.no_value.setdefault(row, set()).add(at)
                element.clear()
            elif tag == "mergeCell":
                left, top, _, bottom = range_boundaries(element.get("ref"))
                for below in range(top + 1, min(bottom, row) + 1):
                    marks.merged.setdefault(below, set()).add(left - 1)
    return marks


def _never_calculated(cell: Any) -> bool:
    """A formula whose result is empty text is marked `str`, and has been calculated."""
    return cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"


def _rows(sheet: Any, marks: _Marks) -> Iterator[tuple[int, list[Any]]]:
    above: list[Any] = []
    for number, cells in enumerate(sheet.iter_rows(min_row=1), 1):
        row = [_value(cell) for cell in cells]
        filled = {place: above[place] for place in marks.merged.get(number, ()) if place < len(above)}
        filled |= dict.fromkeys(marks.no_value.get(number, ()), NO_VALUE)
        for place, value in filled.items():
            row += [""] * (place + 1 - len(row))
            row[place] = value
        above = row
        yield number, row


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.datetime) and value.year == 1900 and "y" not in cell.number_format.lower():
        return str(value - dt.datetime(1899, 12, 31))  # a duration of over a day, in a clock's format
    if isinstance(value, dt.datetime) and value.time() == dt.time() and "h" not in cell.number_format.lower():
        return str(value.date())
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in _LITERAL.sub("", cell.number_format):
        return Percent(value)
    if "%" in cell.number_format:  # the sign is only written after the number: 0.5 shows as 0.5%
        return Percent(float(f"{value / 100:.15g}"))
    return value
