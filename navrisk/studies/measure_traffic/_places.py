"""Where traffic is counted: along a drawn route, or at one gate."""

import math
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely

from navrisk._errors import InputError
from navrisk.models.tracks import Area, Gate, Passages
from navrisk.readers.columns import Options
from navrisk.readers.route import DrawnRoute, read_route
from navrisk.studies import _reading
from navrisk.studies.measure_traffic._sums import require_some

Place: TypeAlias = Gate | DrawnRoute

_EXAMPLE_GATE = "3.000,56.004,3.000,55.996"
_PAST_THE_LIMIT, _REACH_WITH_NO_LIMIT_M = 1.5, 1000.0
_METRES_A_MINUTE_AND_KNOT = 1852 / 60
_SELDOM_GIVEN = (
    "mean_extent_m",
    "std_extent_m",
    "bend_widening_m",
    "hazard",
    "accident_cost",
    "blocking_cost",
)
_MOST_CELLS = 1200  # of one section, so that its text fits a spreadsheet's cell


def place_of(
    route: str | Path = "", gate: str = "", example: bool = False, options: Options | None = None
) -> Place:
    """The route in a GeoJSON file, or else the gate. Only the `example` has a gate of its own."""
    if not route:
        if not gate and not example:
            raise InputError("ais needs route, a GeoJSON file of the fairway; or gate, as lon,lat,lon,lat.")
        return gate_of(gate, example)
    drawn = read_route(route)
    drawn.account.made_up = _reading.is_shipped(route, "route.geojson")
    if gate:
        drawn.warnings.append("gate was not used: with a route, traffic is counted at each section's middle.")
    _reading.tell(options, "route", drawn.account, drawn.warnings, main=False)
    return drawn


def gate_of(ends: str = "", example: bool = False) -> Gate:
    """The gate whose `ends` are written lon,lat,lon,lat. Only the `example` has one of its own."""
    if example and not ends:
        ends = _EXAMPLE_GATE
    gate = Gate(*_gate_points(ends))
    if not 1 <= gate.length_m <= 200_000:
        raise InputError(
            f"gate is {gate.length_m:,.0f} m long; it must be from 1 m to 200 km. Write it as "
            "lon,lat,lon,lat."
        )
    return gate


def _gate_points(text: str) -> tuple[float, float, float, float]:
    try:
        lon1, lat1, lon2, lat2 = (float(part) for part in text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(
            f"gate must be four numbers, lon,lat,lon,lat, with decimal points, not {text!r}."
        ) from None
    if not all(math.isfinite(lon) and abs(lon) <= 180 for lon in (lon1, lon2)):
        raise InputError(f"gate: longitudes must lie from -180 to 180, not as in {text!r}.")
    if not (abs(lat1) < 90 and abs(lat2) < 90):
        raise InputError(f"gate: {text!r} has a latitude beyond 90. Are latitude and longitude swapped?")
    if (lon1, lat1) == (lon2, lat2):
        raise InputError("gate: its two ends are the same point. Draw it across the fairway.")
    return lon1, lat1, lon2, lat2


def reach_of(drawn: DrawnRoute) -> np.ndarray:
    """By section, how far to port and to starboard a passage is counted."""
    return (
        (_PAST_THE_LIMIT * drawn.sections[["port_m", "starboard_m"]])
        .fillna(_REACH_WITH_NO_LIMIT_M)
        .to_numpy()
    )


def surroundings(place: Place, max_gap_min: float = 10.0, max_speed_kn: float = 60.0) -> Area:
    """The box that holds both positions of every passage that could be counted."""
    margin = (max_gap_min + 0.1) * max_speed_kn * _METRES_A_MINUTE_AND_KNOT
    if isinstance(place, Gate):
        return Area.around([place.lon1, place.lon2], [place.lat1, place.lat2], margin)
    lon, lat = np.concatenate(place.route.sections).T
    return Area.around(lon, lat, margin + reach_of(place).max())


def sections(place: Place, tracks: Passages, crossings: pd.DataFrame, days: float) -> pd.DataFrame:
    """The `sections` of assess_fairway; none for a gate. A speed that is not given is the median seen."""
    if isinstance(place, Gate) or tracks.density is None:
        return pd.DataFrame()
    require_some(crossings, days)
    unused = [name for name in _SELDOM_GIVEN if place.sections[name].replace("", None).isna().all()]
    table, by_section = place.sections.drop(columns=unused), crossings.groupby("section")
    seen = table.section.map(by_section.speed_kn.median()).fillna(crossings.speed_kn.median())
    table["speed_kn"] = table.speed_kn.fillna(seen.round(1).clip(0.1, 60))
    table["passages_per_year"] = table.section.map(by_section.size()).fillna(0) * 365 / days
    table["geometry"] = [shapely.to_wkt(shapely.LineString(line), 6) for line in place.route.sections]
    cells = [tracks.density[tracks.density.section == i].nlargest(_MOST_CELLS, "tracks") for i in table.index]
    points = [shapely.MultiPoint(each[["lon", "lat", "tracks"]].to_numpy(float)) for each in cells]
    return table.assign(density=shapely.to_wkt(points, 5))
