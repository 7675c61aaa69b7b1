"""AIS positions and a gate to passages, speeds and the lateral distribution."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk._paths import data_file
from navrisk.models.lifetimes import rate_interval
from navrisk.models.tracks import Gate, find_crossings
from navrisk.readers.ais import Ais, read_ais
from navrisk.readers.columns import Options
from navrisk.studies import Study, _counted, _figures

__all__ = ["TrafficStudy"]

_EXAMPLE_GATE = "3.000,56.004,3.000,55.996"
_SIZES = {
    "under 50 m": 50,
    "50-100 m": 100,
    "100-150 m": 150,
    "150-200 m": 200,
    "200-250 m": 250,
    "250 m and over": np.inf,
}
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SMALL_SAMPLE, _FEWEST_FOR_SPREAD = 30, 10


class TrafficStudy(Study):
    """Tables: `cleaning`, `crossings`, `groups`, and `ships` and `section` for assess_fairway."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "ais")
        self.gate = Gate(*_gate_points(p.gate or _EXAMPLE_GATE))
        if not 1 <= self.gate.length_m <= 200_000:
            raise InputError(
                f"gate is {self.gate.length_m:,.0f} m long; it must be from 1 m to 200 km. "
                "Write it as lon,lat,lon,lat."
            )
        ais = read_ais(p.ais, Options.of(p)) if p.ais else read_ais(data_file("examples/ais.csv"))
        ais.account.made_up = self._example
        self.accounts["ais"] = ais.account
        self.warnings += ais.warnings
        found = find_crossings(ais.positions, self.gate, p.max_gap_min, p.max_speed_kn)
        if found.crossings.empty:
            raise InputError(
                f"No track crosses the gate. {self._why_none(ais, found.nearest_m, found.across_gaps)}"
            )
        if found.duplicates:
            ais.account.dropped["repeating a ship and second"] = found.duplicates
        counts = {"rows read": ais.rows} | {f"dropped, {reason}": n for reason, n in ais.dropped.items()}
        counts |= {
            "dropped, duplicates of a ship and second": found.duplicates,
            "impossible jumps, dropped or not followed": found.jumps,
        }
        counts["passes of the gate during a longer gap, not counted"] = found.across_gaps
        self.cleaning = pd.DataFrame({"what": list(counts), "count": list(counts.values())})
        self.legs, self.days = found.legs, self._observed_days(ais)
        self.crossings = self._described(found.crossings, ais.sizes)
        c = self.crossings
        parts = [("both", "all", c), *((d, "all", part) for d, part in c.groupby("direction"))]
        parts += [
            (d, size, part) for (d, size), part in c.groupby(["direction", "size_class"], observed=True)
        ]
        self.groups = pd.DataFrame(
            [{"direction": d, "size": size} | self._summary(part) for d, size, part in parts]
        )
        self.ships = self._for_assessment()
        self.section = pd.DataFrame(
            {
                "speed_kn": [c.speed_kn.mean()],
                "mean_extent_m": c.extent_m.mean(),
                "std_extent_m": c.extent_m.std(),
            }
        )
        self.results = (
            self._summary(c) | {"observed_days": self.days} | self.section.iloc[0].drop("speed_kn").to_dict()
        )
        self.results |= {
            "duplicates": found.duplicates,
            "impossible_jumps": found.jumps,
            "passes_across_gaps": found.across_gaps,
        }
        self.results |= dict(
            zip(("unreadable_rows", "base_stations", "unknown_positions"), ais.dropped.values(), strict=True)
        )
        self._conclude()
        self._check(found.across_gaps)

    def _why_none(self, ais: Ais, nearest_m: float, across_gaps: int) -> str:
        if across_gaps:
            return (
                f"{_counted(across_gaps, 'track')} passed it during a gap longer than max_gap_min, "
                f"{self._p.max_gap_min:g}. Raise that."
            )
        lon, lat = ais.positions._rows(slice(None, None, 1 + len(ais.positions.key) // 1_000_000)).degrees
        middle_lon, middle_lat = self.gate.middle
        if np.hypot(lon - middle_lat, lat - middle_lon).min() < min(0.5, nearest_m / 1e6):
            return (
                "Latitude and longitude are swapped, in the gate or in the file. "
                "The gate is written lon,lat,lon,lat."
            )
        return (
            f"The nearest position is about {_figures(nearest_m / 1000, 2)} km from its middle. "
            f"{ais.name} covers longitudes {lon.min():.3f} to {lon.max():.3f} "
            f"and latitudes {lat.min():.3f} to {lat.max():.3f}. Draw the gate across the tracks."
        )

    def _observed_days(self, ais: Ais) -> float:
        seconds = ais.positions.seconds
        first, last = (pd.Timestamp(int(s), unit="s") for s in (seconds.min(), seconds.max()))
        span = (last - first) / pd.Timedelta(days=1)
        self.notes.append(f"The messages run from {first} to {last} UTC, which is {_figures(span)} days.")
        silent = np.mean(np.bincount((seconds - seconds.min()) // 86400) == 0)
        if silent > 0.2 and not self._p.observed_days:
            self.warnings.append(
                f"{silent:.0%} of the days in that span have no message. If they were not recorded, "
                "set observed_days."
            )
        return self._p.observed_days or span

    def _described(self, crossings: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
        ahead = round((self.gate.bearing - 90) / 45)
        names = [f"{_COMPASS[(ahead + turn) % 8]}bound" for turn in (0, 4)]
        length, beam = (sizes[name].reindex(crossings.mmsi).to_numpy() for name in ("length", "width"))
        beam = np.where((beam > 100) | (beam > length), np.nan, beam)
        size = (
            pd.cut(length, [0, *_SIZES.values()], right=False, labels=list(_SIZES))
            .add_categories("unknown")
            .fillna("unknown")
        )
        return crossings.assign(
            direction=np.where(crossings.forward, *names), length_m=length, beam_m=beam, size_class=size,
            extent_m=crossings.offset_m.abs() + np.nan_to_num(beam) / 2,
        ).drop(columns="forward")  # fmt: skip

    def _summary(self, part: pd.DataFrame) -> dict[str, float]:
        return {
            "crossings": len(part),
            "passages_per_year": len(part) * 365 / self.days,
            "mean_speed_kn": part.speed_kn.mean(),
            "mean_offset_m": part.offset_m.mean(),
            "std_offset_m": part.offset_m.std(),
        }

    def _for_assessment(self) -> pd.DataFrame:
        c, rows = self.crossings, []
        for (direction, size), part in c.groupby(["direction", "size_class"], observed=True):
            pools = {
                "its own crossings": part,
                "its direction": c[c.direction == direction],
                "all crossings": c,
            }
            source = next(
                (name for name, pool in pools.items() if len(pool) >= _FEWEST_FOR_SPREAD), "all crossings"
            )
            spread = pools[source].offset_m.std()
            offsets = (pools[source].offset_m.mean(), spread) if spread > 0 else (np.nan, np.nan)
            length, beam = (
                part.length_m.fillna(self._p.unknown_length_m or np.nan),
                part.beam_m.fillna(self._p.unknown_beam_m or np.nan),
            )
            name = f"{direction}, {'size unknown' if size == 'unknown' else size}"
            rows.append(
                (name, length.max(), beam.max(), self._summary(part)["passages_per_year"], *offsets, source)
            )
        ships = pd.DataFrame(
            rows,
            columns=[
                "ship",
                "length_m",
                "beam_m",
                "passages_per_year",
                "mean_offset_m",
                "std_offset_m",
                "offsets_from",
            ],
        )
        if ships[["length_m", "beam_m"]].isna().any(axis=None):
            self.warnings.append(
                "Some ships report no length or beam, and assess_fairway needs both. "
                "Set unknown_length_m and unknown_beam_m, or fill in ships.csv."
            )
        return ships

    def _conclude(self) -> None:
        c, r = self.crossings, self.results
        low, high = rate_interval(len(c), self.days / 365, 0.95)
        known = int(c.beam_m.notna().sum())
        self.answer.append(
            f"{_counted(len(c), 'crossing')} by {_counted(c.mmsi.nunique(), 'ship')} in "
            f"{_figures(self.days)} days scale to {_figures(r['passages_per_year'])} a year "
            f"(95 % interval {_figures(float(low))} to {_figures(float(high))}, from the count alone). "
            f"The mean speed was {r['mean_speed_kn']:.1f} kn."
        )
        for name, part in (
            ("Both ways together", c),
            *((f"{d.capitalize()} ({len(part):,})", part) for d, part in c.groupby("direction")),
        ):
            mean, spread, n = part.offset_m.mean(), part.offset_m.std(), len(part)
            limits = (
                f" ± {stats.t.ppf(0.975, n - 1) * spread / np.sqrt(n):.0f} m (95 %), "
                f"with a deviation of {spread:.0f}"
                if n > 1
                else ""
            )
            self.answer.append(f"{name}: the antenna passes at a mean offset of {mean:+.0f}{limits} m.")
        self.answer.append(
            "Offsets run from the gate's middle towards its second point. "
            f"The hull's furthest point lies {r['mean_extent_m']:.0f} m from the middle on average: "
            f"half the beam was added to {_counted(known, 'crossing')}"
            + (f", and nothing to the {len(c) - known:,} with no known beam." if known < len(c) else ".")
        )

    def _check(self, across_gaps: int) -> None:
        c = self.crossings
        for direction, part in c.groupby("direction"):
            offsets = part.offset_m.to_numpy()
            if len(offsets) < _SMALL_SAMPLE:
                self.warnings.append(
                    f"{direction.capitalize()}: a sample of {len(offsets)} is small. "
                    "It says little about the spread, and nothing about the tails."
                )
            if len(offsets) >= 8 and offsets.std() > 0:
                far = int((np.abs(stats.zscore(offsets, ddof=1)) > 3).sum())
                normal = stats.shapiro(offsets[:: 1 + len(offsets) // 5000]).pvalue
                if normal < 0.05 or stats.binom.sf(far - 1, len(offsets), 2 * stats.norm.sf(3)) < 0.01:
                    self.warnings.append(
                        f"{direction.capitalize()}: the offsets are not normal (Shapiro-Wilk p = "
                        f"{normal:.2g}; {far:,} lie beyond 3 deviations). "
                        "A chance taken from the normal tail may be far too low."
                    )
        slow, edge = int((c.speed_kn < 1).sum()), int((c.offset_m.abs() > 0.45 * self.gate.length_m).sum())
        for applies, text in (
            (
                self.days < 28,
                f"{_figures(self.days)} days cannot show weekly or seasonal swings, "
                "so the yearly figure is rough.",
            ),
            (
                slow,
                f"The count includes {_counted(slow, 'crossing')} at under 1 kn. "
                "That may be a ship swinging at her mooring: move the gate.",
            ),
            (
                edge > 0.02 * len(c),
                f"Crossings reach the ends of the gate ({edge:,} in its outer tenth). "
                "Ships beyond them are missed, and the spread is too small.",
            ),
            (
                across_gaps,
                f"The gate was also passed {_counted(across_gaps, 'time')} during a gap longer than "
                "max_gap_min. Those are not counted.",
            ),
        ):
            self.warnings += [text] if applies else []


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
