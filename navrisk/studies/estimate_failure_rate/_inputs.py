"""The columns and layouts of failure records."""

import contextlib
import re
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice, Unsettled
from navrisk._wording import rows_named
from navrisk.readers import _dates, _matching, _names, _numbers, _times
from navrisk.readers._cells import EMPTY
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._durations import hours_of
from navrisk.readers._header import Header
from navrisk.readers._keeping import NOT_KEPT
from navrisk.readers._names import words
from navrisk.readers._renames import Renames
from navrisk.readers._unit_names import COSTS, PLACES, as_unit, prepare_unit_names, unit_columns
from navrisk.readers._unused import few_words, is_harmless
from navrisk.readers.columns import Column, Format, Layout, Rule
from navrisk.readers.table import read_moment
from navrisk.studies.estimate_failure_rate._events import (
    EVENTS,
    INTERVALS,
    MARKS,
    names_a_failure,
    read_events,
    which_failed,
)
from navrisk.studies.estimate_failure_rate._kinds import PART_WORDS, only_rise, unit_in

_INTERVAL_HEADERS = re.compile(
    r"(time)?(left|right|lower|upper)(bound|limit|time|end)?|interval(start|end|from|to)|time[12]"
    r"|last(inspect|seen|good|ok|check).*"
)
_STATUS = ("event", "failed", "suspended", "failures")


class FailureRecords(Layout):
    harmless = (*COSTS, "date", "downtime", "serial", "part", "mode", "built")
    places = (*PLACES, "cylinder")
    settings = ("kind", "failed", "watched_from", "failure_counts", "as_of", "bad_rows")

    def check(self, file: str, header: Header, renames: Renames) -> None:
        for cell in header.free.values():
            name = "".join(word for word in words(cell) if not _names.is_time_unit(word))
            if _INTERVAL_HEADERS.fullmatch(name):
                exact = renames.choice("The failure times are exact", unused=cell)
                raise Unsettled(f"{file}: the column {cell!r} suggests intervals, and {INTERVALS}.", [exact])
        if {"time", "failures"} <= set(header.places) and "failures" not in renames.headers:
            time, failures = (header.cells[header.places[name]] for name in ("time", "failures"))
            if _matching.YEAR.findall(time) != _matching.YEAR.findall(failures):
                text = f"{file}: are {time!r} and {failures!r} for the same period? They must be."
                raise Unsettled(text, [renames.choice("The same period", {"failures": failures})])

    def readings_of(self, draft: Draft, title: str, cells: pd.Series) -> list[Choice]:
        choices = as_unit(draft, title, cells)
        if not any(name in draft.cells for name in _STATUS):
            choices = [*which_failed(draft, few_words(cells), {"event": title}), *choices]
        if not all(map(_numbers.is_number, cells.unique())) or is_harmless(title, cells, self, self.places):
            return choices
        numbers = _as_numbers(cells, draft.mark)
        if numbers.tolist() == list(range(1, len(numbers) + 1)):  # it numbers the rows
            return choices
        if (numbers % 1 == 0).all() and not unit_in(title) and numbers.min() < 1000:
            counts = ["count"] if any(name in draft.cells for name in _STATUS) else ["count", "failures"]
            choices += [
                draft.choice(f"{title!r} is the {name}", {name: title})
                for name in counts
                if name not in draft.cells
            ]
        if "removed" in draft.cells:
            return choices
        if unit_in(title) and "entry" not in draft.cells:
            choices.append(draft.choice(f"{title!r} is the age when watching began", {"entry": title}))
            choices.append(_as_fitted(draft, title))
        units = draft.cells.get("unit", pd.Series("", draft.cells.index))[cells.index]
        times = _as_numbers(draft.cells.time[cells.index], draft.mark)
        is_meter = only_rise(numbers, units) and numbers.nunique() > len(numbers) / 2
        if is_meter and not only_rise(times, units) and not draft.is_named("time"):
            unit = {} if unit_in(title) else {"time_unit": "hours"}
            label = f"{title!r} is a meter, in {unit_in(title) or 'hours'}"
            choices.append(
                draft.choice(label, {"time": title}, draft.headers["time"], kind="cumulative", **unit)
            )
        return choices

    def prepare(self, draft: Draft) -> None:
        prepare_unit_names(draft)
        if NOT_KEPT in draft.account.dropped and draft.keep_titles != [draft.headers.get("unit")]:
            draft.warn(
                "the rows that keep leaves out add no running time. If they are survivors, or a meter's "
                "last reading, keep them and name the failures in failed."
            )
        if draft.is_named("removed") or "time" not in draft.cells:
            draft.give_up("time", "entry")
        else:
            draft.give_up("fitted", "removed")
        beside_counts = "failures" in draft.cells and "event" in draft.cells and not draft.is_named("event")
        if beside_counts and not names_a_failure(draft.cells.event):  # it says how each machine is today
            draft.give_up("event")
        if not any(name in draft.cells for name in _STATUS):
            _ask_for_a_status(draft, self)
        read_events(draft)
        if "removed" in draft.cells:
            _lives_from_fitting(draft)
        _read_clock_hours(draft)
        survivors = draft.each("time", lambda cell: bool(re.fullmatch(r"> ?\d.*|\d.*\+", str(cell))))
        mend = "marks a survivor. Write the number alone, and running in a column event"
        draft.refuse("time", survivors.astype(bool), mend)
        ranges = draft.each("time", lambda cell: not _numbers.is_number(cell) and _is_range(cell))
        draft.refuse("time", ranges.astype(bool), f"is no single time, and {INTERVALS}")
        draft.report()

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        uncounted = rows["count"].isna() & ~rows.event.isin(MARKS)
        if "count" in draft.cells and uncounted.any():
            draft.warn(f"an empty count was taken for 1 ({rows_named(rows.index[uncounted])}). Fill it in.")
        is_counted = (rows["count"] > 1) & (rows.unit != "") & ("failures" not in draft.cells)
        if is_counted.any() and not draft.is_named("count"):
            _ask_of_a_count(draft)
        if "entry" in draft.cells and rows.entry.isna().any():
            draft.note("An empty entry means that the machine was watched from new.")
        if "entry" in draft.cells and not draft.is_named("entry") and _follow_each_other(rows):
            as_ages = draft.choice("Each part's own age", {"entry": draft.headers["entry"]})
            text = f"{draft.headers['entry']!r} starts where another row ends. Whose hours are they?"
            draft.ask(text, as_ages, _as_fitted(draft, draft.headers["entry"]))
        return rows.drop(columns=["failed", "suspended", "unit_2", "fitted", "removed"])


