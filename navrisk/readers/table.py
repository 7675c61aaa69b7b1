"""The one reader of users' tables: CSV, TSV and xlsx, as people save them."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.readers import _dates, _numbers
from navrisk.readers._decoding import damage_reported
from navrisk.readers._header import check_header, key, remark
from navrisk.readers._sources import Source, open_source, too_long
from navrisk.readers.columns import Column, Format, Options, Table

__all__ = ["read_moment", "read_table"]

_NUMERIC = ("number", "integer", "fraction")
_TOTALS = {"total", "totals", "grandtotal", "sum", "razem", "suma", "разом", "всього", "усього"}
_MOST_LINES = 40
_MOST_ROWS_A_LINE = 200


def read_table(path: str | Path, form: Format, options: Options | None = None) -> Table:
    """Read and check a file. Times come back in UTC. InputError lists the bad rows, with their columns."""
    path, options, problems = Path(path), options or Options(), _Problems()
    with damage_reported(path), open_source(path, form.columns, options, form.most_rows) as source:
        header = source.header
        warnings = check_header(path.name, header, form.columns)
        extra = _extra_names(header.extra, form)
        places = header.places | (extra if form.keep_extra else {})
        numbers, cells = _collect(path, source, places, form.most_rows, problems)
    if not len(numbers) and not form.may_be_empty and not problems.found:
        raise InputError(f"{path.name} has a header but no rows. Add at least one.")
    headers = {name: header.cells[place] for name, place in places.items()}
    columns = [*form.columns, *(Column(name, "", "raw", optional=True) for name in extra if form.keep_extra)]
    mark = options.decimal or _numbers.find_mark(
        _distinct(cells, columns, (*_NUMERIC, "raw")), source.delimiter
    )
    order = options.date_order or _dates.find_order(_distinct(cells, columns, ("time",)))
    rows = pd.DataFrame(index=pd.Index(numbers))
    for column in columns:
        title = headers.get(column.name, column.name)
        codes, distinct = cells.pop(column.name, (np.zeros(len(numbers), int), [""]))
        converted, faults = _convert(distinct, column, title, mark, order, options)
        for name, values in converted.items():
            rows[name] = values[codes]
        for place in np.flatnonzero(np.isin(codes, list(faults))):
            problems.add(numbers[place], title, faults[codes[place]], distinct[codes[place]])
        if column.unique:
            for number, value in rows[column.name][rows[column.name].duplicated()].items():
                problems.add(number, title, "is there twice. Give each row its own", value)
    _refuse_totals(rows, form, headers, problems)
    sound = rows.drop(index=list(problems.rows), errors="ignore")
    for rule in form.rules if len(sound) else ():
        for number in sound.index[rule.broken(sound)]:
            problems.add(number, headers.get(rule.column, rule.column), rule.mend)
    problems.report(path.name)
    unused = [f"{path.name}: columns not used: {', '.join(extra)}."] if extra and not form.keep_extra else []
    return Table(path.name, rows, headers, source.notes + unused, warnings, mark)


def read_moment(text: str, parameter: str, options: Options | None = None) -> pd.Timestamp | None:
    """A date given as a parameter, in UTC; None if it is empty."""
    if not text:
        return None
    options = options or Options()
    order = options.date_order or _dates.find_order([text])
    times, faults = _dates.parse_times([text], order, _dates.checked_zone(options.timezone))
    if faults:
        raise InputError(f"{parameter}: {text!r} {faults[0]}.")
    return pd.Timestamp(times[0])


class _Problems:
    """Bad cells. Those with the same fault in the same column share a line."""

    def __init__(self) -> None:
        self.found: dict[tuple[str, str], list[tuple[int, Any]]] = {}
        self.rows: set[int] = set()

    def add(self, row: int, column: str, fault: str, cell: Any = "") -> None:
        self.found.setdefault((column, fault), []).append((int(row), cell))
        self.rows.add(int(row))

    def report(self, file: str) -> None:
        few = sum(map(len, self.found.values())) <= _MOST_LINES
        groups = [
            (part, column, fault)
            for (column, fault), cells in self.found.items()
            for part in ([[cell] for cell in cells] if few else [cells])
        ]
        lines = []
        for cells, column, fault in sorted(groups, key=lambda group: group[0][0][0])[:_MOST_LINES]:
            rows = ", ".join(str(row) for row, _ in cells[:_MOST_ROWS_A_LINE])
            rows += f" and {len(cells) - _MOST_ROWS_A_LINE:,} more" * (len(cells) > _MOST_ROWS_A_LINE)
            shown = f"{'e.g. ' * (len(cells) > 1)}{str(cells[0][1])[:40]!r} " if cells[0][1] != "" else ""
            lines.append(
                f"row{'s' * (len(cells) > 1)} {rows}{f', column {column}' * bool(column)}: {shown}{fault}."
            )
        if len(lines) == 1:
            raise InputError(f"{file}, {lines[0]}")
        if lines:
            more = [f"and {len(groups) - _MOST_LINES:,} more"] if len(groups) > _MOST_LINES else []
            raise InputError("\n  ".join([f"{file} has {len(self.rows):,} bad rows:", *lines, *more]))


def _refuse_totals(rows: pd.DataFrame, form: Format, headers: dict[str, str], problems: _Problems) -> None:
    """A spreadsheet's closing row of sums would pass for one more record."""
    for column in form.columns if len(rows) > 2 else ():
        if column.kind == "text" and key(last := rows[column.name].iloc[-1]) in _TOTALS:
            mend = "looks like a row of totals. Remove it, or rename it"
            problems.add(rows.index[-1], headers[column.name], mend, last)


