"""Figures of a watch with several channels."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from navrisk.plots import _theme as theme

__all__ = ["by_channels"]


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
