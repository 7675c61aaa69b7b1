"""Whether a header, and the cells under it, fit one of our columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from navrisk.readers import _dates, _names, _numbers
from navrisk.readers._names import key, words
from navrisk.readers.columns import Column

NUMERIC = ("number", "integer", "fraction")
WORDS_ADDED = 2  # the closeness of a header that has more words than the name
_CURRENCY = re.compile(r"[$€£]|USD|EUR|GBP|PLN|UAH|DKK|NOK|SEK|-|")
_SCALE = re.compile(r"(?<!\d)[01] ?(?:-|–|to|\.\.\.?|…) ?(\d\d?)(?!\d)")
YEAR = re.compile(r"\b(?:19|20)\d\d\b")
BEFORE_AN_ACTION = {"initial", "current", "original", "before", "pre", "existing", "inherent"}
AFTER_AN_ACTION = {"revised", "residual", "new", "after", "post", "results", "resulting", "target", "final"}
# Words that add nothing to a header, by the kind of column.
_FILLERS = {
    "text": {"name", "id", "no", "nr", "number", "code", "potential"},
    "integer": {"rating", "ranking", "rank", "score", "index", "scale", *BEFORE_AN_ACTION, *AFTER_AN_ACTION},
    "fraction": {"percent", "pct"},
}


def closeness(header: str, column: Column, names: Sequence[str]) -> tuple[int, int] | None:
    """How well a header spells one of `names`: lower is closer, and None is not at all."""
    if (place := _keys(tuple(names)).get(key(header))) is not None:
        return 0, place
    # A bracket after a plain number may name another unit, and must not be passed over.
    if column.kind == "number" and strange_remarks(header, column):
        return None
    if column.kind == "integer" and _names.unit_of(header).startswith("per "):  # a rate is no score or count
        return None
    bare = re.sub(r"^\d\. ", "", _names.without_remarks(header))  # forms number their headers
    if "year" in column.may_add:
        bare = YEAR.sub("year", bare)
    if column.kind in ("time", "clock") and (zone := _names.zone_named(bare)):
        bare = bare.replace(zone, " ")
    if column.kind == "integer":
        bare = _SCALE.sub(" ", bare).rstrip(" 12")  # S1 and S2 are before and after an action
    if (place := _keys(tuple(names)).get(key(bare))) is not None:
        return 1, place
    return _with_words_added(words(bare), column, names)


@lru_cache(maxsize=1024)
def _keys(names: tuple[str, ...]) -> dict[str, int]:
    return {key(name): place for place, name in reversed(list(enumerate(names)))}


def _with_words_added(said: list[str], column: Column, names: Sequence[str]) -> tuple[int, int] | None:
    """A header is a name if it has all of that name's words, and otherwise only words that it may add."""
    may_add = frozenset((*_FILLERS.get(column.kind, ()), *column.may_add))
    readings = [said]
    if column.timed:
        readings.append([word for word in said if not _names.is_time_unit(word)])
    for reading in readings:
        rest = "".join(word for word in reading if word not in may_add)
        for place, needed in _by_their_rest(tuple(names), may_add).get(rest, ()):
            if needed <= set(reading):
                return WORDS_ADDED, place
    return None


@lru_cache(maxsize=1024)
def _by_their_rest(names: tuple[str, ...], may_add: frozenset[str]) -> dict[str, list[tuple[int, set[str]]]]:
    """Each name's place and its words among `may_add`, under what is left of it without those."""
    found = defaultdict(list)
    for place, name in enumerate(names):
        rest = "".join(word for word in words(name) if word not in may_add)
        found[rest].append((place, set(words(name)) & may_add))
    return found


def scale_named(header: str) -> int | None:
    """The top of a scale that a header gives, such as 5 in 'Severity (1-5)'."""
    match = _SCALE.search(header)
    return int(match[1]) if match else None


def own_unit(column: Column) -> str:
    if column.kind != "number" or column.timed:
        return ""
    if column.meaning == "in metres":
        return "metres"
    return "per hours" if column.name.endswith("_rate") else _names.unit_of(column.name)


def strange_remarks(header: str, column: Column) -> list[str]:
    """What a header has in brackets that might change the meaning of its numbers."""
    return [remark for remark in _names.remarks(header) if not _harmless(remark, header, column)]


def _harmless(remark: str, header: str, column: Column) -> bool:
    if _CURRENCY.fullmatch(remark):
        return True
    if column.timed:
        if _names.factor_in(f"({remark})") != 1:  # a factor is weighed when the unit is read
            return True
        return bool(_names.time_unit(header)) and (remark.isdigit() or bool(_names.time_unit(remark)))
    if _names.is_percent(remark):
        return column.kind == "fraction" or column.percent
    if column.kind == "number":
        plain = not re.search(r"[02-9]", remark) and len(words(remark)) <= 2
        return plain and _names.unit_of(remark) == (own_unit(column) or None)
    # After a score, only a factor would matter: words there name a step of the form or a kind of harm.
    return (column.kind == "integer" and _names.factor_in(remark) == 1) or len(remark) == 1


def mostly(sample: Sequence[Any], test: Callable[[Any], Any]) -> bool:
    """Whether over half of the cells pass. `sample` holds no empty ones."""
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def holds_clocks(sample: Sequence[Any]) -> bool:
    return mostly(sample, _dates.clock_text)


def holds_text(sample: Sequence[Any]) -> bool:
    return mostly(sample, lambda cell: not is_value(cell))


def is_value(cell: Any) -> bool:
    """Whether a cell is a number, a date or a time of day, and so is no header."""
    return _numbers.is_number(cell) or _dates.is_moment(cell) or bool(_dates.clock_text(cell))


def could_hold(column: Column, sample: Sequence[Any]) -> bool:
    """Whether a column's first cells are of the right kind."""
    if column.kind in NUMERIC:
        return mostly(sample, lambda cell: _numbers.is_number(_numbers.ends(cell)[0]))
    if column.kind == "time":
        return mostly(sample, _dates.is_moment)
    if column.kind == "clock":
        return holds_clocks(sample)
    if column.timed:
        return mostly(
            sample,
            lambda cell: _numbers.is_number(cell) or (cell[0].isdigit() and not _dates.is_moment(cell)),
        )
    if column.kind == "choice":
        known = {key(word) for choice, others in column.choices.items() for word in (choice, *others)}
        return mostly(sample, lambda cell: key(cell) in known)
    return bool(sample)
