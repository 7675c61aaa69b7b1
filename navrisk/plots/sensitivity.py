"""The figure of which inputs matter."""

import numpy as np
from matplotlib.figure import Figure

from navrisk.models.sensitivity import Sensitivity
from navrisk.plots._theme import ORANGE, SKY, legend_beside, new_figure

__all__ = ["indices"]


def indices(result: Sensitivity, output: str) -> Figure:
    """Total and first-order Sobol indices, largest on top."""
    order = np.argsort(result.total.round(6), kind="stable")
    figure, axes = new_figure(height=1.1 + 0.45 * len(order), width=8)
    names = [f"{result.inputs[i]} ({result.ranges[i, 0]:g} to {result.ranges[i, 1]:g})" for i in order]
    rows, total, error = np.arange(len(order)), result.total[order], result.total_error[order]
    axes.barh(rows + 0.19, total, 0.38, color=SKY, label="in total")
    axes.barh(rows - 0.19, result.alone[order], 0.38, color=ORANGE, label="alone")
    axes.errorbar(
        total, rows + 0.19, xerr=error, fmt="none", color="0.1", capsize=3, label="95 % sampling error"
    )
    axes.set_yticks(rows, names)
    axes.grid(False, axis="y")
    axes.set(
        xlabel="Sobol index: share of the variance",
        title=f"What drives {output}, over these ranges",
        xlim=(0, None),
    )
    legend_beside(axes)
    return figure
