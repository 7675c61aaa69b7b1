"""Write the generated pages of docs/, from the catalog, the formats, the ledger and the docstrings."""

import base64
import importlib
import inspect
import json
import pkgutil
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import navrisk
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.workbook import claims
from navrisk.workbook._notebook import _catalog
from navrisk.workbook.book import Book

ROOT = Path(__file__).resolve().parent.parent
# Where a template with every column would mislead.
_TEMPLATES = {
    "records": ["unit", "hours", "event", "count", "entry"],
    "ais": ["mmsi", "time", "lat", "lon", "length", "width"],
    "readings": ["time", "gyro", "compass_1", "compass_2"],
}
_MOST_USED = [
    (
        "`navrisk.workbook.start`",
        "opens a notebook's `book`, whose `figure`, `table` and `record` keep its outputs",
    ),
    (
        "`navrisk.studies.NAME`",
        "a study's steps, from a `read_...` function to `findings`; its notebook shows the order",
    ),
    ("`navrisk.readers.columns.Options`", "how a file is read, such as `columns` and `timezone`"),
    ("`navrisk.workbook.claims.ledger`", "every printed number of the papers, with its verdict"),
    ("`navrisk.InputError`", "what bad input raises"),
]
# The README's figures: a notebook, and which of its images.
_FIGURES = {"watch_surface.png": ("watch_queue", 2), "fairway_risk.png": ("assess_fairway", 1)}


def _formats(entry: Any) -> dict[str, Any]:
    """The format of each table that a notebook reads, by its parameter."""
    if not entry.files:
        return {}
    if entry.folder == "papers":
        return {"trials": formats.TRIALS}
    return importlib.import_module(f"navrisk.studies.{entry.name}").FORMATS


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def _briefly(allowed: str) -> str:
    return re.sub(r"^(a number( from)?|one of|the path of) ", "", allowed).replace(
        "a whole number from", "whole,"
    )


def _parameters() -> Iterator[str]:
    yield "# Parameters"
    yield (
        "Set them in a notebook's first code cell, with `navrisk run NOTEBOOK -p NAME VALUE`, "
        "or with papermill. MTEC is the Marine Traffic Engineering Centre's method for the width "
        "that a ship sweeps."
    )
    entries = _catalog.catalog().values()
    common = ("title", "seed", "keep", "columns", "bad_rows", "decimal", "encoding", "sheet")
    common += ("date_order", "timezone", "out_dir")

    def listed(parameters: Iterable[Any]) -> str:
        rows = [
            (f"`{p.name}`", p.label, _briefly(p.allowed), "empty" if p.default in (None, "") else p.default)
            for p in parameters
        ]
        return _table(("parameter", "meaning", "allowed", "default"), rows)

    yield "## Shared by several notebooks"
    yield listed(
        {name: e.parameters[name] for name in common for e in entries if name in e.parameters}.values()
    )
    for entry in entries:
        yield f"## {entry.name}\n\n{entry.question}"
        yield listed(p for name, p in entry.parameters.items() if name not in common)
        yield f"Also: {', '.join(f'`{name}`' for name in common if name in entry.parameters)}."


def _column(column: Any, needed: str) -> tuple[str, ...]:
    meaning = f"{column.meaning}; may be a range" if column.ranged else column.meaning
    headers = [*column.aliases, *column.fallbacks]
    if column.kind == "clock" and len(headers) > 100:
        return f"`{column.name}`", needed, meaning, f"as for {column.name.removesuffix('_clock')}, or time"
    if len(headers) > 100:  # each word for a moment comes in many forms
        words = [header for header in headers if f"{header} date time" in headers]
        others = [header for header in headers if not any(word in header for word in words)]
        headers = [*words, "each also with date or time", *others]
    may_add = f". A header may add: {', '.join(column.may_add)}" if column.may_add else ""
    return f"`{column.name}`", needed, meaning, ", ".join(headers) + may_add


def _columns() -> Iterator[str]:
    yield "# Columns of each input file\n\n[Input files](inputs.md) says how a file may be saved."
    for entry in _catalog.catalog().values():
        for name in entry.files:
            if name == "route":
                yield f"## {entry.name}: route"
                yield "A GeoJSON drawing: see [AIS and routes](ais.md)."
                continue
            form = _formats(entry)[name]
            rows = map(_column, [column for column in form.columns if column.meaning], form.describe().needed)
            yield f"## {entry.name}: {name}\n\nAt most {form.most_rows:,} rows."
            yield _table(("column", "needed", "meaning", "other headers"), rows)


