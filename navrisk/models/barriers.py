"""Operational risk under wearing safety barriers (Nykytyuk and Melnyk): the inputs, results and trigger.

Subsystems lie along the last axis. Any axes before it hold independent draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.models._types import FloatArray, Real, require

__all__ = ["STEP_MIN", "History", "Policy", "Ship", "timeline"]
__getattr__ = old_names(__name__)

STEP_MIN = 1.0
_BY_SUBSYSTEM = ("failure_probability", "effectiveness", "decay_per_h", "criticality", "weight")


@dataclass(frozen=True)
class Ship:
    """P, E0, λ per hour, β and w of each subsystem. `coupling[k, j]` is γ, the effect of k on j."""

    failure_probability: FloatArray
    effectiveness: FloatArray
    decay_per_h: FloatArray
    criticality: FloatArray
    weight: FloatArray
    coupling: FloatArray
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in (*_BY_SUBSYSTEM, "coupling"):
            require(
                name,
                getattr(self, name),
                0,
                1 if name in ("failure_probability", "effectiveness") else np.inf,
            )
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))
        if not np.all(self.weight.sum(axis=-1) > 0):
            raise InputError(
                "The weights are all 0, so Eq. 7 has no value. Give a subsystem a weight above 0."
            )
        if not self.names:
            object.__setattr__(
                self, "names", tuple(f"subsystem {j + 1}" for j in range(self.weight.shape[-1]))
            )
        _refuse_runaway(self.coupling.reshape(-1, *self.coupling.shape[-2:]), self.names)

    @property
    def spread(self) -> FloatArray:
        """(I - γ)⁻¹: entry [k, j] is the risk in j, over all paths, for a unit of k's own risk."""
        return np.linalg.inv(np.eye(self.coupling.shape[-1]) - self.coupling)


def _refuse_runaway(couplings: FloatArray, names: Sequence[str]) -> None:
    """Eqs. 4-5 have a meaning only where the spectral radius of γ is under 1."""
    for coupling in couplings[couplings.sum(axis=-1).max(axis=-1) >= 1 - 1e-9]:
        radius = np.abs(np.linalg.eigvals(coupling)).max()
        if radius >= 1 - 1e-9:
            loop = " → ".join(names[j] for j in _strongest_loop(coupling))
            raise InputError(
                f"The coupling feeds itself without bound (spectral radius {radius:.3g}; "
                "it must be under 1), "
                f"most of all round the loop {loop}. Lower the strengths there."
            )


def _strongest_loop(coupling: FloatArray) -> list[int]:
    from scipy.sparse.csgraph import connected_components

    _, labels = connected_components(coupling > 0, connection="strong")
    blocks = [coupling * np.outer(labels == label, labels == label) for label in np.unique(labels)]
    worst = max(blocks, key=lambda block: np.abs(np.linalg.eigvals(block)).max())
    path = [int(worst.max(axis=1).argmax())]
    while path.count(path[-1]) < 2:
        path.append(int(worst[path[-1]].argmax()))
    return path[path.index(path[-1]) :]


@dataclass(frozen=True)
class Policy:
    """Threshold S_cr, memory μ per hour, weight κ and time to react. `local_risk` is eq5 or step3."""

    threshold: Real = 0.05
    memory_per_h: Real = 0.125
    accumulation_weight: Real = 0.35
    reaction_min: Real = 10.0
    local_risk: str = "eq5"

    def __post_init__(self) -> None:
        for name in ("threshold", "memory_per_h", "accumulation_weight", "reaction_min"):
            require(name, getattr(self, name))
        if self.local_risk not in ("eq5", "step3"):
            raise InputError(f"local_risk must be eq5 or step3, not {self.local_risk!r}.")


@dataclass(frozen=True)
class History:
    """The model's quantities, with time along the last axis."""

    minutes: FloatArray
    critical_probability: FloatArray  # Eqs. 1, 3
    index: FloatArray  # SIRI, Eq. 7
    threat: FloatArray  # TIA in hours, Eq. 8
    margin: FloatArray  # Eq. 9
    time_to_critical_h: FloatArray  # Eq. 11
    over_threshold: FloatArray
    triggered: FloatArray  # Eq. 12

    def first(self, happened: ArrayLike) -> Real:
        """The first minute at which `happened` holds, or NaN if it never does."""
        return np.where(np.any(happened, axis=-1), self.minutes[np.argmax(happened, axis=-1)], np.nan)[()]


def timeline(duration_min: float) -> FloatArray:
    """The paper's one-minute steps, ending exactly at `duration_min`."""
    require("duration_min", duration_min, above=True)
    return np.append(np.arange(0, duration_min, STEP_MIN), float(duration_min))


def _per_time(value: Real) -> FloatArray:
    return np.asarray(value, float)[..., None]


def _own_share(ship: Ship, policy: Policy) -> FloatArray:
    return ship.criticality if policy.local_risk == "step3" else np.ones_like(ship.criticality)


def _judge(
    policy: Policy, minutes: FloatArray, critical: Real, index: Real, threat: Real, slope_per_h: Real
) -> History:
    """Eqs. 9, 11 and 12. The time to critical is infinite while risk is not rising, and 0 with no margin."""
    margin = _per_time(policy.threshold) - index - _per_time(policy.accumulation_weight) * threat
    left = np.divide(margin, slope_per_h, out=np.full(margin.shape, np.inf), where=slope_per_h > 1e-14)
    left[margin <= 0] = 0
    over = index > _per_time(policy.threshold)
    triggered = over | (60 * left < _per_time(policy.reaction_min))
    return History(minutes, critical, index, threat, margin, left, over, triggered)
