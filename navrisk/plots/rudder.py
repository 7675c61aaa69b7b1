"""The plan of a ship stopping with a jammed rudder."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from navrisk._moved import old_names
from navrisk.models import rudder
from navrisk.plots import _theme as theme

__all__ = ["plan"]
__getattr__ = old_names(__name__)


def plan(
    length_m: float,
    port_m: float,
    starboard_m: float,
    radius_m: float | None,
    title: str,
    jams: Sequence[rudder.Jam] | None = None,
) -> Figure:
    """Figs. 1 and 5: a straight, or a bend to starboard, with where each jam ends. Tracks are sketches.

    `jams` are the ones to draw; without them, those of `rudder.jams`.
    """
    figure, axes = theme.new_figure(height=3.6)
    run = 2.5 * length_m

    def place(along: np.ndarray, to_starboard: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        if radius_m is None:
            return along, np.zeros_like(along) - to_starboard
        reach = radius_m - to_starboard
        return reach * np.sin(along / radius_m), reach * np.cos(along / radius_m) - radius_m

    stretch, track = np.linspace(-0.3, 1.4, 60) * run, np.linspace(0, run, 40)
    axes.plot(*place(stretch, 0), "-.", color=theme.GREY, label="centre line")
    for offset, label in ((-port_m, "danger"), (starboard_m, None)):
        axes.plot(*place(stretch, offset), color="k", linewidth=2, label=label)
    if jams is None:
        jams = rudder.jams(length_m, port_m, starboard_m, radius_m, "starboard")
    for case, colour, marker in zip(jams, theme.COLOURS, "os", strict=False):
        drift = (1 if case.side == "starboard" else -1) * case.stop_m * (track / run) ** 2
        (x, y), (x0, y0) = place(track, drift), place(track[::-1], 0)
        axes.fill(np.append(x, x0), np.append(y, y0), color=colour, alpha=0.2, linewidth=0)
        label = f"{case.rudder_deg}° to {case.side}: rests {case.stop_m:.0f} m out"
        axes.plot(x, y, color=colour, marker=marker, markersize=4, markevery=[-1], label=label)
    axes.plot(0, 0, "kX", markersize=9, label="the rudder jams")
    axes.set(xlabel="Metres ahead", ylabel="Metres to port", title=title)
    axes.set_aspect("equal", "datalim")
    theme.legend_beside(axes)
    return figure
