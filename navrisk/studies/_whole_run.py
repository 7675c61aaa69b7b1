"""Questions in a study whose main figure rests on several files, or on the notebook's other parameters."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk.readers.columns import Format, Layout, Options, Table
from navrisk.readers.table import _rows_and_columns
from navrisk.studies import _reading

_DEAF_BOOK = SimpleNamespace(_heard=lambda *told: None)


def read(
    main_figure: Callable[[SimpleNamespace, Options], str],
    parameter: str,
    source: _reading.Source,
    form: Format,
    example: str,
    options: Options | None,
    **settings: Any,
) -> pd.DataFrame:
    """As `_reading.read`. `main_figure` runs the study from its parameters, reading each file again, quietly.

    Where they are not known, or the study cannot run from them, the table's own cells are compared instead.
    """
    if options and options.book is _DEAF_BOOK:
        layout = copy.copy(form.layout)
        layout.asks_of_unused = False
        form = replace(form, layout=layout)
        return _reading.read(parameter, source, form, example, options, figure=lambda *_: "", **settings)

    def run(laid: Options) -> str:
        if not {parameter, *form.others} <= set(laid.own):
            raise InputError("The study's other parameters are not known.")
        return main_figure(SimpleNamespace(**{**laid.own, parameter: source}), replace(laid, book=_DEAF_BOOK))

    def figure(table: Table, laid: Options) -> str:
        try:
            return run(laid)
        except InputError as fault_of_the_choice:
            try:
                run((options or Options())._with(settings))
            except InputError:
                return _rows_and_columns(table, laid)
            raise fault_of_the_choice

    return _reading.read(parameter, source, form, example, options, figure=figure, **settings)


def harmless(words: str) -> Layout:
    """A plain layout, in which an unused column raises no question if its header is made of these words."""
    layout = Layout()
    layout.harmless = words.split()
    return layout


def marked(table: pd.DataFrame, questions: Sequence[str]) -> pd.DataFrame:
    """A table that rests on open questions has them as its last column."""
    return table.assign(open_questions="\n\n".join(questions)) if questions else table
