"""From the crossings to the tables of traffic, and to the results."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import stats

from navrisk._errors import InputError
from navrisk._wording import counted
from navrisk.models.tracks import Gate, Passages
from navrisk.studies import Findings
from navrisk.studies.measure_traffic import _doubts
from navrisk.studies.measure_traffic._inputs import Place, busiest_of

_SIZES = ["under 50 m", "50-100 m", "100-150 m", "150-200 m", "200-250 m", "250 m and over"]
_SIZE_EDGES_M = [0, 50, 100, 150, 200, 250, np.inf]
_FEWEST_FOR_SPREAD, _FEWEST_FOR_ANY_SPREAD = 10, 2
_SELDOM_GIVEN = (
    "mean_extent_m",
    "std_extent_m",
    "bend_widening_m",
    "hazard",
    "accident_cost",
    "blocking_cost",
)
_MOST_CELLS = 1200  # of one section, so that its text fits a spreadsheet's cell


def classify(crossings: pd.DataFrame, unknown_beam_m: float | None = None) -> pd.DataFrame:
    """The crossings with a `size_class`, and `extent_m` from the middle to the hull's furthest point."""
    size = pd.cut(crossings.length_m, _SIZE_EDGES_M, right=False, labels=_SIZES)
    table = crossings.drop(columns=["size_class", "extent_m"], errors="ignore")
    place = table.columns.get_loc("beam_m") + 1
    table.insert(place, "size_class", size.cat.add_categories("unknown").fillna("unknown"))
    table.insert(place + 1, "extent_m", table.offset_m.abs() + table.beam_m.fillna(unknown_beam_m or 0) / 2)
    return table


def _check(crossings: pd.DataFrame, days: float) -> None:
    if crossings.empty:
        raise InputError("No crossing is left to count. Check what your own cells removed.")
    if not days > 0:
        raise InputError(f"The days observed must be above 0, not {days:g}.")
    for name, values in crossings.filter(["section", "direction", "size_class"]).items():
        if values.hasnans:
            raise InputError(
                f"The column {name} is empty for {counted(values.isna().sum(), 'crossing')}. Give your own "
                "rows a direction and, on a route, a section, and add them before classify."
            )


def _summary(crossings: pd.DataFrame, days: float) -> dict[str, float]:
    return {
        "crossings": len(crossings),
        "passages_per_year": len(crossings) * 365 / days,
        "mean_speed_kn": crossings.speed_kn.mean(),
        "mean_offset_m": crossings.offset_m.mean(),
        "std_offset_m": crossings.offset_m.std(),
    }


def section(crossings: pd.DataFrame) -> pd.DataFrame:
    """Speed and the hull's extent over all ships, as cells for a row of assess_fairway's `sections`."""
    speed, extent = crossings.speed_kn, crossings.extent_m
    return pd.DataFrame(
        [{"speed_kn": speed.mean(), "mean_extent_m": extent.mean(), "std_extent_m": extent.std()}]
    )


def results_of(crossings: pd.DataFrame, days: float) -> dict[str, Any]:
    """Over all crossings, but for the passages a year, which are those of the busiest section."""
    _check(crossings, days)
    return _summary(crossings, days) | {
        "passages_per_year": len(busiest_of(crossings)) * 365 / days,
        "observed_days": days,
        "mean_extent_m": crossings.extent_m.mean(),
        "std_extent_m": crossings.extent_m.std(),
    }


def _by_section(crossings: pd.DataFrame, table_of: Callable[[pd.DataFrame], list[dict]]) -> pd.DataFrame:
    """A gate's rows, or each section's with its name last."""
    if "section" not in crossings:
        return pd.DataFrame(table_of(crossings))
    parts = crossings.groupby("section", sort=False)
    return pd.DataFrame([row | {"section": name} for name, part in parts for row in table_of(part)])


def groups(crossings: pd.DataFrame, days: float) -> pd.DataFrame:
    """Passages a year, speed and offset, by section: for all, each direction, and each size within it.

    The mean offset is known to within `offset_margin_m`, with 95 % confidence.
    """
    _check(crossings, days)

    def rows(here: pd.DataFrame) -> list[dict]:
        parts = [(("both", "all"), here)]
        parts += [((direction, "all"), part) for direction, part in here.groupby("direction")]
        parts += here.groupby(["direction", "size_class"], observed=True)
        return [{"direction": way, "size": size} | _summary(part, days) for (way, size), part in parts]

    table = _by_section(crossings, rows)
    error = table.std_offset_m / np.sqrt(table.crossings)
    return table.assign(offset_margin_m=stats.t.ppf(0.975, table.crossings - 1) * error)


