"""One module a study: its steps as plain functions on tables, and its findings in plain words."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import pandas as pd

from navrisk._account import Account
from navrisk.studies import _reading

__all__ = ["Findings", "Study"]


@dataclass
class Findings:
    """A study's `answer` and `warnings` as sentences, its `results` by name, and `notes` on its method."""

    answer: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _ipython_display_(self) -> None:
        from navrisk._showing import _display

        _display.show_box("answer", "Answer", self.answer)
        _display.show_box("warning", "Take care", self.warnings)


class Study(Findings):
    """A study's steps run in one go: its findings, its tables, and the `accounts` of its files."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, p: SimpleNamespace, main: str) -> None:
        super().__init__()
        self._p, self._example = p, not _reading.is_given(getattr(p, main))
        self.accounts: dict[str, Account] = {}
        if self._example:
            self.warnings.append(_reading.MADE_UP.format(main))

    def _heard(self, parameter: str, account: Account, doubts: list[str]) -> None:
        self.accounts[parameter] = account
        self.warnings += [doubt for doubt in doubts if doubt not in self.warnings]

    def _left_out(self, table: pd.DataFrame, reasons: pd.Series) -> None:
        self.accounts[table.attrs["parameter"]].settle(table.index, reasons)

    def _take(self, findings: Findings) -> None:
        self.answer += findings.answer
        self.warnings += findings.warnings
        self.results |= findings.results
        self.notes += findings.notes
