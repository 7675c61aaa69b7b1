"""Figures of a watch with several channels."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from navrisk.plots import _theme as theme

__all__ = ["by_channels", "voyage"]


def by_channels(shares: pd.DataFrame, target: float) -> Figure:
    """Q against the number of channels, a line for each column."""
    figure, axes = theme.new_figure(height=3.3)
    for name, style in zip(shares.columns, ("o-", "s--"), strict=True):
        axes.plot(shares[name], style, label=name)
    axes.axhline(target, label=f"target, {target:g}", **theme.LIMIT)
    axes.set(
        xlabel="Channels", ylabel="Share of requests served, Q", ylim=(0, 1.03), title="What duplication buys"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    theme.legend_beside(axes)
    return figure


def voyage(legs: pd.DataFrame, target: float) -> Figure:
    """Q on each leg."""
    figure, axes = theme.new_figure(height=3.3)
    edges = np.append(0, legs.hours.cumsum())
    axes.stairs(legs.q_during, edges, baseline=None, linewidth=2, label="during the leg")
    axes.stairs(legs.q_long_run, edges, baseline=None, linewidth=1.5, linestyle="--", label="in the long run")
    axes.axhline(target, label=f"target, {target:g}", **theme.LIMIT)
    for start, leg in zip(edges, legs.itertuples(), strict=False):
        if leg.hours > edges[-1] / 45:
            axes.text(
                start + leg.hours / 2, 0.03, theme.short(leg.leg, 20), rotation=90, ha="center", fontsize=8
            )
    axes.set(
        xlabel="Hours under way",
        ylabel="Share of requests served, Q",
        ylim=(0, 1.03),
        title="Along the voyage",
    )
    theme.legend_beside(axes)
    return figure
