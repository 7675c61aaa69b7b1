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
from navrisk.studies import _reading
from navrisk.studies.estimate_failure_rate._findings import findings
from navrisk.studies.estimate_failure_rate._inputs import FAILURE_RECORDS, FORMATS
from navrisk.studies.estimate_failure_rate._kinds import records_of
from navrisk.studies.estimate_failure_rate._spells import (
    Weibull,
    kind_of,
    machines_of,
    sample_of,
    spells_of,
    totals_by_unit,
)

__all__ = [
    "FORMATS", "Weibull", "beside_paper", "estimates", "failure_rate", "findings", "fit_weibull",
    "judge_constancy", "machines_of", "read_records", "spells_of",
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
    return _reading.read("records", source, FAILURE_RECORDS, "failures", options, finish=finish)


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
