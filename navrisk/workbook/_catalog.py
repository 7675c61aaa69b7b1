"""The notebooks that navrisk ships, and a user's copy of one. Standard library only."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, suggest
from navrisk._paths import BUNDLE
from navrisk.workbook._parameters import Parameter, assignments, check
from navrisk.workbook._rules import check_together

VERDICTS = ("reproduced", "rounding", "calibrated", "erratum", "unverifiable")


@dataclass(frozen=True)
class Entry:
    name: str
    folder: str
    question: str
    parameters: dict[str, Parameter]
    results: list[str]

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
def catalog() -> dict[str, Entry]:
    listed = tomllib.loads(Path(__file__).with_name("notebooks.toml").read_text(encoding="utf-8"))
    shared = listed.pop("shared")
    entries = {}
    for name, notebook in listed.items():
        fields = dict(notebook.get("parameters", {}))
        for group in (*notebook["uses"], "output"):
            fields |= shared[group]
        parameters = {key: Parameter(key, **field) for key, field in fields.items()}
        entries[name] = Entry(name, notebook["folder"], notebook["question"], parameters, notebook["results"])
    return entries


def papers() -> list[str]:
    return [name for name, entry in catalog().items() if entry.folder == "papers"]


def entry(name: str) -> Entry:
    if name not in catalog():
        raise InputError(f"There is no notebook {name!r}. {suggest(name, catalog())}")
    return catalog()[name]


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
        values = check(known, literal | files | dict(given), own=self.cell_values)
        values |= {name: str(Path(values[name]).resolve()) for name in self.entry.files if values.get(name)}
        if len(literal) == len(self.cell_values):
            check_together(self.entry.name, self.entry.defaults | values)
        return {name: values[name] for name in (*files, *given)}


def load(name_or_path: str) -> Notebook:
    path = Path(name_or_path).expanduser()
    copy = path.resolve() if path.suffix == ".ipynb" else None
    try:
        text = (copy or entry(name_or_path).path).read_text(encoding="utf-8")
        notebook = json.loads(text)
        name = notebook["metadata"]["navrisk"]["notebook"]
        cells = [cell for cell in notebook["cells"] if _sets_parameters(cell)]
    except OSError as error:
        raise InputError(f"Cannot open the notebook {path}: {error.strerror}.") from None
    except (UnicodeError, json.JSONDecodeError, KeyError, TypeError):
        raise InputError(
            f"{path} is not a copy of a paper or study notebook. Make one with `navrisk init DIR`."
        ) from None
    values = assignments("\n".join("".join(cell["source"]) for cell in cells))
    return Notebook(entry(name), text, {k: v for k, v in values.items() if not k.startswith("_")}, copy)


def _sets_parameters(cell: dict[str, Any]) -> bool:
    return "parameters" in cell["metadata"].get("tags", ())
