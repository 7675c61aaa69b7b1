"""Diagrams of how nautical information circulates, and of what its measures ask (Dyrcz)."""

import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

from navrisk._moved import old_names
from navrisk.plots import _theme as theme

__all__ = ["chain", "measures", "parties", "pillars", "states", "structures", "surroundings"]
__getattr__ = old_names(__name__)

_FILL = "#dcebf5"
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
            height = 1.2 if name.startswith("X") else 0.2
            axes.text(_CHANGES[i : i + 2].mean(), height, name, ha="center")
        axes.set_xticks(_CHANGES[1:5], ["Z′₁", "Z″₁", "Z′₂", "Z″₂"])
    panels[1].set_xlabel("Time (a sketch)")
    return figure


def measures() -> Figure:
    """Figs. 4-6: what availability, reliability and continuity each ask."""
    figure, (availability, reliability, continuity) = theme.new_figure(3, 1, height=4.4)
    _history(availability, "Fig. 4. Availability: is it up at t?")
    _history(reliability, "Fig. 5. Reliability: is it up from t to t + τ?")
    _history(continuity, "Fig. 6. Continuity: given that it is up at t, does it stay up to t + τ?")
    availability.set_xticks([5], ["t"])
    availability.plot(5, 1, "o", color=theme.ORANGE, markersize=9)
    for axes in (reliability, continuity):
        axes.set_xticks([5, 7], ["t", "t + τ"])
        axes.axvspan(5, 7, color=theme.ORANGE, alpha=0.25)
    continuity.plot(5, 1, "o", color="k", markersize=9)
    continuity.text(4.9, 1.3, "known", ha="right")
    continuity.set_xlabel("Time (a sketch)")
    return figure


def _box(axes: Any, x: float, y: float, text: str, kept: bool = True) -> None:
    frame = {"boxstyle": "round,pad=0.5", "facecolor": _FILL if kept else "white", "edgecolor": "0.3"}
    axes.text(
        x, y, text, ha="center", va="center", bbox=frame | {"linestyle": "-" if kept else "--"}, zorder=5
    )


def _sheet(title: str, height: float) -> tuple[Figure, Any]:
    """A blank drawing from -1 to 1 each way."""
    figure, axes = theme.new_figure(height=height)
    axes.set(title=title, xlim=(-1, 1), ylim=(-1, 1))
    axes.axis("off")
    return figure, axes


def parties() -> Figure:
    """Fig. 1: who makes and uses nautical information. Its arrows are unknown, so the links have no heads."""
    figure, axes = _sheet("Fig. 1. Who makes and uses nautical information", height=3.0)
    others = {
        (-0.62, 0.7): "Maritime administration\n(the maritime offices)",
        (0.62, 0.7): "Coordinator of the Baltic's\nnavigational warnings",
        (-0.62, -0.7): "A maritime service\n(its name is cut off in our copy)",
        (0.62, -0.7): "Other users: ships, warships,\nfishing boats, yachts",
    }
    for (x, y), name in others.items():
        axes.plot([0, x], [0, y], color="0.3")
        _box(axes, x, y, name)
    _box(axes, 0, 0, "Hydrographic Office\nof the Polish Navy")
    return figure


def pillars() -> Figure:
    """Fig. 2: safety at sea, carried by four measures of nautical information."""
    figure, axes = _sheet("Fig. 2. The four pillars of safety at sea", height=2.7)
    stone: dict[str, Any] = {"facecolor": _FILL, "edgecolor": "0.3"}
    axes.add_patch(Polygon([(-0.85, 0.35), (0, 0.95), (0.85, 0.35)], **stone))
    axes.text(0, 0.57, "Safety at sea", ha="center", va="center")
    names = ("Availability", "Reliability", "Continuity", "Integrity")
    for x, name in zip((-0.6, -0.2, 0.2, 0.6), names, strict=True):
        axes.add_patch(Rectangle((x - 0.14, -0.6), 0.28, 0.95, facecolor="white", edgecolor="0.3"))
        axes.text(x, -0.12, name, ha="center", va="center")
    axes.add_patch(Rectangle((-0.85, -0.95), 1.7, 0.35, **stone))
    axes.text(0, -0.78, "Nautical information", ha="center", va="center")
    return figure


def surroundings() -> Figure:
    """Fig. 7: the four factors that link the system of safety at sea with its surroundings."""
    figure, axes = _sheet("Fig. 7. What acts on the system of safety at sea", height=3.0)
    axes.add_patch(Rectangle((-0.98, -0.96), 1.96, 1.92, facecolor="0.97", edgecolor="0.5"))
    axes.text(-0.95, 0.8, "The surroundings", style="italic")
    _box(axes, 0, 0, "The system of\nsafety at sea")
    for x, y, name in (
        (-0.72, 0, "Nautical\ninformation"),
        (0.72, 0, "Mutual\ncouplings"),
        (0, 0.72, "Other factors"),
        (0, -0.72, "Changes in the surroundings"),
    ):
        _box(axes, x, y, name)
    theme.arrow(axes, (-0.56, 0), (-0.18, 0), style="<|-|>")
    theme.arrow(axes, (0.58, 0), (0.18, 0), style="<|-|>")
    theme.arrow(axes, (0, 0.58), (0, 0.21))
    theme.arrow(axes, (0, -0.58), (0, -0.21))
    return figure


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
