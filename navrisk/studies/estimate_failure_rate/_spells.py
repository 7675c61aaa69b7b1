"""Failure records of any kind as spells of running time, and those as the models take them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.models import lifetimes
from navrisk.models.trend import Watched
from navrisk.studies import _reading
from navrisk.studies.estimate_failure_rate._kinds import ENDS

_MOST_FAILURES = 5_000_000
_MOST_ALIKE = 100_000
_FEWEST_ACROSS_AGES = 10
_COLUMNS = ["unit", "from_h", "to_h", "failed", "count"]


@dataclass(frozen=True)
class Weibull:
    """A `sample` in hours, and its `fit` with the interval of the shape, or else the `obstacle` to one."""

    sample: lifetimes.Sample
    fit: lifetimes.Fitted | None = None
    shape_low: float = np.nan
    shape_high: float = np.nan
    obstacle: str = ""


@dataclass
class Doubts:
    """What makes the rate, or the fit, less sure."""

    tied: int = 0  # failures with no running time before them
    unended: int = 0  # machines whose record stops at a failure


def spells_of(records: pd.DataFrame) -> pd.DataFrame:
    """One row for each stretch that a `unit` ran, `from_h` one age `to_h` another, and whether it then
    `failed`.

    `count` is how many alike spells a row stands for. A failure whose time is unknown is a spell of no
    length.
    """
    kind, records = kind_of(records), _complete(records)
    if kind == "cumulative":
        file = _reading.file_of(records)
        histories = [spell for unit, rows in records.groupby("unit") for spell in _history(file, unit, rows)]
        return pd.DataFrame(histories, columns=_COLUMNS).assign(kind=kind, life_unit=unit_of(records))
    spells = records.assign(from_h=records.entry, to_h=records.time, failed=records.event != "running")
    if kind == "totals":
        failures = spells.assign(from_h=spells.to_h, failed=True, count=spells.failures)
        spells = pd.concat([spells.assign(failed=False), failures[failures["count"] > 0]])
    return spells[[*_COLUMNS, "kind"]].reset_index(drop=True).assign(life_unit=unit_of(records))


def kind_of(table: pd.DataFrame) -> str:
    if table.empty:
        raise InputError("No record is left. Check any cell that filters them.")
    if "kind" not in table or table.kind.nunique() != 1:
        raise InputError("The records need the column kind that read_records gives, the same in every row.")
    return table.kind.dropna().iloc[0]


def unit_of(table: pd.DataFrame) -> str:
    """What lives are measured in: hours, calendar hours, miles, kilometres or cycles."""
    units = table.get("life_unit", pd.Series()).dropna().unique()
    if len(units) > 1:
        raise InputError(f"The records mix lives in {' and '.join(units)}. Use one unit.")
    return units[0] if len(units) else "hours"


def _complete(records: pd.DataFrame) -> pd.DataFrame:
    """The records by their row in the file. Rows that the user added get what an empty cell would."""
    kind = kind_of(records)
    needed = ["time", "failures" if kind == "totals" else "event"]
    if kind == "cumulative" and (records.unit.fillna("") != "").any():
        needed.append("unit")
    _require(records, needed)
    if "file_row" in records:
        records = records.set_axis(["added" if pd.isna(row) else int(row) for row in records.file_row])
    return records.fillna({"unit": "", "entry": 0, "count": 1}).assign(kind=kind)


def _complete_spells(spells: pd.DataFrame) -> pd.DataFrame:
    _require(spells, ["from_h", "to_h", "failed"])
    return spells.fillna({"unit": "", "count": 1}).astype({"failed": bool})


def _require(table: pd.DataFrame, columns: list[str]) -> None:
    for name in columns:
        if table[name].isna().any():
            raise InputError(
                f"{_reading.file_of(table)}, column {name}: an added row has no value. Give one."
            )


def _history(file: str, unit: str, rows: pd.DataFrame) -> list[tuple]:
    """The spells of one machine, or of several alike machines that never failed."""
    starts, ends = rows[rows.event == "start"], rows[rows.event.isin(ENDS)]
    failures = rows[~rows.event.isin(["start", *ENDS])]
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
    ages = [start, *times]
    spells = [(unit, since, until, True, 1) for since, until in pairwise(ages)]
    if end is not None or not spells:
        spells.append((unit, ages[-1], start if end is None else end, False, alike))
    return spells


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


def machines_of(spells: pd.DataFrame) -> list[Watched]:
    """Each unbroken run of one repaired machine's spells. Empty for other kinds of records."""
    if kind_of(spells) != "cumulative":
        return []
    spells = _complete_spells(spells).sort_values(["unit", "from_h", "to_h"], kind="stable")
    follows = (spells.unit == spells.unit.shift()) & (spells.from_h == spells.to_h.shift())
    since, until, failed, counts = spells[_COLUMNS[1:]].to_numpy(float).T
    machines = []
    for run in np.split(np.arange(len(spells)), np.flatnonzero(~follows)[1:]):
        end = None if failed[run[-1]] else until[run[-1]]
        machines += [Watched(until[run][failed[run] > 0], since[run[0]], end)] * int(counts[run[-1]])
    return machines


def sample_of(spells: pd.DataFrame) -> lifetimes.Sample:
    """The lifetimes, or else the times between failures and from the last failure to the end of a record."""
    machines, spells = machines_of(spells), _complete_spells(spells)
    if not machines:
        return lifetimes.Sample.of(spells.to_h, spells.failed, spells["count"], spells.from_h)
    gaps = [np.diff([machine.start, *machine.failures, machine.last]) for machine in machines]
    failed = [np.arange(len(each)) < len(each) - 1 for each in gaps]
    return lifetimes.Sample.of(np.concatenate(gaps), np.concatenate(failed))


def totals_by_unit(spells: pd.DataFrame) -> pd.DataFrame:
    spells = _complete_spells(spells)
    each = {
        "failures": spells["count"] * spells.failed,
        "running_h": spells["count"] * (spells.to_h - spells.from_h),
    }
    return spells.assign(**each).groupby("unit")[list(each)].sum()


def trend_across_ages(spells: pd.DataFrame) -> float:
    """Laplace's statistic over all machines at once: the failures' ages against those of the running time.

    NaN for a few failures, or where their times are unknown.
    """
    kind, spells = kind_of(spells), _complete_spells(spells)
    failures = spells["count"] * spells.failed
    if kind == "totals" or failures.sum() < _FEWEST_ACROSS_AGES:
        return np.nan
    time, first, second = (
        (spells["count"] * (spells.to_h**power - spells.from_h**power)).sum() / power for power in (1, 2, 3)
    )
    mean = first / time
    variance = failures.sum() * (second / time - mean**2)
    return float((failures * (spells.to_h - mean)).sum() / np.sqrt(variance))


def doubts_of(spells: pd.DataFrame) -> Doubts:
    doubts, kind, spells = Doubts(), kind_of(spells), _complete_spells(spells)
    if kind != "totals":
        doubts.tied = int(spells["count"][spells.failed & (spells.from_h == spells.to_h)].sum())
    doubts.unended = sum(machine.end is None for machine in machines_of(spells))
    return doubts
