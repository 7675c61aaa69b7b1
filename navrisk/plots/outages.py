"""Figures of an outage log."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from navrisk.models.lifetimes import Fitted, Sample
from navrisk.models.outages import Outages
from navrisk.models.renewal import Solution
from navrisk.plots import _theme as theme

__all__ = ["after_a_repair", "fitted_times", "timeline"]

_SLOTS = 400
_MOST_UNITS = 70
_FAMILIES = ("exponential", "Weibull", "gamma", "lognormal")


def timeline(outages: Outages, names: Sequence[str], first: pd.Timestamp, last: pd.Timestamp) -> Figure:
    """When each unit was down. Of many units, those with most down time are shown."""
    hours = (last - first) / pd.Timedelta(hours=1)
    start, end = np.clip([outages.start, outages.end], 0, hours)
    shown = np.sort(
        np.argsort(-np.bincount(outages.unit, end - start, len(names)), kind="stable")[:_MOST_UNITS]
    )
    figure, axes = theme.new_figure(height=1.3 + len(shown) * (0.35 if len(shown) < 12 else 0.15), width=9)
    edges = np.linspace(dates.date2num(first), dates.date2num(last), _SLOTS + 1)
    for row, code in enumerate(shown):
        opens, closes = (
            np.minimum(t[outages.unit == code] / hours * _SLOTS, _SLOTS - 1).astype(int) for t in (start, end)
        )
        down = (
            np.cumsum(
                np.bincount(opens, minlength=_SLOTS + 1) - np.bincount(closes + 1, minlength=_SLOTS + 1)
            )[:-1]
            > 0
        )
        colours = ListedColormap(["#dcebf5", "0.1"])
        axes.pcolormesh(
            edges, [row - 0.38, row + 0.38], down[None], cmap=colours, vmin=0, vmax=1, rasterized=True
        )
    axes.set_yticks(range(len(shown)), [theme.short(names[code]) for code in shown], fontsize=8)
    locator = dates.AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    some = f", for the {len(shown)} units with most down time" if len(shown) < len(names) else ""
    axes.set(
        title=f"Outages in black{some}; short ones are widened to be seen",
        xlabel="UTC",
        ylim=(len(shown) - 0.5, -0.5),
    )
    axes.grid(False)
    return figure


def fitted_times(samples: Mapping[str, Sample], families: Mapping[str, list[Fitted]]) -> Figure | None:
    """The share of times that last longer, in the log and by each fit. None without a fit."""
    names = [name for name in samples if families[name]]
    if not names:
        return None
    figure, panels = theme.new_figure(1, len(names), height=3.5, width=9, squeeze=False)
    for axes, name in zip(panels[0], names, strict=True):
        times, _, after = samples[name].survival()
        kept = np.unique(np.linspace(0, len(times) - 1, 1000).astype(int))
        axes.step(
            np.append(times[0], times[kept]),
            np.append(1, after[kept]),
            "k",
            where="post",
            label="the log (Kaplan-Meier)",
        )
        grid = np.geomspace(times[0] / 2, 2 * times[-1], 200)
        for fit in families[name]:
            i, best = _FAMILIES.index(fit.family), fit is families[name][0]
            axes.plot(
                grid,
                fit.distribution.sf(grid),
                theme.STYLES[i],
                color=theme.COLOURS[i],
                label=f"{fit.family} (best)" if best else fit.family,
            )
        theme.log_axis(axes, "x")
        axes.set(xlabel="Hours", ylabel="Share that lasts longer", title=f"{name.capitalize()} times")
        axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, frameon=False)
    return figure


def after_a_repair(curves: Mapping[str, Solution]) -> Figure | None:
    """A(t), R(t, τ) and C(t, τ) for each set of fits. None without any."""
    if not curves:
        return None
    figure, panels = theme.new_figure(1, 3, height=3.3, width=9.5)
    titles = {
        "availability": "Availability A(t)",
        "reliability": "Reliability R(t, τ)",
        "continuity": "Continuity C(t, τ)",
    }
    for axes, (quantity, title) in zip(panels, titles.items(), strict=True):
        for (name, curve), style in zip(curves.items(), theme.STYLES, strict=False):
            axes.plot(curve.times, getattr(curve, quantity), style, label=name)
        theme.log_axis(axes, "x")
        low, high = axes.get_ylim()
        axes.set(xlabel="Hours since a repair", title=title, ylim=(min(low, high - 2e-5), high + 1e-6))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))
    theme.legend_below(figure, panels[0])
    return figure
