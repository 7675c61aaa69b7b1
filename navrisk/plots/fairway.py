"""Figures of a whole fairway."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from navrisk._moved import old_names
from navrisk._wording import figures
from navrisk.models.assessment import CAUSES
from navrisk.plots import _theme as theme

__all__ = ["along", "plan"]
__getattr__ = old_names(__name__)

_HATCHES = ("", "//", "..", "xx")
_POINTS = 30
_NEEDED: dict[str, Any] = {"facecolor": theme.SKY, "linewidth": 0, "label": "emergency area"}
_SPARE: dict[str, Any] = {"facecolor": "0.88", "linewidth": 0, "label": "spare by the paper's 8-knot rule"}
_PAST: dict[str, Any] = {
    "facecolor": theme.RED,
    "edgecolor": "w",
    "hatch": "////",
    "linewidth": 0,
    "label": "past the danger",
}


def _aligned(sections: pd.DataFrame, *tables: pd.DataFrame) -> list[pd.DataFrame]:
    """The sections that every table holds, and each table's rows for them, in the same order."""
    named = [table.set_index("section") if "section" in table else table for table in tables]
    for table in named:
        sections = sections[sections.section.isin(table.index)]
    return [sections, *(table[~table.index.duplicated()].loc[sections.section] for table in named)]


def plan(sections: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    """The fairway to scale and each section across, with the emergency area of its most demanding ship."""
    sections, limits = _aligned(sections, limits)
    figure, (axes, across) = theme.new_figure(2, 1, height=7, width=9)
    place, heading = 0j, 0.0
    for i, (s, need) in enumerate(zip(sections.itertuples(), limits.itertuples(), strict=True)):
        run = np.linspace(0, s.length_m, _POINTS)
        curve = np.nan_to_num((1 if s.turn == "port" else -1) / s.radius_m)
        centre = place + run * np.sinc(curve * run / (2 * np.pi)) * np.exp(1j * (heading + curve * run / 2))
        to_port = 1j * np.exp(1j * (heading + curve * run))
        for sign, danger, reach in (
            (1, s.port_m, need.port_needed_m),
            (-1, s.starboard_m, need.starboard_needed_m),
        ):
            edge, rest = (centre + sign * d * to_port for d in (danger, min(reach, 4 * danger)))
            _between(axes, centre, rest if reach < danger else edge, _NEEDED)
            _between(axes, edge, rest, _PAST if reach > danger else _SPARE)
            axes.plot(edge.real, edge.imag, "k", linewidth=0.7)
        if len(sections) <= 30:
            middle = centre[_POINTS // 2]
            axes.text(
                middle.real,
                middle.imag,
                str(i + 1),
                ha="center",
                va="center",
                bbox={"boxstyle": "circle,pad=0.15", "fc": "w"},
                fontsize=8,
            )
        place, heading = centre[-1], heading + curve * s.length_m
    axes.set(
        xlabel="Metres ahead of the start", ylabel="Metres to port", title="Plan, with the sections numbered"
    )
    axes.set_aspect("equal", "datalim")
    _room(across, np.arange(len(sections) + 1) + 0.5, limits)
    across.set(xlabel="Section", title="Across each section, with the widths enlarged")
    across.xaxis.set_major_locator(MaxNLocator(30, integer=True, min_n_ticks=1))
    if (fits := 90 // len(sections)) > 5:
        names = [f"{i + 1}\n{theme.short(name, fits)}" for i, name in enumerate(sections.section)]
        across.set_xticks(range(1, len(names) + 1), names, fontsize=8)
    _legend(figure, [across])
    return figure


def _room(axes: Any, edges: np.ndarray, limits: pd.DataFrame) -> None:
    """The room needed against the room there is, with the sections side by side between these edges."""
    for sign, side in ((1, "port"), (-1, "starboard")):
        danger = limits[f"{side}_m"].to_numpy()
        reach = np.minimum(limits[f"{side}_needed_m"].to_numpy(), 4 * danger)
        axes.stairs(sign * danger, edges, fill=True, **_SPARE)
        axes.stairs(sign * np.minimum(reach, danger), edges, fill=True, **_NEEDED)
        axes.stairs(sign * np.maximum(reach, danger), edges, baseline=sign * danger, fill=True, **_PAST)
        axes.stairs(sign * danger, edges, baseline=None, color="k", linewidth=1.5, label="danger")
    axes.vlines(edges, -limits.starboard_m.max(), limits.port_m.max(), color="w", linewidth=0.6)
    axes.use_sticky_edges = False
    axes.set(ylabel="Metres to port", xlim=edges[[0, -1]])


def _between(axes: Any, inner: np.ndarray, outer: np.ndarray, style: dict[str, Any]) -> None:
    outline = np.append(inner, outer[::-1])
    axes.fill(outline.real, outline.imag, **style)


def _legend(figure: Figure, panels: Any) -> None:
    named = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        named.values(),
        named.keys(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
        columnspacing=1.2,
        title="Only the paper's 8-knot method is shown, which is no proof of safety.",
    )


def along(sections: pd.DataFrame, limits: pd.DataFrame, by_section: pd.DataFrame, floor: float = 0) -> Figure:
    """The fairway laid straight: the room needed against the room there is, over accidents by cause.

    Accidents a year under `floor` are not drawn.
    """
    sections, limits, by_section = _aligned(sections, limits, by_section)
    figure, (room, risk) = theme.new_figure(2, 1, height=5.6, width=9, sharex=True)
    km = sections.length_m.to_numpy() / 1000
    edges = np.append(0, km.cumsum())
    _room(room, edges, limits)
    for i, name in enumerate(sections.section):
        if km[i] > edges[-1] / 40:
            fits = int(100 * km[i] / edges[-1])
            label = f"{i + 1}\n"
            if fits > 5:
                label += theme.short(name, fits)
            room.text(edges[i] + km[i] / 2, 0, label, ha="center", va="center", fontsize=8)
    room.set(title="Room for a jammed rudder")
    below = np.zeros(len(km))
    for cause, colour, hatch in _causes(by_section):
        height = by_section[cause].mask(by_section[cause] < floor, 0).to_numpy() / km
        risk.bar(
            edges[:-1], height, km, below, align="edge", color=colour, hatch=hatch, label=cause, linewidth=0.5
        )
        below = below + height
    risk.set(
        xlabel="Kilometres along the fairway",
        ylabel="Accidents per km and year",
        title="Risk along it",
        xlim=edges[[0, -1]],
        ylim=(0, 1.08 * below.max() if below.any() else 1),
    )
    if floor and not below.any():
        risk.set_yticks([])
        risk.text(edges[-1] / 2, 0.5, f"The paper's method gives under {figures(floor)} a year", ha="center")
    _legend(figure, [room, risk])
    return figure


def _causes(table: pd.DataFrame) -> list[tuple[str, Any, str]]:
    colours = (theme.GREEN, theme.BLUE, theme.ORANGE, theme.PURPLE)
    return [style for style in zip(CAUSES, colours, _HATCHES, strict=True) if table[style[0]].notna().any()]
