"""The one reader of users' tables: CSV, TSV and xlsx, as people save them."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from navrisk._account import FIRST_ROWS
from navrisk._errors import InputError
from navrisk._files import members
from navrisk._questions import Choice, Unsettled
from navrisk._wording import counted, figures
from navrisk.readers import _cells, _dates, _renames, _times
from navrisk.readers._collecting import drafted
from navrisk.readers._decoding import damage_reported, is_workbook
from navrisk.readers._draft import Draft
from navrisk.readers._excel import open_workbook
from navrisk.readers._names import key
from navrisk.readers._problems import BadRows
from navrisk.readers._sources import frame_source, joined, open_text
from navrisk.readers._unused import ask_of_unused
from navrisk.readers._weighing import Reading, weighed
from navrisk.readers.columns import Column, Format, Options, Table

__all__ = ["read_moment", "read_table"]

_MOST_BAD = 0.1  # the share of rows that bad_rows may leave out
_SMALL_BYTES, _TRIALS_IF_SMALL, _TRIALS_IF_LARGE = 300_000, 60, 6  # for each question
_TOTALS = {"total", "totals", "grandtotal", "sum", "razem", "suma", "разом", "всього", "усього"}


def read_table(path: str | Path, form: Format, options: Options | None = None) -> Table:
    """Read and check a file. Times come back in UTC. InputError lists the bad rows, with their columns.

    What the file leaves open is among the table's warnings, with the settings that would settle it.
    """
    table = _read(Path(path), form, options or Options())
    table.warnings.extend(map(str, table.account.questions))
    return table


def _rows_and_columns(table: Table, _options: Options) -> str:
    """The figure of a table that has no main figure of its own."""
    names = [name for name in table.account.used if name in table.rows and table.rows[name].count()]
    sums = [
        f"{name} {figures(table.rows[name].mean())}" for name in names if table.rows[name].dtype.kind == "f"
    ]
    firsts = [f"{name} {table.rows[name].iloc[0]}" for name in names if table.rows[name].dtype.kind != "f"]
    parts = [
        counted(len(table.rows), "row"),
        sums and f"mean {', '.join(sums)}",
        firsts and f"first {', '.join(firsts)}",
    ]
    return "; ".join(str(part) for part in parts if part)


def _read(
    source: Path | pd.DataFrame,
    form: Format,
    options: Options,
    finish: Callable[[Table, Draft], pd.DataFrame] = lambda table, _: table.rows,
    figure: Callable[[Table, Options], str] | None = None,
    name: str = "the table",
) -> Table:
    """Read a file, a folder, a pattern or a DataFrame called `name`, and weigh the questions that it raises.

    `finish` makes a study's own rows of the table, and `figure` words its main figure from those.
    """
    if isinstance(source, pd.DataFrame):
        options, size = replace(options, decimal=options.decimal or "point"), 10 * source.size
    else:
        size = sum(path.stat().st_size for path in members(source))

    def read(settings: Mapping[str, str]) -> Reading[Table]:
        laid = options._with(settings)
        table = _without_bad_rows(
            lambda bad: _table(_draft(source, name, form, laid, bad), form, finish), form, laid
        )
        return Reading(
            table,
            table.account.questions,
            lambda: (figure or _rows_and_columns)(table, laid),
            len(table.account.used),
        )

    reading = weighed(read, _TRIALS_IF_SMALL if size < _SMALL_BYTES else _TRIALS_IF_LARGE)
    reading.result.account.questions = reading.questions
    return reading.result


def _without_bad_rows(attempt: Callable[[set[int]], Table], form: Format, options: Options) -> Table:
    """On request, read again without the bad rows, so long as they are few."""
    bad: set[int] = set()
    while True:
        try:
            return attempt(bad)
        except BadRows as refusal:
            is_few = len(bad | refusal.rows) <= max(1, _MOST_BAD * refusal.of) and not refusal.rows <= bad
            if "bad_rows" not in form.layout.settings:
                raise
            if options.own.get("bad_rows") != "leave_out":
                way_out = (
                    [Choice("Leave out the bad rows", {"bad_rows": "leave_out"})] if refusal.of >= 10 else []
                )
                raise Unsettled(refusal.question.text, [*refusal.question.choices, *way_out]) from None
            if not is_few:
                raise InputError(
                    f"{refusal.question.text}\nOver a tenth of the rows are bad: too many to leave out."
                ) from None
            bad |= refusal.rows


def _draft(source: Path | pd.DataFrame, name: str, form: Format, options: Options, bad: set[int]) -> Draft:
    renames = _renames.parse(options.columns, form)
    if isinstance(source, pd.DataFrame):
        return drafted(frame_source(name, source, form, renames), form, options, renames, bad)
    with contextlib.ExitStack() as files:
        sources = []
        for path in members(source) or [source]:
            files.enter_context(damage_reported(path))
            open_source = open_workbook if is_workbook(path) else open_text
            sources += files.enter_context(open_source(path, form, options, renames))
        return drafted(joined(source.name, sources), form, options, renames, bad)


def _table(draft: Draft, form: Format, finish: Callable[[Table, Draft], pd.DataFrame]) -> Table:
    account = draft.account
    for column in form.columns:
        if column.name in draft.cells and not (column.kind == "raw" and column.timed):
            _cells.refuse_errors(draft, column.name)
    if draft.problems.rows & set(draft.cells.index):
        draft.report()
    form.layout.prepare(draft)
    if draft.cells.empty and not form.may_be_empty and not draft.problems.rows:
        raise InputError(f"{account.file} has a header but no rows. Add at least one.")
    if form.layout.asks_of_unused:
        ask_of_unused(draft, form)
    rows = form.layout.finish(_converted(draft, form), draft)
    _check_rows(rows, form, draft)
    draft.report()
    account.first_rows = _first_rows(rows, form, draft)
    table = Table(account.file, rows, draft.headers, list(account.notes), draft.warnings, draft.mark, account)
    try:
        return replace(table, rows=finish(table, draft))
    except Unsettled:
        raise
    except InputError as error:  # an unused column may be what was missing
        raise Unsettled(
            str(error), [c for question in account.questions for c in question.choices[1:]]
        ) from None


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


def _converted(draft: Draft, form: Format) -> pd.DataFrame:
    ours = [column.name for column in form.columns]
    carried = [Column(name, "", "raw", optional=True) for name in draft.headers if name not in ours]
    carried = carried if form.keep_extra or form.carries else []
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
    factor = None if column.timed else draft.renames.factors.get(column.name)  # a time's goes with its unit
    converted, faults = _cells.convert(distinct, column, title, draft.mark, factor)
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
        is_name = column.kind == "text" and column.name in rows
        if len(rows) > 2 and is_name and key(last := rows[column.name].iloc[-1]) in _TOTALS:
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
