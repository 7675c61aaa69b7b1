"""The report and the archive from JupyterLab: `navrisk run` on the saved notebook, and `navrisk pack`."""

import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk._showing import _display
from navrisk.workbook._lab import _freshness, _session, _view
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._runs import _packing, _running

_CELL_TIMEOUT_S = 600
_TO_SEND = "To send it, right-click it in the file list and choose Download."


def report_button(values: Mapping[str, Any], history: Sequence[str], folder: Path) -> widgets.Widget:
    """`history` is the kernel's own list of the cells that it ran, which goes on growing."""
    report = widgets.Button(description="Make the report", button_style="primary")
    pack = widgets.Button(description="Pack with the inputs", layout={"width": "max-content"})
    said = widgets.Output()

    def say(markup: str) -> None:
        bundle = {"text/html": _display.without_maths(markup)}
        said.outputs = ({"output_type": "display_data", "data": bundle, "metadata": {}},)

    def pressed(button: widgets.Button) -> None:
        report.disabled = pack.disabled = True
        say("Running the notebook afresh ...")
        try:
            link = _link(_make(values, history, folder))
            say(link + _packed(folder) if button is pack else link)
        except Exception as error:
            say(_view.error_box("Nothing was packed" if button is pack else "No report was made", error))
        finally:
            report.disabled = pack.disabled = False

    report.on_click(pressed)
    pack.on_click(pressed)
    return widgets.VBox([widgets.HBox([report, pack]), said])


def _packed(folder: Path) -> str:
    archive = Path(f"{folder}.zip")
    taken = f"<pre>{html.escape(_packing.pack(folder, archive))}</pre>"
    return _display.box("note", "Packed", [f"The archive is {archive.as_posix()}. {_TO_SEND}"], taken)


def _link(report: Path) -> str:
    name = html.escape(report.as_posix())
    if report.is_absolute():
        return f"The report is <code>{name}</code>."
    link = f'<a href="{quote(report.as_posix())}">{name}</a>'
    return f"The report is {link}. {_TO_SEND}"


def _make(values: Mapping[str, Any], history: Sequence[str], folder: Path) -> Path:
    if problem := _freshness.problem(whole_notebook=True):
        raise InputError(problem)
    notebook = _saved_notebook(history)
    given = {name: value for name, value in values.items() if notebook.cell_values.get(name) is not ...}
    given.pop("out_dir")
    exit_code, message = _running.run_into(
        folder, notebook, notebook.check(given), _CELL_TIMEOUT_S, aloud=False
    )
    if exit_code:
        raise InputError(message)
    return folder / "report.html"


def _saved_notebook(history: Sequence[str]) -> _catalog.Notebook:
    """The notebook's file, if it holds every cell that has run. The parameters are taken from the kernel."""
    path = _session.saved_path()
    if path is None:
        raise InputError(
            "The notebook's file was not found. If you renamed it, shut its kernel down and run it again."
        )
    if not _session.is_saved(history):
        raise InputError(
            "A cell that has run is not in the saved notebook. Save with Ctrl+S, and press the button again. "
            "If you have since changed or removed that cell, choose Run › Run All Cells first."
        )
    return _catalog.load(str(path))
