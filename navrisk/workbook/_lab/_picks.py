"""What the user picks in a widget. It waits on disk until it is written into the parameters cell."""

import contextlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk.workbook._lab import _freshness, _session
from navrisk.workbook._notebook._catalog import Entry, load
from navrisk.workbook._notebook._parameters import check
from navrisk.workbook._runs._folder import to_json

# By notebook and parameter: the picked `value`, and the typed one that it stands `over`.
# That is None once the pick is in the parameters cell, which may not have been saved.
_waiting: dict[str, dict[str, dict[str, Any]]] = {}


class Picks:
    """`typed` are the values of the parameters cell. A pick lapses if its typed value is changed."""

    def __init__(self, entry: Entry, typed: Mapping[str, Any]) -> None:
        self.entry, self.typed = entry, typed
        self.redraws: dict[str, Callable[[], None]] = {}  # by file parameter
        saved = _session.saved_path()
        self._path = _file_of(Path(saved.name if saved else f"{entry.name}.ipynb"))
        self._waiting = _waiting.setdefault(entry.name, _stored(self._path) if _session.in_lab() else {})
        in_cell = [
            name
            for name, pick in self._waiting.items()
            if pick["over"] is None and pick["value"] == typed.get(name)
        ]
        if lapsed := set(self._waiting) - {*self.values(), *in_cell}:
            for name in lapsed:
                del self._waiting[name]
            self._store()

    def over(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """The picks that were made over these typed values."""
        return {
            name: pick["value"]
            for name, pick in self._waiting.items()
            if name in self.entry.parameters and pick["over"] == str(typed.get(name) or "")
        }

    def values(self) -> dict[str, Any]:
        return self.over(self.typed)

    def pick(self, settings: Mapping[str, Any]) -> None:
        for name, value in check(self.entry.parameters, settings).items():
            self._waiting[name] = {"value": value, "over": str(self.typed.get(name) or "")}
        _freshness.picked(list(settings))
        self._store()

    def written(self, names: Iterable[str]) -> None:
        for name in names:
            self._waiting[name]["over"] = None
        self._store()

    def refuse_unsaved(self) -> None:
        """Stop papermill or nbval from running without a pick that has not reached the saved notebook."""
        if _session.in_lab() or self._waiting or "NAVRISK_CELL" in os.environ:
            return
        for notebook in _session.likely_paths():
            if missed := self._missed_in(notebook):
                raise InputError(
                    f"{', '.join(missed)}: picked in JupyterLab, but not saved in {notebook.name}, "
                    "so this run would not use it. Run all cells there, and save. "
                    f"To run without it, delete {_file_of(notebook)}."
                )

    def _missed_in(self, notebook: Path) -> list[str]:
        picks = _stored(_file_of(notebook))
        if not picks or (saved := load(str(notebook))).entry.name != self.entry.name:
            return []
        picked_since_saving = _file_of(notebook).stat().st_mtime > notebook.stat().st_mtime
        missed = []
        for name, pick in picks.items():
            typed = self.typed.get(name)
            is_waiting = picked_since_saving or pick["over"] == str(typed or "")
            is_given_to_this_run = typed != saved.cell_values.get(name)
            if is_waiting and not is_given_to_this_run and pick["value"] != typed:
                missed.append(f"{name} = {pick['value']!r}")
        return missed

    def _store(self) -> None:
        self._path.parent.mkdir(exist_ok=True)
        self._path.write_bytes(to_json({"format": 2, "picks": self._waiting}))


def _file_of(notebook: Path) -> Path:
    return notebook.parent / "uploads" / f"{notebook.stem}.chosen.json"


def _stored(file: Path) -> dict[str, dict[str, Any]]:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        stored = json.loads(file.read_bytes())
        if stored["format"] == 1:
            return {name: {"value": path, "over": ""} for name, path in stored["files"].items()}
        return {name: {key: pick[key] for key in ("value", "over")} for name, pick in stored["picks"].items()}
    return {}
