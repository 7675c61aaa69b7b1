"""A route drawn as GeoJSON: a line for each section, and perhaps a polygon of the navigable water."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.geometry

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk._wording import figures, some
from navrisk.models.route import Route
from navrisk.readers._decoding import damage_reported
from navrisk.readers._sections import SECTIONS_ALONE
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import _read

__all__ = ["DrawnRoute", "read_route"]

_MOST_BYTES = 50e6
_LONGEST_M = 1e6
_MISFIT_DEG = _CORNER_DEG = 10
_GAP_M = 100
_NUMBER = "line of the drawing"
_PROPERTIES = Format(
    [
        replace(column, optional=True, aliases=("name",) if column.name == "section" else column.aliases)
        for column in SECTIONS_ALONE.columns
        if column.name not in ("geometry", "density")
    ],
    most_rows=SECTIONS_ALONE.most_rows,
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


def read_route(path: str | Path) -> DrawnRoute:
    path = Path(path)
    lines, properties, areas, others = [], [], [], 0
    for number, (geometry, given) in enumerate(_features(path), 1):
        _check_degrees(path.name, geometry)
        if geometry.geom_type in ("LineString", "MultiLineString"):
            lines.append(_one_line(path.name, number, geometry))
            properties.append(given)
        elif geometry.geom_type in ("Polygon", "MultiPolygon"):
            areas.append(geometry)
        else:
            others += 1
    if not lines:
        raise InputError(f"{path.name} has no line. Draw a LineString along the middle of each section.")
    route, table = Route(lines), _checked_properties(path.name, properties)
    sections = table.rows.reset_index(drop=True)
    _check_course(path.name, route, sections.section)
    doubts = _take_shapes(route, sections) + _joints(route, sections.section)
    if areas:
        doubts += _take_limits(path.name, route, sections, areas)
    account = table.account
    account.unused.remove(_NUMBER)
    account.first_rows = (
        sections.replace("", None).dropna(axis=1, how="all").round({"length_m": 0, "radius_m": 0})
    )
    account.notes = ["Each row is a line. Length, radius and turn come from its shape unless they are given."]
    if areas:
        account.notes.append("The limits are the least distances to the polygon's edge.")
    if others:
        account.notes.append(f"Features that are neither lines nor polygons were passed over: {others}.")
    warnings = table.warnings + [f"{path.name}: {doubt}" for doubt in doubts]
    return DrawnRoute(path.name, route, sections, account, warnings)


def _features(path: Path) -> Iterator[tuple[shapely.Geometry, dict[str, Any]]]:
    with damage_reported(path):
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is over 50 MB. Export only the route's lines and its polygon.")
        content = path.read_bytes()
    try:
        drawing = json.loads(content)
        features = drawing["features"] if drawing["type"] == "FeatureCollection" else [drawing]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path.name} is not GeoJSON. Export the route as GeoJSON, in EPSG:4326.") from None
    for number, feature in enumerate(features or (), 1):
        try:
            geometry = shapely.geometry.shape(feature.get("geometry", feature))
            given = dict(feature.get("properties") or {})
        except (ValueError, KeyError, TypeError, AttributeError, IndexError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path.name}, feature {number} has no sound geometry. Draw it again, or delete it."
            ) from None
        yield geometry, given


def _check_degrees(file: str, geometry: shapely.Geometry) -> None:
    lon, lat = np.abs(shapely.get_coordinates(geometry)).max(axis=0, initial=0)
    if not (lon <= 360 and lat <= 180):
        raise InputError(
            f"{file} has coordinates up to {max(lon, lat):,.0f}, so it is in projected metres. "
            "Export it in longitude and latitude (EPSG:4326)."
        )
    if lat >= 90:
        raise InputError(
            f"{file} has a latitude of {lat:g}, so latitude and longitude are swapped. GeoJSON puts "
            "longitude first."
        )


def _one_line(file: str, number: int, geometry: shapely.Geometry) -> np.ndarray:
    line = shapely.remove_repeated_points(geometry)
    if shapely.get_num_geometries(line) > 1:
        line = shapely.line_merge(line, directed=True)
    if shapely.get_num_geometries(line) != 1 or not line.length:
        raise InputError(f"{file}, feature {number} is not one unbroken line. Draw one LineString a section.")
    return shapely.get_coordinates(line)


def _checked_properties(file: str, properties: list[dict[str, Any]]) -> Table:
    """They pass the checks of a table of sections. A line with no name gets its number."""
    frame = pd.DataFrame(properties, index=range(len(properties)), dtype=object)
    title = next(
        (name for wanted in ("section", "name") for name in frame if name.lower() == wanted), "section"
    )
    names = frame.get(title, [None] * len(frame))
    frame[title] = [
        f"Section {i}" if pd.isna(name) or name == "" else name for i, name in enumerate(names, 1)
    ]
    try:
        return _read(frame.rename_axis(_NUMBER), _PROPERTIES, Options(), name=file)
    except InputError as error:
        message = re.sub(r"\brow (\d+)", lambda row: f"line {int(row[1]) - 1}", str(error))
        raise InputError(message.replace(", column ", ", property ")) from None


def _check_course(file: str, route: Route, names: pd.Series) -> None:
    if route.line.length > _LONGEST_M:
        raise InputError(
            f"{file} is {figures(route.line.length / 1000)} km long; the limit is 1,000. Split it."
        )
    for place, (before, line) in enumerate(zip(route.lines, route.lines[1:], strict=False)):
        apart = {(i, j): np.hypot(*(before[i] - line[j])) for i in (-1, 0) for j in (0, -1)}
        if min(apart, key=lambda ends: apart[ends]) != (-1, 0):
            raise InputError(
                f"{file}: {names[place + 1]!r} does not go on from the end of {names[place]!r}. "
                "Draw all lines in one direction, and list them in that order."
            )
    if not route.line.is_simple:
        pieces = shapely.get_parts(shapely.node(route.line))
        [(lon, lat)] = route.degrees(shapely.get_coordinates(pieces[0])[-1:])
        raise InputError(
            f"{file}: the route crosses itself, near longitude {lon:.4f}, latitude {lat:.4f}. "
            "Redraw it there, or put the sections in order."
        )


def _take_shapes(route: Route, sections: pd.DataFrame) -> list[str]:
    shapes = pd.DataFrame([route.shape(place) for place in sections.index])
    sections["length_m"] = sections.length_m.fillna(shapes.length_m.round(1))
    drawn = sections.radius_m.isna() & (sections.turn != "straight")
    sections["radius_m"] = sections.radius_m.mask(drawn, shapes.radius_m.round())
    sections["turn"] = sections.turn.mask((sections.turn == "") & sections.radius_m.notna(), shapes.turn)
    if len(uneven := sections.section[drawn & (shapes.misfit_deg > _MISFIT_DEG)]):
        return [
            f"these sections are neither one straight nor one even bend: {some(uneven, 4)}. Their "
            "tightest part "
            "is not assessed. Split them where the curve changes."
        ]
    return []


def _joints(route: Route, names: pd.Series) -> list[str]:
    gaps, corners = [], []
    for name, before, line in zip(names[1:], route.lines, route.lines[1:], strict=False):
        turned = np.angle(complex(*(line[1] - line[0])) / complex(*(before[-1] - before[-2])), deg=True)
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


def _take_limits(file: str, route: Route, sections: pd.DataFrame, areas: list[shapely.Geometry]) -> list[str]:
    if not shapely.is_valid(areas).all():
        raise InputError(f"{file}: the polygon's edge crosses itself. Redraw it.")
    water = shapely.transform(shapely.union_all(areas), lambda points: route.project(*points.T))
    for name, line in zip(sections.section, map(shapely.LineString, route.lines), strict=True):
        if line.difference(water).length > min(10, 0.01 * line.length):
            raise InputError(
                f"{file}: {name!r} leaves the polygon, which must be the navigable water. Move one."
            )
    limits = np.round([route.limits(place, water) for place in sections.index], 1)
    differ = sections.section[((sections[["port_m", "starboard_m"]] - limits).abs() > 1).any(axis=1)]
    sections[["port_m", "starboard_m"]] = limits
    if len(differ):
        return [f"the polygon's limits replace the port_m and starboard_m given for {some(differ, 4)}."]
    return []
