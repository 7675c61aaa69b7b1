"""Figures of risk under wearing barriers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from navrisk.models.barriers import History
from navrisk.plots import _theme as theme

__all__ = ["index_curves", "margins", "spread"]


def _lines(axes: Any, histories: Mapping[str, History], quantity: str) -> None:
    for i, (name, history) in enumerate(histories.items()):
        style = theme.STYLES[i % 3]
        colour = theme.COLOURS[i % len(theme.COLOURS)]
        axes.plot(
            history.minutes, getattr(history, quantity), style, color=colour, label=name.replace("_", " ")
        )


def index_curves(histories: Mapping[str, History], threshold: float, title: str) -> Figure:
    """SIRI of each history against the threshold."""
    figure, axes = theme.new_figure()
    _lines(axes, histories, "index")
    axes.axhline(threshold, label="threshold", **theme.LIMIT)
    axes.set(xlabel="Minutes", ylabel="Risk index SIRI", title=title, ylim=(0, None))
    theme.legend_beside(axes)
    return figure


def margins(histories: Mapping[str, History]) -> Figure:
    """Accumulated threat, margin and time to critical of each history."""
    figure, panels = theme.new_figure(1, 3, height=3.8, width=9.5)
    labels = {
        "threat": "Accumulated threat TIA (h)",
        "margin": "Margin M",
        "time_to_critical_h": "Time to critical (h)",
    }
    for axes, (quantity, label) in zip(panels, labels.items(), strict=True):
        _lines(axes, histories, quantity)
        axes.set(xlabel="Minutes", title=label)
    panels[1].axhline(0, **theme.LIMIT)
    panels[2].set_yscale("symlog", linthresh=1)
    panels[2].set(ylim=(0, 30), yticks=[0, 0.5, 1, 3, 10, 30], yticklabels=["0", "0.5", "1", "3", "10", "30"])
    figure.suptitle("The calibrated scenarios of Fig. 2", x=0.01, ha="left")
    theme.legend_below(figure, panels[0])
    return figure


def spread(draws: History, threshold: float) -> Figure:
    """Bands of SIRI over draws, and the share of draws triggered by each time."""
    figure, (bands, share) = theme.new_figure(1, 2, height=3.4, width=9)
    low, middle, high = np.quantile(draws.index, [0.05, 0.5, 0.95], axis=0)
    bands.fill_between(draws.minutes, low, high, alpha=0.25, label="90 % of draws")
    bands.plot(draws.minutes, middle, label="median")
    bands.axhline(threshold, label="threshold", **theme.LIMIT)
    bands.set(xlabel="Minutes", title="Risk index SIRI", ylim=(0, 1.35 * max(threshold, high.max())))
    bands.legend(loc="upper left", ncols=3, fontsize=8)
    share.plot(draws.minutes, 100 * np.logical_or.accumulate(draws.triggered, axis=1).mean(axis=0))
    share.set(xlabel="Minutes", title="Draws that have triggered (%)", ylim=(0, None))
    return figure
