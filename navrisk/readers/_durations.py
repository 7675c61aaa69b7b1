"""Durations as people write them: 90 under a header in minutes, 1:30, 1 h 30 min, or in several columns."""

import math
import re
from itertools import pairwise
from typing import Any

import pandas as pd

from navrisk._wording import some
from navrisk.readers import _cells, _names, _numbers
from navrisk.readers._draft import Draft

PARTS = ("duration", "duration_2", "duration_3")
_ON_A_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? *)?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]+)\.?[, ]*")
_FORMAT = re.compile(r"\b(?:(?:d+|h+|m+)(?:[:.](?:h+|m+|s+))+|hhmm)\b")
_FIELD_HOURS = {"d": 24, "h": 1, "m": 1 / 60, "s": 1 / 3600}
_LONGEST_H = 200 * 8760


def unit_of_part(draft: Draft, name: str) -> str:
    header = draft.headers[name]
    if _format_in(header):
        return ""
    if "duration_2" in draft.cells:
        return _names.time_unit(header)
    return draft.options.time_unit or _names.time_unit(header)


def factor_of(draft: Draft, name: str) -> float:
    """What a column of times is multiplied by: what `columns` gives, or else a thousand by its header.

    Any other amount in the header raises a question.
    """
    if name in draft.renames.factors:
        return draft.renames.factors[name]
    title = draft.headers.get(name, "")
    named = _names.factor_in(title)
    if named == 1000 and draft.options.time_unit != "kilohours":
        draft.note(f"By its header, {title!r} is in thousands.")
        return named
    if named not in (1, 1000):
        question = draft.renames.which_factor(draft.account.file, name, title, [named, 1 / named])
        draft.account.questions.append(question)
    return 1


def durations(draft: Draft, strict: bool) -> pd.Series:
    """Hours, or NaN where there is none. If `strict`, a cell that cannot be read is refused."""
    names = [name for name in PARTS if name in draft.cells]
    parts = pd.DataFrame({name: _hours_under(draft, name, strict) for name in names})
    if len(names) == 1:
        return parts.duration
    units = {name: _names.hours_in(unit) for name in names if (unit := unit_of_part(draft, name))}
    headers = some(repr(draft.headers[name]) for name in names)
    titles = [draft.headers[name] for name in names]
    alone = [
        draft.choice(f"Only {title!r}", {"duration": title}, [t for t in titles if t != title])
        for title in titles
    ]
    if _are_parts_of_one(parts, units):
        draft.note(f"{headers} were added up to one duration.")
        if strict and not draft.is_named("duration_2") and len(set(map(_without_unit, titles))) > 1:
            added = draft.choice("Parts of one", {"duration": " + ".join(titles)})
            draft.ask(f"are {headers} parts of one duration?", added, *alone)
        return parts.sum(axis=1, min_count=1)
    if not ((parts.max(axis=1) - parts.min(axis=1)) > max(units.values(), default=0.02) / 2).any():
        return parts[min(names, key=lambda name: units.get(name, 0))]  # each gives the whole
    if strict:
        raise draft.unsettled(
            f"{headers} each look like a duration, but neither agree nor add up. Which is it?", *alone
        )
    return parts.duration


def _without_unit(header: str) -> tuple[str, ...]:
    return tuple(word for word in _names.words(header) if not _names.is_time_unit(word))


def _are_parts_of_one(parts: pd.DataFrame, units: dict[str, float]) -> bool:
    """Whether the larger units are whole, and each smaller one stays under the next."""
    order = sorted(units, key=lambda name: -units[name])
    if len(set(units.values())) < len(parts.columns):
        return False
    for larger, smaller in pairwise(order):
        fraction = (parts[larger] / units[larger]).round(9) % 1
        if (fraction > 0).any() or (parts[smaller] >= units[larger]).any():
            return False
    return True


def _hours_under(draft: Draft, name: str, strict: bool) -> pd.Series:
    header, unit, cells = draft.headers[name], unit_of_part(draft, name), draft.cells[name]
    hours, faults, factor = {}, {}, factor_of(draft, name)
    for cell in cells.unique():
        try:
            hours[cell] = hours_of(cell, unit, draft.mark, _format_in(header), factor)
        except ValueError as error:
            faults[cell] = str(error)
    if strict:
        if not unit and not _format_in(header) and any(map(_numbers.is_number, faults)):
            choices = [draft.choice(f"In {each}", time_unit=each) for each in ("minutes", "hours", "days")]
            raise draft.unsettled(f"the header {header!r} names no unit. Set time_unit.", *choices)
        _cells.refuse_errors(draft, name)
        for row, cell in cells[cells.isin(list(faults))].items():
            if row not in draft.problems.rows:
                draft.problems.add(row, header, faults[cell], cell)
        if unit:
            draft.note(f"{header!r} was read as {unit}.")
    return draft.each(name, lambda cell: hours.get(cell, math.nan)).astype(float)


def _format_in(header: str) -> str:
    """A format that a header gives, such as hh:mm."""
    match = _FORMAT.search(header.casefold())
    return match[0] if match else ""


def hours_of(cell: Any, unit: str, mark: str, form: str = "", factor: float = 1) -> float:
    if _numbers.is_blank(cell):
        return math.nan
    text = str(cell).casefold()
    if form and (fields := _fields(cell, form)):
        hours = sum(_FIELD_HOURS[letter] * number for letter, number in fields.items())
    elif _numbers.is_number(cell) and unit:
        hours = _numbers.parse_number(cell, mark)[0] * _names.hours_in(unit)
    elif clock := _ON_A_CLOCK.fullmatch(text):
        days, whole, minutes, seconds = (float(part or 0) for part in clock.groups())
        if unit in ("minutes", "seconds") and not clock[4]:
            raise ValueError(f"could be hours and minutes, or minutes and seconds. Write it in {unit}")
        hours = 24 * days + whole + minutes / 60 + seconds / 3600
    elif not _AMOUNT.sub("", text):
        hours = sum(_amount(number, word, mark) for number, word in _AMOUNT.findall(text))
    else:
        raise ValueError(f"is not a duration. Write it like {form or '1:30 or 90 min'}")
    hours *= factor
    if not 0 <= hours <= _LONGEST_H:
        raise ValueError("must be from 0 to 200 years")
    return hours


def _fields(cell: Any, form: str) -> dict[str, int]:
    """A cell's numbers by the letters of its header's format; empty if it is not written so."""
    letters, text = re.findall(r"([dhms])\1*", form), _cells.text_of(cell)
    if form == "hhmm":
        text = re.sub(r"^(\d*)(\d\d)$", r"0\1:\2", text.zfill(2))
    elif "." in form and re.fullmatch(r"\d+([.,]\d)?", text):  # a spreadsheet drops the 0 of 1.30
        text = f"{float(text.replace(',', '.')):.2f}"
    numbers = re.split("[.,:]" if "." in form else ":", text)
    if len(numbers) != len(letters) or not all(map(str.isdecimal, numbers)):
        return {}
    if max(map(int, numbers[1:])) > 59:
        raise ValueError(f"is not written as {form}, as its header says. Correct one of them")
    return dict(zip(letters, map(int, numbers), strict=True))


def _amount(number: str, word: str, mark: str) -> float:
    word = "min" if word == "m" else word
    if not _names.is_time_unit(word):
        raise ValueError("has an unknown unit. Write it like 1:30 or 90 min")
    return _numbers.parse_number(number, mark)[0] * _names.hours_in(_names.unit_named(word))
