"""AIS files as NOAA and the Danish Maritime Authority publish them, read in pieces."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from navrisk._errors import InputError
from navrisk.models.tracks import Positions
from navrisk.readers import _dates, _renames, formats
from navrisk.readers._account import FIRST_ROWS, Account
from navrisk.readers._decoding import damage_reported, find_encoding, is_workbook, open_bytes
from navrisk.readers._doubts import check_header
from navrisk.readers._header import account_of
from navrisk.readers._names import zone_named
from navrisk.readers._sources import text_layout, too_long
from navrisk.readers._times import date_order
from navrisk.readers.columns import Options
from navrisk.readers.table import read_table

__all__ = ["Ais", "read_ais"]

_CHUNK_ROWS = 80_000
_NOT_A_SHIP = re.compile(r"base|aton|aid|sar\b|rescue|overboard|emergency|epirb", re.IGNORECASE)
# Numbers of the form 00MIDxxxx are coast stations and 99MIDxxxx aids; a country's MID starts with 2 to 7.
_FIXED_NUMBERS = ((2_000_000, 8_000_000), (992_000_000, 998_000_000))
_TIME_BYTES = 40
_DMY_TO_ISO = [6, 7, 8, 9, 2, 3, 4, 5, 0, 1, *range(10, 19)]


@dataclass
class Ais:
    """Ships' positions, each ship's reported `sizes`, and how many `rows` were `dropped`, by reason."""

    name: str
    positions: Positions = field(default_factory=lambda: Positions.pack([], [], [], []))
    sizes: pd.DataFrame = field(default_factory=pd.DataFrame)
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)


def read_ais(path: str | Path, options: Options | None = None) -> Ais:
    """Read a CSV (plain, zip or gzip) or a workbook. What is not a ship's position is counted and dropped."""
    path, options = Path(path), options or Options()
    ais, parts, sizes, swapped = Ais(path.name), [], [], 0
    with damage_reported(path):
        for chunk in _sheet(path, options, ais) if is_workbook(path) else _chunks(path, options, ais):
            ais.rows += len(chunk)
            if ais.rows > formats.AIS.most_rows:
                raise too_long(path, formats.AIS.most_rows)
            swapped += int(((chunk.lat.abs() > 90) & (chunk.lat != 91) & (chunk.lon.abs() <= 90)).sum())
            ships = _ships_only(chunk, ais)
            if ais.account.first_rows.empty:
                ais.account.first_rows = _first_rows(ships)
            parts.append(Positions.pack(ships.mmsi, ships.time, ships.lon, ships.lat))
            if reported := [name for name in ("length", "width") if name in ships]:
                # 511 m and over, like 0, stands for unknown or is a slip.
                known = ships[reported].where((ships[reported] > 0) & (ships[reported] <= 500))
                sizes.append(known.groupby(ships.mmsi.astype(np.int64)).max())
    if swapped > ais.rows / 2:
        raise InputError(
            f"{path.name}: most latitudes are beyond 90. Latitude and longitude are swapped: "
            "swap the two headers."
        )
    if ais.rows == ais.dropped.total():
        reasons = "".join(f"; {count:,} {reason}" for reason, count in ais.dropped.items() if count)
        raise InputError(
            f"{path.name} has no position of a ship ({ais.rows:,} rows{reasons}). Check its columns."
        )
    ais.account.rows = ais.rows + sum(ais.account.dropped.values())
    ais.account.dropped |= {reason: count for reason, count in ais.dropped.items() if count}
    ais.positions = Positions(
        *(np.concatenate([getattr(p, name) for p in parts]) for name in ("key", "lon", "lat"))
    )
    ais.sizes = (
        (pd.concat(sizes).groupby(level=0).max() if sizes else pd.DataFrame())
        .reindex(columns=["length", "width"])
        .astype(float)
    )
    return ais


def _first_rows(ships: pd.DataFrame) -> pd.DataFrame:
    first = ships.head(FIRST_ROWS)
    first = first.assign(mmsi=first.mmsi.astype(np.int64), time=pd.to_datetime(first.time, unit="s"))
    return (
        first[[c.name for c in formats.AIS.columns if c.name in first and c.kind != "clock"]]
        .rename_axis("row")
        .reset_index()
    )


