"""The figure of which inputs matter."""

import numpy as np
from matplotlib.figure import Figure

from navrisk.models.sensitivity import Sensitivity
from navrisk.plots._theme import BLUE, ORANGE, legend_beside, new_figure

__all__ = ["indices"]


def indices(result: Sensitivity, output: str) -> Figure:
    """Total and first-order Sobol indices, largest on top."""
    order = np.argsort(result.total.round(6), kind="stable")
    figure, axes = new_figure(height=1.0 + 0.3 * len(order), width=7.5)
    names = [f"{result.inputs[i]} ({result.ranges[i, 0]:g} to {result.ranges[i, 1]:g})" for i in order]
    axes.barh(names, result.total[order], xerr=result.total_error[order], color=BLUE, label="in total")
    axes.plot(
        result.alone[order], names, "D", color=ORANGE, markeredgecolor="k", label="alone", clip_on=False
    )
    axes.set(xlabel="Sobol index: share of the variance", title=f"What drives {output}", xlim=(0, None))
    legend_beside(axes)
    return figure
