"""AIS rows in a DuckDB table on disk, each marked with its fate. Only those near the fairway leave it."""

import re
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from navrisk.models.tracks import _UNITS_A_DEGREE, Area, Positions
from navrisk.readers._ais_files import Cells, quoted
from navrisk.readers._ais_times import Clock
from navrisk.readers._keeping import Kept

UNUSABLE, FIXED, UNPLACED, AIRCRAFT, FAR, UNWANTED, COARSE, KEPT = range(8)
SIZES = ("length", "width", "to_bow", "to_stern", "to_port", "to_starboard")
SLOT_S = 600
_LAST_SECOND = 2**32 - 1
_ROUNDED_BY_CHANCE, _MOST_COARSE = 3e-4, 0.8


def _number(text: str) -> str:
    tidy = f"""replace(replace(trim({text}, '" '), ',', '.'), '−', '-')"""
    return f"coalesce(try_cast({text} AS DOUBLE), try_cast({tidy} AS DOUBLE))"


def _ships_number(text: str) -> str:
    """Only a ship's number is long enough for thousands separators."""
    tidy = rf"""regexp_replace(trim({text}, '" '), '[,. \x{{a0}}](\d{{3}})', '\1', 'g')"""
    return f"coalesce(try_cast({text} AS DOUBLE), try_cast({tidy} AS DOUBLE))"


def _within(area: Area | None, lon: str, lat: str) -> str:
    if area is None:
        return "true"
    east = f"abs({lon} - ({area.lon}))"
    return (
        f"(abs({lat} - ({area.lat})) <= {area.half_lat} AND least({east}, 360 - {east}) <= {area.half_lon})"
    )


def holds_mmsi(title: str, sample: list) -> bool:
    """Whether the first numbers are MMSIs, whose ranges tell ships from other senders."""
    numbers = [re.sub(r"\.0$|\D", "", str(cell)).lstrip("0") for cell in sample]
    digits = [len(number) for number in numbers if number and len(number) != 7]  # a base station has 7
    return "mmsi" in title.lower() or digits.count(9) > len(digits) / 2


def _on_a_grid(steps_a_degree: int) -> str:
    """Whether a position was rounded to such steps, and then written with five decimals or more."""
    step = _UNITS_A_DEGREE / steps_a_degree
    return " AND ".join(f"abs({name} - {step} * round({name} / {step})) < 40" for name in ("lon", "lat"))


