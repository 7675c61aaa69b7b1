"""The path that a hull sweeps, in plan."""

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from navrisk.models.jam_trials import outline
from navrisk.plots import _theme as theme

__all__ = ["swept_path"]

_SWEEPING, _DRAWN = 120, 5  # hulls


def swept_path(track: pd.DataFrame, length_m: float, beam_m: float, reach: pd.DataFrame) -> Figure:
    """She heads to the right, so starboard is down. `track` and `reach` are tables of simulate_jam."""
    figure = Figure(figsize=(8, 4.2))
    axes = figure.add_axes((0.1, 0.24, 0.87, 0.68))  # fixed margins redraw faster
    place = track.x_m.to_numpy(), track.y_m.to_numpy(), np.radians(track.heading_deg.to_numpy())
    hulls = np.stack(outline(length_m, beam_m, *place), axis=-1).swapaxes(0, 1)

    def spaced(count: int) -> list[np.ndarray]:
        run = np.hypot(np.diff(place[0], prepend=0), np.diff(place[1], prepend=0)).cumsum()
        return list(hulls[np.searchsorted(run, np.linspace(0, run[-1], count))])

    axes.add_collection(PolyCollection(spaced(_SWEEPING), color="#cfe3f0", label="swept by the hull"))
    axes.add_collection(PolyCollection(spaced(_DRAWN), facecolor="none", edgecolor=theme.BLUE, zorder=3))
    axes.axhline(0, linestyle="-.", color="0.4", linewidth=1, label="her course line")
    axes.plot(*hulls[:, 0].T, color="0.15", linewidth=1.2, label="the bow")
    for side, sign in (("starboard", 1), ("port", -1)):
        value, low, high = sign * reach.loc[side, ["value_m", "low_m", "high_m"]]
        if np.isfinite(value):
            axes.axhline(value, color=theme.RED, linestyle="--", label="furthest to each side")
        if np.isfinite(high):
            axes.axhspan(low, high, color=theme.RED, alpha=0.13, linewidth=0, label="its band")
    axes.set(xlabel="Metres ahead of the jam", ylabel="Metres to starboard", title="Swept path, simulated")
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    axes.invert_yaxis()
    handles, labels = axes.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    figure.legend(once.values(), once.keys(), loc="lower center", ncols=5, frameon=False, columnspacing=1.2)
    return figure
