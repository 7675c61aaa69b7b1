"""Failure records to a rate, and a test of whether one rate can describe them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk.models import lifetimes, trend
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.readers._header import key
from navrisk.readers.columns import Table
from navrisk.studies import Study, _counted, _figures, _some

__all__ = ["FailureStudy"]

_HOURS = {"kilohours": 1000.0, "minutes": 1 / 60, "hours": 1.0, "days": 24.0, "years": 8760.0}
_MOST_FAILURES = 5_000_000
_FEWEST_FOR_TREND = 4


class FailureStudy(Study):
    """Tables: `estimates` and `beside_paper`. `sample` and `weibull` are in hours; see also `machines`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "records")
        table = self._table("records", formats.FAILURE_RECORDS, "failures")
        rows = table.rows.assign(
            time=table.rows.time * self._hours_per_unit(table), count=table.rows["count"].fillna(1)
        )
        kind = self._kind(table)
        self.machines = (
            [self._watched(table.name, part) for _, part in rows.groupby("unit")]
            if kind == "cumulative"
            else []
        )
        times, failed, counts = (
            self._gaps() if self.machines else (rows.time, rows.event != "running", rows["count"])
        )
        times, failed, counts = np.asarray(times, float), np.asarray(failed, bool), np.asarray(counts, float)
        failures, exposure = int(counts @ failed), float(counts @ times)
        if exposure <= 0:
            raise InputError(f"{table.name} holds no running time: every time is 0. Check the time column.")
        if instant := int(counts @ (failed & (times == 0))):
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
        self.sample = lifetimes.Sample.of(times, failed, counts)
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

    def _hours_per_unit(self, table: Table) -> float:
        header = table.headers["time"]
        stated = next(
            (unit for unit in _HOURS if unit in key(header)), "hours" if key(header) == "timeh" else ""
        )
        unit = self._p.time_unit or stated
        if not unit:
            raise InputError(
                f"{table.name}: the header {header!r} names no unit. "
                f"Set time_unit to one of {', '.join(_HOURS)}."
            )
        self.notes.append(
            f"Times were read as {unit}{f', though the header says {stated}' * (stated not in ('', unit))}."
        )
        return _HOURS[unit]

    def _kind(self, table: Table) -> str:
        rows = table.rows
        events = set(rows.event)
        history = bool(events & {"repair", "start", "end"})
        repeats = rows.unit[(rows.unit != "") & (rows.event != "running")].duplicated().any()
        if not self._p.kind and not history and (events == {""} or (repeats and "running" not in events)):
            raise InputError(
                f"{table.name} could hold separate lifetimes or one machine's cumulative times. "
                "Set kind to lifetimes or cumulative."
            )
        kind = self._p.kind or ("cumulative" if history else "lifetimes")
        if kind == "lifetimes" and (marks := list(rows.index[rows.event.isin(["start", "end"])])):
            raise InputError(
                f"{table.name}, row {_some(marks)}, column event: lifetimes have no start or end. "
                "Write failed or running, or set kind to cumulative."
            )
        rising = rows.time.nunique() > 2 and rows.time.is_monotonic_increasing
        if not self._p.kind and events == {"failed"} and rising:
            self.warnings.append(
                "The times rise and none is a survivor. If they are one machine's running total, "
                "set kind to cumulative."
            )
        meaning = "separate lifetimes" if kind == "lifetimes" else "repaired machines' cumulative times"
        self.notes.append(f"The records were read as {meaning}.")
        return kind

    def _watched(self, file: str, rows: pd.DataFrame) -> trend.Watched:
        starts, ends = rows.time[rows.event == "start"], rows.time[rows.event.isin(["end", "running"])]
        if len(starts) > 1 or len(ends) > 1:
            extra = (starts if len(starts) > 1 else ends).index
            raise InputError(
                f"{file}, rows {_some(extra)}, column event: one machine has several starts or ends. "
                "Keep one, or name each machine in a unit column."
            )
        start, end = starts.sum(), ends.iloc[0] if len(ends) else None
        if outside := list(rows.index[(rows.time < start) | (rows.time > (np.inf if end is None else end))]):
            raise InputError(
                f"{file}, row {_some(outside)}, column time: lies outside the machine's start and end. "
                "Correct it."
            )
        failures = rows.drop(index=[*starts.index, *ends.index])
        if failures["count"].sum() > _MOST_FAILURES:
            raise InputError(
                f"{file}, column count: one machine has over {_MOST_FAILURES:,} failures. Check the counts."
            )
        times = np.sort(np.repeat(failures.time.to_numpy(), failures["count"].astype(int)))
        return trend.Watched(times, start, start if end is None and not len(times) else end)

    def _gaps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Times between failures, and from each machine's last failure to the end of its record."""
        gaps = [np.diff([m.start, *m.failures, m.last]) for m in self.machines]
        failed = np.concatenate([np.arange(len(g)) < len(g) - 1 for g in gaps])
        if any(m.end is None for m in self.machines):
            self.notes.append(
                "A record with no end row is taken to stop at its last failure. "
                "Running time after it would lower the rate."
            )
        return np.concatenate(gaps), failed, np.ones(len(failed))

    def _fit(self) -> lifetimes.Fitted | None:
        self.results |= dict.fromkeys(
            ("weibull_scale", "weibull_shape", "weibull_shape_low", "weibull_shape_high"), np.nan
        )
        if why := self.sample.obstacle(fewest=3):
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
