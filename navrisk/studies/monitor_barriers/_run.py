"""A ship at the end of its timeline, and what follows from there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk.models.barriers import History, Policy, Ship
from navrisk.models.forecast import Forecast
from navrisk.models.monitor import Monitor
from navrisk.studies.monitor_barriers._condition import Condition

# A step in the held-back data adds alike to every method's error, and leaves them apart only by chance.
_CLEARLY_LESS = 0.9
ROUNDING = 1e-12


@dataclass(frozen=True)
class Outlook:
    """The index and margin now, and the hours until the margin goes or returns if nothing more happens."""

    index: float
    margin: float
    hours_left: float
    hours_to_recover: float


@dataclass(frozen=True)
class Run:
    """A ship's `history`, its monitor `now` at the end of it, and each subsystem's condition there."""

    ship: Ship
    policy: Policy
    history: History
    now: Monitor
    conditions: dict[str, Condition]

    @property
    def minute(self) -> float:
        return float(self.history.minutes[-1])

    @property
    def faulty(self) -> list[str]:
        return [name for name, condition in self.conditions.items() if condition.is_faulty]

    @property
    def is_critical(self) -> np.ndarray:
        """Our rule for high criticality. It only compares the ship's own values, so any scale will do."""
        values = self.ship.criticality
        return (values >= values.max() / 2) | (values > np.median(values))

    @property
    def critical_failures(self) -> list[str]:
        pairs = zip(self.ship.names, self.is_critical, strict=True)
        return [name for name, is_critical in pairs if is_critical and self.conditions[name].is_failed]

    @property
    def index_calls_for_action(self) -> bool:
        return bool(self.history.triggered[-1] or 60 * self.now.hours_left() < self.policy.reaction_min)

    @property
    def act_now(self) -> bool:
        return bool(self.critical_failures) or self.index_calls_for_action

    def after_repair(self, *names: str) -> Outlook:
        """What would follow if these subsystems were repaired now."""
        state = self.now._fork()
        status = state.feed(self.minute)
        for name in names:
            status = state.feed(self.minute, name, "repair")
        recovery = state._hours_to_recover() if status.margin <= 0 else 0.0
        return Outlook(status.index, status.margin, state.hours_left(), recovery)


@dataclass(frozen=True)
class Trend:
    """A forecast as it was `tried` on held-back data, which is None for too short a run, and its `scores`."""

    ahead_min: float
    tried: Forecast | None
    scores: pd.DataFrame

    def beats(self, method: str, other: str) -> bool:
        if self.tried is None:
            return False
        return self.tried.errors[method] < _CLEARLY_LESS * self.tried.errors[other] - ROUNDING

    @property
    def given(self) -> Forecast | None:
        """The forecast, if it clearly beat assuming no change."""
        return self.tried if self.beats("smoothed series", "no change") else None


def greatest_first(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Rows that differ only in their last bits keep the file's order, on every processor."""
    rounded = table[list(columns)].reset_index(drop=True).map(lambda value: float(f"{value:.10g}"))
    return table.iloc[rounded.sort_values(list(columns), ascending=False, kind="stable").index]
