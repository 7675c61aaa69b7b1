"""What is wrong or doubtful about a header. No column is paired with one of ours by its likeness."""

import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice, Question, Unsettled
from navrisk._wording import some
from navrisk.readers import _matching, _names
from navrisk.readers._cells import text_of
from navrisk.readers._header import Header
from navrisk.readers._names import key
from navrisk.readers._renames import Renames
from navrisk.readers._unused import is_harmless
from navrisk.readers.columns import Column, Format

_EXAMPLES = {
    "time": "2025-04-03 14:30",
    "clock": "14:30",
    "text": "North 1",
    "integer": "3",
    "fraction": "0.02",
}


def check_header(
    file: str, header: Header, form: Format, renames: Renames
) -> tuple[list[str], list[Question]]:
    """Refuse a header that cannot be used. Gives notes on it, and the questions that it raises."""
    if not header.cells:
        raise InputError(f"{file} is empty. It needs a header row, then one row for each record.")
    _refuse_absent(file, header, renames)
    form.layout.check(file, header, renames)
    _refuse_missing(file, header, form, renames)
    notes, questions = _rivals(file, header, form, renames)
    return notes, questions + _units(file, header, form, renames)


def _refuse_absent(file: str, header: Header, renames: Renames) -> None:
    taken: dict[int, str] = {}
    for name, wanted in renames.headers.items():
        place = header.find(wanted)
        if place is None and name not in renames.shared:
            raise InputError(
                f"{file} has no header {wanted!r}, which columns gives for {name}. {header.listed()}"
            )
        if place is not None and taken.setdefault(place, name) != name:
            raise InputError(f"columns gives {wanted!r} for both {taken[place]} and {name}. Keep one.")


def _refuse_missing(file: str, header: Header, form: Format, renames: Renames) -> None:
    """The choices are all the unused columns whose cells have the form of the first missing one."""
    missing = header.missing(form.columns)
    if not header.places and not missing:
        raise InputError(
            f"{file} has none of the columns {some(c.name for c in form.columns)}. {header.listed()}"
        )
    if not missing:
        return
    ways = [column for column in form.columns if column.name in (*missing[0].unless, missing[0].name)]
    choices: list[Choice] = [
        renames.choice(f"{title!r} is {column.name}", {column.name: title})
        for column in sorted(ways, key=lambda column: column is missing[0])
        for place, title in header.free.items()
        if _has_the_form(column, header.sample(place))
        if not column.timed or not is_harmless(title, pd.Series(header.sample(place)), form.layout)
    ]
    reason = f"{file} has no column {', '.join(column.name for column in missing)}."
    raise Unsettled(reason, choices, _side_by_side(header, missing))


def _has_the_form(column: Column, sample: list) -> bool:
    return _matching.holds_text(sample) if column.kind == "text" else _matching.could_hold(column, sample)


def _side_by_side(header: Header, missing: list[Column]) -> str:
    ours = [
        f"{column.name} ({column.meaning}), as {_EXAMPLES.get(column.kind, '1200')}"
        + "".join(f", or {other}" for other in column.unless)
        for column in missing
    ]
    yours = [
        f"{title[:40]!r} ({', '.join(text_of(cell)[:20] for cell in header.sample(place)[:2]) or 'empty'})"
        for place, title in header.free.items()
    ]
    lines = [f"Needed: {'; '.join(ours)}.", f"Unused in row {header.row}: {some(yours, 10) or 'none'}."]
    if clashes := [
        clash for column in missing for title in header.free.values() if (clash := _alike(title, column))
    ]:
        lines.append(clashes[0])
    return "\n".join(
        [*lines, "Add what is missing, or name it in columns: our name, a colon, and your header."]
    )


def _alike(title: str, column: Column) -> str:
    """Why a header that is ours but for its unit was not taken."""
    stems = [key(name.removesuffix("_m").removesuffix("_kn")) for name in (column.name, *column.aliases)]
    return _unit_clash(title, column) if key(_names.without_remarks(title)) in stems else ""


def _rivals(file: str, header: Header, form: Format, renames: Renames) -> tuple[list[str], list[Question]]:
    """Where several headers are documented names of one column. A layout may have a rule for that."""
    notes, questions = [], []
    for column in form.columns:
        others = [header.cells[place] for place in header.rivals.get(column.name, ())]
        if not others or (form.keep_extra and column.kind == "text"):
            continue
        place = header.places[column.name]
        taken = header.cells[place]
        if form.layout.preference(column.name, taken, place) and column.name not in header.tied:
            notes.append(f"{taken!r} was read as {column.name}, and not {some(map(repr, others))}.")
            continue
        choices = [
            renames.choice(
                f"Only {title!r}",
                {column.name: title},
                unused=[each for each in (taken, *others) if each != title],
            )
            for title in (taken, *others)
        ]
        if any(each.name == f"{column.name}_2" and each.kind == "text" for each in form.columns):
            choices += [
                renames.choice(f"{taken!r} and {title!r} together", {column.name: f"{taken} + {title}"})
                for title in others
            ]
        text = f"{file}: which column is {column.name}: {taken!r} or {some(map(repr, others))}?"
        same_name = key(taken) in (key(_names.without_remarks(other)) for other in others)
        if column.name in header.tied and (column.kind != "text" or same_name):
            raise Unsettled(text, choices)
        questions.append(Question(text, choices))
    return notes, questions


def _unit_clash(cell: str, column: Column) -> str:
    ours, theirs = _matching.own_unit(column), _names.unit_of(cell)
    if not ours or not theirs or ours == theirs or ours == f"per {theirs}":
        return ""
    ours, theirs = (
        unit.removesuffix("s") if unit.startswith("per") else f"in {unit}" for unit in (ours, theirs)
    )
    return f"{cell!r} is {theirs}, but {column.name} must be {ours}. Convert that column, and rename it."


def _units(file: str, header: Header, form: Format, renames: Renames) -> list[Question]:
    """A header's brackets may hold a factor, which `columns` gives as in cost: Price (kEUR) * 1000."""
    questions = []
    for column in form.columns:
        if column.kind not in _matching.NUMERIC or column.name not in header.places:
            continue
        title = header.cells[header.places[column.name]]
        if key(title) in map(key, (column.name, *column.aliases)) or column.name in renames.factors:
            continue
        if clash := _unit_clash(title, column):
            raise InputError(f"{file}: {clash}")
        strange = [text for text in _matching.strange_remarks(title, column) if not text.isdigit()]
        named = _names.factor_in(title)
        if (strange or named != 1) and not column.timed:  # a time's factor is weighed with its unit
            factor = 1000 if named == 1 else named
            questions.append(renames.which_factor(file, column.name, title, [factor, 1 / factor]))
    return questions
