"""Ships' tracks from AIS positions, and where they cross a gate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import Geod, Proj

from navrisk.models._types import FloatArray, Real
from navrisk.models.fairway import _KNOT

__all__ = ["Area", "Gate", "Passages", "Positions", "find_crossings"]

_UNITS_A_DEGREE = 1e7  # about a centimetre
_METRES_A_DEGREE = 111_195.0
_CLOCK_SLACK_S = 2  # AIS times are stamped on reception, to the second
_BLOCK = 1 << 18
_MOST_LEGS_DRAWN = 20_000
_MOST_VOYAGES = 8  # under one number at a time
_LONGEST_PASSAGE_S = 6 * 3600
_CLEAR_M, _STILL_KN, _JITTER_S = 500, 1, 60
_FLAT_UP_TO_DEG = 75  # nearer a pole, a flat map is too rough even to choose by
_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Positions:
    """Positions at 16 bytes each, so that tens of millions fit in memory. Make them with `pack`."""

    key: NDArray[np.uint64]  # the ship's number in the high half, and Unix seconds in the low
    lon: NDArray[np.int32]
    lat: NDArray[np.int32]

    @classmethod
    def pack(cls, mmsi: Real, seconds: Real, lon: Real, lat: Real) -> "Positions":
        key = np.asarray(mmsi).astype(np.uint64) << np.uint64(32) | np.asarray(seconds).astype(np.uint64)
        x, y = (np.rint(np.multiply(degrees, _UNITS_A_DEGREE)).astype(np.int32) for degrees in (lon, lat))
        return cls(key, x, y)

    def _rows(self, which: Real) -> "Positions":
        return Positions(self.key[which], self.lon[which], self.lat[which])

    @property
    def mmsi(self) -> NDArray[np.int64]:
        return (self.key >> np.uint64(32)).view(np.int64)

    @property
    def seconds(self) -> NDArray[np.uint32]:
        return self.key.astype(np.uint32)

    @property
    def degrees(self) -> tuple[FloatArray, FloatArray]:
        """Longitudes and latitudes."""
        return self.lon / _UNITS_A_DEGREE, self.lat / _UNITS_A_DEGREE


@dataclass(frozen=True)
class Area:
    """A box of longitude and latitude, by its middle and half its sides. It may lie across the date line."""

    lon: float
    lat: float
    half_lon: float
    half_lat: float

    @classmethod
    def around(cls, lon: Real, lat: Real, margin_m: float) -> "Area":
        """The box that holds everything within `margin_m` of these points."""
        lon, lat = np.atleast_1d(lon), np.atleast_1d(lat)
        east, margin = _wrapped(lon - lon[0]), 1.01 * margin_m / _METRES_A_DEGREE
        narrowest = np.cos(np.radians(min(np.abs(lat).max() + margin, 89.9)))
        middle = _wrapped(lon[0] + (east.min() + east.max()) / 2), (lat.min() + lat.max()) / 2
        return cls(*map(float, (*middle, np.ptp(east) / 2 + margin / narrowest, np.ptp(lat) / 2 + margin)))


@dataclass(frozen=True)
class Gate:
    """A line across a fairway. Offsets run from its middle towards its second point."""

    lon1: float
    lat1: float
    lon2: float
    lat2: float

    @cached_property
    def length_m(self) -> float:
        return _WGS84.inv(self.lon1, self.lat1, self.lon2, self.lat2)[2]

    @cached_property
    def middle(self) -> tuple[float, float]:
        return _WGS84.npts(self.lon1, self.lat1, self.lon2, self.lat2, 1)[0]

    @cached_property
    def bearing(self) -> float:
        """Degrees from north, from the middle to the second point."""
        return _WGS84.inv(*self.middle, self.lon2, self.lat2)[0] % 360

    def project(self, lon: Real, lat: Real) -> tuple[FloatArray, FloatArray]:
        """Metres east and north of the middle, in an azimuthal equidistant projection."""
        return self._projection(np.asarray(lon), np.asarray(lat))

    @cached_property
    def _projection(self) -> Proj:
        return Proj(proj="aeqd", lon_0=self.middle[0], lat_0=self.middle[1], ellps="WGS84")

    def _frame(self, points: Positions) -> tuple[FloatArray, FloatArray]:
        """The offset along the gate, and the distance ahead of it with the second point to starboard."""
        return self._turned(*self.project(*points.degrees))

    def _turned(self, east: FloatArray, north: FloatArray) -> tuple[FloatArray, FloatArray]:
        angle = np.radians(self.bearing)
        return east * np.sin(angle) + north * np.cos(angle), north * np.sin(angle) - east * np.cos(angle)

    def _frame_near(self, track: Positions) -> tuple[FloatArray, FloatArray]:
        """As `_frame` for legs that may cross the gate, and their neighbours. The rest are rough.

        The projection is what takes the time, and most positions do not need it.
        """
        (lon, lat), (middle_lon, middle_lat) = track.degrees, self.middle
        east = _wrapped(lon - middle_lon) * math.cos(math.radians(middle_lat)) * _METRES_A_DEGREE
        north = (lat - middle_lat) * _METRES_A_DEGREE
        distance, leg = np.hypot(east, north), np.hypot(np.diff(east), np.diff(north))
        may_reach = np.minimum(distance[:-1], distance[1:]) < self.length_m + 2 * leg
        # Leg i has the positions i and i + 1, and its neighbours add one on each side.
        exact = np.convolve(np.append(may_reach, False), np.ones(4))[1 : len(lon) + 1] > 0
        exact |= (distance == distance.min()) | (abs(middle_lat) > _FLAT_UP_TO_DEG)
        east[exact], north[exact] = self.project(lon[exact], lat[exact])
        return self._turned(east, north)


def _wrapped(degrees: FloatArray) -> FloatArray:
    return degrees - 360 * np.rint(degrees / 360)


@dataclass(frozen=True)
class Passages:
    """`crossings` has mmsi, time, forward, offset_m, speed_kn and angle_deg, from the fairway's direction.

    Their `unseen_m` is the distance to the nearer position.
    `legs` are tracks near a gate. `density` counts those along a route, by section, lon and lat.
    """

    crossings: pd.DataFrame
    legs: FloatArray  # by leg, end and (east, north)
    duplicates: int
    jumps: int
    across_gaps: int  # tracks that pass the gate while unheard for too long
    nearest_m: float
    density: pd.DataFrame | None = None
    _beside: int = 0  # tracks that pass beyond a gate's ends, by up to its length


def _whole_ships(points: Positions) -> Iterator[Positions]:
    """The positions in order of ship and time, in blocks that never split a ship."""
    order, start = np.argsort(points.key, kind="stable"), 0
    while start < len(order):
        last_ship = points.key[order[min(start + _BLOCK, len(order)) - 1]] | np.uint64(0xFFFFFFFF)
        end = int(np.searchsorted(points.key, last_ship, "right", sorter=order))
        yield points._rows(order[start:end])
        start = end


def _too_fast(a: Positions, b: Positions, max_speed_kn: float) -> NDArray[np.bool_]:
    """Whether one ship would have to exceed the speed to get from each of `a` to each of `b`."""
    (lon_a, lat_a), (lon_b, lat_b) = a.degrees, b.degrees
    east = _wrapped(lon_b - lon_a) * np.cos(np.radians(lat_a, dtype=np.float32))
    reach = ((b.key - a.key) + _CLOCK_SLACK_S) * (max_speed_kn * _KNOT / _METRES_A_DEGREE)
    return (east**2 + (lat_b - lat_a) ** 2 > reach**2) & (a.mmsi == b.mmsi)


def _ends(points: Positions) -> tuple[Positions, Positions]:
    return points._rows(slice(None, -1)), points._rows(slice(1, None))


def _voyages(track: Positions, jumps: NDArray[np.bool_], max_speed_kn: float) -> NDArray[np.int64]:
    """A number for each position, the same for those that one ship can have sailed through; -1 if stray.

    A run between two jumps joins the nearest earlier voyage under its ship's number that could reach it. So a
    track goes on past bad positions, and two ships that share a number each get their own.
    """
    mmsi, seconds, (lon, lat) = track.mmsi, track.seconds.astype(float), track.degrees
    starts = np.flatnonzero(np.append(True, jumps | (mmsi[1:] != mmsi[:-1])))
    lengths, voyage = np.diff(starts, append=len(mmsi)), np.arange(len(starts))
    after_jump, reach = np.append(False, jumps)[starts], max_speed_kn * _KNOT / _METRES_A_DEGREE
    ends: dict[int, int] = {}  # the last position of each recent voyage of the ship at hand
    for run in np.flatnonzero(after_jump).tolist():
        first = int(starts[run])
        if not after_jump[run - 1]:
            ends = {run - 1: first - 1}
        choices, narrowing = [], math.cos(math.radians(lat[first]))
        for earlier, last in ends.items():
            far = math.hypot(((lon[first] - lon[last] + 180) % 360 - 180) * narrowing, lat[first] - lat[last])
            if far <= reach * (seconds[first] - seconds[last] + _CLOCK_SLACK_S):
                choices.append((far, earlier))
        voyage[run] = chosen = min(choices)[1] if choices else run
        ends.pop(chosen, None)
        ends[chosen] = first + int(lengths[run]) - 1
        if len(ends) > _MOST_VOYAGES:
            del ends[next(iter(ends))]
    # A position or two in the midst of a longer voyage of the same number are errors, not another ship.
    runs = pd.DataFrame({"size": lengths, "first": seconds[starts], "last": seconds[starts + lengths - 1]})
    own = runs.groupby(voyage).agg({"size": "sum", "first": "min", "last": "max"}).loc[voyage]
    own = own.reset_index(drop=True)
    longer = own.where(own["size"] > 2).groupby(mmsi[starts])
    stray = (own["size"] <= 2) & (own["first"] > longer["first"].transform("min"))
    stray &= own["last"] < longer["last"].transform("max")
    return np.repeat(np.where(stray, -1, voyage), lengths)


@dataclass
class _Tracks:
    """Follows the ships block by block, and counts what it does not follow."""

    points: Positions
    max_speed_kn: float
    duplicates: int = 0
    jumps: int = 0

    def __iter__(self) -> Iterator[tuple[Positions, NDArray[np.bool_]]]:
        """Positions, and whether a ship sailed from each to the next."""
        for block in _whole_ships(self.points):
            track = block._rows(np.append(True, block.key[1:] != block.key[:-1]))
            jumps = _too_fast(*_ends(track), self.max_speed_kn)
            self.duplicates += len(block.key) - len(track.key)
            # Jumps in a row, as away and straight back, count once.
            self.jumps += int(jumps.sum()) - int((jumps[:-1] & jumps[1:]).sum())
            voyage = _voyages(track, jumps, self.max_speed_kn) if jumps.any() else track.mmsi
            order = np.argsort(voyage, kind="stable")[np.count_nonzero(voyage < 0) :]
            yield track._rows(order), np.diff(voyage[order]) == 0


def find_crossings(points: Positions, gate: Gate, max_gap_min: float, max_speed_kn: float = 60.0) -> Passages:
    """Interpolate each track to the gate, never across a longer gap or an impossible jump.

    The crossings also have `cut_m`: roughly how far a turn between the two positions may have moved the
    offset.
    """
    tracks, found, drawn = _Tracks(points, max_speed_kn), [], [np.empty((0, 2, 2))]
    nearest, half, beside = np.inf, gate.length_m / 2, 0
    for track, sailed in tracks:
        aside, ahead = gate._frame_near(track)
        distance = np.hypot(aside, ahead)
        followed = sailed & (np.diff(track.seconds.astype(float)) <= 60 * max_gap_min)
        nearest = min(nearest, distance.min())
        # A position exactly on the gate counts as beyond it, so that the passage is counted once.
        legs = np.flatnonzero(sailed & ((ahead[:-1] >= 0) != (ahead[1:] >= 0)))
        crossings = _crossings(track, legs, (ahead[legs], ahead[legs + 1]), (aside[legs], aside[legs + 1]))
        crossings["turn"] = _turns(np.arctan2(np.diff(aside), np.diff(ahead)), followed, legs)
        found.append(crossings[crossings.offset_m.abs() <= half])
        beside += int((crossings.offset_m.abs().between(half, 3 * half, "right") & followed[legs]).sum())
        near = followed & (np.minimum(distance[:-1], distance[1:]) < 4 * half + 500)
        shown = np.flatnonzero(near)[: max(_MOST_LEGS_DRAWN - sum(map(len, drawn)), 0)]
        drawn.append(
            np.transpose([gate.project(*track._rows(shown + end).degrees) for end in (0, 1)], (2, 0, 1))
        )
    crossings, unheard = _heard(found, max_gap_min)
    # Where no neighbouring leg shows a turn, a leg that points another way than the others does.
    slant = crossings.pop("slant")
    askew = (slant - slant.groupby(crossings.forward).transform("median")).abs()
    turn = crossings.pop("turn").fillna(askew) if found else askew
    crossings["cut_m"] = crossings.pop("leg_m") * turn / 8
    return Passages(
        crossings,
        np.concatenate(drawn),
        tracks.duplicates,
        tracks.jumps,
        unheard,
        float(nearest),
        _beside=beside,
    )


def _lying_still(crossings: pd.DataFrame, seconds: Real, ahead: FloatArray) -> pd.Series:
    """Which of one ship's crossings of one line are no passage, from all her times and distances ahead of it.

    The crossings of a stay near the line are none if they are slow, or come every few seconds. If she
    then leaves on the other side, one of them is her passage.
    """
    clear = np.abs(ahead) > _CLEAR_M
    sides, times = np.pad(np.sign(ahead[clear]), 1), crossings.time.astype("int64")
    still = pd.Series(False, crossings.index)
    for place, stay in crossings.groupby(np.searchsorted(np.asarray(seconds)[clear], times)):
        jitters = len(stay) > 3 and times[stay.index].diff().median() < _JITTER_S
        if jitters or stay.speed_kn.median() < _STILL_KN:
            still[stay.index] = True
            came, left = sides[place : place + 2]
            if came * left < 0 and len(onward := stay[stay.forward == (left > 0)]):
                still[onward.angle_deg.idxmin()] = False
    return still


def _turns(headings: FloatArray, sailed: NDArray[np.bool_], legs: NDArray[np.int64]) -> FloatArray:
    """Radians turned over each of `legs`, from the legs before and after it. NaN where it has neither."""
    turns = np.abs((np.diff(headings) + np.pi) % (2 * np.pi) - np.pi)
    turns = np.pad(np.where(sailed[:-1] & sailed[1:], turns, np.nan), 1, constant_values=np.nan)
    return pd.DataFrame({"before": turns[legs], "after": turns[legs + 1]}).mean(axis=1).to_numpy()


def _crossings(
    track: Positions, legs: Real, ahead: tuple[FloatArray, FloatArray], aside: tuple[FloatArray, FloatArray]
) -> pd.DataFrame:
    """Where legs pass a line. `ahead` of it and `aside` of its middle are given for both ends of each."""
    start = track.seconds[legs].astype(float)
    took, share = track.seconds[legs + 1] - start, ahead[0] / (ahead[0] - ahead[1])
    along, across = ahead[1] - ahead[0], aside[1] - aside[0]
    slant, length = np.arctan(across / along), np.hypot(along, across)
    columns = {
        "mmsi": track.mmsi[legs],
        "time": np.rint(start + share * took).astype("datetime64[s]"),
        "forward": along > 0,
        "offset_m": aside[0] + share * across,
        "speed_kn": length / took / _KNOT,
        "angle_deg": np.degrees(np.abs(slant)),
        "unseen_m": np.minimum(np.abs(ahead[0]), np.abs(ahead[1])),
    }
    return pd.DataFrame(columns).assign(took=took, slant=slant, leg_m=length)


def _heard(found: list[pd.DataFrame], max_gap_min: float) -> tuple[pd.DataFrame, int]:
    """The crossings whose two positions are close enough in time, and how many others there are."""
    nothing = (np.empty(0), np.empty(0))
    crossings = pd.concat(
        found or [_crossings(Positions.pack([], [], [], []), np.empty(0, int), nothing, nothing)]
    )
    took = crossings.pop("took").to_numpy()
    heard = took <= 60 * max_gap_min
    unheard = int((~heard & (took < _LONGEST_PASSAGE_S)).sum())
    return crossings[heard].sort_values(["time", "mmsi"], ignore_index=True), unheard
