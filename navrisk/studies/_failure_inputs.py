"""From a table of failure records to spells of running time, as lifetimes or as machines' histories."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, rows_named, some
from navrisk.models.trend import Watched
from navrisk.readers import _names
from navrisk.readers.columns import Table

_MOST_FAILURES = 5_000_000
_MOST_ALIKE = 100_000
_ENDS = ["end", "running"]


@dataclass(frozen=True)
class Records:
    """`spells` has time, failed, count and entry, in hours. `machines` is empty for lifetimes."""

    kind: str
    spells: pd.DataFrame
    machines: list[Watched]
    warnings: list[str]


def records_of(table: Table, kind: str, time_unit: str) -> Records:
    """What the rows mean. An empty `kind` or `time_unit` is told from the file."""
    rows = _in_hours(table, time_unit)
    if "failures" in table.headers:
        return _totals(table, rows, kind)
    nothing = (rows["count"] == 0) & ~rows.event.isin(["start", "end"])
    table.account.drop(rows.index[nothing], "with a count of 0")
    rows = rows[~nothing]
    warnings: list[str] = []
    if not kind:
        kind, warnings = _kind(table.name, rows)
    if kind == "lifetimes":
        table.account.notes.append("The records were read as separate lifetimes.")
        return Records(kind, _lifetimes(table, rows), [], warnings + _doubts_of_lifetimes(rows))
    if len(unnamed := rows.index[(rows.unit == "") & (rows.unit != "").any()]):
        raise InputError(
            f"{table.name}, {rows_named(unnamed)}, column {table.headers['unit']}: "
            "is empty, though other rows name a machine. Fill it in."
        )
    machines = [machine for _, part in rows.groupby("unit") for machine in _watched(table.name, part)]
    if not machines:
        raise InputError(f"{table.name}: every count is 0. Check the count column.")
    table.account.notes.append(
        f"The records were read as the running totals of {counted(len(machines), 'repaired machine')}."
    )
    return Records(kind, _gaps(machines), machines, warnings + _doubts_of_histories(rows, machines))


def _totals(table: Table, rows: pd.DataFrame, kind: str) -> Records:
    """Each row is a machine's running time with its number of failures, whose own times are unknown."""
    header = table.headers["failures"]
    if "event" in table.headers or kind == "cumulative":
        raise InputError(
            f"{table.name}: {header!r} could count the failures within each row's time, or those at its end. "
            f'For the second, add "count={header}" to columns; to leave it out, "unused={header}".'
        )
    if len(empty := rows.index[rows.failures.isna()]):
        raise InputError(
            f"{table.name}, {rows_named(empty)}, column {header}: has no value. Write 0 for none."
        )
    table.account.notes.append("Each row was read as a running time with the number of failures within it.")
    failures = pd.DataFrame({"time": [0.0], "failed": True, "count": rows.failures.sum(), "entry": 0.0})
    running = rows.assign(failed=False)[failures.columns]
    return Records("totals", pd.concat([running, failures]), [], [])


def _in_hours(table: Table, stated: str) -> pd.DataFrame:
    header = table.headers["time"]
    in_header = _names.time_unit(header)
    unit = stated or in_header
    if not unit:
        raise InputError(
            f"{table.name}: the header {header!r} names no unit of time that we know. "
            "Set time_unit to minutes, hours, kilohours, days or years."
        )
    note = f"Times were read as {unit}"
    if in_header not in ("", unit):
        note += f", though the header says {in_header}"
    entry_unit = _names.time_unit(table.headers.get("entry", ""))
    if entry_unit in ("", in_header):
        entry_unit = unit
    else:
        note += f", and entries as {entry_unit}"
    table.account.notes.append(f"{note}.")
    rows = table.rows.fillna({"count": 1, "entry": 0})
    rows = rows.assign(time=rows.time * _names.hours_in(unit), entry=rows.entry * _names.hours_in(entry_unit))
    if len(early := rows.index[rows.time < rows.entry]):
        raise InputError(
            f"{table.name}, {rows_named(early)}, column {header}: is less than the entry. "
            "Give the age since new, not the time since entry."
        )
    return rows


def _kind(file: str, rows: pd.DataFrame) -> tuple[str, list[str]]:
    events = set(rows.event)
    if events & {"repair", "start", "end"}:
        return "cumulative", []
    repeated = rows[(rows.unit != "") & rows.unit.duplicated(keep=False)]
    if events == {""} or (len(repeated) and "running" not in events):
        raise InputError(
            f"{file} could hold separate lifetimes or one machine's cumulative times. "
            "Set kind to lifetimes or cumulative."
        )
    if len(repeated):
        several = f"Some machines have several rows ({some(repeated.unit.unique(), 3)})"
        if (rows["count"] == 1).all() and all(_is_history(part) for _, part in repeated.groupby("unit")):
            return "cumulative", [
                f"{several} with rising times, which were read as running totals. "
                "If each row is a lifetime of its own, set kind to lifetimes; to confirm it, to cumulative."
            ]
        return "lifetimes", [
            f"{several}, but each row was read as a lifetime of its own. "
            "If the times are running totals, set kind to cumulative; to confirm it, to lifetimes."
        ]
    if events == {"failed"} and rows.time.nunique() > 2 and rows.time.is_monotonic_increasing:
        return "lifetimes", [
            "The times rise and none is a survivor. If they are one machine's running total, "
            "set kind to cumulative."
        ]
    return "lifetimes", []


