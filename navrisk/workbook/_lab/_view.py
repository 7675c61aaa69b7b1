"""What JupyterLab leaves in view: the answer or the error after a run, and a hint for a dead widget."""

import contextlib
from collections.abc import Iterator
from typing import Any

from IPython import get_ipython
from IPython.display import display

from navrisk._errors import InputError
from navrisk._showing import _display
from navrisk.workbook._lab import _session

_HINT = "The controls here need a running notebook. In JupyterLab, choose Run › Run All Cells."
# A saved notebook keeps a widget's place but not the widget, and JupyterLab then says "model not found".
_DEAD = ".jp-Notebook:has(.navrisk-hint) .jp-OutputArea-output.jupyter-widgets"
_STYLE = f"""<style class="navrisk-hint">
{_DEAD} {{ font-size: 0 }}
{_DEAD}::after {{ font-size: var(--jp-content-font-size1); content: "{_HINT}" }}
</style>"""
# Cells that come into view, and widgets, take their full height a little later.
_SCROLL = """queueMicrotask(() => {
    const outputs = element.closest(".jp-OutputArea");
    for (const wait_ms of [0, 300, 900]) setTimeout(() => outputs?.scrollIntoView({block: "EDGE"}), wait_ms);
})"""


def show_controls(widget: Any) -> None:
    """Show a widget, with a hint that takes its place wherever no kernel stands behind it."""
    display({"text/html": _STYLE}, raw=True)
    display(widget._repr_mimebundle_() | {"text/plain": _HINT}, raw=True)


def scroll_here(edge: str = "start") -> None:
    """Bring the running cell's outputs into view. Run All Cells leaves the view at the last cell."""
    if _session.in_lab() and get_ipython():
        script = display({"application/javascript": _SCROLL.replace("EDGE", edge)}, raw=True, display_id=True)
        script.update({}, raw=True)  # it has run, and must not be saved


def scroll_to_errors() -> None:
    shell = get_ipython()
    if shell and _after_cell not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _after_cell)


def _after_cell(result: Any) -> None:
    if result is not None and not result.success:
        scroll_here("nearest")


def error_box(title: str, error: Exception) -> str:
    """For a callback's error. JupyterLab would send it to a log that nobody sees."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return _display.without_maths(_display.box("warning", title, text.splitlines()))


@contextlib.contextmanager
def errors_shown(status: Any) -> Iterator[None]:
    """Put a callback's error in an HTML widget."""
    try:
        yield
    except Exception as error:
        status.value = error_box("Not possible", error)
