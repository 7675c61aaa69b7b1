"""Figures of a ship's monitored barriers."""

import pandas as pd
from matplotlib.figure import Figure

from navrisk._moved import old_names
from navrisk.plots import _theme as theme

__all__ = ["bands"]
__getattr__ = old_names(__name__)


def bands(table: pd.DataFrame, threshold: float) -> Figure | None:
    """Index and margin over the draws, and the probability of a trigger by each time."""
    if table.empty:
        return None
    figure, panels = theme.new_figure(1, 3, height=3.4, width=9.5)
    for axes, name, limit in zip(panels, ("index", "margin"), (threshold, 0), strict=False):
        low, middle, high = (table[f"{name}_{end}"] for end in ("low", "median", "high"))
        axes.fill_between(table.minute, low, high, alpha=0.25, label="90 % of draws")
        axes.plot(table.minute, middle, label="median")
        axes.axhline(limit, label="limit", **theme.LIMIT)
        axes.set(xlabel="Minutes", title="Risk index" if name == "index" else "Safety margin")
    panels[2].plot(table.minute, 100 * table.trigger_probability)
    panels[2].set(xlabel="Minutes", title="Triggered by then (%)", ylim=(-2, 102))
    for axes in panels:
        axes.locator_params(axis="x", nbins=4)
    theme.legend_below(figure, panels[0])
    return figure
