"""What is wrong or doubtful about a header, with the line to type that would settle it."""

import difflib
from typing import Any

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers import _dates, _matching, _names
from navrisk.readers._header import Header
from navrisk.readers._names import key, words
from navrisk.readers._renames import UNUSED, Renames
from navrisk.readers.columns import Column, Format

# Words that make an unused header suspect in any kind of file, with what follows from leaving it out.
_SUSPECTS = (
    ("count quantity qty", "a count", "Each row was counted once"),
    (
        "status state active cancelled canceled valid excluded planned scheduled",
        "a status",
        "Every row was used, whatever it says there",
    ),
    ("unit units uom currency", "a unit", "Nothing was converted or kept apart by it"),
)
_ZONE = {"timezone", "tz"}
_FORESEEN = {"planned", "scheduled", "estimated", "expected", "target", "forecast", "eta"}


def check_header(file: str, header: Header, form: Format, renames: Renames) -> list[str]:
    """Refuse a header that cannot be used, and give warnings on one that could be misread."""
    if not header.cells:
        raise InputError(f"{file} is empty. It needs a header row, then one row for each record.")
    free = header.free
    _refuse_absent(file, header, renames)
    if why := form.layout.refusal(header, renames.line_to_type):
        raise InputError(f"{file}: {why}")
    _refuse_missing(file, header, form, renames, free)
    warnings = _rivals(file, header, form, renames) + _units(file, header, form)
    rivals = {place for places in header.rivals.values() for place in places}
    if form.layout.warns_of_unused:
        for place in free:
            if place not in rivals and (doubt := _unused(header, place, form, renames)):
                warnings.append(doubt)
    return [f"{file}: {warning}" for warning in warnings]


def _listed(header: Header) -> str:
    return f"Row {header.row} has {some((repr(cell[:70]) for cell in header.cells if cell), 25)}."


def _refuse_absent(file: str, header: Header, renames: Renames) -> None:
    taken: dict[int, str] = {}
    for name, wanted in renames.headers.items():
        place = header.find(wanted)
        if place is None and name not in renames.shared:
            close = difflib.get_close_matches(wanted, header.cells, 1)
            mend = f"Did you mean {close[0]!r}?" if close else _listed(header)
            raise InputError(f"{file} has no header {wanted!r}, which columns gives for {name}. {mend}")
        if place is not None and taken.setdefault(place, name) != name:
            raise InputError(f"columns gives {wanted!r} for both {taken[place]} and {name}. Keep one.")


def _refuse_missing(file: str, header: Header, form: Format, renames: Renames, free: dict[int, str]) -> None:
    missing = header.missing(form.columns)
    if not header.places and not missing:
        raise InputError(f"{file} has no column {some(c.name for c in form.columns)}. {_listed(header)}")
    if not missing:
        return
    guesses = _likeliest(header, missing, form, free)
    message = f"{file} has no column {', '.join(column.name for column in missing)}. {_listed(header)}"
    for column in missing:
        if set(column.unless) & set(guesses) and column.name not in guesses:
            continue
        if column.name not in guesses:
            message += f"\nNo header seems to hold {column.name} ({column.meaning}). Add that column."
        elif clash := _unit_clash(guesses[column.name], column):
            message += f"\n{clash}"
            del guesses[column.name]
    if guesses:
        line = renames.line_to_type(guesses)
        message += f"\nIf this guess is right, set {line}\nIn a terminal: -p {line.replace(' = ', ' ', 1)}"
    raise InputError(message)


def _likeliest(header: Header, missing: list[Column], form: Format, free: dict[int, str]) -> dict[str, str]:
    """For each missing column, the free header of the right kind whose name is most like it."""
    guesses = _paired(header, missing, free)
    by_name = {column.name: column for column in form.columns if column.name not in header.places}
    companions = [by_name[f"{name}_clock"] for name in guesses if f"{name}_clock" in by_name]
    for column in missing:
        if column.name not in guesses:
            companions += [by_name[name] for name in column.unless if by_name[name].kind != "clock"]
    left = {place: cell for place, cell in free.items() if cell not in guesses.values()}
    return guesses | _paired(header, companions, left)


def _paired(header: Header, wanted: list[Column], free: dict[int, str]) -> dict[str, str]:
    pairs = []
    for order, column in enumerate(wanted):
        for place, cell in free.items():
            sample = header.sample(place)
            if column.kind == "clock" and _names.time_unit(cell):
                continue
            if column.kind == "text" and _matching.holds_text(sample):
                pairs.append((-_likeness(cell, column) - 0.1, order, place))
            elif _matching.could_hold(column, sample) or (not header.below and not column.optional):
                pairs.append((-_likeness(cell, column), order, place))
    chosen: dict[int, int] = {}
    for _, order, place in sorted(pairs):
        if order not in chosen and place not in chosen.values():
            chosen[order] = place
    return {wanted[order].name: free[chosen[order]] for order in sorted(chosen)}