def _ask_of_a_count(draft: Draft) -> None:
    """A row that names one machine seldom stands for several."""
    title = draft.headers["count"]
    choices = [draft.choice("That many", {"count": title}), draft.choice("One", unused=title)]
    if "failed" in draft.account.used:
        failed = draft.account.used["failed"]
        pairs = {"count": title, "failures": failed}
        choices.append(draft.choice(f"That many, and {failed!r} counts their failures", pairs))
    draft.ask(f"does each row stand for as many lives as {title!r} says?", *choices)


def _as_numbers(cells: pd.Series, mark: str) -> pd.Series:
    """What is no number is missing."""
    values = {}
    for cell in cells.unique():
        with contextlib.suppress(ValueError):
            values[cell] = _numbers.parse_number(cell, mark)[0]
    return cells.map(values).astype(float)


def _ask_for_a_status(draft: Draft, layout: Layout) -> None:
    """Where nothing says which rows failed, a column of a few words may."""
    for title, cells in sorted(draft.free().items(), key=lambda pair: not names_a_failure(pair[1])):
        labels = few_words(cells[cells != ""])
        may_say = names_a_failure(cells) or (
            len(labels) > 1 and not cells.is_unique and not is_harmless(title, cells, layout, layout.places)
        )
        if labels and may_say and not draft.options.own.get("failed"):
            text = f"does {title!r} say which rows are failures? If so, set failed to those words."
            all_are = draft.choice("Every row is a failure", unused=title)
            some_are = [
                *which_failed(draft, labels, {"event": title}),
                *([] if names_a_failure(cells) else as_unit(draft, title, cells)),
            ]
            if not draft.options.own.get("kind") and "removed" not in draft.cells:
                raise draft.unsettled(text, *some_are, all_are)
            draft.ask(text, all_are, *some_are)
            draft.unexplained = [name for name in draft.unexplained if draft.headers[name] != title]


