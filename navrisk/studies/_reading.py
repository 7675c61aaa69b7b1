"""A study's first step: a file, a DataFrame or the example to a checked table, with an account of how.

What later steps must know of a table's origin is in its columns `read_from` and `made_up`, and so survives a
user's filter, merge or concat.
"""

import filecmp
import json
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from navrisk._account import Account
from navrisk._paths import BUNDLE, data_file
from navrisk._wording import some
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import _read_frame, read_table

Source: TypeAlias = str | Path | pd.DataFrame
ORIGIN = ["read_from", "made_up"]


def read(
    parameter: str,
    source: Source,
    form: Format,
    example: str,
    options: Options | None,
    main: bool = True,
    finish: Callable[[Table], pd.DataFrame] = lambda table: table.rows,
    **settings: Any,
) -> pd.DataFrame:
    """The checked rows, with the file's other columns too. An empty `source` takes the example.

    `finish` makes a study's own rows of the reader's table. If the `main` file is an example, the run is one.
    """
    options = replace(options or Options(), **settings)
    table = _load(parameter, source, replace(form, carries=True), example, options)
    account = table.account
    rows = finish(table).rename_axis("row")
    account.handed_on = rows.index
    tell(options, parameter, account, table.warnings, main)
    return rows.assign(read_from=pd.Series(table.name, rows.index, "category"), made_up=account.made_up)


def _load(parameter: str, source: Source, form: Format, example: str, options: Options) -> Table:
    if isinstance(source, pd.DataFrame):
        table = _read_frame(
            f"the table {parameter}", source.drop(columns=ORIGIN, errors="ignore"), form, options
        )
        table.account.made_up = is_example(source)
    elif source:
        table = read_table(source, form, options)
        table.account.from_made_up = _was_written_by_an_example(Path(source).expanduser())
    else:
        table = read_table(data_file(f"examples/{example}.csv"), form)
        table.account.made_up = True
    return table


def tell(
    options: Options | None, parameter: str, account: Account, doubts: list[str], main: bool = True
) -> None:
    """Give the account of a file and the doubts about it to the book, or else warn of the doubts."""
    account.main = main
    if account.made_up and main:
        doubts = [f"This ran on a made-up example. Set {parameter} to your own file.", *doubts]
    if account.from_made_up:
        doubts = [
            f"{account.file} comes from a run on a made-up example. Do not quote what rests on it.",
            *doubts,
        ]
    if options and options.book:
        options.book._heard(parameter, account, doubts)
        return
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=4)


def is_given(source: Source | None) -> bool:
    return isinstance(source, pd.DataFrame) or bool(source)


def is_shipped(path: str | Path, example: str) -> bool:
    """Whether a path names one of the made-up examples, or a copy of it."""
    path = Path(path)
    if not (path.is_file() and filecmp.cmp(path, BUNDLE / "data" / "examples" / example, shallow=False)):
        return False
    data_file(f"examples/{example}")  # so that the run's provenance lists it
    return True


def _was_written_by_an_example(path: Path) -> bool:
    """Whether a table still lies in the output folder of a run that read one of the examples."""
    tables = path.resolve().parent
    if tables.name != "tables":
        return False
    try:
        data = json.loads(tables.with_name("provenance.json").read_bytes())["data"]
        return any(name.startswith("data/examples/") for name in data)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def file_of(table: pd.DataFrame) -> str:
    """The names of the files that a table came from, for a message."""
    return some(table.get("read_from", pd.Series()).dropna().unique(), 3) or "the table"


def is_example(table: pd.DataFrame) -> bool:
    """Whether any row is from a made-up example."""
    return "made_up" in table and bool(table.made_up.eq(True).any())