def _likeness(cell: str, column: Column) -> float:
    """Higher is likelier. Names that are hardly alike get 0, so that the order of the columns decides."""
    stem = key(_names.without_remarks(cell))
    names = [key(name) for name in (column.name, *column.aliases)]
    ratio = max(difflib.SequenceMatcher(None, stem, name).ratio() for name in names)
    telling = {*column.hints, *(word for word in words(column.name) if len(word) > 3)}
    likeness = (ratio if ratio >= 0.75 else 0) + bool(telling & set(words(cell)))
    return likeness - 2 if _FORESEEN & set(words(cell)) else likeness


def _rivals(file: str, header: Header, form: Format, renames: Renames) -> list[str]:
    warnings = []
    for column in form.columns:
        others = [header.cells[place] for place in header.rivals.get(column.name, ())]
        if not others or (form.keep_extra and column.kind == "text"):
            continue
        taken = header.cells[header.places[column.name]]
        same_name = key(taken) in (key(_names.without_remarks(other)) for other in others)
        if column.name in header.tied and (column.kind != "text" or same_name):
            raise InputError(
                f"{file}, row {header.row}: the column {column.name} is there twice, as {taken!r} and "
                f"{others[0]!r}. Choose one, as in {renames.line_to_type({column.name: taken})}"
            )
        warnings.append(
            f"{taken!r} was read as {column.name}, but {some(map(repr, others))} would fit too. "
            f"If that is the one, set {renames.line_to_type({column.name: others[0]})}."
        )
    return warnings


def _unit_clash(cell: str, column: Column) -> str:
    ours, theirs = _matching.own_unit(column), _names.unit_of(cell)
    if not ours or not theirs or ours == theirs or ours == f"per {theirs}":
        return ""
    ours, theirs = (
        unit.removesuffix("s") if unit.startswith("per") else f"in {unit}" for unit in (ours, theirs)
    )
    return f"{cell!r} is {theirs}, but {column.name} must be {ours}. Convert that column, and rename it."


def _units(file: str, header: Header, form: Format) -> list[str]:
    warnings = []
    for column in form.columns:
        if column.kind not in _matching.NUMERIC or column.name not in header.places:
            continue
        cell = header.cells[header.places[column.name]]
        if key(cell) in map(key, (column.name, *column.aliases)):
            continue
        if clash := _unit_clash(cell, column):
            raise InputError(f"{file}: {clash}")
        strange = [text for text in _matching.strange_remarks(cell, column) if not text.isdigit()]
        if strange and not column.timed:
            warnings.append(
                f"{cell!r} was read as {column.name}, with its numbers as they stand. "
                f"If {strange[0]!r} is a unit or a factor, convert them first."
            )
    return warnings


def _unused(header: Header, place: int, form: Format, renames: Renames) -> str:
    """Why an unused column may matter, or ''."""
    cell, sample = header.cells[place], header.sample(place)
    if not sample:
        return ""
    otherwise = f"If it does not matter, set {renames.line_to_type({UNUSED: cell})}."
    if _ZONE & {key(cell), *words(cell)}:
        return f"the column {cell!r} looks like a time zone, and changed no time. Set timezone. {otherwise}"
    absent = [column for column in form.columns if column.name not in header.places and column.meaning]
    by_name = [column for column in absent if _named_like(cell, column) and _holds(column, cell, sample)]
    by_cells = [column for column in absent if form.layout.looks_like(column.name, cell, sample)]
    for column in by_name + by_cells:
        mend = _unit_clash(cell, column) or f"If it is, set {renames.line_to_type({column.name: cell})}."
        return f"the column {cell!r} was not used, but may be {column.name} ({column.meaning}). {mend}"
    if "actual" in words(cell):
        return f"the column {cell!r} was not used, though it seems to say what really happened. {otherwise}"
    if {str(each) for each in sample} == {"1"}:
        return ""
    for telling, what, effect in _SUSPECTS:
        if set(telling.split()) & set(words(cell)):
            return f"the column {cell!r} looks like {what}, and was not used. {effect}. {otherwise}"
    return ""


def _holds(column: Column, cell: str, sample: list[Any]) -> bool:
    if column.kind == "text":
        return not _matching.mostly(sample, _dates.is_moment) and not _names.time_unit(cell)
    return _matching.could_hold(column, sample)


def _named_like(cell: str, column: Column) -> bool:
    stem, name = key(_names.without_remarks(cell)), key(column.name)
    if set(column.hints) & set(words(cell)) or stem in map(key, column.aliases):
        return True
    return bool(difflib.get_close_matches(stem, [name], 1, 0.8)) or (len(stem) > 3 and name.startswith(stem))
