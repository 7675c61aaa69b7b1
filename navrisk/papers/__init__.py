"""What a paper's notebook needs beside its book: its inputs, a bound on rounding, and "your case"."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from navrisk._paths import data_file
from navrisk.papers._printed import printed_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Bounded", "Case", "inputs", "printed"]


@dataclass(frozen=True)
class Bounded:
    """A computed value, with the interval that the paper's own rounding allows and the reason for it."""

    value: float
    low: float
    high: float
    reason: str


Computed = float | Bounded


@dataclass(frozen=True)
class Case:
    """A model's outcome for one set of parameters: a figure, a one-line verdict, results and warnings."""

    figure: "Figure"
    verdict: str
    results: dict[str, Any]
    warnings: list[str] = field(default_factory=list)

    def _ipython_display_(self) -> None:
        from navrisk._showing import _display, _figures  # slow to import, and a ledger needs neither

        figure = _figures.detached(self.figure)
        _figures.show_image(_figures.png(figure), figure.get_figwidth(), self.verdict)
        _display.show_box("warning", "Take care", self.warnings)


def inputs(paper: str, table: str) -> pd.DataFrame:
    """A table from data/papers, indexed by its first column."""
    frame = pd.read_csv(data_file(f"papers/{paper}/{table}.csv"), index_col=0)
    return frame.rename(columns=lambda name: int(name) if name.isdigit() else name)


def printed(paper: str) -> pd.Series:
    """What a paper prints, by where and quantity, as text so that its digits are kept."""
    return printed_results(paper).set_index(["where", "quantity"]).printed
