"""What the rows of failure records mean: their unit, and whether each is a life or a meter's reading."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice
from navrisk._wording import rows_named
from navrisk.readers import _dates, _matching, _names
from navrisk.readers._cells import text_of
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._durations import factor_of
from navrisk.readers.columns import Table
from navrisk.studies.estimate_failure_rate._events import MARKS

ENDS = ["end", "running"]
NOT_TIME = ("miles", "kilometres", "cycles")
PART_WORDS = "bearing, belt, battery, impeller, injector, lamp, lantern, magnetron, motor, seal, valve"
_LATE = 5  # a wait for the first failure of this many later gaps suggests a meter that was not at 0
_MOSTLY = 0.75  # the share of steps in one direction that suggests a meter
_LIVES = Choice("Each row's own", {"kind": "lifetimes"})
_METER = Choice("A meter", {"kind": "cumulative"})


def unit_in(header: str) -> str:
    """The unit of a life that a header names, or ''."""
    said = {"mileage": "miles", "cycle": "cycles", "cycles": "cycles"}
    named = [said.get(word) or _names.unit_named(word) for word in _names.words(header)]
    return _names.time_unit(header) or next((unit for unit in named if unit in NOT_TIME), "")


def only_rise(values: pd.Series, units: pd.Series) -> bool:
    """Whether some machine has several readings, and every machine's are in order, oldest or newest first."""
    steps = values.groupby(units).diff().dropna()
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _may_be_a_meter(rows: pd.DataFrame, draft: Draft) -> bool:
    """A meter's rows may be out of order, and it may have been replaced once."""
    steps = rows.time.groupby(_names_filled_down(rows)).diff().dropna()
    mostly_one_way = max((steps >= 0).mean(), (steps <= 0).mean()) >= _MOSTLY
    return bool(steps.any() and (_is_called_a_meter(draft) or mostly_one_way))


def _is_called_a_meter(draft: Draft) -> bool:
    return any(word in _names.key(draft.headers["time"]) for word in ("meter", "counter"))


def _may_name_parts(draft: Draft) -> bool:
    """Whether the names may be those of one machine's parts, and not of machines."""
    said = set(_names.words(draft.headers.get("unit", "")))
    return bool(said) and (bool(said & set(listed(PART_WORDS))) or _is_called_a_meter(draft))


def _names_filled_down(rows: pd.DataFrame) -> pd.Series:
    return rows.unit.mask(rows.unit == "").ffill().fillna("")


def records_of(table: Table, draft: Draft) -> pd.DataFrame:
    """The rows in hours, or in their `life_unit` if that is no time, each with the `kind`."""
    kind = draft.options.own.get("kind") or ""
    if kind not in ("", "lifetimes", "cumulative"):
        raise InputError(f"kind must be lifetimes, cumulative or empty, not {kind!r}.")
    rows = _in_one_unit(table.rows.rename(columns={"kind": "kind (yours)"}), draft)
    if "failures" in draft.headers:
        return _as_totals(rows, draft, kind).assign(kind="totals")
    nothing = (rows["count"] == 0) & ~rows.event.isin(MARKS)
    draft.account.drop(rows.index[nothing], "with a count of 0")
    rows = rows[~nothing].drop(columns="failures")
    if rows.empty:
        raise InputError(f"{table.name}: every count is 0. Check the count column.")
    kind = "lifetimes" if "removed" in draft.account.used else kind or _kind(rows, draft)
    rows = _as_lifetimes(rows, draft) if kind == "lifetimes" else _as_histories(rows, draft)
    draft.report()
    return rows.assign(kind=kind)


