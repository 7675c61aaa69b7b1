"""Finding a table's header, in one row or in two, and matching its cells to our columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from navrisk._account import Account
from navrisk._wording import some
from navrisk.readers import _dates, _matching, _names, _numbers
from navrisk.readers._names import key
from navrisk.readers._renames import Renames
from navrisk.readers.columns import Column, Format

ROWS_SEARCHED = 100
_SAMPLE_ROWS = 60
ROWS_NEEDED = ROWS_SEARCHED + _SAMPLE_ROWS
_LONGEST_HEADER = 200
_WORD = re.compile(r"[^\W\d]")


@dataclass
class Header:
    """`cells` are the headers, no two alike. `places` says where each of our columns was found."""

    row: int  # its last row, counted from 1 as a spreadsheet does
    cells: list[str]
    written: list[list[str]] = field(default_factory=list)  # its one or two rows, as they stand
    below: Sequence[Sequence[Any]] = ()
    places: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # other places that fit the same column
    tied: set[str] = field(default_factory=set)  # columns with a rival that fits just as well
    set_aside: set[int] = field(default_factory=set)  # places that `columns` calls unused

    def missing(self, columns: Sequence[Column]) -> list[Column]:
        return [
            column
            for column in columns
            if not column.optional and not {column.name, *column.unless} & set(self.places)
        ]

    def rank(self, columns: Sequence[Column]) -> tuple[int, int]:
        return -len(self.missing(columns)), len(self.places)

    @property
    def extra(self) -> dict[int, str]:
        return {i: cell for i, cell in enumerate(self.cells) if cell and i not in self.places.values()}

    @property
    def free(self) -> dict[int, str]:
        """The unused headers that `columns` does not set aside."""
        return {place: cell for place, cell in self.extra.items() if place not in self.set_aside}

    def listed(self) -> str:
        return f"Row {self.row} has {some((repr(cell[:40]) for cell in self.cells if cell), 12)}."

    def sample(self, place: int) -> list[Any]:
        """The first cells under a header, without the empty ones."""
        cells = (row[place] for row in self.below if place < len(row))
        return [cell for cell in cells if not _numbers.is_blank(cell)]

    def find(self, wanted: str) -> int | None:
        """The place of a header that the user typed: as it stands, or but for case and punctuation."""
        for spelling in (str, key, lambda text: key(_names.without_remarks(text))):
            places = [i for i, cell in enumerate(self.cells) if cell and spelling(cell) == spelling(wanted)]
            if len(places) == 1:
                return places[0]
        return None


def account_of(file: str, header: Header, renames: Renames) -> Account:
    account = Account(file, used={name: header.cells[place] for name, place in header.places.items()})
    account.unused = list(header.extra.values())
    for name, wanted in renames.headers.items():
        if header.find(wanted) is None:
            account.notes.append(f"This file has no header {wanted!r}, which columns gives for {name}.")
    if header.row > 1 and len(header.written) == 1:
        account.notes.append(f"The header is row {header.row}; what stands above it was passed over.")
    elif header.row > 1:
        account.notes.append(f"The header is rows {header.row - 1} and {header.row} together.")
    return account


def best_header(rows: Sequence[Sequence[Any]], form: Format, renames: Renames) -> Header:
    """The first header that names most of our columns. With no match, the row with most words."""
    table = [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows]
    best, best_rank = Header(1, []), (-len(form.columns) - 1, 0, 0)
    for header, titles in _candidates(table):
        _match(header, titles, form, renames)
        if best.cells and _is_a_record(header, form):
            continue
        width = 0
        if not header.places and len(header.written) == 1:
            width = sum(not _matching.is_value(cell) for cell in header.cells if cell)
        rank = (*header.rank(form.columns), width)
        if rank > best_rank:
            best, best_rank = header, rank
        elif rank == best_rank and header.places and _completes(header, best):
            best = header
    return best


def _is_a_record(header: Header, form: Format) -> bool:
    """A row with a value in it, one of whose words happens to be a header of ours."""
    if not any(map(_matching.is_value, filter(None, header.cells))):
        return False
    needed = [column for column in form.columns if column.name in header.places and not column.optional]
    fits = all(_matching.could_hold(each, header.sample(header.places[each.name])) for each in needed)
    return not fits or bool(header.missing(form.columns))


def named_header(titles: list[str], rows: Sequence[Sequence[Any]], form: Format, renames: Renames) -> Header:
    """The header of a table whose columns have their names already."""
    header = Header(1, _distinct(titles), [titles], rows[:_SAMPLE_ROWS])
    _match(header, [[title] for title in titles], form, renames)
    return header


def _completes(double: Header, single: Header) -> bool:
    """Whether two rows are the better header though they match no more columns than one of them."""
    if len(double.written) < 2 or len(single.written) > 1:
        return False
    upper, lower = double.written
    if double.row == single.row + 1:
        return _is_units(upper, lower)
    named = [key(cell) for cell in lower if cell]
    return double.row == single.row and len(set(named)) < len(named)


def _candidates(table: list[list[Any]]) -> Iterator[tuple[Header, list[list[str]]]]:
    """Each row alone, and with the row above it. Every header comes with the titles that it may go by."""
    above: list[str] = []
    for number, row in enumerate(table[:ROWS_SEARCHED], 1):
        written = [" ".join(str(cell).split()) for cell in row]
        below = table[number : number + _SAMPLE_ROWS]
        if any(written) and not (any(above) and any(map(_dates.is_moment, row))):  # a dated row is a record
            yield Header(number, _distinct(written), [written], below), [[cell] for cell in written]
        if any(above) and any(written) and not any(_matching.is_value(cell) for cell in row if cell != ""):
            titles = _stacked(above, written)
            yield Header(number, _distinct([names[0] for names in titles]), [above, written], below), titles
        above = written


def _is_units(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row only gives units. A cell that is merged over both rows stands in both."""
    own = [cell for place, cell in enumerate(lower) if cell and [cell] != upper[place : place + 1]]
    return bool(own) and all(_is_unit(cell) for cell in own)


