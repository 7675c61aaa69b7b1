"""A column's raw cells to numbers or words."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from navrisk.readers import _names, _numbers
from navrisk.readers._draft import Draft
from navrisk.readers._matching import NUMERIC
from navrisk.readers._names import key
from navrisk.readers.columns import Column

NO_VALUE = "(formula with no value)"
EMPTY = "has no value. Fill it in, or remove the row"
# A spreadsheet's errors, in several languages, and the #### of a column that was too narrow when saved.
_ERROR = re.compile(r"#(?:N/A|N/D|NV|N/B|I/T|Н/Д|[^\W\d][\w/ ]*[!?]|#{2,})|Err:\d+", re.IGNORECASE)


def refuse_errors(draft: Draft, name: str) -> None:
    """Mark a column's errors, and its formulas that were never calculated."""
    cells = draft.cells[name]
    for cell in cells.unique():
        if cell == NO_VALUE:
            mend = "Open the workbook in a spreadsheet program and save it, or type the value"
            for row in cells.index[cells == cell]:
                draft.problems.add(row, draft.headers[name], f"is a formula with no stored value. {mend}")
        elif isinstance(cell, str) and cell[:1] in "#E" and _ERROR.fullmatch(cell):
            draft.refuse(name, cells == cell, "is a spreadsheet's error, not a value. Correct that cell")


def convert(
    cells: Sequence[Any], column: Column, title: str, mark: str, factor: float | None = None
) -> tuple[dict[str, np.ndarray], dict[int, str]]:
    """The values of a column's distinct cells, and by position what is wrong with the bad ones.

    Numbers are multiplied by `factor`, or by a hundredth under a header in percent.
    """
    textual = column.kind in ("text", "raw")
    blank = np.array([cell == "" if textual else _numbers.is_blank(cell) for cell in cells], bool)
    in_percent = _names.is_percent(title) and (column.kind == "fraction" or column.percent)
    factor = factor or (0.01 if in_percent else 1.0)
    faults: dict[int, str] = {}

    def each(parse: Callable[[Any], Any], empty: Any) -> np.ndarray:
        values = np.full(len(cells), empty, float if isinstance(empty, float) else object)
        for place in np.flatnonzero(~blank).tolist():
            try:
                values[place] = parse(cells[place])
            except ValueError as error:
                faults[int(place)] = str(error)
        return values

    if column.ranged:
        low = each(lambda cell: _number(_numbers.ends(cell)[0], column, factor, mark), math.nan)
        high = each(lambda cell: _number(_numbers.ends(cell)[1], column, factor, mark), math.nan)
        for place in np.flatnonzero(low > high):
            faults[int(place)] = "runs backwards. Write the low end first"
        converted = {column.name: (low + high) / 2, f"{column.name}_low": low, f"{column.name}_high": high}
    elif column.kind in NUMERIC:
        converted = {column.name: each(lambda cell: _number(cell, column, factor, mark), math.nan)}
    else:
        converted = {column.name: each(lambda cell: _word(cell, column), "")}
    if not (column.optional or column.blank):
        faults |= dict.fromkeys(np.flatnonzero(blank).tolist(), EMPTY)
    return converted, faults


def _number(cell: Any, column: Column, factor: float, mark: str) -> float:
    value, percent = _numbers.parse_number(cell, mark)
    fraction = column.kind == "fraction"
    if percent and not (fraction or column.percent):
        raise ValueError("is a percentage, which this column cannot be. Write a plain number")
    if factor != 1 and not percent:
        value = float(f"{value * factor:.15g}")
    low, high = column.min, 1 if fraction and column.max is None else column.max
    if column.kind == "integer" and not value.is_integer():
        raise ValueError("is not a whole number. Round it")
    if column.positive and value <= 0:
        raise ValueError("must be above 0")
    if (low is not None and value < low) or (high is not None and value > high):
        fault = f"must be {low:g} or more" if high is None else f"must be from {low:g} to {high:g}"
        if fraction and 1 < value <= 100:
            fault += ". For a percentage add %"
        raise ValueError(fault)
    return value


def text_of(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, int | float) else str(cell)


def _word(cell: Any, column: Column) -> Any:
    if column.kind == "raw" and isinstance(cell, _numbers.Percent):
        return cell.fraction
    if column.kind == "raw" and not isinstance(cell, str):
        return cell
    text = "" if cell == NO_VALUE else text_of(cell)
    # navrisk's own CSV files put an apostrophe before text that looks like a formula.
    if text[:2] in ("'=", "'+", "'-", "'@"):
        text = text[1:]
    if column.kind == "text":
        return unicodedata.normalize("NFC", " ".join(text.split()))
    if column.kind != "choice":
        return text
    for choice, spellings in column.choices.items():
        if key(text) in map(key, (choice, *spellings)):
            return choice
    raise ValueError(f"must be one of {', '.join(column.choices)}")
