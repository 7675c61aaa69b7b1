"""Rows of a ledger as a notebook shows them."""

import html
from dataclasses import dataclass
from decimal import Decimal

import pandas as pd

from navrisk._showing import _display, _tables
from navrisk._wording import counted
from navrisk.workbook._notebook._ledger import MISMATCH, VERDICTS, count_slips


@dataclass(frozen=True, repr=False)
class Verdicts:
    """Printed against computed, for some places in a paper. `brief` hides those reproduced or restated."""

    rows: pd.DataFrame
    brief: bool = False

    def _shown(self) -> tuple[str, pd.DataFrame]:
        rows = self.rows.drop(columns="paper")
        caption = f"{', '.join(rows['where'].unique())}, printed against computed: {counts_of(rows)}"
        if rows["where"].nunique() == 1:
            rows = rows.drop(columns="where")
        if self.brief:
            rows = rows[~rows.verdict.isin(["reproduced", "restated"])]
            caption += ". Those that differ or need a reason:" if len(rows) else "."
        if not any(rows.note):
            rows = rows.drop(columns="note")
        words = rows.computed.map({1.0: "yes", 0.0: "no"})
        rows = rows.assign(computed=rows.computed.astype(object).mask(rows.printed == "yes", words))
        return caption, _tables.rounded(rows, 5)

    def __repr__(self) -> str:
        caption, shown = self._shown()
        return f"{caption}\n{_tables.to_text(shown)}" if len(shown) else caption

    def _repr_html_(self) -> str:
        caption, shown = self._shown()
        markup = f"<p><b>{html.escape(caption)}</b></p>"
        if len(shown):
            markup = _tables.to_html(shown, [name in ("printed", "computed") for name in shown], caption)
        marked = markup.replace(f">{MISMATCH}<", f'><b style="color:#c22">{MISMATCH}</b><')
        return _display.without_maths(marked)


def counts_of(rows: pd.DataFrame) -> str:
    """Such as '12 reproduced, 5 errata from 1 slip'."""
    parts = []
    for verdict in (MISMATCH, *VERDICTS):
        count = int((rows.verdict == verdict).sum())
        if verdict == "erratum" and count > 1:
            parts.append(f"{count} errata from {counted(count_slips(rows), 'slip')}")
        elif count:
            parts.append(f"{count} {verdict}")
    return ", ".join(parts)


def explained_counts(rows: pd.DataFrame) -> list[str]:
    """A line for each verdict that occurs, with its count and its meaning."""
    meanings = {MISMATCH: "not what the ledger expects, so the run fails"} | VERDICTS
    parts = {verdict: rows[rows.verdict == verdict] for verdict in meanings}
    return [f"{counts_of(part)}: {meanings[verdict]}." for verdict, part in parts.items() if len(part)]


def compared_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that are evidence and print a number, with the worth of its last digit."""
    evidence = rows[rows.verdict.isin(["reproduced", "rounding", "erratum", MISMATCH])]
    numbers = evidence.assign(number=pd.to_numeric(evidence.printed, errors="coerce"))
    numbers = numbers.dropna(subset=["number", "computed"])
    return numbers.assign(
        last_digit=[10.0 ** int(Decimal(text).as_tuple().exponent) for text in numbers.printed]
    )
