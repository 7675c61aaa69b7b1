"""Figures of traffic through a gate."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import stats

from navrisk.models._types import FloatArray
from navrisk.models.tracks import Gate
from navrisk.plots import _theme as theme

__all__ = ["lateral", "tracks"]


def tracks(gate: Gate, legs: FloatArray, crossings: pd.DataFrame) -> Figure:
    """The tracks near the gate, and where they cross it."""
    figure, axes = theme.new_figure(height=4.4)
    axes.add_collection(
        LineCollection(list(legs), colors="0.45", linewidths=0.5, alpha=0.5, rasterized=True, label="tracks")
    )
    east, north = gate.project([gate.lon1, gate.lon2], [gate.lat1, gate.lat2])
    axes.plot(east, north, "k", linewidth=2, label="gate")
    axes.plot(east[1], north[1], "ks", label="its positive end")
    for (direction, part), marker in zip(crossings.groupby("direction"), "o^", strict=False):
        share = part.offset_m[:2000] / (gate.length_m / 2)
        axes.plot(share * east[1], share * north[1], marker, markersize=5, label=direction)
    reach = 0.8 * gate.length_m
    axes.set(
        xlim=(-1.4 * reach, 1.4 * reach), ylim=(-reach, reach), aspect="equal", title="Tracks at the gate"
    )
    axes.set(xlabel="Metres east of its middle", ylabel="Metres north")
    theme.legend_beside(axes)
    return figure


def lateral(crossings: pd.DataFrame) -> Figure:
    """Each direction's offsets with their normal fit, and a Q-Q plot."""
    figure, (spread, quantiles) = theme.new_figure(1, 2, height=3.6, width=9)
    edges = np.histogram_bin_edges(crossings.offset_m, int(np.clip(2.5 * np.sqrt(len(crossings)), 8, 80)))
    for (direction, part), colour, marker in zip(
        crossings.groupby("direction"), theme.COLOURS, "o^", strict=False
    ):
        offsets = np.sort(part.offset_m)
        spread.hist(offsets, edges, color=colour, alpha=0.45, label=direction)
        scores = stats.norm.ppf((np.arange(len(offsets)) + 0.625) / (len(offsets) + 0.25))
        shown = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], 1000)))
        quantiles.plot(scores[shown], offsets[shown], marker, color=colour, markersize=4)
        if np.ptp(offsets) > 0:
            fit = stats.norm(offsets.mean(), offsets.std(ddof=1))
            grid = fit.mean() + fit.std() * np.linspace(-3, 3, 100)
            spread.plot(grid, fit.pdf(grid) * len(offsets) * (edges[1] - edges[0]), color=colour)
            quantiles.plot(scores[[0, -1]], fit.mean() + fit.std() * scores[[0, -1]], color=colour)
    spread.set(
        xlabel="Offset from the middle (m)",
        ylabel="Crossings",
        title="Offsets, with normal (bell) curves",
    )
    quantiles.set(
        xlabel="Standard deviations expected from the mean",
        ylabel="Offset (m)",
        title="Normal offsets would follow the line",
    )
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
