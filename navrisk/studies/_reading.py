"""A study's first step: a file, a DataFrame or the example to a checked table, with an account of how.

What later steps must know of a table's origin is in its columns, and so survives a user's
filter, merge or concat.
"""

import contextlib
import json
import warnings
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk._paths import BUNDLE, data_file
from navrisk._questions import Question
from navrisk._wording import some
from navrisk.readers._draft import Draft
from navrisk.readers._rereading import File
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import _read

Source: TypeAlias = str | Path | pd.DataFrame
ORIGIN = ["read_from", "made_up", "open_questions"]
_LARGEST_EXAMPLE_BYTES = 200_000


def read(
    parameter: str,
    source: Source,
    form: Format,
    example: str,
    options: Options | None,
    main: bool = True,
    finish: Callable[[Table, Draft], pd.DataFrame] = lambda table, _: table.rows,
    figure: Callable[[Table, Options], str] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """The checked rows, with the file's other columns too. An empty `source` takes the example.

    `finish` makes a study's own rows of the reader's table, and `figure` words its main figure from them, by
    which questions are weighed. If the `main` file is an example, the run is one.
    """
    if unknown := set(settings) - {each.name for each in fields(Options)} - set(form.layout.settings):
        raise TypeError(f"There is no setting {some(sorted(unknown))} for {parameter}.")
    form, options = replace(form, carries=True), options or Options()
    given = (
        source.drop(columns=ORIGIN, errors="ignore")
        if isinstance(source, pd.DataFrame)
        else Path(source or "")
    )
    file = File(parameter, given, form, options, settings, finish, figure)
    options = options._with(settings)
    if is_given(source):
        try:
            table = file.table({})
        except InputError as refusal:
            file.offer(refusal)
            raise
    else:
        as_saved = Options(keep=options.keep, time_unit=options.time_unit, own=options.own)
        table = _read(data_file(f"examples/{example}.csv"), form, as_saved, finish, figure)
        table.account.made_up = True
    if isinstance(source, pd.DataFrame):
        table.account.made_up = is_example(source)
    elif source:
        table.account.from_made_up = is_shipped(source)
        _take_over_doubts(table, Path(source).expanduser())
    account, rows = table.account, table.rows.rename_axis("row")
    account.handed_on = rows.index
    tell(options, parameter, account, table.warnings, main)
    if is_given(source):
        file.offer(account)
    asked = "\n\n".join(
        [*(questions_of(source) if isinstance(source, pd.DataFrame) else ()), *map(str, account.questions)]
    )
    return rows.assign(read_from=table.name, made_up=account.made_up, open_questions=asked)


def tell(
    options: Options | None, parameter: str, account: Account, doubts: list[str], main: bool = True
) -> None:
    """Give the account of a file and the doubts about it to the book, or else warn of the doubts."""
    account.main = main
    if account.made_up and main:
        doubts = [f"This ran on a made-up example. Set {parameter} to your own file.", *doubts]
    if account.from_made_up:
        origin = f"{account.file} is a made-up example, or comes from a run on one."
        doubts = [f"{origin} Do not quote what rests on it.", *doubts]
    if options and options.book:
        options.book._heard(parameter, account, doubts)
        return
    for doubt in [*doubts, *map(str, account.questions)]:
        warnings.warn(doubt, stacklevel=4)


def is_given(source: Source | None) -> bool:
    return isinstance(source, pd.DataFrame) or bool(source)


def is_shipped(path: str | Path) -> bool:
    """Whether a path names one of the made-up examples, or a copy of it."""
    path = Path(path).expanduser()
    if not path.is_file() or path.stat().st_size > _LARGEST_EXAMPLE_BYTES:
        return False
    lines = path.read_bytes().splitlines()  # whichever way they end
    for example in (BUNDLE / "data" / "examples").glob("*.*"):
        if example.read_bytes().splitlines() == lines:
            data_file(f"examples/{example.name}")  # so that the run's provenance lists it
            return True
    return False


def _take_over_doubts(table: Table, path: Path) -> None:
    """A table that still lies in a run's output folder is as made up, and as unsettled, as that run."""
    tables = path.resolve().parent
    if tables.name != "tables":
        return
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        data = json.loads(tables.with_name("provenance.json").read_bytes())["data"]
        table.account.from_made_up |= any(name.startswith("data/examples/") for name in data)
        if json.loads(tables.with_name("results.json").read_bytes())["questions"]:
            text = (
                f"{table.name} comes from a run with an open question. Answer that first, and run both again."
            )
            table.account.questions.append(Question(text))


def questions_of(*tables: pd.DataFrame | None) -> list[str]:
    """The open questions about the files that these tables came from."""
    columns = [table.open_questions for table in tables if table is not None and "open_questions" in table]
    texts = [text for column in columns for text in column.dropna().unique() if text]
    return list(dict.fromkeys(question for text in texts for question in text.split("\n\n")))


def file_of(table: pd.DataFrame) -> str:
    """The names of the files that a table came from, for a message."""
    return some(table.get("read_from", pd.Series()).dropna().unique(), 3) or "the table"


def is_example(table: pd.DataFrame) -> bool:
    """Whether any row is from a made-up example."""
    return "made_up" in table and bool(table.made_up.eq(True).any())
