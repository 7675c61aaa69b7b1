"""Nykytyuk and Melnyk's Eqs. 1-12 over many draws at once."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from navrisk.models._types import FloatArray, Real
from navrisk.models.barriers import STEP_MIN, History, Policy, Ship, _judge, _own_share, timeline

__all__ = ["evolve", "local_risks"]


def _barrier_failure(ship: Ship, minutes: FloatArray, probability: FloatArray | None) -> FloatArray:
    """P (1 - E) by time and subsystem (Eq. 2)."""
    left = ship.effectiveness[..., None, :] * np.exp(-ship.decay_per_h[..., None, :] * minutes[:, None] / 60)
    return (ship.failure_probability[..., None, :] if probability is None else probability) * (1 - left)


def local_risks(ship: Ship, minutes: ArrayLike, policy: Policy | None = None) -> FloatArray:
    """R_j by time and subsystem: the solution of the linear system of Eqs. 4-5."""
    own = _barrier_failure(ship, np.atleast_1d(np.asarray(minutes, float)), None)
    return (own * _own_share(ship, policy or Policy())[..., None, :]) @ ship.spread


def evolve(
    ship: Ship, policy: Policy, duration_min: float, probability: Real = None, weight: Real = None
) -> History:
    """Eqs. 1-12 in steps of one minute.

    `probability` and `weight`, if given, are functions of an array of minutes that return P or w by time
    and subsystem. Eq. 8 is integrated exactly for an S that is linear between steps.
    """
    minutes = timeline(duration_min)
    ahead = np.append(minutes, minutes[-1] + STEP_MIN)
    own = _barrier_failure(ship, ahead, probability(ahead) if probability else None)
    weights = weight(ahead) if weight else ship.weight[..., None, :]
    reach = (weights @ np.swapaxes(ship.spread, -1, -2)) * _own_share(ship, policy)[..., None, :]
    total = np.einsum("...j,...j->...", own, reach)
    step_h = np.diff(ahead) / 60
    slope = np.diff(total) / step_h
    index = (total / weights.sum(axis=-1))[..., :-1]
    critical = (own @ ship.criticality[..., None])[..., :-1, 0]
    threat = _accumulate(total[..., :-1], step_h[:-1], np.asarray(policy.memory_per_h, float))
    return _judge(policy, minutes, critical, index, threat, slope)


def _accumulate(total: FloatArray, step_h: FloatArray, memory: FloatArray) -> FloatArray:
    steps, which = np.unique(step_h.round(14), return_inverse=True)
    fade = np.multiply.outer(steps, memory)
    whole = exprel(-fade)
    late = np.where(fade < 1e-4, 0.5 - fade / 6, (1 - whole) / np.maximum(fade, 1e-4))
    kept, by_time = np.exp(-fade), np.ascontiguousarray(np.moveaxis(total, -1, 0))
    threat = np.zeros((len(by_time), *np.broadcast_shapes(by_time.shape[1:], memory.shape)))
    for i, k in enumerate(which):
        gained = (whole[k] - late[k]) * by_time[i] + late[k] * by_time[i + 1]
        threat[i + 1] = kept[k] * threat[i] + steps[k] * gained
    return np.moveaxis(threat, 0, -1)