def _as_fitted(draft: Draft, title: str) -> Choice:
    return draft.choice("A meter that the parts share", {"fitted": title, "removed": draft.headers["time"]})


def _follow_each_other(rows: pd.DataFrame) -> bool:
    """Whether most parts enter at an age at which another one ended."""
    are_parts = (rows.unit == "").all() or rows.unit.is_unique
    return are_parts and (rows.entry.isin(rows.time) & (rows.entry < rows.time)).sum() >= len(rows) / 2


def _lives_from_fitting(draft: Draft) -> None:
    """A part's life is its removal less its fitting: by a meter that outlives it, or by the calendar."""
    if "fitted" not in draft.cells:
        choices = [draft.choice(f"{title!r} is fitted", {"fitted": title}) for title in draft.free()]
        raise draft.unsettled(f"{draft.headers['removed']!r} needs a column fitted beside it.", *choices)
    if draft.renames.factors.get("fitted") not in (None, draft.renames.factors.get("removed")):
        raise InputError("columns: give the factor for removed. It counts for fitted too.")
    still_in = draft.each("removed", _numbers.is_blank).astype(bool)
    by_date = _matching.mostly(list(draft.cells.fitted[:200]), _dates.is_moment)
    if by_date:
        times = _times.read_times(
            draft, [Column("fitted", "", "time"), Column("removed", "", "time", blank=True)]
        )
        fitted, removed = times["fitted"], times["removed"]
    else:
        fitted, removed = (_meter_readings(draft, name) for name in ("fitted", "removed"))
    if "event" in draft.cells:
        draft.refuse("removed", still_in & (draft.cells.event != "running"), EMPTY)
    else:
        draft.cells["event"] = still_in.map({True: "running", False: "failed"}).astype(object)
        draft.headers["event"] = draft.headers["removed"]
        draft.warn(
            "no column says which parts failed, so every one that was removed was taken for a failure."
        )
    draft.report()
    if still_in.any():
        removed = removed.fillna(_as_of(draft, pd.concat([fitted, removed]).max(), still_in))
    draft.refuse("removed", removed < fitted, "is before the part was fitted. Correct one of them, or as_of")
    lives = (removed - fitted) / pd.Timedelta(days=1) if by_date else removed - fitted
    draft.cells["time"] = lives.clip(lower=0).astype(object)
    draft.headers["time"] = "calendar days" if by_date else draft.headers["removed"]
    draft.cells["fitted"] = draft.cells["removed"] = ""
    draft.note(f"Each life is {draft.headers['removed']!r} less {draft.headers['fitted']!r}.")


def _meter_readings(draft: Draft, name: str) -> pd.Series:
    values = _as_numbers(draft.cells[name], draft.mark)
    may_be_empty = draft.each(name, _numbers.is_blank).astype(bool) & (name == "removed")
    draft.refuse(name, values.isna() & ~may_be_empty, "is neither a date nor a plain number. Correct it")
    return values


def _as_of(draft: Draft, latest: Any, still_in: pd.Series) -> Any:
    """The date or the reading up to which the parts that are still fitted have run."""
    given, by_date = str(draft.options.own.get("as_of") or ""), isinstance(latest, pd.Timestamp)
    if not given:
        last = f"{latest:%Y-%m-%d %H:%M}".removesuffix(" 00:00") if by_date else f"{latest:.10g}"
        raise draft.unsettled(
            f"a part is still fitted ({rows_named(still_in.index[still_in], 5)}). "
            f"Set as_of to the last {'date' if by_date else 'reading'} at which it was known to run.",
            Choice("The latest in the file", {"as_of": last}),
        )
    if by_date:
        return read_moment(given, "as_of", draft.options)
    try:
        return _numbers.parse_number(given, draft.mark or "point")[0]
    except ValueError:
        raise InputError(
            f"as_of must be a reading of the meter, such as {latest:.10g}, not {given!r}."
        ) from None


