"""Failure records to a rate, and a test of whether one rate can describe them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk.models import lifetimes, trend
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _figures
from navrisk.studies._failure_inputs import records_of

__all__ = ["FailureStudy"]

_FEWEST_FOR_TREND = 4


class FailureStudy(Study):
    """Tables: `estimates` and `beside_paper`. `sample` and `weibull` are in hours; see also `machines`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "records")
        table = self._table("records", formats.FAILURE_RECORDS, "failures")
        records = records_of(table, p.kind, p.time_unit)
        self.warnings += records.warnings
        kind, self.machines = records.kind, records.machines
        times, failed, counts, entries = records.spells.to_numpy(float).T
        failed = failed.astype(bool)
        failures, exposure = int(counts @ failed), float(counts @ (times - entries))
        if exposure <= 0:
            raise InputError(f"{table.name} holds no running time: every time is 0. Check the time column.")
        instant = int(counts @ (failed & (times == entries)))
        if instant and kind != "totals":
            self.notes.append(
                f"The rate counts {_counted(instant, 'failure')} tied with the one before or at time 0; "
                "the Weibull fit cannot."
            )
        low, high = map(float, lifetimes.rate_interval(failures, exposure, p.confidence))
        self.results = {
            "kind": kind,
            "failures": failures,
            "running_h": exposure,
            "failure_rate_per_h": failures / exposure,
        }
        self.results |= {"failure_rate_low": low, "failure_rate_high": high}
        level = f"{100 * p.confidence:g} % interval"
        self.answer.append(
            f"{_counted(failures, 'failure')} in {_figures(exposure, 4)} running hours: a rate of "
            f"{failures / exposure:.3g} per hour ({level} {low:.3g} to {high:.3g}), "
            f"or one in {_figures(exposure / failures)} h."
            if failures
            else (
                f"No failure in {_figures(exposure, 4)} running hours gives only a bound: "
                f"the rate is under {high:.3g} per hour (upper limit of the {level})."
            )
        )
        self.sample = lifetimes.Sample.of(times, failed, counts, entries)
        self.weibull = self._fit()
        self._test_constancy()
        self.beside_paper = self._beside_paper()
        r = self.results
        self.estimates = pd.DataFrame(
            [
                ("failure rate per hour", r["failure_rate_per_h"], low, high),
                ("Weibull shape", r["weibull_shape"], r["weibull_shape_low"], r["weibull_shape_high"]),
                ("Weibull scale (h)", r["weibull_scale"], np.nan, np.nan),
                ("Laplace trend statistic", r["trend_statistic"], np.nan, np.nan),
            ],
            columns=["quantity", "estimate", "low", "high"],
        ).dropna(subset="estimate")

    def _fit(self) -> lifetimes.Fitted | None:
        self.results |= dict.fromkeys(
            ("weibull_scale", "weibull_shape", "weibull_shape_low", "weibull_shape_high"), np.nan
        )
        why = self.sample.obstacle(fewest=3)
        if self.results["kind"] == "totals":
            why = "the file says how many failures there were, but not when"
        if why:
            self.answer.append(f"No Weibull is fitted: {why}.")
            return None
        fit, (low, high) = (
            lifetimes.fit_weibull(self.sample),
            lifetimes.weibull_shape_interval(self.sample, self._p.confidence),
        )
        self.results |= {
            "weibull_scale": fit.scale,
            "weibull_shape": fit.shape,
            "weibull_shape_low": low,
            "weibull_shape_high": high,
        }
        self.answer.append(
            f"A Weibull fit to the {'times between failures' if self.machines else 'lifetimes'} has scale "
            f"{_figures(fit.scale)} h "
            f"and shape {fit.shape:.3g} ({low:.3g} to {high:.3g}). Shape 1 is a constant rate."
        )
        if self.sample.events < 10:
            self.warnings.append(
                "With under 10 failures the Weibull shape tends to come out too high, "
                "and its interval too narrow."
            )
        return fit

    def _test_constancy(self) -> None:
        r = self.results
        statistic = r["trend_statistic"] = trend.laplace(self.machines) if self.machines else np.nan
        r["trend_p_value"] = 2 * stats.norm.sf(abs(statistic))
        r["rate_at_end_per_h"], r["constant_rate_tenable"] = np.nan, None
        if self.machines and r["failures"] >= _FEWEST_FOR_TREND and np.isfinite(statistic):
            r["constant_rate_tenable"] = bool(r["trend_p_value"] >= 1 - self._p.confidence)
            worsens, evidence = (
                statistic > 0,
                f"Laplace's trend statistic is {statistic:.3f} (p = {r['trend_p_value']:.2g})",
            )
        elif not self.machines and self.weibull:
            r["constant_rate_tenable"] = bool(r["weibull_shape_low"] <= 1 <= r["weibull_shape_high"])
            worsens = self.weibull.shape > 1
            evidence = f"The shape's interval {'includes' if r['constant_rate_tenable'] else 'excludes'} 1"
        else:
            self.answer.append(
                "There are too few different failure times to test whether the rate is constant."
            )
            return
        if r["constant_rate_tenable"]:
            self.answer.append(f"{evidence}: these records do not contradict a constant rate.")
            return
        self.answer.append(f"{evidence}: failures come ever {'faster (wear-out)' if worsens else 'slower'}.")
        self.warnings.append(
            "A constant rate is untenable. The rate and its interval describe the past on average, "
            "not the machine today."
        )
        if self.machines:
            r["rate_at_end_per_h"] = trend.power_law(self.machines)[1]
        if np.isfinite(r["rate_at_end_per_h"]):
            self.answer.append(
                "A power-law trend puts the rate at the end of the record near "
                f"{r['rate_at_end_per_h']:.2g} per hour."
            )

    def _beside_paper(self) -> pd.DataFrame:
        r, machine = self.results, self._p.machine
        paper = inputs("fairway_risk", "table_1").rate_per_h
        place = (
            "below"
            if paper[machine] < r["failure_rate_low"]
            else "above"
            if paper[machine] > r["failure_rate_high"]
            else "inside"
        )
        ready = r["failure_rate_per_h"] or r["failure_rate_high"]
        use = "Do not carry this rate into assess_fairway as if it were constant."
        if r["constant_rate_tenable"] is not False:
            use = (
                f"To use {'yours' if r['failures'] else 'the bound'} in assess_fairway: "
                f"-p {machine}_rate_per_h {ready:.3g}"
            )
        self.answer.append(
            f"The fairway paper's {machine} rate, {paper[machine]:g} per hour, lies {place} the interval. "
            f"{use}"
        )
        return pd.DataFrame(
            {"rate per hour": paper, "yours over it": r["failure_rate_per_h"] / paper}
        ).rename_axis("machine in Table 1")
