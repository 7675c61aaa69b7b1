"""Dates and times as people write them, turned to UTC.

General-purpose parsers guess the order of day and month cell by cell and fill in missing parts. Here
each cell is rewritten to ISO 8601 under one order for the whole file, and pandas parses that.
"""

import contextlib
import datetime as dt
import re
import zoneinfo
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError

_MONTH_STEMS = (
    "jan sty січ", "feb lut лют", "mar бер", "apr kwi кві", "may maj тра", "jun cze чер",
    "jul lip лип", "aug sie сер", "sep wrz вер", "oct paź жов", "nov lis лис", "dec gru гру",
)  # fmt: skip
_MONTHS = {stem: number for number, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()}
# Abbreviations with one meaning. CST, BST and IST each have several, and are refused.
_HOURS_EAST = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
               "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}  # fmt: skip
_WORD = r"[^\W\d_]"
_MOMENT = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    rf"(?:(?P<y>\d{{4}})(?P<m>\d\d)(?P<d>\d\d)|(?P<a>\d{{1,4}}|{_WORD}{{3,}})(?:st|nd|rd|th)?(?P<sep>[-/., "
    r"]+)"
    rf"(?P<b>\d{{1,2}}|{_WORD}{{3,}})(?:st|nd|rd|th)?[-/., ]+(?P<c>\d{{4}}|\d\d?))(?: ?[rр]?\.)?"
    r"(?:(?:t|,? +(?:at +)?)(?P<h>\d\d?)(?:[:.]?(?P<min>\d\d)(?:[:.]?(?P<s>\d\d)(?P<f>[.,]\d+)?)?|(?= "
    r"?[ap]m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?)? *(?P<zone>[a-z+(-].*)?",
    re.IGNORECASE,
)
# As in navigational warnings: 140610Z JAN 25.
_DATE_TIME_GROUP = re.compile(
    r"(?P<day>\d\d)(?P<clock>\d{4}) ?(?P<zone>Z|UTC|) ?(?P<month>[A-Z]{3}) ?(?P<year>\d\d|\d{4})",
    re.IGNORECASE,
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ](?!24)\d\d:\d\d(?::\d\d)?)?")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:(?:[01]?\d|2[0-4])(?:[:.]?[0-5]\d)(?::[0-5]\d(?:[.,]\d+)?)?|\d\d?(?= ?[ap]\.?m))"
    r" ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4}|(?:utc|gmt)?[+-]\d\d?:?\d*)?",
    re.IGNORECASE,
)
_SHORT_YEAR = re.compile(r"(\d\d)[-/. ](\d\d?)[-/. ](\d\d)(?!\d)")
_NOT_A_DATE = "is not a date. Write it like 2025-04-03 14:30"
_NO_DAY = "is a time of day with no date. In columns, name the date's column first: start: Date + Time"


@cache
def zone(name: str) -> dt.tzinfo | None:
    """A zone from its name (Europe/Warsaw), abbreviation (CET is UTC+1 all year) or offset (+02:00)."""
    name = name.strip("() ")
    if name.lower() in _HOURS_EAST:
        return dt.timezone(dt.timedelta(hours=_HOURS_EAST[name.lower()]))
    if (match := _OFFSET.fullmatch(name)) and int(match[2]) <= 14:
        return dt.timezone(
            int(f"{match[1]}1") * dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        )
    known = {key.lower(): key for key in zoneinfo.available_timezones()} if "/" in name else {}
    return zoneinfo.ZoneInfo(known[name.lower()]) if name.lower() in known else None


def checked_zone(name: str) -> dt.tzinfo:
    if (found := zone(name or "UTC")) is None:
        raise InputError(f"timezone {name!r} is unknown. Write it like UTC, +02:00 or Europe/Warsaw.")
    return found


def _match(cell: str) -> re.Match[str] | None:
    text = " ".join(cell.split())
    if group := _DATE_TIME_GROUP.fullmatch(text):
        text = group.expand(r"\g<day> \g<month> \g<year> \g<clock> \g<zone>").strip()
    return _MOMENT.fullmatch(text)


