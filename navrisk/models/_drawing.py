"""Loose lines put end to end, and cut into straights and even bends."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from navrisk.models._types import FloatArray

JOINED_M = 50  # a line that starts this near another's end is taken to start there
_EARTH_M, _FORK_M = 6_371_000, 2
_LONGEST_LOOP_M = 2000
_SLIGHT_DEG, _SHARP_DEG, _MOST_CUT_M = 5, 30, 30
_LEAST_MISFIT_DEG, MOST_MISFIT_DEG, _SHORTEST_SPLIT_M = 3, 10, 300


def end_distances(lines: list[FloatArray]) -> FloatArray:
    """Metres between the ends of lines in degrees. Line i starts at place 2i, and ends at 2i + 1."""
    lon, lat = np.radians(np.concatenate([line[[0, -1]] for line in lines])).T
    ends = _EARTH_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return cdist(ends, ends)


def chains(lines: list[FloatArray]) -> list[list[tuple[int, bool]]]:
    """The lines that join end to end: each by its place, and whether it must be reversed.

    A chain stops at a fork, and runs the way of its first-listed line.
    """
    apart, owner = end_distances(lines), np.arange(2 * len(lines)) // 2
    apart[owner[:, None] == owner] = np.inf
    nearest, least = apart.argmin(axis=1), apart.min(axis=1)
    alone = (least < JOINED_M) & ((apart < least[:, None] + _FORK_M).sum(axis=1) == 1)
    joins = {
        end: int(to) for end, to in enumerate(nearest) if alone[end] and alone[to] and nearest[to] == end
    }
    # Lines that meet at both ends are the way there and the way back.
    joins = {end: to for end, to in joins.items() if joins.get(end ^ 1) != to ^ 1}
    inwards = [complex(*(line[next_] - line[end])) for line in lines for end, next_ in ((0, 1), (-1, -2))]
    # Lines that leave one point the same way are two routes from one berth.
    joins = {a: b for a, b in joins.items() if abs(np.angle(inwards[a] / inwards[b], deg=True)) > _SHARP_DEG}
    found, left = [], set(range(len(lines)))

    def onward(end: int) -> Iterator[tuple[int, bool]]:
        while end in joins and joins[end] // 2 in left:
            left.remove(joins[end] // 2)
            yield joins[end] // 2, bool(joins[end] % 2)
            end = joins[end] ^ 1

    while left:
        left.remove(first := min(left))
        after = list(onward(2 * first + 1))
        before = [(place, not backwards) for place, backwards in onward(2 * first)]
        found.append([*before[::-1], (first, False), *after])
    return found


def without_loops(line: FloatArray) -> FloatArray:
    """A projected line that goes straight on where it made a short loop, as in calling at a pier."""
    pieces = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
    run = shapely.length(pieces).cumsum()
    first, second = shapely.STRtree(pieces).query(pieces, "intersects")
    meeting = shapely.get_coordinates(shapely.shortest_line(pieces[first], pieces[second]))[::2]
    out, back = np.hypot(*(line[first + 1] - meeting).T), np.hypot(*(line[second] - meeting).T)
    is_loop = (second > first + 1) & (out + run[second - 1] - run[first] + back < _LONGEST_LOOP_M)
    points, piece = [line[0]], 0
    while piece < len(pieces):
        if len(loops := np.flatnonzero(is_loop & (first == piece))):
            longest = loops[second[loops].argmax()]
            points.append(meeting[longest])
            piece = second[longest]
        else:
            piece += 1
            points.append(line[piece])
    return np.array(points)


def turn_at(a: FloatArray, b: FloatArray, c: FloatArray) -> float:
    """Radians turned to port at the middle one of three projected points."""
    return float(np.angle(complex(*(c - b)) / complex(*(b - a))))


def is_corner(a: FloatArray, b: FloatArray, c: FloatArray) -> bool:
    """Whether a point is too sharp, or its legs too long, to be one of many along a curve."""
    turn, leg = abs(turn_at(a, b, c)), min(np.hypot(*(b - a)), np.hypot(*(c - b)))
    return np.degrees(turn) > _SHARP_DEG or (np.degrees(turn) > _SLIGHT_DEG and leg * turn / 8 > _MOST_CUT_M)


def between_corners(line: FloatArray) -> list[FloatArray]:
    cuts = [0, *(i for i in range(1, len(line) - 1) if is_corner(*line[i - 1 : i + 2])), len(line) - 1]
    return [line[start : end + 1].copy() for start, end in pairwise(cuts)]


def rounded(a: FloatArray, b: FloatArray, c: FloatArray, radius_m: float) -> FloatArray:
    """The arc that takes the place of the corner b. It is tighter if the legs leave no room."""
    turn, legs = turn_at(a, b, c), np.hypot(*np.array([b - a, c - b]).T)
    tangent = min(radius_m * np.tan(abs(turn) / 2), 0.49 * legs.min())
    ahead = complex(*(b - a)) / legs[0]
    start, inwards = complex(*b) - tangent * ahead, 1j * ahead * tangent / np.tan(turn / 2)
    steps = np.linspace(0, turn, 3 + int(np.degrees(abs(turn)) / _SLIGHT_DEG))
    arc = start + inwards * (1 - np.exp(1j * steps))
    return np.column_stack([arc.real, arc.imag])


def headings(line: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each piece: the distance to its middle, its heading, and the degrees from an even bend's."""
    pieces = np.diff(line, axis=0)
    lengths = np.hypot(*pieces.T)
    heading, run = np.unwrap(np.arctan2(*pieces.T)), lengths.cumsum() - lengths / 2
    return run, heading, np.degrees(np.abs(heading - np.interp(run, run[[0, -1]], heading[[0, -1]])))


def even_parts(line: FloatArray) -> list[FloatArray]:
    """Cut where the heading strays most from one even bend's, until only straights and bends are left."""
    run, heading, misfit = headings(line)
    allowed = np.clip(0.3 * np.degrees(abs(heading[-1] - heading[0])), _LEAST_MISFIT_DEG, MOST_MISFIT_DEG)
    if misfit.max() <= allowed or np.ptp(run) < _SHORTEST_SPLIT_M:
        return [line]
    worst = int(misfit.argmax())
    cut = worst if run[worst] - run[worst - 1] > run[worst + 1] - run[worst] else worst + 1
    if np.degrees(abs(heading[cut] - heading[cut - 1])) > _SLIGHT_DEG:  # that turn would be in neither part
        line, cut = np.insert(line, worst + 1, line[worst : worst + 2].mean(axis=0), axis=0), worst + 1
    return even_parts(line[: cut + 1]) + even_parts(line[cut:])
