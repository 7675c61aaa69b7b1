"""A study's first step: a file, a DataFrame or the example to a checked table, with an account of how."""

import contextlib
import filecmp
import json
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import pandas as pd

from navrisk._account import Account
from navrisk._paths import data_file
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import read_table

Source: TypeAlias = str | Path | pd.DataFrame
MADE_UP = "This ran on a made-up example. Set {} to your own file."


class Listener(Protocol):
    def _heard(self, parameter: str, account: Account, doubts: list[str]) -> None: ...


# Whoever shows what was read: the open book, or a study being made. A plain script gets Python's warnings.
_listeners: list[Listener] = []


def listen_from_now(listener: Listener) -> None:
    _listeners[:] = [listener]


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def tell(parameter: str, account: Account, doubts: list[str]) -> None:
    if _listeners:
        _listeners[-1]._heard(parameter, account, doubts)
        return
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=4)


def is_given(source: Source | None) -> bool:
    return isinstance(source, pd.DataFrame) or bool(source)


def is_shipped(path: str | Path, example: str) -> bool:
    """Whether a path names one of the made-up examples, or a copy of it."""
    path = Path(path)
    alike = path.name == example and path.is_file()
    return alike and filecmp.cmp(path, data_file(f"examples/{example}"), shallow=False)


def load(
    parameter: str, source: Source, form: Format, example: str, options: Options | None, **settings: Any
) -> Table:
    """The checked table, with the file's other columns too. An empty `source` takes the example."""
    options, form = replace(options or Options(), **settings), replace(form, carries=True)
    if isinstance(source, pd.DataFrame):
        return _checked(parameter, source, form, options)
    if source:
        table = read_table(source, form, options)
        table.account.from_made_up = _was_written_by_an_example(Path(source).expanduser())
        return table
    table = read_table(data_file(f"examples/{example}.csv"), form)
    table.account.made_up = True
    return table


def _was_written_by_an_example(path: Path) -> bool:
    """Whether a table still lies in the output folder of a run on made-up data."""
    tables = path.resolve().parent
    if tables.name != "tables":
        return False
    try:
        warned = json.loads(tables.with_name("results.json").read_bytes())["warnings"]
        return MADE_UP.partition(".")[0] in warned
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _checked(parameter: str, frame: pd.DataFrame, form: Format, options: Options) -> Table:
    """A DataFrame passes the same checks as a file. Its rows are numbered from 2, as under a header."""
    with tempfile.TemporaryDirectory(prefix="navrisk-") as folder:
        path = Path(folder, f"the table {parameter}")
        frame.to_csv(path, index=any(name not in (None, "row") for name in frame.index.names))
        return read_table(path, form, replace(options, decimal=options.decimal or "point"))


def handed_on(
    parameter: str, table: Table, rows: pd.DataFrame | None = None, main: bool = True
) -> pd.DataFrame:
    """Tell what was read, and give the table's rows, or these `rows`, marked with where they came from."""
    account = table.account
    rows = (table.rows if rows is None else rows).rename_axis("row")
    account.handed_on = rows.index
    rows.attrs = {"parameter": parameter, "file": table.name, "made_up": account.made_up}
    rows.attrs |= {"headers": dict(table.headers), "unsure": list(account.unsure)}
    doubts = list(table.warnings)
    if account.made_up and main:
        doubts.insert(0, MADE_UP.format(parameter))
    if account.from_made_up:
        doubts.insert(
            0, f"{table.name} comes from a run on a made-up example. Do not quote what rests on it."
        )
    tell(parameter, account, doubts)
    return rows


def read(
    parameter: str,
    source: Source,
    form: Format,
    example: str,
    options: Options | None,
    main: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """`load` and `handed_on` in one. The `main` file's example is the one that is warned of."""
    return handed_on(parameter, load(parameter, source, form, example, options, **settings), main=main)


def file_of(table: pd.DataFrame) -> str:
    """The name of the file that a table came from, for a message."""
    return table.attrs.get("file", "the table")


def is_example(table: pd.DataFrame) -> bool:
    return bool(table.attrs.get("made_up"))