def find_order(cells: Iterable[Any]) -> str:
    """dmy or mdy where the file's own dates prove it, mixed where they prove both, else ''."""
    proven = set()
    for start in {cell[:6] + "2000" for cell in cells if isinstance(cell, str)}:
        if match := re.match(r"(\d\d?)[-/. ](\d\d?)[-/. ]", start):
            if int(match[1]) > 12:
                proven.add("dmy")
            elif int(match[2]) > 12:
                proven.add("mdy")
    if len(proven) > 1:
        return "mixed"
    return proven.pop() if proven else ""


def year_may_come_first(cells: Iterable[Any]) -> tuple[str, bool]:
    """A date such as 24/01/05, if all such dates can be read year first, and whether day first is likelier.

    In a log the days vary more than the years, so the end with more different values is likelier the day.
    """
    starts = dict.fromkeys(cell[:9] for cell in cells if isinstance(cell, str))
    found = [match for start in starts if (match := _SHORT_YEAR.match(start))]
    if not found or any(int(match[2]) > 12 or not 1 <= int(match[3]) <= 31 for match in found):
        return "", True
    if all(match[1] == match[3] for match in found):
        return "", True
    firsts, lasts = {int(match[1]) for match in found}, {int(match[3]) for match in found}
    return found[0][0], len(firsts) > len(lasts) and max(firsts) <= 31


def clock_text(cell: Any) -> str:
    """A time of day as text, or '' if the cell is none. A workbook may hold 0.5 for noon, or 830."""
    if isinstance(cell, int | float):
        if 0 <= cell < 1:
            return str(dt.timedelta(seconds=min(round(cell * 86400), 86399)))
        cell = f"{cell:g}" if cell >= 100 else ""
    text = re.sub(r"[\xa0\u202f]", " ", str(cell)).replace("1 day, 0:00:00", "24:00")
    if not _CLOCK.fullmatch(text):
        return ""
    return re.sub(r"^(\d{3})(?!\d)", r"0\1", text)


def is_moment(cell: Any) -> bool:
    """Whether a cell is written like a date, whatever the order of its parts."""
    return isinstance(cell, str) and _match(cell) is not None


