"""One quantity from NMEA 0183, timed by a stamp on each line or by the time sentences among the others."""

import codecs
import contextlib
import io
import re
from array import array
from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pynmea2

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk.readers import _dates
from navrisk.readers._decoding import open_bytes
from navrisk.readers.columns import Options
from navrisk.studies.detect_sensor_faults import _stamps

# By quantity: its unit, and the sentences that hold it.
QUANTITIES = {
    "heading": ("degrees", ("HDT", "THS", "HDG", "HDM")),
    "speed": ("knots", ("VHW", "VBW", "VTG", "RMC")),
    "depth": ("metres", ("DBT", "DPT", "DBS", "DBK")),
    "wind": ("metres a second", ("MWV",)),
    "temperature": ("°C", ("MTW",)),
}
# By sentence: the place of its value, what that is measured from, and the place of its status, if any.
_FIELDS = {
    "HDT": (0, "true", None),
    "THS": (0, "true", 1),
    "HDG": (0, "magnetic", None),
    "HDM": (0, "magnetic", None),
    "VHW": (4, "through the water", None),
    "VBW": (0, "through the water", 2),
    "VTG": (4, "over the ground", 8),
    "RMC": (6, "over the ground", 1),
    "DBT": (2, "below the transducer", None),
    "DPT": (0, "below the transducer", None),
    "DBS": (2, "below the surface", None),
    "DBK": (2, "below the keel", None),
    "MWV": (2, "relative", 4),
    "MTW": (0, "of the water", None),
}
_METRES_A_SECOND = {"M": 1, "N": 1852 / 3600, "K": 1 / 3.6, "S": 0.44704}
_SENTENCE = re.compile(r"\$(\w\w)([A-Z]{3}),[^*$\s]*(\*\w\w)?")
_STAMP = re.compile(r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ,]+)?\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?")
_COUNT = re.compile(r"\b\d{10}(?:\d{3}|\.\d+)?\b")  # since 1970
_SOURCE = re.compile(r"[\\,]s:([^,*\\]+)")  # in a tag block, it tells two instruments of one talker apart
_BATCH = 50_000
GAPS = ("with a bad checksum or cut short", "marked not available", "with no time", "with a stray time")
BAD, EMPTY, UNTIMED, STRAY = GAPS


class THS(pynmea2.TalkerSentence):
    """True heading and status. Defining it teaches pynmea2 the sentence."""

    fields = (("Heading", "heading"), ("Mode", "mode"))


class DBK(pynmea2.TalkerSentence):
    fields = (("Feet", "feet"), ("Unit", "feet_unit"), ("Metres", "metres"))


def first_sentences(path: Path) -> list[re.Match]:
    with _as_text(path) as text:
        lines = text.read(1 << 17).splitlines()
    return [found for line in lines if (found := _SENTENCE.search(line))]


@contextlib.contextmanager
def _as_text(path: Path) -> Iterator[io.TextIOWrapper]:
    """Sentences are ASCII, but Windows may have saved them as UTF-16."""
    with open_bytes(path) as (stream, _):
        is_wide = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    with open_bytes(path) as (stream, _):
        yield io.TextIOWrapper(stream, "utf-16" if is_wide else "latin-1", errors="replace")


def read(
    path: Path, quantity: str, options: Options, account: Account
) -> tuple[dict[tuple[str, str], pd.Series], float]:
    """Readings by time, for each talker's sentence and what it is measured from; and the log's last time."""
    first = first_sentences(path)
    is_stamped = 2 * sum(bool(_stamp(found)) for found in first) > len(first)
    is_checked = 2 * sum(bool(found[3]) for found in first) > len(first)
    kinds = {found[2] for found in first}
    clocks = set() if is_stamped else kinds & {"ZDA", "RMC"} or kinds & {"GGA", "GLL", "GNS"}
    if not is_stamped and not clocks:
        raise InputError(
            f"{path.name} has no times, so its readings cannot be paired. Log it with a time on each line, "
            "or with a receiver's ZDA, RMC or GGA sentences."
        )
    wanted, now, before = QUANTITIES[quantity][1], "", account.rows
    places: dict[tuple[str, str], array] = defaultdict(lambda: array("q"))
    values: dict[tuple[str, str], array] = defaultdict(lambda: array("d"))
    stamps: list[str] = []
    batches, count, heard = [], 0, set()
    last: deque[tuple[re.Match, str]] = deque(maxlen=3)  # so that one stray time does not set the log's end
    has_sources = all(_SOURCE.search(found.string) for found in first if found[2] in wanted)
    for number, found in _lines(path, account):
        if found:
            last.append((found, now))
        if not found or (found[2] not in wanted and found[2] not in clocks):
            account.drop([number], f"with no {quantity}")
            continue
        try:
            fields = [*pynmea2.parse(found[0], check=is_checked).data, *[""] * 9]
        except pynmea2.ParseError:
            account.drop([number], BAD)
            continue
        if found[2] in clocks:
            now = _time_in(found[2], fields)
        if found[2] not in wanted:
            continue
        stamp, readings = _stamp(found) if is_stamped else now, _readings(found[2], fields)
        source = _SOURCE.search(found.string) if has_sources else None
        name = found[1] + found[2] + (f" {source[1]}" if source else "")
        heard.add(name)
        if not stamp or not readings:
            account.drop([number], EMPTY if stamp else UNTIMED)
            continue
        for basis, value in readings.items():
            places[name, basis].append(count)
            values[name, basis].append(value)
        if len(stamps) == _BATCH:
            batches.append(_seconds(stamps, path, options))
            stamps = []
        stamps.append(stamp)
        count += 1
    if not count:
        return {}, np.nan
    stamps += [(_stamp(found) if is_stamped else then) or stamps[-1] for found, then in last]
    seconds = np.concatenate([*batches, _seconds(stamps, path, options)])
    if seconds.max() < 86401:
        seconds = _stamps.over_midnight(seconds)
    seconds, end = seconds[:count], float(np.median(seconds[count:]))
    stray = _stamps.strays(seconds)
    if stray.any():
        account.dropped[STRAY] = account.dropped.get(STRAY, 0) + int(stray.sum())
    if before:
        account.notes.append(f"Rows are numbered on through the files: {path.name} from row {before + 1:,}.")
    series = {key: pd.Series(values[key], seconds[rows])[~stray[rows]] for key, rows in places.items()}
    void = {(name, ""): pd.Series() for name in sorted(heard - {name for name, _ in series})}
    return series | void, end


