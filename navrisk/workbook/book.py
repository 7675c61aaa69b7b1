"""The one object that a notebook talks to: it shows each output and keeps it for the output folder."""

import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from navrisk._errors import InputError
from navrisk._paths import data_used
from navrisk.papers import Case
from navrisk.readers._account import Account
from navrisk.studies import Study
from navrisk.workbook import _catalog, _display, _folder, _provenance, _tables, claims
from navrisk.workbook._parameters import check, set_in_parameter_cells
from navrisk.workbook._rules import check_together

__all__ = ["Book"]

_MOST_LATEX_ROWS = 2000
_MOST_WARNINGS = 30
# Files chosen in the picker, by notebook and parameter. They outlive a rerun of the first cells.
_picked: dict[str, dict[str, str]] = {}


class Book:
    """A notebook's checked `parameters`, and its figures, tables and results. Made by `start`."""

    def __init__(self, notebook: str, namespace: dict[str, Any], own: Sequence[str] = ()) -> None:
        self._entry = entry = _catalog.entry(notebook)
        # An older copy of a notebook may use the name of a newer parameter for a variable of its own.
        in_cells = set_in_parameter_cells(namespace.get("In", ()), entry.parameters)
        newer = {"columns", "scale"} if "out_dir" in in_cells else set()
        names = [*(name for name in entry.parameters if name not in newer), *own, *in_cells]
        given = {name: namespace[name] for name in names if name in namespace}
        given |= {name: path for name, path in _picked.get(notebook, {}).items() if not given.get(name)}
        try:
            values = entry.defaults | check(entry.parameters, given, own)
            check_together(notebook, values)
        except InputError as error:
            hint = "\nTo change the files that you picked, run the cell with book.pick_files() on its own."
            raise InputError(f"{error}{hint * bool(_picked.get(notebook))}") from None
        self.parameters = SimpleNamespace(**values)
        self._out = os.environ.get("NAVRISK_OUT") or values["out_dir"]
        self._files: dict[str, bytes] = {}
        self._results: dict[str, Any] = {}
        self._warnings: list[str] = []
        self._accounts_shown = False
        data_used.clear()
        self._show_parameters()

    def _show_parameters(self) -> None:
        rows = []
        for name, parameter in self._entry.parameters.items():
            value = getattr(self.parameters, name)
            if name != "out_dir" and value not in (None, ""):
                value = Path(value).name if parameter.type == "file" else _tables.cell_text(value, 10)
                rows.append((name, value, parameter.unit, parameter.label.split(";")[0]))
        shown = pd.DataFrame(rows, columns=["parameter", "value", "unit", "meaning"])
        markup = _tables.to_html(shown, [False] * 4, "Parameters of this run")
        _display.show_html(markup, _tables.to_text(shown), "parameters")

    def figure(self, name: str, figure: Figure | None, alt: str) -> None:
        """Show a figure with its text alternative, and keep it as PNG and PDF. None shows nothing."""
        if figure is None:
            return
        image = _display.png(figure)
        _display.show_image(image, figure.get_figwidth(), alt)
        if self._out:
            self._keep(f"figures/{name}.png", image)
            self._keep(f"figures/{name}.pdf", _display.pdf(figure))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        digits: int = 4,
        rows: int = 45,
        xlsx: bool = False,
        show: Sequence[str] = ("*",),
    ) -> None:
        """Show the first `rows` rows, rounded, and keep all as CSV, LaTeX and, if asked, xlsx.

        `show` picks the columns to show, by name or pattern. An empty table shows nothing.
        """
        table = table.reset_index() if any(table.index.names) else table
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        picked = np.array(
            [any(name == s or fnmatchcase(str(name), s) for s in show) for name in table.columns], bool
        )
        shown = _tables.rounded(table.head(rows).loc[:, picked], digits)
        if len(table) > rows:
            caption += (
                f" (first {rows} of {len(table):,} rows; an output folder has all in tables/{name}.csv)"
            )
        if len(table):
            _display.show_html(
                _tables.to_html(shown, list(np.array(numeric)[picked]), caption),
                f"{caption}\n{_tables.to_text(shown)}",
            )
        if self._out and len(table.columns):
            self._keep(f"tables/{name}.csv", _tables.to_csv(table))
            if len(table) <= _MOST_LATEX_ROWS:
                self._keep(f"tables/{name}.tex", _tables.to_latex(_tables.rounded(table, digits), numeric))
            if xlsx:
                self._keep(f"tables/{name}.xlsx", _tables.to_xlsx(table))

    def _keep(self, name: str, content: bytes) -> None:
        if not re.fullmatch(r"\w+/[\w-]+\.\w+", name):
            raise InputError(f"{name!r}: name a figure or table with letters, digits, - and _ only.")
        self._files[name] = content

    @cached_property
    def _ledger(self) -> pd.DataFrame:
        return claims.ledger(self._entry.name)

    def compare(self, *where: str, brief: bool = False) -> None:
        """Show printed against computed for these places in the paper; `brief` hides what reproduces."""
        rows = self._ledger[self._ledger["where"].isin(where)].drop(columns="paper")
        counts = ", ".join(
            f"{n} {verdict}" for verdict, n in rows.verdict.value_counts().sort_index().items()
        )
        caption = f"{', '.join(where)}, printed against computed: {counts}"
        if brief and (rows.verdict != "reproduced").any():
            rows, caption = rows[rows.verdict != "reproduced"], f"{caption}. Those not reproduced:"
        words = rows.computed.map({1.0: "yes", 0.0: "no"})
        rows = rows.assign(computed=rows.computed.astype(object).mask(rows.printed == "yes", words))
        rows = rows.drop(columns=["where"] * (len(where) == 1) + ["note"] * (not any(rows.note)))
        shown = _tables.rounded(rows, 5)
        numeric = [name in ("printed", "computed") for name in shown.columns]
        _display.show_html(_tables.to_html(shown, numeric, caption), f"{caption}\n{_tables.to_text(shown)}")

    def outcome(self) -> None:
        """Show the tally of the paper's ledger."""
        counts = claims.tally(self._ledger).iloc[0].drop("paper")
        parts = ", ".join(f"{n} {verdict}" for verdict, n in counts.drop("total").items() if n)
        self.answer([f"{counts.total} printed numbers and claims are listed: {parts}."], "The paper's ledger")

    def answer(self, lines: Sequence[str], title: str = "Answer") -> None:
        """Show findings in plain words. The report repeats them at its top."""
        _display.show_box("answer", title, lines)

    def note(self, lines: Sequence[str], title: str = "Assumptions") -> None:
        """Show assumptions, or what was done with the input."""
        _display.show_box("note", title, lines)

    def warn(self, lines: Iterable[str]) -> None:
        """Show warnings. The report repeats them at its top, and results.json holds them."""
        fresh = [line for line in dict.fromkeys(lines) if line not in self._warnings]
        if len(fresh) > _MOST_WARNINGS:
            fresh[_MOST_WARNINGS:] = [f"And {len(fresh) - _MOST_WARNINGS:,} more of this kind."]
        self._warnings += fresh
        _display.show_box("warning", "Take care", fresh)

    def record(self, **results: Any) -> None:
        """Add values to results.json. One that is not finite becomes null."""
        self._results |= {name: _plain(value) for name, value in results.items()}

    def case(self, case: Case) -> None:
        """Show and record the outcome of a paper's model for the notebook's parameters."""
        self.figure("your_case", case.figure, f"Your case. {case.verdict}")
        self.record(**case.results)
        values = [_tables.cell_text(value, 6) for value in case.results.values()]
        self.table("your_case", pd.DataFrame({"result": list(case.results), "value": values}), "Your case")
        self.answer([case.verdict], "Your case")
        self.warn(case.warnings)

    def what_was_read(self, *accounts: Account) -> None:
        """Show how each file was read. The report repeats it near its top, and so does the terminal."""
        self._accounts_shown = True
        for account in accounts:
            _display.show_account(account)

    def conclude(self, study: Study) -> None:
        """Show and record a study's answer and warnings."""
        if not self._accounts_shown:
            self.what_was_read(*study.accounts.values())
        self.record(**study.results)
        self.answer(study.answer)
        self.warn(study.warnings)

    def explore(self, case: Callable[[SimpleNamespace], Case], *names: str) -> None:
        """Show controls for the named parameters; the figure and verdict of `case` follow them."""
        from navrisk.workbook._explorer import Explorer

        display(Explorer(self._entry, self.parameters, case, names).widget)

    def pick_files(self) -> None:
        """Show a chooser for each file parameter. A choice applies when the notebook is next run."""
        from navrisk.workbook._picker import picker

        display(picker(self._entry, self.parameters, _picked.setdefault(self._entry.name, {})))

    def finish(self) -> None:
        """Fail if a claim does; otherwise write the output folder, if there is one."""
        if self._entry.folder == "papers":
            claims._require_agreement(self._ledger)
            self._files["tables/ledger.csv"] = _tables.to_csv(self._ledger)
        if self._out:
            results = self._results | {"warnings": " ".join(self._warnings) or None}
            files = self._files | {"results.json": _folder.to_json(results)}
            values = {name: _plain(value) for name, value in vars(self.parameters).items()}
            files["provenance.json"] = _folder.to_json(_provenance.record(self._entry, values, files))
            aside = _folder.publish(Path(self._out).expanduser(), files)
            self.note([f"You had edited a file; it is kept as {path}." for path in aside], "Set aside")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | list | None) else str(value)
