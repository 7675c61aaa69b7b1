"""Figures of a watch with several channels."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk._moved import old_names
from navrisk.plots import _theme as theme

__all__ = ["voyage"]
__getattr__ = old_names(__name__)


def voyage(legs: pd.DataFrame, target: float) -> Figure:
    """The share served on each leg."""
    figure, axes = theme.new_figure(height=3.3)
    made_up = "made_up" in legs and legs.made_up.any()
    edges = np.append(0, legs.hours.cumsum())
    axes.stairs(100 * legs.q_during, edges, baseline=None, linewidth=2, label="as sailed")
    axes.stairs(
        100 * legs.q_long_run, edges, baseline=None, linewidth=1.5, linestyle="--", label="in the long run"
    )
    axes.axhline(100 * target, label=f"target, {100 * target:g} %", **theme.LIMIT)
    for start, leg in zip(edges, legs.itertuples(), strict=False):
        if leg.hours > edges[-1] / 45 or start == edges[legs.q_during.argmin()]:
            axes.text(
                start + leg.hours / 2, 3, theme.short(leg.leg, 20), rotation=90, ha="center", fontsize=8
            )
    axes.set(
        xlabel="Hours under way",
        ylabel="Requests served (%)",
        ylim=(0, 103),
        title="Along a made-up voyage" if made_up else "Along the voyage",
    )
    theme.legend_beside(axes)
    return figure
