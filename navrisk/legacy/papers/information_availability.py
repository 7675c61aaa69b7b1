"""Dyrcz: the system before and after the reform, and the general solver's check."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.linalg import expm

from navrisk.legacy.models.availability import Exponential, gamma_times, parallel, series
from navrisk.legacy.plots.availability import transient
from navrisk.models import renewal, sensitivity
from navrisk.models._types import FloatArray
from navrisk.papers import Case, inputs

__all__ = [
    "case",
    "curve_table",
    "sobol",
    "solution_table",
    "solver_check",
    "structure_table",
    "systems",
    "table_1",
]

_PAPER = "information_availability"


def systems() -> dict[str, Exponential]:
    """The system before and after the reform, in minutes."""
    return {
        row.Index: Exponential(row.mean_uptime_min, row.mean_downtime_min)
        for row in inputs(_PAPER, "systems").itertuples()
    }


def table_1() -> pd.DataFrame:
    """Table 1, with the rates behind it."""
    task = inputs(_PAPER, "systems").task_min
    names = ["λ per min", "μ per min", "availability", "limit of reliability", "continuity", "integrity, min"]
    columns = {
        name: [
            s.failure_rate,
            s.repair_rate,
            s.availability(),
            s.reliability(task[name]),
            s.continuity(task[name]),
            s.mean_downtime,
        ]
        for name, s in systems().items()
    }
    return pd.DataFrame(columns, index=pd.Index(names, name="quantity"))


def curve_table(task_min: float) -> pd.DataFrame:
    """R(t, τ) at a few times; with a task of 0 that is A(t)."""
    minutes = np.array([0, 30, 60, 150])
    rows = {name: system.reliability(task_min, minutes) for name, system in systems().items()}
    return pd.DataFrame(rows, index=[f"{t} min" for t in minutes]).T.rename_axis("system")


def structure_table() -> pd.DataFrame:
    """Each system alone, and two of it in series and in parallel."""
    each = {name: system.availability() for name, system in systems().items()}
    rows = [(name, one, series([one, one]), parallel([one, one])) for name, one in each.items()]
    return pd.DataFrame(rows, columns=["system", "alone", "two in series", "two in parallel"])


def solution_table(solution: renewal.Solution) -> pd.DataFrame:
    """A general solution, one row a time."""
    columns = {"t": solution.times, "A(t)": solution.availability, "R(t, τ)": solution.reliability}
    return pd.DataFrame(columns | {"C(t, τ)": solution.continuity})


def _erlang_availability(
    phases_up: int, mean_up: float, phases_down: int, mean_down: float, time: float
) -> float:
    """Exact, by a second method: Erlang times make a ring of exponential phases."""
    rates = np.repeat([phases_up / mean_up, phases_down / mean_down], [phases_up, phases_down])
    ring = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return float(expm(ring * time)[0, :phases_up].sum())


def solver_check() -> pd.DataFrame:
    """The general solver against exact values: Eq. 24, and a matrix exponential for Erlang times."""
    rows = []
    for up, mean_up, down, mean_down, time in (
        (1, 360, 1, 60, 50),
        (3, 100, 2, 10, 50),
        (3, 100, 2, 10, 100),
        (2, 1e4, 2, 1, 5e3),
    ):
        solved = renewal.solve(gamma_times(mean_up, up), gamma_times(mean_down, down), time)
        closed_form = up == down == 1
        exact = (
            Exponential(mean_up, mean_down).availability(time)
            if closed_form
            else _erlang_availability(up, mean_up, down, mean_down, time)
        )
        value = solved.availability[0]
        names = (f"shape {up}, mean {mean_up:g}", f"shape {down}, mean {mean_down:g}")
        rows.append((*names, float(time), exact, value, abs(value - exact) < 1e-6, solved.error[0] < 1e-6))
    return pd.DataFrame(
        rows, columns=["up times", "down times", "t", "exact A(t)", "solver", "within 1e-6", "estimated so"]
    )


def sobol(seed: int) -> sensitivity.Sensitivity:
    """Sobol indices of R(t, 3 min), between the two systems and over the times of Fig. 11."""
    table = inputs(_PAPER, "systems")
    ranges = {
        "mean up time, min": (table.mean_uptime_min.min(), table.mean_uptime_min.max()),
        "mean down time, min": (table.mean_downtime_min.min(), table.mean_downtime_min.max()),
        "time t, min": (0, 150),
    }

    def reliability(up: FloatArray, down: FloatArray, time: FloatArray) -> FloatArray:
        return Exponential(up, down).reliability(table.task_min.max(), time)

    return sensitivity.sobol(reliability, ranges, seed)


def case(p: SimpleNamespace) -> Case:
    """The general solution for the notebook's gamma up and down times."""
    up, down = (
        gamma_times(p.mean_uptime_min, p.uptime_shape),
        gamma_times(p.mean_downtime_min, p.downtime_shape),
    )
    limit, reliability_limit = renewal.long_run(up, down, p.task_min)
    at = renewal.solve(up, down, p.at_min, p.task_min)
    cycle = p.mean_uptime_min + p.mean_downtime_min
    end = max(1.2 * p.at_min, cycle * (1 if p.uptime_shape <= 1 else 2.5))
    curve = renewal.solve(up, down, np.linspace(0, end, 301), p.task_min, tolerance=1e-5)
    results = {
        "availability": limit,
        "reliability_limit": reliability_limit,
        "continuity_limit": reliability_limit / limit,
        "availability_at": at.availability[0],
        "reliability_at": at.reliability[0],
        "continuity_at": at.continuity[0],
        # A bound rather than the estimate, whose own digits are rounding noise when it is this small.
        "error_under": max(1e-6, at.error[0]),
    }
    digits = max(4, 2 - int(np.log10(max(1 - limit, 1e-12))))
    verdict = (
        f"Availability = {limit:.{digits}f} in the long run, "
        f"and {at.availability[0]:.{min(digits, 6)}f} at {p.at_min:g} min"
    )
    figure = transient(curve, limit, f"Your system, for a task of {p.task_min:g} min", at=p.at_min)
    return Case(figure, verdict, results, [*at.warnings, *curve.warnings])