def _read_clock_hours(draft: Draft) -> None:
    """An hour meter may be kept as 1200:30, which a workbook holds as days and hours."""
    unit = draft.options.time_unit or _names.time_unit(draft.headers["time"])

    def plain(cell: Any) -> Any:
        if unit == "hours" and ":" in str(cell):
            with contextlib.suppress(ValueError):
                return hours_of(cell, unit, draft.mark)
        return cell

    for name in ("time", "entry"):
        if name in draft.cells:
            draft.cells[name] = draft.each(name, plain)


def _is_range(cell: Any) -> bool:
    low, high = _numbers.ends(cell)
    return str(cell).startswith("<") or (low != high and _numbers.is_number(low) and _numbers.is_number(high))


FAILURE_RECORDS = Format(
    [
        Column(
            "time",
            "running time or age; the header may give its unit, such as hours, days, miles or cycles",
            aliases=listed(
                "hours, kilohours, minutes, days, years, running_hours, lifetime, age, hrs, operating hours, "
                "run hours, engine hours, hours run, hours to failure, time to failure, failure time, "
                "running time, operating time, runtime, life, ttf, at end, at removal, at failure, "
                "state end time, hour meter, miles, mileage, km, cycles, miles to failure, "
                "cycles to failure, kilometres, kilometers, in service, at replacement, since new, "
                "since overhaul, hours since new, hours since overhaul, meter reading, hours counter, "
                "service life, life to failure, between failures, time between failures"
            ),
            may_add=listed(
                "in, year, total, running, run, operating, operated, operation, working, worked, burning, "
                "engine, main, me, ae, lamp, hours, reading"
            ),
            unless=("removed",),
            timed=True,
        ),
        Column(
            "event",
            "lifetimes: failed or running. A machine's history: repair, and start and end of observation",
            "choice",
            optional=True,
            aliases=listed(
                "status, state, censor, cens, censoring, censoring indicator, state F or S, condition F or S"
            ),
            fallbacks=listed(
                "result, outcome, condition, type, event type, entry type, record type, what happened, F/S, "
                "failure/suspension, failed/suspended, failed/running"
            ),
            may_add=listed("current, final, or"),
            choices=EVENTS,
        ),
        Column(
            "count",
            "how many alike records the row stands for",
            "integer",
            optional=True,
            max=1e9,
            aliases=listed("quantity, qty, frequency, freq, number in state, number of units"),
        ),
        *unit_columns(
            "the machine's name", f"{PART_WORDS}, compressor, crane, radar, vessel, ship, tug, ferry, boat"
        ),
        Column(
            "entry",
            "the age at which observation began, if not from new",
            optional=True,
            aliases=listed(
                "entry age, entry time, age at entry, at entry, "
                "at start, at installation, left truncation, truncation"
            ),
            timed=True,
        ),
        Column(
            "failed", "yes or 1 for a failure, in place of event", "raw", optional=True, aliases=("failure",)
        ),
        Column(
            "suspended",
            "yes or 1 for a survivor, in place of event",
            "raw",
            optional=True,
            aliases=listed("censored, right censored, is censored, suspension, survived, still running"),
        ),
        Column(
            "failures",
            "how many times the machine failed within that time, in place of event",
            "integer",
            optional=True,
            max=1e9,
            aliases=listed("number of failures, no of failures, failure count, breakdowns"),
            fallbacks=("faults",),
            may_add=listed("no, number, of, total, recorded, in, year"),
        ),
        Column(
            "fitted",
            "a shared meter's reading, or the date, when a part was fitted",
            "raw",
            optional=True,
            aliases=listed(
                "installed, date fitted, date installed, fitted date, installation date, install date"
            ),
        ),
        Column(
            "removed",
            "the same when it was removed; empty if it is still fitted",
            "raw",
            optional=True,
            aliases=listed("date removed, removed date, removal date"),
        ),
    ],
    [
        Rule(
            "event",
            "is empty, though other rows have one. Fill it in",
            lambda t: (t.event == "") & (t.event != "").any(),
        )
    ],
    layout=FailureRecords(),
)


FORMATS = {"records": FAILURE_RECORDS}
