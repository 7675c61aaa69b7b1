"""A ship's safety margin through a voyage: its state now, why, and which repair buys the most time."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._moved import old_names
from navrisk._wording import figures
from navrisk.models import barriers, monitor
from navrisk.models.barriers import _BY_SUBSYSTEM, Policy, Ship
from navrisk.models.forecast import forecast as _forecast
from navrisk.readers.columns import Options
from navrisk.studies import _reading, _whole_run
from navrisk.studies.monitor_barriers._condition import conditions_after
from navrisk.studies.monitor_barriers._findings import findings
from navrisk.studies.monitor_barriers._inputs import (
    COUPLING,
    FORMATS,
    SUBSYSTEMS,
    TIMELINE,
    as_plus_minus,
    has_ranges,
    left_out,
    policy_of,
    readings_of,
    ship_at,
    ship_of,
    with_known_names,
)
from navrisk.studies.monitor_barriers._run import Run, Trend, greatest_first

__all__ = [
    "FORMATS", "Run", "Trend", "bands", "by_minute", "condition", "criticality", "drivers", "findings",
    "forecast", "left_out", "read_coupling", "read_events", "read_subsystems", "repairs", "replay", "ship_of",
    "time_left", "triggers",
]  # fmt: skip
__getattr__ = old_names(__name__)

_BAND_POINTS = 720
# Draws × subsystems × times, and draws × subsystems²: about half a minute, and 160 MB.
_MOST_WORK, _MOST_COUPLINGS = 2e8, 5e6


def read_subsystems(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as one row a subsystem. Empty takes the example.

    A range becomes its middle, with half its width in a column such as `weight_plus_minus`.
    """
    rows = _whole_run.read(_main_figure, "subsystems", source, SUBSYSTEMS, "subsystems", options, **settings)
    return as_plus_minus(rows, _BY_SUBSYSTEM)


def read_coupling(
    source: _reading.Source = "", options: Options | None = None, *, subsystems: pd.DataFrame, **settings: Any
) -> pd.DataFrame:
    """How risk spreads between the `subsystems`. Empty gives no rows, unless they are the example's."""
    if not (_reading.is_given(source) or _reading.is_example(subsystems)):
        return pd.DataFrame(columns=["source", "target", "strength"])
    rows = _whole_run.read(
        _main_figure, "coupling", source, COUPLING, "coupling", options, main=False, **settings
    )
    return as_plus_minus(
        with_known_names(rows, ("source", "target"), subsystems.subsystem.tolist()), ["strength"]
    )


def read_events(
    source: _reading.Source = "", options: Options | None = None, *, subsystems: pd.DataFrame, **settings: Any
) -> pd.DataFrame:
    """Events and readings of the `subsystems`. Empty gives no rows, unless they are the example's."""
    if not (_reading.is_given(source) or _reading.is_example(subsystems)):
        return pd.DataFrame(columns=list(monitor.Reading._fields))
    rows = _whole_run.read(
        _main_figure, "events", source, TIMELINE, "timeline", options, main=False, **settings
    )
    return with_known_names(rows, ("subsystem",), subsystems.subsystem.tolist())


def _main_figure(p: SimpleNamespace, options: Options) -> str:
    subsystems = read_subsystems(p.subsystems, options)
    ship = ship_of(subsystems, read_coupling(p.coupling, options, subsystems=subsystems))
    events = read_events(p.events, options, subsystems=subsystems)
    run = replay(ship, events, policy_of(p), p.duration_min)
    now = by_minute(run).iloc[-1]
    return (
        f"the risk index is {figures(now['index'])} now, the margin {figures(now.margin)}, and the chance of "
        f"a critical situation {figures(now.critical_probability)}{': act now' if run.act_now else ''}"
    )


def replay(ship: Ship, events: pd.DataFrame, policy: Policy, duration_min: float = 360) -> Run:
    """The ship through its events, up to `duration_min`, which is then "now"."""
    minutes = np.union1d(barriers.timeline(duration_min), _event_minutes(events, duration_min))
    now = monitor.Monitor(ship, policy)
    history = monitor.replay(now, readings_of(events, ship, duration_min), minutes)
    return Run(ship, policy, history, now, conditions_after(ship, readings_of(events, ship, duration_min)))


def _event_minutes(events: pd.DataFrame, duration_min: float) -> np.ndarray:
    minutes = np.unique(events.minute.to_numpy(float))
    return minutes[minutes <= duration_min]


def by_minute(run: Run) -> pd.DataFrame:
    """The index, the margin and the trigger at each minute and at each event."""
    names = ("index", "threat", "margin", "time_to_critical_h", "triggered", "critical_probability")
    return pd.DataFrame(
        {"minute": run.history.minutes} | {name: getattr(run.history, name) for name in names}
    )


def condition(run: Run) -> pd.DataFrame:
    """Each subsystem's state now, failures first."""
    rows = [
        (name, state.label, state.failed_at, state.lost_at, state.repaired_at)
        for name, state in run.conditions.items()
    ]
    minutes = ["failed at minute", "barrier lost at minute", "repaired at minute"]
    table = pd.DataFrame(rows, columns=["subsystem", "state now", *minutes])
    return table.astype(dict.fromkeys(minutes, float)).sort_values(minutes, kind="stable")


