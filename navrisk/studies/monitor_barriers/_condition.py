"""What a timeline leaves failed, lost or repaired. It follows the rules by which Monitor applies events."""

from collections.abc import Iterable
from dataclasses import dataclass

from navrisk.models.barriers import Ship
from navrisk.models.monitor import Reading


@dataclass
class Condition:
    """One subsystem. Each `_at` is a minute, or None where it does not apply now."""

    first_probability: float
    first_effectiveness: float
    failed_at: float | None = None
    lost_at: float | None = None
    repaired_at: float | None = None
    # Readings that ended a failure or a loss for which no repair is logged.
    failure_cleared_at: float | None = None
    loss_cleared_at: float | None = None
    probability_reads_worse: bool = False
    effectiveness_reads_worse: bool = False

    @property
    def is_failed(self) -> bool:
        return self.failed_at is not None

    @property
    def is_lost(self) -> bool:
        return self.lost_at is not None

    @property
    def is_faulty(self) -> bool:
        return self.is_failed or self.is_lost

    @property
    def reads_worse(self) -> bool:
        return self.probability_reads_worse or self.effectiveness_reads_worse

    @property
    def is_repaired(self) -> bool:
        """Repaired, with nothing but wear since."""
        return self.repaired_at is not None and not self.is_faulty and not self.reads_worse

    @property
    def label(self) -> str:
        if self.is_failed:
            return "failed, and barrier lost" if self.is_lost else "failed"
        if self.is_lost:
            return "barrier lost"
        if self.reads_worse:
            return "working; reads worse than at the start"
        return "repaired" if self.is_repaired else "working"

    def apply(self, minute: float, event: str, value: float) -> None:
        if event == "failure" or (event == "failure_probability" and value == 1):
            self._fail(minute)
        elif event == "barrier_lost" or (event == "effectiveness" and value == 0):
            self._lose_barrier(minute)
        elif event == "failure_probability":
            self._read_probability(minute, value)
        elif event == "effectiveness":
            self._read_effectiveness(minute, value)
        elif event == "barrier_restored":
            self._restore_barrier(minute)
        elif event == "repair":
            self._repair(minute)

    def _fail(self, minute: float) -> None:
        if not self.is_failed:
            self.failed_at = minute
        self.repaired_at = self.failure_cleared_at = None

    def _lose_barrier(self, minute: float) -> None:
        if not self.is_lost and self.first_effectiveness > 0:
            self.lost_at = minute
            self.repaired_at = self.loss_cleared_at = None

    def _read_probability(self, minute: float, value: float) -> None:
        if self.is_failed:
            self.failed_at, self.failure_cleared_at = None, minute
        self.probability_reads_worse = value > self.first_probability

    def _read_effectiveness(self, minute: float, value: float) -> None:
        if self.is_lost:
            self.lost_at, self.loss_cleared_at = None, minute
        self.effectiveness_reads_worse = value < self.first_effectiveness

    def _restore_barrier(self, minute: float) -> None:
        self.lost_at = self.loss_cleared_at = None
        self.effectiveness_reads_worse = False
        if not self.is_failed:
            self.repaired_at = minute

    def _repair(self, minute: float) -> None:
        self.failure_cleared_at, self.probability_reads_worse = None, False
        if self.first_probability < 1:
            self.failed_at = None
        else:  # a repair returns to the first value, and that is a failure
            self._fail(minute)
        self._restore_barrier(minute)


def conditions_after(ship: Ship, readings: Iterable[Reading]) -> dict[str, Condition]:
    """Each subsystem's condition, by name, after readings in order of time."""
    conditions = {}
    for place, name in enumerate(ship.names):
        conditions[name] = Condition(ship.failure_probability[place], ship.effectiveness[place])
        conditions[name].apply(0.0, "failure_probability", ship.failure_probability[place])
    for minute, subsystem, event, value in readings:
        if subsystem:
            conditions[subsystem].apply(minute, event, value)
        else:
            for condition in conditions.values():
                condition.apply(minute, event, value)
    return conditions
