"""The fairway paper's trial, run on the manoeuvring model: the rudder jams, and the engine goes astern."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from navrisk._errors import InputError
from navrisk.models._types import FloatArray, Real, require
from navrisk.models.manoeuvring import KNOT, accelerations, revolutions_for

__all__ = ["Runs", "draw_unknowns", "outline", "run"]

LONGEST_S = 3000
_LEAST_HEADWAY = 0.5 * KNOT
_STEPS_A_LENGTH = 5  # at least, at the first speed
_STEPS_BETWEEN_SORTING = 25
# The hull in plan, in lengths overall and in beams: the stem, the shoulders and the corners of the stern.
_FORWARD = np.array([0.5, 0.4, -0.5, -0.5, 0.4])
_STARBOARD = np.array([0, 0.5, 0.5, -0.5, -0.5])
_TRACK = ["time_s", "x_m", "y_m", "heading_deg", "speed_kn", "bow_m", "drift_deg", "turn"]


@dataclass(frozen=True)
class Runs:
    """One entry for each run. Distances are from the centre line, and offsets are positive to starboard.

    `offsets_m` has the bow's as each speed is passed, and NaN for a speed that never is. The next four
    hold the most until the lowest speed: of any part of the hull to each side, of the drift angle, and of
    the turn (a length over the radius). A run that has not `slowed` has `lost_headway` or run out of time.
    """

    offsets_m: FloatArray
    port_m: FloatArray
    starboard_m: FloatArray
    drift_deg: FloatArray
    turn: FloatArray
    slowed: FloatArray
    lost_headway: FloatArray
    tracks: pd.DataFrame  # midships at each step, by `run`; empty unless asked for


def draw_unknowns(constants: pd.DataFrame, draws: int, seed: int) -> dict[str, Real]:
    """Each constant's `value`, or for one with a `low` and a `high`, triangular draws between them.

    The draws are a Latin hypercube, which keeps a few hundred of them spread evenly.
    """
    random, values = np.random.default_rng(seed), constants["value"].to_dict()
    for row in constants.dropna(subset=["low", "high"]).itertuples():
        if not row.low <= row.value <= row.high:
            raise InputError(
                f"The constant {row.Index} is {row.value:g}, outside its range of {row.low:g} to "
                f"{row.high:g}. "
                "Change its low and high too."
            )
        if width := row.high - row.low:
            shares = (random.permutation(draws) + random.random(draws)) / draws
            values[row.Index] = stats.triang.ppf(shares, (row.value - row.low) / width, row.low, width)
    return values


def outline(length_m: Real, beam_m: Real, x: Real, y: Real, heading: Real) -> tuple[FloatArray, FloatArray]:
    """The hull's corners in plan, along a new first axis, for midships at x, y. `heading` is in radians."""
    shape = np.broadcast_shapes(*map(np.shape, (length_m, beam_m, x, y, heading)))
    forward = np.multiply.outer(_FORWARD, np.broadcast_to(length_m, shape))
    aside = np.multiply.outer(_STARBOARD, np.broadcast_to(beam_m, shape))
    sine, cosine = np.sin(heading), np.cos(heading)
    return x + forward * cosine - aside * sine, y + forward * sine + aside * cosine


def run(
    ship: SimpleNamespace,
    speed_kn: Real,
    rudder_deg: Real,
    wind_ms: Real,
    at_kn: ArrayLike,
    step_s: float = 1.0,
    tracks: bool = False,
) -> Runs:
    """Run trials side by side, by the classical Runge-Kutta method, until each passes the last of `at_kn`.

    A ship starts on the centre line with her rudder at its angle. The wind blows across the fairway towards
    the side of the jam, or from that side if negative. The inputs broadcast, and so do the results. `at_kn`
    has falling speeds along its last axis.
    """
    require("speed_kn", speed_kn, above=True)
    require("at_kn", at_kn, 0.5)
    require("rudder_deg", rudder_deg, -90, 90)
    require("wind_ms", wind_ms, -100, 100)
    marks = np.atleast_1d(np.asarray(at_kn, float)) * KNOT
    trial = _trial(ship, speed_kn * KNOT, rudder_deg, wind_ms)
    shape = np.broadcast_shapes(marks.shape[:-1], *map(np.shape, vars(trial).values()))
    for name, value in vars(trial).items():
        setattr(trial, name, np.broadcast_to(value, shape).ravel() if np.ndim(value) else float(value))
    marks = np.broadcast_to(marks, (*shape, marks.shape[-1])).reshape(-1, marks.shape[-1])
    step_s = min(step_s, float(np.min(trial.L / trial.speed)) / _STEPS_A_LENGTH)
    log = _integrate(trial, marks, step_s, tracks)
    most = (values.reshape(shape) for values in (*log.most, log.slowed, log.lost_headway))
    return Runs(log.offsets.reshape(*shape, -1), *most, log.tracks())  # type: ignore[call-arg]


def _trial(ship: SimpleNamespace, speed: Real, rudder_deg: Real, wind_ms: Real) -> SimpleNamespace:
    """The ship with her orders."""
    return SimpleNamespace(
        **vars(ship),
        speed=speed,
        rudder=np.radians(rudder_deg),
        wind=wind_ms,
        wind_from=np.where(np.less(rudder_deg, 0), np.pi / 2, -np.pi / 2),
        ahead=revolutions_for(ship, speed),
        astern=ship.astern_share * revolutions_for(ship, ship.service_speed),
    )


def _revolutions(trial: SimpleNamespace, time: float) -> Real:
    """They fall evenly from the order to stop, pass zero halfway through the reversal, and stay astern."""
    half = trial.reversal_s / 2
    at_rest = trial.astern_order_s + half
    left = np.minimum((at_rest - time) / (at_rest - trial.stop_order_s), 1)
    gained = np.minimum((time - at_rest) / half, 1)
    return np.where(time < at_rest, trial.ahead * left, -trial.astern * gained)


