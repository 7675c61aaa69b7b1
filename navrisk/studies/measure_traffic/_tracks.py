"""From AIS positions to the table of crossings, the days observed, and counts of what was left out."""

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, figures
from navrisk.models import coverage as _coverage
from navrisk.models.route import find_passages
from navrisk.models.tracks import Gate, Passages, _lying_still, _wrapped, find_crossings
from navrisk.readers._ais_store import FIXED, UNPLACED, UNUSABLE
from navrisk.readers.ais import _REASONS, Ais
from navrisk.readers.route import DrawnRoute
from navrisk.studies.measure_traffic._inputs import Place, busiest_of, reach_of, surroundings

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
ACROSS_DEG = 60
ACROSS, SMALL, WIDE = "crossing the fairway", "under the least length", "far outside the limits"
STILL = "by ships lying still"
UNSEEN_M = 500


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
    degrees = np.hypot(_wrapped(lon - area.lon) * narrowing, lat - area.lat).min()
    if np.hypot(lon - area.lat, lat - area.lon).min() < min(0.5, degrees / 10):
        return f"Latitude and longitude are swapped, in the {what} or in the file. {order}"
    nearest_km = min(found.nearest_m / 1000, 111 * degrees)
    mend = f"Draw the {what} where the tracks are."
    if nearest_km > 20:
        mend = f"The {what} lies far from the data: check that the download covers it."
    return (
        f"The nearest position is about {figures(nearest_km, 2)} km from its middle. {ais.name} covers "
        f"longitudes {lon.min():.3f} to {lon.max():.3f} and latitudes {lat.min():.3f} to {lat.max():.3f}. "
        f"{mend}"
    )


def compass(bearing: float) -> str:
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
        names = f"{compass(ahead)}bound", f"{compass(ahead + 180)}bound"
    table["direction"] = np.where(found.forward, *names)
    table = table.assign(length_m=length, beam_m=np.where((beam > 100) | (beam > length), np.nan, beam))
    if isinstance(place, DrawnRoute):
        table["section"] = place.sections.section.to_numpy()[found.section]
        table["wide"] = found.wide
    unseen = found.filter(["unseen_m", "beyond_m"]).max(axis=1) > UNSEEN_M
    table = table.assign(antenna_offset_m=found.offset_m, angle_deg=found.angle_deg)
    return table.assign(interpolated=unseen, still=_still(ais, place, found))


def _still(ais: Ais, place: Place, found: pd.DataFrame) -> pd.Series:
    """Which crossings come of a ship that lies at the line: moored, at anchor, at work or aground."""
    still, keys = pd.Series(False, found.index), list(found.filter(["mmsi", "section"]))
    suspect = (found.speed_kn < 1) | (found.groupby(keys).time.diff() < pd.Timedelta(minutes=1))
    for (mmsi, *section), own in found[
        suspect.groupby([found[key] for key in keys]).transform("any")
    ].groupby(keys):
        ends = np.array([int(mmsi) << 32, (int(mmsi) + 1) << 32], np.uint64)
        track = ais.positions._rows(slice(*np.searchsorted(ais.positions.key, ends)))
        if isinstance(place, Gate):
            ahead = place._frame(track)[1]
        else:
            ahead = place.route.frame(place.route.project(*track.degrees))[0] - place.route.middles[section]
        still[own.index] = _lying_still(own, track.seconds, ahead)
    return still


def set_apart(
    crossings: pd.DataFrame, min_length_m: float | None = None, unknown_length_m: float | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The traffic along the fairway, and the other crossings with `why` they are kept apart."""
    small = crossings.length_m.fillna(unknown_length_m or np.nan) < (min_length_m or 0)
    marks = crossings.reindex(columns=["still", "wide"]).eq(True)
    why = np.select(
        [marks.still, crossings.angle_deg > ACROSS_DEG, small, marks.wide], [STILL, ACROSS, SMALL, WIDE], ""
    )
    crossings = crossings.drop(columns=list(marks), errors="ignore")
    if (why != "").all():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in pd.Series(why).value_counts().items())
        raise InputError(
            f"Every crossing is kept apart: {reasons}. Check min_length_m, and that the route lies along the "
            "tracks or the gate square to them."
        )
    apart = crossings.drop(columns="interpolated", errors="ignore").assign(why=why)
    return crossings[why == ""], apart[why != ""]


def gaps(ais: Ais) -> pd.DataFrame:
    """The times, in UTC, that are taken as not recorded."""
    found = _coverage.gaps(ais.heard, ais.daily)
    times = {name: pd.to_datetime(found[name], unit="s") for name in ("start", "end")}
    return pd.DataFrame(times).assign(days=(found.end - found.start) / 86400)


def pauses(ais: Ais, crossings: pd.DataFrame) -> pd.DataFrame:
    """The `start` and the `days` of each long time when none of these crossings came."""
    passed = crossings.time.dropna().to_numpy("datetime64[s]").astype(int)
    missing = _coverage.gaps(ais.heard, ais.daily)
    return _coverage._pauses(passed, ais.heard["first"].min(), ais.heard["last"].max(), missing)


def stoppages(ais: Ais, crossings: pd.DataFrame) -> pd.DataFrame:
    """The pauses that are unusual."""
    found = pauses(ais, crossings)
    return found[found.stoppage]


def days_observed(
    ais: Ais, observed_days: float | None = None, crossings: pd.DataFrame | None = None
) -> float:
    """The days given, or else those from the first message to the last, less the `gaps`.

    With the `crossings`, any time when traffic stood still in the busiest section is left out too.
    """
    stopped = 0 if crossings is None else stoppages(ais, busiest_of(crossings)).days.sum()
    whole = (ais.heard["last"].max() - ais.heard["first"].min()) / 86400
    return observed_days or whole - gaps(ais).days.sum() - stopped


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


def left_out(ais: Ais, tracks: Passages, apart: pd.DataFrame) -> dict[str, int]:
    """The results that count the rows and crossings which were not used."""
    return {
        "duplicates": tracks.duplicates,
        "impossible_jumps": tracks.jumps,
        "passes_across_gaps": tracks.across_gaps,
        "unreadable_rows": ais.dropped[_REASONS[UNUSABLE]],
        "base_stations": ais.dropped[_REASONS[FIXED]],
        "unknown_positions": ais.dropped[_REASONS[UNPLACED]],
        "aircraft": ais.aircraft,
        "crossing_traffic": int((apart.why == ACROSS).sum()),
        "small_craft": int((apart.why == SMALL).sum()),
        "lying_still": int((apart.why == STILL).sum()),
    }