def _is_history(rows: pd.DataFrame) -> bool:
    """Whether one machine's rows are in order of time, either way, and only the latest may be `running`."""
    in_order = rows.time.is_monotonic_increasing or rows.time.is_monotonic_decreasing
    running = rows.time[rows.event == "running"]
    return in_order and len(running) <= 1 and bool((running == rows.time.max()).all())


def _lifetimes(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    if len(marks := rows.index[rows.event.isin(["start", "end"])]):
        raise InputError(
            f"{table.name}, {rows_named(marks)}, column event: lifetimes have no start or end. "
            "Write failed or running, or set kind to cumulative."
        )
    if rows.entry.any():
        table.account.notes.append("Running time counts from each entry, in the rate and in the Weibull fit.")
    return rows.assign(failed=rows.event != "running")[["time", "failed", "count", "entry"]]


def _doubts_of_lifetimes(rows: pd.DataFrame) -> list[str]:
    if (rows.event != "").any():
        return []
    return [
        "No column says which machines failed, so every row was taken for a failure. "
        "Any that are still running belong in the file too, marked as running."
    ]


def _watched(file: str, rows: pd.DataFrame) -> list[Watched]:
    """One machine's history, or several alike machines that never failed."""
    starts, ends = rows[rows.event == "start"], rows[rows.event.isin(_ENDS)]
    failures = rows.drop(index=[*starts.index, *ends.index])
    for marks in (starts, ends):
        if len(marks) > 1:
            raise InputError(
                f"{file}, {rows_named(marks.index)}, column event: one machine has several starts or ends. "
                "Keep one, or name each machine in a unit column."
            )
    start = max(starts.time.sum(), _entry(file, rows))
    end = ends.time.iloc[0] if len(ends) else None
    if len(outside := rows.index[~rows.time.between(start, np.inf if end is None else end)]):
        raise InputError(
            f"{file}, {rows_named(outside)}, column time: lies outside the machine's start and end. "
            "Correct it."
        )
    if failures["count"].sum() > _MOST_FAILURES:
        raise InputError(
            f"{file}, column count: one machine has over {_MOST_FAILURES:,} failures. Check the counts."
        )
    alike = max(int(ends["count"].sum()), 1)
    if alike > _MOST_ALIKE or (alike > 1 and len(failures)):
        raise InputError(
            f"{file}, row {ends.index[0]}, column count: one machine's record cannot end {alike:,} times. "
            "Write 1, or give each machine its own name."
        )
    times = np.sort(np.repeat(failures.time.to_numpy(), failures["count"].astype(int)))
    if end is None and not len(times):
        end = start
    return [Watched(times, start, end)] * alike


def _entry(file: str, rows: pd.DataFrame) -> float:
    """When watching began. Later rows may repeat that, omit it, or enter where an earlier one ended."""
    entered = rows[rows.entry > 0]
    later = entered.entry.isin(rows.time[rows.event != "start"]) & (entered.time > entered.entry)
    firsts = entered.entry[~later]
    if firsts.nunique() > 1:
        raise InputError(
            f"{file}, {rows_named(firsts.index)}, column entry: one machine has several entries. Keep one."
        )
    return firsts.min() if len(firsts) else 0.0


def _gaps(machines: list[Watched]) -> pd.DataFrame:
    """Times between failures, and from each machine's last failure to the end of its record."""
    gaps = [np.diff([machine.start, *machine.failures, machine.last]) for machine in machines]
    failed = [np.arange(len(each)) < len(each) - 1 for each in gaps]
    return pd.DataFrame(
        {"time": np.concatenate(gaps), "failed": np.concatenate(failed), "count": 1, "entry": 0}
    )


def _doubts_of_histories(rows: pd.DataFrame, machines: list[Watched]) -> list[str]:
    doubts = []
    if unended := sum(machine.end is None for machine in machines):
        doubts.append(
            f"{counted(unended, 'record')} with no end row had to stop at the last failure. Running time "
            "after it would lower the rate: add a row with each machine's hours today and the event end."
        )
    late = [m for m in machines if not m.start and len(m.failures) > 1 and _begins_late(m)]
    if late and "start" not in set(rows.event):
        doubts.append(
            f"Running time was counted from 0, but the first failure is at {late[0].failures[0]:,.0f} h. "
            "If the log began later, give that age in a column entry, or in a row with the event start."
        )
    failures = rows[~rows.event.isin(["start", *_ENDS])]
    steps = failures.groupby("unit").time.diff()
    rises, falls = (steps > 0).groupby(failures.unit).any(), (steps < 0).groupby(failures.unit).any()
    if (rises & falls).any():
        first = failures.index[(steps < 0) & failures.unit.map(rises)][0]
        doubts.append(
            f"One machine's running total goes up and down, first at row {first}. If the rows are of several "
            "machines, name the unit in columns. If they are times between failures, set kind to lifetimes."
        )
    return doubts


def _begins_late(machine: Watched) -> bool:
    """Whether the wait for the first failure is far longer than those after it."""
    later_gap = (machine.last - machine.failures[0]) / (len(machine.failures) - 1)
    return bool(machine.failures[0] > 5 * later_gap > 0)
