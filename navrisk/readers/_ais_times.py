"""AIS times as Unix seconds. DuckDB takes the published forms, and the table reader any other."""

import re
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from navrisk._errors import InputError
from navrisk.readers import _dates, _matching
from navrisk.readers._header import Header
from navrisk.readers._names import zone_named
from navrisk.readers._times import date_order
from navrisk.readers.columns import Options

_ISO = r"""CASE WHEN strlen(stamp) = 19 AND stamp LIKE '________________:__' AND NOT suffix(stamp, 'Z')
    THEN epoch_ms(try_cast(stamp AS TIMESTAMP)) // 1000
    WHEN regexp_full_match(stamp, '.{10}[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|\+00(:?00)?)?')
    THEN epoch(try_cast(left(stamp, 19) AS TIMESTAMP)) END"""
_COMPACT = r"""epoch(try_strptime(regexp_replace(stamp, '[_T" Z]', '', 'g'), '%Y%m%d%H%M%S'))"""
_EPOCH_UNITS = {10: "seconds", 13: "milliseconds", 16: "microseconds", 19: "nanoseconds"}  # by digits


@dataclass
class Clock:
    """`sql` turns the text `stamp` into seconds, or into null where `seconds` must."""

    file: str
    sql: str
    order: str
    zone: str
    note: str
    doubts: list[str]

    def seconds(self, stamps: list[str]) -> np.ndarray:
        cells = [stamp.strip('" ') for stamp in stamps]
        written = [
            re.sub(r"^(\d{4})(\d\d)(\d\d)[_T ]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6", c) for c in cells
        ]
        order = self.order or _dates.find_order(written)
        zone = _dates.checked_zone(self.zone)
        times, faults = _dates.parse_times(written, order, zone)
        if faults and order not in ("dmy", "mdy"):  # a date that lacks only its order is no row to drop
            for trial in ("dmy", "mdy"):
                tried, _ = _dates.parse_times([written[place] for place in faults], trial, zone)
                for place, unreadable in zip(faults, np.isnat(tried), strict=True):
                    if not unreadable:
                        raise InputError(f"{self.file}, column time: {cells[place]!r} {faults[place]}.")
        return np.where(np.isnat(times), np.nan, times.astype("datetime64[s]").astype(float))


def clock_of(file: str, header: Header, options: Options) -> Clock:
    title, sample = header.cells[header.places["time"]], header.sample(header.places["time"])
    zone = zone_named(title) if _dates.zone(zone_named(title)) else options.timezone or "UTC"
    note = f"Times that name no zone were read in {zone}. All are shown in UTC."
    in_utc = _dates.checked_zone(zone).utcoffset(None) == timedelta(0)

    def mostly(pattern: str) -> bool:
        return _matching.mostly(sample, re.compile(pattern).fullmatch)

    for digits, unit in _EPOCH_UNITS.items():
        if mostly(rf"[1-3]\d{{{digits - 1}}}(\.\d*)?"):
            sql = f"""try_cast(trim(stamp, '" ') AS DOUBLE) / 1e{digits - 10}"""
            return Clock(file, sql, "", "UTC", f"Times were read as {unit} since 1970, in UTC.", [])
    if mostly(r"\d{8}[_T ]?\d{6}Z?"):
        return Clock(file, _COMPACT if in_utc else "NULL", "ymd", zone, note, [])
    stated = options.date_order
    if title.startswith("#"):  # the Danish files put the day first
        stated = stated or "dmy"
    order, doubts = date_order(sample, [title], stated, file)
    sql = "NULL"
    if in_utc and mostly(r"\d{4}-\d\d-\d\d.*"):
        sql = _ISO
    elif in_utc and order in ("dmy", "mdy"):
        day = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}[order]
        sql = f"epoch(try_strptime(stamp, ['{day} %H:%M:%S', '{day} %H:%M']))"
    return Clock(file, sql, order, zone, note, doubts)
