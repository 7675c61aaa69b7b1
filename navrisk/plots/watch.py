"""Figures of the watch as a queue."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from contourpy import contour_generator
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from navrisk.models import watch
from navrisk.models.watch_fits import Fit, Surface
from navrisk.plots import _theme as theme

__all__ = ["grid_search", "misfit", "settling", "share_by_repair", "state_graph", "surface"]

_BAND = 0.05
_SERVICE, _REPAIR = "Service rate μ (per hour)", "Repair rate γ (per hour)"


def state_graph(idle_failures: bool) -> Figure:
    """Fig. 1, or with failures when idle, Fig. 2."""
    figure, axes = theme.new_figure(height=2.5, width=5.5)
    free, busy, failed = (0, 1), (2, 1), (1, 0)
    for place, name in ((free, "S0\nfree"), (busy, "S1\nbusy"), (failed, "S2\nfailed")):
        axes.plot(*place, "o", markersize=44, color="#dcebf5", markeredgecolor=theme.BLUE)
        axes.text(*place, name, ha="center", va="center")
    moves = [(free, busy, "λ", (1, 1.37)), (busy, free, "μ", (1, 0.93)), (busy, failed, "ν", (1.68, 0.3))]
    moves += [
        (failed, free, "γ", (0.32, 0.3)),
        *([(free, failed, "ν′", (0.66, 0.6))] if idle_failures else []),
    ]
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


def settling(rates: watch.WatchRates, minutes: float = 30) -> Figure:
    """The Kolmogorov equations solved in time, against the long-run formulas."""
    figure, axes = theme.new_figure(height=3)
    times = np.linspace(0, minutes, 200)
    curves, limits = watch.transient(rates, times / 60).T, watch.state_probabilities(rates)
    for name, curve, style in zip(("p0 free", "p1 busy", "p2 failed"), curves, theme.STYLES, strict=False):
        axes.plot(times, curve, style, label=name)
    axes.hlines(limits, 0, minutes, label="Eqs. 4-6", **theme.LIMIT)
    axes.set(xlabel="Minutes since the channel was free", ylabel="Probability", title="The states settle")
    theme.legend_beside(axes)
    return figure


def surface(case: Surface, title: str) -> Figure:
    """Q over μ and γ in bands of 0.05, as a surface and as a map with the critical line."""
    service, repair, share = case.grid(61, 61)
    levels = np.arange(np.floor(share.min() / _BAND), np.ceil(share.max() / _BAND) + 1) * _BAND
    colours, norm = colormaps["viridis"], BoundaryNorm(np.arange(3, 21) * _BAND, 256, clip=True)
    figure = Figure(figsize=(9, 3.9))
    solid: Any = figure.add_axes((0.02, 0.04, 0.46, 0.9), projection="3d", computed_zorder=False)
    bands = contour_generator(service, repair, share, fill_type="OuterOffset")
    for low, high in pairwise(levels):
        for outline in bands.filled(low, high)[0]:
            x, y = np.asarray(outline).T
            lifted = np.column_stack([x, y, watch.served_share(case.rates.but(service=x, repair=y))])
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
    flat.set(xlabel=_SERVICE, ylabel=_REPAIR)
    flat.grid(False)
    figure.suptitle(title, x=0.02, ha="left")
    return figure


def grid_search(matches: pd.DataFrame) -> Figure:
    """How many printed numbers each grid gives."""
    figure, axes = theme.new_figure(height=4.6, width=6.4)
    sns.heatmap(matches, annot=True, fmt="d", cmap="Blues", cbar=False, annot_kws={"size": 8}, ax=axes)
    axes.set(
        xlabel="Steps of μ", ylabel="Steps of γ", title="Printed numbers matched to four decimals, of 72"
    )
    axes.tick_params(axis="y", rotation=0)
    return figure


def misfit(case: Surface, fit: Fit, title: str) -> Figure:
    """Exact Q and its quadratic along γ, and the errors of the fit over the grid."""
    figure, (along, errors) = theme.new_figure(1, 2, height=3.4, width=9)
    repair, service = np.linspace(*case.repair_range, 100), np.mean(case.service_range)
    quadratic = sum(
        c * term
        for c, term in zip(fit.coefficients, (1, repair, repair**2, service, service**2), strict=True)
    )
    along.plot(
        repair, watch.served_share(case.rates.but(service=service, repair=repair)), label="exact, Eq. 9"
    )
    along.plot(repair, quadratic, "--", label="quadratic")
    along.plot(repair[np.argmax(quadratic)], np.max(quadratic), "o", color=theme.ORANGE, label="its peak")
    along.set(xlabel=_REPAIR, ylabel="Q", title=f"{title} at μ = {service:g}")
    along.legend()
    services, repairs, _ = case.grid()
    missed = pd.DataFrame(
        fit.fitted - fit.exact, [f"{v:.3g}" for v in repairs[:, 0]], [f"{v:.3g}" for v in services[0]]
    )
    most = fit.worst_error
    sns.heatmap(
        missed[::-1],
        annot=True,
        fmt=".3f",
        cmap="vlag",
        vmin=-most,
        vmax=most,
        cbar=False,
        annot_kws={"size": 8},
        ax=errors,
    )
    errors.set(xlabel=_SERVICE, ylabel=_REPAIR, title="Quadratic minus exact")
    errors.tick_params(axis="y", rotation=0)
    return figure


def share_by_repair(rates: watch.WatchRates) -> Figure:
    """Q against the repair rate, for this service rate and for half and twice it."""
    figure, axes = theme.live_figure(right=0.78)
    repair = np.linspace(0.01, 1, 200) * max(2 * rates.repair, 24)
    for times, style in ((2, "--"), (1, "-"), (0.5, "-.")):
        share = watch.served_share(rates.but(service=times * rates.service, repair=repair))
        axes.plot(
            repair,
            share,
            style,
            color=theme.BLUE if times == 1 else theme.GREY,
            label=f"μ = {times * rates.service:g}",
        )
    axes.plot(rates.repair, watch.served_share(rates), "o", color=theme.RED, markersize=8, label="your case")
    axes.axhline(watch.CRITICAL_SHARE, label="critical, 0.7", **theme.LIMIT)
    axes.set(xlabel=_REPAIR, ylabel="Share of requests served, Q", ylim=(0, 1), title="Your watch")
    theme.legend_beside(axes)
    return figure
