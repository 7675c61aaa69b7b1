"""The differences between sensors, and the course of a test of them."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from navrisk.models.sensor_faults import KINDS
from navrisk.plots import _theme as theme

__all__ = ["differences", "history"]

_MOST_POINTS = 4000


def differences(judged: Any) -> Figure:
    """The whole log: each pair's sustained disagreement, the widest readings, and the episodes shaded."""
    names, comparison = judged.readings.columns, judged.comparison
    times = judged.readings.index.to_numpy()
    figure, axes = theme.new_figure(height=3.8)
    axes.set_xlabel("Seconds from the first reading")
    if judged.origin is not None:
        times = dates.date2num(judged.origin) + times / 86400
        locator, is_dated = dates.AutoDateLocator(maxticks=8), judged.origin.year > 1900
        formatter = dates.ConciseDateFormatter(locator) if is_dated else dates.DateFormatter("%H:%M:%S")
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        axes.set_xlabel("Time (UTC)" if is_dated else "Time of day")
    groups = np.arange(0, len(times), 1 + len(times) // _MOST_POINTS)
    # The greatest of each group of rows, so that no peak is thinned away.
    sizes = {pair: np.fmax.reduceat(each, groups) for pair, each in comparison.sustained.items()}
    widest = sorted(sizes, key=lambda pair: -np.nan_to_num(sizes[pair]).max())
    for place, pair in enumerate(widest):
        label = " and ".join(theme.short(names[each], 16) for each in pair)
        style = (
            {"color": theme.COLOURS[place], "label": label} if place < 6 else {"color": "0.75", "zorder": 1}
        )
        axes.plot(times[groups], sizes[pair], linewidth=1, **style)
    singles = np.fmax.reduceat(comparison.widest, groups)
    axes.plot(
        times[groups], singles, color="0.3", alpha=0.5, linewidth=0.5, zorder=1, label="single readings"
    )
    if judged.tolerance is not None:
        axes.axhline(judged.tolerance, label="tolerance", **theme.LIMIT)
    for label, colour, kinds in (
        ("too far apart", theme.RED, ("step", "drift", "noise", "offset", "bursts")),
        ("frozen", theme.SKY, ("freeze",)),
        ("silent", theme.GREY, ("silence",)),
    ):
        bars = [(times[e.start], times[e.stop - 1] - times[e.start]) for e in judged.spans if e.kind in kinds]
        if bars:
            upright = axes.get_xaxis_transform()
            axes.broken_barh(bars, (0, 1), transform=upright, color=colour, alpha=0.15, label=label)
    axes.set_ylim(0, 1.1 * max(np.nanmax(singles), judged.tolerance or 0) or 1)
    axes.set_ylabel("Disagreement (°)" if comparison.angles else "Disagreement")
    theme.legend_beside(axes)
    return figure


def history(tested: Any, course: pd.DataFrame) -> Figure:
    """Each sensor's error over each fault's probability. After an alarm it ends once the fault is plain."""
    figure, (errors, chances) = theme.new_figure(2, 1, height=5.2, sharex=True)
    end = len(course) if tested.alarm is None else 2 * (tested.healthy_rows + tested.alarm)
    shown = slice(0, end, 1 + min(end, len(course)) // _MOST_POINTS)
    course, readings = course.iloc[shown], tested.readings.iloc[shown]
    apart = (readings - tested.noise.offsets).sub(course["best estimate"], axis=0)
    colours = dict(zip(readings, theme.COLOURS, strict=False))
    for name, values in ((apart + 180) % 360 - 180 if tested.angles else apart).items():
        errors.plot(values, color=colours[name], linewidth=0.9, label=theme.short(name, 20))
    chances.plot(course["no fault"], color="0.5", label="no fault")
    for kind, name in product(KINDS, colours if readings.shape[1] > 2 else ["either"]):
        title = f"{name}: {kind}"
        if np.max(course[title]) > 0.05:
            style = "--" if kind == "drift" else "-"
            chances.plot(
                course[title],
                style,
                color=colours.get(name, theme.RED),
                label=f"{theme.short(name, 20)}: {kind}",
            )
    errors.set(ylabel="Less the best estimate (°)" if tested.angles else "Less the best estimate")
    chances.set(xlabel="Seconds from the first reading", ylabel="Probability", ylim=(-0.04, 1.04))
    for axes in (errors, chances):
        axes.axvspan(course.index[0], tested.time_of(0), color="0.5", alpha=0.12, linewidth=0)
        if tested.alarm is not None:
            axes.axvline(tested.time_of(tested.alarm), label="alarm", **theme.LIMIT)
        theme.legend_beside(axes)
    return figure
