"""Curves of availability, reliability and continuity."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from navrisk.legacy.models.availability import Exponential
from navrisk.models.renewal import Solution
from navrisk.plots import _theme as theme

__all__ = ["before_and_after", "transient"]


def before_and_after(systems: Mapping[str, Exponential], task_min: float, title: str) -> Figure:
    """Fig. 10 when `task_min` is 0, and otherwise Fig. 11."""
    figure, axes = theme.new_figure(height=3.3)
    minutes = np.linspace(0, 150, 151)
    for (name, system), colour, style in zip(systems.items(), theme.COLOURS, theme.STYLES, strict=False):
        axes.plot(minutes, system.reliability(task_min, minutes), style, color=colour, label=name)
        limit = system.reliability(task_min)
        axes.axhline(limit, color=colour, linestyle=":", label=f"its limit, {limit:.4f}")
    ylabel = f"Reliability R(t, {task_min:g} min)" if task_min else "Availability A(t)"
    axes.set(xlabel="Time t (min)", ylabel=ylabel, xlim=(0, 150), ylim=(0.8, 1), title=title)
    theme.legend_beside(axes)
    return figure


def transient(
    solution: Solution, limit: float, title: str, unit: str = "min", at: float | None = None
) -> Figure:
    """A(t), R(t, τ) and C(t, τ) of a general solution."""
    figure, axes = theme.live_figure(right=0.72)
    axes.plot(solution.times, solution.availability, label="availability A(t)")
    axes.plot(solution.times, solution.reliability, "--", label="reliability R(t, τ)")
    axes.plot(solution.times, solution.continuity, "-.", label="continuity C(t, τ)")
    axes.axhline(limit, label="limit of A", **theme.LIMIT)
    if at is not None:
        axes.axvline(at, color=theme.GREY, label=f"t = {at:g} {unit}")
    axes.set(xlabel=f"Time t since the start ({unit})", ylabel="Probability", title=title)
    axes.ticklabel_format(axis="y", useOffset=False)
    theme.legend_beside(axes)
    return figure
