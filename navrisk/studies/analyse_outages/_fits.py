"""Distributions fitted to a log's up and down times, carried into A(t), R(t, τ) and C(t, τ)."""

from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import figures
from navrisk.models import renewal
from navrisk.models.lifetimes import Fitted, Sample, fit_families
from navrisk.models.outages import Outages
from navrisk.studies.analyse_outages._periods import Window, as_arrays


class OutageFits:
    """Tables: `ranking` and `exponential_cost`. `curves` solves the best fits and the exponential."""

    def __init__(self, outages: Outages, hours: float, task_h: float) -> None:
        ups, downs = outages.up_times(0, hours), outages.down_times(0, hours)
        downs = downs[downs.began]
        self.samples = {"up": Sample.of(ups.hours, ups.ended), "down": Sample.of(downs.hours, downs.ended)}
        self.families = {name: fit_families(sample) for name, sample in self.samples.items()}
        self.ranking = pd.DataFrame(
            [
                (name, fit.family, fit.shape, fit.scale, fit.distribution.mean(), fit.aic - fits[0].aic)
                for name, fits in self.families.items()
                for fit in fits
            ],
            columns=["times", "family", "shape", "scale (h)", "mean (h)", "AIC above the best"],
        )
        self.results: dict[str, Any] = {
            f"{name}time_family": fits[0].family if fits else None for name, fits in self.families.items()
        }
        self.answer = [
            f"No distribution is fitted to the {name} times: {why}."
            for name, s in self.samples.items()
            if (why := s.obstacle())
        ]
        self.warnings: list[str] = []
        self.curves: dict[str, renewal.Solution] = {}
        self.exponential_cost = pd.DataFrame()
        if not self.answer:
            self._compare(task_h)

    def _compare(self, task_h: float) -> None:
        best = [fits[0] for fits in self.families.values()]
        flat = [next(fit for fit in fits if fit.family == "exponential") for fits in self.families.values()]
        for name, fit, plain in zip(self.families, best, flat, strict=True):
            if not 0.5 < fit.distribution.mean() / plain.scale < 2:
                self.warnings.append(
                    f"The {fit.family} fit to the {name} times has a mean of "
                    f"{figures(fit.distribution.mean())} h, against {figures(plain.scale)} h "
                    "in the log. Trust the measured figures, not the fitted curves."
                )
        if not all(np.isfinite(fit.distribution.mean()) for fit in best):
            return
        times = np.geomspace(min(fit.scale for fit in flat) / 30, 5 * sum(fit.scale for fit in flat), 120)
        columns = {
            name: self._solve(name, fits, times, task_h)
            for name, fits in (("best fits", best), ("exponential", flat))
        }
        self.exponential_cost = pd.DataFrame(columns).rename_axis("quantity")
        if best == flat:
            self.answer.append("Exponential up and down times fit best, so assuming them costs nothing here.")
            return
        self.answer.append(
            f"Up times are best fitted as {best[0].family}, and down times as {best[1].family}."
        )

    def _solve(self, name: str, fits: list[Fitted], times: np.ndarray, task_h: float) -> dict[str, float]:
        up, down = (fit.distribution for fit in fits)
        curve = self.curves[name] = renewal.solve(up, down, times, task_h, tolerance=1e-6)
        self.warnings += curve.warnings
        availability, reliability = renewal.long_run(up, down, task_h)
        return {
            "long-run availability": availability,
            "long-run reliability": reliability,
            "long-run continuity": reliability / availability,
            "lowest A(t)": curve.availability.min(),
            "chance of failing in the first task after a repair": up.cdf(task_h),
            "hours that one outage in 100 exceeds": down.ppf(0.99),
        }


def fit_times(periods: pd.DataFrame, window: Window, task_min: float = 15) -> OutageFits:
    """Four distributions fitted to the up and down times, and what they say of a unit just repaired."""
    return OutageFits(as_arrays(periods, window)[0], window.hours, task_min / 60)
