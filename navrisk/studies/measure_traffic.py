"""AIS positions and a gate to passages, speeds and the lateral distribution."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk.readers.columns import Options
from navrisk.studies import Study, _reading
from navrisk.studies._traffic_findings import findings
from navrisk.studies._traffic_sums import require_some, section, summary
from navrisk.studies._traffic_tracks import (
    cleaning,
    coverage,
    crossings_of,
    days_observed,
    follow_tracks,
    gate_of,
    read_positions,
)  # fmt: skip

__all__ = [
    "TrafficStudy", "classify", "cleaning", "coverage", "crossings_of", "days_observed", "findings",
    "follow_tracks", "gate_of", "groups", "read_positions", "section", "ships",
]  # fmt: skip

_SIZES = ["under 50 m", "50-100 m", "100-150 m", "150-200 m", "200-250 m", "250 m and over"]
_SIZE_EDGES_M = [0, 50, 100, 150, 200, 250, np.inf]
_FEWEST_FOR_SPREAD = 10


def classify(crossings: pd.DataFrame) -> pd.DataFrame:
    """The crossings with a `size_class`, and `extent_m` from the middle to the hull's furthest point."""
    size = pd.cut(crossings.length_m, _SIZE_EDGES_M, right=False, labels=_SIZES)
    extent = crossings.offset_m.abs() + crossings.beam_m.fillna(0) / 2
    return crossings.assign(size_class=size.cat.add_categories("unknown").fillna("unknown"), extent_m=extent)


def groups(crossings: pd.DataFrame, days: float) -> pd.DataFrame:
    """Passages a year, speed and offset: for all, for each direction, and for each size within it."""
    require_some(crossings, days)
    parts = [(("both", "all"), crossings)]
    parts += [((direction, "all"), part) for direction, part in crossings.groupby("direction")]
    parts += crossings.groupby(["direction", "size_class"], observed=True)
    return pd.DataFrame(
        [{"direction": way, "size": size} | summary(part, days) for (way, size), part in parts]
    )


def ships(
    crossings: pd.DataFrame,
    days: float,
    unknown_length_m: float | None = None,
    unknown_beam_m: float | None = None,
) -> pd.DataFrame:
    """The `ships` of assess_fairway: one row for each direction and size, with its largest length and
    beam.
    """
    require_some(crossings, days)
    rows = []
    for (direction, size), part in crossings.groupby(["direction", "size_class"], observed=True):
        source, pool = "its own crossings", part
        if len(pool) < _FEWEST_FOR_SPREAD:
            source, pool = "its direction", crossings[crossings.direction == direction]
        if len(pool) < _FEWEST_FOR_SPREAD:
            source, pool = "all crossings", crossings
        spread = pool.offset_m.std()
        rows.append(
            {
                "ship": f"{direction}, {'size unknown' if size == 'unknown' else size}",
                "length_m": part.length_m.fillna(unknown_length_m or np.nan).max(),
                "beam_m": part.beam_m.fillna(unknown_beam_m or np.nan).max(),
                "passages_per_year": summary(part, days)["passages_per_year"],
                "mean_offset_m": pool.offset_m.mean() if spread > 0 else np.nan,
                "std_offset_m": spread if spread > 0 else np.nan,
                "offsets_from": source,
            }
        )
    return pd.DataFrame(rows)


class TrafficStudy(Study):
    """Tables: `cleaning`, `crossings`, `groups`, and `ships` and `section` for assess_fairway."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "ais")
        self.gate = gate = gate_of(p.gate, self._example)
        with _reading.listening(self):
            ais = read_positions(p.ais, Options.of(p))
        tracks = follow_tracks(ais, gate, p.max_gap_min, p.max_speed_kn)
        self.cleaning, self.legs = cleaning(ais, tracks), tracks.legs
        self.days = days = days_observed(ais, p.observed_days)
        self.crossings = crossings = classify(crossings_of(ais, gate, tracks))
        self.groups, self.section = groups(crossings, days), section(crossings)
        self.ships = ships(crossings, days, p.unknown_length_m, p.unknown_beam_m)
        self._take(
            findings(crossings, days, self.ships, coverage(ais, gate, tracks, crossings, p.observed_days))
        )
