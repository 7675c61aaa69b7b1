"""A sweep's main results against what was varied."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from navrisk.plots import _theme as theme

_MOST_PANELS, _MOST_LABELS = 4, 30
_MARKERS = "os^Dv<>P"


def overview(
    summary: pd.DataFrame,
    parameters: Sequence[str],
    results: Sequence[str],
    title: str,
    labels: Mapping[str, str],
) -> Figure:
    asks = summary.reindex(columns=["questions"]).questions.notna()
    done = summary[(summary.status == "ok") & ~asks].infer_objects()
    shown = [name for name in results if name in done and done[name].dtype.kind in "iuf"][:_MOST_PANELS]
    varied = sorted((p for p in parameters if done[p].nunique() > 1), key=lambda p: -done[p].nunique())
    across = next(
        (name for name in varied if done[name].dtype.kind in "iuf" and done[name].notna().all()), ""
    )
    groups = [
        p for p in varied if across and p not in (across, "case") and done[p].nunique() <= len(_MARKERS)
    ]
    places = done[across] if across else pd.Series(done.index + 1, done.index)
    panels = max(len(shown), 1)
    figure, grid = theme.new_figure(panels, 1, 1.5 + 1.7 * panels, sharex=True, squeeze=False)
    for axes, name in zip(grid[:, 0], shown, strict=False):
        parts = done.groupby(groups[0], dropna=False, sort=False) if groups else [("", done)]
        for i, (value, part) in enumerate(parts):
            style = {"marker": _MARKERS[i % 8], "color": theme.COLOURS[i % 8], "linestyle": ""}
            style["fillstyle"] = "none" if i else "full"  # so that equal results do not hide each other
            axes.plot(places[part.index], part[name], label=_label(value), markersize=8 if i else 5, **style)
        axes.set(ylabel=name)
        if lacking := done[name].isna().sum():
            axes.set_title(f"no value in {lacking} of {len(done)} cases", loc="right", fontsize="small")
        _whole_ticks(axes.yaxis, done[name])
    top, bottom = grid[0, 0], grid[-1, 0]
    left_out = f"\n{asks.sum()} not drawn, for an open question" if asks.any() else ""
    top.set(title=f"{title}: {len(done) + asks.sum()} of {len(summary)} cases succeeded{left_out}")
    bottom.set(xlabel=labels.get(across, across or "Case"))
    _whole_ticks(bottom.xaxis, places)
    if not across and varied and len(done) <= _MOST_LABELS:
        bottom.set_xticks(places, map(_label, done[varied[0]]), rotation=30, ha="right")
        bottom.set(xlabel=labels.get(varied[0], varied[0]))
    if groups and shown:
        theme.legend_beside(top, title=groups[0])
    return figure


def _whole_ticks(axis: Axis, values: pd.Series) -> None:
    if (values.dropna() % 1 == 0).all():
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def _label(value: object) -> str:
    return theme.short(PurePath(value).name if isinstance(value, str) else value, 24)
