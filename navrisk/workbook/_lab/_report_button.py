"""Making the report from JupyterLab. It is `navrisk run` on the saved notebook, and so the same report."""

import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk._showing import _display
from navrisk.workbook._lab import _freshness, _session
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._declarations import since_parameters_cell
from navrisk.workbook._runs import _running

_CELL_TIMEOUT_S = 600


def report_button(values: Mapping[str, Any], history: Sequence[str], folder: Path) -> widgets.Widget:
    """`history` is the kernel's own list of the cells that it ran, which goes on growing."""
    button, said = widgets.Button(description="Make the report", button_style="primary"), widgets.Output()

    def say(markup: str) -> None:
        bundle = {"text/html": _display.without_maths(markup)}
        said.outputs = ({"output_type": "display_data", "data": bundle, "metadata": {}},)

    def pressed(_button: object) -> None:
        button.disabled = True
        say("Running the notebook afresh ...")
        try:
            say(_link(_make(values, history, folder)))
        except Exception as error:  # JupyterLab would send it to a log that nobody sees
            say(_display.box("warning", "No report was made", (str(error) or repr(error)).splitlines()))
        finally:
            button.disabled = False

    button.on_click(pressed)
    return widgets.VBox([button, said])


def _link(report: Path) -> str:
    name = html.escape(report.as_posix())
    if report.is_absolute():
        return f"The report is <code>{name}</code>."
    link = f'<a href="{quote(report.as_posix())}">{name}</a>'
    return f"The report is {link}. To send it, right-click it in the file list and choose Download."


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
    saved = {cell["source"].strip() for cell in _session.saved_code_cells()}
    if any(source.strip() not in saved for source in since_parameters_cell(history)[1:] if source.strip()):
        raise InputError(
            "A cell that has run is not in the saved notebook. Save with Ctrl+S, and press the button again. "
            "If you have since changed or removed that cell, choose Run › Run All Cells first."
        )
    return _catalog.load(str(path))