def triggers(series: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """Each stretch of time for which one reason calls for action."""
    holds = {
        "": ~series.triggered,
        "the index is over the threshold": series["index"] > policy.threshold,
        "the margin is gone": series.margin <= 0,
        "too little time to react": series.triggered,
    }
    reasons, first = list(holds), np.argmax(list(holds.values()), axis=0)
    starts = np.flatnonzero(np.diff(first, prepend=-1))
    ends = np.minimum(np.append(starts, len(series))[1:], len(series) - 1)
    minutes = series.minute.to_numpy()
    rows = [
        (minutes[start], minutes[end], reasons[first[start]])
        for start, end in zip(starts, ends, strict=True)
        if first[start]
    ]
    return pd.DataFrame(rows, columns=["from minute", "to minute", "reason"])


def time_left(run: Run, events: pd.DataFrame, triggers: pd.DataFrame) -> pd.DataFrame:
    """The hours left with no further events, from the start, from the first trigger and from the end."""
    earlier = {"start": 0.0}
    if len(triggers):
        earlier["first trigger"] = triggers["from minute"].min()
    states = {name: monitor.Monitor(run.ship, run.policy) for name in earlier}
    for name, minute in earlier.items():
        monitor.replay(states[name], readings_of(events, run.ship, minute), np.array([minute]))
    rows = []
    for name, state in (states | {"end": run.now}).items():
        then = state.feed(state._minute)
        hours = then.time_to_critical_h, state.hours_left(), state._hours_to_threshold()
        rows.append((name, then.minute, then.index, then.threat, then.margin, *hours))
    clocks = ["paper's hours left", "true hours left", "hours to the threshold"]
    return pd.DataFrame(rows, columns=["moment", "minute", "index", "threat", "margin", *clocks])


def drivers(run: Run) -> pd.DataFrame:
    """Each subsystem's part of the index now, greatest first."""
    direct, spread = run.now.drivers()
    table = pd.DataFrame({"subsystem": run.ship.names, "direct": direct, "through coupling": spread})
    table["share"] = (direct + spread) / ((direct + spread).sum() or np.nan)
    return greatest_first(table, "share")


def repairs(run: Run) -> pd.DataFrame:
    """Single repairs now, best first. What is already repaired is no candidate."""
    before, rows = run.now.hours_left(), []
    for name, state in run.conditions.items():
        if not state.is_repaired:
            after = run.after_repair(name)
            gained = round(after.hours_left - before, 9) if before < math.inf else math.nan
            rows.append((name, after.margin, after.hours_left, gained, after.index, state.label))
    columns = ["repair", "margin after", "hours left after", "hours gained", "index after", "state now"]
    return greatest_first(pd.DataFrame(rows, columns=columns), "hours left after", "margin after")


def criticality(run: Run) -> pd.DataFrame:
    """Each subsystem's part of the paper's chance of a critical situation now (its Eq. 3)."""
    table = pd.DataFrame({"subsystem": run.ship.names, "criticality": run.ship.criticality})
    table["part of the chance"] = run.ship.criticality * run.now._own()
    table["high"] = run.is_critical
    return greatest_first(table, "part of the chance")


def forecast(series: pd.DataFrame, forecast_min: float = 60) -> Trend:
    """The index `forecast_min` past the end of the series, tried first on its last part."""
    tried = None
    if len(series):
        tried = _forecast(series.minute.to_numpy(), series["index"].to_numpy(), forecast_min)
    if tried is None:
        return Trend(forecast_min, None, pd.DataFrame())
    rows = [(method, error, tried.held_back_min) for method, error in tried.errors.items()]
    return Trend(
        forecast_min,
        tried,
        pd.DataFrame(rows, columns=["method", "mean absolute error", "held-back minutes"]),
    )


def bands(
    subsystems: pd.DataFrame,
    coupling: pd.DataFrame | None,
    events: pd.DataFrame,
    policy: Policy,
    duration_min: float = 360,
    draws: int = 200,
    seed: int = 1,
) -> pd.DataFrame:
    """The 5, 50 and 95 % points by minute, over `draws` from the ranges: fewer in a large run.

    Empty if no input is a range.
    """
    if not has_ranges(subsystems, coupling):
        return pd.DataFrame()
    every, moments = barriers.timeline(duration_min), _event_minutes(events, duration_min)
    shown = np.union1d(every[:: math.ceil(len(every) / _BAND_POINTS)], every[-1:])
    # Risk peaks just before a repair, so those steps are checked even where they are not shown.
    every = np.union1d(every, moments)
    before = every[np.maximum(np.searchsorted(every, moments) - 1, 0)]
    minutes, size = np.unique(np.concatenate([shown, moments, before])), len(subsystems)
    count = max(20, int(min(draws, _MOST_WORK / (size * len(minutes)), _MOST_COUPLINGS / size**2)))
    rng = np.random.default_rng(seed)
    ships = ship_at(subsystems, coupling, lambda low, high: rng.uniform(low, high, (count, *low.shape)))
    fired, rows = np.zeros((count, 1), bool), []
    readings = readings_of(events, ships, duration_min)
    for piece in monitor._stretches(monitor.Monitor(ships, policy), readings, minutes):
        so_far = fired | np.logical_or.accumulate(piece.triggered, axis=1)
        fired, keep = so_far[:, -1:], shown[np.searchsorted(shown, piece.minutes)] == piece.minutes
        if keep.any():
            points = [
                np.quantile(each[:, keep], [0.05, 0.5, 0.95], axis=0) for each in (piece.index, piece.margin)
            ]
            rows.append(np.vstack([piece.minutes[keep], *points, so_far[:, keep].mean(axis=0)]).T)
    names = [f"{name}_{end}" for name in ("index", "margin") for end in ("low", "median", "high")]
    return pd.DataFrame(np.vstack(rows), columns=["minute", *names, "trigger_probability"]).assign(
        draws=count
    )