def _computed(printed: str, computed: float) -> str:
    return {"yes": "no", "misprint": ""}.get(printed, f"{computed:.4g}")


_SAID_ABOVE = re.compile(r"Found by reading, not by a calculation\. | It may be the extraction's fault\.")


def _errata(ledger: pd.DataFrame) -> Iterator[str]:
    yield "# Errata and readings"
    yield (
        "An erratum contradicts the paper's own equations or data; "
        "every run compares it with our corrected form. "
        "A misprint of a label or a symbol was found by reading, and is not computed. "
        "A reading is our choice where a paper is silent or unclear. "
        "The authors have confirmed neither. "
        "We had only text extracted from the papers, "
        "so an erratum of a sign or symbol may be the extraction's fault."
    )
    for paper in _catalog.papers():
        yield f"## {paper}"
        rows = [
            (r.where, r.quantity, r.printed, _computed(r.printed, r.computed), _SAID_ABOVE.sub("", r.note))
            for r in ledger[(ledger.paper == paper) & (ledger.verdict == "erratum")].itertuples()
        ]
        yield (
            _table(("where", "erratum", "printed", "computed", "note"), rows)
            if rows
            else "We found no erratum."
        )
        if (ROOT / "data" / "papers" / paper / "readings.csv").is_file():
            yield _table(("where", "our reading"), inputs(paper, "readings").reset_index().to_numpy())


def _methods(owner: type) -> Iterator[tuple[str, str]]:
    for name, member in vars(owner).items():
        if not name.startswith("_") and inspect.isfunction(member):
            arguments = ", ".join(list(inspect.signature(member).parameters)[1:])
            yield f"`{name}({arguments})`", (member.__doc__ or "").splitlines()[0]


def _reference() -> Iterator[str]:
    yield "# Public functions and classes"
    yield (
        "These keep working in later releases. A name or module that starts with an underscore may change. "
        "`help()` describes each, and [From Python](python.md) has examples. Released names that no notebook "
        "uses now are in `navrisk/legacy`, and are still imported as before."
    )
    yield "## The few that most people use"
    yield _table(("name", "for"), _MOST_USED)
    yield "## A notebook's book"
    yield _table(("method", "does"), _methods(Book))
    yield "## All names"
    names = ["navrisk", *(module.name for module in pkgutil.walk_packages(navrisk.__path__, "navrisk."))]
    modules = [importlib.import_module(name) for name in names if "._" not in name and ".legacy" not in name]
    rows = [
        (f"`{module.__name__}`", ", ".join(f"`{name}`" for name in module.__all__))
        for module in modules
        if getattr(module, "__all__", ())
    ]
    yield _table(("module", "names"), rows)


def pages(ledger: pd.DataFrame) -> dict[str, str]:
    parts = {
        "parameters.md": _parameters(),
        "columns.md": _columns(),
        "errata.md": _errata(ledger),
        "reference.md": _reference(),
    }
    mark = "<!-- Generated by `make refresh`. Do not edit. -->"
    return {name: "\n\n".join([mark, *blocks]) + "\n" for name, blocks in parts.items()}


def templates() -> dict[str, str]:
    """For each input file, by its path, a header with the columns that most users fill in."""
    found = {}
    for notebook, entry in _catalog.catalog().items():
        for name, form in _formats(entry).items():
            columns = [c.name for c in form.columns if c.meaning and c.kind not in ("clock", "raw")]
            columns = _TEMPLATES.get(name, [each for each in columns if each not in ("geometry", "density")])
            found[f"data/templates/{notebook}/{name}.csv"] = ",".join(columns) + "\n"
    return found


def main() -> None:
    for name, text in pages(claims.ledger()).items():
        (ROOT / "docs" / name).write_bytes(text.encode())
    for name, text in templates().items():
        (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / name).write_bytes(text.encode())
    for name, (notebook, place) in _FIGURES.items():
        cells = json.loads(_catalog.entry(notebook).path.read_bytes())["cells"]
        shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", ())]
        images = [data["image/png"] for data in shown if "image/png" in data]
        (ROOT / "docs" / name).write_bytes(base64.b64decode(images[place]))


if __name__ == "__main__":
    main()
