"""Ships' tracks from AIS positions, and where they cross a gate."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import Geod, Proj

from navrisk.models._types import FloatArray, Real
from navrisk.models.fairway import _KNOT

__all__ = ["Gate", "Passages", "Positions", "find_crossings"]

_UNITS_A_DEGREE = 1e7  # about a centimetre
_METRES_A_DEGREE = 111_195.0
_CLOCK_SLACK_S = 2  # AIS times are stamped on reception, to the second
_BLOCK = 1 << 18
_MOST_LEGS_DRAWN = 20_000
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
        (east, north), angle = self.project(*points.degrees), np.radians(self.bearing)
        return east * np.sin(angle) + north * np.cos(angle), north * np.sin(angle) - east * np.cos(angle)

    def _rough(self, points: Positions) -> tuple[FloatArray, FloatArray]:
        """Metres east and north on a flat earth: a quick sieve ahead of the projection."""
        lon, lat = points.degrees
        east = _wrapped(lon - self.middle[0]) * (_METRES_A_DEGREE * np.cos(np.radians(self.middle[1])))
        return east, (lat - self.middle[1]) * _METRES_A_DEGREE


def _wrapped(degrees: FloatArray) -> FloatArray:
    return degrees - 360 * np.rint(degrees / 360)


@dataclass(frozen=True)
class Passages:
    """`crossings` has mmsi, time, forward, offset_m and speed_kn. `legs` are tracks near the gate."""

    crossings: pd.DataFrame
    legs: FloatArray  # by leg, end and (east, north)
    duplicates: int
    jumps: int
    across_gaps: int  # tracks that pass the gate while unheard for too long
    nearest_m: float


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


def _without_spikes(points: Positions, max_speed_kn: float) -> tuple[Positions, NDArray[np.bool_]]:
    """Drop each lone position that a ship jumps to and back from. Also marks the legs that still jump."""
    jumps = _too_fast(*_ends(points), max_speed_kn)
    spikes = np.flatnonzero(jumps[:-1] & jumps[1:]) + 1
    spikes = spikes[~_too_fast(points._rows(spikes - 1), points._rows(spikes + 1), max_speed_kn)]
    if not len(spikes):
        return points, jumps
    points = points._rows(np.delete(np.arange(len(points.key)), spikes))
    return points, _too_fast(*_ends(points), max_speed_kn)


def find_crossings(points: Positions, gate: Gate, max_gap_min: float, max_speed_kn: float = 60.0) -> Passages:
    """Interpolate each track to the gate, never across a longer gap or an impossible jump."""
    found, drawn = [pd.DataFrame(_cross(gate, *_ends(points._rows(slice(0)))))], [np.empty((0, 2, 2))]
    duplicates = jumped = unheard = 0
    nearest, angle, half = np.inf, np.radians(gate.bearing), gate.length_m / 2
    for block in _whole_ships(points):
        unique = block._rows(np.append(True, block.key[1:] != block.key[:-1]))
        track, jumps = _without_spikes(unique, max_speed_kn)
        duplicates += len(block.key) - len(unique.key)
        jumped += len(unique.key) - len(track.key) + int(jumps.sum())
        (east, north), (a, b) = gate._rough(track), _ends(track)
        distance = np.sqrt(east**2 + north**2)
        nearest = min(nearest, distance.min())
        sound = (a.mmsi == b.mmsi) & ~jumps
        heard = b.key - a.key <= max_gap_min * 60
        # The flat earth errs by d² tan(latitude)/R; a leg that may cross within twice that is projected.
        ahead = north * np.sin(angle) - east * np.cos(angle)
        slack = 1 + 0.01 * distance + distance**2 * (1 + abs(np.tan(np.radians(gate.middle[1])))) / 3e6
        before, beyond = ahead < slack, ahead > -slack
        may_cross = (before[:-1] | before[1:]) & (beyond[:-1] | beyond[1:]) & sound
        may_cross &= np.minimum(distance[:-1], distance[1:]) < 1.5 * (
            half + np.hypot(np.diff(east), np.diff(north))
        )
        found.append(pd.DataFrame(_cross(gate, a._rows(may_cross & heard), b._rows(may_cross & heard))))
        may_cross &= ~heard & (b.key - a.key < 6 * 3600)
        unheard += len(_cross(gate, a._rows(may_cross), b._rows(may_cross))["mmsi"])
        near = np.flatnonzero(sound & heard & (np.minimum(distance[:-1], distance[1:]) < 4 * half + 500))
        near = near[: max(_MOST_LEGS_DRAWN - sum(map(len, drawn)), 0)]
        drawn.append(np.transpose([gate.project(*end._rows(near).degrees) for end in (a, b)], (2, 0, 1)))
    crossings = pd.concat(found).sort_values(["time", "mmsi"], ignore_index=True)
    return Passages(crossings, np.concatenate(drawn), duplicates, jumped, unheard, float(nearest))


def _cross(gate: Gate, a: Positions, b: Positions) -> dict[str, Real]:
    (offset_a, ahead_a), (offset_b, ahead_b) = gate._frame(a), gate._frame(b)
    # A position exactly on the gate counts as beyond it, so that the passage is counted once.
    crosses = (ahead_a >= 0) != (ahead_b >= 0)
    share = np.divide(ahead_a, ahead_a - ahead_b, out=np.zeros_like(ahead_a), where=crosses)
    offset, took = offset_a + share * (offset_b - offset_a), (b.key - a.key).astype(float)
    crosses &= np.abs(offset) <= gate.length_m / 2
    columns = {
        "mmsi": a.mmsi,
        "time": np.rint(a.seconds + share * took).astype("datetime64[s]"),
        "forward": ahead_b > ahead_a,
        "offset_m": offset,
        "speed_kn": np.hypot(offset_b - offset_a, ahead_b - ahead_a) / took / _KNOT,
    }
    return {name: values[crosses] for name, values in columns.items()}
