"""Notebooks as files: those that navrisk ships, and a user's own. Standard library only."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, suggest
from navrisk._paths import BUNDLE
from navrisk.workbook._notebook._declarations import declare, lines_of
from navrisk.workbook._notebook._parameters import Parameter, check, check_needs

_START = re.compile(
    r"""(?<![\w.])(?:\w+\.)*?(?<!\w)start\(\s*["']([^"']*)["']\s*,\s*(?:globals|locals|vars)\(\)([^\n]*)"""
)


@dataclass(frozen=True)
class Entry:
    """`folder` is papers or studies, or empty for a user's own. `results` are those that a sweep plots."""

    name: str
    folder: str
    question: str
    parameters: dict[str, Parameter]
    results: list[str]
    order: int = 1000

    @property
    def path(self) -> Path:
        return BUNDLE / "notebooks" / self.folder / f"{self.name}.ipynb"

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    @property
    def files(self) -> list[str]:
        return [name for name, parameter in self.parameters.items() if parameter.type == "file"]


@cache
def _shipped_paths() -> dict[str, Path]:
    folders = (BUNDLE / "notebooks" / "papers", BUNDLE / "notebooks" / "studies")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.ipynb"))}


@cache
def entry(name: str) -> Entry:
    """A shipped notebook."""
    if name not in _shipped_paths():
        raise InputError(f"There is no notebook {name!r}. {suggest(name, _shipped_paths())}")
    path = _shipped_paths()[name]
    notebook = json.loads(path.read_bytes())
    noted = notebook["metadata"].get("navrisk", {})
    parameters = declare(lines_of(parameters_cell(notebook)), {})
    return Entry(
        name,
        path.parent.name,
        _title(notebook),
        parameters,
        noted.get("results", []),
        noted.get("order", 1000),
    )


def catalog() -> dict[str, Entry]:
    entries = sorted(map(entry, _shipped_paths()), key=lambda each: (each.folder, each.order))
    return {each.name: each for each in entries}


def papers() -> list[str]:
    return [name for name, each in catalog().items() if each.folder == "papers"]


def describe(name: str, cell: str, unchecked: tuple[str, ...] = ()) -> Entry:
    """Any notebook, from its name and its parameters cell. A shipped name makes it a copy of that one."""
    if not re.fullmatch(r"\w[\w .()-]*", name):
        raise InputError(f"{name!r}: name a notebook with letters, digits, - and _ only.")
    original = entry(name) if name in _shipped_paths() else Entry(name, "", name, {}, [])
    return replace(original, parameters=declare(lines_of(cell), original.parameters, unchecked))


@dataclass(frozen=True)
class Notebook:
    """A notebook ready to run. `copy` is its path when it is the user's own."""

    entry: Entry
    text: str
    cell_values: dict[str, Any]
    copy: Path | None

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The values to inject. Every file is named by its absolute path, the copy's own ones too."""
        if "out_dir" in given:
            raise InputError("Give the output folder with --out, not as the parameter out_dir.")
        known = self.entry.parameters
        literal = {name: value for name, value in self.cell_values.items() if value is not ...}
        files = {
            name: self.copy.parent / Path(literal[name]).expanduser()
            for name in self.entry.files
            if self.copy and isinstance(literal.get(name), str) and literal[name]
        }
        values = check(known, literal | files | dict(given))
        values |= {name: str(Path(values[name]).resolve()) for name in self.entry.files if values.get(name)}
        if len(literal) == len(self.cell_values):
            check_needs(known, self.entry.defaults | values)
        return {name: values[name] for name in (*files, *given)}


def load(name_or_path: str) -> Notebook:
    path = Path(name_or_path).expanduser()
    copy = path.resolve() if path.suffix == ".ipynb" else None
    try:
        text = (copy or entry(name_or_path).path).read_text(encoding="utf-8")
        notebook = json.loads(text)
        cell, started = parameters_cell(notebook), start_call(notebook)
        name = notebook["metadata"].get("navrisk", {}).get("notebook", path.stem)
    except OSError as error:
        raise InputError(f"Cannot open the notebook {path}: {error.strerror}.") from None
    except (UnicodeError, json.JSONDecodeError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path} is not a Jupyter notebook. Open it in JupyterLab and save it again."
        ) from None
    unchecked: tuple[str, ...] = ()
    if started:
        name, unchecked = started[1], tuple(re.findall(r"""["'](\w+)["']""", started[2]))
    found = describe(name, cell, unchecked)
    values = {key: line.value for key, line in lines_of(cell).items()}
    return Notebook(replace(found, question=_title(notebook) or found.question), text, values, copy)


def parameters_cell(notebook: Mapping[str, Any]) -> str:
    """The source of the cell tagged `parameters`."""
    tagged = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", ())]
    return "\n".join("".join(cell["source"]) for cell in tagged)


def start_call(notebook: Mapping[str, Any]) -> re.Match[str] | None:
    """The notebook's call of `start`: its name, and the rest of that line."""
    code = "\n".join("".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code")
    return _START.search(re.sub(r"(?m)^\s*#.*", "", code))


def _title(notebook: Mapping[str, Any]) -> str:
    first = next(
        ("".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "markdown"), ""
    )
    return first.partition("\n")[0][2:].strip() if first.startswith("# ") else ""
