"""Figures of the watch as a queue."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import ArrayLike

from navrisk._moved import old_names
from navrisk.models import watch
from navrisk.models._types import FloatArray
from navrisk.plots import _theme as theme

__all__ = ["banded_surface", "state_graph"]
__getattr__ = old_names(__name__)

_BAND = 0.05
_FIT = "#d7191c"
_SERVICE, _REPAIR = "Service rate μ (per hour)", "Repair rate γ (per hour)"


def state_graph(idle_failures: bool) -> Figure:
    """Fig. 1, or with failures when idle, Fig. 2."""
    figure, axes = theme.new_figure(height=2.5, width=5.5)
    free, busy, failed = (0, 1), (2, 1), (1, 0)
    for place, name in ((free, "S0\nfree"), (busy, "S1\nbusy"), (failed, "S2\nfailed")):
        axes.plot(*place, "o", markersize=44, color="#dcebf5", markeredgecolor=theme.BLUE)
        axes.text(*place, name, ha="center", va="center")
    moves = [(free, busy, "λ", (1, 1.37)), (busy, free, "μ", (1, 0.93)), (busy, failed, "ν", (1.68, 0.3))]
    moves.append((failed, free, "γ", (0.32, 0.3)))
    if idle_failures:
        moves.append((free, failed, "ν′", (0.66, 0.6)))
    for start, end, rate, label_at in moves:
        theme.arrow(axes, start, end, curve=-0.13, gap=24)
        axes.text(*label_at, rate, ha="center", va="center", fontsize=12)
    title = (
        "Fig. 2. The channel can also fail when idle"
        if idle_failures
        else "Fig. 1. The channel fails only when busy"
    )
    axes.set(xlim=(-0.4, 2.4), ylim=(-0.35, 1.55), title=title)
    axes.axis("off")
    return figure


def banded_surface(
    share_at: Callable[[FloatArray, FloatArray], FloatArray],
    service_range: Sequence[float],
    repair_range: Sequence[float],
    title: str,
    fitted: Callable[[FloatArray, FloatArray], ArrayLike] | None = None,
) -> Figure:
    """Q = `share_at(μ, γ)` in bands of 0.05, as a surface and as a map with the critical line.

    `fitted(μ, γ)`, which gets flat arrays, is drawn over both in red.
    """
    service, repair = np.meshgrid(
        *(np.linspace(low, high, 61) for low, high in (service_range, repair_range))
    )
    share = share_at(service, repair)
    levels = np.arange(np.floor(share.min() / _BAND), np.ceil(share.max() / _BAND) + 1) * _BAND
    colours, norm = colormaps["viridis"], BoundaryNorm(np.arange(3, 21) * _BAND, 256, clip=True)
    figure = Figure(figsize=(9, 3.9))
    solid: Any = figure.add_axes((0.02, 0.04, 0.46, 0.9), projection="3d", computed_zorder=False)
    bands = contour_generator(service, repair, share, fill_type="OuterOffset")
    for low, high in pairwise(levels):
        for outline in bands.filled(low, high)[0]:
            x, y = np.asarray(outline).T
            lifted = np.column_stack([x, y, share_at(x, y)])
            band = Poly3DCollection([lifted], facecolor=colours(norm((low + high) / 2)), linewidth=0)
            solid.add_collection3d(band)
    solid.plot_wireframe(service, repair, share, rstride=12, cstride=10, color="k", linewidth=0.3, zorder=5)
    solid.set(xlabel="μ (per hour)", ylabel="γ (per hour)", zlabel="Q", zlim=levels[[0, -1]])
    solid.locator_params(nbins=4)
    solid.view_init(24, -128)
    flat = figure.add_axes((0.56, 0.14, 0.33, 0.72))
    filled = flat.contourf(service, repair, share, levels, cmap=colours, norm=norm)
    figure.colorbar(filled, cax=figure.add_axes((0.905, 0.14, 0.018, 0.72)), label="Q")
    if share.min() < watch.CRITICAL_SHARE < share.max():
        flat.contour(service, repair, share, [watch.CRITICAL_SHARE], colors="k", linewidths=2)
        flat.set_title("Black line: Q = 0.7")
    else:
        flat.set_title(f"All {'above' if share.min() > watch.CRITICAL_SHARE else 'under'} Q = 0.7")
    if fitted is not None:
        fit = np.reshape(fitted(service.ravel(), repair.ravel()), share.shape)
        look: dict[str, Any] = {"color": _FIT, "linewidth": 1.2, "zorder": 6, "label": "quadratic fit"}
        solid.plot_wireframe(service, repair, fit, rstride=12, cstride=10, **look)
        solid.legend(loc="upper left", frameon=False)
        if fit.min() < watch.CRITICAL_SHARE < fit.max():
            flat.contour(service, repair, fit, [watch.CRITICAL_SHARE], colors=_FIT, linestyles="--")
            flat.set_title(f"{flat.get_title('left')}. Red dashes: fit = 0.7")
    flat.set(xlabel=_SERVICE, ylabel=_REPAIR)
    flat.grid(False)
    figure.suptitle(title, x=0.02, ha="left")
    return figure
