"""The account of how a file was read, which a study shows before anything else."""

from dataclasses import dataclass, field

import pandas as pd

from navrisk._wording import counted, rows_named, some

FIRST_ROWS = 3
NOTHING_USED = "with nothing in the columns used"
_ROWS_NAMED = 5


@dataclass
class Account:
    """`used` maps each of our columns to its header. `dropped` counts the rows left out, by reason."""

    file: str = ""
    sheet: str = ""
    used: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    rows: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    made_up: bool = False
    dates_only: list[str] = field(default_factory=list)  # our columns of moments that have no time of day
    unsure: list[str] = field(default_factory=list)  # why the rows may understate what they record
    _first_dropped: dict[str, list[int]] = field(default_factory=dict)

    def drop(self, rows: pd.Index | list[int], reason: str) -> None:
        """Count these rows of the file as left out. `reason` follows '3 rows', as 'with no length' does."""
        if len(rows):
            self.dropped[reason] = self.dropped.get(reason, 0) + len(rows)
            first = self._first_dropped.setdefault(reason, [])
            first += list(rows[: _ROWS_NAMED - len(first)])

    def left_out(self, reason: str) -> str:
        """How many rows were left out for a reason, and the first of them."""
        count, first = self.dropped[reason], self._first_dropped.get(reason, [])
        text = f"{counted(count, 'row')} {reason}"
        if count > len(first) > 0:
            return f"{text} ({rows_named(first)}, ...)"
        return f"{text} ({rows_named(first)})" if first else text

    @property
    def title(self) -> str:
        title = f"What was read from {self.file}"
        if self.sheet:
            title += f", sheet {self.sheet!r}"
        if self.made_up:
            title += " (a made-up example)"
        return title

    def lines(self) -> list[str]:
        served = [name if name == header else f"{header!r} as {name}" for name, header in self.used.items()]
        unused = some(map(repr, self.unused), most=25)
        return [
            f"Columns used: {', '.join(served)}.",
            f"Columns not used: {unused or 'none'}.",
            self._row_counts(),
            *self.notes,
        ]

    def _ipython_display_(self) -> None:
        from navrisk.workbook._display import show_account

        show_account(self)

    def _row_counts(self) -> str:
        reasons = [self.left_out(reason) for reason in self.dropped]
        used = self.rows - sum(self.dropped.values())
        return f"{counted(self.rows, 'row')} read, {used:,} used. Left out: {'; '.join(reasons) or 'none'}."
