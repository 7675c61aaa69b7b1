"""The barrier model through a timeline of events and readings, live or all at once.

Between two events Eqs. 2 and 8 have a closed form, so nothing here depends on a step size. The paper gives
no formula for events, load or changing weights: those are navrisk's own.
"""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

from navrisk._errors import InputError, suggest
from navrisk.models._events import EVENTS, MEASURED, STEPS
from navrisk.models._types import FloatArray, Real
from navrisk.models.barriers import STEP_MIN, History, Policy, Ship, _judge, _own_share

__all__ = ["Monitor", "Reading", "Status", "replay"]

_BLOCK = 200_000  # numbers worked on at a time
_HORIZON_H = 1e7


class Reading(NamedTuple):
    """One row of a timeline. An empty `subsystem` means all of them."""

    minute: float
    subsystem: str
    event: str
    value: float = math.nan


@dataclass(frozen=True)
class Status:
    """The model at one moment. `reason` is empty unless the protocol is triggered."""

    minute: float
    index: float
    threat: float
    margin: float
    time_to_critical_h: float
    triggered: bool
    reason: str


class Monitor:
    """A ship's state, moved on by `feed`. Readings come in order of time."""

    def __init__(self, ship: Ship, policy: Policy | None = None) -> None:
        self._ship, self._policy, self._spread = ship, policy or Policy(), ship.spread
        self._places = {name: place for place, name in enumerate(ship.names)}
        self._share = _own_share(ship, self._policy)
        self._probability, self._effectiveness = ship.failure_probability.copy(), ship.effectiveness.copy()
        self._weight, self._decay = ship.weight.copy(), ship.decay_per_h.copy()
        self._reach_now: FloatArray | None = None
        self._minute = 0.0
        self._threat: FloatArray = np.zeros(ship.weight.shape[:-1])
        # What Eq. 10 needs of readings: which came this minute, when the last did, and the risk before.
        self._read, self._stepped = np.zeros((2, len(ship.names)), bool)
        self._last_read, self._before = np.zeros(len(ship.names)), self._own()

    def feed(self, minute: float, subsystem: str = "", event: str = "", value: float = math.nan) -> Status:
        """Move on to `minute`, apply the event if there is one, and report. A refusal changes nothing."""
        if event or subsystem:
            self._check(Reading(minute, subsystem, event, value))
        if event == "weight" and value == 0:
            others = np.delete(self._weight, self._places.get(subsystem, slice(None)))
            _require_weight(others.sum(), minute)
        self._advance(minute)
        if event:
            self._apply(Reading(minute, subsystem, event, value))
        now = self._course(np.array([minute], float))
        values = (now.index, now.threat, now.margin, now.time_to_critical_h)
        index, threat, margin, hours = (float(value[0]) for value in values)
        return Status(minute, index, threat, margin, hours, bool(now.triggered[0]), _reason(now, 0))

    def hours_left(self) -> float:
        """The time until the margin is gone if nothing more happens; infinite if it never goes."""
        return self._hours_until(lambda course: course.margin)

    def _hours_to_threshold(self) -> float:
        """The time until the index alone reaches the threshold, which is what Eq. 11 estimates."""
        return self._hours_until(lambda course: self._policy.threshold - course.index)

    def _hours_to_recover(self) -> float:
        """The time until past risk has faded enough to leave a margin again."""
        return self._hours_until(lambda course: -course.margin)

    def _hours_until(self, distance: Callable[[History], FloatArray]) -> float:
        """When `distance` first falls to 0 if nothing more happens; infinite if it never does."""

        def after(hours: Real) -> FloatArray:
            return distance(self._course(self._minute + 60 * np.atleast_1d(hours)))

        hours = np.append(0, np.geomspace(1e-3, _HORIZON_H, 600))
        reached = np.flatnonzero(after(hours) <= 0)
        if not reached.size:
            return math.inf
        if reached[0] == 0:
            return 0.0
        return float(brentq(lambda h: after(h)[0], hours[reached[0] - 1], hours[reached[0]]))

    def drivers(self) -> FloatArray:
        """Each subsystem's part of the index now: a row for its own risk, a row for what it spreads."""
        own = self._own() * self._share / self._weight.sum()
        return np.array([own * self._weight, own * (self._spread @ self._weight - self._weight)])

    def _fork(self) -> "Monitor":
        twin = copy.copy(self)
        for name in (
            "_probability",
            "_effectiveness",
            "_weight",
            "_decay",
            "_read",
            "_stepped",
            "_last_read",
        ):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def _own(self) -> FloatArray:
        return self._probability * (1 - self._effectiveness)

    @property
    def _reach(self) -> FloatArray:
        """The S that a unit of each subsystem's P (1 - E) brings, over all paths."""
        if self._reach_now is None:
            _require_weight(self._weight.sum(axis=-1).min(), self._minute)
            self._reach_now = (self._spread @ self._weight[..., None])[..., 0] * self._share
        return self._reach_now

    def _check(self, reading: Reading) -> None:
        _, subsystem, event, value = reading
        if subsystem and subsystem not in self._places:
            raise InputError(f"There is no subsystem {subsystem!r}. {suggest(subsystem, self._places)}")
        if event not in EVENTS:
            raise InputError(f"There is no event {event!r}. {suggest(event, EVENTS)}")
        most = 1 if event in MEASURED else 1000
        if event not in STEPS and not (isinstance(value, int | float | np.number) and 0 <= value <= most):
            raise InputError(f"The event {event} needs a value from 0 to {most}, not {value!r}.")

    def _apply(self, reading: Reading) -> None:
        _, subsystem, event, value = reading
        at = (..., self._places[subsystem] if subsystem else slice(None))
        if event == "weight":
            self._weight[at], self._reach_now = value, None
        elif event == "load":
            self._decay[at] = self._ship.decay_per_h[at] * value
        elif event in MEASURED:
            (self._effectiveness if event == "effectiveness" else self._probability)[at] = value
            self._read[at] = True
        else:
            self._stepped[at] = True
            if event in ("failure", "repair"):
                self._probability[at] = 1 if event == "failure" else self._ship.failure_probability[at]
            if event != "failure":
                self._effectiveness[at] = 0 if event == "barrier_lost" else self._ship.effectiveness[at]

    def _advance(self, minute: float) -> None:
        if not self._minute <= minute < math.inf:
            raise InputError(f"minute must be {self._minute:g} or later, not {minute!r}: feed in order.")
        if minute > self._minute:
            hours = np.array([minute - self._minute]) / 60
            self._threat = self._threat_after(hours)[..., 0]
            self._effectiveness *= np.exp(-self._decay * hours)
            self._last_read[self._read | self._stepped] = self._minute
            self._read[:] = self._stepped[:] = False
            self._minute, self._before = float(minute), self._own()

    def _threat_after(self, hours: FloatArray) -> FloatArray:
        """Eq. 8 for S = Σ a P (1 - E exp(-λ s)), in a form that holds for λ = μ and for either at 0."""
        memory, whole = self._policy.memory_per_h, self._reach * self._probability
        decay, span = self._decay[..., None, :], hours[:, None]
        held = np.exp(-np.minimum(decay, memory) * span) * exprel(-np.abs(decay - memory) * span)
        gained = whole.sum(axis=-1, keepdims=True) * exprel(-memory * hours)
        gained = gained - _summed(held, whole * self._effectiveness)
        return self._threat[..., None] * np.exp(-memory * hours) + hours * np.maximum(gained, 0)

    def _course(self, minutes: FloatArray) -> History:
        """The model at these times, if nothing happens before them."""
        hours, whole = (minutes - self._minute) / 60, self._reach * self._probability
        left = self._effectiveness[..., None, :] * np.exp(-self._decay[..., None, :] * hours[:, None])
        index = _summed(1 - left, whole) / self._weight.sum(axis=-1, keepdims=True)
        critical = _summed(1 - left, self._ship.criticality * self._probability)
        slope = _summed(left, whole * -np.expm1(-self._decay * STEP_MIN / 60)) * 60 / STEP_MIN
        read = self._read & ~self._stepped & (self._last_read < self._minute)
        if read.any():
            rise = ((self._own() - self._before) * self._reach)[..., read]
            rise_per_h = 60 * rise @ (1 / (self._minute - self._last_read[read]))
            slope = slope + np.where(hours == 0, rise_per_h[..., None], 0)
        return _judge(self._policy, minutes, critical, index, self._threat_after(hours), slope)