def _ships_only(chunk: pd.DataFrame, ais: Ais) -> pd.DataFrame:
    mmsi, lat, lon = (chunk[name].to_numpy() for name in ("mmsi", "lat", "lon"))
    fixed = np.any([(mmsi >= low) & (mmsi < high) for low, high in _FIXED_NUMBERS], axis=0)
    if "type_of_mobile" in chunk:
        kinds = chunk.type_of_mobile
        fixed |= kinds.isin([kind for kind in kinds.dropna().unique() if _NOT_A_SHIP.search(kind)]).to_numpy()
    reasons = {
        "with no usable ship number or time": ~(
            (mmsi > 0)
            & (mmsi < 2**32)
            & (mmsi == np.rint(mmsi))
            & chunk.time.between(0, 2**32 - 1).to_numpy()
        ),
        "from base stations and aids": fixed,
        "with an unknown position": ~((np.abs(lat) <= 90) & (np.abs(lon) <= 180)) | ((lat == 0) & (lon == 0)),
    }
    gone = np.zeros(len(chunk), bool)
    for place, (reason, rows) in enumerate(reasons.items()):
        if place == 0 and rows.any() and not ais.dropped[reason]:
            ais.warnings.append(
                f"{ais.name}: rows {reason} were dropped; the first is row {chunk.index[rows.argmax()]}."
            )
        ais.dropped[reason] += int((rows & ~gone).sum())
        gone |= rows
    return chunk[~gone] if gone.any() else chunk


def _sheet(path: Path, options: Options, ais: Ais) -> Iterator[pd.DataFrame]:
    table = read_table(path, replace(formats.AIS, most_rows=2_000_000), options)
    ais.account = replace(table.account, first_rows=pd.DataFrame())
    ais.warnings += table.warnings
    yield table.rows.assign(time=table.rows.time.to_numpy("datetime64[s]").astype(float))


def _chunks(path: Path, options: Options, ais: Ais) -> Iterator[pd.DataFrame]:
    renames = _renames.parse(options.columns, formats.AIS)
    decoding = find_encoding(path, options.encoding, most_blocks=1)
    encoding = decoding.name
    header, delimiter = text_layout(path, encoding, formats.AIS, renames)
    ais.warnings += decoding.doubts + check_header(path.name, header, formats.AIS, renames)
    ais.account = account_of(path.name, header, renames)
    title, names = header.cells[header.places["time"]], {place: name for name, place in header.places.items()}
    order = options.date_order
    if title.startswith("#"):  # the Danish files put the day first
        order = order or "dmy"
    # The first rows settle only whether the year comes first. Later ones may still prove day or month.
    settled, doubts = date_order(header.sample(header.places["time"]), [title], order, path.name)
    ais.warnings += doubts
    zone = zone_named(title) if _dates.zone(zone_named(title)) else options.timezone or "UTC"
    ais.account.notes.append(f"Times that name no zone were read in {zone}. All are shown in UTC.")
    clock = _Clock(path.name, settled, _dates.checked_zone(zone))
    with open_bytes(path) as (stream, _):  # skipping spaces slows the parser, so only a padded file gets it
        padded = f"{delimiter} " in stream.read(1 << 17).decode(encoding, "ignore")
    # Times come as bytes: making a Python string of each would take longer than the rest of the reading.
    kinds = {
        place: {"time": f"S{_TIME_BYTES}", "time_clock": "S20", "type_of_mobile": "category"}.get(name)
        for place, name in names.items()
    }
    with (
        open_bytes(path) as (stream, size),
        tqdm(total=size, unit="B", unit_scale=True, desc="Reading AIS", delay=1, disable=None) as bar,
    ):
        # Only names and call signs, which are not used, can hold a sign that fails to decode.
        text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
        list(itertools.islice(csv.reader(text, delimiter=delimiter), header.row))
        settings: dict[str, Any] = {
            "sep": delimiter,
            "header": None,
            "names": range(len(header.cells)),
            "usecols": list(names),
            "index_col": False,
        }
        settings |= {
            "dtype": {place: kind for place, kind in kinds.items() if kind},
            "skipinitialspace": padded,
            "low_memory": False,
        }
        try:
            for chunk in pd.read_csv(text, chunksize=_CHUNK_ROWS, **settings):
                chunk = chunk.rename(columns=names).set_axis(chunk.index + header.row + 1)
                stamps = _stamps(chunk)
                numbers = {
                    name: _numbers(chunk[name])
                    for name in chunk
                    if name not in ("time", "time_clock", "type_of_mobile")
                }
                chunk = chunk.assign(**numbers, time=clock.seconds(stamps, chunk.index))
                bar.update(stream.tell() - bar.n)
                yield chunk[(stamps != b"") | chunk.mmsi.notna()] if chunk.mmsi.hasnans else chunk
        except pd.errors.EmptyDataError:
            return
        except pd.errors.ParserError:
            raise InputError(
                f"{path.name}, after row {ais.rows + header.row}: the rows do not fit the header. "
                'Look for a stray " or a cut file.'
            ) from None


