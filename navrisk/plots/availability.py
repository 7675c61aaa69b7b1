"""Figures of availability, reliability and continuity."""

import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.models.availability import Exponential
from navrisk.models.renewal import Solution
from navrisk.plots import _theme as theme

__all__ = ["before_and_after", "chain", "measures", "states", "structures", "transient"]

# A made-up history: the moments of failure and of repair, in turn.
_CHANGES = np.array([0, 3, 4, 8, 9.5, 12])


def _history(axes: Any, title: str, names: tuple[str, str] = ("down", "up")) -> None:
    axes.stairs([1, 0, 1, 0, 1], _CHANGES, baseline=None, linewidth=2, color=theme.BLUE)
    axes.set(title=title, ylim=(-0.45, 1.75), xlim=(0, 12), yticks=[0, 1], yticklabels=names, xticks=[])
    axes.grid(False)


def states() -> Figure:
    """Figs. 3 and 9: up and down times in turn."""
    figure, panels = theme.new_figure(2, 1, height=3.5)
    _history(panels[0], "Fig. 3. Up times X and down times Y; failures Z′ and repairs Z″")
    _history(panels[1], "Fig. 9. The same for news of a drifting vessel", ("in the chain", "with users"))
    for axes in panels:
        for i, name in enumerate(("X₁", "Y₁", "X₂", "Y₂", "X₃")):
            axes.text(_CHANGES[i : i + 2].mean(), 1.2 - i % 2, name, ha="center")
        axes.set_xticks(_CHANGES[1:5], ["Z′₁", "Z″₁", "Z′₂", "Z″₂"])
    panels[1].set_xlabel("Time (a sketch)")
    return figure


def measures() -> Figure:
    """Figs. 4-6: what availability, reliability and continuity each ask."""
    figure, panels = theme.new_figure(3, 1, height=4.4)
    titles = (
        "Fig. 4. Availability: is it up at t?",
        "Fig. 5. Reliability: is it up from t to t + τ?",
        "Fig. 6. Continuity: given that it is up at t, does it stay up to t + τ?",
    )
    for i, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        _history(axes, title)
        axes.set_xticks([5, 7][: 1 + (i > 0)], ["t", "t + τ"][: 1 + (i > 0)])
        if i:
            axes.axvspan(5, 7, color=theme.ORANGE, alpha=0.25)
        if i != 1:
            axes.plot(5, 1, "o", color="k" if i else theme.ORANGE, markersize=9)
    panels[2].text(4.9, 1.3, "known", ha="right")
    panels[2].set_xlabel("Time (a sketch)")
    return figure


def _box(axes: Any, x: float, y: float, text: str, kept: bool = True) -> None:
    frame = {"boxstyle": "round,pad=0.5", "facecolor": "#dcebf5" if kept else "white", "edgecolor": "0.3"}
    axes.text(
        x, y, text, ha="center", va="center", bbox=frame | {"linestyle": "-" if kept else "--"}, zorder=5
    )


def chain(stages: pd.DataFrame) -> Figure:
    """Fig. 8: the stages of a warning. Those that the reform drops are dashed."""
    figure, axes = theme.new_figure(height=2.9, width=9)
    places = [(i, 1) if i < 4 else (7 - i, 0) for i in range(len(stages))]
    for place, (stage, text, kept) in zip(places, stages.itertuples(index=False), strict=True):
        _box(axes, *place, textwrap.fill(f"{stage}. {text}", 19), kept == "yes")
    for start, end in pairwise(places):
        middle, step = np.add(start, end) / 2, np.subtract(end, start) * [0.09, 0.15]
        theme.arrow(axes, middle - step, middle + step)
    axes.set(
        xlim=(-0.5, 3.5),
        ylim=(-0.4, 1.5),
        title="Fig. 8. The chain of a warning; the reform drops the dashed stages",
    )
    axes.axis("off")
    return figure


def structures() -> Figure:
    """Block diagrams of two parts in series and in parallel."""
    figure, (series, parallel) = theme.new_figure(1, 2, height=1.8)
    series.plot([0, 3], [0, 0], "k")
    parallel.plot(
        [0, 0.7, 0.7, 2.3, 2.3, 3, 2.3, 2.3, 0.7, 0.7], [0, 0, 0.5, 0.5, 0, 0, 0, -0.5, -0.5, 0], "k"
    )
    for axes, places, title in (
        (series, ((1, 0), (2, 0)), "Series: min(x₁, x₂), Eq. 4"),
        (parallel, ((1.5, 0.5), (1.5, -0.5)), "Parallel: max(x₁, x₂)"),
    ):
        for place, name in zip(places, ("part 1", "part 2"), strict=True):
            _box(axes, *place, name)
        axes.set(title=title, ylim=(-1, 1))
        axes.axis("off")
    return figure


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
