"""The figures and doubts that an outage log's verdicts and answer rest on."""

from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import counted
from navrisk.models import outages
from navrisk.studies.analyse_outages._periods import Window, as_arrays, flag, is_lost, is_used

_MOST_LOST = 0.1  # the share of records that may be left out before `met` is withheld
_YEAR_H = 8760


def reasons_to_distrust(records: pd.DataFrame, periods: pd.DataFrame, window: Window) -> list[str]:
    """Why the log may hide down time, so that no requirement can be called met."""
    origin = records.reindex(columns=["read_from", "unsure", "empty_rows_in_file"])
    reasons = [reason for reason in origin.unsure.dropna().unique() if reason]
    touches = (records.end.fillna(window.last) >= window.first) & (records.start <= window.last)
    empty_rows = origin.drop_duplicates(["read_from", "empty_rows_in_file"]).empty_rows_in_file.sum()
    used, lost = int(is_used(records).sum()), int((touches & is_lost(records)).sum() + empty_rows)
    if lost > _MOST_LOST * (lost + used):
        reasons.append(f"{lost:,} of the {counted(lost + used, 'record')} in the window were left out")
    if records.start.count() and not touches.any():
        reasons.append(
            f"no record lies in the window: the log runs from {records.start.min():%Y-%m-%d} to "
            f"{records.start.max():%Y-%m-%d}. Check the window, and date_order"
        )
    if flag(records, "start_is_a_date").any() and periods.start.count() < used:
        reasons.append("the starts have no time of day, so outages on one day may be wrongly merged")
    return reasons


def as_one_service(periods: pd.DataFrame, window: Window, task_min: float) -> pd.Series:
    """The measures of a service that is down whenever any of the `units` is."""
    each, names = as_arrays(periods, window)
    any_unit = outages.merge(np.zeros_like(each.unit), each.start, each.end, 1)
    return outages.measure(any_unit, 0, window.hours, task_min / 60, 0.5).assign(units=len(names)).iloc[0]


def results_of(
    records: pd.DataFrame, window: Window, verdicts: pd.DataFrame, pooled: pd.Series, as_one: pd.Series
) -> dict[str, Any]:
    results = dict(pooled) | {name: int(pooled[name]) for name in ("outages", "failures", "repairs")}
    results["units"] = int(as_one.units)
    results["all_units_up_share"] = as_one.availability
    results["window_hours"] = window.hours
    results["implausible_records"] = int(flag(records, "implausible").sum())
    results |= dict.fromkeys(["availability_verdict", "continuity_verdict"])
    return results | {f"{row.quantity}_verdict": row.verdict for row in verdicts.itertuples()}


def with_budgets(verdicts: pd.DataFrame, mean_uptime_h: float) -> pd.DataFrame:
    """What a unit has `per_year`, and is `allowed`: hours down for availability, outages for continuity."""
    rows = []
    for row in verdicts.itertuples():
        if row.measure == "availability":
            rows.append(("availability", _YEAR_H * (1 - row.estimate), _YEAR_H * (1 - row.required)))
        elif 0 < row.estimate < 1:  # the logarithm of continuity is in proportion to the rate of outages
            per_year = _YEAR_H / mean_uptime_h
            rows.append(("continuity", per_year, per_year * np.log(row.required) / np.log(row.estimate)))
        else:
            rows.append(("continuity", np.nan, np.nan))
    budgets = pd.DataFrame(rows, columns=["quantity", "per_year", "allowed"])
    return verdicts[["measure", "required", "estimate", "low", "high", "verdict"]].reset_index().join(budgets)


def units_alone(by_unit: pd.DataFrame) -> pd.DataFrame:
    """The units, most down time first, and whether each `fails` or `passes`. A sole unit is left out."""
    own = by_unit.filter(["availability_verdict", "continuity_verdict"])
    units = by_unit.assign(fails=(own == "not met").any(axis=1), passes=(own == "met").all(axis=1))
    units = units.sort_values("downtime_h", ascending=False, kind="stable")
    return units if len(units) > 1 else units.head(0)


def change_of(before_after: pd.DataFrame | None) -> pd.Series | None:
    """Availability on each side of the split date, and whether the two intervals lie `apart`."""
    if before_after is None or before_after.empty:
        return None
    row = before_after.iloc[0].copy()
    row["apart"] = row["before, high"] < row["after, low"] or row["after, high"] < row["before, low"]
    return row


def is_half_empty(records: pd.DataFrame, window: Window) -> bool:
    """Whether one gap between records takes over half of a window that was taken from them."""
    starts = np.sort(window.hours_at(records.start.dropna()))
    return window.guessed and len(starts) >= 10 and bool(np.diff(starts).max() > window.hours / 2)


def bunched_units(periods: pd.DataFrame, window: Window) -> list[str]:
    """With a steady rate, n outages fall within a share s of the window with chance about n s^(n-1)."""
    down = periods.dropna(subset="start")
    spans = pd.Series(window.hours_at(down.start), down.unit).groupby(level=0).agg(["min", "max", "size"])
    share = ((spans["max"] - spans["min"]) / window.hours).clip(upper=1)
    return list(spans.index[spans["size"] * share ** (spans["size"] - 1) < 0.001])
