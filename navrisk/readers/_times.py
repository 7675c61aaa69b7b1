"""A table's columns of dates and times, read under one order of day and month, and turned to UTC."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice, Unsettled
from navrisk._wording import rows_named
from navrisk.readers import _dates, _names, _numbers
from navrisk.readers._cells import EMPTY
from navrisk.readers._draft import Draft
from navrisk.readers.columns import Column

_PATTERN = re.compile(r"(d{1,2}|m{1,2}|y{2,4})[-/. ](d{1,2}|m{1,2})[-/. ](d{1,2}|y{2,4})", re.IGNORECASE)


def date_order(cells: Sequence[Any], headers: Iterable[str], stated: str, file: str) -> tuple[str, list[str]]:
    """The order of day, month and year, from the parameter, a header or the dates, with any doubt."""
    if stated:
        return stated, []
    for header in headers:
        match = _PATTERN.search(header)
        order = "".join(part[0] for part in match.groups()).lower() if match else ""
        if order in ("dmy", "mdy", "ymd"):
            return order, []
    example, day_first_likelier = _dates.year_may_come_first(cells)
    if not example:
        return _dates.find_order(cells), []
    if not day_first_likelier:
        raise Unsettled(
            f"{file}: the date {example!r} could have its year first or last. Set date_order.",
            [Choice(f"In the order {order}", {"date_order": order}) for order in ("ymd", "dmy", "mdy")],
        )
    doubt = (
        f"{file}: dates such as {example!r} were read with the year last. "
        "If it is first, set date_order to ymd; to confirm it, dmy."
    )
    return _dates.find_order(cells), [doubt]


def read_times(draft: Draft, columns: Sequence[Column]) -> dict[str, pd.Series]:
    """Each column of moments in UTC, joined with its column of clock times if it has one."""
    found = [column for column in columns if column.kind == "time" and column.name in draft.cells]
    if not found:
        return {}
    cells = [cell for column in found for cell in draft.cells[column.name].unique()]
    headers = [draft.headers[column.name] for column in found]
    order, doubts = date_order(cells, headers, draft.options.date_order, draft.account.file)
    orders = {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
    choices = {name: Choice(label, {"date_order": name}) for name, label in orders.items()}
    if doubts:
        draft.ask(
            "do its dates have the year last, or first?", choices.get(order, choices["dmy"]), choices["ymd"]
        )
    elif order not in choices:
        draft.problems.remedies += choices.values()
    if order in ("dmy", "mdy", "ymd"):
        first = {"dmy": "day", "mdy": "month", "ymd": "year"}[order]
        draft.note(f"Dates written as numbers were read with the {first} first.")
    zones = _zones(draft, [column.name for column in found], cells)
    return {column.name: _column(draft, column, order, zones[column.name]) for column in found}


def _zones(draft: Draft, names: list[str], cells: Sequence[Any]) -> dict[str, dt.tzinfo]:
    """Each column's zone: that of its header, or else the parameter's, or else that of the other header."""
    parameter = draft.options.timezone or "UTC"
    is_set = parameter != "UTC"
    written = {}
    for name in names:
        headers = [draft.headers.get(each, "") for each in (name, f"{name}_clock")]
        written[name] = next(filter(None, map(_names.zone_named, headers)), "")
    known = [zone for zone in written.values() if _dates.zone(zone)]
    chosen = {}
    for name, zone in written.items():
        header = draft.headers[name]
        if _dates.zone(zone):
            chosen[name] = zone
        elif is_set or not (zone or known):
            chosen[name] = parameter
        elif zone and known:
            raise InputError(
                f"{draft.account.file}: {header!r} is in {zone} time and another column in {known[0]}. "
                f"Set timezone to say which zone {zone} is, such as Europe/London or +01:00."
            )
        elif zone:
            chosen[name] = parameter
            draft.warn(
                f"times marked {zone!r} were read as UTC, so one that spans a change of the clocks is an "
                "hour out. Set timezone, such as Europe/London."
            )
        else:
            chosen[name] = known[0]
            draft.warn(
                f"{header!r} names no time zone, and was read in {known[0]} like the other column. "
                "If it is in another, set timezone, such as +00:00."
            )
    _describe_zones(draft, chosen, cells, trusted=is_set or bool(known))
    return {name: _dates.checked_zone(zone) for name, zone in chosen.items()}


def _describe_zones(draft: Draft, chosen: dict[str, str], cells: Sequence[Any], trusted: bool) -> None:
    with_zone = {_dates.names_zone(cell) for cell in cells if not _numbers.is_blank(cell)}
    if with_zone == {True, False} and not trusted:
        draft.warn("some times name a zone and some do not. Those were read as UTC; if not, set timezone.")
    zones = list(dict.fromkeys(chosen.values()))
    if len(zones) == 1:
        draft.note(f"Times that name no zone were read in {zones[0]}. All are shown in UTC.")
    else:
        each = " and ".join(f"{name} in {zone}" for name, zone in chosen.items())
        draft.note(f"Times were read with {each}. All are shown in UTC.")


def _column(draft: Draft, column: Column, order: str, zone: dt.tzinfo) -> pd.Series:
    name, clock = column.name, f"{column.name}_clock"
    blank = draft.each(name, _numbers.is_blank).astype(bool)
    if not (column.optional or column.blank):
        draft.refuse(name, blank, EMPTY)
    cells = _joined(draft, name, clock, blank) if clock in draft.cells else draft.cells[name]
    if not blank.all() and all(map(_dates.lacks_clock, cells[~blank].unique())):
        draft.account.dates_only.append(name)
    elif len(
        untimed := cells.index[
            ~blank & cells.map(lambda cell: isinstance(cell, str) and _dates.lacks_clock(cell)).astype(bool)
        ]
    ):
        draft.warn(
            f"{draft.headers[name]!r} has no time of day in {rows_named(untimed)}; midnight was taken."
        )
    next_day = draft.cells.get(f"{name}_next_day", pd.Series(False, cells.index))
    times = pd.Series(np.datetime64("NaT", "us"), cells.index)
    for days_later in (0, 1):
        part = cells[~blank & (next_day == days_later)]
        codes, distinct = pd.factorize(part.to_numpy())
        parsed, faults = _dates.parse_times(list(distinct), order, zone, days_later)
        times[part.index] = parsed[codes]
        for place in np.flatnonzero(np.isin(codes, list(faults))):
            draft.problems.add(part.index[place], draft.headers[name], faults[codes[place]], part.iloc[place])
    return times


def _joined(draft: Draft, name: str, clock: str, blank: pd.Series) -> pd.Series:
    """Dates and clock times as one text. A date that has a time of its own must agree with the clock."""
    parts = draft.each(name, _dates.split_moment)
    days, own_clocks = parts.str[0], parts.str[1]
    clocks = draft.each(clock, _dates.clock_text)
    no_clock = draft.each(clock, _numbers.is_blank).astype(bool)
    draft.refuse(clock, ~no_clock & (clocks == ""), "is no time of day. Write it like 14:30")
    draft.refuse(clock, no_clock & ~blank & (own_clocks == ""), "has no time for its date. Fill it in")
    draft.refuse(name, blank & ~no_clock, f"has no date for the time in {draft.headers[clock]}. Fill it in")
    both = (own_clocks != "") & (clocks != "")
    differ = clocks[both].map(clock_of_day) != own_clocks[both]
    draft.refuse(name, differ, f"has another time than {draft.headers[clock]}. Correct one of them")
    return (days.astype(object) + " " + clocks).where(clocks != "", draft.cells[name])


def clock_of_day(clock: str) -> str:
    """A time of day as HH:MM, which sorts in order."""
    return _dates.split_moment(f"2000-01-01 {clock}")[1] or "00:00"
