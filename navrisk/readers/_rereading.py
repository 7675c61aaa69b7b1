"""A user's file that can be read again under other settings, as the buttons and lists in JupyterLab do."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk._files import members
from navrisk.readers import _renames
from navrisk.readers._cells import text_of
from navrisk.readers._decoding import damage_reported, is_workbook
from navrisk.readers._draft import Draft
from navrisk.readers._excel import open_workbook
from navrisk.readers._header import Header
from navrisk.readers._sources import frame_source, open_text
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import _read

_ROWS_IN_THE_PREVIEW = 5


@dataclass
class File:
    """What a cell passed to the step is `fixed`, and outranks a pick."""

    parameter: str
    source: Path | pd.DataFrame
    form: Format
    options: Options
    fixed: Mapping[str, Any]
    finish: Callable[[Table, Draft], pd.DataFrame]
    figure: Callable[[Table, Options], str] | None

    def offer(self, outcome: Account | InputError) -> None:
        if hasattr(self.options.book, "_offer"):
            self.options.book._offer(self.parameter, self, outcome)

    def table(self, settings: Mapping[str, Any]) -> Table:
        options = self.options._with({**settings, **self.fixed})
        return _read(self.source, self.form, options, self.finish, self.figure, f"the table {self.parameter}")

    def read(self, settings: Mapping[str, Any]) -> Account:
        return self.table(settings).account

    def fields(self) -> dict[str, str]:
        return {each.name: f"{each.name}: {each.meaning}" for each in self.form.columns if each.meaning}

    def first_cells(self, settings: Mapping[str, Any]) -> tuple[dict[str, list[str]], dict[str, str]]:
        header, _ = self._header(settings)
        rows = header.below[:_ROWS_IN_THE_PREVIEW]
        cells = {
            title: [text_of(row[place]) if place < len(row) else "" for row in rows]
            for place, title in enumerate(header.cells)
            if title
        }
        return cells, {name: header.cells[place] for name, place in header.places.items()}

    def matching(self, settings: Mapping[str, Any], title: str, name: str) -> Mapping[str, str]:
        header, renames = self._header(settings)

        def still_holds(written: str) -> bool:
            """Not what was said of this header before, nor of a header that no file can have."""
            places = {header.find(part) for part in (written, *re.split(r" [+*] ", written))} - {None}
            return header.find(title) not in places and bool(places or self.form.others)

        renames.given = [(ours, written) for ours, written in renames.given if still_holds(written)]
        return (renames.choice("", {name: title}) if name else renames.choice("", unused=title)).settings

    def _header(self, settings: Mapping[str, Any]) -> tuple[Header, _renames.Renames]:
        """Of several files or sheets, the first."""
        options = self.options._with({**settings, **self.fixed})
        renames = _renames.parse(options.columns, self.form)
        if isinstance(self.source, pd.DataFrame):
            return frame_source(self.parameter, self.source, self.form, renames).header, renames
        path = (members(self.source) or [self.source])[0]
        with damage_reported(path):
            open_source = open_workbook if is_workbook(path) else open_text
            with open_source(path, self.form, options, renames) as sources:
                return sources[0].header, renames
