"""case.json: all that a case of a sweep depends on, and so whether its stored results still hold."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from navrisk import __version__
from navrisk.workbook import _folder, _provenance
from navrisk.workbook._cases import Case
from navrisk.workbook._catalog import Notebook

FILE = "case.json"
_FORMAT = 2  # 1 has no `code`, `modules` or `packages`
_ONLY_RUN_IT = ("papermill", "ipykernel")
_PARTS = {
    "code": "navrisk's code",
    "notebook": "the notebook",
    "modules": "a module beside the notebook",
    "data": "a file under data/",
}
_IMPORT = re.compile(r"(?m)^\s*(?:from|import|%run)\s+([\w, ]+)")


def stamps(notebook: Notebook, cases: Sequence[Case], data: Mapping[str, bytes]) -> dict[str, dict[str, Any]]:
    """By each case's folder. A file counts by its content, wherever it lies."""
    cells = ["".join(cell["source"]) for cell in json.loads(notebook.text)["cells"]]
    modules = _own_modules(notebook.copy.parent, cells) if notebook.copy else []
    shared = {
        "format_version": _FORMAT,
        "navrisk": __version__,
        "code": _provenance.code(),
        "packages": {k: v for k, v in _provenance.packages().items() if k not in _ONLY_RUN_IT},
        "notebook": _folder.checksum(_folder.to_json(cells)),
        "modules": [_folder.checksum(path) for path in modules],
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


def _own_modules(folder: Path, cells: Sequence[str]) -> list[Path]:
    """The Python files beside a notebook that it imports, and those that they import."""
    found: set[Path] = set()
    waiting = list(cells)
    while waiting:
        names = {name for line in _IMPORT.findall(waiting.pop()) for name in re.findall(r"\w+", line)}
        for name in names - {"navrisk"}:
            for path in {*folder.glob(f"{name}.py"), *(folder / name).rglob("*.py")} - found:
                found.add(path)
                waiting.append(path.read_text(encoding="utf-8", errors="replace"))
    return sorted(found)


def why_to_redo(folder: Path, stamp: Mapping[str, Any], files: Sequence[str]) -> str:
    """Empty if the folder holds the whole results for this stamp. `files` are the file parameters."""
    try:
        stored = json.loads((folder / FILE).read_bytes())
        reasons = list(_changes(stored, stamp, files))
    except FileNotFoundError:
        return "no finished run is stored"
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return f"{FILE} is damaged"
    if reasons:
        return "; ".join(reasons)
    if written := _folder.manifest(folder):
        return next(_folder.changed(folder, written), "")
    return f"{_folder.MANIFEST} is missing"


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
