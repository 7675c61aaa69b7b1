"""A ship's safety margin through a voyage: its state now, why, and which repair buys the most time."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import barriers, monitor
from navrisk.models._types import FloatArray
from navrisk.models.forecast import Forecast, forecast
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _some
from navrisk.studies import _barrier_findings as findings
from navrisk.studies._barrier_condition import conditions_after
from navrisk.studies._barrier_inputs import readings_of, ship_of, with_known_names
from navrisk.studies._paper_inputs import policy_of

__all__ = ["BarrierStudy"]

_BAND_POINTS = 720
# Draws × subsystems × times, and draws × subsystems²: about half a minute, and 160 MB.
_MOST_WORK, _MOST_COUPLINGS = 2e8, 5e6
# A step in the held-back data adds alike to every method's error, and leaves them apart only by chance.
_CLEARLY_LESS = 0.9
_ROUNDING = 1e-12


class BarrierStudy(Study):
    """`ship`, `policy`, `history`, and `forecast`, which is None unless it beats "no change".

    Tables: `condition`, `series`, `moments`, `triggers`, `drivers`, `repairs`, `criticality`, `scores` and
    `bands`. "Now" is the end of the run.
    """

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "subsystems")
        self._read()
        self._warn_of_unusual_inputs()
        self.policy = policy_of(p)
        self._moments = np.unique(self._events.minute) if self._events is not None else np.zeros(0)
        self._minutes = np.union1d(barriers.timeline(p.duration_min), self._moments)
        self._now = monitor.Monitor(self.ship, self.policy)
        self.history = history = monitor.replay(self._now, readings_of(self._events), self._minutes)
        self._conditions = conditions_after(self.ship, readings_of(self._events))

        quantities = ("index", "threat", "margin", "time_to_critical_h", "triggered", "critical_probability")
        self.series = pd.DataFrame(
            {"minute": history.minutes} | {name: getattr(history, name) for name in quantities}
        )
        self.condition = self._condition()
        self.triggers = self._episodes()
        self.moments = self._times_left()
        self.drivers = self._drivers()
        self.repairs = self._repairs()
        self.criticality = self._criticality()
        tried = forecast(history.minutes, history.index, p.forecast_min)
        self.scores = _scores(tried)
        self.forecast = tried if tried and _beats(tried, "smoothed series", "no change") else None
        self.bands, draws = self._bands()
        self.results = self._results()
        self._conclude(tried, draws)

    def _read(self) -> None:
        p = self._p
        self._subsystems = self._table("subsystems", formats.SUBSYSTEMS, "subsystems").rows
        names, self._links, self._events = self._subsystems.subsystem.tolist(), None, None
        if p.coupling or self._example:
            table = self._table("coupling", formats.COUPLING, "coupling")
            self._links = links = with_known_names(table, ("source", "target"), names)
            bad = links.index[links.duplicated(["source", "target"]) | (links.source == links.target)]
            if len(bad):
                raise InputError(f"{table.name}, row {_some(bad)}: repeats a pair or a subsystem. Remove it.")
        if p.events or self._example:
            table = self._table("events", formats.TIMELINE, "timeline")
            events = with_known_names(table, ("subsystem",), names)
            if (late := events.minute > p.duration_min).any():
                self.warnings.append(
                    f"{table.name}: not applied, since they come after duration_min: "
                    f"{_counted(late.sum(), 'row')}, up to minute {events.minute.max():g}. "
                    f"The findings describe minute {p.duration_min:g}; raise duration_min to include them."
                )
            table.account.drop(events.index[late], "after duration_min")
            self._events = events[~late].sort_values("minute", kind="stable")
        ship_of(self._subsystems, self._links, np.maximum)  # refuses a loop that any draw could reach
        self.ship = ship_of(self._subsystems, self._links, lambda low, high: (low + high) / 2)

    def _warn_of_unusual_inputs(self) -> None:
        p = self._p
        limits = inputs("barrier_degradation", "table_1")
        given = {name: getattr(self.ship if hasattr(self.ship, name) else p, name) for name in limits.index}
        outside = [
            name
            for name, value in given.items()
            if np.any((value < limits.low[name] - 1e-9) | (value > limits.high[name] + 1e-9))
        ]
        if outside:
            self.warnings.append(
                f"Outside the ranges that the paper tried (its Table 1): {', '.join(outside)}. "
                "The equations still hold, but the paper's threshold was not chosen for such values."
            )

    def _at(self, minute: float) -> monitor.Monitor:
        state = monitor.Monitor(self.ship, self.policy)
        monitor.replay(state, readings_of(self._events), np.array([minute]))
        return state

    def _condition(self) -> pd.DataFrame:
        rows = [
            (name, state.label, state.failed_at, state.lost_at, state.repaired_at)
            for name, state in self._conditions.items()
        ]
        minutes = ["failed at minute", "barrier lost at minute", "repaired at minute"]
        table = pd.DataFrame(rows, columns=["subsystem", "state now", *minutes])
        table = table.astype(dict.fromkeys(minutes, float))
        return table.sort_values(minutes, kind="stable")

    def _episodes(self) -> pd.DataFrame:
        """Each stretch of time for which one reason holds the protocol triggered."""
        history = self.history
        # Each of these holds whenever the next does, so their count tells the reasons apart.
        kind = np.sum([history.triggered, history.margin <= 0, history.over_threshold], axis=0)
        starts = np.flatnonzero(np.diff(kind, prepend=-1)).tolist()
        rows = [
            (
                history.minutes[start],
                history.minutes[min(end, len(kind) - 1)],
                monitor._reason(history, start),
            )
            for start, end in zip(starts, [*starts[1:], len(kind)], strict=True)
            if kind[start]
        ]
        return pd.DataFrame(rows, columns=["from minute", "to minute", "reason"])

    def _times_left(self) -> pd.DataFrame:
        states = {"start": self._at(0.0)}
        if not self.triggers.empty:
            states["first trigger"] = self._at(self.triggers["from minute"].iloc[0])
        states["end"] = self._now
        rows = []
        for name, state in states.items():
            then = state.feed(state._minute)
            hours = then.time_to_critical_h, state.hours_left(), state._hours_to_threshold()
            rows.append((name, then.minute, then.index, then.threat, then.margin, *hours))
        clocks = ["paper's hours left", "true hours left", "hours to the threshold"]
        return pd.DataFrame(rows, columns=["moment", "minute", "index", "threat", "margin", *clocks])

    def _drivers(self) -> pd.DataFrame:
        direct, spread = self._now.drivers()
        table = pd.DataFrame({"subsystem": self.ship.names, "direct": direct, "through coupling": spread})
        table["share"] = (direct + spread) / ((direct + spread).sum() or np.nan)
        return _greatest_first(table, "share")

    def _repaired(self, names: list[str]) -> findings.Outlook:
        """What would follow if these subsystems were repaired now."""
        state = self._now._fork()
        status = state.feed(state._minute)
        for name in names:
            status = state.feed(state._minute, name, "repair")
        recovery = state._hours_to_recover() if status.margin <= 0 else 0.0
        return findings.Outlook(status.index, status.margin, state.hours_left(), recovery)

    def _repairs(self) -> pd.DataFrame:
        """Single repairs now, best first. What is already repaired is no candidate."""
        before, rows = self._now.hours_left(), []
        for name, condition in self._conditions.items():
            if condition.is_repaired:
                continue
            after = self._repaired([name])
            gained = round(after.hours_left - before, 9) if before < math.inf else math.nan
            rows.append((name, after.margin, after.hours_left, gained, after.index, condition.label))
        columns = ["repair", "margin after", "hours left after", "hours gained", "index after", "state now"]
        table = pd.DataFrame(rows, columns=columns)
        return _greatest_first(table, "hours left after", "margin after")

    def _best_repairs(self) -> list[str]:
        """The repair that helps most, with any that tie with it.

        A fault is worth repairing whenever that lowers the index; mere wear, only if the margin runs out.
        """
        table = self.repairs[self.repairs["index after"] < self.history.index[-1] - _ROUNDING]
        if self._now.hours_left() == math.inf:
            table = table[table.repair.isin(self._faulty())]
        if table.empty:
            return []
        outcomes = table[["hours left after", "margin after"]].to_numpy()
        return table.repair[np.isclose(outcomes, outcomes[0], rtol=1e-9, atol=0).all(axis=1)].tolist()

    def _faulty(self) -> list[str]:
        return [name for name, condition in self._conditions.items() if condition.is_faulty]

    def _criticality(self) -> pd.DataFrame:
        """The terms of Eq. 3 now."""
        parts = self.ship.criticality * self._now._own()
        table = pd.DataFrame(
            {"subsystem": self.ship.names, "criticality": self.ship.criticality, "part of the chance": parts}
        )
        return _greatest_first(table, "part of the chance")

    def _results(self) -> dict[str, Any]:
        history, top = self.history, self.drivers.iloc[0]
        start, end = self.moments.iloc[0], self.moments.iloc[-1]
        finals = ("index", "threat", "margin", "time_to_critical_h")
        return {f"final_{name}": getattr(history, name)[-1] for name in finals} | {
            "trigger_min": history.first(history.triggered),
            "margin_gone_min": history.first(history.margin <= 0),
            "time_to_critical_h": start["paper's hours left"],
            "hours_left": start["true hours left"],
            "final_hours_left": end["true hours left"],
            "top_driver": top.subsystem if top.share > 0 else None,
            "best_repair": next(iter(self._best_repairs()), None),
            "forecast_index": self.forecast.mean[-1] if self.forecast else None,
            "trigger_probability": None if self.bands.empty else self.bands.trigger_probability.iloc[-1],
            "hours_to_threshold": start["hours to the threshold"],
            "final_critical_probability": history.critical_probability[-1],
            "still_failed": [name for name, state in self._conditions.items() if state.is_failed],
            "barriers_still_lost": [name for name, state in self._conditions.items() if state.is_lost],
        }

    def _conclude(self, tried: Forecast | None, draws: int) -> None:
        p, best, faulty = self._p, self._best_repairs(), self._faulty()
        now = self._repaired([])
        self.answer += [
            findings.state_now(p, self.history, self._conditions, has_events=self._events is not None),
            findings.margin_now(now),
            *findings.drivers(self.drivers, self._conditions),
            findings.advice(p, best, self._conditions, self._repaired(best[:1])),
        ]
        if faulty and faulty != best[:1]:
            self.answer.append(findings.after_all_repairs(p, faulty, self._repaired(faulty)))
        self.answer += [
            findings.past(p, self.triggers, self.results["margin_gone_min"]),
            findings.clocks(self.results),
            findings.forecast(p, tried, given=self.forecast is not None),
            findings.criticality(p, self.results["final_critical_probability"]),
            findings.ranges(self.bands, draws),
        ]
        self.warnings += findings.cleared_by_readings(self._conditions)
        if self.forecast:
            line_is_better = _beats(self.forecast, "the paper's straight line", "smoothed series")
            self.warnings += findings.forecast_doubts(self.forecast, line_is_better)

    def _bands(self) -> tuple[pd.DataFrame, int]:
        """Quantiles over draws from the ranges, by minute, and the number of draws."""
        p = self._p
        if not _has_ranges(self._subsystems, self._links):
            return pd.DataFrame(), 0
        shown = barriers.timeline(p.duration_min)
        shown = np.union1d(shown[:: math.ceil(len(shown) / _BAND_POINTS)], shown[-1:])
        # Risk peaks just before a repair, so those steps are checked even where they are not shown.
        before = self._minutes[np.maximum(np.searchsorted(self._minutes, self._moments) - 1, 0)]
        minutes, size = np.unique(np.concatenate([shown, self._moments, before])), len(self.ship.names)
        count = max(20, int(min(p.draws, _MOST_WORK / (size * len(minutes)), _MOST_COUPLINGS / size**2)))
        if count < p.draws:
            self.warnings.append(f"This run is large, so the bands use {count} draws, not {p.draws}.")
        rng = np.random.default_rng(p.seed)
        ships = ship_of(self._subsystems, self._links, lambda a, b: rng.uniform(a, b, (count, *a.shape)))
        fired, rows = np.zeros((count, 1), bool), []
        for piece in monitor._stretches(
            monitor.Monitor(ships, self.policy), readings_of(self._events), minutes
        ):
            so_far = fired | np.logical_or.accumulate(piece.triggered, axis=1)
            fired, keep = so_far[:, -1:], shown[np.searchsorted(shown, piece.minutes)] == piece.minutes
            if keep.any():
                bands = [_band(values[:, keep]) for values in (piece.index, piece.margin)]
                rows.append(np.vstack([piece.minutes[keep], *bands, so_far[:, keep].mean(axis=0)]).T)
        names = [f"{name}_{end}" for name in ("index", "margin") for end in ("low", "median", "high")]
        return pd.DataFrame(np.vstack(rows), columns=["minute", *names, "trigger_probability"]), count


def _has_ranges(subsystems: pd.DataFrame, links: pd.DataFrame | None) -> bool:
    ranged = any(
        (subsystems[f"{name}_low"] < subsystems[f"{name}_high"]).any() for name in barriers._BY_SUBSYSTEM
    )
    return ranged or (links is not None and bool((links.strength_low < links.strength_high).any()))


def _band(draws: FloatArray) -> FloatArray:
    return np.quantile(draws, [0.05, 0.5, 0.95], axis=0)


def _greatest_first(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Rows that differ only in their last bits keep the file's order, on every processor."""
    rounded = table[list(columns)].map(lambda value: float(f"{value:.10g}"))
    return table.loc[rounded.sort_values(list(columns), ascending=False, kind="stable").index]


def _beats(tried: Forecast, method: str, other: str) -> bool:
    return tried.errors[method] < _CLEARLY_LESS * tried.errors[other] - _ROUNDING


def _scores(tried: Forecast | None) -> pd.DataFrame:
    if tried is None:
        return pd.DataFrame()
    return pd.DataFrame(
        {
            "method": list(tried.errors),
            "mean absolute error": list(tried.errors.values()),
            "held-back minutes": tried.held_back_min,
        }
    )
