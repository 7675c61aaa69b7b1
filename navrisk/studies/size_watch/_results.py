"""The figures that the findings of size_watch rest on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from navrisk.models.watch import served_share_gamma
from navrisk.models.watch_sizing import channels_needed, rate_needed, share_ceiling
from navrisk.studies._reading import is_example
from navrisk.studies.size_watch._inputs import Watch, rates_of

WORSE = 0.2


@dataclass(frozen=True)
class Sizing:
    """What a watch serves in the long run, and what each parameter alone must be to reach the target."""

    watch: Watch
    needed: dict[str, float | None]
    channels_with_takeover: int | None
    ceiling: float
    without_failures: float
    at_worse_rates: float


def needs_of(watch: Watch) -> dict[str, float | None]:
    """By parameter, the value that alone just reaches the target. None if no value does."""
    return {
        "channels": channels_needed(watch.rates, watch.target, watch.takeover),
        "repair_rate": rate_needed(watch.rates, "repair", watch.target, watch.channels, watch.takeover),
        "service_rate": rate_needed(watch.rates, "service", watch.target, watch.channels, watch.takeover),
    }


def needs_in(remedies: pd.DataFrame) -> dict[str, float | None]:
    """The same, from the rows that are left in a table of remedies."""
    rows = remedies.dropna(subset="parameter")
    return {row.parameter: None if pd.isna(row.needed) else row.needed for row in rows.itertuples()}


def sizing_of(watch: Watch, needed: dict[str, float | None]) -> Sizing:
    worse = {
        name: (1 + WORSE) * getattr(watch.rates, name) for name in ("request", "failure", "idle_failure")
    }
    return Sizing(
        watch,
        needed,
        channels_with_takeover=channels_needed(watch.rates, watch.target, takeover=True),
        ceiling=share_ceiling(watch.rates, watch.takeover),
        without_failures=watch.share(failure=0, idle_failure=0),
        at_worse_rates=watch.share(**worse),
    )


def hardest_leg(watch: Watch, voyage: pd.DataFrame | None) -> tuple[str, Watch]:
    """The name of the leg that takes most channels, or of those the worst served, and the watch on it.

    With no voyage of your own, there is no name and the watch stays as it is.
    """
    if voyage is None or voyage.empty or is_example(voyage):
        return "", watch
    order = ["channels_needed", "q_long_run"]
    leg = voyage.sort_values(order, ascending=[False, True], na_position="first").iloc[0]
    return str(leg.leg), replace(watch, rates=rates_of(leg))


def voyage_share(voyage: pd.DataFrame) -> float:
    return float(np.average(voyage.q_during, weights=voyage.requests))


def results_of(
    watch: Watch, needed: dict[str, float | None], own_voyage: pd.DataFrame | None, service_cv: float
) -> dict[str, Any]:
    """What results.json holds."""
    channels = needed.get("channels")
    return {
        "q": watch.share(),
        "meets_target": watch.share() >= watch.target,
        "channels_needed": None if channels is None else int(channels),
        "repair_rate_needed": needed.get("repair_rate"),
        "service_rate_needed": needed.get("service_rate"),
        "q_at_service_cv": served_share_gamma(watch.rates, service_cv),
        "voyage_q": None if own_voyage is None else voyage_share(own_voyage),
    }
