"""Plotnikov et al.: the six surfaces with their fits, and the e-navigation table."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from navrisk.legacy.models import watch as chain
from navrisk.legacy.models.watch_fits import Fit, Surface, fit_quadratic, fit_reciprocal
from navrisk.legacy.plots.watch import share_by_repair
from navrisk.models import sensitivity, watch
from navrisk.models.watch_simulation import simulate_channel
from navrisk.papers import Case, inputs, printed
from navrisk.studies.size_watch._inputs import rates_of

__all__ = ["case", "cross_check", "enavigation", "fit_faults", "fit_table", "grid_matches", "rates_of",
           "sobol", "surface_around", "surfaces", "title"]  # fmt: skip

_PAPER = "watch_queue"
_ACCIDENT_VESSELS = 3366
_FIGURE_TO_EQUATION = 7


def surfaces() -> dict[int, Surface]:
    """The inputs of Figs. 3-8, by figure number."""
    return {
        row.Index: Surface(
            watch.WatchRates(
                row.request_rate, row.service_to, row.repair_to, row.failure_rate, row.idle_failure_rate
            ),
            (row.service_from, row.service_to),
            (row.repair_from, row.repair_to),
        )
        for row in inputs(_PAPER, "figures").itertuples()
    }


def title(figure: int) -> str:
    """The title of one of Figs. 3-8."""
    row = inputs(_PAPER, "figures").loc[figure]
    rates = f"λ = {row.request_rate:g}, ν = {row.failure_rate:g}, ν′ = {row.idle_failure_rate:g} per hour"
    return f"Fig. {figure}. {row.waters.capitalize()} waters: {rates}"


def surface_around(rates: watch.WatchRates) -> Surface:
    """Ranges of μ and γ round the given rates, in the proportions of the paper's."""
    return Surface(rates, (0.4 * rates.service, 1.6 * rates.service), (rates.repair / 3, 2 * rates.repair))


def cross_check(rates: watch.WatchRates, seed: int) -> pd.DataFrame:
    """p0, p1, p2, Q and A by four methods."""
    balance = null_space(chain.generator(rates).T)[:, 0]
    states = {
        "Kolmogorov, steady": balance / balance.sum(),
        "Kolmogorov, after 10 h": chain.transient(rates, 10)[0],
    }
    rows = {
        "Eqs. 4-9": [*chain.state_probabilities(rates), watch.served_share(rates), chain.throughput(rates)]
    }
    rows |= {
        name: [*p, p[1] * rates.service / rates.request, p[1] * rates.service] for name, p in states.items()
    }
    run = simulate_channel(rates, seed)
    for name, share in (("simulation", run.share), ("its standard error", run.standard_error)):
        rows[name] = [np.nan, np.nan, np.nan, share, share * rates.request]
    return pd.DataFrame(rows, index=["p0", "p1", "p2", "Q", "A per hour"]).T.rename_axis("method")


def _fit_numbers(fit: Fit) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for term, value, error in zip(fit.terms, fit.coefficients, fit.standard_errors, strict=True):
        numbers |= {f"coefficient of {term}": value, f"standard error of {term}": error}
    return numbers | {"R²": fit.r_squared, "σ": fit.sigma}


def fit_table(fit: Fit) -> pd.DataFrame:
    """A fit's coefficients with their standard errors, then R² and σ."""
    values = [*fit.coefficients, fit.r_squared, fit.sigma]
    errors = [*fit.standard_errors, np.nan, np.nan]
    return pd.DataFrame({"term": [*fit.terms, "R²", "σ"], "value": values, "standard error": errors})


def grid_matches(steps: range = range(3, 16)) -> pd.DataFrame:
    """For each even grid, how many of the 72 printed numbers its fits give to four decimals."""
    texts = printed(_PAPER).to_dict()
    counts = np.zeros((len(steps), len(steps)), int)
    for figure, surface in surfaces().items():
        for row, column in np.ndindex(counts.shape):
            for name, value in _fit_numbers(fit_quadratic(surface, steps[column], steps[row])).items():
                unit = 1e-9 if name.endswith("μ²") else 1e-4  # that term is printed in units of 1e-5
                counts[row, column] += (
                    abs(value - float(texts[f"Eq. {figure + _FIGURE_TO_EQUATION}", name])) <= unit / 2
                )
    return pd.DataFrame(counts, pd.Index(steps, name="steps of γ"), list(steps))


def fit_faults(cases: dict[str, Surface]) -> pd.DataFrame:
    """Where each quadratic misleads, beside the reciprocal fit."""
    rows = []
    for name, surface in cases.items():
        fit = fit_quadratic(surface)
        peak = -fit.coefficients[1] / (2 * fit.coefficients[2]) if fit.coefficients[2] < -1e-12 else np.nan
        better = round(fit_reciprocal(surface).worst_error, 9)
        rows.append((name, peak, float(surface.repair_range[1]), fit.worst_error, fit.misjudged, better))
    columns = [
        "fit",
        "peaks at γ",
        "range ends at γ",
        "worst error",
        "points on the wrong side of 0.7",
        "worst error of 1/Q fit",
    ]
    return pd.DataFrame(rows, columns=columns)


def enavigation() -> pd.DataFrame:
    """Table 3 recomputed: each group's share of the 3,366 vessels, and that share times its reduction."""
    table = inputs(_PAPER, "table_3").reset_index()
    share = 100 * table.vessels / _ACCIDENT_VESSELS
    return table.assign(share_percent=share, effect_percent=share * table.reduction_percent / 100)


def sobol(seed: int) -> sensitivity.Sensitivity:
    """Sobol indices of Q over the ranges that Figs. 3-8 span."""
    f = inputs(_PAPER, "figures")
    ranges = {
        "requests λ": (f.request_rate.min(), f.request_rate.max()),
        "service μ": (f.service_from.min(), f.service_to.max()),
        "repair γ": (f.repair_from.min(), f.repair_to.max()),
        "failures when busy ν": (f.failure_rate.min(), f.failure_rate.max()),
        "failures when idle ν′": (f.idle_failure_rate.min(), f.idle_failure_rate.max()),
    }
    return sensitivity.sobol(lambda *rates: watch.served_share(watch.WatchRates(*rates)), ranges, seed)


def case(p: SimpleNamespace) -> Case:
    """Q for the notebook's rates."""
    rates = rates_of(p)
    share, (free, busy, failed) = watch.served_share(rates), chain.state_probabilities(rates)
    critical = bool(share < watch.CRITICAL_SHARE)
    shown = f"{share:.2f}" if abs(share - watch.CRITICAL_SHARE) >= 0.005 else f"{share:.5f}"
    results = {"q": share, "p0": free, "p1": busy, "p2": failed, "throughput_per_h": chain.throughput(rates)}
    warnings = []
    if rates.idle_failure > rates.failure:
        warnings.append(
            "Failures are more frequent when idle than when busy; the paper assumes the opposite."
        )
    verdict = f"Q = {shown}: {'critical' if critical else 'not critical'}"
    return Case(share_by_repair(rates), verdict, results | {"critical": critical}, warnings)
