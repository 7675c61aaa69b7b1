"""The lines and polygons of a GeoJSON file, in longitude and latitude of WGS 84."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry
from pyproj import Transformer
from pyproj.exceptions import ProjError

from navrisk._errors import InputError
from navrisk.readers._decoding import damage_reported

_MOST_BYTES = 50e6
_LONGEST_PROJECTED_PIECE = 2000  # in the unit of the crs, where it is straight
_COLLINEAR_DEG = 1e-5


@dataclass
class Drawing:
    """`properties` has an entry for each of the `lines`."""

    file: str
    lines: list[np.ndarray] = field(default_factory=list)
    properties: list[dict[str, Any]] = field(default_factory=list)
    areas: list[shapely.Geometry] = field(default_factory=list)
    points: list[shapely.Geometry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_drawing(path: Path, box: str = "") -> Drawing:
    """Lines are cut to the `box`, which is written lon,lat,lon,lat."""
    features, crs = _content(path)
    drawing, others = Drawing(path.name), 0
    transformer = _transformer(path.name, crs) if crs else None
    if transformer and transformer.source_crs:
        drawing.notes.append(f"Its crs, {transformer.source_crs.name}, was converted to WGS 84.")
    for number, feature in enumerate(features, 1):
        try:
            geometry = shapely.geometry.shape(feature.get("geometry", feature) or shapely.Point())
            given = dict(feature.get("properties") or {})
        except (ValueError, KeyError, TypeError, AttributeError, IndexError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path.name}, feature {number} has no sound geometry. Draw it again, or delete it."
            ) from None
        if transformer:
            if transformer.source_crs and transformer.source_crs.is_projected:
                geometry = shapely.segmentize(geometry, _LONGEST_PROJECTED_PIECE)
            geometry = shapely.transform(geometry, transformer.transform, interleaved=False)
        _check_degrees(path.name, geometry)
        parts = shapely.get_parts(shapely.get_parts(geometry))
        drawing.points += [part for part in parts if part.geom_type == "Point"]
        parts = [part for part in parts if part.length]
        others += not parts
        drawing.areas += [part for part in parts if part.geom_type == "Polygon"]
        lines = _lines([part for part in parts if part.geom_type == "LineString"], box)
        drawing.lines += lines
        drawing.properties += [given] * len(lines)
    if not drawing.lines:
        mend = "Check route_box." if box else "Draw a LineString along the middle of the fairway."
        raise InputError(f"{path.name} has no line{' in that box' if box else ''}. {mend}")
    if others:
        drawing.notes.append(f"Features that are neither lines nor polygons were passed over: {others}.")
    return drawing


def _content(path: Path) -> tuple[list[Any], Any]:
    with damage_reported(path):
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is over 50 MB. Export only the route's lines and its polygon.")
        content = path.read_bytes()
    try:
        whole = json.loads(content)
        features = whole["features"] if whole["type"] == "FeatureCollection" else [whole]
        return list(features or ()), whole.get("crs")
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not in UTF-8, as GeoJSON must be. Save it in UTF-8.") from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        where = f" (see line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{path.name} is not GeoJSON{where}. Export the route as GeoJSON, in EPSG:4326."
        ) from None


def _transformer(file: str, crs: Any) -> Transformer:
    try:
        name = crs if isinstance(crs, str) else crs["properties"].get("name") or crs["properties"]["code"]
        return Transformer.from_crs(name, "EPSG:4326", always_xy=True, allow_ballpark=False)
    except (ProjError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{file}: its crs cannot be converted: {str(crs)[:100]}. Export the route in EPSG:4326."
        ) from None


def _check_degrees(file: str, geometry: shapely.Geometry) -> None:
    lon, lat = np.abs(shapely.get_coordinates(geometry)).max(axis=0, initial=0)
    if not np.isfinite(lon + lat):
        raise InputError(f"{file} has a coordinate that is no number. Correct it, or draw that line again.")
    if lon > 360 or lat > 180:
        raise InputError(
            f"{file} has coordinates up to {max(lon, lat):,.0f}, so it is in projected metres. "
            "Export it with its crs, or in longitude and latitude (EPSG:4326)."
        )
    if lat >= 90:
        raise InputError(
            f"{file} has a latitude of {lat:g}, so latitude and longitude are swapped. GeoJSON puts "
            "longitude first."
        )


def _lines(parts: list[shapely.Geometry], box: str) -> list[np.ndarray]:
    """One feature's unbroken lines, without the points that change nothing."""
    whole = shapely.MultiLineString(parts)
    if box:
        try:
            west, south, east, north = (float(part) for part in box.split(","))
            whole = shapely.clip_by_rect(whole, *shapely.box(west, south, east, north).bounds)
        except (ValueError, shapely.errors.ShapelyError):
            raise InputError(
                f"route_box must be two opposite corners, lon,lat,lon,lat, not {box!r}."
            ) from None
    if shapely.get_num_geometries(whole) > 1:
        whole = shapely.line_merge(whole, directed=True)
    lines = shapely.simplify(shapely.remove_repeated_points(shapely.get_parts(whole)), _COLLINEAR_DEG)
    return [shapely.get_coordinates(line) for line in lines if line.length]
