"""Failure records to a rate, and a test of whether one rate can describe them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.models import lifetimes, trend
from navrisk.papers import inputs
from navrisk.readers.columns import Options, Table
from navrisk.studies import Findings, _reading
from navrisk.studies.estimate_failure_rate import _findings
from navrisk.studies.estimate_failure_rate._inputs import FAILURE_RECORDS, FORMATS
from navrisk.studies.estimate_failure_rate._kinds import NOT_TIME, records_of
from navrisk.studies.estimate_failure_rate._spells import (
    Weibull,
    doubts_of,
    kind_of,
    machines_of,
    sample_of,
    spells_of,
    totals_by_unit,
    trend_across_ages,
    unit_of,
)

__all__ = [
    "FORMATS", "Weibull", "beside_paper", "compare_machines", "estimates", "failure_rate", "findings",
    "fit_weibull", "judge_constancy", "machines_of", "read_records", "spells_of",
]  # fmt: skip
__getattr__ = old_names(__name__)

_FEWEST_FOR_TREND = 4
_STRICTER = 5  # a second test must add few false alarms to the first
_NO_HOURS = {"running_h": "running", "rate_per_h": "rate", "rate_at_end_per_h": "rate_at_end"}


def read_records(
    source: _reading.Source = "", options: Options | None = None, *, kind: str = "", **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `time` and `entry` (in the `life_unit`), `event`, `count`, `unit` and `kind`.

    Any unit of time becomes hours. The file's other columns come along. Empty takes the example. `settings`
    are the notebook's parameters for reading, such as `time_unit` or `failed`.
    """
    settings |= {"kind": kind} if kind else {}
    records = _reading.read(
        "records",
        source,
        FAILURE_RECORDS,
        "failures",
        options,
        finish=records_of,
        figure=_main_figure,
        **settings,
    )
    return records.assign(file_row=records.index)


def _main_figure(table: Table, _options: Options) -> str:
    failures, running, rate = failure_rate(spells_of(table.rows)).iloc[0, :3]
    late_entry = (
        table.rows.time.max() if kind_of(table.rows) == "lifetimes" and table.rows.entry.any() else None
    )
    return _findings.main_figure(int(failures), running, rate, unit_of(table.rows), late_entry)


def failure_rate(spells: pd.DataFrame, confidence: float = 0.95) -> pd.DataFrame:
    """One row: `failures`, `running_h`, and `rate_per_h` with its exact interval from `low` to `high`.

    For lives that are no times, the second and third are `running` and `rate`, in the `life_unit`.
    """
    failures, hours = totals_by_unit(spells).sum()
    if hours <= 0:
        raise InputError("The records hold no running time: every time is 0. Check the time column.")
    low, high = map(float, lifetimes.rate_interval(failures, hours, confidence))
    row = {"failures": int(failures), "running_h": hours, "rate_per_h": failures / hours}
    table = pd.DataFrame(
        [row | {"low": low, "high": high, "confidence": confidence, "life_unit": unit_of(spells)}]
    )
    return table.rename(columns=_NO_HOURS if unit_of(spells) in NOT_TIME else {})


def fit_weibull(spells: pd.DataFrame, confidence: float = 0.95) -> Weibull:
    """A Weibull fit to the lifetimes, or to the times between a repaired machine's failures."""
    sample = sample_of(spells)
    if kind_of(spells) == "totals":
        return Weibull(sample, obstacle="the file says how many failures there were, but not when")
    if obstacle := sample.obstacle(fewest=3):
        return Weibull(sample, obstacle=obstacle)
    return Weibull(
        sample, lifetimes.fit_weibull(sample), *lifetimes.weibull_shape_interval(sample, confidence)
    )


def judge_constancy(spells: pd.DataFrame, weibull: Weibull, confidence: float = 0.95) -> pd.DataFrame:
    """One row: Laplace's test for repaired machines, or else whether the Weibull shape may be 1.

    If that finds nothing, several machines' failures are also compared across their ages.
    `constant_rate_tenable` is None where the records cannot tell.
    """
    machines = machines_of(spells)
    statistic = trend.laplace(machines)
    p_value = 2 * stats.norm.sf(abs(statistic))
    tenable, rising, latest = None, None, np.nan
    if np.isfinite(statistic) and spells.failed.sum() >= _FEWEST_FOR_TREND:
        tenable, rising = bool(p_value >= 1 - confidence), statistic > 0
        if not tenable:
            _, latest = trend.power_law(machines)
    elif weibull.fit and not machines:
        tenable, rising = bool(weibull.shape_low <= 1 <= weibull.shape_high), weibull.fit.shape > 1
    if tenable is None or (tenable and len(machines) > 1):
        across = trend_across_ages(spells)
        if (chance := 2 * stats.norm.sf(abs(across))) < (1 - confidence) / _STRICTER:
            statistic, p_value, tenable, rising = across, chance, False, across > 0
    row = {"trend_statistic": statistic, "trend_p_value": p_value, "rate_at_end_per_h": latest}
    return pd.DataFrame([row | {"constant_rate_tenable": tenable, "rising": rising}])


