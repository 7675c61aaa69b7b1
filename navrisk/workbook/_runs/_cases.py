"""A sweep's table of cases, checked whole before any case runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, first_lines, suggest
from navrisk._files import members
from navrisk.readers._numbers import Ambiguous, parse_number
from navrisk.readers.columns import Column, Format, Options
from navrisk.readers.table import read_table
from navrisk.workbook._notebook._catalog import Notebook

MOST_CASES = 10_000


@dataclass(frozen=True)
class Case:
    """`parameters` are those to inject. `shown` has a value for every column of the table."""

    folder: str
    parameters: dict[str, Any]
    shown: dict[str, Any]


def read_cases(path: Path, notebook: Notebook, common: Mapping[str, Any], decimal: str) -> list[Case]:
    known = notebook.entry.parameters
    usual = notebook.entry.defaults | {k: v for k, v in notebook.cell_values.items() if v is not ...}
    names = [name for name in known if name != "out_dir"]
    numeric = {name for name in names if known[name].type in ("number", "integer")}
    numeric |= {name for name in names if known[name].type == "any" and type(usual[name]) in (int, float)}
    # Cells come raw, so that NaN is refused and not taken for empty. Those with a meaning settle the mark.
    columns = [
        Column(name, "a number" if name in numeric else "", "raw", optional=True)
        for name in dict.fromkeys(["case", *names])
    ]
    table = read_table(path, Format(columns, most_rows=MOST_CASES, keep_extra=True), Options(decimal))
    for name in table.headers:
        if name not in (*names, "case"):
            raise InputError(
                f"{path.name}, column {name}: there is no such parameter. {suggest(name, names)}"
            )
        if name in common:
            raise InputError(f"{name} is both a column of {path.name} and given with -p. Keep one.")
    cases, problems = [], []
    for place, (row, cells) in enumerate(table.rows[list(table.headers)].to_dict("index").items(), 1):
        given = {name: cell for name, cell in cells.items() if cell != ""}
        label = {"case": given.pop("case", "")} if "case" in cells else {}
        try:
            for name, cell in given.items():
                if name in notebook.entry.files and str(cell).strip() and members(path.parent / str(cell)):
                    given[name] = path.parent / str(cell)
                elif name in numeric:
                    given[name] = _number(name, cell, table.decimal)
            values = notebook.check({**common, **given})
        except InputError as error:
            problems += [f"{path.name}, row {row}: {line}" for line in str(error).splitlines()]
            continue
        shown = {name: values.get(name, usual.get(name)) for name in (*cells, *common) if name != "case"}
        cases.append(Case(f"case-{place:04d}", values, label | shown))
    if problems:
        raise InputError("\n".join([*first_lines(problems), "No case was run."]))
    return cases


def _number(name: str, cell: Any, mark: str) -> Any:
    """The cell as a number, or as it is for the parameter's own check to refuse."""
    try:
        value = parse_number(cell, mark)[0]
    except Ambiguous as error:
        raise InputError(f"{name}: {cell!r} {error.either}. Set --cases-decimal to point or comma.") from None
    except ValueError:
        return cell
    return int(value) if value.is_integer() else value
