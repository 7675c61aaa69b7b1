"""Choosing a study's input files in JupyterLab."""

import html
import itertools
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk.workbook._catalog import Entry
from navrisk.workbook._display import without_maths
from navrisk.workbook._parameters import Parameter

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".zip", ".gz")
_HELP = (
    "Choose a file from this folder, type a path, or upload one of up to 10 MB "
    "(drag a larger one into JupyterLab's file list). Then use <b>Run › Run All Cells</b>."
)


def picker(entry: Entry, values: SimpleNamespace, picked: dict[str, str]) -> widgets.Widget:
    nearby = sorted(
        str(p)
        for pattern in ("*", "uploads/*")
        for p in Path().glob(pattern)
        if p.suffix.lower() in _SUFFIXES
    )
    rows = [_row(entry.parameters[name], getattr(values, name), picked, nearby) for name in entry.files]
    return widgets.VBox([widgets.HTML(_HELP), *rows])


def _row(parameter: Parameter, current: str, picked: dict[str, str], nearby: list[str]) -> widgets.Widget:
    name = parameter.name
    if current and name not in picked:
        return widgets.HTML(
            f"<code>{name}</code> is set in the parameters cell. Empty it there to choose here."
        )
    path = widgets.Combobox(
        picked.get(name, ""), options=nearby, description=name, placeholder=parameter.label
    )
    path.continuous_update, path.layout.width = False, "480px"
    upload, status = widgets.FileUpload(accept=",".join(_SUFFIXES)), widgets.HTML()

    def choose(change: dict[str, Any]) -> None:
        picked.pop(name, None)
        try:
            if chosen := parameter.check(change["new"].strip('" ')):
                picked[name] = chosen
            message = "Chosen. Run all cells." if chosen else "Cleared. Run all cells."
        except InputError as error:
            message = str(error)
        status.value = without_maths(html.escape(message))

    def store(change: dict[str, Any]) -> None:
        for file in change["new"]:
            path.value = str(_store(Path(file["name"]).name, bytes(file["content"])))

    path.observe(choose, "value")
    upload.observe(store, "value")
    return widgets.HBox([path, upload, status])


def _store(name: str, content: bytes) -> Path:
    """Save an upload beside the notebook, never over a different file."""
    candidates = (Path("uploads", f"{n}-{name}" if n > 1 else name) for n in itertools.count(1))
    path = next(path for path in candidates if not path.exists() or path.read_bytes() == content)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path
