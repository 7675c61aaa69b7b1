"""A running notebook's parameters: declared by its parameters cell, and checked."""

import os
from collections.abc import Mapping
from typing import Any

from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._declarations import is_plain, lines_of, since_parameters_cell
from navrisk.workbook._notebook._parameters import check, check_needs


def entry_and_given(
    name: str, namespace: Mapping[str, Any], own: tuple[str, ...]
) -> tuple[_catalog.Entry, dict, str]:
    """The notebook's description, the values that its cells have set, and its parameters cell."""
    history = list(namespace.get("In", ()))
    # `navrisk run` says which cell is tagged `parameters`, since a kernel sees no tags.
    tagged = os.environ.get("NAVRISK_CELL", "").strip()
    stripped = [source.strip() for source in history]
    cells = (
        history[stripped.index(tagged) :] if tagged and tagged in stripped else since_parameters_cell(history)
    )
    unset = "".join(f"\n{each} = None" for each in own if not cells or each not in lines_of(cells[0]))
    entry = _catalog.describe(name, (cells[0] if cells else "") + unset, own)
    names = list(entry.parameters)
    if cells:
        # An older copy may use a newer parameter's name for a variable of its own, further down.
        assigned = {each for source in cells for each in lines_of(source)} | set(own)
        names = [each for each in names if each in assigned]
    if len(cells) > 1 and is_plain(cells[1], lines_of(cells[1])):
        names += lines_of(cells[1])  # papermill only warns of a misspelt name
    given = {each: namespace[each] for each in names if each in namespace}
    given |= {name: value for name, value in _overwritten(cells).items() if name in given}
    return entry, given, cells[0] if cells else ""


def _overwritten(cells: list[str]) -> dict[str, Any]:
    """The first values of parameters whose names later cells have reused, as in `log = read_log(p.log)`.

    That matters when `start` is run a second time, without the parameters cell.
    """
    first = next((place for place, source in enumerate(cells) if "start(" in source), len(cells))
    before: dict[str, Any] = {}
    for source in cells[:first]:
        before |= {name: line.value for name, line in lines_of(source).items()}
    reused = {
        name for source in cells[first:] for name, line in lines_of(source).items() if line.value is ...
    }
    return {name: value for name, value in before.items() if name in reused and value is not ...}


def checked(entry: _catalog.Entry, given: Mapping[str, Any]) -> dict[str, Any]:
    values = entry.defaults | check(entry.parameters, given)
    check_needs(entry.parameters, values)
    return values
