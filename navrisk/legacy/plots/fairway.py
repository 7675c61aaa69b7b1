"""Figures of a whole fairway."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.plots import _theme as theme
from navrisk.plots.fairway import _causes

__all__ = ["alternatives"]


def alternatives(table: pd.DataFrame) -> Figure:
    """Accidents a year under each alternative, by cause."""
    figure, axes = theme.new_figure(height=2.7)
    left = np.zeros(len(table))
    for cause, colour, hatch in _causes(table):
        axes.barh(table.index, table[cause], left=left, color=colour, hatch=hatch, label=cause)
        left = left + table[cause].to_numpy()
    axes.set(xlabel="Accidents a year", title="Alternatives", xlim=(0, 1.05 * left.max() or 1))
    axes.locator_params(axis="x", nbins=5)
    axes.invert_yaxis()
    theme.legend_beside(axes)
    return figure
