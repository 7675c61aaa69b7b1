"""The figures that the findings of monitor_barriers rest on."""

import math
from typing import Any

import numpy as np
import pandas as pd

from navrisk.papers import inputs
from navrisk.studies.monitor_barriers._run import ROUNDING, Run, Trend, greatest_first


def results_of(
    run: Run,
    triggers: pd.DataFrame,
    moments: pd.DataFrame,
    drivers: pd.DataFrame,
    best: list[str],
    trend: Trend,
    bands: pd.DataFrame,
) -> dict[str, Any]:
    """What results.json holds."""
    history, drivers = run.history, greatest_first(drivers, "share")
    start = moments[moments.moment == "start"]
    finals = ("index", "threat", "margin", "time_to_critical_h")
    return {f"final_{name}": getattr(history, name)[-1] for name in finals} | {
        "trigger_min": triggers["from minute"].min(),
        "margin_gone_min": history.first(history.margin <= 0),
        "time_to_critical_h": start["paper's hours left"].min(),
        "hours_left": start["true hours left"].min(),
        "final_hours_left": run.now.hours_left(),
        "top_driver": next(iter(drivers.subsystem[drivers.share > 0]), None),
        "best_repair": next(iter(best), None),
        "forecast_index": trend.given.mean[-1] if trend.given else None,
        "trigger_probability": None if bands.empty else bands.trigger_probability.iloc[-1],
        "hours_to_threshold": start["hours to the threshold"].min(),
        "final_critical_probability": history.critical_probability[-1],
        "still_failed": [name for name, state in run.conditions.items() if state.is_failed],
        "barriers_still_lost": [name for name, state in run.conditions.items() if state.is_lost],
        "act_now": run.act_now,
    }


def best_repairs(run: Run, repairs: pd.DataFrame) -> list[str]:
    """The repair that helps most, with any that tie with it.

    A fault is worth repairing whenever that lowers the index; mere wear, only if the margin runs out.
    """
    table = repairs[repairs["index after"] < run.history.index[-1] - ROUNDING]
    if run.now.hours_left() == math.inf:
        table = table[table.repair.isin(run.faulty)]
    if table.empty:
        return []
    table = greatest_first(table, "hours left after", "margin after")
    outcomes = table[["hours left after", "margin after"]].to_numpy(float)
    return table.repair[np.isclose(outcomes, outcomes[0], rtol=1e-9, atol=0).all(axis=1)].tolist()


def untried_inputs(run: Run) -> list[str]:
    """The inputs that lie outside the ranges of the paper's Table 1."""
    given = vars(run.ship) | vars(run.policy)
    return [
        name
        for name, tried in inputs("barrier_degradation", "table_1").iterrows()
        if np.any((given[name] < tried.low - 1e-9) | (given[name] > tried.high + 1e-9))
    ]
