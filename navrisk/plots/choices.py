"""Figures of retrofit options."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from navrisk._moved import old_names
from navrisk.plots import _theme as theme

__all__ = ["options"]
__getattr__ = old_names(__name__)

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
        100 * reductions.with_equal_baselines,
        places,
        "x",
        color=theme.RED,
        label="if weighed by fatal events alone",
    )
    labels = [f"{theme.short(row.option)} (level {row.level})" for row in costs.itertuples()]
    risk.set_yticks(places, labels)
    risk.set(title="Risk removed (%)", ylim=(len(costs) - 0.5, -0.5))
    worth.hlines(places, costs.worth_low, costs.worth_high)
    worth.plot(costs.worth, places, "o")
    worth.axvline(0, **theme.LIMIT)
    worth.set(title="Worth: gains less cost\n(k thousand, M million)")
    worth.xaxis.set_major_formatter(EngFormatter(sep=""))
    worth.locator_params(axis="x", nbins=5)
    figure.set_layout_engine("constrained", wspace=0.08)
    best.barh(places, 100 * costs.share_best, height=0.6)
    best.set(title="Best in % of draws,\nat fixed costs and savings", xlim=(0, 100))
    if (staying := 1 - costs.share_best.sum()) > 0.005:
        best.set_xlabel(f"Staying as you are: {100 * staying:.0f} %")
    theme.legend_below(figure, risk)
    return figure
