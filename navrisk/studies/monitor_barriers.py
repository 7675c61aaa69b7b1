"""A ship's safety margin through a voyage: when it goes, why, and which repair buys the most time."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk.models import barriers, monitor
from navrisk.models._types import FloatArray
from navrisk.models.forecast import Forecast, forecast
from navrisk.papers import inputs
from navrisk.papers.barrier_degradation import policy_of
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _figures, _some
from navrisk.studies._barrier_inputs import readings_of, ship_of, with_known_names

__all__ = ["BarrierStudy"]

_BAND_POINTS = 720
# Draws × subsystems × times, and draws × subsystems²: about half a minute, and 160 MB.
_MOST_WORK, _MOST_COUPLINGS = 2e8, 5e6


class BarrierStudy(Study):
    """`ship`, `policy`, `history` and `forecast`.

    Tables: `series`, `moments`, `triggers`, `drivers`, `repairs`, `scores` and `bands`.
    """

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "subsystems")
        self._read()
        self.policy = policy_of(p)
        self._moments = np.unique(self._events.minute) if self._events is not None else np.zeros(0)
        self._minutes = np.union1d(barriers.timeline(p.duration_min), self._moments)
        end = monitor.Monitor(self.ship, self.policy)
        self.history = history = monitor.replay(end, readings_of(self._events), self._minutes)
        quantities = ("index", "threat", "margin", "time_to_critical_h", "triggered")
        self.series = pd.DataFrame(
            {"minute": history.minutes} | {name: getattr(history, name) for name in quantities}
        )
        self.results = {f"final_{name}": getattr(history, name)[-1] for name in quantities[:4]} | {
            "trigger_min": history.first(history.triggered),
            "margin_gone_min": history.first(history.margin <= 0),
        }
        self.triggers = self._episodes()
        states = {"start": self._at(0.0)}
        if history.triggered.any():
            states["first trigger"] = self._at(self.results["trigger_min"])
        self.moments = self._times_left(states | {"end": end})
        self.drivers, self.repairs = self._advise(states.get("first trigger", end))
        self.forecast = forecast(history.minutes, history.index, p.forecast_min)
        self.scores = self._score(self.forecast)
        self.bands = self._bands()

    def _read(self) -> None:
        p = self._p
        self._subsystems = self._table("subsystems", formats.SUBSYSTEMS, "subsystems").rows
        names, self._links, self._events = self._subsystems.subsystem.tolist(), None, None
        if p.coupling or self._example:
            table = self._table("coupling", formats.COUPLING, "coupling")
            self._links = links = with_known_names(table, ("source", "target"), names)
            if len(
                bad := links.index[links.duplicated(["source", "target"]) | (links.source == links.target)]
            ):
                raise InputError(f"{table.name}, row {_some(bad)}: repeats a pair or a subsystem. Remove it.")
        if p.events or self._example:
            table = self._table("events", formats.TIMELINE, "timeline")
            events = with_known_names(table, ("subsystem",), names)
            if (late := events.minute > p.duration_min).any():
                self.warnings.append(
                    f"{table.name}: not applied, since they come after duration_min: "
                    f"{_counted(late.sum(), 'row')}, up to minute {events.minute.max():g}."
                )
            self._events = events[~late].sort_values("minute", kind="stable")
        ship_of(self._subsystems, self._links, np.maximum)  # refuses a loop that any draw could reach
        self.ship = ship_of(self._subsystems, self._links, lambda low, high: (low + high) / 2)
        limits = inputs("barrier_degradation", "table_1")
        given = {name: getattr(self.ship if hasattr(self.ship, name) else p, name) for name in limits.index}
        outside = [
            name
            for name, value in given.items()
            if np.any((value < limits.low[name] - 1e-9) | (value > limits.high[name] + 1e-9))
        ]
        if outside:
            self.warnings.append(
                f"Outside the ranges of the paper's Table 1: {', '.join(outside)}. "
                "The equations still hold, but the paper's threshold was not chosen for such values."
            )

    def _at(self, minute: float) -> monitor.Monitor:
        state = monitor.Monitor(self.ship, self.policy)
        monitor.replay(state, readings_of(self._events), np.array([minute]))
        return state

    def _episodes(self) -> pd.DataFrame:
        """Each stretch of time for which one reason holds the protocol triggered."""
        history, p = self.history, self._p
        kind = history.triggered * (1 + (history.margin <= 0) + history.over_threshold)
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
        gone = self.results["margin_gone_min"]
        self.answer += [
            f"The protocol is first triggered at minute {rows[0][0]:g}: {rows[0][2]}."
            + ("" if math.isnan(gone) or gone == rows[0][0] else f" The margin is gone at minute {gone:g}.")
            if rows
            else f"The protocol is not triggered in {p.duration_min:g} min.",
            f"At the end the index is {_figures(history.index[-1])} against a threshold of {p.threshold:g}, "
            f"and the margin is {_figures(history.margin[-1])}.",
        ]
        return pd.DataFrame(rows, columns=["from minute", "to minute", "reason"])

    def _times_left(self, states: dict[str, monitor.Monitor]) -> pd.DataFrame:
        rows = []
        for name, state in states.items():
            now = state.feed(state._minute)
            hours = now.time_to_critical_h, state.hours_left()
            rows.append((name, now.minute, now.index, now.threat, now.margin, *hours))
        columns = ["moment", "minute", "index", "threat", "margin", "paper's hours left", "true hours left"]
        table = pd.DataFrame(rows, columns=columns)
        (paper, true), (_, last) = table.iloc[[0, -1], -2:].to_numpy()
        self.results |= {"time_to_critical_h": paper, "hours_left": true, "final_hours_left": last}
        self.answer.append(
            f"From the start, with no events, the margin {_lasts(true)}. "
            f"By the paper's Eq. 11 it {_lasts(paper)}. From the end it {_lasts(last)}."
        )
        return table

    def _advise(self, state: monitor.Monitor) -> tuple[pd.DataFrame, pd.DataFrame]:
        names, minute, before = list(self.ship.names), state._minute, state.hours_left()
        direct, spread = state.drivers()
        drivers = pd.DataFrame({"subsystem": names, "direct": direct, "through coupling": spread})
        drivers["share"] = (direct + spread) / ((direct + spread).sum() or np.nan)
        drivers = drivers.sort_values("share", ascending=False, kind="stable")
        rows = []
        for name in names:
            mended = state._fork()
            rows.append((name, mended.feed(minute, name, "repair").margin, mended.hours_left()))
        repairs = pd.DataFrame(rows, columns=["repair", "margin after", "hours left after"])
        repairs["hours gained"] = (
            (repairs["hours left after"] - before).round(9) if before < math.inf else np.nan
        )
        repairs = repairs.sort_values(["hours left after", "margin after"], ascending=False, kind="stable")
        top, best = drivers.iloc[0], repairs.iloc[0]
        helps = best["hours gained"] > 0
        self.results["top_driver"] = top.subsystem if top.share > 0 else None
        self.results["best_repair"] = best.repair if helps else None
        if top.share > 0:
            through = top["through coupling"] / (top.direct + top["through coupling"])
            self.answer.append(
                f"At minute {minute:g}, {top.subsystem} brings {100 * top.share:.0f} % of the index; "
                f"{100 * through:.0f} % of that acts through coupling."
            )
        if helps:
            self.answer.append(
                f"The best single repair then is {best.repair}: "
                f"the margin {_lasts(best['hours left after'])} "
                f"instead of {_figures(before)} h."
            )
        elif before < math.inf:
            self.answer.append("No single repair at that moment buys any time.")
        return drivers, repairs

    def _score(self, ahead: Forecast | None) -> pd.DataFrame:
        self.results["forecast_index"] = ahead.mean[-1] if ahead else None
        if ahead is None:
            self.warnings.append(
                "No forecast: the run is too short for forecast_min. Lower that, or run longer."
            )
            return pd.DataFrame()
        self.answer.append(
            f"The forecast for {self._p.forecast_min:g} min later is an index of "
            f"{_figures(ahead.mean[-1], 2)} "
            f"(90 % interval {_figures(ahead.low[-1], 2)} to {_figures(ahead.high[-1], 2)}), "
            "if the series goes on as it has."
        )
        best = min(ahead.errors, key=ahead.errors.__getitem__)
        if ahead.errors[best] < 0.9 * ahead.errors["smoothed series"]:
            self.warnings.append(f"On held-back data, {best} did better than the forecast.")
        if ahead.covered < 0.8:
            self.warnings.append(
                f"The forecast's interval is too narrow: it held {100 * ahead.covered:.0f} % of the "
                "held-back data. It knows only the series' own noise."
            )
        return pd.DataFrame(
            {
                "method": list(ahead.errors),
                "mean absolute error": list(ahead.errors.values()),
                "held-back minutes": ahead.held_back_min,
            }
        )

    def _bands(self) -> pd.DataFrame:
        p, self.results["trigger_probability"] = self._p, None
        if not _has_ranges(self._subsystems, self._links):
            self.answer.append(
                "Every input is one number, so no uncertainty is shown. Write ranges to see it."
            )
            return pd.DataFrame()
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
        table = pd.DataFrame(np.vstack(rows), columns=["minute", *names, "trigger_probability"])
        last = table.iloc[-1]
        self.results["trigger_probability"] = last.trigger_probability
        self.answer.append(
            f"Those figures take the middle of each range. Of {count} draws from the ranges, {fired.sum()} "
            f"trigger by the end, and 90 % end with a margin from {_figures(last.margin_low, 2)} "
            f"to {_figures(last.margin_high, 2)}."
        )
        return table


def _has_ranges(subsystems: pd.DataFrame, links: pd.DataFrame | None) -> bool:
    ranged = any(
        (subsystems[f"{name}_low"] < subsystems[f"{name}_high"]).any() for name in barriers._BY_SUBSYSTEM
    )
    return ranged or (links is not None and bool((links.strength_low < links.strength_high).any()))


def _band(draws: FloatArray) -> FloatArray:
    return np.quantile(draws, [0.05, 0.5, 0.95], axis=0)


def _lasts(hours: float) -> str:
    if hours == math.inf:
        return "never runs out"
    return f"lasts {_figures(hours)} h" if hours else "is already gone"
