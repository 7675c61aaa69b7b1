"""From AIS positions and a gate to the table of crossings, with the checks that need the positions."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._paths import data_file
from navrisk._wording import counted, figures, percent
from navrisk.models.tracks import Gate, Passages, find_crossings
from navrisk.readers.ais import Ais, read_ais
from navrisk.readers.columns import Options
from navrisk.studies import Findings, _reading

_EXAMPLE_GATE = "3.000,56.004,3.000,55.996"
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def read_positions(source: _reading.Source = "", options: Options | None = None, **settings: Any) -> Ais:
    """A file or DataFrame as ships' positions, packed to save memory. Empty takes the example."""
    options = replace(options or Options(), **settings)
    if isinstance(source, pd.DataFrame):
        with tempfile.TemporaryDirectory(prefix="navrisk-") as folder:
            path = Path(folder, "the table ais")
            source.to_csv(path, index=any(name not in (None, "row") for name in source.index.names))
            ais = read_ais(path, replace(options, encoding="utf-8"))
    elif source:
        ais = read_ais(source, options)
    else:
        ais = read_ais(data_file("examples/ais.csv"))
        ais.account.made_up = True
        ais.warnings.insert(0, _reading.MADE_UP.format("ais"))
    _reading.tell("ais", ais.account, ais.warnings)
    return ais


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


def follow_tracks(ais: Ais, gate: Gate, max_gap_min: float = 10.0, max_speed_kn: float = 60.0) -> Passages:
    """Follow each ship to the gate. Repeated positions are added to the account of the file."""
    found = find_crossings(ais.positions, gate, max_gap_min, max_speed_kn)
    if found.crossings.empty:
        raise InputError(f"No track crosses the gate. {_why_none(ais, gate, found, max_gap_min)}")
    if found.duplicates:
        ais.account.dropped["repeating a ship and second"] = found.duplicates
    return found


def _why_none(ais: Ais, gate: Gate, found: Passages, max_gap_min: float) -> str:
    if found.across_gaps:
        return (
            f"{counted(found.across_gaps, 'track')} passed it during a gap longer than max_gap_min, "
            f"{max_gap_min:g}. Raise that."
        )
    lon, lat = ais.positions._rows(slice(None, None, 1 + len(ais.positions.key) // 1_000_000)).degrees
    middle_lon, middle_lat = gate.middle
    if np.hypot(lon - middle_lat, lat - middle_lon).min() < min(0.5, found.nearest_m / 1e6):
        return (
            "Latitude and longitude are swapped, in the gate or in the file. The gate is written "
            "lon,lat,lon,lat."
        )
    return (
        f"The nearest position is about {figures(found.nearest_m / 1000, 2)} km from its middle. "
        f"{ais.name} covers longitudes {lon.min():.3f} to {lon.max():.3f} "
        f"and latitudes {lat.min():.3f} to {lat.max():.3f}. Draw the gate across the tracks."
    )


def _compass(bearing: float) -> str:
    return _COMPASS[round(bearing / 45) % 8]


def crossings_of(ais: Ais, gate: Gate, tracks: Passages) -> pd.DataFrame:
    """One row a crossing: the ship, time in UTC, offset, speed, direction, and her length and beam."""
    found, ahead = tracks.crossings, 45 * round((gate.bearing - 90) / 45)
    length, beam = (ais.sizes[name].reindex(found.mmsi).to_numpy() for name in ("length", "width"))
    beam = np.where((beam > 100) | (beam > length), np.nan, beam)
    direction = np.where(found.forward, f"{_compass(ahead)}bound", f"{_compass(ahead + 180)}bound")
    return found.drop(columns="forward").assign(direction=direction, length_m=length, beam_m=beam)


def days_observed(ais: Ais, observed_days: float | None = None) -> float:
    """The days given, or else those from the first message to the last."""
    return observed_days or int(np.ptp(ais.positions.seconds)) / 86400


def cleaning(ais: Ais, tracks: Passages) -> pd.DataFrame:
    """How many rows were read, and how many were dropped or not followed, by reason."""
    counts = {"rows read": ais.rows} | {f"dropped, {reason}": n for reason, n in ais.dropped.items()}
    counts["dropped, duplicates of a ship and second"] = tracks.duplicates
    counts["impossible jumps, dropped or not followed"] = tracks.jumps
    counts["passes of the gate during a longer gap, not counted"] = tracks.across_gaps
    return pd.DataFrame({"what": list(counts), "count": list(counts.values())})


def coverage(
    ais: Ais, gate: Gate, tracks: Passages, crossings: pd.DataFrame, observed_days: float | None = None
) -> Findings:
    """What the positions cover, and how the `crossings` that are used may miss some of the traffic."""
    seconds = ais.positions.seconds
    first, last = (pd.Timestamp(int(s), unit="s") for s in (seconds.min(), seconds.max()))
    found = Findings(notes=[f"The messages run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC."])
    found.answer.append(
        f"The gate is {figures(gate.length_m)} m long. An offset is a distance from its middle, positive "
        f"to the {_compass(gate.bearing)} and negative to the {_compass(gate.bearing + 180)}."
    )
    silent = np.mean(np.bincount((seconds - seconds.min()) // 86400) == 0)
    if silent > 0.2 and not observed_days:
        found.warnings.append(
            f"{percent(silent)} of the days from the first message to the last have none. If they were not "
            "recorded, the yearly figure is too low: set observed_days."
        )
    if (edge := int((crossings.offset_m.abs() > 0.45 * gate.length_m).sum())) > 0.02 * len(crossings):
        found.warnings.append(
            f"Crossings reach the ends of the gate ({edge:,} in its outer tenth). Ships beyond them are "
            "missed, and the spread is too small. Draw a longer gate."
        )
    if tracks.across_gaps:
        found.warnings.append(
            f"The gate was also passed {counted(tracks.across_gaps, 'time')} while a ship went unheard for "
            "too long to place her. To count such passes, raise max_gap_min."
        )
    if len(crossings) < len(tracks.crossings):
        found.warnings.append(
            f"A cell that was added to the notebook kept {len(crossings):,} of the {len(tracks.crossings):,} "
            "crossings. The findings hold for those only."
        )
    found.results = {"duplicates": tracks.duplicates, "impossible_jumps": tracks.jumps}
    found.results["passes_across_gaps"] = tracks.across_gaps
    found.results |= zip(
        ("unreadable_rows", "base_stations", "unknown_positions"), ais.dropped.values(), strict=True
    )
    return found