def _summed(by_time: FloatArray, by_subsystem: FloatArray) -> FloatArray:
    return (by_time @ by_subsystem[..., None])[..., 0]


def _require_weight(total: float, minute: float) -> None:
    if total <= 0:
        raise InputError(f"At minute {minute:g} all weights are 0, so Eq. 7 has no value. Keep one above 0.")


def _reason(history: History, place: int) -> str:
    if not history.triggered[place]:
        return ""
    if history.over_threshold[place]:
        return "the index is over the threshold"
    return "the margin is gone" if history.margin[place] <= 0 else "too little time to react"


def _stretches(monitor: Monitor, readings: Iterable[Reading], minutes: FloatArray) -> Iterator[History]:
    """The history at `minutes`, piece by piece. Leaves the monitor at the last of them."""
    size, done = max(1, _BLOCK // monitor._weight.size), 0
    applied = itertools.takewhile(lambda reading: reading.minute <= minutes[-1], readings)
    for reading in itertools.chain(applied, [None]):
        if reading is None or reading.minute != monitor._minute:
            end = len(minutes) if reading is None else int(np.searchsorted(minutes, reading.minute))
            for start in range(done, end, size):
                yield monitor._course(minutes[start : min(start + size, end)])
            done = end
            monitor._advance(minutes[-1] if reading is None else reading.minute)
        if reading is not None:
            monitor._check(reading)
            monitor._apply(reading)


def replay(monitor: Monitor, readings: Iterable[Reading], minutes: FloatArray) -> History:
    """The history at rising `minutes`, from readings in order of time. Leaves `monitor` at the last."""
    pieces = list(_stretches(monitor, readings, np.asarray(minutes, float)))
    return History(*(np.concatenate([getattr(p, f.name) for p in pieces], axis=-1) for f in fields(History)))