def split_moment(cell: Any) -> tuple[str, str]:
    """A cell's day, and its time of day as HH:MM. That is '' where it has none, or midnight."""
    if not isinstance(cell, str) or re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}|\d{13}", cell):
        with contextlib.suppress(ValueError, OverflowError):
            cell = _to_iso(cell, "")[0]
    match = _match(str(cell))
    if not match or not match["h"]:
        return str(cell), ""
    hour = int(match["h"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    clock = f"{hour:02}:{match['min'] or '00'}"
    day = re.sub(r"(?i)(t|,? +(at +)?)$", "", match.string[: match.start("h")])
    return day, "" if clock == "00:00" else clock


def lacks_clock(cell: Any) -> bool:
    """Whether a date has no time of day. One that is written 00:00 has."""
    if not isinstance(cell, str) or cell.isdecimal():
        return float(cell) % 1 == 0 and float(cell) < 1e8  # a spreadsheet's count of days, or 20250403
    if ":" in cell:
        return False
    match = _match(cell)
    return bool(match and not match["h"])


def names_zone(cell: Any) -> bool:
    if not isinstance(cell, str) or _PLAIN_ISO.fullmatch(cell):
        return False
    match = _match(cell)
    return bool(match and match["zone"])


def _day(match: re.Match[str], order: str) -> dt.datetime:
    a, b, c = match["a"], match["b"], match["c"]
    if match["y"]:
        year, month, day = match["y"], match["m"], match["d"]
    elif (len(a) == 4 and a.isdigit()) or (order == "ymd" and len(c) < 4 and a.isdigit()):
        year, month, day = a, b, c
    elif a.isalpha() or b.isalpha():
        year, month, day = (c, a, b) if a.isalpha() else (c, b, a)
    elif len(c) < 4 and match["sep"] == "-" and not order:
        raise ValueError("has no four-digit year, so its order is open. Set date_order to dmy, mdy or ymd")
    elif order == "ymd":
        raise ValueError("ends with its year, but date_order is ymd. Write it like 2025-04-03")
    elif order == "mixed":
        raise ValueError(
            "is in a file that has both day-first and month-first dates. Set date_order to dmy or mdy"
        )
    elif order or match["sep"].startswith(".") or int(a) == int(b):
        year, month, day = (c, a, b) if order == "mdy" else (c, b, a)
    else:
        raise ValueError("could be day/month or month/day. Set date_order to dmy or mdy")
    try:
        full_year = int(year)
        if len(year) != 4:
            full_year += 2000 if full_year < 69 else 1900
        return dt.datetime(full_year, int(month) if month.isdigit() else _MONTHS[month[:3].lower()], int(day))
    except (ValueError, KeyError):
        raise ValueError(
            f"is no day of the calendar{f' in the order {order}' if order else ''}. Correct it"
        ) from None


def _to_iso(cell: Any, order: str) -> tuple[str, bool]:
    """ISO text without a zone, and whether it is in UTC already."""
    if isinstance(cell, str) and _PLAIN_ISO.fullmatch(cell):
        return cell, False
    if not isinstance(cell, str) or re.fullmatch(r"\d{5}([.,]\d+)?|\d{8}|\d{9,10}(\.\d+)?|\d{13}", cell):
        number = float(str(cell).replace(",", "."))
        if 2e4 <= number < 8e4:  # days, as spreadsheets count them
            return (
                dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(number * 86400))
            ).isoformat(), False
        if 1e8 <= number < 5e12:  # Unix time, in seconds or milliseconds
            seconds = number if number < 5e9 else number / 1000
            return (dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)).isoformat(), True
    if order == "ymd":
        cell = re.sub(r"^(\d\d)(\d\d)(\d\d)(?= |T|$)", r"\1-\2-\3", str(cell))
    if not (match := _match(str(cell))):
        raise ValueError(_NO_DAY if ":" in clock_text(str(cell)) else _NOT_A_DATE)
    hour, minute, second = (int(match[part] or 0) for part in ("h", "min", "s"))
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0) or (match["half"] and hour > 12):
        raise ValueError("is no time of day. Correct it")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    fraction = float((match["f"] or "0").replace(",", "."))
    moment = _day(match, order) + dt.timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    if not match["zone"]:
        return moment.isoformat(), False
    if (stated := zone(match["zone"])) is None:
        raise ValueError("has an unknown or ambiguous time zone. Write its offset, such as +02:00")
    return (moment - (stated.utcoffset(moment) or dt.timedelta())).isoformat(), True


def parse_times(
    cells: Sequence[Any], order: str, local: dt.tzinfo, days_later: int = 0
) -> tuple[np.ndarray, dict[int, str]]:
    """UTC times, and by position what is wrong with each cell that has none."""
    texts: list[str | None] = []
    in_utc, faults = np.zeros(len(cells), bool), {}
    for place, cell in enumerate(cells):
        try:
            text, in_utc[place] = _to_iso(cell, order)
            texts.append(text)
        except (ValueError, OverflowError) as error:
            faults[place] = str(error) if isinstance(error, ValueError) else _NOT_A_DATE
            texts.append(None)
    written = pd.to_datetime(pd.Index(texts, dtype=object), format="ISO8601", errors="coerce").as_unit("us")
    written = written.where((written.year >= 1900) & (written.year < 2200)) + pd.Timedelta(days=days_later)
    shifted = written.tz_localize(local, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
    times = np.where(in_utc, written.to_numpy(), shifted.to_numpy())
    for place in np.flatnonzero(np.isnat(times)).tolist():
        changed = "falls in a change of the clocks, so it is not one moment. Add its offset, such as +02:00"
        faults.setdefault(
            place, "is no date from 1900 to 2199. Correct it" if pd.isna(written[place]) else changed
        )
    return times, faults
