"""A route drawn as GeoJSON: lines along the fairway, and perhaps polygons of the water and its dangers."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk._questions import Choice, Question, Unsettled
from navrisk._wording import counted, figures, some
from navrisk.models import _drawing
from navrisk.models.route import _LONGEST_PIECE_DEG, Route
from navrisk.models.tracks import _wrapped
from navrisk.readers._geojson import Drawing, read_drawing
from navrisk.readers._keeping import _is_among
from navrisk.readers._sections import SECTIONS_ALONE
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.formats import _Published
from navrisk.readers.table import _read

__all__ = ["DrawnRoute", "read_route"]

_LONGEST_M = 1e6
_MOST_LINES, _MOST_OFFERED = 2000, 12
_CORNER_DEG = 10
_GAP_M, _ON_THE_LINE_M = 100, 5
_RADIUS_UNTIL_TOLD_M = 500
_NUMBER = "line of the drawing"
_PROPERTIES = Format(
    [
        replace(
            column,
            optional=True,
            unique=False,
            aliases=("name",) if column.name == "section" else column.aliases,
        )
        for column in SECTIONS_ALONE.columns
        if column.name not in ("geometry", "density", "doubt")
    ],
    most_rows=SECTIONS_ALONE.most_rows,
    layout=_Published(),
)


@dataclass
class DrawnRoute:
    """`sections` has the columns of assess_fairway's, with what the drawing does not give left empty.

    `reported` says whether a book has been given the `account` and the `warnings`.
    """

    name: str
    route: Route
    sections: pd.DataFrame
    account: Account
    warnings: list[str]
    reported: bool = False


def read_route(path: str | Path, settings: Mapping[str, Any] | None = None) -> DrawnRoute:
    """`settings` may hold the parameters route_lines, route_box, turn_radius_m and half_width_m."""
    settings = settings or {}
    drawing = read_drawing(Path(path), settings.get("route_box") or "")
    chosen = list(range(len(drawing.lines)))
    if wanted := str(settings.get("route_lines") or ""):
        chosen = [i for i in chosen if _is_among(str(i + 1), wanted) or _is_among(_name(drawing, i), wanted)]
        if not chosen:
            names = some((repr(_name(drawing, i)) for i in range(len(drawing.lines))), 12)
            raise InputError(f"route_lines names no line of {drawing.file}. It has {names}.")
        drawing.notes.append(f"route_lines keeps {len(chosen)} of its {len(drawing.lines)} lines.")
    if len(chosen) > _MOST_LINES:
        raise InputError(f"{drawing.file} has {len(chosen):,} lines. Set route_box to the area to study.")
    lines = [drawing.lines[i] for i in chosen]
    ways = [[(chosen[i], backwards) for i, backwards in chain] for chain in _drawing.chains(lines)]
    if len(ways) == 1:
        return _along(drawing, ways[0], settings)
    apart = _drawing.end_distances(lines)
    joints = (apart[start : start + 2, start + 2 : start + 4] for start in range(0, len(apart) - 2, 2))
    if all(joint[1, 0] < min(*joint[0], joint[1, 1]) for joint in joints):
        return _along(drawing, [(i, False) for i in chosen], settings)  # in order, but with gaps
    raise _which_way(drawing, ways, settings)


def _which_way(
    drawing: Drawing, ways: list[list[tuple[int, bool]]], settings: Mapping[str, Any]
) -> Unsettled:
    choices = []
    for way in ways[:_MOST_OFFERED]:
        with contextlib.suppress(InputError):
            length = figures(_along(drawing, way, settings).route.line.length / 1000)
            label = some(dict.fromkeys(_name(drawing, i) for i, _ in way), 2)
            numbers = ", ".join(str(i + 1) for i, _ in way)
            choices.append(Choice(label, {"route_lines": numbers}, f"{length} km"))
    return Unsettled(
        f"{drawing.file} holds {len(ways)} ways that fork or do not join. Which is the fairway? Set "
        "route_lines to the names or numbers of its lines, or route_box to an area, as lon,lat,lon,lat.",
        choices,
    )


def _name(drawing: Drawing, line: int) -> str:
    given = {name.lower(): value for name, value in drawing.properties[line].items()}
    names = [str(given[key]) for key in ("section", "name") if given.get(key) not in (None, "")]
    return names[0] if names else f"Section {line + 1}"


def _along(drawing: Drawing, way: list[tuple[int, bool]], settings: Mapping[str, Any]) -> DrawnRoute:
    file, table = drawing.file, _checked_properties(drawing, [i for i, _ in way])
    account, given = table.account, table.rows.reset_index(drop=True)
    account.notes = [*drawing.notes, "Length, radius and turn come from the shape unless they are given."]
    backwards = np.array([flag for _, flag in way])
    given.loc[backwards, ["port_m", "starboard_m"]] = given[["starboard_m", "port_m"]].to_numpy()[backwards]
    given["turn"] = given.turn.mask(backwards, given.turn.replace({"port": "starboard", "starboard": "port"}))
    if way != sorted(way) or backwards.any():
        account.notes.append(f"The lines were put end to end, and {backwards.sum()} reversed. Check the map.")
    as_drawn, doubts = _unlooped(Route([drawing.lines[i][:: -1 if flag else 1] for i, flag in way]))
    _check_course(file, as_drawn)
    radius = settings.get("turn_radius_m")
    route, sections, corners = _cut(as_drawn, given, radius or _RADIUS_UNTIL_TOLD_M)
    if len(sections) > SECTIONS_ALONE.most_rows:
        raise InputError(f"{file} has {len(sections):,} straights and bends. Set route_box to a part of it.")
    if len(sections) > len(given):
        account.notes.append(f"It was cut into {len(sections)} straights and bends. Check them on the map.")
    if corners and not radius:
        text = (
            f"{file} has {counted(len(corners), 'corner')}: {some(corners, 2)}. At what radius do ships turn "
            f"there? Set turn_radius_m, or draw the bend. "
            f"The first choice is {_RADIUS_UNTIL_TOLD_M} m, a guess."
        )
        account.questions.append(Question(text))
    doubts += _take_shapes(route, sections) + _joints(route, sections.section)
    if drawing.areas:
        doubts += _take_limits(file, route, sections, drawing.areas)
        account.notes.append("The limits are the least distances to the polygon's edge.")
    sections = sections.fillna(
        dict.fromkeys(["port_m", "starboard_m"], settings.get("half_width_m") or np.nan)
    )
    doubts += _points_within(route, sections, drawing.points)
    account.unused.remove(_NUMBER)
    account.first_rows = (
        sections.replace("", None).dropna(axis=1, how="all").round({"length_m": 0, "radius_m": 0})
    )
    return DrawnRoute(file, route, sections, account, table.warnings + [f"{file}: {each}" for each in doubts])


def _checked_properties(drawing: Drawing, lines: list[int]) -> Table:
    """They pass the checks of a table of sections."""
    frame = pd.DataFrame([drawing.properties[i] for i in lines], index=range(len(lines)), dtype=object)
    title = next(
        (name for wanted in ("section", "name") for name in frame if name.lower() == wanted), "section"
    )
    frame[title] = [_name(drawing, i) for i in lines]
    try:
        return _read(frame.rename_axis(_NUMBER), _PROPERTIES, Options(), name=drawing.file)
    except InputError as error:
        numbers = dict(enumerate(lines, 2))
        message = re.sub(r"\brow (\d+)", lambda row: f"line {numbers.get(int(row[1]), 0) + 1}", str(error))
        raise InputError(message.replace(", column ", ", property ")) from None


def _unlooped(route: Route) -> tuple[Route, list[str]]:
    if route.line.is_simple or route.line.length > _LONGEST_M:
        return route, []
    lines = [shapely.LineString(_drawing.without_loops(line)) for line in route.lines]
    if shapely.length(lines).min() < _GAP_M:
        return route, []
    shorter = Route([route.degrees(shapely.get_coordinates(line.simplify(1))) for line in lines])
    lost = figures(route.line.length - shorter.line.length, 2)
    return shorter, [f"short loops, as to a pier and back, were cut out. Their {lost} m are not assessed."]


def _check_course(file: str, route: Route) -> None:
    if route.line.length > _LONGEST_M:
        raise InputError(
            f"{file} is {figures(route.line.length / 1000)} km long; the limit is 1,000. "
            "Set route_box to a part of it."
        )
    if not route.line.is_simple:
        pieces = shapely.get_parts(shapely.node(route.line))
        [(lon, lat)] = route.degrees(shapely.get_coordinates(pieces[0])[-1:])
        raise InputError(
            f"{file}: the route crosses itself, near longitude {lon:.4f}, latitude {lat:.4f}. "
            "Redraw it there, or set route_box to a part of it."
        )


def _cut(drawn: Route, given: pd.DataFrame, radius_m: float) -> tuple[Route, pd.DataFrame, list[str]]:
    """Straights and even bends, each with its line's properties, and the corners that became bends.

    A line whose radius or turn is given stays whole.
    """
    stated = (given.radius_m.notna() | (given.turn != "")).to_numpy()
    parts: list[tuple[int, np.ndarray]] = []
    for owner, section in enumerate(drawn.sections):
        line = drawn.project(*section.T)
        parts += [(owner, part) for part in ([line] if stated[owner] else _drawing.between_corners(line))]
    legs, turns, corners = [part.copy() for _, part in parts], {}, []
    for place, (before, after) in enumerate(pairwise(legs)):
        corner = before[-2], before[-1], after[1]
        has_radius = given.radius_m[[parts[place][0], parts[place + 1][0]]].notna().any()
        if np.hypot(*(after[0] - before[-1])) < _GAP_M and not has_radius and _drawing.is_corner(*corner):
            turns[place] = arc = _drawing.rounded(*corner, radius_m)
            parts[place][1][-1], parts[place + 1][1][0] = arc[0], arc[-1]
            (lon, lat), angle = drawn.degrees(before[-1]), abs(np.degrees(_drawing.turn_at(*corner)))
            corners.append(f"{angle:.0f}° at longitude {lon:.4f}, latitude {lat:.4f}")
    rows, lines = [], []
    for place, (owner, part) in enumerate(parts):
        row = given.iloc[owner].to_dict()
        for line in [part] if stated[owner] else _drawing.even_parts(part):
            share = shapely.LineString(line).length / shapely.LineString(drawn.lines[owner]).length
            rows.append(row | {"length_m": round(row["length_m"] * round(share, 4), 1)})
            lines.append(line)
        if place in turns:
            limits = given.loc[[owner, parts[place + 1][0]], ["port_m", "starboard_m"]].min().to_dict()
            rows.append(row | limits | {"section": f"{row['section']} turn", "length_m": np.nan, "turn": ""})
            lines.append(turns[place])
    route, sections = drawn, given
    if len(rows) > len(given):
        route, sections = Route([drawn.degrees(line) for line in lines]), pd.DataFrame(rows)
    while (shared := sections.section.duplicated(keep=False)).any():
        numbers = (sections.groupby("section").cumcount() + 1).astype(str)
        sections["section"] = sections.section.mask(shared, sections.section + " " + numbers)
    return route, sections, corners


def _take_shapes(route: Route, sections: pd.DataFrame) -> list[str]:
    shapes = pd.DataFrame([route.shape(place) for place in sections.index])
    sections["length_m"] = sections.length_m.fillna(shapes.length_m.round(1).clip(0.1))
    drawn = sections.radius_m.isna() & (sections.turn != "straight")
    sections["radius_m"] = sections.radius_m.mask(drawn, shapes.radius_m.round().clip(1))
    sections["turn"] = sections.turn.mask((sections.turn == "") & sections.radius_m.notna(), shapes.turn)
    if len(uneven := sections.section[drawn & (shapes.misfit_deg > _drawing.MOST_MISFIT_DEG)]):
        return [
            f"these sections are neither one straight nor one even bend: {some(uneven, 4)}. Their "
            "tightest part is not assessed. Split them where the curve changes."
        ]
    return []


def _joints(route: Route, names: pd.Series) -> list[str]:
    gaps, corners = [], []
    for name, before, line in zip(names[1:], route.lines, route.lines[1:], strict=False):
        turned = np.degrees(_drawing.turn_at(before[-2], before[-1], line[1]))
        if np.hypot(*(line[0] - before[-1])) > _GAP_M:
            gaps.append(name)
        elif abs(turned) > _CORNER_DEG:
            corners.append(name)
    doubts = []
    if gaps:
        doubts.append(f"there is a gap before {some(gaps, 4)}. It is taken as straight, and is not assessed.")
    if corners:
        doubts.append(
            f"the route turns a corner at the start of {some(corners, 4)}, which is not assessed as a bend. "
            "Draw the turn as a section of its own."
        )
    return doubts


def _points_within(route: Route, sections: pd.DataFrame, points: list[shapely.Geometry]) -> list[str]:
    """One on the line is a waypoint, but any other may be a pier or a wreck."""
    along, across = route.frame(route.project(*shapely.get_coordinates(points).T))
    beside = sections.reindex(np.searchsorted(route.ends, along))
    is_within = (along > 0) & (-beside.port_m < across) & (across < beside.starboard_m)
    if not len(names := beside.section[is_within & (np.abs(across) > _ON_THE_LINE_M)]):
        return []
    return [
        f"a point is not taken as a danger, and the limits of {some(names.unique(), 4)} hold "
        f"{counted(len(names), 'point')}. Draw a pier or a shoal as a polygon, or narrow the limits."
    ]


def _water(file: str, route: Route, areas: list[shapely.Geometry]) -> tuple[shapely.Geometry, list[str]]:
    """Polygons that the line runs through are water, and the others dangers. Each doubt takes less room."""
    if not shapely.is_valid(areas).all():
        raise InputError(f"{file}: the polygon's edge crosses itself. Redraw it.")
    middle = np.array([route.area.lon, 0])  # so that no edge over the date line runs round the world
    polygons = shapely.transform(areas, lambda points: middle + _wrapped(points - middle))
    polygons = shapely.segmentize(polygons, _LONGEST_PIECE_DEG)
    polygons = shapely.transform(polygons, lambda points: route.project(*points.T))
    polygons = shapely.make_valid(polygons, method="structure")
    share = shapely.length(shapely.intersection(polygons, route.line)) / route.line.length
    if not share.any():
        raise InputError(
            f"{file}: the line runs through no polygon. Draw one of the navigable water around it. "
            "The others then count as dangers."
        )
    holding, doubts = polygons[share > 0.99], []
    water = shapely.union_all(shapely.buffer(polygons[share > 0], 0.01, join_style="mitre"))  # with no seams
    if len(holding) > 1:
        water = shapely.intersection_all(holding)
        doubts.append(
            "several polygons hold the whole line. Only the water that they share is taken as room."
        )
    for inner in polygons[(share > 0) & (share <= 0.99)]:
        if (shapely.area(shapely.intersection(polygons, inner)) > 0.99 * inner.area).sum() > 1:
            raise InputError(
                f"{file}: the line runs through a polygon that lies inside another. Is it a shoal, or water? "
                "Lead the line round a shoal. Of water, keep only the polygon whose edge is the limit."
            )
    if len(dangers := polygons[share == 0]):
        doubts.append(
            f"what the line does not enter is taken as a shoal or other danger: "
            f"{counted(len(dangers), 'polygon')}. Delete any that is open water."
        )
    return water.difference(shapely.union_all(dangers)), doubts


def _take_limits(file: str, route: Route, sections: pd.DataFrame, areas: list[shapely.Geometry]) -> list[str]:
    water, doubts = _water(file, route, areas)
    for name, line in zip(sections.section, map(shapely.LineString, route.lines), strict=True):
        if line.difference(water).length > min(10, 0.01 * line.length):
            raise InputError(
                f"{file}: {name!r} leaves the polygon, which must be the navigable water. Move one."
            )
    limits = np.round([route.limits(place, water) for place in sections.index], 1)
    differ = sections.section[((sections[["port_m", "starboard_m"]] - limits).abs() > 1).any(axis=1)]
    sections[["port_m", "starboard_m"]] = limits
    if len(differ):
        doubts.append(f"the polygon's limits replace the port_m and starboard_m given for {some(differ, 4)}.")
    return doubts
