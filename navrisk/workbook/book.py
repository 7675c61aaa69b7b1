"""The one object that a notebook talks to: it shows each output and keeps it for the output folder."""

import json
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike

from navrisk._account import BY_OWN_CELL, Account, Rereading
from navrisk._errors import ClaimError, InputError
from navrisk._paths import data_used
from navrisk._showing import _display, _figures, _glyphs, _tables
from navrisk.papers import Case
from navrisk.plots._agreement import agreement
from navrisk.workbook import claims
from navrisk.workbook._lab import _freshness, _session, _view
from navrisk.workbook._lab._picks import Picks
from navrisk.workbook._notebook import _catalog, _starting
from navrisk.workbook._notebook._ledger import Ledger, failures
from navrisk.workbook._notebook._verdicts import Verdicts, compared_numbers, explained_counts
from navrisk.workbook._runs import _folder, _provenance, _publishing

__all__ = ["Book"]

_MOST_LATEX_ROWS = 2000
_MOST_WARNINGS = 30


class _Parameters(SimpleNamespace):
    """They know their book, so that `Options.of` can pass it to a step that reads a file."""

    __slots__ = ("_book",)


class Book:
    """A notebook's checked `parameters`, and its figures, tables and results. Made by `start`."""

    _unfinished: "Book | None" = None  # the latest, until it has written its folder

    def __init__(
        self, notebook: str, namespace: dict[str, Any], own: Sequence[str] = (), ledger: bool = False
    ) -> None:
        _view.scroll_to_errors()
        self._entry, typed, cell = _starting.entry_and_given(notebook, namespace, tuple(own))
        self._namespace = namespace
        self._picks = Picks(self._entry, typed)
        self._under_the_picker: Any = None
        self._folded: dict[str, Any] = {}  # the choosers shown there, by file parameter
        _freshness.watch(cell, self._picks)
        self._picks.refuse_unsaved()
        values = self._checked_values()
        self.parameters = _Parameters(**values)
        self.parameters._book = self
        self._out = os.environ.get("NAVRISK_OUT") or values["out_dir"]
        self._ledger_only = os.environ.get("NAVRISK_LEDGER")  # the file to write it to
        if self._out:
            self._check_folder()
            _display.keep_paths_out_of_warnings()
        _glyphs.silence_matplotlib()
        self._files: dict[str, bytes] = {}
        self._results: dict[str, Any] = {}
        self._warnings: list[str] = []
        self._differences: dict[str, str] = {}
        self._accounts: dict[str, Account] = {}
        self._example = ""
        data_used.clear()
        self._ledger = Ledger(notebook) if ledger else None
        Book._unfinished = self
        self._show_parameters()
        if waiting := self._picks.values():
            text = f"{', '.join(waiting)}: used here, but a batch run reads only the parameters cell."
            mend = "Run all cells again" if _session.in_lab() else "Type the values there"
            self.note([f"{text} {mend}, and save."], "Picked, and not yet written down")

    def _check_folder(self) -> None:
        folder = Path(self._out).expanduser()
        with _publishing.held(folder):
            _folder.check_free(folder, ["results.json", "provenance.json"])
            _folder.refuse_own_input([folder], map(vars(self.parameters).get, self._entry.files))

    def _refuse_unfinished_upload(self) -> None:
        """The run would analyse the previous file."""
        if not _session.in_lab():
            return
        from navrisk.workbook._lab._upload import abandon

        if names := abandon():
            self.pick_files()
            raise InputError(f"The upload of {', '.join(names)} had not finished. Upload that file again.")

    def _checked_values(self) -> dict[str, Any]:
        self._refuse_unfinished_upload()
        try:
            return _starting.checked(self._entry, {**self._picks.typed, **self._picks.values()})
        except InputError as error:
            is_about_a_file = any(name in str(error) for name in self._entry.files)
            if is_about_a_file and (_session.in_lab() or self._picks.values()):
                self.pick_files()  # its own cell comes later, and would not be reached
            raise

    def _show_parameters(self) -> None:
        rows = []
        for name, parameter in self._entry.parameters.items():
            value = getattr(self.parameters, name)
            if name not in ("out_dir", "title") and value is not None and str(value):
                value = Path(value).name if parameter.type == "file" else _tables.cell_text(value, 10)
                rows.append(
                    (parameter.label.split(";")[0] or name, f"{value} {parameter.unit}".strip(), name)
                )
        if not rows:
            return
        shown = pd.DataFrame(rows, columns=["what", "value", "parameter"])
        markup = _tables.to_html(shown, [False] * 3, "Parameters of this run")
        _display.show_html(markup, _tables.to_text(shown), "parameters")

    def figure(self, name: str, figure: Any, alt: str) -> None:
        """Show a figure with `alt` as its caption, and keep it as PNG and PDF. None shows nothing.

        `figure` may also be the axes or the grid that a seaborn function returns.
        """
        if figure is None:
            return
        figure = _figures.detached(figure)
        if self._ledger_only or os.environ.get("NAVRISK_NO_FIGURES"):
            return
        image = _figures.png(figure)
        _figures.show_image(image, figure.get_figwidth(), alt)
        if letters := _glyphs.lacking(figure):
            advice = "Install a font that has them, and run again. The tables have the names."
            self.warn([f"No font here has the letters {letters[:20]}, so a figure shows boxes. {advice}"])
        if self._out:
            self._keep(f"figures/{name}.png", image)
            self._keep(f"figures/{name}.pdf", _figures.pdf(figure))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        digits: int = 4,
        rows: int = 45,
        xlsx: bool = False,
        show: Sequence[str] = ("*",),
        headers: Mapping[str, str] | None = None,
        percent: Sequence[str] = (),
        floor: Mapping[str, float] | None = None,
    ) -> None:
        """Show the first `rows` rows, rounded, and keep all as CSV, LaTeX and, if asked, xlsx.

        The rest concerns only what is shown. `show` picks columns, by name or pattern, and `headers` renames
        them. Those in `percent` are shares. `floor` gives, by name or pattern, the least value that means
        anything. An empty table, or `rows=0`, shows nothing.
        """
        table = table.to_frame() if isinstance(table, pd.Series) else table
        table = table.reset_index() if any(table.index.names) else table
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        if len(table) and rows:
            if len(table) > rows:
                caption += f" (the first {rows} of {len(table):,} rows; all are in tables/{name}.csv)"
            shown = table.head(rows)[_matching(table, show)]
            right = [dtype.kind in "iuf" for dtype in shown.dtypes]
            shown = _tables.in_percent(shown, _matching(shown, percent), digits)
            for pattern, least in (floor or {}).items():
                shown = _tables.floored(shown, _matching(shown, [pattern]), least)
            titles = {column: (headers or {}).get(column, _tables.readable(column)) for column in shown}
            shown = _tables.rounded(_tables.shortened(shown, digits).rename(columns=titles), digits)
            _display.show_html(_tables.to_html(shown, right, caption), f"{caption}\n{_tables.to_text(shown)}")
        if self._out and len(table.columns):
            self._keep(f"tables/{name}.csv", _tables.to_csv(table))
            if len(table) <= _MOST_LATEX_ROWS:
                self._keep(f"tables/{name}.tex", _tables.to_latex(_tables.rounded(table, digits), numeric))
            if xlsx:
                self._keep(f"tables/{name}.xlsx", _tables.to_xlsx(table))

    def geojson(self, name: str, features: Mapping[str, Any] | None) -> None:
        """Keep a GeoJSON object as maps/NAME.geojson. None keeps nothing."""
        if features is not None and self._out:
            self._keep(f"maps/{name}.geojson", json.dumps(_plain(features), ensure_ascii=False).encode())

    def _keep(self, name: str, content: bytes) -> None:
        if not re.fullmatch(r"\w+/[\w-]+\.\w+", name):
            raise InputError(f"{name!r}: name a figure or table with letters, digits, - and _ only.")
        self._files[name] = content

    def check(self, where: str, values: Mapping[str, Any] | pd.Series, brief: bool = False) -> Verdicts:
        """Judge what a cell computed against what the paper prints at `where`. Shows as a table.

        `values` maps each quantity of printed.csv to a number, a truth value or a `Bounded`. Any that the
        paper does not print are passed over. A second call for the same place replaces the first.
        """
        self._ledger = self._ledger or Ledger(self._entry.name)
        self._ledger.answer(where, dict(values))
        rows = self._ledger.rows()
        return Verdicts(rows[rows["where"] == where], brief)

    def same(self, what: str, in_cell: ArrayLike, in_package: ArrayLike, rtol: float = 1e-9) -> None:
        """Show whether a cell's equation gives what the studies' one does. If not, the run will fail."""
        ours, theirs = np.asarray(in_cell, float), np.asarray(in_package, float)
        self._differences.pop(what, None)
        if ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=rtol, atol=1e-14):
            print(f"{what}: this notebook and navrisk.models agree.")
        else:
            self._differences[what] = (
                f"{what}: this notebook and navrisk.models, which the studies use, differ."
            )
            _display.show_box("warning", "Take care", [self._differences[what]])

    def holds(self, statements: Mapping[str, Any]) -> None:
        """Show whether each statement is true: an identity, a worked value, or a sentence of the text.

        Each maps to its condition, which may be an array. If one is false, the run will fail.
        """
        true, false = [], []
        for statement, condition in statements.items():
            self._differences.pop(statement, None)
            outcome = np.asarray(condition)
            if outcome.dtype != bool or not outcome.size:
                raise InputError(f"book.holds: the condition of {statement!r} must be true or false.")
            if outcome.all():
                true.append(statement)
            else:
                false.append(statement)
                self._differences[statement] = f"No longer true: {statement}"
        _display.show_box("check", "Checked", true)
        _display.show_box("warning", "No longer true", false)

    def _rows(self) -> pd.DataFrame:
        return self._ledger.rows() if self._ledger else self._shipped_rows

    @cached_property
    def _shipped_rows(self) -> pd.DataFrame:
        """An older copy of a paper's notebook checks nothing itself, so today's notebook answers for it."""
        return claims._rows_of(_catalog.load(self._entry.name))

    def compare(self, *where: str, brief: bool = False) -> None:
        """Show printed against computed for these places in the paper; `brief` hides what reproduces."""
        rows = self._rows()
        if len(rows := rows[rows["where"].isin(where)]):
            display(Verdicts(rows, brief))

    def outcome(self, figure: bool = False) -> None:
        """Show the tally of the paper's ledger and, if asked, a figure of printed against recomputed."""
        rows = self._rows()
        if figure:
            caption = (
                "Each number that the paper prints and that could be recomputed from its inputs. "
                "Within the grey band, ours would be printed with the same digits."
            )
            self.figure("printed_against_recomputed", agreement(compared_numbers(rows)), caption)
        self.note(explained_counts(rows), f"The paper's {len(rows)} printed numbers and claims")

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
        _view.scroll_here("nearest")

    def what_was_read(self, *accounts: Account) -> None:
        """Show how each file was read. The report repeats it near its top, and so does the terminal."""
        for account in accounts:
            self._accounts[account.file] = account
            account.show()

    def _heard(self, parameter: str, account: Account, doubts: list[str]) -> None:
        """A step has read a file."""
        self._accounts[parameter] = account
        account.show()
        _display.show_box("question", "A question", list(map(str, account.questions)))
        self.warn(doubts)

    def _offer(self, parameter: str, file: Rereading, outcome: Account | InputError) -> None:
        """In JupyterLab, let the user say how a file is read. For a clear file, that waits in the picker."""
        if not _session.in_lab():
            return
        from navrisk.workbook._lab._chooser import Chooser, questions_in

        widget = Chooser(parameter, file, self._picks, outcome).widget
        is_clear = isinstance(outcome, Account) and not questions_in(outcome)
        if not is_clear:
            display(widget, exclude=["text/plain"])  # nbval would compare the text
        elif self._under_the_picker:
            self._folded[parameter] = widget
            self._under_the_picker.children = list(self._folded.values())

    def _questions(self) -> list[str]:
        return [str(question) for account in self._accounts.values() for question in account.questions]

    def rows_used(self, table: pd.DataFrame | None, left_out: pd.Series | None = None) -> None:
        """Bring a file's account up to date, from its table as the steps got it.

        `left_out` says by row why a step did not use it. Rows that your own cells removed are counted too.
        """
        account = None if table is None else self._account_of(table)
        if table is None or account is None:
            return
        before = dict(account.dropped)
        account.settle(table.index, left_out)
        if account.dropped != before or left_out is not None:
            _display.show_box("read", f"Rows of {account.file}", [account.row_counts()])

    def _account_of(self, table: pd.DataFrame) -> Account | None:
        """By its columns, and by its file where those leave a choice."""
        alike = [each for each in self._accounts.values() if set(each.first_rows) - {"row"} <= set(table)]
        if "read_from" in table and len(table):
            alike = [each for each in alike if (table.read_from == each.file).any()]
        return alike[0] if len(alike) == 1 else None

    def example_unless_changed(self, *names: str) -> None:
        """For a study that reads no file: with these parameters at their defaults, it is an example."""
        usual = [name for name in names if getattr(self.parameters, name) == self._entry.defaults[name]]
        if len(usual) == len(names):
            self._example = "This is an example: some of its inputs are made up. Do not quote its numbers."
        if usual:
            self.warn([f"Still as in the partly made-up example: {', '.join(usual)}. Give your own values."])

    def conclude(self, study: Any) -> None:
        """Show and record the answer, warnings and results of a study's `Findings`."""
        accounts = getattr(study, "accounts", {}).values()
        self.what_was_read(*(account for account in accounts if account.file not in self._accounts))
        study._unless_asked(self._questions())
        self.record(**study.results)
        self.answer(study.answer, "A question first" if study.results["questions"] else "Answer")
        self.warn(study.warnings)
        _view.scroll_here()

    def explore(self, case: Callable[[SimpleNamespace], Case], *names: str) -> None:
        """Show controls for the named parameters; the figure and verdict of `case` follow them."""
        from navrisk.workbook._lab._explorer import Explorer

        history = self._namespace.get("In", [])
        _view.show_controls(Explorer(self._entry, self.parameters, case, names, history).widget)

    def pick_files(self) -> None:
        """Show a chooser for each file parameter. A choice applies when the notebook is next run."""
        from ipywidgets import VBox

        from navrisk.workbook._lab._picker import picker

        self._under_the_picker = VBox(list(self._folded.values()))
        _view.show_controls(VBox([picker(self._picks), self._under_the_picker]))

    def report_button(self) -> None:
        """Show a button that writes the report of `navrisk run` for these parameters, and links to it.

        It goes to `out_dir`, or else to a folder under `reports` beside the notebook. A second button also
        packs that folder with its inputs, as `navrisk pack` does.
        """
        from navrisk.workbook._lab._report_button import report_button

        own = [
            re.sub(r"[*?\[\]]", "_", Path(getattr(self.parameters, name)).stem)  # it may be a pattern
            for name in self._entry.files
            if getattr(self.parameters, name)
        ]
        usual = Path("reports", "-".join([self._entry.name, *own[:1]]))
        folder = Path(self.parameters.out_dir or usual).expanduser()
        _view.show_controls(report_button(vars(self.parameters), self._namespace.get("In", []), folder))

    def _summary(self) -> dict[str, Any]:
        """What heads the report."""
        accounts = list(self._accounts.values())
        made_up = [account.file for account in accounts if account.made_up or account.from_made_up]
        first_line = self._example
        if any(account.made_up and account.main for account in accounts):
            first_line = (
                f"This is an example: its data ({', '.join(made_up)}) are made up. Do not quote its numbers."
            )
        elif made_up:
            first_line = (
                f"Some of these data ({', '.join(made_up)}) are made up. Do not quote what rests on them."
            )
        boxes = [(*account.box(), account.rows_for_the_report()) for account in accounts]
        title = getattr(self.parameters, "title", "")
        return {
            "title": title if isinstance(title, str) else "",
            "made_up": first_line,
            "asks": bool(self._questions()),
            "accounts": [dict(zip(("html", "text", "rows"), parts, strict=True)) for parts in boxes],
            "warnings": _display.box("warning", "Take care", self._warnings) if self._warnings else "",
            "warnings_text": "\n- ".join(["Take care", *self._warnings]) if self._warnings else "",
        }

    def finish(self) -> None:
        """Fail if a claim does; otherwise write the output folder, if there is one."""
        Book._unfinished = None
        self.warn(_removals(self._accounts.values()))
        has_ledger = bool(self._ledger) or self._entry.folder == "papers"
        if self._ledger_only:
            columns = self._rows().to_dict("list") if has_ledger else {}
            Path(self._ledger_only).write_bytes(_folder.to_json(_plain(columns)))
            return
        failed = list(self._differences.values())
        if has_ledger:
            rows = self._rows()
            failed += failures(rows)
            self._files["tables/ledger.csv"] = _tables.to_csv(rows)
        if failed:
            raise ClaimError("\n".join(failed))
        if self._out and (problem := _freshness.problem()):
            raise InputError(f"Nothing was written. {problem}")
        if self._out:
            results = self._results | {"warnings": " ".join(self._warnings) or None}
            files = self._files | {"results.json": _folder.to_json(results)}
            values = {name: _plain(value) for name, value in vars(self.parameters).items()}
            record = _provenance.record(self._entry, values, files, self._namespace.get("In", []))
            files["provenance.json"] = _folder.to_json(record)
            folder = Path(self._out).expanduser()
            with _publishing.held(folder):
                self._check_folder()
                _folder.refuse_example_over_own(folder, files["provenance.json"])
                aside = _publishing.publish(folder, files)
            if os.environ.get("NAVRISK_OUT"):
                folder.with_name(_folder.SUMMARY).write_bytes(_folder.to_json(self._summary()))
            self.note([f"You had edited a file; it is kept as {path}." for path in aside], "Set aside")


def _matching(table: pd.DataFrame, patterns: Sequence[Any]) -> list[Any]:
    return [
        name for name in table if any(name == each or fnmatchcase(str(name), str(each)) for each in patterns)
    ]


def _removals(accounts: Iterable[Account]) -> list[str]:
    removed = [account for account in accounts if BY_OWN_CELL in account.dropped]
    return [
        f"{each.file}: {each.left_out(BY_OWN_CELL)}. The findings hold for the rest only." for each in removed
    ]


def _finish_if_needed() -> None:
    """`navrisk run` calls this after the last cell, so that a notebook need not."""
    if Book._unfinished:
        Book._unfinished.finish()


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)
