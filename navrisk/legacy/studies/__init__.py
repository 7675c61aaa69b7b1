"""A study's steps run in one go, as the first release's notebooks call them."""

from dataclasses import replace
from types import SimpleNamespace

import pandas as pd

from navrisk._account import Account
from navrisk.readers.columns import Options
from navrisk.studies import Findings, _reading

__all__ = ["Study"]


class Study(Findings):
    """A study's steps run in one go: its findings, its tables, and the `accounts` of its files."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, p: SimpleNamespace, main: str) -> None:
        super().__init__()
        self._p, self._example = p, not _reading.is_given(getattr(p, main))
        self.accounts: dict[str, Account] = {}
        self._options = replace(Options.of(p), book=self)

    def _heard(self, parameter: str, account: Account, doubts: list[str]) -> None:
        self.accounts[parameter] = account
        self.warnings += [doubt for doubt in doubts if doubt not in self.warnings]

    def _left_out(self, parameter: str, table: pd.DataFrame, reasons: pd.Series) -> None:
        self.accounts[parameter].settle(table.index, reasons)

    def _take(self, findings: Findings) -> None:
        self.answer += findings.answer
        self.warnings += findings.warnings
        self.results |= findings.results
        self.notes += findings.notes
        self.verdicts += findings.verdicts
        self._unless_asked([str(each) for account in self.accounts.values() for each in account.questions])
