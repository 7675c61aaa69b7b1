"""The column that says which machine or station a record is about."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from navrisk._questions import Choice
from navrisk._wording import rows_named, some
from navrisk.readers import _names
from navrisk.readers._cells import text_of
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._renames import EACH_PART
from navrisk.readers._unused import holds_names
from navrisk.readers.columns import Column

_HEADERS = listed(
    "machine, station, site, engine, asset, equipment, device, aid, aton, light, buoy, beacon, satellite, "
    "pump, generator"
)
PLACES = listed(
    "location, position, site, station, area, region, district, zone, port, terminal, berth, vessel, ship, "
    "fleet, department, name"
)
COSTS = listed("cost, price, eur, usd, gbp")
_SUMS = {"total", "totals", "subtotal", "sum", "average", "mean", "mtbf", "mttf", "mttr"}
_DITTO = re.compile(r"""(?i)ditto\.?|do\.|same|as above|-? ?(?:"|''|〃|”|„) ?-?""")
_MOST_ALIKE = 12  # units of one name that a number may tell apart
_SEVERAL = {"", "all", "both", "various"}
_BETWEEN = re.compile(r" ?(?:[,;&+/]| and ) ?")


def unit_columns(meaning: str, vaguer: str) -> list[Column]:
    """`unit`, and the second part of a name that `columns` gives as "unit: Site + Equipment"."""
    second = Column("unit_2", "", "text", optional=True)
    first = replace(second, name="unit", meaning=meaning, aliases=_HEADERS, fallbacks=listed(vaguer))
    return [replace(first, may_add=listed("of, tag, ref, affected")), second]


def as_unit(draft: Draft, title: str, cells: pd.Series) -> list[Choice]:
    """The reading of an unused column as the units' names, or as a part of them, if its cells could be."""
    are_numbers = all(text_of(cell).isdecimal() for cell in cells.unique())
    if "unit_2" in draft.cells or not (holds_names(cells) or (are_numbers and not cells.is_unique)):
        return []
    if "unit" not in draft.cells:
        return [draft.choice(f"{title!r} names the units", {"unit": title})]
    if are_numbers and cells.nunique() > _MOST_ALIKE:
        return []
    return [draft.choice(f"{title!r} tells units apart", {"unit": f"{draft.headers['unit']} + {title}"})]


def prepare_unit_names(draft: Draft) -> None:
    if "unit" not in draft.cells:
        _name_by_part(draft)
        return
    # A ditto mark may stand under a row that was left out.
    every = pd.concat([draft.cells[draft.passed_over.columns], draft.passed_over]).sort_index()
    parts = [_spelt_alike(draft, _without_dittos(draft, cells)) for _, cells in every.items()]
    whole = parts[0] if len(parts) == 1 else (parts[0] + " " + parts[1]).str.strip().astype(object)
    draft.cells["unit"], draft.passed_over["unit"] = whole[draft.cells.index], whole[draft.passed_over.index]
    _refuse_units_of_time(draft)
    is_sum = draft.each("unit", lambda cell: bool(_SUMS & set(_names.words(cell)))).astype(bool)
    draft.refuse("unit", is_sum, "looks like a row of totals. Remove it, or rename it")
    names = {name: None for name in draft.cells["unit"].unique() if name}
    lists = [name for name in names if any(part in names and part != name for part in _BETWEEN.split(name))]
    marks = [name for name in names if _names.key(name) in _SEVERAL]
    if len(names) > 1 and marks + lists:
        odd = some(map(repr, marks + lists), 3)
        draft.warn(f"{odd} counted as a unit of its own. Write each unit's name, in a row for each.")
        draft.account.unsure.append("some rows do not name one unit")


def _name_by_part(draft: Draft) -> None:
    """Where no column names the units, each sheet or file may be one."""
    if not draft.parts:
        return
    if draft.renames.unit_by_part:
        rows_before, titles = zip(*draft.parts, strict=True)
        places = np.searchsorted(rows_before, draft.cells.index) - 1
        draft.cells["unit"] = pd.Series(np.array(titles)[places], draft.cells.index, dtype=object)
        draft.headers["unit"] = EACH_PART
        draft.note("Each sheet or file was read as a unit of its own.")
    elif EACH_PART not in draft.renames.unused:
        draft.ask(
            "is each sheet or file about a unit of its own?",
            draft.choice("No", unused=EACH_PART),
            draft.choice("Yes", {"unit": EACH_PART}),
        )


def _without_dittos(draft: Draft, raw: pd.Series) -> pd.Series:
    cells = raw.map({cell: " ".join(text_of(cell).split()) for cell in raw.unique()}).astype(object)
    ditto = cells.isin([cell for cell in cells.unique() if _DITTO.fullmatch(cell)])
    if ditto.any():
        draft.note(f"A ditto mark repeats the name above it ({rows_named(cells.index[ditto])}).")
    return cells.mask(ditto).ffill().fillna("") if ditto.any() else cells


def _spelt_alike(draft: Draft, cells: pd.Series) -> pd.Series:
    """'Buoy 1' and 'buoy1' are one unit, under the first spelling. '1 12' and '11 2' are two."""
    first: dict[str, str] = {}
    names = {
        name: first.setdefault(re.sub(r"(?<!\d) | (?!\d)", "", name.casefold()), name)
        for name in cells.unique()
    }
    if merged := [f"{name!r} as {usual!r}" for name, usual in names.items() if name != usual]:
        draft.note(f"Names that differ only in case or spacing are one unit: {some(merged, 3)}.")
    return cells.map(names).astype(object)


def _refuse_units_of_time(draft: Draft) -> None:
    """A column called `unit` may hold 'hours' and 'days' instead of names."""
    names = [cell for cell in draft.cells["unit"].unique() if cell != ""]
    if not names or not all(map(_names.is_time_unit, names)):
        return
    if all(len(name) == 1 for name in names) and names != ["h"]:
        return  # machines called D and H
    header, units = draft.headers["unit"], set(map(_names.unit_named, names))
    choices = [
        draft.choice(f"All are {unit}", unused=header, time_unit=unit)
        for unit in ("minutes", "hours", "days")
        if units == {unit}
    ]
    if "duration" in draft.cells and not choices:  # once it is free, this column gives each duration's unit
        choices = [
            draft.choice(f"{title!r} names the units", {"unit": title}) for title in draft.account.unused
        ]
    raise draft.unsettled(
        f"the column {header!r} holds units of time ({some(names)}), not names.",
        *choices,
        otherwise="Write all times in one unit, name it in their header, and remove this column.",
    )