def _rates(trial: SimpleNamespace, state: FloatArray, n: Real) -> FloatArray:
    u, v, r, _, _, heading = state
    sine, cosine = np.sin(heading), np.cos(heading)
    forces = accelerations(trial, u, v, r, trial.rudder, n, trial.wind, trial.wind_from - heading)
    return np.array([*forces, u * cosine - v * sine, u * sine + v * cosine, r])


def _integrate(trial: SimpleNamespace, marks: FloatArray, step: float, tracks: bool) -> "_Log":
    log, runs = _Log(marks, tracks), np.arange(len(marks))
    state: FloatArray = np.zeros((6, len(runs)))
    state[0] = trial.speed
    time = 0.0
    while len(runs) and time < LONGEST_S:
        stretch = [state]
        for count in range(_STEPS_BETWEEN_SORTING):
            stretch.append(_stepped(trial, stretch[-1], time + count * step, step))
        going = log.add(trial, runs, np.stack(stretch, axis=1), time, step)
        time += _STEPS_BETWEEN_SORTING * step
        runs, state = runs[going], stretch[-1][:, going]
        trial = SimpleNamespace(**{k: v[going] if np.ndim(v) else v for k, v in vars(trial).items()})
    return log


def _stepped(trial: SimpleNamespace, state: FloatArray, time: float, step: float) -> FloatArray:
    first, middle, last = (_revolutions(trial, time + share * step) for share in (0, 0.5, 1))
    k1 = _rates(trial, state, first)
    k2 = _rates(trial, state + step / 2 * k1, middle)
    k3 = _rates(trial, state + step / 2 * k2, middle)
    k4 = _rates(trial, state + step * k3, last)
    # A run that has lost headway is over, and stands still until it is sorted out.
    return np.where(state[0] > _LEAST_HEADWAY, state + step / 6 * (k1 + 2 * (k2 + k3) + k4), state)


def _drift_and_turn(trial: SimpleNamespace, states: FloatArray) -> tuple[FloatArray, FloatArray]:
    u, v, r = states[:3]
    return np.degrees(np.abs(np.arctan2(v, u))), np.abs(r) * trial.L / np.hypot(u, v)


class _Log:
    """What is kept of the runs, stretch by stretch, so that memory does not grow with their length."""

    def __init__(self, marks: FloatArray, keep_tracks: bool) -> None:
        self._marks, self._keep_tracks = marks, keep_tracks
        self._tracks: list[pd.DataFrame] = []
        self.offsets = np.full(marks.shape, np.nan)
        self.most = np.zeros((4, len(marks)))
        self.slowed, self.lost_headway = np.zeros((2, len(marks)), bool)

    def add(
        self, trial: SimpleNamespace, runs: np.ndarray, states: FloatArray, time: float, step: float
    ) -> np.ndarray:
        """Take a stretch, by quantity, step and run. Gives which runs go on."""
        u, v = states[:2]
        speed, every = np.hypot(u, v), np.arange(len(runs))
        for place in range(self._marks.shape[1]):
            mark = self._marks[runs, place]
            passes = (speed[:-1] > mark) & (speed[1:] <= mark)
            fresh, before = passes.any(axis=0) & np.isnan(self.offsets[runs, place]), passes.argmax(axis=0)
            fall = np.where(fresh, speed[before, every] - speed[before + 1, every], 1)
            share = (speed[before, every] - mark) / fall
            at_mark = (1 - share) * states[:, before, every] + share * states[:, before + 1, every]
            bow = at_mark[4] + trial.length_m / 2 * np.sin(at_mark[5])
            self.offsets[runs[fresh], place] = bow[fresh]
        # These are now the last mark's. A run that passed it stays there for the rest of the stretch.
        steps = np.arange(len(u))[:, None]
        states = np.where(fresh & (steps > before), at_mark[:, None], states)
        times = time + step * np.where(fresh & (steps > before), before + share, steps)
        self._note_most(trial, runs, states)
        if self._keep_tracks:
            self._note_tracks(trial, runs, times, states)
        self.slowed[runs] = fresh
        self.lost_headway[runs] = ~fresh & (u[-1] <= _LEAST_HEADWAY)
        return ~(self.slowed | self.lost_headway)[runs]

    def _note_most(self, trial: SimpleNamespace, runs: np.ndarray, states: FloatArray) -> None:
        _, aside = outline(trial.length_m, trial.beam_m, *states[3:])
        drift, turn = _drift_and_turn(trial, states)
        now = [-aside.min(axis=(0, 1)), aside.max(axis=(0, 1)), drift.max(axis=0), turn.max(axis=0)]
        self.most[:, runs] = np.maximum(self.most[:, runs], now)

    def _note_tracks(
        self, trial: SimpleNamespace, runs: np.ndarray, times: FloatArray, states: FloatArray
    ) -> None:
        u, v, _, x, y, heading = states
        bow = y + trial.length_m / 2 * np.sin(heading)
        columns = (
            times,
            x,
            y,
            np.degrees(heading),
            np.hypot(u, v) / KNOT,
            bow,
            *_drift_and_turn(trial, states),
        )
        table = {name: values.ravel() for name, values in zip(_TRACK, columns, strict=True)}
        self._tracks.append(pd.DataFrame({"run": np.tile(runs, len(times)), **table}))

    def tracks(self) -> pd.DataFrame:
        if not self._tracks:
            return pd.DataFrame(columns=["run", *_TRACK])
        table = pd.concat(self._tracks).drop_duplicates(["run", "x_m", "y_m"])
        return table.sort_values(["run", "time_s"], ignore_index=True)
