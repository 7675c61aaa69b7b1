"""Figures of the watch as a queue."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from navrisk.legacy.models import watch as chain
from navrisk.legacy.models.watch_fits import Fit, Surface
from navrisk.models import watch
from navrisk.plots import _theme as theme
from navrisk.plots.watch import _REPAIR, _SERVICE, banded_surface

__all__ = ["grid_search", "misfit", "settling", "share_by_repair", "surface"]


def settling(rates: watch.WatchRates, minutes: float = 30) -> Figure:
    """The Kolmogorov equations solved in time, against the long-run formulas."""
    figure, axes = theme.new_figure(height=3)
    times = np.linspace(0, minutes, 200)
    curves, limits = chain.transient(rates, times / 60).T, chain.state_probabilities(rates)
    for name, curve, style in zip(("p0 free", "p1 busy", "p2 failed"), curves, theme.STYLES, strict=False):
        axes.plot(times, curve, style, label=name)
    axes.hlines(limits, 0, minutes, label="Eqs. 4-6", **theme.LIMIT)
    axes.set(xlabel="Minutes since the channel was free", ylabel="Probability", title="The states settle")
    theme.legend_beside(axes)
    return figure


def surface(case: Surface, title: str) -> Figure:
    """Q over μ and γ in bands of 0.05, as a surface and as a map with the critical line."""

    def share_at(service: np.ndarray, repair: np.ndarray) -> np.ndarray:
        return watch.served_share(case.rates.but(service=service, repair=repair))

    return banded_surface(share_at, case.service_range, case.repair_range, title)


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
