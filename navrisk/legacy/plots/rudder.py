"""Figures of a ship stopping with a jammed rudder."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.legacy.models.rudder import anchor_speed, anchoring_distance
from navrisk.models import rudder
from navrisk.plots import _theme as theme

__all__ = ["anchoring", "approach", "bend_offsets", "speeds", "trial_points"]

_DISTANCE = "Bow to centre line (m)"


def speeds(lengths_m: Sequence[float], rudder_deg: int, title: str) -> Figure:
    """Figs. 2-3: speed against distance, down to 3 kn as in the paper's runs."""
    figure, axes = theme.new_figure(height=3.4)
    distance = np.linspace(0, 200, 801)
    for length, colour in zip(lengths_m if rudder_deg == 5 else lengths_m[:1], theme.COLOURS, strict=False):
        for wind, style in ((0, "-"), (10, "--")):
            knots = rudder.speed(distance, length, rudder_deg, wind)
            name = f"{f'{length:g} m' if rudder_deg == 5 else 'any length'}, wind {wind} m/s"
            axes.plot(distance[knots >= 3], knots[knots >= 3], style, color=colour, label=name)
    axes.set(xlabel=_DISTANCE, ylabel="Speed (kn)", title=title, xlim=(0, None))
    theme.legend_beside(axes)
    return figure


def anchoring(lengths_m: Sequence[float]) -> Figure:
    """Fig. 4: where the bow comes to rest, against the speed at which the anchor is let go."""
    figure, panels = theme.new_figure(1, 2, height=3.7, sharey=True)
    knots = np.linspace(3, 6, 2)
    for axes, angle in zip(panels, (5, 10), strict=True):
        for length, colour, style in zip(lengths_m, theme.COLOURS, theme.STYLES, strict=False):
            axes.plot(
                knots,
                anchoring_distance(knots, length, angle),
                style,
                color=colour,
                label=f"{length:g} m",
            )
        rule = rudder.rule_distance(np.array(lengths_m), angle)
        axes.plot(anchor_speed(lengths_m), rule, "kD", label="the paper's rule")
        axes.set(xlabel="Speed on letting go the anchor (kn)", title=f"Rudder jammed at {angle}°")
    panels[0].set_ylabel("Bow to centre line at rest (m)")
    theme.legend_beside(panels[1])
    figure.suptitle("Fig. 4. Anchoring distance in a 10 m/s cross wind", x=0.01, ha="left")
    return figure


def bend_offsets(length_m: float) -> Figure:
    """The paper's offset of a bend against the true arc's."""
    figure, axes = theme.new_figure(height=3, width=6.5)
    radius = np.linspace(4, 20, 100) * length_m
    axes.plot(radius, rudder.bend_offset(length_m, radius), label="Eqs. 17-18: l tan(l/r)")
    axes.plot(radius, rudder.bend_offset(length_m, radius, "arc"), "--", label="true arc: r (1 − cos(l/r))")
    axes.set(xlabel="Radius of the bend (m)", ylabel="Offset (m)", ylim=(0, None))
    axes.set_title(f"Offset of a bend for a {length_m:g} m ship")
    axes.legend()
    return figure


def approach(case: rudder.Jam, length_m: float, wind_ms: float) -> Figure:
    """Speed on the way out from a straight centre line, with the danger and the point of rest."""
    figure, axes = theme.live_figure(right=0.7)
    rest = case.stop_m if np.isfinite(case.stop_m) else 0
    distance = np.linspace(0, 1.15 * max(min(case.danger_m, 1500), min(rest, 1500), 200), 300)
    knots = rudder.speed(distance, length_m, case.rudder_deg, wind_ms)
    axes.plot(distance, np.where(knots >= 3, knots, np.nan), label="speed on a straight")
    axes.plot(
        distance, np.where(knots < 3, knots, np.nan), "--", color=theme.BLUE, label="extrapolated, no anchor"
    )
    axes.axvline(case.danger_m, color="k", linewidth=2, label="danger")
    if np.isfinite(case.stop_m):
        axes.axvline(rest, color=theme.GREEN, linestyle="-.", label="at rest at anchor")
    axes.plot(case.danger_m, case.impact_kn, "o", color=theme.RED, markersize=8, label="speed at the danger")
    axes.set(xlabel=_DISTANCE, ylabel="Speed (kn)", xlim=(0, distance[-1]), ylim=(-0.3, 8.5))
    axes.set_title(f"A {length_m:g} m ship, rudder jammed at {case.rudder_deg}°")
    theme.legend_beside(axes)
    return figure


def trial_points(points: pd.DataFrame) -> Figure | None:
    """Fitted against simulated speed for a user's own runs; None when there are none."""
    if points.empty:
        return None
    figure, axes = theme.new_figure(height=3.6, width=7)
    for i, ((angle, wind), runs) in enumerate(points.groupby(["rudder_deg", "wind_ms"])):
        axes.plot(
            runs.speed_kn,
            runs.fitted_kn,
            "os^D"[i % 4],
            alpha=0.6,
            markersize=4,
            label=f"{angle:g}°, wind {wind:g} m/s",
        )
    axes.axline((5, 5), slope=1, label="a perfect fit", **theme.LIMIT)
    axes.set(xlabel="Speed in your runs (kn)", ylabel="Fitted speed (kn)", title="Your simulator runs")
    theme.legend_beside(axes)
    return figure