def _in_one_unit(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    header = draft.headers["time"]
    by_date = "removed" in draft.account.used and header != draft.headers["removed"]
    in_header = unit_in(header)
    unit = in_header if by_date else draft.options.time_unit or in_header
    if not unit:
        choices = [Choice(f"In {each}", {"time_unit": each}) for each in ("hours", "days", "miles", "cycles")]
        raise draft.unsettled(f"the header {header!r} names no unit that we know. Set time_unit.", *choices)
    note = f"Lives were read as {unit}"
    if in_header not in ("", unit):
        note += f", though the header says {in_header}"
    entry_unit = unit_in(draft.headers.get("entry", ""))
    if entry_unit in ("", in_header):
        entry_unit = unit
    elif {unit, entry_unit} & set(NOT_TIME):
        raise InputError(
            f"{draft.account.file}: lives are in {unit}, and entries in {entry_unit}. Use one unit."
        )
    else:
        note += f", and entries as {entry_unit}"
    if unit == "years" and rows.time.between(1900, 2200).all():
        raise InputError(
            f"{draft.account.file}: {header!r} holds calendar years. Give the running time or age."
        )
    draft.note(f"{note}.")
    rows = rows.fillna({"count": 1, "entry": 0})
    if not by_date:
        lives = "removed" if "removed" in draft.account.used else "time"
        rows = rows.assign(
            time=rows.time * factor_of(draft, lives), entry=rows.entry * factor_of(draft, "entry")
        )
    if unit in ("days", "weeks", "months", "years") and not by_date:
        draft.warn(f"{unit} count as running all the time. With idle time, the rate while running is higher.")
    if unit not in NOT_TIME:
        rows = rows.assign(
            time=rows.time * _names.hours_in(unit), entry=rows.entry * _names.hours_in(entry_unit)
        )
        unit = "calendar hours" if by_date else "hours"
    draft.refuse("time", rows.time < rows.entry, "is less than the entry. Give the age since new")
    draft.report()
    return rows.assign(life_unit=unit)


def _ask_if_a_meter(draft: Draft, *choices: Choice) -> None:
    draft.ask(_meter_question(draft), *choices)


def _meter_question(draft: Draft) -> str:
    return f"is {draft.headers['time']!r} a meter that runs on from row to row, or each row's own?"


def _kind(rows: pd.DataFrame, draft: Draft) -> str:
    events = set(rows.event)
    repeats = ((rows.unit != "") & rows.unit.duplicated()).any()
    in_order = only_rise(rows.time, rows.unit)
    if events & {"repair", "start", "end"}:
        if not in_order:
            _ask_if_a_meter(draft, _METER, _LIVES)
        return "cumulative"
    is_called_a_life = any(word in _names.key(draft.headers["time"]) for word in ("tofailure", "between"))
    if events == {""} and not is_called_a_life:
        meter = _METER if in_order else replace(_METER, label="A meter, with the rows out of order")
        raise draft.unsettled(f"{_meter_question(draft)} Set kind.", _LIVES, meter)
    is_last = rows.time == rows.time.groupby(rows.unit).transform("max")
    running = rows.event == "running"
    ends_last = (rows["count"] == 1).all() and is_last[running].all() and rows.unit[running].is_unique
    could_be_histories = repeats and (ends_last or not running.any()) and not is_called_a_life
    if could_be_histories and in_order and ends_last:
        _ask_if_a_meter(draft, _METER, _LIVES)
        return "cumulative"
    is_dated = any(_matching.mostly(list(cells[:50]), _dates.is_moment) for cells in draft.free().values())
    all_in_order = only_rise(rows.time, pd.Series("", rows.index)) and rows.time.nunique() > 2
    is_one_machine = (rows.unit == "").all() and all_in_order and (ends_last or is_dated)
    if all_in_order and not repeats and not is_called_a_life and _may_name_parts(draft):
        shared = draft.choice("One machine's meter", unused=draft.headers["unit"], kind="cumulative")
        _ask_if_a_meter(draft, _LIVES, shared)
    names = _names_filled_down(rows)
    may_repeat = ((names != "") & names.duplicated()).any()
    if is_one_machine or could_be_histories or (may_repeat and _may_be_a_meter(rows, draft)):
        _ask_if_a_meter(draft, _LIVES, _METER)
    return "lifetimes"


def _as_lifetimes(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    if (marks := rows.event.isin(MARKS)).any():
        draft.refuse(
            "event", marks, "belongs to a machine's history, not to a lifetime. Write failed or running"
        )
    draft.note("The records were read as separate lifetimes.")
    if "between" in _names.key(draft.headers["time"]):
        draft.warn(
            "times between failures count as separate lives, so a trend from one to the next goes unseen. "
            "To test for one, give the meter's reading at each failure."
        )
    if rows.entry.any():
        draft.note("Each life counts from its entry, in the rate and in the Weibull fit.")
    if (rows.event == "").all():
        draft.warn(
            "no column says which machines failed, so every row was taken for a failure. "
            "Any that are still running belong in the file too, marked as running."
        )
    return rows


def _as_histories(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Each row is a reading of a repaired machine's meter."""
    rows = _all_named(rows, draft)
    draft.note("The records were read as the meters of repaired machines.")
    rows = _watched(rows, draft)
    on_the_way = (rows.event == "running") & (rows.time < rows.time.groupby(rows.unit).transform("max"))
    draft.account.drop(rows.index[on_the_way], "with a reading that is neither a failure nor the last")
    return rows[~on_the_way]


def _all_named(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Once the user has said that the times are a meter's, an empty name is the one above it."""
    if "unit" not in draft.cells:
        return rows
    names = _names_filled_down(rows) if draft.options.own.get("kind") else rows.unit
    if len(filled := rows.index[names != rows.unit]):
        draft.warn(f"an empty name was taken for the one above it ({rows_named(filled)}).")
    unnamed = (names == "") & (names != "").any()
    draft.refuse("unit", unnamed, "is empty, though other rows name a machine. Fill it in")
    draft.report()
    return rows.assign(unit=names)


def _watched(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Watching begins at 0, or with each machine's first record, whose own failures then do not count."""
    by_unit = rows.time.groupby(rows.unit)
    has_start = ((rows.event == "start") | (rows.entry > 0)).groupby(rows.unit).transform("any")
    first = rows.time[rows.index.isin(by_unit.idxmin()) & ~has_start]
    answer = draft.options.own.get("watched_from")
    if answer == "first_record":
        draft.note("Each machine counts from its first record, which is then no failure.")
        start = rows.unit.map(first.set_axis(rows.unit[first.index])).fillna(rows.entry)
        is_first = rows.index.isin(first.index)
        if "failures" in rows:
            return rows.assign(entry=start, failures=rows.failures.mask(is_first, 0))
        return rows.assign(event=rows.event.mask(is_first, "start"))
    gaps = ((by_unit.transform("max") - by_unit.transform("min")) / (by_unit.transform("size") - 1))[
        first.index
    ]
    if not answer and len(late := first[(first > _LATE * gaps) & (gaps > 0)]):
        draft.ask(
            f"the records begin at {draft.cells.time[late.index[0]]}. Do they hold every failure since new?",
            Choice("Since new", {"watched_from": "new"}),
            Choice("Only since the first record", {"watched_from": "first_record"}),
        )
    return rows


def _as_totals(rows: pd.DataFrame, draft: Draft, kind: str) -> pd.DataFrame:
    """Each row is a running time with its number of failures, whose own times are unknown."""
    title = draft.headers["failures"]
    if "event" in draft.headers:
        raise draft.unsettled(
            f"{title!r} and {draft.headers['event']!r} both say what failed. Which counts?",
            draft.choice(f"{title!r}, within each row's time", unused=draft.headers["event"]),
            draft.choice(f"{title!r}, at each row's time", {"count": title}),
            draft.choice(f"Only {draft.headers['event']!r}", unused=title),
        )
    draft.refuse("failures", rows.failures.isna(), "has no value. Write 0 for none")
    draft.report()
    _ask_of_sums(rows, draft)
    if (rows["count"] > 1).any() and not draft.is_named("count"):
        draft.ask(
            f"is {draft.headers['time']!r} each unit's, or that of all in {draft.headers['count']!r}?",
            draft.choice("Each unit's", {"count": draft.headers["count"]}),
            draft.choice("All together", unused=draft.headers["count"]),
        )
    if kind != "cumulative":
        if not kind and _may_be_a_meter(rows, draft):
            _ask_if_a_meter(draft, _LIVES, _METER)
        draft.note("Each row was read as a running time with the number of failures within it.")
        return rows
    rows = _watched(_failures_since_the_last(_all_named(rows, draft), draft), draft)
    before = rows.time.sort_values(kind="stable").groupby(rows.unit).shift()
    return rows.assign(entry=before.fillna(rows.entry))


def _ask_of_sums(rows: pd.DataFrame, draft: Draft) -> None:
    """A row of totals may go by any name, but it adds up both the time and the failures of others."""
    if draft.options.own.get("failure_counts") == "each_row" or not (sums := _sums(rows)):
        return
    name = "unit" if (rows.unit[sums] != "").all() else "time"
    cells = ", ".join(map(text_of, draft.cells[name][sums]))
    rules = [draft.options.keep, f"{draft.headers[name]}: not {cells}"]
    draft.ask(
        f"the numbers in {rows_named(sums, 5)} are the sums of other rows. Are they totals?",
        Choice("Records of their own", {"failure_counts": "each_row"}),
        Choice("Totals", {"keep": "; ".join(filter(None, rules))}),
    )


def _sums(rows: pd.DataFrame) -> list[int]:
    """The rows that add up the group above them, and one that adds up all the rest."""
    found, group, size = [], np.zeros(2), 0
    numbers = rows[["time", "failures"]]
    for row, own in zip(rows.index, numbers.to_numpy(), strict=True):
        if size > 1 and own[1] == group[1] and math.isclose(own[0], group[0], rel_tol=1e-3):
            found.append(row)
            group, size = np.zeros(2), 0
        else:
            group, size = group + own, size + 1
    rest = numbers.drop(index=found)
    is_half = np.isclose(2 * rest, rest.sum(), rtol=1e-3).all(axis=1) & (len(rest) > 2)
    return found + list(rest.index[is_half])


def _failures_since_the_last(rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Beside a meter, the number of failures may run on from row to row too."""
    in_order = rows.sort_values(["time", "failures"], kind="stable")
    steps = in_order.failures.groupby(in_order.unit).diff()
    answer = draft.options.own.get("failure_counts")
    if answer == "running_total":
        draft.note("Each row was read as a meter's reading, with all the failures up to it.")
        draft.refuse("failures", steps < 0, "is less than at the reading before, so it is no running total")
        draft.report()
        return rows.assign(failures=steps.fillna(rows.failures))
    draft.note("Each row was read as a meter's reading, with the failures since the reading before.")
    if not answer and not (steps < 0).any() and (rows.failures != 1).any():
        draft.ask(
            f"{draft.headers['failures']!r} never falls. Does it run on from row to row too?",
            Choice("Each row's own failures", {"failure_counts": "each_row"}),
            Choice("All failures so far", {"failure_counts": "running_total"}),
        )
    return rows
