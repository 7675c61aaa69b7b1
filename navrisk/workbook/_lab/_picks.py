"""What the user picks in a widget. It waits on disk until it is written into the parameters cell."""

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk._showing import _display
from navrisk.workbook._lab import _freshness, _session
from navrisk.workbook._notebook._catalog import Entry
from navrisk.workbook._notebook._parameters import check
from navrisk.workbook._runs._folder import to_json

# By notebook and parameter: the picked `value`, and the typed one that it stands `over`.
_waiting: dict[str, dict[str, dict[str, Any]]] = {}


class Picks:
    """`typed` are the values of the parameters cell. A pick lapses if its typed value is changed."""

    def __init__(self, entry: Entry, typed: Mapping[str, Any]) -> None:
        self.entry, self.typed = entry, typed
        self.redraws: dict[str, Callable[[], None]] = {}  # by file parameter
        saved = _session.saved_path()
        self._path = Path("uploads", f"{saved.stem if saved else entry.name}.chosen.json")
        self._waiting = _waiting.setdefault(entry.name, self._stored())
        self.forget(set(self._waiting) - set(self.over(typed)))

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

    def forget(self, names: set[str]) -> None:
        for name in names:
            del self._waiting[name]
        if names:
            self._store()

    def _stored(self) -> dict[str, dict[str, Any]]:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            if _session.in_lab():
                stored = json.loads(self._path.read_bytes())
                if stored["format"] == 1:
                    return {name: {"value": path, "over": ""} for name, path in stored["files"].items()}
                return {
                    name: {key: pick[key] for key in ("value", "over")}
                    for name, pick in stored["picks"].items()
                }
        return {}

    def _store(self) -> None:
        self._path.parent.mkdir(exist_ok=True)
        self._path.write_bytes(to_json({"format": 2, "picks": self._waiting}))


@contextlib.contextmanager
def errors_shown(status: Any) -> Iterator[None]:
    """Put a callback's error in an HTML widget. JupyterLab would send it to a log that nobody sees."""
    try:
        yield
    except Exception as error:
        text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        status.value = _display.without_maths(_display.box("warning", "Not possible", text.splitlines()))
