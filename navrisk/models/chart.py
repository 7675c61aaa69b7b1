"""The shapes of a map, from a table of sections with their `geometry` and `density`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from navrisk._errors import InputError
from navrisk.models._types import FloatArray
from navrisk.models.route import Route

__all__ = ["Chart", "chart_of"]


@dataclass(frozen=True)
class Chart:
    """`edges` has each section's limits to port and starboard, or None. `cells` is lon, lat and tracks."""

    sections: pd.DataFrame
    route: Route
    edges: list[tuple[FloatArray, FloatArray] | None]
    cells: FloatArray

    def features(self) -> dict[str, Any]:
        """GeoJSON. The property `layer` is centre line, fairway or density."""
        shapes: list[tuple[shapely.Geometry, dict[str, Any]]] = []
        rows = self.sections.drop(columns=["geometry", "density"], errors="ignore").to_dict("records")
        for row, line, edges in zip(rows, self.route.sections, self.edges, strict=True):
            if edges is not None:
                ring = self.route.degrees(np.concatenate([edges[1], edges[0][::-1]])).round(6)
                shapes.append((shapely.Polygon(ring), row | {"layer": "fairway"}))
            shapes.append((shapely.LineString(line), row | {"layer": "centre line"}))
        shapes += [(shapely.Point(lon, lat), {"layer": "density", "tracks": n}) for lon, lat, n in self.cells]
        features = [
            {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
            for shape, properties in shapes
        ]
        return {"type": "FeatureCollection", "features": features}


def _coordinates(sections: pd.DataFrame, column: str, kind: str) -> list[FloatArray]:
    found = []
    for name, text in zip(sections.section, sections[column].astype(object).fillna(""), strict=True):
        shape = shapely.from_wkt(text or "MULTIPOINT EMPTY", on_invalid="ignore")
        points = shapely.get_coordinates(shape, include_z=True)
        if shape is None or shape.geom_type != kind or not (np.abs(points[:, :2]) <= [360, 90]).all():
            raise InputError(
                f"sections: the {column} of {name!r} is no {kind} in longitude and latitude. "
                "Restore it, or remove that column."
            )
        found.append(points)
    return found


def chart_of(sections: pd.DataFrame) -> Chart | None:
    """None unless every section has a geometry."""
    if "geometry" not in sections or sections.empty or not sections.geometry.astype(object).fillna("").all():
        return None
    route = Route(_coordinates(sections, "geometry", "LineString"))
    edges: list[tuple[FloatArray, FloatArray] | None] = []
    for line, port, starboard in zip(route.lines, sections.port_m, sections.starboard_m, strict=True):
        if np.isnan(port + starboard):
            edges.append(None)
            continue
        sides = (shapely.offset_curve(shapely.LineString(line), metres) for metres in (port, -starboard))
        left, right = (line if side.is_empty else shapely.get_coordinates(side) for side in sides)
        edges.append((left, right))
    cells = np.concatenate(
        _coordinates(sections.reindex(columns=["section", "density"]), "density", "MultiPoint")
    )
    return Chart(sections, route, edges, cells)
