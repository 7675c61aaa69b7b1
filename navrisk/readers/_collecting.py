"""From a source's rows to the raw cells of each column, with an account of every row."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from navrisk._account import BAD, NOTHING_USED, Account
from navrisk._questions import Choice
from navrisk._wording import counted, rows_named
from navrisk.readers import _cells, _keeping, _numbers, _renames
from navrisk.readers._draft import Draft
from navrisk.readers._header import Header, account_of
from navrisk.readers._header_checks import check_header
from navrisk.readers._matching import NUMERIC
from navrisk.readers._names import key
from navrisk.readers._problems import Problems
from navrisk.readers._sources import Source, too_long
from navrisk.readers.columns import Format, Options


def drafted(
    source: Source, form: Format, options: Options, renames: _renames.Renames, bad: set[int]
) -> Draft:
    """The raw cells of the columns that the header names, without the rows that are `bad` or not kept."""
    name, header, problems = source.file, source.header, Problems()
    notes, questions = check_header(name, header, form, renames)
    account = account_of(name, header, renames)
    account.sheet, account.questions = source.sheet, questions
    account.notes += source.notes + notes
    kept = _keeping.rules(options.keep, name, header, bool(form.others))
    if options.keep and not kept:
        account.notes.append("keep names none of this file's columns.")
    places = header.places | _carried(header, form)
    cells, passed_over = _collect(source, places, form, account, problems, kept, bad)
    headers = {name: header.cells[place] for name, place in places.items()}
    draft = Draft(cells, headers, options, account, problems, renames, warnings=list(source.warnings))
    draft.warnings += [doubt for rule in kept for doubt in rule.doubts(name)]
    explained = {
        *header.places.values(),
        *header.set_aside,
        *_spread_over(header, form),
        *(rule.place for rule in kept),
    }
    explained |= {place for rivals in header.rivals.values() for place in rivals}
    draft.unexplained = [name for name, place in places.items() if place not in explained]
    draft.parts, draft.passed_over = source.parts, passed_over
    draft.keep_titles = [rule.title for rule in kept]
    account.notes += draft.numbering
    draft.mark = options.decimal or _numbers.find_mark(_number_cells(cells, form), source.delimiter)
    if draft.mark in ("", "usual"):
        problems.remedies += [Choice(f"A decimal {mark}", {"decimal": mark}) for mark in ("point", "comma")]
    if NOTHING_USED in account.dropped:
        draft.warn(f"left out {account.left_out(NOTHING_USED)}. Fill them in if they are records.")
    if bad:
        draft.warn(
            f"left out {counted(len(bad), 'row')} {BAD}, as bad_rows asks: {rows_named(sorted(bad), 20)}."
        )
    return draft


def _carried(header: Header, form: Format) -> dict[str, int]:
    """The unused columns that the table keeps, each under a name that none of ours has."""
    ours = [column.name for column in form.columns]
    if not (form.keep_extra or form.carries or form.layout.asks_of_unused):
        return {}
    return {f"{name} ({place + 1})" if name in ours else name: place for place, name in header.extra.items()}


def _collect(
    source: Source,
    places: dict[str, int],
    form: Format,
    account: Account,
    problems: Problems,
    kept: list[_keeping.Kept],
    bad: set[int],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells of the rows that count, and the units' names in those that are left out on request."""
    header, numbers, filled = source.header, [], []
    naming, passed_over = [name for name in ("unit", "unit_2") if name in header.places], {}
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
        if number in bad:
            account.drop([number], BAD)
            passed_over[number] = [row[places[name]] for name in naming]
        elif source.delimiter and any(row[width:]):
            mend = f"Put quotes round a cell with {source.delimiter!r}"
            problems.add(number, "", f"has more cells than the header. {mend}")
        elif row in header.written:
            account.drop([number], "repeating the header")
        elif kept and False in [rule.keeps(row) for rule in kept]:  # every rule sees every row
            account.drop([number], _keeping.NOT_KEPT)
            passed_over[number] = [row[places[name]] for name in naming]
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
    return (
        pd.DataFrame(columns, index=pd.Index(numbers, dtype=int), dtype=object),
        pd.DataFrame(
            list(passed_over.values()), pd.Index(list(passed_over), dtype=int), naming, dtype=object
        ),
    )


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
