"""From AIS positions to the table of crossings, with the checks that need the positions."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._paths import data_file
from navrisk._wording import counted, figures, percent, some
from navrisk.models import coverage as _coverage
from navrisk.models.route import find_passages
from navrisk.models.tracks import Area, Gate, Passages, find_crossings
from navrisk.readers.ais import Ais, read_ais
from navrisk.readers.columns import Options
from navrisk.readers.route import DrawnRoute
from navrisk.studies import Findings, _reading
from navrisk.studies.measure_traffic._findings import span
from navrisk.studies.measure_traffic._places import Place, reach_of, surroundings

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_ACROSS_DEG = 60
_NOTABLE_CUT_M, _NOTABLE_BEYOND_M = 20, 500
ACROSS, SMALL, WIDE = "crossing the fairway", "under the least length", "far outside the limits"


def read_positions(
    source: _reading.Source = "", options: Options | None = None, near: Area | None = None, **settings: Any
) -> Ais:
    """Files or a DataFrame as ships' positions, packed to save memory. Empty takes the example."""
    options = replace(options or Options(), **settings)
    if isinstance(source, pd.DataFrame):
        with tempfile.TemporaryDirectory(prefix="navrisk-") as folder:
            path = Path(folder, "the table ais")
            source.to_csv(path, index=any(name not in (None, "row") for name in source.index.names))
            ais = read_ais(path, replace(options, encoding="utf-8"), near)
    else:
        ais = read_ais(source, options, near) if source else read_ais(data_file("examples/ais.csv"))
        if not source or _reading.is_shipped(source, "route_ais.csv"):
            ais.account.made_up = True
    _reading.tell(options, "ais", ais.account, ais.warnings)
    return ais


def follow_tracks(ais: Ais, place: Place, max_gap_min: float = 10.0, max_speed_kn: float = 60.0) -> Passages:
    """Follow each ship to the gate, or to each section's middle. Repeats are added to the file's account."""
    if isinstance(place, Gate):
        found = find_crossings(ais.positions, place, max_gap_min, max_speed_kn)
        nothing = "No track crosses the gate."
    else:
        found = find_passages(ais.positions, place.route, reach_of(place), max_gap_min, max_speed_kn)
        nothing = f"No track passes the middle of a section of {place.name}."
    if found.crossings.empty:
        raise InputError(f"{nothing} {_why_none(ais, place, found, max_gap_min)}")
    if found.duplicates:
        ais.account.dropped["repeating a ship and second"] = found.duplicates
    return found


def _why_none(ais: Ais, place: Place, found: Passages, max_gap_min: float) -> str:
    if found.across_gaps:
        return (
            f"{counted(found.across_gaps, 'track')} passed it during a gap longer than max_gap_min, "
            f"{max_gap_min:g}. Raise that."
        )
    (lon, lat), area = ais.sample.T, surroundings(place, 0, 0)
    what, order = "route", "GeoJSON puts longitude first."
    if isinstance(place, Gate):
        what, order = "gate", "The gate is written lon,lat,lon,lat."
    narrowing = np.cos(np.radians(area.lat))
    degrees = np.hypot(((lon - area.lon + 180) % 360 - 180) * narrowing, lat - area.lat).min()
    if np.hypot(lon - area.lat, lat - area.lon).min() < min(0.5, degrees / 10):
        return f"Latitude and longitude are swapped, in the {what} or in the file. {order}"
    nearest_km = min(found.nearest_m / 1000, 111 * degrees)
    mend = f"Draw the {what} where the tracks are."
    if nearest_km > 20:
        mend = f"The {what} lies far from the data: check that the download covers it."
    return (
        f"The nearest position is about {figures(nearest_km, 2)} km from its middle. {ais.name} "
        "covers longitudes "
        f"{lon.min():.3f} to {lon.max():.3f} and latitudes {lat.min():.3f} to {lat.max():.3f}. {mend}"
    )


def _compass(bearing: float) -> str:
    return _COMPASS[round(bearing / 45) % 8]


