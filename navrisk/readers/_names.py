"""What the words of a header say: its name, its unit and its time zone."""

import math
import re
import unicodedata
from typing import Any

from navrisk.readers import _dates

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HOURS_IN = {
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "kilohours": 1000.0,
    "days": 24.0,
    "weeks": 168.0,
    "months": 730.0,
    "years": 8760.0,
}
_SPELLINGS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "kilohours": "kh khr khours kilohour kilohours",
    "days": "d day days",
    "weeks": "wk week weeks",
    "months": "month months",
    "years": "y yr yrs year years",
    "metres": "m metre metres meter meters",
    "kilometres": "km kilometre kilometres kilometer kilometers",
    "feet": "ft feet foot",
    "cables": "cable cables",
    "miles": "nm nmi mi mile miles",
    "knots": "kn kt kts knot knots",
    "tonnes": "t tonne tonnes",
    "kilograms": "kg",
    "degrees": "deg degree degrees",
    "radians": "rad radians",
}
_UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
_SPEEDS = {"km/h": "km/h", "kmh": "km/h", "kph": "km/h", "mph": "mph", "m/s": "m/s", "ms": "m/s"}
_AMOUNTS = {
    **{"half": 0.5, "quarter": 0.25, "tenth": 0.1, "hundredth": 0.01, "thousandth": 1e-3, "ppm": 1e-6},
    **{"ten": 10, "dozen": 12, "hundred": 100, "thousand": 1e3, "k": 1e3, "million": 1e6, "billion": 1e9},
}
_NUMBER = r"(?!20[1-9]\d\b)(\d++(?:\.\d+)?+(?:e-?\d{1,2})?+)"  # whole, and no year
# A number after a sign of multiplying or dividing, a power of ten, or a number that opens a bracket's words.
_FACTOR = re.compile(
    rf"(?:\bx|[×*/]|\bper) ?{_NUMBER}|\b(10{{2,}}|1e-?\d\d?)s?\b|[(\[](?:in )?{_NUMBER}[ '-]?[^\W\d]"
)
_PERCENT = re.compile(r"%|\bper ?cent\b|\bpct\b", re.IGNORECASE)
_OFFSET_AT_END = re.compile(r"(?i)(?<![a-z])(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?$")
# Words for a zone that do not say which it is.
_VAGUE_ZONES = {"local", "lt", "bst", "cst", "cdt", "ist", "ast", "adt", "msk", "jst", "kst", "aest", "aedt"}


def key(text: Any) -> str:
    """A name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def words(text: str) -> list[str]:
    """The words of a header, also where it is written in camelCase."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.casefold())


def remarks(header: str) -> list[str]:
    """What a header adds in brackets."""
    return [remark.strip() for remark in _BRACKETS.findall(header)]


def without_remarks(header: str) -> str:
    return _BRACKETS.sub(" ", header).strip()


def is_percent(header: str) -> bool:
    return bool(_PERCENT.search(header.replace("_", " ")))


def factor_in(header: str) -> float:
    """The amount that a header names, as 1,000 in 'Cycles (000s)' or 10 in 'Duration (x10 min)'; else 1."""
    plain = header.casefold().replace("_", " ").replace("10^", " 1e").replace("10³", "1e3")
    plain = re.sub(r"(?<=\d)[ ,.](?=000\b)|(?<=\d)[ ,.](?=000s)", "", plain)
    plain = re.sub(r"(?<![\d.])000", "1000", plain)
    amounts = [_AMOUNTS.get(word.removesuffix("s"), 1) for word in words(plain)]
    amounts += [float("".join(number)) or 1 for number in _FACTOR.findall(plain)]
    return math.prod(amounts) ** (-1.0 if re.search(r"(?:/|\bper) ?\d", plain) else 1.0)


def unit_named(word: str) -> str:
    """The unit that a word stands for, or ''."""
    return _SPEEDS.get(word.casefold().strip(), _UNITS.get(key(word), ""))


def unit_of(header: str) -> str:
    """The unit that a header ends with or has in brackets, such as 'metres' or 'per hours'; else ''."""
    for part in (*remarks(header), without_remarks(header)):
        text = part.casefold().replace("_", " ")
        last = re.search(r"(?:^|[ ,])(km/h|m/s)$|(per ?|/ ?)?([^\W\d_]+)\.?$", text)
        if last and (unit := unit_named(last[1] or last[3])):
            return f"per {unit}" if last[2] else unit
    return ""


def time_unit(header: str) -> str:
    """The unit of time that a header names, or ''. Brackets outrank the rest: 'Hours down (min)'."""
    plain = re.sub(r"(?i)['’]s\b|\(s\)(?<=[a-z]\(s\))", "", header)
    for part in (*remarks(plain), without_remarks(plain)):
        named = [_UNITS[word] for word in words(part) if _UNITS.get(word) in _HOURS_IN]
        named = named or [unit for unit in ("kilohours", "minutes", "hours", "days") if unit in key(part)]
        if named:
            return named[0]
    return ""


def hours_in(unit: str) -> float:
    return _HOURS_IN[unit]


def is_time_unit(word: str) -> bool:
    return unit_named(word) in _HOURS_IN


def zone_named(header: str) -> str:
    """The time zone in a header, as written, be it one that we know or a vague one such as 'local'."""
    for part in (*remarks(header), without_remarks(header)):
        if offset := _OFFSET_AT_END.search(part):
            return offset[0]
        if _dates.zone(part):
            return part
        for word in re.findall(r"[A-Za-z]+", part):
            if _dates.zone(word) or word.casefold() in _VAGUE_ZONES:
                return word
    return ""
