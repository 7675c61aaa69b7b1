"""The layouts of an outage log: dates and clock times apart, one date for both, or a duration."""

import re
from typing import Any

import pandas as pd

from navrisk._questions import Choice
from navrisk._wording import rows_named
from navrisk.readers import _dates, _matching, _names, _numbers
from navrisk.readers._cells import EMPTY, text_of
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._durations import PARTS, durations, unit_of_part
from navrisk.readers._keeping import NOT_KEPT
from navrisk.readers._names import key
from navrisk.readers._times import clock_of_day
from navrisk.readers._unit_names import COSTS, PLACES, as_unit, prepare_unit_names, unit_columns
from navrisk.readers.columns import Column, Format, Layout, Rule

_STILL_DOWN = {"ongoing", "open", "stilldown", "unresolved", "ufn", "untilfurthernotice"}
_RISES, _RISES_IF_VAGUE = 4, 2  # fewer in a row come too often by chance
_RISES_A_RESET = 3  # a running total may start anew, but seldom
_HALF_DAY = re.compile(r"(?i)\d\s*[ap]\.?m\b")
_ISO_DATE = re.compile(r"^(\d{4})-(\d\d)-(\d\d)")
_BARE_HOUR = re.compile(r"(?:[1-9]|1[0-2])(?:[:.]\d\d){0,2}")


class OutageLog(Layout):
    harmless = (*COSTS, "raised", "issued")
    places = PLACES
    settings = ("bad_rows", "durations", "swapped_dates", "units", "window_start", "window_end")

    def readings_of(self, draft: Draft, title: str, cells: pd.Series) -> list[Choice]:
        sample, found = list(cells[:200]), draft.cells
        if _matching.mostly(sample, _dates.is_moment):
            others = [
                name for name in ("start", "end") if name in draft.account.used and not draft.is_named(name)
            ]
            choices = [
                draft.choice(f"{title!r} is the {name}", {name: title}, draft.headers[name])
                for name in others
            ]
            return (
                choices
                if "end" in draft.account.used
                else [*choices, draft.choice(f"{title!r} is the end", {"end": title})]
            )
        if _matching.mostly(sample, _has_colon_clock):
            absent = [name for name in ("start", "end") if f"{name}_clock" not in found]
            return [
                draft.choice(f"{title!r} is the {name}'s time of day", {f"{name}_clock": title})
                for name in absent
            ]
        if len(set(sample)) == 1 and _dates.zone(str(sample[0])) and draft.options.timezone == "UTC":
            return [draft.choice(f"{title!r} is the times' zone", unused=title, timezone=str(sample[0]))]
        choices = as_unit(draft, title, cells)
        if "duration" not in found or "end" in found or draft.is_named("duration"):
            return choices
        is_vague = key(draft.headers["duration"]) in _DURATION["fallbacks"]
        if _names.time_unit(title) or (is_vague and _matching.mostly(sample, _numbers.is_number)):
            choices.append(
                draft.choice(f"{title!r} is the duration", {"duration": title}, draft.headers["duration"])
            )
        return choices

    def prepare(self, draft: Draft) -> None:
        prepare_unit_names(draft)
        for name in ("end", "end_clock", "duration"):
            if name in draft.cells:
                draft.cells[name] = draft.each(name, lambda cell: "" if _still_down(cell) else cell)
        _join_duration_units(draft)
        _unswap_dates(draft)
        _refuse_open_half_days(draft)
        if "end_clock" in draft.cells and "end" not in draft.cells:
            _date_the_ends(draft)
        elif "end" not in draft.cells and "duration" in draft.cells:
            _ask_of_clock_durations(draft)
        elif "end" in draft.cells and "end_clock" not in draft.cells and "start_clock" not in draft.cells:
            draft.problems.remedies.append(_the_other_way_round(draft, "start", "end"))

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        if "duration" in draft.cells and "end" in draft.cells:
            rows["end"] = _checked_ends(rows, draft)
        elif "duration" in draft.cells:
            rows["end"] = _after(rows.start, _own_hours(rows, durations(draft, strict=True), draft))
        _check_empty_starts(rows, draft)
        return rows.drop(columns=[*PARTS, "unit_2"])