class Store:
    def __init__(self, scratch: Path, area: Area | None, in_order: bool) -> None:
        """Of two positions in one second, the first counts if rows are kept `in_order`, which is slower."""
        self._area, self._in_order = area, in_order
        self.rules: dict[tuple[str, ...], Kept] = {}
        settings = {"memory_limit": "128MB", "threads": "2"}
        settings |= {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
        self.engine = duckdb.connect(scratch / "ais.duckdb", config=settings)  # type: ignore[arg-type]
        self.engine.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
        self.engine.execute(
            "CREATE TABLE ais (fate TINYINT, mmsi UINTEGER, second UINTEGER, lon INTEGER, lat INTEGER, "
            "overlong BOOLEAN, stamp VARCHAR, sizes FLOAT[])"
        )

    def _typed(self, cells: Cells, clock: Clock) -> str:
        text = dict.fromkeys((*SIZES, "type_of_mobile"), "NULL::VARCHAR")
        text |= {name: cells.cells[place] for name, place in cells.header.places.items()}
        stamp = text["time"]
        if "time_clock" in text:
            stamp += f" || ' ' || {text['time_clock']}"
        named = ", ".join(
            f"{text[name]} AS {name}" for name in ("mmsi", "lon", "lat", "type_of_mobile", *SIZES)
        )
        stamp = f"""CASE WHEN ascii({stamp}) > 47 THEN {stamp} ELSE trim({stamp}, '" ') END"""
        return f"""
            SELECT * REPLACE ({_ships_number("mmsi")} AS mmsi, {_number("lon")} AS lon,
                              {_number("lat")} AS lat),
                floor(CAST({clock.sql} AS DOUBLE)) AS second
            FROM (SELECT {named}, {stamp} AS stamp, {cells.overlong} AS overlong,
                  {cells.unwanted} AS unwanted FROM {cells.rows})"""

    def mark_unwanted(self, cells: Cells, rules: list[Kept]) -> None:
        """Each rule gathers the cells that it has seen over all the files."""
        for rule in rules:
            rule.seen = self.rules.setdefault((rule.title, *rule.words), rule).seen
            cell = f"""coalesce(trim({cells.cells[rule.place]}, '" '), '')"""
            found = self.engine.execute(f"SELECT DISTINCT {cell} FROM {cells.rows}").fetchall()
            if out := [quoted(text) for (text,) in found if not rule.keeps([text] * (rule.place + 1))]:
                cells.unwanted += f" OR {cell} IN ({', '.join(out)})"

    def add(self, cells: Cells, clock: Clock) -> None:
        place = cells.header.places["mmsi"]
        self._insert(
            self._typed(cells, clock), holds_mmsi(cells.header.cells[place], cells.header.sample(place))
        )
        stamps = self.engine.execute("SELECT DISTINCT stamp FROM ais WHERE stamp IS NOT NULL").fetchall()
        if stamps:
            written = [stamp for (stamp,) in stamps]
            self.engine.register("parsed", pd.DataFrame({"stamp": written, "second": clock.seconds(written)}))
            self.engine.execute(
                "UPDATE ais SET second = try_cast(parsed.second AS UINTEGER), stamp = NULL "
                "FROM parsed WHERE ais.stamp = parsed.stamp"
            )

    def first_rows(self, cells: Cells, clock: Clock, count: int) -> pd.DataFrame:
        shown = ["mmsi", "second", "lat", "lon", "stamp"]
        shown += [f"{_number(name)} AS {name}" for name in SIZES if name in cells.header.places]
        first = self.engine.execute(
            f"SELECT {', '.join(shown)} FROM ({self._typed(cells, clock)}) LIMIT {count}"
        ).df()
        stamps, open_ = first.pop("stamp"), ~first.second.between(0, _LAST_SECOND)
        if clock.order or clock.sql != "NULL":  # else only later dates tell the day from the month
            first.loc[open_, "second"] = clock.seconds(stamps[open_].fillna("").tolist())
        times = pd.to_datetime(first.second.where(first.second.between(0, _LAST_SECOND)), unit="s")
        return first.assign(second=times.astype(object).where(times.notna(), stamps)).rename(
            columns={"second": "time"}
        )

    def add_table(self, rows: pd.DataFrame, title: str) -> None:
        """Rows that the table reader has checked already."""
        table = rows.reindex(columns=["mmsi", "lon", "lat", *SIZES]).astype(float)
        table["second"] = rows.time.to_numpy("datetime64[s]").astype(float)
        self.engine.register("sheet", table.assign(type_of_mobile=rows.type_of_mobile.astype(str)))
        sizes = ", ".join(f"CAST({name} AS VARCHAR) AS {name}" for name in SIZES)
        self._insert(
            f"SELECT * REPLACE ({sizes}), NULL::VARCHAR AS stamp, false AS overlong, false AS unwanted "
            "FROM sheet",
            holds_mmsi(title, rows.mmsi[:1000].tolist()),
        )

    def _insert(self, typed: str, is_mmsi: bool) -> None:
        # A country's part of a number starts with 2 to 7. Coast stations are 00 and that, aids 99,
        # aircraft 111. Distress beacons start with 970, 972 or 974.
        fate = f"""CASE
            WHEN NOT coalesce(mmsi > 0 AND mmsi < 4294967296 AND mmsi = floor(mmsi), false) THEN {UNUSABLE}
            WHEN {is_mmsi} AND (mmsi BETWEEN 2000000 AND 7999999 OR mmsi BETWEEN 992000000 AND 997999999
                OR floor(mmsi / 1e6) IN (970, 972, 974)) THEN {FIXED}
            WHEN {is_mmsi} AND mmsi BETWEEN 111200000 AND 111799999 THEN {AIRCRAFT}
            WHEN NOT prefix(type_of_mobile, 'Class') AND regexp_matches(type_of_mobile, '(?i)sar\\b|air')
                THEN {AIRCRAFT}
            WHEN NOT prefix(type_of_mobile, 'Class')
                AND regexp_matches(type_of_mobile, '(?i)base|aton|aid|rescue|overboard|emergency|epirb')
                THEN {FIXED}
            WHEN NOT coalesce(abs(lat) <= 90 AND abs(lon) <= 180 AND (lat != 0 OR lon != 0), false)
                THEN {UNPLACED}
            WHEN unwanted THEN {UNWANTED}
            WHEN {_within(self._area, "lon", "lat")} THEN {KEPT} ELSE {FAR} END"""
        numbers = ", ".join(f"try_cast({_number(name)} AS FLOAT)" for name in SIZES)
        sizes = f"CASE WHEN fate IN ({KEPT}, {UNPLACED}) AND NOT overlong THEN [{numbers}] END"
        self.engine.execute(f"""
            SET preserve_insertion_order = {self._in_order};
            INSERT INTO ais SELECT fate, try_cast(mmsi AS UINTEGER), try_cast(second AS UINTEGER),
                try_cast(lon * {_UNITS_A_DEGREE} AS INTEGER), try_cast(lat * {_UNITS_A_DEGREE} AS
                INTEGER), overlong,
                CASE WHEN NOT coalesce(second BETWEEN 0 AND {_LAST_SECOND}, false) THEN stamp END, {sizes}
            FROM (SELECT *, {fate} AS fate FROM ({typed}));
            SET preserve_insertion_order = true""")

    def one(self, query: str) -> tuple:
        return self.engine.execute(query).fetchall()[0]

    def drop_coarse(self) -> bool:
        """Drop positions rounded to 0.1′, as in long-range reports. True if they are too many to drop."""
        # Round decimals lie on that grid too, so only the points between them show such rounding.
        rows, coarse, telling = self.one(
            f"SELECT count(*), count_if({_on_a_grid(600)}), "
            f"count_if({_on_a_grid(600)} AND NOT ({_on_a_grid(200)})) FROM ais WHERE fate = {KEPT}"
        )
        if not rows or telling <= _ROUNDED_BY_CHANCE * rows:
            return False
        if coarse <= _MOST_COARSE * rows:
            self.engine.execute(f"UPDATE ais SET fate = {COARSE} WHERE fate = {KEPT} AND {_on_a_grid(600)}")
        return coarse > _MOST_COARSE * rows

    def fates(self) -> dict[int, int]:
        counted = f"SELECT if(second IS NULL, {UNUSABLE}, fate) AS its, count(*) FROM ais GROUP BY its"
        return dict.fromkeys(range(KEPT + 1), 0) | dict(self.engine.execute(counted).fetchall())

    def beyond_the_poles(self) -> int:
        """Rows whose latitude could only be a longitude."""
        return self.one("SELECT count(*) FROM ais WHERE abs(lat) > 9e8 AND lat != 9.1e8 AND abs(lon) <= 9e8")[
            0
        ]

    def positions(self) -> Positions:
        ties = "rowid" if self._in_order else "hash(lon, lat), lon, lat"
        found = self.engine.execute(
            "SELECT (mmsi::UBIGINT << 32) | second AS key, lon, lat FROM ais "
            f"WHERE fate = {KEPT} AND second IS NOT NULL ORDER BY key, {ties}"
        ).fetchnumpy()
        return Positions(*(np.asarray(found[name]) for name in ("key", "lon", "lat")))

    def sizes(self) -> pd.DataFrame:
        """As most often sent: length, width, and how far to starboard of the antenna her middle is."""
        # Like 0, a size over 500 m stands for unknown. So does an antenna that is 0 m from a side,
        # or 63 m, which means that or more.
        named = ", ".join(f"sizes[{place}] AS {name}" for place, name in enumerate(SIZES, 1))
        sent = self.engine.execute(
            f"""
            SELECT mmsi::BIGINT AS mmsi, if(length > 0 AND length <= 500, length, NULL) AS length,
                if(width > 0 AND width <= 500, width, NULL) AS width,
                if(to_port > 0 AND to_starboard > 0 AND abs(to_port + to_starboard - width) <= 2,
                   (to_starboard - to_port) / 2, NULL) AS centre_m, count(*) AS times
            FROM (SELECT * REPLACE (coalesce(nullif(length, 0), to_bow + to_stern) AS length,
                                    coalesce(nullif(width, 0), to_port + to_starboard) AS width)
                  FROM (SELECT * REPLACE (nullif(to_port, 63) AS to_port,
                                          nullif(to_starboard, 63) AS to_starboard)
                        FROM (SELECT mmsi, {named} FROM ais)))
            WHERE mmsi IN (SELECT mmsi FROM ais WHERE fate = ?) GROUP BY ALL""",
            [KEPT],
        ).df()
        sizes = pd.DataFrame(index=pd.Index(np.unique(sent.mmsi), name="mmsi"))
        for name in ("length", "width", "centre_m"):
            votes = sent.groupby(["mmsi", name], as_index=False).times.sum()
            sizes[name] = votes.sort_values(["times", name]).groupby("mmsi")[name].last()
        return sizes.astype(float)

    def heard(self) -> pd.DataFrame:
        """For each ten minutes with a ship's position anywhere: the first, the last, and a mask of who."""
        return self.engine.execute(f"""
            SELECT min(second)::BIGINT AS first, max(second)::BIGINT AS last,
                bit_or(1::BIGINT << (mmsi % 61)) AS ships
            FROM ais WHERE fate >= {FAR} AND second IS NOT NULL
            GROUP BY second // {SLOT_S} ORDER BY first""").df()

    def sample(self, count: int) -> np.ndarray:
        """Longitudes and latitudes from all over the data, the same on every run."""
        step = 1 + self.one(f"SELECT count(*) FROM ais WHERE fate >= {FAR}")[0] // count
        found = self.engine.execute(
            f"SELECT lon, lat FROM ais WHERE fate >= {FAR} AND hash(mmsi, second) % {step} = 0"
        ).df()
        return found.to_numpy(float) / _UNITS_A_DEGREE