def compare_machines(spells: pd.DataFrame, confidence: float = 0.95) -> pd.DataFrame:
    """One row: the named machine whose share of the failures most exceeds its share of the running time.

    It `stands_out` if the `chance` of as many failures is under 1 - confidence. Empty unless it has two
    failures and an excess of 5 % of all.
    """
    units = totals_by_unit(spells)
    table = units.assign(
        rate_per_h=units.failures / units.running_h,
        share_of_failures=units.failures / units.failures.sum(),
        share_of_time=units.running_h / units.running_h.sum(),
    )
    # Any of the machines might have been the worst, so the chance is counted once for each.
    as_many = stats.binom.sf(units.failures - 1, int(units.failures.sum()), table.share_of_time)
    table["chance"] = np.minimum(len(units) * as_many, 1)
    table["stands_out"] = (table.chance < 1 - confidence) & (units.running_h > 0)
    excess = (table.share_of_failures - table.share_of_time).fillna(0)
    worst = (units.index == excess.idxmax()) & (excess >= 0.05) & (units.failures >= 2)
    return (
        table[worst & ("" not in units.index)]
        .reset_index()
        .rename(columns=_NO_HOURS if unit_of(spells) in NOT_TIME else {})
    )


def estimates(rate: pd.DataFrame, weibull: Weibull, constancy: pd.DataFrame) -> pd.DataFrame:
    """The rate, the fit and the trend statistic in one table."""
    unit, [found] = unit_of(rate), rate.rename(columns=_NO_HOURS).to_dict("records")
    rows = [(f"failure rate per {unit.removesuffix('s')}", found["rate"], found["low"], found["high"])]
    if weibull.fit:
        rows.append(("Weibull shape", weibull.fit.shape, weibull.shape_low, weibull.shape_high))
        rows.append(
            (f"Weibull scale ({unit if unit in NOT_TIME else 'h'})", weibull.fit.scale, np.nan, np.nan)
        )
    rows.append(("Laplace trend statistic", constancy.trend_statistic.item(), np.nan, np.nan))
    return pd.DataFrame(rows, columns=["quantity", "estimate", "low", "high"]).dropna(subset="estimate")


def beside_paper(rate: pd.DataFrame) -> pd.DataFrame:
    """The rates that the fairway paper assumes, and this one as a multiple of each. They are per running
    hour, so the table is empty for any other unit.
    """
    if unit_of(rate) != "hours":
        return pd.DataFrame()
    paper = inputs("fairway_risk", "table_1").rate_per_h
    table = pd.DataFrame({"rate per hour": paper, "yours over it": rate.rate_per_h.item() / paper})
    return table.rename_axis("machine in Table 1")


def findings(
    records: pd.DataFrame,
    spells: pd.DataFrame,
    rate: pd.DataFrame,
    weibull: Weibull,
    constancy: pd.DataFrame,
    *,
    machine: str = "engine",
) -> Findings:
    """The answer, warnings and results. `machine` names the published rate to compare with."""
    [found], [test] = (table.rename(columns=_NO_HOURS).to_dict("records") for table in (rate, constancy))
    unit = unit_of(records)
    confidence, rising = found["confidence"], test.pop("rising")
    results = {
        "kind": kind_of(spells),
        "failures": found["failures"],
        "life_unit": unit,
        "running": found["running"],
        "failure_rate": found["rate"],
        "failure_rate_low": found["low"],
        "failure_rate_high": found["high"],
        "weibull_scale": weibull.fit.scale if weibull.fit else np.nan,
        "weibull_shape": weibull.fit.shape if weibull.fit else np.nan,
        "weibull_shape_low": weibull.shape_low,
        "weibull_shape_high": weibull.shape_high,
    } | test
    for name in ("failure_rate", "rate_at_end"):
        results[f"{name}_per_h"] = None if unit in NOT_TIME else results[name]
    results["running_h"] = None if unit in NOT_TIME else results["running"]
    published = inputs("fairway_risk", "table_1").rate_per_h[machine]
    side = int(found["low"] > published) - int(found["high"] < published)
    doubts, worst = doubts_of(spells), compare_machines(spells, confidence).rename(columns=_NO_HOURS)
    answer = [
        _findings.headline(results, rising),
        f"{_findings.basis(results, confidence)} {_findings.evidence(results, confidence)}",
        *([_findings.beside_paper(published, side, machine)] if unit == "hours" else []),
        _findings.next_step(results, rising, machine),
    ]
    questions, fitted = _reading.questions_of(records), weibull.sample.events if weibull.fit else 0
    warnings = [] if questions else _findings.warnings(results, doubts, worst, fitted)  # some are verdicts
    whole = Findings(answer, warnings, results, _findings.notes(doubts), verdicts=["constant_rate_tenable"])
    return whole._unless_asked(questions)
