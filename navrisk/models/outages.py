"""Availability and continuity measured from outages, for one unit or pooled over many."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from navrisk.models._types import FloatArray, Real
from navrisk.models.lifetimes import rate_interval

__all__ = ["Outages", "judge", "measure", "merge", "swallowed"]

_Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Outages:
    """Outages that do not overlap, in order of unit and time. Times are hours; `end` is infinite if open."""

    unit: _Ints
    start: FloatArray
    end: FloatArray
    units: int

    def within(self, first: float, last: float) -> "Outages":
        """Those that reach into a window, not yet cut to it. One that opens at its very end counts."""
        inside = (self.end > first) & ((self.start < last) | ((self.start == last) & np.isinf(self.end)))
        return Outages(self.unit[inside], self.start[inside], self.end[inside], self.units)

    def down_times(self, first: float, last: float) -> pd.DataFrame:
        """Hours down within a window, and whether each outage began and ended in it."""
        o = self.within(first, last)
        hours = np.minimum(o.end, last) - np.maximum(o.start, first)
        return pd.DataFrame(
            {
                "unit": o.unit,
                "hours": hours,
                "began": o.start >= first,
                "ended": o.end <= last,
                "failed": o.start > first,
            }
        )

    def up_times(self, first: float, last: float) -> pd.DataFrame:
        """Hours up after each repair in a window. The spell before the first outage has no known start."""
        o = self.within(first, last)
        followed = np.append(o.unit[1:] == o.unit[:-1], False)[: len(o.unit)]
        hours = np.where(followed, np.roll(o.start, -1), last) - o.end
        return pd.DataFrame({"unit": o.unit, "hours": hours, "ended": followed})[o.end < last]


def _keys(unit: _Ints, start: FloatArray, end: FloatArray) -> tuple[_Ints, _Ints]:
    """Whole numbers that order starts and ends by unit and then by time, so one pass serves all units."""
    distinct, ranks = np.unique(np.append(start, end), return_inverse=True)
    keys = ranks.reshape(2, -1) + unit * len(distinct)
    return keys[0], keys[1]


def merge(unit: _Ints, start: FloatArray, end: FloatArray, units: int) -> Outages:
    """Join the records of each unit that overlap or touch."""
    if not len(unit):
        return Outages(unit, start, end, units)
    opens, closes = _keys(unit, start, end)
    order = np.argsort(opens, kind="stable")
    heads = np.flatnonzero(np.append(True, opens[order][1:] > np.maximum.accumulate(closes[order])[:-1]))
    return Outages(unit[order][heads], start[order][heads], np.maximum.reduceat(end[order], heads), units)


def swallowed(unit: _Ints, start: FloatArray, end: FloatArray) -> _Ints:
    """For each record, how many later records of its unit begin before it ends."""
    opens, closes = _keys(unit, start, end)
    ordered = np.sort(opens)
    return np.maximum(np.searchsorted(ordered, closes) - np.searchsorted(ordered, opens, "right"), 0)


def _dispersion(times: pd.DataFrame, pooled: bool) -> Real:
    """Variance over squared mean, and at least the exponential's 1."""
    hours = times.hours if pooled else times.groupby("unit").hours
    return np.fmax(hours.var() / np.maximum(hours.mean(), 1e-100) ** 2, 1)


def measure(
    outages: Outages, first: float, last: float, task_h: float, confidence: float, pooled: bool = False
) -> pd.DataFrame:
    """Availability, mean times and continuity in a window, with `_low` and `_high` limits; a row a unit.

    The limits are those for exponential times, with the counts divided by the dispersion where times are
    more scattered than that. NaN stands for no estimate, or no limit.
    """
    downs, ups = outages.down_times(first, last), outages.up_times(first, last)
    sums = downs.groupby("unit").agg(
        outages=("hours", "size"),
        failures=("failed", "sum"),
        repairs=("ended", "sum"),
        downtime_h=("hours", "sum"),
    )
    t = sums.reindex(range(outages.units), fill_value=0)
    t["uptime_h"] = np.maximum(last - first - t.downtime_h, 0)
    t = t.agg(["sum"]) if pooled else t
    t = t.assign(
        up_dispersion=_dispersion(ups[ups.ended], pooled), down_dispersion=_dispersion(downs, pooled)
    ).fillna(1.0)
    t["availability"] = t.uptime_h / (t.uptime_h + t.downtime_h)
    tail, failures, repairs = (
        (1 - confidence) / 2,
        t.failures / t.up_dispersion,
        t.repairs / t.down_dispersion,
    )
    # Each rate has a gamma confidence distribution, so their ratio has an F distribution.
    odds = (t.downtime_h / t.uptime_h) * (t.up_dispersion / t.down_dispersion)
    for name, a, b, level in (
        ("low", failures + 1, repairs, tail),
        ("high", failures, repairs + 1, 1 - tail),
    ):
        share = special.betaincinv(b.where(b > 0), a.where(a > 0), level)
        t[f"availability_{name}"] = share / (share + odds * (1 - share))
    for name, events, hours, dispersion in (
        ("mean_uptime_h", t.failures, t.uptime_h, t.up_dispersion),
        ("mean_downtime_h", t.repairs, t.downtime_h, t.down_dispersion),
    ):
        slowest, fastest = rate_interval(events, hours.where(hours > 0), confidence, dispersion)
        t[name], t[f"{name}_low"], t[f"{name}_high"] = (
            hours / events.where(events > 0),
            1 / fastest,
            1 / slowest.where(slowest > 0),
        )
    for end in ("", "_low", "_high"):
        t[f"continuity{end}"] = np.exp(-task_h / t[f"mean_uptime_h{end}"])
    return t.drop(columns=["up_dispersion", "down_dispersion"])


def judge(low: Real, high: Real, required: float) -> NDArray[np.str_]:
    """`met` or `not met` where the whole interval lies on one side, and otherwise `too little data`."""
    return np.select(
        [np.greater(low, required), np.less(high, required)], ["met", "not met"], "too little data"
    )
