"""A fairway's centre line as a frame of distance along and across it, and the passages of its sections."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from pyproj import Proj
from scipy.spatial import KDTree

from navrisk.models._drawing import JOINED_M, headings
from navrisk.models._types import FloatArray, Real
from navrisk.models.tracks import Area, Passages, Positions, _crossings, _heard, _Tracks

__all__ = ["Route", "Shape", "find_passages"]

_LONGEST_PIECE_DEG = 0.05  # over which a straight in degrees and one in metres part by under a metre
_STRAIGHT_DEG, _STRAIGHT_RADIUS_M = 2, 50_000
_FURTHEST_LIMIT_M = 20_000
_WIDEST = 3  # times the reach
_MOST_DETOUR = 3  # times the straight line between two positions
_MOST_LEGS_MAPPED = 20_000
_CELLS_A_SECTION = 700


@dataclass(frozen=True)
class Shape:
    """A section as one arc. `misfit_deg` is how far its heading strays from that arc's."""

    length_m: float
    radius_m: float  # NaN for a straight
    turn: str
    misfit_deg: float


def _in_short_pieces(line: FloatArray) -> FloatArray:
    """A line of GeoJSON is straight in longitude and latitude, and so curves in any projection."""
    unbroken = shapely.LineString(np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]]))
    return shapely.get_coordinates(shapely.segmentize(unbroken, _LONGEST_PIECE_DEG))


