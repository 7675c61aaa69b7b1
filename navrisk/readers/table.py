"""The one reader of users' tables: CSV, TSV and xlsx, as people save them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navrisk._account import FIRST_ROWS, NOTHING_USED, Account
from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.readers import _cells, _dates, _numbers, _renames, _times
from navrisk.readers._decoding import damage_reported, is_workbook
from navrisk.readers._doubts import check_header
from navrisk.readers._draft import Draft
from navrisk.readers._excel import open_workbook
from navrisk.readers._header import Header, account_of
from navrisk.readers._matching import NUMERIC
from navrisk.readers._names import key
from navrisk.readers._problems import Problems
from navrisk.readers._sources import Source, frame_source, open_text, too_long
from navrisk.readers.columns import Column, Format, Options, Table

__all__ = ["read_moment", "read_table"]

_TOTALS = {"total", "totals", "grandtotal", "sum", "razem", "suma", "разом", "всього", "усього"}


def read_table(path: str | Path, form: Format, options: Options | None = None) -> Table:
    """Read and check a file. Times come back in UTC. InputError lists the bad rows, with their columns."""
    path, options = Path(path), options or Options()
    renames = _renames.parse(options.columns, form)
    with damage_reported(path):
        open_source = open_workbook if is_workbook(path) else open_text
        with open_source(path, form, options, renames) as source:
            draft = _draft(path.name, source, form, options, renames)
    return _checked(draft, form)


def _read_frame(name: str, frame: pd.DataFrame, form: Format, options: Options) -> Table:
    """A DataFrame passes the same checks as a file. `name` stands for it in messages."""
    options = replace(options, decimal=options.decimal or "point")
    renames = _renames.parse(options.columns, form)
    return _checked(_draft(name, frame_source(name, frame, form, renames), form, options, renames), form)


def _checked(draft: Draft, form: Format) -> Table:
    file = draft.account.file
    for column in form.columns:
        if column.name in draft.cells and not (column.kind == "raw" and column.timed):
            _cells.refuse_errors(draft, column.name)
    if draft.problems.rows & set(draft.cells.index):
        draft.problems.report(file)
    form.layout.prepare(draft)
    if draft.cells.empty and not form.may_be_empty and not draft.problems.rows:
        raise InputError(f"{file} has a header but no rows. Add at least one.")
    rows = form.layout.finish(_converted(draft, form), draft)
    _check_rows(rows, form, draft)
    draft.problems.report(file)
    account = draft.account
    account.first_rows = _first_rows(rows, form, draft)
    return Table(file, rows, draft.headers, list(account.notes), draft.warnings, draft.mark, account)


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


def _draft(name: str, source: Source, form: Format, options: Options, renames: _renames.Renames) -> Draft:
    """The raw cells of the columns that the header names."""
    header, problems = source.header, Problems()
    doubts = check_header(name, header, form, renames)
    account = account_of(name, header, renames)
    account.sheet = source.sheet
    account.notes += source.notes
    places = header.places | _carried(header, form)
    cells = _collect(source, places, form, account, problems)
    headers = {name: header.cells[place] for name, place in places.items()}
    draft = Draft(
        cells, headers, options, account, problems, renames.line_to_type, warnings=source.warnings + doubts
    )
    draft.mark = options.decimal or _numbers.find_mark(_number_cells(cells, form), source.delimiter)
    if NOTHING_USED in account.dropped:
        draft.warn(f"left out {account.left_out(NOTHING_USED)}. Fill them in if they are records.")
    return draft


def _carried(header: Header, form: Format) -> dict[str, int]:
    """The unused columns that the table keeps, each under a name that none of ours has."""
    ours = [column.name for column in form.columns]
    if not (form.keep_extra or form.carries):
        return {}
    return {f"{name} ({place + 1})" if name in ours else name: place for place, name in header.extra.items()}


def _collect(
    source: Source, places: dict[str, int], form: Format, account: Account, problems: Problems
) -> pd.DataFrame:
    header, numbers, filled = source.header, [], []
    used, width = set(header.places.values()), len(header.cells)
    unnamed, unheaded = (
        [place for place, cell in enumerate(header.cells) if not cell and place > min(used)],
        [],
    )
    spread = _spread_over(header, form)
    account.unused = [
        cell for cell in account.unused if cell not in (header.cells[place] for place in spread)
    ]
    stores: list[tuple[int, list[Any], dict[Any, Any]]] = [(place, [], {}) for place in places.values()]
    for number, raw in source.rows:
        row = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if row.count("") == len(row):
            continue
        account.rows += 1
        row += [""] * (width - len(row))
        if spread:
            _gather(row, header, spread)
        if any(row[place] != "" for place in unnamed) or (len(row) > width and any(row[width:])):
            unheaded.append(number)
        merged = source.merged.get(number)
        if source.delimiter and any(row[width:]):
            mend = f"Put quotes round a cell with {source.delimiter!r}"
            problems.add(number, "", f"has more cells than the header. {mend}")
        elif row in header.written:
            account.drop([number], "repeating the header")
        elif merged and all(place in merged or row[place] == "" for place in used):
            account.drop([number], "merged with the row above")
        elif not form.keep_extra and all(row[place] == "" for place in used):
            account.drop([number], NOTHING_USED)
        else:
            numbers.append(number)
            if merged and merged & used:
                filled.append(number)
            for place, cells, seen in stores:
                cells.append(seen.setdefault(row[place], row[place]))  # equal cells share their memory
        if len(numbers) > form.most_rows:
            raise too_long(account.file, form.most_rows)
    if unheaded:
        source.warnings.append(
            f"{account.file}: cells under no header were not used ({rows_named(unheaded, 5)}). Give them one."
        )
    if filled:
        account.notes.append(f"A merged cell counts for each row that it spans ({rows_named(filled, 5)}).")
    columns = {name: cells for name, (_, cells, _) in zip(places, stores, strict=True)}
    return pd.DataFrame(columns, index=pd.Index(numbers, dtype=int), dtype=object)


def _spread_over(header: Header, form: Format) -> list[int]:
    """The places of a list that is kept one item a cell: under its header, and then none or 'Input 2'."""
    if form.layout.spreads not in header.places:
        return []
    places = [header.places[form.layout.spreads]]
    for cell in header.cells[places[0] + 1 :]:
        if cell and not re.fullmatch(r"input\w*", key(cell)):
            break
        places.append(places[-1] + 1)
    return places


def _gather(row: list[Any], header: Header, places: list[int]) -> None:
    """Move a list's items into its first cell. At the table's edge it may run on past the header."""
    if places[-1] == len(header.cells) - 1:
        places = list(range(places[0], len(row)))
    items = [_cells.text_of(row[place]) for place in places if row[place] != ""]
    for place in places:
        row[place] = ""
    row[places[0]] = ", ".join(items)


def _number_cells(cells: pd.DataFrame, form: Format) -> Iterator[Any]:
    """The cells that may tell the decimal mark. A raw column counts if it has a meaning."""
    for column in form.columns:
        if column.kind in (*NUMERIC, "raw") and column.name in cells and column.meaning:
            for cell in cells[column.name].unique():
                yield from _numbers.ends(cell) if column.ranged else (cell,)


def _converted(draft: Draft, form: Format) -> pd.DataFrame:
    ours = [column.name for column in form.columns]
    carried = [Column(name, "", "raw", optional=True) for name in draft.headers if name not in ours]
    times = _times.read_times(draft, form.columns)
    rows = pd.DataFrame(index=draft.cells.index)
    for column in (*form.columns, *carried):
        if column.kind == "time":
            rows[column.name] = times.get(column.name, np.datetime64("NaT", "us"))
        elif column.kind != "clock":
            _add_column(rows, column, draft)
    return rows


def _add_column(rows: pd.DataFrame, column: Column, draft: Draft) -> None:
    title = draft.headers.get(column.name, column.name)
    codes, distinct = np.zeros(len(rows), int), [""]
    if column.name in draft.cells:
        codes, distinct = pd.factorize(draft.cells[column.name].to_numpy())
    converted, faults = _cells.convert(distinct, column, title, draft.mark)
    for name, values in converted.items():
        rows[name] = values[codes]
    for place in np.flatnonzero(np.isin(codes, list(faults))):
        draft.problems.add(rows.index[place], title, faults[codes[place]], distinct[codes[place]])
    if column.unique:
        for number, value in rows[column.name][rows[column.name].duplicated()].items():
            draft.problems.add(number, title, "is there twice. Give each row its own", value)


def _check_rows(rows: pd.DataFrame, form: Format, draft: Draft) -> None:
    """Mark a closing row of sums, which would pass for one more record, and rows that break a rule."""
    for column in form.columns:
        if len(rows) > 2 and column.kind == "text" and key(last := rows[column.name].iloc[-1]) in _TOTALS:
            mend = "looks like a row of totals. Remove it, or rename it"
            draft.problems.add(rows.index[-1], draft.headers[column.name], mend, last)
    sound = rows.drop(index=list(draft.problems.rows), errors="ignore")
    for rule in form.rules if len(sound) else ():
        for number in sound.index[rule.broken(sound)]:
            draft.problems.add(number, draft.headers.get(rule.column, rule.column), rule.mend)


def _first_rows(rows: pd.DataFrame, form: Format, draft: Draft) -> pd.DataFrame:
    """The first rows as they were understood, in the columns that the file gave or that were derived."""
    first = rows.head(FIRST_ROWS).copy()
    shown = []
    for column in form.columns:
        if column.name not in first or column.meaning.startswith("for the map"):
            continue
        if column.ranged:
            ends = zip(first[f"{column.name}_low"], first[f"{column.name}_high"], strict=True)
            first[column.name] = [f"{low:g}" if low == high else f"{low:g} to {high:g}" for low, high in ends]
        if column.name in draft.cells or first[column.name].replace("", None).notna().any():
            shown.append(column.name)
    return first[shown].rename_axis("row").reset_index()
