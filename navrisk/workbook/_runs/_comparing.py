"""A stored table or results.json against that of a rerun. Only what was stored is compared."""

import csv
import io
import itertools
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

# Another processor or BLAS changes the last digits; fitted values differ by the optimiser's tolerance.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-12
_MOST_WORDS_OF_A_FINDING = 3  # such as a name or a verdict; longer text is a label or a remark
_MOST_ROWS_TO_ALIGN = 3000
_MOST_SIGNS = 70


@dataclass(frozen=True)
class Change:
    """`in_presentation` marks a reworded label or remark, or an added row, which move no stored number."""

    text: str
    in_presentation: bool = False


def changes(name: str, stored: bytes, fresh: bytes) -> list[Change]:
    if name.endswith(".csv"):
        return list(_in_table(name, rows_of(stored), rows_of(fresh)))
    before = {key: value for key, value in object_of(stored).items() if key != "warnings"}
    return list(_in_object(f"{name}, ", before, object_of(fresh)))


def rows_of(content: bytes) -> list[dict[str, str]]:
    csv.field_size_limit(2**31 - 1)  # a route's geometry is one long cell
    text = content.decode("utf-8-sig", errors="replace")
    return list(csv.DictReader(io.StringIO(text), restkey="", restval=""))


def object_of(content: bytes) -> dict[str, Any]:
    try:
        return dict(json.loads(content))
    except (ValueError, TypeError):
        return {}


def same(before: Any, after: Any) -> bool:
    if isinstance(before, dict) and isinstance(after, dict):
        return all(same(value, after.get(key)) for key, value in before.items())
    if isinstance(before, list) and isinstance(after, list):
        return len(before) == len(after) and all(map(same, before, after))
    if before == after:
        return True
    if _is_number(before) and _is_number(after):
        return math.isclose(float(before), float(after), rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
    return False


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


def _shown(value: Any) -> str:
    if value is None or value == "":
        return "empty"
    return f'"{_short(value)}"' if isinstance(value, str) and not _is_number(value) else _short(value)


def _short(value: Any) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _MOST_SIGNS else f"{text[: _MOST_SIGNS - 3]}..."


def _in_object(place: str, before: dict[str, Any], after: dict[str, Any]) -> Iterator[Change]:
    for key, was in before.items():
        now = after.get(key)
        if isinstance(was, dict) and isinstance(now, dict):
            yield from _in_object(f"{place}{key}.", was, now)
        elif not same(was, now):
            yield Change(f"{place}{key}: was {_shown(was)}, now {_shown(now)}")


def _in_table(name: str, before: list[dict[str, str]], after: list[dict[str, str]]) -> Iterator[Change]:
    columns = list(before[0]) if before else []
    labels = list(itertools.takewhile(lambda column: not _is_number(before[0][column]), columns))
    old, new = (
        [tuple(row.get(c) for c in labels or columns[:1]) for row in rows] for rows in (before, after)
    )
    present = {label[0] for label in new if label}
    for i, j in _paired(old, new):
        if i is None:
            yield Change(f"{name} has a new row {j + 2}", in_presentation=True)
            continue
        label = f" ({_short(', '.join(filter(None, old[i][:3])))})" if labels else ""
        if j is None:
            yield Change(f"{name}, row {i + 2}{label} is no longer produced")
            continue
        for column in columns:
            was, now = before[i][column], after[j].get(column)
            if not same(was, now):
                text = f"{name}, row {i + 2}{label}, {column}: was {_shown(was)}, now {_shown(now)}"
                renamed = column == columns[0] and was not in present and not _is_number(was)
                yield Change(text, renamed or _is_rewording(column, was, now))


def _is_rewording(column: str, was: str, now: str | None) -> bool:
    if now is None or _is_number(was) or _is_number(now) or "verdict" in column:
        return False
    return not was or max(len(str(was).split()), len(now.split())) > _MOST_WORDS_OF_A_FINDING


def _paired(old: Sequence[tuple], new: Sequence[tuple]) -> Iterator[tuple[Any, Any]]:
    """The places of rows that stand for each other, from their labels. A row without a partner has None."""
    blocks = [(0, len(old), 0, len(new))]
    if len(old) != len(new) and max(len(old), len(new)) <= _MOST_ROWS_TO_ALIGN:
        blocks = [block[1:] for block in SequenceMatcher(None, old, new, autojunk=False).get_opcodes()]
    for first, end, new_first, new_end in blocks:
        yield from itertools.zip_longest(range(first, end), range(new_first, new_end))
