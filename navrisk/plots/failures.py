"""Figures of failure records and failure modes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator

from navrisk.models import fmeca
from navrisk.models.lifetimes import Fitted, Sample
from navrisk.models.trend import Watched
from navrisk.plots import _theme as theme

__all__ = ["criticality", "cumulative", "pareto", "weibull_paper"]

_MOST_POINTS = 2000
_MOST_BARS = 25
_MOST_MACHINES = 30


def weibull_paper(sample: Sample, fit: Fitted | None, unit: str = "hours") -> Figure | None:
    """The failures on axes that make a Weibull a straight line. None without a fit."""
    if fit is None:
        return None
    figure, axes = theme.new_figure(height=3.8)
    times, before, after = (a[:: 1 + len(a) // _MOST_POINTS] for a in sample.survival())
    if sample.entries is not None:  # nothing is known of ages before the first entry, so the fit stands in
        unseen = fit.distribution.sf(sample.entries.min())
        before, after = unseen * before, unseen * after
    hazard = -np.log(np.maximum((before + after) / 2, 1e-12))
    axes.plot(times, hazard, "o", markersize=4, label="failures")
    ends = np.array([times[0] / 1.5, times[-1] * 1.5])
    axes.plot(ends, (ends / fit.scale) ** fit.shape, label=f"Weibull, shape {fit.shape:.3g}")
    axes.plot(ends, ends * sample.events / sample.exposure, "--", label="constant rate")
    theme.log_axis(axes, "x")
    theme.log_axis(axes, "y")
    if ends[1] < 300 * ends[0]:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    shares = np.array([1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99])
    axes.set_yticks(-np.log1p(-shares), [f"{100 * share:g}" for share in shares])
    axes.set(
        xlabel=_lives_in(unit),
        ylabel="Failed by then (%)",
        title="Weibull plot",
        ylim=(hazard.min() / 2, hazard.max() * 2),
    )
    theme.legend_beside(axes)
    return figure


def cumulative(machines: Sequence[Watched], unit: str = "hours") -> Figure | None:
    """Each machine's failures so far, against the straight line of a constant rate. None for lifetimes."""
    if not machines:
        return None
    figure, axes = theme.new_figure(height=3.4)
    for i, m in enumerate(machines[:_MOST_MACHINES]):
        count, every = len(m.failures), 1 + len(m.failures) // _MOST_POINTS
        x, y = [m.start, *m.failures[::every], m.last], [0, *range(1, count + 1, every), count]
        axes.step(x, y, where="post", color=theme.BLUE, label=None if i else "failures so far")
        axes.plot([m.start, m.last], [0, count], label=None if i else "constant rate", **theme.LIMIT)
    title = "A curve that bends upwards is wear-out"
    if len(machines) > _MOST_MACHINES:
        title += f" (first {_MOST_MACHINES} machines)"
    axes.set(xlabel=_lives_in(unit), ylabel="Failures", title=title)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    theme.legend_beside(axes)
    return figure


def _lives_in(unit: str) -> str:
    return "Running hours" if unit == "hours" else unit.capitalize()


def pareto(ranked: pd.DataFrame) -> Figure:
    """The highest RPNs with their running share of the total. Flagged modes are hatched."""
    top = ranked.head(_MOST_BARS)
    figure, (bars, share) = theme.new_figure(
        1, 2, height=1.6 + 0.25 * len(top), width=9.5, sharey=True, width_ratios=[3, 1]
    )
    rows = np.arange(len(top))
    for flag, colour, hatch, label in (
        (False, theme.BLUE, "", "other modes"),
        (True, theme.RED, "//", "high severity"),
    ):
        if (chosen := (top.high_severity == flag).to_numpy()).any():
            bars.bar_label(
                bars.barh(rows[chosen], top.rpn[chosen], color=colour, hatch=hatch, label=label),
                padding=2,
                fontsize=8,
            )
    names = [
        f"{theme.short(c, 22)}: {theme.short(m, 30)}" if c else theme.short(m, 54)
        for c, m in zip(top.component, top.failure_mode, strict=True)
    ]
    for place in np.flatnonzero(pd.Index(names).duplicated(keep=False)):
        names[place] += f" (row {top.get('row', top.index).to_numpy()[place]})"
    bars.set_yticks(rows, names, fontsize=8)
    title = "Highest priority first"
    if len(top) < len(ranked):
        title += f": the top {len(top)} of {len(ranked):,}"
    measure = "Risk priority number" if "detection" in top else "Severity × probability"
    bars.set(xlabel=measure, title=title, ylim=(len(top) - 0.4, -0.6), xlim=(0, 1.1 * top.rpn.max()))
    share.plot(100 * top.cumulative_share, rows, "o-", color="0.2", markersize=4)
    share.set(xlabel="Running share (%)", xlim=(0, 105))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def criticality(counts: pd.DataFrame, high_severity: int) -> Figure:
    """How many rows have each severity and probability, shaded by their product."""
    figure, axes = theme.new_figure(height=4.4, width=6.2)
    product = pd.DataFrame(np.outer(counts.index, counts.columns), counts.index, counts.columns)
    labels = counts.astype(str).where(counts > 0, "")
    bar = {"label": "Severity × probability"}
    sns.heatmap(
        product,
        annot=labels,
        fmt="",
        cmap="Blues",
        linewidths=1,
        annot_kws={"weight": "bold"},
        cbar_kws=bar,
        ax=axes,
    )
    flagged_from = fmeca._flagged_from(high_severity, len(counts.columns))
    axes.add_patch(
        Rectangle(
            (flagged_from - 1, 0),
            len(counts.columns) + 1 - flagged_from,
            len(counts.index),
            fill=False,
            edgecolor=theme.RED,
            linewidth=2,
            clip_on=False,
        )
    )
    axes.set(xlabel="Severity", ylabel="Probability", title="Number of rows; high severities are framed")
    axes.tick_params(axis="y", rotation=0)
    return figure
