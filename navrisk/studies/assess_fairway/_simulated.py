"""How far a jammed ship gets on the manoeuvring model: at her own speed, and in the paper's own trials."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd

from navrisk.models import fairway, jam_trials, rudder
from navrisk.models.assessment import Setting, _radius
from navrisk.models.manoeuvring import tanker
from navrisk.papers import inputs

_ANGLES = (5, 10)
_SEED, _STEP_S, _WIND_MS = 1, 4, 10
_BAND_DRAWS, DRAWS = 300, 100
_DIMENSIONS = ["length_m", "beam_m", "draught_m", "block_coefficient", "service_speed_kn"]
_MOST_NODES = 10  # lengths, and speeds, that are simulated. Any others are interpolated
_LEAST_M, _LEAST_KN = 30, 2  # a smaller or slower ship is simulated as this
_NEVER_STOPS_M = 1e6


@cache
def deviations() -> dict[int, np.ndarray]:
    """By rudder angle, the paper's ships' drawn offsets at anchoring speed, less each ship's median."""
    ships = inputs("fairway_risk", "simulated_ships")
    values = jam_trials.draw_unknowns(inputs("fairway_risk", "manoeuvring"), _BAND_DRAWS, _SEED)
    ship = tanker(**{name: ships[[name]].to_numpy() for name in _DIMENSIONS}, constants=values)
    angles, anchor_kn = np.reshape(_ANGLES, (2, 1, 1)), ships.anchor_kn.to_numpy().reshape(3, 1, 1)
    runs = jam_trials.run(ship, rudder.JAM_SPEED_KN, angles, _WIND_MS, anchor_kn, _STEP_S)
    offsets = runs.offsets_m[..., 0]
    return dict(zip(_ANGLES, offsets - np.median(offsets, axis=-1, keepdims=True), strict=True))


def simulated_exceedance(pairs: pd.DataFrame, setting: Setting) -> np.ndarray:
    """Each pair's chance of passing the danger, with the simulated reach in place of the paper's rule."""
    lengths = _nodes(pairs.ship_length_m.clip(lower=_LEAST_M))
    speeds = _nodes(pairs.speed_kn.clip(lower=_LEAST_KN))
    chances = np.zeros(len(pairs))
    for rows in pairs.groupby("section", sort=False).indices.values():
        ships, section = pairs.iloc[rows], pairs.iloc[rows[0]]
        length, lane = ships.ship_length_m.to_numpy(), ships.mean_offset_m.fillna(0).to_numpy()
        port, starboard = np.maximum([section.port_m + lane, section.starboard_m - lane], 1e-3)
        for jam in rudder.jams(length, port, starboard, _radius(section), section.turn, setting.bend_form):
            nodes = np.array([_reach(each, speeds, jam.rudder_deg) for each in lengths])
            reach = _weights(length, lengths) @ (_weights(section.speed_kn, speeds) @ nodes)
            bend = jam.stop_m - rudder.rule_distance(length, jam.rudder_deg)
            # As in the paper, she runs half a length more while the anchor takes hold.
            stop = reach.T + length / 2 + bend
            deviation = rudder.REGRESSIONS[jam.rudder_deg, _WIND_MS].deviation_m
            spread = np.hypot(deviation, ships.std_offset_m.fillna(0).to_numpy())
            chance = np.mean(fairway.exceedance(stop, spread, jam.danger_m), axis=0)
            chances[rows] = np.maximum(chances[rows], chance)
    return chances


def _nodes(values: pd.Series) -> tuple[float, ...]:
    distinct = np.unique(values)
    if len(distinct) > _MOST_NODES:
        return tuple(np.geomspace(distinct[0], distinct[-1], _MOST_NODES))
    return tuple(distinct)


def _weights(values: np.ndarray | float, nodes: tuple[float, ...]) -> np.ndarray:
    """Of linear interpolation, with the nodes along the last axis."""
    return np.stack([np.interp(values, nodes, one) for one in np.eye(len(nodes))], axis=-1)


@lru_cache(maxsize=256)
def _reach(length_m: float, speeds_kn: tuple[float, ...], rudder_deg: int) -> np.ndarray:
    """The hull's furthest aside until she can anchor, by speed and draw, under the worst jam and wind.

    Her propeller favours one side, but ships go both ways, so the worse side counts for both.
    She is a loaded tanker, with the proportions that the paper's ships have at her length.
    """
    tested = inputs("fairway_risk", "simulated_ships")
    scaled = tested.assign(**{name: tested[name] * length_m / tested.length_m for name in _DIMENSIONS[:3]})
    hers = {name: np.interp(length_m, tested.length_m, scaled[name]) for name in (*_DIMENSIONS, "anchor_kn")}
    speeds = np.reshape(speeds_kn, (-1, 1))
    anchor_kn = np.minimum(hers.pop("anchor_kn"), 0.9 * speeds)[..., None]
    values = jam_trials.draw_unknowns(inputs("fairway_risk", "manoeuvring"), DRAWS, _SEED)
    both_ways = np.reshape([rudder_deg, -rudder_deg], (2, 1, 1))
    winds = np.reshape([_WIND_MS, 0, -_WIND_MS], (3, 1, 1, 1))
    runs = jam_trials.run(tanker(**hers, constants=values), speeds, both_ways, winds, anchor_kn, _STEP_S)
    return np.where(runs.slowed, np.maximum(runs.port_m, runs.starboard_m), _NEVER_STOPS_M).max(axis=(0, 1))
