"""One module a study: from a notebook's parameters and files to tables and an answer in plain words."""

import math
from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._paths import data_file
from navrisk._wording import counted, some
from navrisk.readers._account import Account
from navrisk.readers.columns import Format, Options, Table
from navrisk.readers.table import read_table

__all__ = ["Study"]

_MADE_UP = "This ran on a made-up example. Set {} to your own file."


class Study:
    """What every study gives: `answer`, `results`, `notes`, `warnings`, and `accounts` of its files."""

    def __init__(self, p: SimpleNamespace, main: str) -> None:
        self._p, self._example = p, not getattr(p, main)
        self.answer: list[str] = []
        self.results: dict[str, Any] = {}
        self.notes: list[str] = []
        self.accounts: dict[str, Account] = {}
        self.warnings: list[str] = []
        if self._example:
            self.warnings.append(_MADE_UP.format(main))

    def _ipython_display_(self) -> None:
        from navrisk.workbook import _display

        _display.show_box("answer", "Answer", self.answer)
        _display.show_box("warning", "Take care", self.warnings)

    def _table(self, parameter: str, form: Format, example: str) -> Table:
        """The user's file for a parameter, or else the example's."""
        own = getattr(self._p, parameter)
        table = (
            read_table(own, form, Options.of(self._p))
            if own
            else read_table(data_file(f"examples/{example}.csv"), form)
        )
        table.account.made_up = not own
        self.accounts[parameter] = table.account
        self.warnings += table.warnings
        return table

    def _optional(self, parameter: str, form: Format, example: str = "") -> pd.DataFrame | None:
        """The rows of a file that may be left out. An example never joins the user's own main file."""
        wanted = getattr(self._p, parameter) or (self._example and example)
        return self._table(parameter, form, example).rows if wanted else None


_some, _counted = some, counted


def _figures(value: float, digits: int = 3) -> str:
    """A number for a sentence: a few significant figures, and no exponent on a large one."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 100 <= abs(rounded) < 1e15 else f"{rounded:g}"