def crossings_of(ais: Ais, place: Place, tracks: Passages) -> pd.DataFrame:
    """One row a crossing: the ship, time in UTC, offset, speed, direction, and her length and beam.

    The offset is that of her centre line, where she reports her antenna's place; else it is the antenna's.
    """
    found = tracks.crossings
    if isinstance(place, DrawnRoute):
        found = found.sort_values("section", kind="stable", ignore_index=True)
    sizes = ais.sizes.reindex(found.mmsi, columns=["length", "width", "centre_m"])
    length, beam, centre = sizes.to_numpy(float).T
    table = found[["mmsi", "time", "offset_m", "speed_kn"]].copy()
    table["offset_m"] += np.where(found.forward, 1, -1) * np.nan_to_num(centre)
    names = "forward", "backward"
    if isinstance(place, Gate):
        ahead = 45 * round((place.bearing - 90) / 45)
        names = f"{_compass(ahead)}bound", f"{_compass(ahead + 180)}bound"
    table["direction"] = np.where(found.forward, *names)
    table = table.assign(length_m=length, beam_m=np.where((beam > 100) | (beam > length), np.nan, beam))
    if isinstance(place, DrawnRoute):
        table["section"] = place.sections.section.to_numpy()[found.section]
        table["wide"] = found.wide
    return table.assign(antenna_offset_m=found.offset_m, angle_deg=found.angle_deg)


