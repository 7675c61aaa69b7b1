"""A sweep's table of cases, checked whole before any case runs."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk.readers._numbers import parse_number
from navrisk.readers.columns import Column, Format, Options
from navrisk.readers.table import read_table
from navrisk.workbook._catalog import Notebook

MOST_CASES = 10_000
_MOST_LINES = 40


@dataclass(frozen=True)
class Case:
    """`parameters` are those to inject. `shown` has a value for every column of the table."""

    folder: str
    parameters: dict[str, Any]
    shown: dict[str, Any]


def read_cases(path: Path, notebook: Notebook, common: Mapping[str, Any], decimal: str) -> list[Case]:
    known = notebook.entry.parameters
    usual = notebook.entry.defaults | {k: v for k, v in notebook.cell_values.items() if v is not ...}
    names = [name for name in dict.fromkeys([*known, *notebook.cell_values]) if name != "out_dir"]
    columns = [
        Column(name, name, optional=True, min=None, percent=True)
        if name in known and known[name].type in ("number", "integer")
        else Column(name, "", "raw", optional=True)
        for name in dict.fromkeys(["case", *names])
    ]
    try:
        table = read_table(path, Format(columns, most_rows=MOST_CASES, keep_extra=True), Options(decimal))
    except InputError as error:
        raise InputError(str(error).replace("Set decimal", "Set --cases-decimal")) from None
    for name in table.headers:
        if name not in (*names, "case"):
            raise InputError(
                f"{path.name}, column {name}: there is no such parameter. {suggest(name, names)}"
            )
        if name in common:
            raise InputError(f"{name} is both a column of {path.name} and given with -p. Keep one.")
    cases, problems = [], []
    for place, (row, cells) in enumerate(table.rows[list(table.headers)].to_dict("index").items(), 1):
        given = {name: cell for name, cell in cells.items() if cell != "" and not pd.isna(cell)}
        label = {"case": given.pop("case", "")} if "case" in cells else {}
        for name, cell in given.items():
            if name in notebook.entry.files and (path.parent / str(cell)).is_file():
                given[name] = path.parent / str(cell)
            elif name not in known:
                given[name] = _like(usual.get(name), cell, table.decimal)
        try:
            values = notebook.check({**common, **given})
        except InputError as error:
            problems += [f"{path.name}, row {row}: {line}" for line in str(error).splitlines()]
            continue
        shown = {name: values.get(name, usual.get(name)) for name in (*cells, *common) if name != "case"}
        cases.append(Case(f"case-{place:04d}", values, label | shown))
    if problems:
        more = [f"and {len(problems) - _MOST_LINES:,} more"] * (len(problems) > _MOST_LINES)
        raise InputError("\n".join([*problems[:_MOST_LINES], *more, "No case was run."]))
    return cases


def _like(usual: Any, cell: Any, mark: str) -> Any:
    """A cell for a parameter that the user added: a number, if its default is one."""
    if type(usual) in (int, float):
        with contextlib.suppress(ValueError):
            return parse_number(cell, mark)[0]
    return cell
