"""Choosing a study's input files in JupyterLab."""

import base64
from pathlib import Path

import ipywidgets as widgets

from navrisk._files import tables_among
from navrisk._paths import BUNDLE
from navrisk.workbook._lab._picks import Picks
from navrisk.workbook._lab._upload import upload_button
from navrisk.workbook._lab._view import errors_shown
from navrisk.workbook._notebook._catalog import Entry

_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".zip",
    ".gz",
    ".zst",
    ".parquet",
    ".geojson",
    ".log",
    ".dat",
    ".nmea",
)
_HELP = (
    "Choose a file from this folder, type a path, or upload one. Then use <b>Run › Run All Cells</b>. "
    "That writes your choice into the parameters cell. An upload is kept in the folder uploads."
)


def picker(picks: Picks) -> widgets.Widget:
    nearby = sorted(path for pattern in ("*", "uploads/*") for path in Path().glob(pattern))
    return widgets.VBox([widgets.HTML(_HELP), *(_row(picks, name, nearby) for name in picks.entry.files)])


def _template_link(entry: Entry, name: str) -> str:
    path = BUNDLE / "data" / "templates" / entry.name / f"{name}.csv"
    if not path.is_file():
        return ""
    content = base64.b64encode(path.read_bytes()).decode()
    return f'<a download="{name}.csv" href="data:text/csv;base64,{content}"><u>Template to fill in</u></a>'


def _row(picks: Picks, name: str, nearby: list[Path]) -> widgets.Widget:
    entry, parameter = picks.entry, picks.entry.parameters[name]
    offered = [
        str(each)
        for each in nearby
        if each.suffix.lower() in _SUFFIXES or (parameter.many and _is_folder_of_data(each))
    ]
    current = picks.values().get(name, picks.typed.get(name))
    path = widgets.Combobox(
        str(current or ""), options=offered, description=name, placeholder=parameter.label
    )
    path.continuous_update, path.layout.width = False, "380px"
    status = widgets.HTML()

    def choose(_change: object = None) -> None:
        with errors_shown(status):
            chosen = path.value.strip('" ')
            picks.pick({name: chosen})
            status.value = "Chosen. Run all cells." if chosen else "Cleared. Run all cells."

    def uploaded(file: Path) -> None:
        path.value = str(file)
        choose()  # the path may be the same as before

    path.observe(choose, "value")
    upload = upload_button(status, uploaded)
    return widgets.HBox(
        [path, upload, widgets.HTML(_template_link(entry, name)), status], layout={"flex_flow": "row wrap"}
    )


def _is_folder_of_data(path: Path) -> bool:
    return bool(tables_among([str(each) for each in path.glob("*")]))