def set_apart(
    crossings: pd.DataFrame, min_length_m: float | None = None, unknown_length_m: float | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The traffic along the fairway, and the other crossings with `why` they are kept apart."""
    small = crossings.length_m.fillna(unknown_length_m or np.nan) < (min_length_m or 0)
    why = np.select(
        [crossings.angle_deg > _ACROSS_DEG, small, crossings.get("wide", False)], [ACROSS, SMALL, WIDE], ""
    )
    crossings = crossings.drop(columns="wide", errors="ignore")
    if (why != "").all():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in pd.Series(why).value_counts().items())
        raise InputError(
            f"Every crossing is kept apart: {reasons}. Check min_length_m, and that the route lies along the "
            "tracks or the gate square to them."
        )
    return crossings[why == ""], crossings.assign(why=why)[why != ""]


def gaps(ais: Ais) -> pd.DataFrame:
    """The times, in UTC, that are taken as not recorded."""
    found = _coverage.gaps(ais.heard)
    times = {name: pd.to_datetime(found[name], unit="s") for name in ("start", "end")}
    return pd.DataFrame(times).assign(days=(found.end - found.start) / 86400)


def days_observed(ais: Ais, observed_days: float | None = None) -> float:
    """The days given, or else those from the first message to the last, less the `gaps`."""
    return (
        observed_days or (ais.heard["last"].max() - ais.heard["first"].min()) / 86400 - gaps(ais).days.sum()
    )


def cleaning(ais: Ais, tracks: Passages) -> pd.DataFrame:
    """How many rows were read, and how many were dropped or not followed, by reason."""
    dropped = [(f"dropped, {reason}", count) for reason, count in ais.dropped.items()]
    rows = [("rows read", ais.rows), *dropped[:3]]
    rows.append(("dropped, duplicates of a ship and second", tracks.duplicates))
    rows.append(("impossible jumps, dropped or not followed", tracks.jumps))
    line = "the gate" if tracks.density is None else "a section's middle"
    rows.append((f"passes of {line} during a longer gap, not counted", tracks.across_gaps))
    rows += [(what, count) for what, count in dropped[3:] if count]
    return pd.DataFrame(rows, columns=["what", "count"])


def coverage(
    ais: Ais,
    place: Place,
    tracks: Passages,
    crossings: pd.DataFrame,
    observed_days: float | None = None,
    apart: pd.DataFrame | None = None,
) -> Findings:
    """What the positions cover, and how the `crossings` that are used may miss some of the traffic."""
    found = (
        _at_a_gate(place, tracks, crossings)
        if isinstance(place, Gate)
        else _on_a_route(place, tracks, crossings)
    )
    first, last = (pd.Timestamp(s, unit="s") for s in (ais.heard["first"].min(), ais.heard["last"].max()))
    found.notes.append(f"The messages run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC.")
    if not observed_days:
        found.warnings += _silences(ais)
    if tracks.across_gaps:
        found.warnings.append(
            f"Ships also passed {counted(tracks.across_gaps, 'time')} while unheard for too long to "
            "be placed, "
            "so the count is too low. To count such passes, raise max_gap_min."
        )
    reasons = [] if apart is None else apart.why.tolist()
    if apart is not None and WIDE in reasons:
        found.warnings.append(
            f"Not counted: {counted(reasons.count(WIDE), 'passage')} far outside the limits, in "
            f"{some(apart.section[apart.why == WIDE].unique(), 4)}. If those ships use this "
            "fairway, the line or its "
            "limits are wrong, and so are the count and the lanes."
        )
    if len(crossings) + len(reasons) < len(tracks.crossings):
        found.warnings.append(
            f"A cell that was added to the notebook kept {len(crossings):,} of the "
            f"{len(tracks.crossings) - len(reasons):,} crossings. The findings hold for those only."
        )
    found.results = {"duplicates": tracks.duplicates, "impossible_jumps": tracks.jumps}
    found.results["passes_across_gaps"] = tracks.across_gaps
    found.results |= zip(
        ("unreadable_rows", "base_stations", "unknown_positions"), ais.dropped.values(), strict=False
    )
    others = {
        "aircraft": ais.aircraft,
        "crossing_traffic": reasons.count(ACROSS),
        "small_craft": reasons.count(SMALL),
    }
    found.results |= others
    if any(others.values()):
        found.answer.append(
            f"Kept apart, and in none of these figures: {ais.aircraft:,} aircraft, "
            f"{counted(reasons.count(ACROSS), 'crossing')} across the fairway, and "
            f"{counted(reasons.count(SMALL), 'crossing')} by craft under the least length."
        )
    return found


def _silences(ais: Ais) -> list[str]:
    missing, warnings = gaps(ais), []
    if len(missing):
        warnings.append(
            f"Nothing was heard for {span(missing.days.sum())}, in "
            f"{counted(len(missing), 'gap')}. That time "
            "is taken as not recorded, and is left out of the days observed. If it was, set observed_days."
        )
    start, end = ais.heard["last"].to_numpy()[:-1], ais.heard["first"].to_numpy()[1:]
    silent = (end - start)[end - start > 6 * 3600].sum() / 86400 - missing.days.sum()
    if silent > 0.2 * days_observed(ais):
        warnings.append(
            f"{percent(silent / days_observed(ais))} of the time observed lies in silences of over 6 hours. "
            "If they were not recorded, the yearly figure is too low: set observed_days."
        )
    return warnings


def _at_a_gate(gate: Gate, tracks: Passages, crossings: pd.DataFrame) -> Findings:
    found = Findings()
    found.answer.append(
        f"The gate is {figures(gate.length_m)} m long. An offset is a distance from its middle, positive "
        f"to the {_compass(gate.bearing)} and negative to the {_compass(gate.bearing + 180)}. A "
        "fairway assessment "
        "takes the positive side as starboard; a route settles that by itself."
    )
    if (edge := int((crossings.offset_m.abs() > 0.45 * gate.length_m).sum())) > 0.02 * len(crossings):
        found.warnings.append(
            f"Crossings reach the ends of the gate ({edge:,} in its outer tenth). Ships beyond them are "
            "missed, and the spread is too small. Draw a longer gate."
        )
    along = tracks.crossings[tracks.crossings.angle_deg <= _ACROSS_DEG]
    if (cut := along.cut_m.quantile(0.75)) > _NOTABLE_CUT_M:
        found.warnings.append(
            "The tracks turn between positions, so straight lines cut the bend. The offsets may be wrong by "
            f"{figures(cut, 1)} m or more. Give a route instead of the gate."
        )
    return found


def _on_a_route(drawn: DrawnRoute, tracks: Passages, crossings: pd.DataFrame) -> Findings:
    found, sections = Findings(), drawn.sections.set_index("section")
    east, north = drawn.route.lines[-1][-1] - drawn.route.lines[0][0]
    found.answer.append(
        "Forward is as the route was drawn, towards the "
        f"{_compass(np.degrees(np.arctan2(east, north)))}. An offset "
        "is a distance from the route's line, positive to its starboard side whichever way a ship is going."
    )
    if len(empty := sections.index.difference(crossings.section, sort=False)):
        found.warnings.append(
            f"No passage was seen in {some(empty, 4)}, so no risk can be found there. Check the "
            "line, and that "
            "the data cover it."
        )
    if len(open_ := sections.index[sections[["port_m", "starboard_m"]].isna().any(axis=1)]):
        found.warnings.append(
            f"The route gives no limits for {some(open_, 4)}, so passages up to 1,000 m aside were counted. "
            "A fairway assessment needs them: add a polygon, or the properties port_m and starboard_m."
        )
    port, starboard = (crossings.section.map(sections[side]) for side in ("port_m", "starboard_m"))
    if len(outside := crossings.section[(crossings.offset_m < -port) | (crossings.offset_m > starboard)]):
        found.warnings.append(
            f"The count includes {counted(len(outside), 'passage')} outside the limits, in "
            f"{some(outside.unique(), 4)}. Check the limits, or set min_length_m if they are small craft."
        )
    if (tracks.crossings.beyond_m > _NOTABLE_BEYOND_M).mean() > 0.1:
        found.warnings.append(
            "Many passages rest on a position over 500 m past the route's end, where it is taken "
            "to run straight "
            "on. If the fairway bends there, draw the route further."
        )
    return found