def _lines(path: Path, account: Account) -> Iterator[tuple[int, re.Match | None]]:
    with _as_text(path) as lines:
        for line in lines:
            account.rows += 1
            yield account.rows, _SENTENCE.search(line)


def _stamp(found: re.Match) -> str:
    """The time that a logger wrote before or after the sentence."""
    rest = f"{found.string[: found.start()]} {found.string[found.end() :]}"
    stamp = _STAMP.search(rest) or _COUNT.search(rest)
    return stamp[0].replace(",", " ") if stamp else ""


def _time_in(kind: str, fields: list[str]) -> str:
    time = fields[4 if kind == "GLL" else 0]
    text = f"{time[:2]}:{time[2:4]}:{time[4:]}"
    if kind == "ZDA":
        text = f"{fields[3]}-{fields[2]}-{fields[1]}T{text}Z"
    elif kind == "RMC":
        year = fields[8][4:]
        text = f"{19 if year >= '80' else 20}{year}-{fields[8][2:4]}-{fields[8][:2]}T{text}Z"
    return text if _STAMP.fullmatch(text) else ""


def _readings(kind: str, fields: list[str]) -> dict[str, float]:
    """By what each is measured from. There are none if the sentence says that it has none."""
    place, basis, status = _FIELDS[kind]
    if status is not None and fields[status] in ("V", "N"):
        return {}
    try:
        value = float(fields[place])
        if kind == "MWV":
            return {"true" if fields[1] == "T" else basis: value * _METRES_A_SECOND[fields[3]]}
        if kind == "DPT" and (offset := float(fields[1] or 0)):
            return {basis: value, "below the surface" if offset > 0 else "below the keel": value + offset}
        if kind == "HDG":
            value += float(fields[1] or 0) * (-1 if fields[2] == "W" else 1)
            if fields[3]:
                variation = float(fields[3]) * (-1 if fields[4] == "W" else 1)
                return {basis: value % 360, "true": (value + variation) % 360}
    except (ValueError, KeyError):
        return {}
    return {basis: value} if np.isfinite(value) else {}


def _seconds(stamps: list[str], path: Path, options: Options) -> np.ndarray:
    """Since 1970, or since midnight where there is no date."""
    texts = pd.Series(stamps)
    if ":" not in stamps[0]:
        counts = pd.to_numeric(texts, errors="coerce").to_numpy(float)
        seconds = np.where(counts > 1e11, counts / 1000, counts)
    elif ":" in stamps[0][:3]:
        seconds = pd.to_timedelta(texts.str.rstrip("Z"), errors="coerce").dt.total_seconds().to_numpy()
    elif stamps[0][:4].isdigit() and options.timezone == "UTC":
        times = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
        seconds = _stamps.since_1970(times.dt.tz_localize(None))
    else:
        order = options.date_order or _dates.find_order(stamps)
        parsed, faults = _dates.parse_times(stamps, order, _dates.checked_zone(options.timezone))
        for place, fault in faults.items():
            raise InputError(f"{path.name}: the time {stamps[place]!r} {fault}.")
        seconds = _stamps.since_1970(pd.Series(parsed))
    if np.isnan(seconds).any():
        raise InputError(f"{path.name}: {stamps[np.isnan(seconds).argmax()]!r} is no time. Mend its line.")
    return seconds
