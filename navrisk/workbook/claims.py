"""The claims ledger: each printed result of a paper against what its notebook's cells compute."""

import json
from pathlib import Path

import pandas as pd

from navrisk._errors import ClaimError
from navrisk._paths import workbook_root
from navrisk.workbook._notebook import _catalog, _ledger
from navrisk.workbook._notebook._ledger import MISMATCH

__all__ = ["ledger", "tally"]

VERDICTS = tuple(_ledger.VERDICTS)
_CELL_TIMEOUT_S = 600


def ledger(*names: str) -> pd.DataFrame:
    """One row for each printed result of the papers named, or of all. This runs their notebooks.

    In a copy of the workbook it runs the copy's notebooks, so that your changes count.
    """
    from navrisk.workbook._runs._execute import side_by_side

    notebooks = [_notebook(name) for name in names or _catalog.papers()]
    parts = dict(side_by_side(_rows_of, notebooks))
    return pd.concat([parts[place] for place in sorted(parts)], ignore_index=True)


def tally(rows: pd.DataFrame) -> pd.DataFrame:
    """How many rows of a ledger have each verdict, by paper, and how many `slips` the errata stem from."""
    verdicts = list(VERDICTS)
    if (rows.verdict == MISMATCH).any():
        verdicts.append(MISMATCH)
    papers = rows.paper.unique()
    counts = pd.crosstab(rows.paper, rows.verdict).reindex(papers, columns=verdicts, fill_value=0)
    counts["total"] = counts.sum(axis=1)
    counts["slips"] = [_ledger.count_slips(rows[rows.paper == paper]) for paper in papers]
    return counts.rename_axis(index="paper", columns=None).reset_index()


def _notebook(name: str) -> _catalog.Notebook:
    """The paper's notebook in this copy of the workbook, unless that is too old to answer the ledger."""
    copy = workbook_root(Path.cwd()) / "notebooks" / "papers" / f"{name}.ipynb"
    if copy.is_file() and "book.check(" in copy.read_text(encoding="utf-8"):
        return _catalog.load(str(copy))
    return _catalog.load(name)


def _rows_of(notebook: _catalog.Notebook) -> pd.DataFrame:
    from navrisk.workbook._runs._execute import ledger_of

    text, message = ledger_of(notebook, _CELL_TIMEOUT_S)
    if not text:
        raise ClaimError(f"The notebook {notebook.entry.name} gave no ledger. {message}")
    return pd.DataFrame(json.loads(text)).astype({"computed": float})
