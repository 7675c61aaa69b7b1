"""Figures of retrofit options, and of the trees behind a factor's effect."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from navrisk.plots import _theme as theme

__all__ = ["factors", "importance", "options"]

_MOST_ROWS = 15


def options(reductions: pd.DataFrame, costs: pd.DataFrame) -> Figure | None:
    """Each option's reduction and worth with their intervals, and how often it is the best."""
    if costs.empty:
        return None
    costs = costs.nlargest(_MOST_ROWS, "worth").sort_values("level", kind="stable")
    reductions, places = reductions.loc[costs.index], np.arange(len(costs))
    figure, (risk, worth, best) = theme.new_figure(1, 3, 1.9 + 0.35 * len(costs), 9.5, sharey=True)
    risk.hlines(places, 100 * reductions.low, 100 * reductions.high, label="90 % of draws")
    risk.plot(100 * reductions.reduction, places, "o", label="estimate")
    risk.plot(
        100 * reductions.with_equal_baselines, places, "x", color=theme.RED, label="with equal baselines"
    )
    labels = [f"{theme.short(row.option)} (level {row.level})" for row in costs.itertuples()]
    risk.set_yticks(places, labels)
    risk.set(title="Risk removed (%)", ylim=(len(costs) - 0.5, -0.5))
    worth.hlines(places, costs.worth_low, costs.worth_high)
    worth.plot(costs.worth, places, "o")
    worth.axvline(0, **theme.LIMIT)
    worth.set(title="Worth, in your currency")
    worth.xaxis.set_major_formatter(EngFormatter(sep=""))
    worth.locator_params(axis="x", nbins=5)
    best.barh(places, 100 * costs.share_best, height=0.6)
    best.set(title="Best in % of draws,\nat fixed costs and savings", xlim=(0, 100))
    theme.legend_below(figure, risk)
    return figure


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
