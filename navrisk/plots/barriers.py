"""Figures of risk under wearing barriers."""

from itertools import pairwise, product

import numpy as np
from matplotlib.figure import Figure

from navrisk._moved import old_names
from navrisk.models.barriers import History, Policy
from navrisk.plots import _theme as theme

__all__ = ["course", "framework"]
__getattr__ = old_names(__name__)

_FRAMEWORK = (
    ("Aim: a framework that computes a ship's operational risk",),
    ("Wear of barriers over time\nInteraction of subsystems\nA changing environment",),
    ("Level 1\nTechnical state", "Level 2\nEffectiveness of barriers", "Level 3\nOutside conditions"),
    ("Combined into S(t), SIRI(t) and M(t)",),
    ("Probabilistic and functional relations",),
    ("Static and dynamic indicators",),
    ("One integrated indicator of safety",),
)


def framework() -> Figure:
    """The paper's Fig. 1: each row of boxes leads to the next."""
    figure, axes = theme.new_figure(height=4.8, width=7)
    box = {"boxstyle": "round,pad=0.45", "facecolor": "#dcebf5", "edgecolor": theme.BLUE}
    rows, top = [], 0.0
    for labels in _FRAMEWORK:
        bottom = top - len(labels[0].splitlines()) - 0.9  # in lines of text
        places = np.arange(len(labels)) - (len(labels) - 1) / 2
        for x, label in zip(places, labels, strict=True):
            axes.text(x, (top + bottom) / 2, label, ha="center", va="center", bbox=box)
        rows.append((places, top, bottom))
        top = bottom - 1.6
    for (sources, _, leaves), (targets, arrives, _) in pairwise(rows):
        for source, target in product(sources, targets):
            start, end = 0.8 * source + 0.2 * target, 0.2 * source + 0.8 * target
            theme.arrow(axes, (start, leaves), (end, arrives))
    axes.set(xlim=(-1.5, 1.5), ylim=(bottom - 0.3, 0.5), title="Fig. 1. The approach, from its labels")
    axes.axis("off")
    return figure


def course(history: History, policy: Policy, title: str) -> Figure:
    """One history: the index, the index plus weighted past risk, and when the protocol is triggered."""
    figure, axes = theme.live_figure(right=0.72)
    hours = history.minutes[-1] > 1440
    times = history.minutes / (60 if hours else 1)
    axes.plot(times, history.index, label="risk index")
    axes.plot(times, policy.threshold - history.margin, "--", label="with past risk added")
    axes.axhline(policy.threshold, label="limit", **theme.LIMIT)
    if history.triggered.any():
        shade = {"transform": axes.get_xaxis_transform(), "color": theme.RED, "alpha": 0.12, "linewidth": 0}
        held = history.triggered | np.append(False, history.triggered[:-1])
        axes.fill_between(times, 0, 1, where=held, label="action triggered", **shade)
    axes.set(xlabel="Hours" if hours else "Minutes", ylabel="Risk", title=title, ylim=(0, None))
    theme.legend_beside(axes)
    return figure
