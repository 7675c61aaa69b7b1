"""What the rows of a file of failure records mean: their unit of time, and their kind."""

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, rows_named, some
from navrisk.readers import _names
from navrisk.readers.columns import Table

ENDS = ["end", "running"]


def records_of(table: Table, kind: str, time_unit: str) -> pd.DataFrame:
    """The rows in hours, each with the `kind`. How they were read goes into the table's account."""
    if kind not in ("", "lifetimes", "cumulative"):
        raise InputError(f"kind must be lifetimes, cumulative or empty, not {kind!r}.")
    rows = _in_hours(table, time_unit).rename(columns={"kind": "kind (yours)"})
    if "failures" in table.headers:
        _read_as_totals(table, rows, kind)
        return rows.assign(kind="totals")
    nothing = (rows["count"] == 0) & ~rows.event.isin(["start", "end"])
    table.account.drop(rows.index[nothing], "with a count of 0")
    rows = rows[~nothing].drop(columns="failures")
    if rows.empty:
        raise InputError(f"{table.name}: every count is 0. Check the count column.")
    if not kind:
        kind, doubts = _kind(table.name, rows)
        table.warnings.extend(doubts)
    if kind == "lifetimes":
        _read_as_lifetimes(table, rows)
    else:
        _read_as_histories(table, rows)
    return rows.assign(kind=kind)


def _read_as_histories(table: Table, rows: pd.DataFrame) -> None:
    if len(unnamed := rows.index[(rows.unit == "") & (rows.unit != "").any()]):
        raise InputError(
            f"{table.name}, {rows_named(unnamed)}, column {table.headers['unit']}: "
            "is empty, though other rows name a machine. Fill it in."
        )
    alike = rows["count"].where(rows.event.isin(ENDS), 1).clip(lower=1)
    machines = counted(int(alike.groupby(rows.unit).max().sum()), "repaired machine")
    table.account.notes.append(f"The records were read as the running totals of {machines}.")


def _read_as_totals(table: Table, rows: pd.DataFrame, kind: str) -> None:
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


def _read_as_lifetimes(table: Table, rows: pd.DataFrame) -> None:
    if len(marks := rows.index[rows.event.isin(["start", "end"])]):
        raise InputError(
            f"{table.name}, {rows_named(marks)}, column event: lifetimes have no start or end. "
            "Write failed or running, or set kind to cumulative."
        )
    table.account.notes.append("The records were read as separate lifetimes.")
    if rows.entry.any():
        table.account.notes.append("Running time counts from each entry, in the rate and in the Weibull fit.")
    if (rows.event == "").all():
        table.warnings.append(
            "No column says which machines failed, so every row was taken for a failure. "
            "Any that are still running belong in the file too, marked as running."
        )
