"""When sensors were further apart than a tolerance, frozen or silent. The rules are navrisk's own.

Readings have a row for each even step of time and a column for each sensor, with NaN for a gap.
"""

from bisect import bisect
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy import ndimage

from navrisk.models._types import FloatArray

__all__ = ["Comparison", "Episode"]

_SUSTAINED_S, _SILENT_S, _SILENT_ROWS = 10, 30, 10
_PAUSE_WINDOWS = 6  # a shorter pause does not end an episode
_CLEARLY = 3  # how many times further the culprit must have moved than the other
_BURST = 2  # times the tolerance, so that noise which grazes it is no burst
_FROZEN_SPREADS, _FROZEN_ROWS, _QUIET_ROWS, _QUIET_TIMES = 10, 10, 60, 50
_CALM = 0.2  # of the log's high readings


@dataclass(frozen=True)
class Episode:
    """Rows `start` to `stop`, without the last. Two `sensors` mean that the log does not show which."""

    sensors: tuple[int, ...]
    kind: str
    start: int
    stop: int
    size: float = np.nan


def silent_s(step_s: float) -> float:
    """A longer gap is a silence."""
    return max(_SILENT_S, _SILENT_ROWS * step_s)


def _runs(flags: np.ndarray, pause: int = 0) -> list[tuple[int, int]]:
    rows = np.flatnonzero(flags)
    parts = np.split(rows, np.flatnonzero(np.diff(rows) > pause + 1) + 1)
    return [(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]


def _median(values: FloatArray) -> float:
    heard = values[np.isfinite(values)]
    return float(np.median(heard)) if len(heard) else np.nan


@dataclass(frozen=True)
class Comparison:
    """A log to be judged. Its first `settled` rows show how the sensors usually differ."""

    readings: FloatArray
    step_s: float = 1.0
    angles: bool = False
    settled: int = 300

    @property
    def window(self) -> int:
        """The odd number of rows over which a difference must be sustained."""
        return max(3, 2 * int(_SUSTAINED_S / self.step_s / 2 + 0.1) + 1)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(self.readings.shape[1]), 2))

    def difference(self, first: int, second: int, rows: slice = slice(None)) -> FloatArray:
        """Angles are not cut at 180°, where a flipped compass lies."""
        apart = self.readings[rows, first] - self.readings[rows, second]
        return (apart + 150) % 360 - 150 if self.angles else apart

    def _sizes(self, pair: tuple[int, ...]) -> FloatArray:
        sizes = np.abs(self.difference(pair[0], pair[1]))
        return np.minimum(sizes, 360 - sizes) if self.angles else sizes

    @cached_property
    def widest(self) -> FloatArray:
        """For each row, the greatest difference between single readings."""
        return reduce(np.fmax, map(self._sizes, self.pairs))

    @cached_property
    def sustained(self) -> dict[tuple[int, ...], FloatArray]:
        """For each pair, the running median of the size of its difference, over the rows that have one."""
        found: dict[tuple[int, ...], FloatArray] = {}
        for pair in self.pairs:
            sizes = self._sizes(pair)
            heard = np.isfinite(sizes)
            found[pair] = np.full(len(sizes), np.nan)
            if heard.sum() >= self.window:
                found[pair][heard] = ndimage.median_filter(sizes[heard], self.window, mode="mirror")
        return found

    def greatest(self) -> Episode | None:
        """The pair and the row of the greatest sustained disagreement; None if no two can be compared."""
        found = []
        for pair, sizes in self.sustained.items():
            if np.isfinite(sizes).any():
                row = int(np.nanargmax(sizes))
                found.append(Episode(pair, "greatest", row, row + 1, float(sizes[row])))
        return max(found, key=lambda each: each.size, default=None)

    def episodes(self, tolerance: float | None, resolution: float = 0.0) -> list[Episode]:
        """The worst first. With no tolerance there are only freezes and silences."""
        found, live = [], self.readings.copy()
        for sensor in range(live.shape[1]):
            for start, stop in _runs(np.isnan(self.readings[:, sensor])):
                if (stop - start) * self.step_s > silent_s(self.step_s):
                    found.append(Episode((sensor,), "silence", start, stop))
            for start, stop in _runs(self._frozen(sensor, resolution, tolerance or 0)):
                found.append(self._sized(Episode((sensor,), "freeze", start, stop), [])[0])
                live[start:stop, sensor] = np.nan
        if tolerance is not None:
            unfrozen = replace(self, readings=live)
            partings = unfrozen._partings(tolerance)
            found += partings + unfrozen._bursts(tolerance, partings)
        return sorted(found, key=lambda each: (-np.nan_to_num(abs(each.size)), each.start - each.stop))

    def _frozen(self, sensor: int, resolution: float, tolerance: float) -> np.ndarray:
        """The rows in which it repeats one value while the others move, or has suddenly lost its noise."""
        rows = np.flatnonzero(np.isfinite(self.readings[:, sensor]))
        own, frozen = self.readings[rows, sensor].round(9), np.zeros(len(self.readings), bool)
        changed = np.diff(own, prepend=np.nan) != 0
        starts = np.flatnonzero(changed)
        sizes = np.diff(starts, append=len(own))
        if not (sizes >= _FROZEN_ROWS).any():
            return frozen
        early = pd.DataFrame({pair: self.difference(*pair, slice(self.settled)) for pair in self.pairs})
        least = max(3 * resolution, _FROZEN_SPREADS * early.std().min() / 2**0.5)
        quiet = max(_QUIET_ROWS, _QUIET_TIMES * np.quantile(sizes, 0.99))
        calm = max(_CALM * np.nanquantile(np.abs(self.readings), 0.95), tolerance)
        for start, size in zip(starts[sizes >= _FROZEN_ROWS], sizes[sizes >= _FROZEN_ROWS], strict=True):
            span = slice(rows[start], rows[start + size - 1] + 1)
            others = np.delete(self.readings[span], sensor, axis=1)
            if own[start] == 0 and not self.angles and not _median(np.abs(others)) > calm:
                continue  # a cup or a paddle wheel at rest
            moved = np.fmin.reduce(np.fmax.reduce(others) - np.fmin.reduce(others))
            was_lively = start >= 20 and changed[start - 20 : start].mean() > 0.5
            witnesses = np.isfinite(others).any(axis=0).sum()  # a lone one may itself be the one at fault
            frozen[span] = (
                (moved > least or size >= quiet) if was_lively else (moved > least and witnesses > 1)
            )
        return frozen

    def _spells(self, pair: tuple[int, ...], tolerance: float) -> list[Episode]:
        """When a pair is over the tolerance. A spell is cut where it suddenly doubles or halves."""
        sizes, reach = self.sustained[pair], self.window // 2
        earlier, later = sizes[: -2 * reach], sizes[2 * reach :]
        is_sudden = np.abs(later - earlier) > np.maximum(tolerance, np.minimum(earlier, later))
        cuts = [(start + stop) // 2 + reach for start, stop in _runs(is_sudden)]
        spells = []
        for start, stop in _runs(sizes > tolerance * (1 + 1e-9), _PAUSE_WINDOWS * self.window):
            inside = cuts[bisect(cuts, start + self.window) : bisect(cuts, stop - self.window)]
            for first, last in pairwise([start, *inside, stop]):
                over = first + np.flatnonzero(sizes[first:last] > tolerance)
                spells += [Episode(pair, "", int(over[0]), int(over[-1]) + 1)] if len(over) else []
        return spells

    def _partings(self, tolerance: float) -> list[Episode]:
        """The pairs' spells in order of time, joined where they have one culprit."""
        spells = [spell for pair in self.pairs for spell in self._spells(pair, tolerance)]
        ended: list[Episode] = []
        going: list[Episode] = []
        for spell in sorted(spells, key=lambda each: each.start):
            since = spell.start - _PAUSE_WINDOWS * self.window
            ended += [each for each in going if each.stop < since]
            going = [each for each in going if each.stop >= since]
            blamed = {each.sensors[0] for each in going if len(each.sensors) == 1}
            spell = replace(spell, sensors=self._culprit(spell, blamed, tolerance))
            for same in [each for each in going if each.sensors == spell.sensors]:
                going.remove(same)
                spell = replace(same, stop=max(same.stop, spell.stop))
            going.append(spell)
        found, described = ended + going, []
        starts, stops = np.reshape([(each.start, each.stop) for each in found], (-1, 2)).T
        for each in found:
            beside = [found[place] for place in np.flatnonzero((starts < each.stop) & (stops > each.start))]
            if not any(_explains(other, each) for other in beside if other is not each):
                each, other = self._sized(each, beside)
                later = [
                    one.start
                    for one in beside
                    if other in one.sensors and one.start > each.start + self.window
                ]
                while_sound = replace(each, stop=min(later, default=each.stop))
                described.append(replace(each, kind=self._kind(while_sound, other)))
        return described

    def _bursts(self, tolerance: float, partings: list[Episode]) -> list[Episode]:
        """Brief differences that recur until they would fill a window. Their rows are judged on their own."""
        wild = np.zeros(len(self.readings), bool)
        for pair in self.pairs:
            over = self._sizes(pair) > _BURST * tolerance
            for each in partings:
                if set(each.sensors) & set(pair):
                    over[each.start : each.stop] = False
            for start, stop in _runs(over, _PAUSE_WINDOWS * self.window):
                if over[start:stop].sum() >= self.window:
                    wild[start:stop] |= over[start:stop]
        if not wild.any():
            return []
        found = replace(self, readings=np.where(wild[:, None], self.readings, np.nan))._partings(tolerance)
        return [
            replace(each, kind="bursts")
            for each in found
            if not any(_explains(known, each) for known in partings)
        ]

    def _culprit(self, spell: Episode, blamed: set[int], tolerance: float) -> tuple[int, ...]:
        """The one of a pair that has moved against the other sensors, or both if neither clearly has.

        A sensor that is itself off bears witness only by how it stood just before. None is named if its
        witnesses part at the same moment, since they may be the ones that moved.
        """
        reach, moves, shifts = _PAUSE_WINDOWS * self.window, [], []
        lately = slice(max(spell.start - reach, 0), spell.start)
        during = slice(spell.start, min(spell.stop, spell.start + reach))
        for witness in set(range(self.readings.shape[1])) - set(spell.sensors):
            before = lately if witness in blamed else slice(min(self.settled, spell.start))
            for sensor in spell.sensors:
                usual = _median(self.difference(sensor, witness, before))
                if witness not in blamed and not abs(usual) <= tolerance:
                    usual = 0
                apart = self.difference(sensor, witness, during)
                moves.append(_median(np.abs(apart - usual)))
                earlier = self.difference(sensor, witness, lately)
                shifts.append(abs(_median(apart) - _median(earlier)) - _CLEARLY * _roughness(earlier))
        first, second = _median(np.array(moves[::2])), _median(np.array(moves[1::2]))
        culprit, sound = (0, 1) if first > second else (1, 0)
        have_parted = _median(np.array(shifts[sound::2])) > tolerance / 2
        is_clear = first > _CLEARLY * second or second > _CLEARLY * first
        return (spell.sensors[culprit],) if is_clear and not have_parted else spell.sensors

    def _sized(self, episode: Episode, beside: list[Episode]) -> tuple[Episode, int]:
        """With its greatest sustained difference, and the sensor from which that is measured.

        That is the furthest one that is in no episode `beside` it, or else the nearest.
        """
        sensor, rows = episode.sensors[0], slice(episode.start, episode.stop)
        others = episode.sensors[1:] or [each for each in range(self.readings.shape[1]) if each != sensor]
        sizes = np.array([self.sustained[tuple(sorted((sensor, other)))][rows] for other in others])
        ranks = sizes.copy()
        for each in beside:
            span = slice(max(each.start - episode.start, 0), each.stop - episode.start)
            is_off = np.isin(others, each.sensors)
            ranks[is_off, span] = -sizes[is_off, span]
        chosen = np.nan_to_num(ranks, nan=-np.inf).argmax(axis=0)
        sizes = sizes[chosen, np.arange(len(chosen))]
        peak = int(np.nan_to_num(sizes, nan=-1).argmax())
        other, row = others[chosen[peak]], episode.start + peak
        near = _median(self.difference(sensor, other, slice(max(row - 1, 0), row + 2)))
        is_below = near < 0 or (self.angles and near > 180)
        return replace(episode, size=float(-sizes[peak] if is_below else sizes[peak])), other

    def _kind(self, episode: Episode, other: int) -> str:
        differences = self.difference(episode.sensors[0], other, slice(episode.start, episode.stop))
        if _roughness(differences) > _median(np.abs(differences)) / 2:
            return "noise"
        for first in (max(episode.start - self.settled, 0), 0):  # further back, if it follows a silence
            before = self.difference(episode.sensors[0], other, slice(first, episode.start))
            before = before[np.isfinite(before)]
            if len(before) >= self.window:
                break
        else:
            return "offset"
        level = _median(differences[:3])
        jump = abs(level - _median(before[-self.window :]))
        is_step = jump > max(abs(level - _median(before)) * 2 / 3, 5 * _roughness(before))
        runs_on = abs(_median(differences[self.window : 2 * self.window]) - level) > jump
        return "step" if is_step and not runs_on else "drift"


def _explains(known: Episode, other: Episode) -> bool:
    """Whether the other's sensors, or one of them, are known to be off all the while."""
    return (
        set(known.sensors) <= set(other.sensors) and known.start <= other.start and known.stop >= other.stop
    )


def _roughness(values: FloatArray) -> float:
    """The usual change from one row to the next."""
    return _median(np.abs(np.diff(values)))
