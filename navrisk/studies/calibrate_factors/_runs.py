"""The runs of the trees by name, and each factor's part of the gain between them."""

import pandas as pd

from navrisk._errors import InputError
from navrisk.models import retrofit
from navrisk.studies._retrofit_tables import name_of

BEFORE, AFTER, WITHOUT = "before the retrofit", "with every factor", "without "


def factors_in(events: pd.DataFrame, outcomes: pd.DataFrame | None) -> list[str]:
    """The factors, each as it was first spelt."""
    spelt: dict[str, str] = {}
    for rows in (events, outcomes):
        if rows is not None:
            for name in rows.factor.dropna():
                spelt.setdefault(name_of(name), name)
    return [name for name in spelt.values() if name]


def run_named(runs: pd.DataFrame, name: str) -> pd.Series:
    found = runs[runs.run == name]
    if found.empty:
        raise InputError(f"The runs lack the row {name!r}. Leave a factor out of the events instead.")
    return found.iloc[0]


def risks_without(runs: pd.DataFrame) -> dict[str, float]:
    """By factor, the risk after a retrofit that lacks it alone."""
    found = runs[runs.run.str.startswith(WITHOUT)]
    return dict(zip(found.run.str.removeprefix(WITHOUT), found.risk, strict=True))


def parts_of(runs: pd.DataFrame) -> dict[str, float] | None:
    """The paper's Eqs. 10-14, by factor. None where they divide by zero."""
    without = risks_without(runs)
    if not without:
        return {}
    before, after = run_named(runs, BEFORE).risk, run_named(runs, AFTER).risk
    try:
        parts = retrofit.factor_reductions(before, after, list(without.values()))
    except InputError:
        return None
    return dict(zip(without, (parts + 0.0).tolist(), strict=True))
