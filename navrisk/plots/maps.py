"""A route on a plain map, which needs no network."""

from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from scipy.spatial import KDTree

from navrisk._wording import figures
from navrisk.models.chart import Chart
from navrisk.plots import _theme as theme

__all__ = ["route_map"]

_MOST_NAMED, _BAND_PT = 30, 18
# Light enough for tracks to show on it.
_COLOURS = ListedColormap(colormaps["YlOrRd"](np.linspace(0.08, 0.7, 256))).with_extremes(bad="0.9")
_NEUTRAL = "#c5ddec"


def route_map(
    chart: Chart | None,
    column: str,
    label: str,
    *,
    from_zero: bool = True,
    interpolated: Collection[str] = (),
) -> Figure | None:
    """The sections coloured by one of their columns, with their limits and the density of tracks.

    The scale starts at 0, or else at the least value. Sections with an `interpolated` spread stay off it.
    """
    if chart is None:
        return None
    east, north = np.ptp(np.concatenate(chart.route.lines), axis=0) + 500
    figure, axes = theme.new_figure(height=float(np.clip(6 * north / east + 2, 4, 8)))
    values = chart.sections[column].to_numpy(float)
    unsure = chart.sections.section.isin(interpolated).to_numpy()
    colours = _coloured(figure, axes, np.where(unsure, np.nan, values), label, from_zero)
    parts = zip(chart.sections.section, values, chart.route.lines, chart.edges, colours, strict=True)
    for name, value, line, edges, colour in parts:
        mark = ""
        if name in interpolated:
            colour, mark = "0.7", "\n(interpolated spread)"
            axes.plot([], [], "s", color=colour, label="interpolated spread: not ranked")
        axes.plot(*line.T / 1000, color=colour, linewidth=_BAND_PT, solid_capstyle="butt", zorder=1)
        axes.plot(*line.T / 1000, "-.", color="0.2", linewidth=0.6, label="centre line", zorder=3)
        if edges is not None:
            axes.fill(
                *np.concatenate([edges[0], edges[1][::-1]]).T / 1000, color=colour, linewidth=0, zorder=1
            )
            for edge in edges:
                axes.plot(*edge.T / 1000, "k", linewidth=0.9, label="limit", zorder=3)
        axes.plot(
            *line[[0, -1]].T / 1000,
            "o",
            color="w",
            markeredgecolor="k",
            markersize=4,
            label="end of a section",
            zorder=4,
        )
        if len(values) <= _MOST_NAMED:
            _name(
                axes,
                theme.short(name, 24) + ("" if np.isnan(value) else f": {figures(value)}") + mark,
                line / 1000,
                edges,
            )
    _tracks(axes, chart)
    origin = chart.route.area
    axes.set(
        xlabel=f"Kilometres east of longitude {origin.lon:.3f}",
        ylabel=f"Kilometres north of latitude {origin.lat:.3f}",
    )
    axes.set_aspect("equal", "datalim")
    axes.margins(0.12)
    once = {text: handle for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(once.values(), once.keys(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _coloured(figure: Figure, axes: Any, values: np.ndarray, label: str, from_zero: bool) -> list[Any]:
    """A colour for each section, on a scale up to the greatest value. Equal values have none."""
    known = values[np.isfinite(values)]
    if not len(known) or np.ptp(known) <= 0.005 * known.max():
        axes.set_title(f"{label}: {'alike wherever known' if len(known) else 'not known'}")
        return [_NEUTRAL] * len(values)
    low, high = 0 if from_zero else known.min(), known.max()
    norm = LogNorm(max(low, high / 1e6), high, clip=True) if high > 30 * low > 0 else Normalize(low, high)
    scale = ScalarMappable(norm, _COLOURS)
    bar = figure.colorbar(scale, ax=axes, label=label, shrink=0.8)
    bar.formatter = FuncFormatter(lambda value, _: figures(value))
    return list(scale.to_rgba(np.ma.masked_invalid(values)))


def _name(axes: Any, name: str, line: np.ndarray, edges: tuple[np.ndarray, np.ndarray] | None) -> None:
    """Beside the middle of the section's port side."""
    side = line if edges is None else edges[0] / 1000
    middle = (side[len(side) // 2] + side[(len(side) - 1) // 2]) / 2
    ahead = line[-1] - line[0]
    away = 12 * np.array([-ahead[1], ahead[0]]) / (np.hypot(*ahead) or 1)
    anchor = {
        "ha": ("right", "center", "left")[round(away[0] / 13) + 1],
        "va": "bottom" if away[1] > 0 else "top",
    }
    axes.annotate(name, middle, tuple(away), textcoords="offset points", fontsize=8, **anchor)


def _tracks(axes: Any, chart: Chart) -> None:
    if len(chart.cells) < 2:
        return
    lon, lat, tracks = chart.cells.T
    points = chart.route.project(lon, lat) / 1000
    size = 1.1 * np.median(KDTree(points).query(points, 2)[0][:, 1])
    colours = np.column_stack(
        [np.tile([0.0, 0.2, 0.5], (len(tracks), 1)), 0.15 + 0.85 * tracks / tracks.max()]
    )
    dots = EllipseCollection(size, size, 0, units="xy", offsets=points, offset_transform=axes.transData)
    dots.set(facecolor=colours, linewidth=0, zorder=2, rasterized=True)
    axes.add_collection(dots)
    axes.plot([], [], "o", color=(0.0, 0.2, 0.5), label="tracks: darker is denser")
