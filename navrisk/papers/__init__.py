"""One module a paper: its inputs from data/papers, its values for the ledger, and "your case"."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from navrisk._paths import data_file

__all__ = ["Bounded", "Case", "inputs"]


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

    figure: Figure
    verdict: str
    results: dict[str, Any]
    warnings: list[str] = field(default_factory=list)


def inputs(paper: str, table: str) -> pd.DataFrame:
    """A table from data/papers, indexed by its first column."""
    frame = pd.read_csv(data_file(f"papers/{paper}/{table}.csv"), index_col=0)
    return frame.rename(columns=lambda name: int(name) if name.isdigit() else name)


def _printed(paper: str) -> pd.DataFrame:
    """What the paper prints, as text so that its digits are kept."""
    return pd.read_csv(data_file(f"papers/{paper}/printed.csv"), dtype=str, keep_default_na=False)
