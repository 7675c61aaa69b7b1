"""The column that says which machine or station a record is about."""

import re
from collections.abc import Sequence
from typing import Any

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers import _matching, _names
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft

_PROSE = (
    "cause causes reason note notes remark remarks comment comments description details action notice "
    "type category mode status state by officer technician planned scheduled fault failure problem time date"
)
_SUMS = {"total", "totals", "subtotal", "sum", "average", "mean", "mtbf", "mttf", "mttr"}
_DITTO = {"", "ditto", "do", "same", "asabove", "all", "both", "various"}
_BETWEEN = re.compile(r" ?(?:[,;&+/]| and ) ?")


def could_name_units(header: str, sample: Sequence[Any]) -> bool:
    """Whether a column holds several short names, under a header that does not call them something else."""
    if set(_PROSE.split()) & set(_names.words(header)):
        return False
    short = _matching.mostly(sample, lambda cell: len(str(cell).split()) <= 4)
    return short and _matching.holds_text(sample) and len(set(sample)) > 1


def check_unit_names(draft: Draft) -> None:
    if "unit" not in draft.cells:
        return
    _refuse_units_of_time(draft)
    is_sum = draft.each("unit", lambda cell: bool(_SUMS & set(_names.words(str(cell))))).astype(bool)
    draft.refuse("unit", is_sum, "looks like a row of totals. Remove it, or rename it")
    names = {" ".join(str(cell).split()): None for cell in draft.cells["unit"].unique() if cell != ""}
    _warn_of_alike_names(draft, list(names))
    lists = [name for name in names if any(part in names and part != name for part in _BETWEEN.split(name))]
    marks = [name for name in names if _names.key(name) in _DITTO]
    if len(names) > 1 and marks + lists:
        odd = some(map(repr, marks + lists), 3)
        draft.warn(f"{odd} counted as a unit of its own. Write each unit's name, in a row for each.")
        draft.account.unsure.append("some rows do not name one unit")


def _refuse_units_of_time(draft: Draft) -> None:
    """A column called `unit` may hold 'hours' and 'days' instead of names."""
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


def _warn_of_alike_names(draft: Draft, names: list[str]) -> None:
    """'Buoy 1' and 'buoy1' count as two units, which dilutes the failures of one."""
    spellings: dict[str, dict[str, None]] = {}
    for name in names:
        spellings.setdefault(name.casefold().replace(" ", ""), {})[name] = None
    alike = [" and ".join(map(repr, group)) for group in spellings.values() if len(group) > 1]
    if alike:
        draft.warn(f"these were taken for different units: {some(alike, 3)}. If not, spell them alike.")


UNIT_HEADERS: dict[str, Any] = {
    "aliases": listed(
        "machine, station, site, engine, asset, equipment, device, aid, aton, light, buoy, beacon, "
        "satellite, pump, generator"
    ),
    "hints": listed(
        "unit, machine, station, site, engine, asset, equipment, device, aid, aton, light, buoy, beacon, "
        "satellite, svn, prn, pump, generator, ship, vessel, system, service, component, item, serial, tag, "
        "location, name"
    ),
}
