"""The layouts of failure records: the many ways to say which rows are failures, and the unit of time."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named, some
from navrisk.readers import _matching, _names, _numbers
from navrisk.readers._cells import text_of
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._durations import hours_of
from navrisk.readers._header import Header
from navrisk.readers._names import key, words
from navrisk.readers._unit_names import UNIT_HEADERS, check_unit_names, could_name_units
from navrisk.readers.columns import Column, Format, Layout, Rule

EVENTS = {
    "failed": ("fail", "failure", "failures", "f", "broken", "exact"),
    "running": (
        *("censored", "right censored", "survived", "survivor", "suspended", "suspension", "c", "s", "rc"),
        *("still running", "in service", "operating", "working", "not failed", "no failure", "ok"),
    ),
    "repair": ("repaired", "report"),
    "start": (),
    "end": (),
}
_EVENT_OF = {key(word): event for event, others in EVENTS.items() for word in (event, *others)}
_YES, _NO = {"1", "yes", "y", "true", "t", "x"}, {"0", "no", "n", "false"}
_MEANS_RUNNING = {"censored", "suspended", "suspension", "running", "survived", "alive"}
_MEANS_FAILED = {"event", "failed", "failure", "fail"}
_INTERVAL_HEADERS = re.compile(
    r"(time)?(left|right|lower|upper)(bound|limit|time|end)?|interval(start|end|from|to)|time[12]"
    r"|last(inspect|seen|good|ok|check).*"
)
_INTERVAL_EVENTS = {"interval", "intervalcensored", "left", "leftcensored", "i", "l", "ic", "lc"}
_INTERVALS = (
    "interval-censored records, in which a failure is known only to lie between two ages, are not supported"
)


class FailureRecords(Layout):
    def refusal(self, header: Header, line_to_type: Callable[[Mapping[str, str]], str]) -> str:
        for cell in header.free.values():
            name = "".join(word for word in words(cell) if not _names.is_time_unit(word))
            if _INTERVAL_HEADERS.fullmatch(name):
                return (
                    f"the column {cell!r} suggests intervals, and {_INTERVALS}. "
                    f"If the failure times are exact, set {line_to_type({'unused': cell})}."
                )
        return ""

    def looks_like(self, name: str, header: str, sample: Sequence[Any]) -> bool:
        codes = {_code(cell) for cell in sample}
        if name == "event":
            return codes <= {*_EVENT_OF, *_YES, *_NO} and codes != {"1"}
        if name == "unit":
            return could_name_units(header, sample)
        if name == "entry":
            is_exit = {"suspension", "failure", "end", "removal"} & set(words(header))
            return (
                bool(_names.time_unit(header))
                and not is_exit
                and _matching.mostly(sample, _numbers.is_number)
            )
        numbering = codes == {str(number) for number in range(1, len(sample) + 1)}
        return name == "count" and all(map(str.isdecimal, codes)) and "1" in codes and not numbering

    def prepare(self, draft: Draft) -> None:
        check_unit_names(draft)
        _read_clock_hours(draft)
        survivors = draft.each("time", lambda cell: bool(re.fullmatch(r"> ?\d.*|\d.*\+", str(cell))))
        mend = "marks a survivor. Write the number alone, and running in a column event"
        draft.refuse("time", survivors.astype(bool), mend)
        ranges = draft.each("time", lambda cell: not _numbers.is_number(cell) and _is_range(cell))
        draft.refuse("time", ranges.astype(bool), f"is no single time, and {_INTERVALS}")
        sources = [name for name in ("event", "failed", "suspended") if name in draft.cells]
        events = [_events(draft, name) for name in sources]
        draft.problems.report(draft.account.file)
        for name, other in zip(sources[1:], events[1:], strict=True):
            differ = other.isin(["failed", "repair"]) != events[0].isin(["failed", "repair"])
            draft.refuse(name, differ, f"contradicts {draft.headers[sources[0]]}. Correct one of them")
        if events:
            draft.cells["event"] = events[0]
            draft.headers["event"] = draft.headers[sources[0]]

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        uncounted = rows["count"].isna() & ~rows.event.isin(["start", "end"])
        if "count" in draft.cells and uncounted.any():
            draft.warn(f"an empty count was taken for 1 ({rows_named(rows.index[uncounted])}). Fill it in.")
        if "entry" in draft.cells and rows.entry.isna().any():
            draft.note("An empty entry means that the machine was watched from new.")
        return rows.drop(columns=["failed", "suspended"])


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


def _code(cell: Any) -> str:
    """A cell as a plain word or number: 1.0 is '1', and -1 keeps its sign."""
    if _numbers.is_blank(cell) and key(cell) != "none":
        return ""
    if _numbers.is_number(cell):
        return text_of(_numbers.parse_number(cell, "point")[0] + 0.0)
    return key(cell)


def _events(draft: Draft, name: str) -> pd.Series:
    """A column of states as our events. In `suspended`, yes means running; in the others, failed."""
    header, codes = draft.headers[name], draft.each(name, _code)
    found = set(codes)
    numbers = sorted((code for code in found if code and _numbers.is_number(code)), key=float, reverse=True)
    yes, no = ("running", "failed") if name == "suspended" else ("failed", "running")
    meanings = _EVENT_OF | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    legend = _legend(header, meanings)
    if set(numbers) - {"0", "1", *legend}:
        raise InputError(
            f"{draft.account.file}, column {header}: the codes {some(numbers)} are ambiguous, since programs "
            "differ on which means failed. Write failed or running in their place."
        )
    draft.refuse(name, codes.isin(_INTERVAL_EVENTS), f"marks an interval, and {_INTERVALS}")
    meanings |= legend
    if "t" in found:
        meanings["f"] = no  # F beside T is false, not failed
    if name != "event" and found - {""} <= _YES:
        meanings[""] = no  # only the rows that it applies to are ticked
    flags = [code for code in sorted(found) if code in _YES | _NO or (code == "f" and "t" in found)]
    if legend:
        draft.note(f"By its header, {header!r} has {', '.join(f'{c} for {m}' for c, m in legend.items())}.")
    elif flags:
        reading = " and ".join(f"{code} as {meanings[code]}" for code in flags)
        _explain_flags(draft, name, f"{header!r} was read with {reading}.")
    if found - {""} == {"c"}:
        draft.warn(f"C in {header!r} was read as censored, not as complete. Write failed if it is a failure.")
    unknown = ~codes.isin([*meanings, "", *_INTERVAL_EVENTS])
    draft.refuse(name, unknown, f"must be one of {', '.join(EVENTS)}")
    return codes.map(meanings).fillna("").astype(object)


def _legend(header: str, meanings: dict[str, str]) -> dict[str, str]:
    """The codes that a header explains, as in 'Status (1=failed)'. Of 0 and 1, either implies the other."""
    pairs = re.findall(r"(-?\d) ?[=:] ?([^\W\d][^,;/()\[\]\d-]*)", header)
    legend = {code: meanings[key(word)] for code, word in pairs if key(word) in meanings}
    if len(legend) == 1 and (code := next(iter(legend))) in "01":
        legend["1" if code == "0" else "0"] = "failed" if legend[code] == "running" else "running"
    return legend


def _explain_flags(draft: Draft, name: str, reading: str) -> None:
    """Yes and no, or 1 and 0, mean something only under a header that says what they answer."""
    header = draft.headers[name]
    said = set(words(header))
    if name == "event" and said & _MEANS_RUNNING:
        raise InputError(
            f"{draft.account.file}: {header!r} seems to mark the survivors, but as event it would mark the "
            f"failures. In columns, write suspended={header} or failed={header}."
        )
    if name != "event" or said <= _MEANS_FAILED:
        draft.note(reading)
    else:
        draft.warn(
            f"{reading} If it is the other way round, set {draft.line_to_type({'suspended': header})}; "
            f"to confirm it, {draft.line_to_type({'failed': header})}."
        )


FAILURE_RECORDS = Format(
    [
        Column(
            "time",
            "running time, or age; the header may give its unit: minutes, hours, kilohours, days or years",
            aliases=listed(
                "hours, kilohours, minutes, days, years, running_hours, lifetime, age, hrs, operating hours, "
                "run hours, engine hours, hours run, hours to failure, time to failure, failure time, "
                "running time, operating time, runtime, life, ttf, at end, at removal, "
                "at failure, state end time, hour meter"
            ),
            timed=True,
        ),
        Column(
            "event",
            "lifetimes: failed or running. A machine's history: repair, and start and end of observation",
            "choice",
            optional=True,
            aliases=listed("status, state, censor, cens, censoring, state F or S, condition F or S"),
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
        Column("unit", "the machine's name", "text", optional=True, **UNIT_HEADERS),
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
