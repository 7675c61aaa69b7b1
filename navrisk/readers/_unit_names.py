"""The column that says which machine or station a record is about."""

from collections.abc import Sequence
from typing import Any

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers import _matching, _names
from navrisk.readers._draft import Draft

_PROSE = (
    "cause causes reason note notes remark remarks comment comments description details action notice "
    "type category mode status state by officer technician planned scheduled"
)


def could_name_units(header: str, sample: Sequence[Any]) -> bool:
    """Whether a column holds several short names, under a header that does not call them something else."""
    if set(_PROSE.split()) & set(_names.words(header)):
        return False
    short = _matching.mostly(sample, lambda cell: len(str(cell).split()) <= 4)
    return short and _matching.holds_text(sample) and len(set(sample)) > 1


def refuse_units_of_time(draft: Draft) -> None:
    """A column called `unit` may hold 'hours' and 'days' instead of names."""
    if "unit" not in draft.cells:
        return
    names = [str(cell) for cell in draft.cells["unit"].unique() if cell != ""]
    if not names or not all(map(_names.is_time_unit, names)):
        return
    if all(len(name) == 1 for name in names) and names != ["h"]:
        return  # machines called D and H
    header = draft.headers["unit"]
    raise InputError(
        f"{draft.account.file}: the column {header!r} holds units of time ({', '.join(names)}), not names. "
        f"Write all times in one unit, and set time_unit to it and {draft.line_to_type({'unused': header})}."
    )


def warn_of_alike_names(draft: Draft) -> None:
    """'Buoy 1' and 'buoy1' count as two units, which dilutes the failures of one."""
    spellings: dict[str, dict[str, None]] = {}
    for cell in draft.cells["unit"].unique() if "unit" in draft.cells else ():
        name = " ".join(str(cell).split())
        spellings.setdefault(name.casefold().replace(" ", ""), {})[name] = None
    alike = [" and ".join(map(repr, names)) for names in spellings.values() if len(names) > 1]
    if alike:
        draft.warn(f"these were taken for different units: {some(alike, 3)}. If not, spell them alike.")