def ships(
    crossings: pd.DataFrame,
    days: float,
    unknown_length_m: float | None = None,
    unknown_beam_m: float | None = None,
    coverage: Findings | None = None,
) -> pd.DataFrame:
    """The `ships` of assess_fairway: a row for each section, direction and length, in its class's lane.

    Each row has the doubts about its crossings, and those of the `coverage`.
    """
    _check(crossings, days)

    def rows(here: pd.DataFrame) -> list[dict]:
        found = []
        for (direction, size), alike in here.groupby(["direction", "size_class"], observed=True):
            lane = _lane(here, direction, size)
            for length, part in alike.groupby(np.ceil(alike.length_m), dropna=False):
                name = "size unknown" if size == "unknown" else f"{length:g} m"
                hull = {
                    "length_m": part.length_m.fillna(unknown_length_m or np.nan).max(),
                    "beam_m": part.beam_m.fillna(unknown_beam_m or alike.beam_m.max()).max(),
                    "passages_per_year": len(part) * 365 / days,
                }
                hull["beam_m"] = np.fmin(hull["beam_m"], hull["length_m"]) if hull["beam_m"] > 0 else np.nan
                found.append({"ship": f"{direction} ({name})", **hull, **lane, "direction": direction})
        return found

    table = _by_section(crossings, rows)
    doubts = [*getattr(coverage, "doubts", ()), *_doubts.of_the_sample(crossings, days)]
    if unknown_length_m and (count := int(crossings.length_m.isna().sum())):
        doubts.append(
            _doubts.Doubt(f"A length of {unknown_length_m:g} m is assumed for {counted(count, 'crossing')}.")
        )
    table["spread_interpolated"] = table.pop("spread_interpolated")
    return table.assign(doubt=_doubts.doubt_column(table, doubts))


def _lane(crossings: pd.DataFrame, direction: str, size: str) -> dict[str, Any]:
    """A thin class borrows from ships in its direction, but never from or to small or unknown craft."""
    kin = [size] if size in (_SIZES[0], "unknown") else _SIZES[1:]
    family = crossings[crossings.size_class.isin(kin)]
    pool, source = family[(family.direction == direction) & (family.size_class == size)], "its own class"
    if len(pool) < _FEWEST_FOR_SPREAD and len(wider := family[family.direction == direction]) > len(pool):
        pool, source = wider, "ships of 50 m and over in its direction"
    spread = pool.offset_m.std()
    return {
        "mean_offset_m": pool.offset_m.mean(),
        "std_offset_m": spread if len(pool) >= _FEWEST_FOR_ANY_SPREAD and spread > 0.01 else np.nan,
        "offsets_from": f"{source} ({counted(len(pool), 'crossing')})",
        "spread_interpolated": "yes" if _doubts.is_interpolated(pool) else "no",
    }


def sections(place: Place, tracks: Passages, crossings: pd.DataFrame, days: float) -> pd.DataFrame:
    """The `sections` of assess_fairway; none for a gate. A speed that is not given is the median seen."""
    if isinstance(place, Gate) or tracks.density is None:
        return pd.DataFrame()
    _check(crossings, days)
    unused = [name for name in _SELDOM_GIVEN if place.sections[name].replace("", None).isna().all()]
    table, by_section = place.sections.drop(columns=unused), crossings.groupby("section")
    table["speed_kn"] = _doubts.speeds_of(table, crossings)
    table["passages_per_year"] = table.section.map(by_section.size()).fillna(0) * 365 / days
    table["geometry"] = [shapely.to_wkt(shapely.LineString(line), 6) for line in place.route.sections]
    cells = [tracks.density[tracks.density.section == i].nlargest(_MOST_CELLS, "tracks") for i in table.index]
    points = [shapely.MultiPoint(each[["lon", "lat", "tracks"]].to_numpy(float)) for each in cells]
    of_the_drawing = [*map(str, place.account.questions), *place.warnings]
    doubts = [*map(_doubts.Doubt, of_the_drawing), *_doubts.on_a_route(place, tracks, crossings)]
    return table.assign(density=shapely.to_wkt(points, 5), doubt=_doubts.doubt_column(table, doubts))
