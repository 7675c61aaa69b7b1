"""Figures of a ship's monitored barriers."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.models.barriers import History
from navrisk.models.forecast import Forecast
from navrisk.plots import _theme as theme

__all__ = ["drivers", "forecast"]


def drivers(table: pd.DataFrame) -> Figure:
    """The largest parts of the index, direct and through coupling."""
    table = table.head(12)
    figure, axes = theme.new_figure(height=1.3 + 0.3 * len(table))
    places = np.arange(len(table))
    axes.barh(places, table.direct, label="its own risk")
    if table["through coupling"].any():
        axes.barh(places, table["through coupling"], left=table.direct, hatch="//", label="spread to others")
    axes.set_yticks(places, map(theme.short, table.subsystem))
    axes.set(xlabel="Part of the risk index", title="What drives the risk now")
    axes.locator_params(axis="x", nbins=6)
    axes.invert_yaxis()
    theme.legend_beside(axes)
    return figure


def forecast(history: History, ahead: Forecast | None, threshold: float) -> Figure | None:
    """The recent index, and its forecast with the interval."""
    if ahead is None:
        return None
    figure, axes = theme.new_figure(height=3.2)
    end = history.minutes[-1]
    recent = history.minutes >= end - 5 * (ahead.minutes[-1] - end)
    axes.plot(history.minutes[recent], history.index[recent], label="risk index SIRI")
    axes.plot(ahead.minutes, ahead.mean, "--", color=theme.ORANGE, label="forecast")
    axes.fill_between(
        ahead.minutes, ahead.low, ahead.high, color=theme.ORANGE, alpha=0.2, label="90 % interval"
    )
    axes.axhline(threshold, label="threshold", **theme.LIMIT)
    axes.set(xlabel="Minutes", ylabel="Risk", title="Forecast from the smoothed series", ylim=(0, None))
    theme.legend_beside(axes)
    return figure
