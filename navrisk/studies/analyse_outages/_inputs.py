"""The layouts of an outage log: dates and clock times apart, one date for both, or a duration."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from navrisk._wording import rows_named
from navrisk.readers import _dates, _matching, _names, _numbers
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._durations import PARTS, durations, unit_of_part
from navrisk.readers._header import Header
from navrisk.readers._names import key
from navrisk.readers._times import clock_of_day
from navrisk.readers._unit_names import UNIT_HEADERS, check_unit_names, could_name_units
from navrisk.readers.columns import Column, Format, Layout, Rule

_STILL_DOWN = {"ongoing", "open", "stilldown", "unresolved", "ufn", "untilfurthernotice"}
_HALF_DAY = re.compile(r"(?i)\d\s*[ap]\.?m\b")
_BARE_HOUR = re.compile(r"(?:[1-9]|1[0-2])(?:[:.]\d\d){0,2}")


class OutageLog(Layout):
    def refusal(self, header: Header, line_to_type: Callable[[Mapping[str, str]], str]) -> str:
        if "end" in header.places or "end_clock" not in header.places:
            return ""
        for place, cell in header.free.items():
            if _matching.mostly(header.sample(place), _dates.is_moment):
                return (
                    f"the ends have a time but no date, and {cell!r} holds dates. If they are the ends', set "
                    f"{line_to_type({'end': cell})}. If not, set {line_to_type({'unused': cell})}."
                )
        return ""

    def looks_like(self, name: str, header: str, sample: Sequence[Any]) -> bool:
        if name == "unit":
            return could_name_units(header, sample)
        return name in ("start_clock", "end_clock") and _matching.mostly(sample, _has_colon_clock)

    def prepare(self, draft: Draft) -> None:
        check_unit_names(draft)
        for name in ("end", "end_clock", "duration"):
            if name in draft.cells:
                draft.cells[name] = draft.each(name, lambda cell: "" if _still_down(cell) else cell)
        _refuse_open_half_days(draft)
        if "end_clock" in draft.cells and "end" not in draft.cells:
            _date_the_ends(draft)

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        if "duration" in draft.cells and "end" in draft.cells:
            rows["end"] = _checked_ends(rows, draft)
        elif "duration" in draft.cells:
            rows["end"] = _after(rows.start, durations(draft, strict=True))
        return rows.drop(columns=list(PARTS))


def _has_colon_clock(cell: Any) -> bool:
    return ":" in str(cell) and bool(_dates.clock_text(cell))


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
    if cells.end_next_day.any():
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
        draft.account.unused += [draft.account.used.pop(name) for name in PARTS if name in draft.cells]
        return rows.end
    found = (rows.end - rows.start) / pd.Timedelta(hours=1)
    rounding = max(_names.hours_in(unit_of_part(draft, "duration") or "minutes") / 2, 1 / 60)
    differ = (found - stated).abs() > rounding + 0.01 * stated
    if differ.any():
        first = differ.idxmax()
        if (stated - found)[differ].sum() > 0:
            draft.account.unsure.append("its durations are longer than its starts and ends say")
        draft.warn(
            f"{header!r} disagrees with start and end in {rows_named(rows.index[differ])}: "
            f"{stated[first]:.3g} h against {found[first]:.3g} h in the first. Start and end were used. "
            f"To use the durations, set {draft.line_to_type({'unused': draft.headers['end']})}."
        )
    draft.note(f"{header!r} served to check the ends, and to fill in any that are missing.")
    return rows.end.fillna(_after(rows.start, stated.where(stated > 0)))


def _moments(events: str) -> tuple[str, ...]:
    """Each word for an event, alone and with 'date' or 'time' on either side."""
    forms = (
        "{}",
        "{} time",
        "{} date",
        "{} date time",
        "{} date and time",
        "time {}",
        "date {}",
        "date time {}",
    )
    headers = (form.format(event) for form in forms for event in listed(events))
    return tuple(
        header for header in headers if header not in ("down time", "up time")
    )  # those are durations


_STARTS = _moments("start, from, początek, початок, started, begin, began, down, off, failed, failure")


_ENDS = _moments("end, to, koniec, кінець, ended, stop, finish, until, up, restored, restoration, resolved")


_DURATION: dict[str, Any] = {
    "aliases": listed(
        "duration, downtime, outage duration, outage length, hours down, minutes down, time lost, lost time, "
        "time to restore, time to repair"
    ),
    "fallbacks": listed("days, hours, hrs, minutes, mins, min, length, outage"),
    "optional": True,
    "timed": True,
}


OUTAGE_LOG = Format(
    [
        Column(
            "start",
            "when the outage began",
            "time",
            aliases=_STARTS,
            fallbacks=listed("date, day, date time, down time"),
            hints=listed("began, begin, from, off, down, out, failed, reported, opened, created"),
        ),
        Column(
            "end",
            "when it ended; empty if still down",
            "time",
            blank=True,
            aliases=_ENDS,
            hints=listed("end, to, on, up, back, restored, restoration, resolved, closed, cleared, repaired"),
            fallbacks=("up time",),
            unless=("end_clock", "duration"),
        ),
        Column("unit", "which station, light or satellite", "text", optional=True, **UNIT_HEADERS),
        Column(
            "start_clock",
            "the start's time of day, where it has a column of its own",
            "clock",
            optional=True,
            aliases=_STARTS,
            fallbacks=("time",),
        ),
        Column(
            "end_clock",
            "the end's time of day, where it has a column of its own",
            "clock",
            optional=True,
            aliases=_ENDS,
            fallbacks=("time",),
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
