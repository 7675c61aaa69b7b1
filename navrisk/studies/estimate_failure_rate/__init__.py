"""Failure records to a rate, and a test of whether one rate can describe them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.models import lifetimes, trend
from navrisk.papers import inputs
from navrisk.readers.columns import Options
from navrisk.studies import Findings, _reading
from navrisk.studies.estimate_failure_rate import _findings
from navrisk.studies.estimate_failure_rate._inputs import FAILURE_RECORDS, FORMATS
from navrisk.studies.estimate_failure_rate._kinds import records_of
from navrisk.studies.estimate_failure_rate._spells import (
    Weibull,
    doubts_of,
    kind_of,
    machines_of,
    sample_of,
    spells_of,
    totals_by_unit,
)

__all__ = [
    "FORMATS", "Weibull", "beside_paper", "compare_machines", "estimates", "failure_rate", "findings",
    "fit_weibull", "judge_constancy", "machines_of", "read_records", "spells_of",
]  # fmt: skip
__getattr__ = old_names(__name__)

_FEWEST_FOR_TREND = 4


def read_records(
    source: _reading.Source = "", options: Options | None = None, *, kind: str = "", **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `time` and `entry` (both in hours), `event`, `count`, `unit` and `kind`.

    Its other columns come along. Empty takes the example. `settings` are those of `Options`, such as
    `time_unit`.
    """
    options = replace(options or Options(), **settings)
    finish = partial(records_of, kind=kind, time_unit=options.time_unit)
    records = _reading.read("records", source, FAILURE_RECORDS, "failures", options, finish=finish)
    return records.assign(file_row=records.index)


def failure_rate(spells: pd.DataFrame, confidence: float = 0.95) -> pd.DataFrame:
    """One row: `failures`, `running_h`, and `rate_per_h` with its exact interval from `low` to `high`."""
    failures, hours = totals_by_unit(spells).sum()
    if hours <= 0:
        raise InputError("The records hold no running time: every time is 0. Check the time column.")
    low, high = map(float, lifetimes.rate_interval(failures, hours, confidence))
    row = {"failures": int(failures), "running_h": hours, "rate_per_h": failures / hours}
    return pd.DataFrame([row | {"low": low, "high": high, "confidence": confidence}])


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
    return table[worst & ("" not in units.index)].reset_index()


def estimates(rate: pd.DataFrame, weibull: Weibull, constancy: pd.DataFrame) -> pd.DataFrame:
    """The rate, the fit and the trend statistic in one table."""
    rows = [("failure rate per hour", *rate[["rate_per_h", "low", "high"]].iloc[0])]
    if weibull.fit:
        rows.append(("Weibull shape", weibull.fit.shape, weibull.shape_low, weibull.shape_high))
        rows.append(("Weibull scale (h)", weibull.fit.scale, np.nan, np.nan))
    rows.append(("Laplace trend statistic", constancy.trend_statistic.item(), np.nan, np.nan))
    return pd.DataFrame(rows, columns=["quantity", "estimate", "low", "high"]).dropna(subset="estimate")


def beside_paper(rate: pd.DataFrame) -> pd.DataFrame:
    """The rates that the fairway paper assumes, and this one as a multiple of each."""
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
    [found], [test] = rate.to_dict("records"), constancy.to_dict("records")
    confidence, rising = found["confidence"], test.pop("rising")
    results = {
        "kind": kind_of(spells),
        "failures": found["failures"],
        "running_h": found["running_h"],
        "failure_rate_per_h": found["rate_per_h"],
        "failure_rate_low": found["low"],
        "failure_rate_high": found["high"],
        "weibull_scale": weibull.fit.scale if weibull.fit else np.nan,
        "weibull_shape": weibull.fit.shape if weibull.fit else np.nan,
        "weibull_shape_low": weibull.shape_low,
        "weibull_shape_high": weibull.shape_high,
    } | test
    published = inputs("fairway_risk", "table_1").rate_per_h[machine]
    side = int(found["low"] > published) - int(found["high"] < published)
    doubts, worst = doubts_of(records, spells), compare_machines(spells, confidence)
    answer = [
        _findings.headline(results, rising),
        f"{_findings.basis(results, confidence)} {_findings.evidence(results, confidence)}",
        _findings.beside_paper(published, side, machine),
        _findings.next_step(results, rising, machine),
    ]
    warnings = _findings.warnings(results, doubts, worst, weibull.sample.events if weibull.fit else 0)
    return Findings(answer, warnings, results, _findings.notes(doubts))
