"""Noticing, in JupyterLab, that a result on the screen is older than the parameters.

The watcher sees the parameters cell run, and so it is also the one that writes picks into it.
"""

import time
from typing import Any

from IPython import get_ipython
from IPython.display import display

from navrisk._showing import _display
from navrisk._wording import some
from navrisk.workbook._lab import _session
from navrisk.workbook._notebook._declarations import lines_of, with_values

_RUN_ALL = "Choose Run › Run All Cells."


class _Watcher:
    """It knows the parameters cell as it last ran, and which cells have not run since it changed.

    A kernel does not know the order of the cells, so that is taken from the saved file.
    """

    def __init__(self, shell: Any, parameters_cell: str) -> None:
        self._shell = shell
        self.picks: Any = None  # those of the latest book
        self._values, self._values_ran_at = _values_in(parameters_cell), time.time()
        self._ran: set[str] = set()
        self._old: set[str] = set()
        self._change = ""
        self._running = ""
        self._notices: list[Any] = []
        shell.events.register("pre_run_cell", self._before)
        shell.events.register("post_run_cell", self._after)

    def changed(self, names: list[str]) -> None:
        self._change = f"You changed {some(names)}."
        self._old = set(self._ran)

    def _before(self, info: Any) -> None:
        self._running = info.cell_id or ""
        request = self._shell.kernel.get_parent()
        for deleted in request.get("metadata", {}).get("deletedCells", ()):
            self._ran.discard(deleted)
            self._old.discard(deleted)

    def _after(self, result: Any) -> None:
        if result is None or not result.info.cell_id or not result.success:
            return
        self._running = cell = result.info.cell_id
        if any(each["id"] == cell for each in _parameters_cells()):
            self._parameters_ran(_values_in(self._with_picks(result.info.raw_cell)))
            return
        self._ran.add(cell)
        if problem := self.problem():
            self._old.add(cell)  # it ran on old results, and so is old itself
            self._notify(problem)
            return
        self._old.discard(cell)
        if not self._old & set(_counted_cells()):
            for notice in self._notices:
                notice.update({}, raw=True)  # nothing is left for nbval to compare
            self._notices.clear()

    def _with_picks(self, source: str) -> str:
        """Rewrite the running cell, and leave the kernel as if it had run that way."""
        namespace = self._shell.user_ns
        if values := self.picks.over({name: namespace.get(name) for name in lines_of(source)}):
            source = with_values(source, values)
            self._shell.set_next_input(source, replace=True)
            namespace.update(values)
            namespace["In"][-1] = source
            self.picks.written(values)
        return source

    def _parameters_ran(self, values: dict[str, str]) -> None:
        names = [name for name in values if values[name] != self._values.get(name)]
        self._values, self._values_ran_at = values, time.time()
        if names:
            self.changed(names)
        if self._change and self._old & set(_counted_cells()):
            self._notify(f"{self._change} The results below are still the old ones. {_RUN_ALL}")

    def _notify(self, text: str) -> None:
        markup = _display.without_maths(_display.box("warning", "Out of date", [text]))
        self._notices.append(display({"text/html": markup, "text/plain": text}, raw=True, display_id=True))

    def problem(self, whole_notebook: bool = False) -> str:
        """Why what the running cell shows may be for other parameters; empty if it is not."""
        path = _session.saved_path()
        if path and path.stat().st_mtime > self._values_ran_at:
            saved = [_values_in(cell["source"]) for cell in _parameters_cells()]
            if saved and saved[0] != self._values:
                return f"The parameters cell was edited but not run, so this result is old. {_RUN_ALL}"
        above = _counted_cells()
        if not whole_notebook:
            order = [cell["id"] for cell in _session.saved_code_cells()]
            # A cell that was added since the last save has no known place.
            above = set(order[: order.index(self._running)]) & set(above) if self._running in order else set()
        if self._old & set(above):
            change = self._change or "The parameters cell was edited."
            return f"{change} Cells above have not run since, so this result may be old. {_RUN_ALL}"
        return ""


def _values_in(source: str) -> dict[str, str]:
    return {name: repr(line.value) for name, line in lines_of(source).items()}


def _parameters_cells() -> list[dict[str, Any]]:
    return [cell for cell in _session.saved_code_cells() if "parameters" in cell["tags"]][:1]


def _counted_cells() -> set[str]:
    """The cells whose results can go out of date. Those with widgets compute nothing that others use."""
    unconcerned = {"parameters", "skip-execution", "lab-only"}
    return {cell["id"] for cell in _session.saved_code_cells() if not unconcerned & set(cell["tags"])}


_watchers: list[_Watcher] = []


def watch(parameters_cell: str, picks: Any) -> None:
    """From now on, warn under a cell whose result may be for other parameters than the current ones."""
    shell = get_ipython()
    if not _watchers and hasattr(shell, "kernel") and _session.in_lab():
        _watchers.append(_Watcher(shell, parameters_cell))
    for watcher in _watchers:
        watcher.picks = picks


def picked(names: list[str]) -> None:
    for watcher in _watchers:
        watcher.changed(names)


def problem(whole_notebook: bool = False) -> str:
    return _watchers[0].problem(whole_notebook) if _watchers else ""