def _stamps(chunk: pd.DataFrame) -> np.ndarray:
    stamps = chunk.time.to_numpy().astype(f"S{_TIME_BYTES}")
    if "time_clock" in chunk:
        stamps = np.strings.strip(stamps + b" " + chunk.time_clock.to_numpy().astype("S20"))
    return stamps


def _numbers(cells: pd.Series) -> pd.Series:
    """Only a ship's number is long enough for thousands separators; elsewhere a comma is a decimal mark."""
    if cells.dtype.kind in "iuf":
        return cells
    if cells.name == "mmsi":
        cells = cells.astype(str).str.replace(r"[,. \u00a0](?=\d{3})", "", regex=True)
    return pd.to_numeric(
        cells.astype(str).str.strip().str.replace(",", ".").str.replace("−", "-"), errors="coerce"
    )


@dataclass
class _Clock:
    """Times to Unix seconds. The two published layouts take a fast path; any other, the table reader's."""

    file: str
    order: str
    zone: Any

    def seconds(self, stamps: np.ndarray, rows: pd.Index) -> np.ndarray:
        seconds, fast = np.full(len(stamps), np.nan), np.zeros(len(stamps), bool)
        if len(stamps) and self.zone.utcoffset(None) == pd.Timedelta(0):
            fast = self._published(stamps, seconds)
        if not fast.all():
            distinct, first, codes = np.unique(stamps[~fast], return_index=True, return_inverse=True)
            cells = [cell.decode(errors="replace").strip() for cell in distinct]
            self.order = self.order or _dates.find_order(cells)
            times, faults = _dates.parse_times(cells, self.order, self.zone)
            if open_ := [place for place, fault in faults.items() if "date_order" in fault]:
                raise InputError(
                    f"{self.file}, row {rows[~fast][first[open_[0]]]}, column time: "
                    f"{cells[open_[0]]!r} {faults[open_[0]]}."
                )
            seconds[~fast] = np.where(np.isnat(times), np.nan, times.astype("datetime64[s]").astype(float))[
                codes
            ]
        return seconds

    def _published(self, stamps: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """Fill in the times that are in a published layout, and say which those are."""
        signs = stamps.view(np.uint8).reshape(len(stamps), -1)
        danish = self.order == "dmy" and stamps[0][2:3] == b"/"
        marks = (2, 5, ord("/")) if danish else (4, 7, ord("-"))
        fits = (
            (signs[:, marks[0]] == marks[2]) & (signs[:, marks[1]] == marks[2]) & (signs[:, 16] == ord(":"))
        )
        fits &= (signs[:, 18] != 0) & (signs[:, 19] == 0)
        iso = np.ascontiguousarray(signs[fits, :19][:, _DMY_TO_ISO] if danish else signs[fits, :19])
        iso[:, [4, 7]] = ord("-")
        try:
            seconds[fits] = iso.view("S19").ravel().astype("datetime64[s]").astype(float)
        except ValueError:
            fits[:] = False
        return fits
