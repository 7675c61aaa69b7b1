"""Figures of the risk that a retrofit removes."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from navrisk.models._types import FloatArray
from navrisk.plots import _theme as theme

__all__ = ["calibration", "matrix", "steps"]


def matrix(values: pd.DataFrame, title: str, mark_level: int | None = None) -> Figure:
    """A prediction matrix as an annotated heat map. `mark_level` frames that present level's row."""
    figure, axes = theme.new_figure(height=3.5, width=5.8)
    levels = np.arange(1, len(values) + 1)
    steps_up = pd.DataFrame(np.where(levels[:, None] < levels, values, np.nan), levels, levels).iloc[:-1, 1:]
    bar = {"label": "Share of today's risk removed"}
    sns.heatmap(
        steps_up, annot=True, fmt=".2f", cmap="Blues", vmin=0, vmax=0.7, linewidths=1, cbar_kws=bar, ax=axes
    )
    if mark_level:
        corner, width = (mark_level - 1, mark_level - 1), len(levels) - mark_level
        axes.add_patch(
            Rectangle(corner, width, 1, fill=False, edgecolor=theme.RED, linewidth=2, clip_on=False)
        )
        axes.text(corner[0] - 0.1, mark_level - 0.5, "corrected", ha="right", va="center")
    axes.set(xlabel="Level after the retrofit", ylabel="Present level", title=title)
    axes.tick_params(axis="y", rotation=0)
    axes.grid(False)
    return figure


def calibration(printed: pd.DataFrame, plain: pd.DataFrame, fitted: pd.DataFrame) -> Figure:
    """Table 8 against Eq. 28 with equal and with fitted baselines."""
    figure, panels = theme.new_figure(1, len(printed), height=3.2, width=9, sharey=True)
    for axes, ship in zip(panels, printed.index, strict=True):
        axes.plot(plain.loc[ship], "--", color=theme.ORANGE, label="equal baselines")
        axes.plot(fitted.loc[ship], color=theme.BLUE, label="calibrated baselines")
        axes.plot(printed.loc[ship], "ko", markersize=4, label="printed Table 8")
        axes.set(title=ship, xlabel="Level", xticks=printed.columns)
    panels[0].set_ylabel("Reduction against level 1")
    theme.legend_below(figure, panels[0])
    return figure


def steps(reductions: FloatArray, from_level: int, to_level: int, title: str) -> Figure:
    """What each higher level would remove, with the chosen one picked out."""
    figure, axes = theme.live_figure()
    levels = np.arange(1, len(reductions) + 1)
    bars = axes.bar(
        levels, reductions, color=[theme.BLUE if level == to_level else "0.8" for level in levels]
    )
    words = dict.fromkeys(range(from_level), "") | {from_level: "today"}
    labels = [words.get(int(n), f"{value:.0%}") for n, value in zip(levels, reductions, strict=True)]
    axes.bar_label(bars, labels)
    axes.set(
        xlabel="Level after the retrofit", ylabel="Share of today's risk removed", title=title, ylim=(0, 0.75)
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    return figure
