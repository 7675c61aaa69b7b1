"""case.json: all that a case of a sweep depends on, and so whether its stored results still hold."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from navrisk import __version__
from navrisk.workbook._notebook._catalog import Notebook
from navrisk.workbook._runs import _folder, _provenance
from navrisk.workbook._runs._cases import Case

FILE = "case.json"
_FORMAT = 2  # 1 has no `code` or `packages`
_ONLY_RUN_IT = ("papermill", "ipykernel")
_PARTS = {
    "code": "navrisk's code",
    "notebook": "the notebook",
    "data": "a file under data/",
}


def stamps(notebook: Notebook, cases: Sequence[Case], data: Mapping[str, bytes]) -> dict[str, dict[str, Any]]:
    """By each case's folder. A file counts by its content, wherever it lies."""
    cells = ["".join(cell["source"]) for cell in json.loads(notebook.text)["cells"]]
    shared = {
        "format_version": _FORMAT,
        "navrisk": __version__,
        "code": _provenance.code(),
        "packages": {k: v for k, v in _provenance.packages().items() if k not in _ONLY_RUN_IT},
        "notebook": _folder.checksum(_folder.to_json(cells)),
        "data": _folder.checksum(b"".join(data.values())),
    }
    content, found = cache(lambda path: _folder.checksum(Path(path))), {}
    for case in cases:
        values = {
            name: content(value) if name in notebook.entry.files and value else repr(value)
            for name, value in sorted(case.parameters.items())
        }
        found[case.folder] = shared | {"parameters": values}
    return found


def why_to_redo(folder: Path, stamp: Mapping[str, Any], notebook: Notebook, results_only: bool) -> str:
    """Empty if the folder holds the whole results for this stamp. A report serves `results_only` too."""
    if not (folder / FILE).is_file():
        return "it failed last time" if any(folder.glob("*.failed.ipynb")) else "no finished run is stored"
    try:
        reasons = list(_changes(json.loads((folder / FILE).read_bytes()), stamp, notebook.entry.files))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return f"{FILE} is damaged"
    if reasons:
        return "; ".join(reasons)
    written = _folder.manifest(folder)
    if "provenance.json" not in written:
        return f"{_folder.MANIFEST} is missing or damaged"
    if "report.html" not in written and not results_only:
        return "it has no figures or report"
    return next(_folder.changed(folder, written), "") or "; ".join(_changes_beside(folder, notebook))


def _changes_beside(folder: Path, notebook: Notebook) -> Iterator[str]:
    """Only a run shows which other files the cells read, so they are in its provenance."""
    record = json.loads((folder / "provenance.json").read_bytes())
    for name, recorded in _provenance.files_beside(record).items():
        path = (notebook.copy or folder).parent / name
        if not path.is_file() or _folder.checksum(path) != recorded:
            yield f"{name}, which the notebook reads, changed"


def _changes(stored: Mapping[str, Any], stamp: Mapping[str, Any], files: Sequence[str]) -> Iterator[str]:
    if stored["navrisk"] != stamp["navrisk"]:
        yield f"navrisk was {stored['navrisk']}, and is now {stamp['navrisk']}"
    elif stored["format_version"] != _FORMAT:
        yield f"{FILE} does not say which code was run"
    else:
        yield from (f"{words} changed" for part, words in _PARTS.items() if stored[part] != stamp[part])
        for name, was, now in _unequal(stored["packages"], stamp["packages"]):
            yield f"{name} was {was or 'absent'}, and is now {now or 'absent'}"
    for name, _, _ in _unequal(stored["parameters"], stamp["parameters"]):
        yield f"the file for {name} changed" if name in files else f"the parameter {name} changed"


def _unequal(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, Any, Any]]:
    both = [(name, before.get(name), after.get(name)) for name in {**before, **after}]
    return [(name, was, now) for name, was, now in both if was != now]
