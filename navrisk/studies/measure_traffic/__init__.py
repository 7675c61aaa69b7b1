"""AIS positions and a route or a gate to passages, speeds and the lateral distribution."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from navrisk._moved import old_names
from navrisk._wording import counted
from navrisk.readers.formats import AIS
from navrisk.studies.measure_traffic._findings import findings
from navrisk.studies.measure_traffic._places import gate_of, place_of, sections, surroundings
from navrisk.studies.measure_traffic._sums import require_some, section, summary
from navrisk.studies.measure_traffic._tracks import (
    cleaning,
    coverage,
    crossings_of,
    days_observed,
    follow_tracks,
    gaps,
    read_positions,
    set_apart,
)

__all__ = [
    "FORMATS", "classify", "cleaning", "coverage", "crossings_of", "days_observed", "findings",
    "follow_tracks", "gaps", "gate_of", "groups", "place_of", "read_positions", "section", "sections",
    "set_apart", "ships", "surroundings",
]  # fmt: skip
__getattr__ = old_names(__name__)

FORMATS = {"ais": AIS}

_SIZES = ["under 50 m", "50-100 m", "100-150 m", "150-200 m", "200-250 m", "250 m and over"]
_SIZE_EDGES_M = [0, 50, 100, 150, 200, 250, np.inf]
_FEWEST_FOR_SPREAD, _FEWEST_FOR_ANY_SPREAD = 10, 2


def classify(crossings: pd.DataFrame, unknown_beam_m: float | None = None) -> pd.DataFrame:
    """The crossings with a `size_class`, and `extent_m` from the middle to the hull's furthest point."""
    size = pd.cut(crossings.length_m, _SIZE_EDGES_M, right=False, labels=_SIZES)
    table = crossings.drop(columns=["size_class", "extent_m"], errors="ignore")
    place = table.columns.get_loc("beam_m") + 1
    table.insert(place, "size_class", size.cat.add_categories("unknown").fillna("unknown"))
    table.insert(place + 1, "extent_m", table.offset_m.abs() + table.beam_m.fillna(unknown_beam_m or 0) / 2)
    return table


def _by_section(crossings: pd.DataFrame, table_of: Callable[[pd.DataFrame], list[dict]]) -> pd.DataFrame:
    """A gate's rows, or each section's with its name last."""
    if "section" not in crossings:
        return pd.DataFrame(table_of(crossings))
    parts = crossings.groupby("section", sort=False)
    return pd.DataFrame([row | {"section": name} for name, part in parts for row in table_of(part)])


def groups(crossings: pd.DataFrame, days: float) -> pd.DataFrame:
    """Passages a year, speed and offset, by section: for all, each direction, and each size within it."""
    require_some(crossings, days)

    def rows(here: pd.DataFrame) -> list[dict]:
        parts = [(("both", "all"), here)]
        parts += [((direction, "all"), part) for direction, part in here.groupby("direction")]
        parts += here.groupby(["direction", "size_class"], observed=True)
        return [{"direction": way, "size": size} | summary(part, days) for (way, size), part in parts]

    return _by_section(crossings, rows)


def ships(
    crossings: pd.DataFrame,
    days: float,
    unknown_length_m: float | None = None,
    unknown_beam_m: float | None = None,
) -> pd.DataFrame:
    """The `ships` of assess_fairway: a row for each section, direction and length, in its class's lane."""
    require_some(crossings, days)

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

    return _by_section(crossings, rows)


def _lane(crossings: pd.DataFrame, direction: str, size: str) -> dict[str, Any]:
    """A thin class borrows from ships in its direction, but never from or to craft small or of unknown
    size.
    """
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
    }
