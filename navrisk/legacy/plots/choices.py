"""Figures of the trees behind a factor's effect."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.plots import _theme as theme

__all__ = ["factors", "importance"]

_MOST_ROWS = 15


def importance(table: pd.DataFrame) -> Figure:
    """The basic events on which the top event depends most."""
    shares = table["share of top"].head(_MOST_ROWS).fillna(0)
    figure, axes = theme.new_figure(height=1.3 + 0.27 * len(shares))
    axes.barh(np.arange(len(shares)), 100 * shares)
    axes.set_yticks(np.arange(len(shares)), map(theme.short, shares.index))
    axes.set(xlabel="Fall in the top probability without this event (%)", title="The events that matter")
    axes.invert_yaxis()
    return figure


def factors(table: pd.DataFrame) -> Figure | None:
    """Each factor's reduction, beside the paper's where it has one."""
    if table.empty:
        return None
    table = table.loc[table["your trees"].abs().nlargest(_MOST_ROWS).index]
    figure, axes = theme.new_figure(height=1.3 + 0.3 * len(table))
    axes.use_sticky_edges = False
    places = np.arange(len(table))
    axes.barh(places, 100 * table["your trees"], label="these trees")
    if table["the paper"].notna().any():
        axes.plot(100 * table["the paper"], places, "D", color=theme.ORANGE, label="the paper's Table 4")
    axes.set_yticks(places, map(theme.short, table.index))
    axes.set(xlabel="Share of the accident's risk removed (%)", title="A row of Table 4")
    axes.invert_yaxis()
    theme.legend_beside(axes)
    return figure