def _own_hours(rows: pd.DataFrame, hours: pd.Series, draft: Draft) -> pd.Series:
    """Each outage's own hours, where the column may hold the down time so far, of its unit or of all."""
    totals = hours[rows.start[hours.notna()].sort_values(kind="stable").index]
    steps = {"running_total": totals.groupby(rows.unit).diff(), "shared_total": totals.diff()}
    answer, title = draft.options.own.get("durations"), draft.headers["duration"]
    if answer in steps:
        keeps_whole_units = answer == "running_total" and draft.keep_titles == [draft.headers.get("unit")]
        if NOT_KEPT in draft.account.dropped and not keeps_whole_units:
            text = "keep would add the hours of the rows that it leaves out to the next running total."
            raise draft.unsettled(f"{text} Filter log in a cell instead.", Choice("All rows", {"keep": ""}))
        draft.note("Each outage is the rise of its running total, which starts from 0.")
        if len(resets := totals.index[steps[answer] < 0]):
            draft.warn(f"the running total falls in {rows_named(resets)}, and was taken to start anew there.")
        return steps[answer].where(steps[answer] >= 0).reindex(rows.index).fillna(hours)
    spare_rises = max((each > 0).sum() - _RISES_A_RESET * (each < 0).sum() for each in steps.values())
    if answer != "each_row" and spare_rises >= _rises_that_raise_a_doubt(draft):
        labels = {"each_row": "Each outage's own", "running_total": "A running total"}
        if rows.unit.nunique() > 1:
            labels |= {"running_total": "Each unit's running total", "shared_total": "One for all units"}
        choices = [Choice(label, {"durations": value}) for value, label in labels.items()]
        draft.ask(f"{title!r} keeps rising. Is it each outage's own, or a running total?", *choices)
    return hours


def _rises_that_raise_a_doubt(draft: Draft) -> int:
    """The less the header tells, the fewer."""
    title = key(draft.headers["duration"])
    if draft.is_named("duration"):
        return min(len(draft.cells) - 1, _RISES_IF_VAGUE) or 1
    return _RISES_IF_VAGUE if title in _DURATION["fallbacks"] or "total" in title else _RISES


def _check_empty_starts(rows: pd.DataFrame, draft: Draft) -> None:
    """A row that only names a unit says that it never failed, if it is that unit's one row."""
    empty = draft.each("start", _numbers.is_blank).astype(bool)
    others = draft.cells.loc[empty].drop(columns=["unit", "unit_2", "end_next_day"], errors="ignore")
    only_named = others.map(_numbers.is_blank).all(axis=1) & ~rows.unit.duplicated(keep=False)[empty]
    draft.refuse("start", ~only_named.astype(bool), EMPTY)


def _has_colon_clock(cell: Any) -> bool:
    return ":" in str(cell) and bool(_dates.clock_text(cell))


def _the_other_way_round(draft: Draft, start: str, end: str) -> Choice:
    first, second = draft.headers[start], draft.headers[end]
    return draft.choice(f"It is out from {second!r} to {first!r}", {start: second, end: first})


def _ask_of_clock_durations(draft: Draft) -> None:
    """Beside a date with no time of day, 06:10 may be when an outage began."""
    title, cells = draft.headers["duration"], list(draft.cells.duration[:200])
    is_timed = "start_clock" in draft.cells or not all(map(_dates.lacks_clock, draft.cells.start.unique()))
    if is_timed or draft.is_named("duration") or not _matching.mostly(cells, _has_colon_clock):
        return
    ends = [
        other
        for other, cells in draft.free().items()
        if _matching.mostly(list(cells[:200]), _has_colon_clock)
    ]
    choices = [
        draft.choice(f"When it began, and {end!r} when it ended", {"start_clock": title, "end_clock": end})
        for end in ends
    ]
    draft.ask(
        f"is {title!r} how long an outage lasted, or a time of day?",
        draft.choice("How long", {"duration": title}, ends),
        *choices,
    )
    draft.unexplained = [name for name in draft.unexplained if draft.headers[name] not in ends]


def _join_duration_units(draft: Draft) -> None:
    """Where each duration's unit stands in a column of its own, 30 and min become 30 min."""
    if "duration" not in draft.cells or unit_of_part(draft, "duration"):
        return
    for title, cells in draft.free().items():
        named = [str(cell) for cell in cells.unique() if cell != ""]
        if named and all(map(_names.is_time_unit, named)):
            draft.take("duration_unit", title)
            joined = draft.each("duration", text_of) + " " + draft.cells.pop("duration_unit")
            draft.cells["duration"] = joined.str.strip().astype(object)
            del draft.headers["duration_unit"]
            return


