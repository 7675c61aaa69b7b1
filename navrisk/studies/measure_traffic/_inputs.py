"""The positions, and where traffic is counted: along a drawn route, or at one gate."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._paths import data_file
from navrisk.models.tracks import Area, Gate
from navrisk.readers.ais import Ais, read_ais
from navrisk.readers.columns import Options
from navrisk.readers.formats import AIS
from navrisk.readers.route import DrawnRoute, read_route
from navrisk.studies import _reading

Place: TypeAlias = Gate | DrawnRoute

FORMATS = {"ais": AIS}

_EXAMPLE_GATE = "3.000,56.004,3.000,55.996"
_PAST_THE_LIMIT, _REACH_WITH_NO_LIMIT_M = 1.5, 1000.0
_METRES_A_MINUTE_AND_KNOT = 1852 / 60


def read_positions(
    source: _reading.Source = "", options: Options | None = None, near: Area | None = None, **settings: Any
) -> Ais:
    """Files or a DataFrame as ships' positions, packed to save memory. Empty takes the example."""
    options = replace(options or Options(), **settings)
    if isinstance(source, pd.DataFrame):
        ais = read_ais(source, options, near)
    else:
        ais = (
            read_ais(source, options, near)
            if source
            else read_ais(data_file("examples/ais.csv"), Options(keep=options.keep))
        )
        ais.account.made_up = not source or _reading.is_shipped(source)
    _reading.tell(options, "ais", ais.account, ais.warnings)
    return ais


def place_of(
    route: str | Path = "", gate: str = "", example: bool = False, options: Options | None = None
) -> Place:
    """The route in a GeoJSON file, or else the gate. Only the `example` has a gate of its own."""
    if not route:
        if not gate and not example:
            raise InputError("ais needs route, a GeoJSON file of the fairway; or gate, as lon,lat,lon,lat.")
        return gate_of(gate, example)
    drawn = read_route(route, options.own if options else None)
    drawn.account.made_up = _reading.is_shipped(route)
    if gate:
        drawn.warnings.append("gate was not used: with a route, traffic is counted at each section's middle.")
    _reading.tell(options, "route", drawn.account, drawn.warnings, main=False)
    drawn.reported = bool(options and options.book)
    return drawn


def gate_of(ends: str = "", example: bool = False) -> Gate:
    """The gate whose `ends` are written lon,lat,lon,lat. Only the `example` has one of its own."""
    if example and not ends:
        ends = _EXAMPLE_GATE
    gate = Gate(*_gate_points(ends))
    if not 1 <= gate.length_m <= 200_000:
        raise InputError(
            f"gate is {gate.length_m:,.0f} m long; it must be from 1 m to 200 km. "
            "Write it as lon,lat,lon,lat."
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


def busiest_of(crossings: pd.DataFrame) -> pd.DataFrame:
    """The crossings of the section that has most; all those of a gate."""
    if "section" not in crossings:
        return crossings
    return crossings[crossings.section == crossings.section.value_counts(sort=False).idxmax()]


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