def _extra_names(extra: dict[int, str], form: Format) -> dict[str, int]:
    names: dict[str, int] = {}
    for place, name in extra.items():
        taken = name in names or any(name == column.name for column in form.columns)
        names[f"{name} ({place + 1})" if taken else name] = place
    return names


def _collect(
    path: Path, source: Source, places: dict[str, int], most_rows: int, problems: _Problems
) -> tuple[np.ndarray, dict[str, tuple[np.ndarray, list[Any]]]]:
    """Row numbers, and for each column its distinct cells with the code of each row's cell."""
    width, numbers, repeats = len(source.header.cells), [], 0
    stores: list[tuple[int, list[int], dict[Any, int]]] = [(place, [], {}) for place in places.values()]
    for number, raw in source.rows:
        row = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if row.count("") == len(row):
            continue
        if row == source.header.cells:
            repeats += 1
            continue
        if source.delimiter and any(row[width:]):
            problems.add(
                number,
                "",
                f"has more cells than the header. Put quotes round a cell with {source.delimiter!r}",
            )
            continue
        numbers.append(number)
        if len(numbers) > most_rows:
            raise too_long(path, most_rows)
        for place, codes, seen in stores:
            codes.append(seen.setdefault(row[place] if place < len(row) else "", len(seen)))
    source.notes += (
        [f"{path.name}: {repeats} rows that repeat the header were passed over."] if repeats else []
    )
    cells = {
        name: (np.array(codes, int), list(seen))
        for name, (_, codes, seen) in zip(places, stores, strict=True)
    }
    return np.array(numbers, int), cells


def _distinct(cells: dict[str, Any], columns: Sequence[Column], kinds: Sequence[str]) -> Iterator[Any]:
    for column in columns:
        if column.kind in kinds and column.name in cells and column.meaning:
            for cell in cells[column.name][1]:
                yield from _numbers.ends(cell) if column.ranged else (cell,)


def _convert(
    cells: list[Any], column: Column, title: str, mark: str, order: str, options: Options
) -> tuple[dict[str, np.ndarray], dict[int, str]]:
    """The values of a column's distinct cells, and by position what is wrong with the bad ones."""
    textual = column.kind in ("text", "raw")
    blank = np.array([c == "" or (not textual and str(c).lower() in _numbers.BLANKS) for c in cells], bool)
    faults: dict[int, str] = {}

    def each(parse: Callable[[Any], Any], empty: Any) -> np.ndarray:
        values = np.full(len(cells), empty, float if isinstance(empty, float) else object)
        for place in np.flatnonzero(~blank):
            try:
                values[place] = parse(cells[place])
            except ValueError as error:
                faults[int(place)] = str(error)
        return values

    if column.kind == "time":
        local = _dates.zone(remark(title)) or _dates.checked_zone(options.timezone)
        times, faults = _dates.parse_times(cells, order, local)
        converted, faults = (
            {column.name: times},
            {place: f for place, f in faults.items() if not blank[place]},
        )
    elif column.ranged:
        low = each(lambda cell: _number(_numbers.ends(cell)[0], column, title, mark), math.nan)
        high = each(lambda cell: _number(_numbers.ends(cell)[1], column, title, mark), math.nan)
        faults |= dict.fromkeys(
            np.flatnonzero(low > high).tolist(), "runs backwards. Write the low end first"
        )
        converted = {column.name: (low + high) / 2, f"{column.name}_low": low, f"{column.name}_high": high}
    elif column.kind in _NUMERIC:
        converted = {column.name: each(lambda cell: _number(cell, column, title, mark), math.nan)}
    else:
        converted = {column.name: each(lambda cell: _word(cell, column), "")}
    if not (column.optional or column.blank):
        faults |= dict.fromkeys(np.flatnonzero(blank).tolist(), "has no value. Fill it in, or remove the row")
    return converted, faults


def _number(cell: Any, column: Column, title: str, mark: str) -> float:
    value, percent = _numbers.parse_number(cell, mark)
    fraction = column.kind == "fraction"
    if percent and not (fraction or column.percent):
        raise ValueError("is a percentage, which this column cannot be. Write a plain number")
    if not percent and remark(title) == "%":
        value /= 100
    low, high = column.min, 1 if fraction and column.max is None else column.max
    if column.kind == "integer" and not value.is_integer():
        raise ValueError("is not a whole number. Round it")
    if column.positive and value <= 0:
        raise ValueError("must be above 0")
    if (low is not None and value < low) or (high is not None and value > high):
        limits = f"{low:g} or more" if high is None else f"from {low:g} to {high:g}"
        raise ValueError(f"must be {limits}{'. For a percentage add %' * (fraction and 1 < value <= 100)}")
    return value


def _word(cell: Any, column: Column) -> Any:
    if column.kind == "raw" and not isinstance(cell, str):
        return cell
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    # navrisk's own CSV files put an apostrophe before text that looks like a formula.
    text = text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
    if column.kind != "choice":
        return " ".join(text.split()) if column.kind == "text" else text
    for choice, spellings in column.choices.items():
        if key(text) in map(key, (choice, *spellings)):
            return choice
    raise ValueError(f"must be one of {', '.join(column.choices)}")