def _unswap_dates(draft: Draft) -> None:
    """A spreadsheet in another locale swaps day and month where it can, and leaves the rest as text."""
    names = [name for name in ("start", "end") if name in draft.cells]
    cells = {cell for name in names for cell in draft.cells[name].unique() if isinstance(cell, str)}
    converted = [match for cell in cells if (match := _ISO_DATE.match(cell))]
    answer = draft.options.own.get("swapped_dates")
    if answer == "yes":
        for name in names:
            draft.cells[name] = draft.each(name, _swapped)
        draft.note("In the dates that the spreadsheet had converted, day and month were swapped back.")
    elif (
        not answer
        and converted
        and _dates.find_order(cells)
        and all(int(match[3]) <= 12 for match in converted)
    ):
        draft.ask(
            "a spreadsheet converted only the dates that are valid either way round. "
            "Did it swap their day and month?",
            Choice("Not swapped", {"swapped_dates": "no"}),
            Choice("Swapped", {"swapped_dates": "yes"}),
        )


def _swapped(cell: Any) -> Any:
    return _ISO_DATE.sub(r"\1-\3-\2", cell) if isinstance(cell, str) else cell


def _still_down(cell: Any) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and key(cell) in _STILL_DOWN


def _refuse_open_half_days(draft: Draft) -> None:
    """Beside 3:00 PM, a bare 1:00 may be of either half of the day. 01:00 and 13:00 are not in doubt."""
    names = [name for name in ("start_clock", "end_clock") if name in draft.cells]
    if any(_HALF_DAY.search(str(cell)) for name in names for cell in draft.cells[name].unique()):
        for name in names:
            bare = draft.each(name, lambda cell: isinstance(cell, str) and bool(_BARE_HOUR.fullmatch(cell)))
            draft.refuse(name, bare.astype(bool), "has no AM or PM, though other times do. Add it")


def _date_the_ends(draft: Draft) -> None:
    """With one date for both times, an end before its start falls on the next day."""
    cells = draft.cells
    parts = draft.each("start", _dates.split_moment)
    starts = parts.str[1]
    if "start_clock" in cells:
        starts = draft.each("start_clock", lambda cell: clock_of_day(_dates.clock_text(cell)))
    ends = draft.each("end_clock", lambda cell: clock_of_day(_dates.clock_text(cell)))
    has_end = ~draft.each("end_clock", _numbers.is_blank).astype(bool)
    cells["end"] = parts.str[0].astype(object).where(has_end, "")
    cells["end_next_day"] = has_end & (ends < starts)
    draft.headers["end"] = draft.headers["end_clock"]
    draft.note("The ends have no date of their own, so each outage was taken to last under 24 hours.")
    if (
        cells.end_next_day.sum() > has_end.sum() / 2
        and "start_clock" in cells
        and not draft.is_named("end_clock")
    ):
        pair = {name: draft.headers[name] for name in ("start_clock", "end_clock")}
        draft.ask(
            f"{pair['end_clock']!r} is mostly earlier in the day than {pair['start_clock']!r}. "
            "Which begins an outage?",
            draft.choice(f"It is out from {pair['start_clock']!r} until the next day", pair),
            _the_other_way_round(draft, "start_clock", "end_clock"),
        )
    elif cells.end_next_day.any():
        draft.warn(
            f"an end that is earlier than its start was put on the next day "
            f"({rows_named(cells.index[cells.end_next_day])}). If that is wrong, give the end's date."
        )


def _after(starts: pd.Series, hours: pd.Series) -> pd.Series:
    return (starts + pd.to_timedelta((3600 * hours).round(), unit="s")).astype(starts.dtype)


def _checked_ends(rows: pd.DataFrame, draft: Draft) -> pd.Series:
    """The ends as given. A duration stands in for a missing one, and checks the others."""
    stated, header = durations(draft, strict=False), draft.headers["duration"]
    if stated.isna().all():
        draft.give_up(*PARTS)
        return rows.end
    found = (rows.end - rows.start) / pd.Timedelta(hours=1)
    rounding = max(_names.hours_in(unit_of_part(draft, "duration") or "minutes") / 2, 1 / 60)
    differ = (found - stated).abs() > rounding + 0.01 * stated
    if differ.any():
        first = differ.idxmax()
        ends = [draft.account.used[name] for name in ("end", "end_clock") if name in draft.account.used]
        parts = [draft.headers[name] for name in PARTS if name in draft.cells]
        draft.ask(
            f"{header!r} disagrees with start and end in {rows_named(rows.index[differ], 5)}: "
            f"{stated[first]:.3g} h against {found[first]:.3g} h in the first. Which is right?",
            draft.choice("The starts and ends", unused=parts),
            draft.choice("The durations", unused=ends),
        )
    draft.note(f"{header!r} served to check the ends, and to fill in any that are missing.")
    return rows.end.fillna(_after(rows.start, stated.where(stated > 0)))


