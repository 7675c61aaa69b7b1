"""Choosing a study's input files in JupyterLab."""

import base64
import html
import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk._paths import BUNDLE
from navrisk._showing._display import without_maths
from navrisk.workbook._lab import _freshness, _session
from navrisk.workbook._notebook._catalog import Entry

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".zip", ".gz")
_HELP = (
    "Choose a file from this folder, type a path, or upload one of up to 10 MB "
    "(drag a larger one into JupyterLab's file list). Then use <b>Run › Run All Cells</b>. "
    "An upload is kept in the folder uploads, and your choice outlives a restart."
)


def picker(entry: Entry, typed: Mapping[str, Any], picked: dict[str, str]) -> widgets.Widget:
    """`typed` are the values of the parameters cell. `picked` is updated, and kept on disk."""
    nearby = sorted(
        str(p)
        for pattern in ("*", "uploads/*")
        for p in Path().glob(pattern)
        if p.suffix.lower() in _SUFFIXES
    )
    rows = [_row(entry, name, typed.get(name), picked, nearby) for name in entry.files]
    return widgets.VBox([widgets.HTML(_HELP), *rows])


def _template_link(entry: Entry, name: str) -> str:
    path = BUNDLE / "data" / "templates" / entry.name / f"{name}.csv"
    if not path.is_file():
        return ""
    content = base64.b64encode(path.read_bytes()).decode()
    return f'<a download="{name}.csv" href="data:text/csv;base64,{content}"><u>Template to fill in</u></a>'


def _row(entry: Entry, name: str, typed: Any, picked: dict[str, str], nearby: list[str]) -> widgets.Widget:
    parameter = entry.parameters[name]
    if typed:
        return widgets.HTML(
            f"<code>{name}</code> is set in the parameters cell. Empty it there to choose here."
        )
    path = widgets.Combobox(
        picked.get(name, ""), options=nearby, description=name, placeholder=parameter.label
    )
    path.continuous_update, path.layout.width = False, "380px"
    upload, status = widgets.FileUpload(accept=",".join(_SUFFIXES)), widgets.HTML()

    def choose(change: dict[str, Any]) -> None:
        picked.pop(name, None)
        try:
            if chosen := parameter.check(change["new"].strip('" ')):
                picked[name] = chosen
            message = "Chosen. Run all cells." if chosen else "Cleared. Run all cells."
        except InputError as error:
            message = str(error)
        _session.choose_files(entry.name, picked)
        _freshness.files_changed(name)
        status.value = without_maths(html.escape(message))

    def store(change: dict[str, Any]) -> None:
        for file in change["new"]:
            path.value = str(_store(Path(file["name"]).name, bytes(file["content"])))

    path.observe(choose, "value")
    upload.observe(store, "value")
    return widgets.HBox(
        [path, upload, widgets.HTML(_template_link(entry, name)), status], layout={"flex_flow": "row wrap"}
    )


def _store(name: str, content: bytes) -> Path:
    """Save an upload beside the notebook, never over a different file."""
    candidates = (Path("uploads", f"{n}-{name}" if n > 1 else name) for n in itertools.count(1))
    path = next(path for path in candidates if not path.exists() or path.read_bytes() == content)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path