def _is_unit(cell: str) -> bool:
    if cell in ("%", "-", "$", "€", "£") or re.fullmatch(
        r"[(\[].*[)\]]|(?i:hh?:mm(:ss)?|[dmy]{2,4}([-/.][dmy]{2,4}){2})", cell
    ):
        return True
    return (
        bool(_names.unit_named(cell.removeprefix("per ").removeprefix("1/")))
        or _names.zone_named(cell) == cell
    )


def _stacked(upper: list[str], lower: list[str]) -> list[list[str]]:
    """Two rows as one. A heading over a group of columns stands only above the first of them."""
    units, titles, group = _is_units(upper, lower), [], ""
    for place in range(max(len(upper), len(lower))):
        top, bottom = (row[place] if place < len(row) else "" for row in (upper, lower))
        if not bottom or bottom == top:
            group = ""
            titles.append([top])
        elif units:
            group = top or group
            titles.append([f"{group} ({bottom.strip('()[]')})"])
        else:
            group = top or group
            titles.append([f"{group} {bottom}".strip(), bottom])
    return titles


def _distinct(cells: list[str]) -> list[str]:
    """A header that stands twice gets its column's number the second time."""
    seen, headers = set(), []
    for place, cell in enumerate(cells, 1):
        headers.append(f"{cell} ({place})" if cell and cell in seen else cell)
        seen.add(cell)
    return headers


def _match(header: Header, titles: list[list[str]], form: Format, renames: Renames) -> None:
    for name, wanted in renames.headers.items():
        if (place := header.find(wanted)) is not None:
            header.places[name] = place
    header.set_aside = {place for wanted in renames.unused if (place := header.find(wanted)) is not None}
    worded = {
        place: names
        for place, names in enumerate(titles)
        if 0 < len(names[0]) <= _LONGEST_HEADER and _WORD.search(names[0]) and place not in header.set_aside
    }
    for vague in (False, True):
        for column in form.columns:
            if not {column.name, *(column.unless if vague else ())} & set(header.places):
                _place(header, worded, column, form, vague)
    header.places = {c.name: header.places[c.name] for c in form.columns if c.name in header.places}
    for name, places in header.rivals.items():
        header.rivals[name] = [place for place in places if place not in header.places.values()]


def _place(header: Header, titles: dict[int, list[str]], column: Column, form: Format, vague: bool) -> None:
    """Give a column the free header that fits it best, and note the others that fit."""
    names = column.fallbacks if vague else (column.name, *column.aliases)
    ranks = {}
    for place, spellings in titles.items() if names else ():
        found = [rank for title in spellings if (rank := _matching.closeness(title, column, names))]
        if not found or place in header.places.values():
            continue
        sample = header.sample(place)
        if min(found)[0] == _matching.WORDS_ADDED and sample and not _matching.could_hold(column, sample):
            continue
        if _right_kind(column, header.cells[place], sample):
            ranks[place] = (*form.layout.preference(column.name, header.cells[place], place), *min(found))
    filled = [place for place in ranks if _matching.could_hold(column, header.sample(place))]
    if not ranks or (vague and not filled):
        return
    first, *others = sorted(filled or ranks, key=lambda place: ranks[place])
    header.places[column.name] = first
    if vague and column.name == "unit":  # the others are then weighed as any unused column is
        return
    header.rivals[column.name] = [place for place in others if header.sample(place)]
    if any(ranks[place] == ranks[first] for place in header.rivals[column.name]):
        header.tied.add(column.name)


def _right_kind(column: Column, title: str, sample: Sequence[Any]) -> bool:
    """'Start time' may hold moments or times of day, and 'Down time' durations too. The cells tell."""
    if column.timed and _names.is_percent(title):
        return False
    if column.timed:
        return not _matching.mostly(sample, _dates.is_moment) or _matching.mostly(sample, _numbers.is_number)
    if column.kind not in ("time", "clock"):
        return True
    if any(map(_names.is_time_unit, _names.remarks(title))) and column.kind == "clock":
        return False
    return _matching.holds_clocks(sample) == (column.kind == "clock")