def _moments(events: str) -> tuple[str, ...]:
    """Each word for an event, alone and with 'date' or 'time' on either side."""
    forms = listed("{}, {} time, {} date, {} date time, {} date and time, time {}, date {}, date time {}")
    headers = (form.format(event) for form in forms for event in listed(events))
    of_durations = ("down time", "up time", "lost time", "time lost")
    return tuple(header for header in headers if header not in of_durations)


_OF_AN_OUTAGE = listed(
    "outage, event, fault, failure, breakdown, defect, incident, interruption, discrepancy, casualty, "
    "downtime, unavailability, light, signal, power, and, at, of, the, when, was, actual, timestamp"
)
_STARTS: dict[str, Any] = {
    "aliases": _moments(
        "start, from, początek, початок, started, begin, began, down, off, failed, failure, unlit, "
        "reported unlit, out of service"
    ),
    "may_add": (*_OF_AN_OUTAGE, "from", "since", "on", "went", "taken"),
}
_VAGUER_STARTS = _moments(
    "since, commenced, occurred, breakdown, extinguished, tripped, lost, service lost, loss of service, "
    "off air, offline, unavailable, unserviceable"
)
_ENDS: dict[str, Any] = {
    "aliases": _moments(
        "end, to, koniec, кінець, ended, stop, finish, until, up, on, back on, restored, restoration, "
        "resolved, relit, back in service"
    ),
    "may_add": (*_OF_AN_OUTAGE, "back", "on", "unlit", "unavailable"),
}
_VAGUER_ENDS = _moments(
    "finished, repaired, rectified, corrected, fixed, cleared, recovered, resumed, reinstated, on air, "
    "online, return to service, returned to service, service restored, service resumed, out of service to, "
    "out of service until"
)
_DURATION: dict[str, Any] = {
    "aliases": listed(
        "duration, downtime, outage duration, outage length, hours down, minutes down, time lost, lost time, "
        "time to restore, time to repair, days down, hours lost, minutes lost, days lost, outage hours, "
        "outage minutes, hours out of service, days out of service, time out of service, hours off air, "
        "hours unlit, hours unavailable"
    ),
    "fallbacks": listed("days, hours, hrs, minutes, mins, min, length, outage"),
    "may_add": listed("in, of, total, outage"),
    "optional": True,
    "timed": True,
}


OUTAGE_LOG = Format(
    [
        Column(
            "start",
            "when the outage began; empty in the one row of a unit that never failed",
            "time",
            blank=True,
            **_STARTS,
            fallbacks=(*_VAGUER_STARTS, "date", "day", "date time", "down time"),
        ),
        Column(
            "end",
            "when it ended; empty if still down",
            "time",
            blank=True,
            **_ENDS,
            fallbacks=(*_VAGUER_ENDS, "repair date", "up time"),
            unless=("end_clock", "duration"),
        ),
        *unit_columns(
            "which station, light or satellite",
            "aid to navigation, navaid, lighthouse, racon, radar, fog signal, reference station, "
            "base station, transmitter, sensor, crane, compressor, plant, plant item, installation, "
            "facility, service affected, service name, vessel, ship, boat, tug, ferry",
        ),
        Column(
            "start_clock",
            "the start's time of day, where it has a column of its own",
            "clock",
            optional=True,
            **_STARTS,
            fallbacks=(*_VAGUER_STARTS, "time"),
        ),
        Column(
            "end_clock",
            "the end's time of day, where it has a column of its own",
            "clock",
            optional=True,
            **_ENDS,
            fallbacks=(*_VAGUER_ENDS, "time"),
        ),
        Column(
            "duration",
            "how long it lasted, such as 1:30 or 90 min; the header may give the unit",
            "raw",
            **_DURATION,
        ),
        Column("duration_2", "", "raw", **_DURATION),  # where days, hours and minutes have a column each
        Column("duration_3", "", "raw", **_DURATION),
    ],
    [
        Rule("end", "is before the start. Correct one of them", lambda t: t.end < t.start),
        Rule(
            "unit",
            "is empty, though other rows name a unit. Fill it in",
            lambda t: (t.unit == "") & (t.unit != "").any(),
        ),
    ],
    may_be_empty=True,
    layout=OutageLog(),
)


FORMATS = {"log": OUTAGE_LOG}