class Route:
    """Sections in order, each an array of longitudes and latitudes. Offsets are positive to starboard."""

    def __init__(self, sections: Sequence[FloatArray]) -> None:
        self.sections = [np.asarray(section, float)[:, :2] for section in sections]
        lon, lat = np.concatenate(self.sections).T
        self.area = Area.around(lon, lat, 0)
        self._projection = Proj(proj="aeqd", lon_0=self.area.lon, lat_0=self.area.lat, ellps="WGS84")
        self.lines = [self.project(*_in_short_pieces(section).T) for section in self.sections]
        for before, line in zip(self.lines, self.lines[1:], strict=False):
            if np.hypot(*(line[0] - before[-1])) < min(JOINED_M, np.hypot(*(line[1] - line[0])) / 2):
                line[0] = before[-1]
        points = np.concatenate(self.lines)
        run = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
        last = np.cumsum([len(line) for line in self.lines]) - 1
        self.starts, self.ends = run[np.append(0, last[:-1] + 1)], run[last]
        self.middles = (self.starts + self.ends) / 2
        distinct = np.append(True, np.diff(run) > 1e-6)
        self._points, self._run = points[distinct], run[distinct]
        self._directions = np.diff(self._points, axis=0) / np.diff(self._run)[:, None]
        self.line = shapely.LineString(self._points)

    def project(self, lon: Real, lat: Real) -> FloatArray:
        """Metres east and north of the route's middle, along a last axis."""
        return np.stack(self._projection(np.asarray(lon), np.asarray(lat)), axis=-1)

    def degrees(self, points: FloatArray) -> FloatArray:
        """The inverse of `project`."""
        return np.stack(self._projection(points[..., 0], points[..., 1], inverse=True), axis=-1)

    def _at(self, along: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The points of the line, and its direction there. It runs straight on past its ends."""
        piece = np.clip(np.searchsorted(self._run, along) - 1, 0, len(self._directions) - 1)
        direction = self._directions[piece]
        return self._points[piece] + (along - self._run[piece])[:, None] * direction, direction

    def place(self, along: FloatArray, across: Real) -> FloatArray:
        """The inverse of `frame`."""
        foot, direction = self._at(along)
        return foot + np.reshape(across, (-1, 1)) * direction[:, ::-1] * [1, -1]

    def frame(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Distance along the route, and to starboard of it, of projected points."""
        along = shapely.line_locate_point(self.line, shapely.points(points))
        foot, direction = self._at(along)
        away = points - foot
        beyond = (along < 1e-6) | (along > self._run[-1] - 1e-6)
        ahead, aside = (
            (away * direction).sum(axis=1),
            away[:, 0] * direction[:, 1] - away[:, 1] * direction[:, 0],
        )
        return along + beyond * ahead, np.where(beyond, aside, np.copysign(np.hypot(*away.T), aside))

    def shape(self, section: int) -> Shape:
        """Heading is followed from the middle of the first piece to the middle of the last."""
        run, heading, misfit = headings(self.project(*self.sections[section].T))
        length, turned = self.ends[section] - self.starts[section], heading[-1] - heading[0]
        if abs(np.degrees(turned)) < _STRAIGHT_DEG or np.ptp(run) / abs(turned) > _STRAIGHT_RADIUS_M:
            return Shape(length, np.nan, "", misfit.max())
        return Shape(length, np.ptp(run) / abs(turned), "starboard" if turned > 0 else "port", misfit.max())

    def limits(self, section: int, water: shapely.Geometry) -> tuple[float, float]:
        """The least distance to the edge of a projected area, square to the line: to port, and to starboard.

        The route's very ends are left out, where the area may simply have been cut off.
        """
        margin = min(100, 0.1 * (self.ends[section] - self.starts[section]))
        start, end = max(self.starts[section], margin), min(self.ends[section], self._run[-1] - margin)
        corners, _ = self.frame(shapely.get_coordinates(water))
        along = np.append(
            np.linspace(start + 0.01, end - 0.01, 200), corners[(corners > start) & (corners < end)]
        )
        # Beside each corner too, since a ray may just miss a pier's tip.
        along = np.clip(
            np.concatenate([along, along[200:] - 0.1, along[200:] + 0.1]), start + 0.01, end - 0.01
        )
        feet, found = self.place(along, 0), []
        for side in (-1, 1):
            rays = shapely.linestrings(np.stack([feet, self.place(along, side * _FURTHEST_LIMIT_M)], axis=1))
            distances = shapely.distance(shapely.points(feet), shapely.intersection(rays, water.boundary))
            found.append(float(np.nan_to_num(distances, nan=_FURTHEST_LIMIT_M).min()))
        return found[0], found[1]


def find_passages(
    points: Positions, route: Route, reach_m: FloatArray, max_gap_min: float, max_speed_kn: float = 60.0
) -> Passages:
    """Interpolate each track to each section's middle, in distance along and across the route.

    `reach_m` has a row for each section: how far to port and to starboard a passage still belongs to it.
    The crossings also have `section`, by number; `wide`, if they passed beyond that reach but near; and
    `beyond_m`: how far past the route's end a position lay.
    """
    tracks, found, mapped = _Tracks(points, max_speed_kn), [], [np.empty((0, 2, 2))]
    middles, nearest = KDTree(route.place(route.middles, 0)), np.inf
    every = np.linspace(0, route.line.length, 2000)
    line, near_line = KDTree(route.place(every, 0)), reach_m.max() + every[1]
    stride = 1 + len(points.key) // (20 * _MOST_LEGS_MAPPED)
    for track, sailed in tracks:
        xy, took = route.project(*track.degrees), np.diff(track.seconds.astype(float))
        distance, length = middles.query(xy)[0], np.hypot(*np.diff(xy, axis=0).T)
        nearest = min(nearest, distance.min())
        may_pass = sailed & (
            np.maximum(distance[:-1], distance[1:]) < _MOST_DETOUR * length + 2 * _WIDEST * reach_m.max()
        )
        crossings = _pass_middles(route, track, xy, np.flatnonzero(may_pass & (length > 0)))
        port, starboard = reach_m[crossings.section].T
        crossings["wide"] = ~crossings.offset_m.between(-port, starboard)
        found.append(crossings[crossings.offset_m.between(-_WIDEST * port, _WIDEST * starboard)])
        # Ships at rest would fill the sample of the map, and draw nothing.
        legs = np.flatnonzero(sailed & (took <= 60 * max_gap_min) & (length > 0.5 * took))[::stride]
        legs = legs[line.query(xy[legs], distance_upper_bound=near_line)[0] < near_line]
        mapped.append(np.stack([xy[legs], xy[legs + 1]], axis=1))
    crossings, unheard = _heard(found, max_gap_min)
    legs_mapped = np.concatenate(mapped)
    density = _density(route, legs_mapped[:: 1 + len(legs_mapped) // _MOST_LEGS_MAPPED], reach_m)
    crossings = crossings.drop(columns=["slant", "leg_m"])
    return Passages(
        crossings, np.empty((0, 2, 2)), tracks.duplicates, tracks.jumps, unheard, nearest, density
    )


def _passed(route: Route, a: FloatArray, b: FloatArray, marks: FloatArray) -> tuple[np.ndarray, ...]:
    """For each time that a leg from `a` to `b` passes a mark: the leg, the mark, and both ends in the frame.

    A leg whose ends lie by distant parts of the route, as across a hairpin, passes none.
    """
    along, across = (np.array(ends) for ends in zip(route.frame(a), route.frame(b), strict=True))
    first, last = np.sort(np.searchsorted(marks, along, "right"), axis=0)
    counts = (last - first) * (np.ptp(along, axis=0) <= _MOST_DETOUR * np.hypot(*(b - a).T) + JOINED_M)
    leg = np.repeat(np.arange(len(a)), counts)
    mark = first[leg] + np.arange(len(leg)) - (counts.cumsum() - counts)[leg]
    return leg, mark, along[:, leg], across[:, leg]


def _pass_middles(route: Route, track: Positions, xy: FloatArray, legs: np.ndarray) -> pd.DataFrame:
    leg, section, along, across = _passed(route, xy[legs], xy[legs + 1], route.middles)
    crossings = _crossings(track, legs[leg], tuple(along - route.middles[section]), tuple(across))
    beyond = np.maximum(-along, along - route.line.length).max(axis=0, initial=0)
    return crossings.assign(section=section, beyond_m=beyond)


def _density(route: Route, legs: FloatArray, reach_m: FloatArray) -> pd.DataFrame:
    """How many of these legs pass through each square cell along the route."""
    lengths = route.ends - route.starts
    cell = max(15, np.sqrt((lengths * reach_m.sum(axis=1)).max() / _CELLS_A_SECTION), lengths.max() / 200)
    stations = np.arange(cell / 2, route.line.length, cell)
    _, station, along, across = _passed(route, legs[:, 0], legs[:, 1], stations)
    offset = across[0] + (stations[station] - along[0]) / (along[1] - along[0]) * (across[1] - across[0])
    section = np.searchsorted(route.ends, stations[station])
    middle = cell * (np.floor(offset / cell) + 0.5)  # so that no cell joins the lanes on either side
    passes = pd.DataFrame({"section": section, "along": stations[station], "across": middle})
    cells = passes[(offset >= -reach_m[section, 0]) & (offset <= reach_m[section, 1])].value_counts(
        sort=False
    )
    table = cells.sort_index().rename("tracks").reset_index()
    lon, lat = route.degrees(route.place(table.along.to_numpy(), table.across.to_numpy())).T
    return table[["section", "tracks"]].assign(lon=lon, lat=lat)
