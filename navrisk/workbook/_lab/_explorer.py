"""Controls for a paper notebook's parameters, with a figure and a verdict that follow them."""

import html
import os
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import ipywidgets as widgets

from navrisk._errors import InputError
from navrisk._showing import _display, _figures
from navrisk.papers import Case
from navrisk.workbook._notebook._catalog import Entry
from navrisk.workbook._notebook._parameters import Parameter, check


class Explorer:
    def __init__(
        self,
        entry: Entry,
        start: SimpleNamespace,
        case: Callable[[SimpleNamespace], Case],
        names: Sequence[str],
    ) -> None:
        self._entry, self._case = entry, case
        self._start = {name: value for name, value in vars(start).items() if name in entry.parameters}
        self.controls = {name: _control(entry.parameters[name], self._start[name]) for name in names}
        self.verdict, self.command = widgets.HTML(), widgets.HTML()
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": "720px"})
        self.verdict.add_class("navrisk-verdict")
        self.command.add_class("navrisk-command")
        self.widget = widgets.VBox([*self.controls.values(), self.verdict, self.image, self.command])
        for control in self.controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: object = None) -> None:
        moved = {name: control.value for name, control in self.controls.items()}
        # A slider's steps add up binary error: 0.30000000000000004 should read, and run, as 0.3.
        moved = {name: float(f"{v:.12g}") if isinstance(v, float) else v for name, v in moved.items()}
        try:
            values = self._start | check(self._entry.parameters, moved)
            case = self._case(SimpleNamespace(**values))
        except InputError as error:
            self.verdict.value = _display.without_maths(_display.box("warning", "Not possible", [str(error)]))
            self.image.layout.visibility, self.command.value = "hidden", ""
            return
        warnings = _display.box("warning", "Take care", case.warnings) if case.warnings else ""
        self.verdict.value = _display.without_maths(f"<b>{html.escape(case.verdict)}</b>{warnings}")
        self.image.value, self.image.layout.visibility = (
            _figures.png(_figures.detached(case.figure), dpi=100),
            "visible",
        )
        line = html.escape(_command(self._entry, values, always=list(moved)))
        self.command.value = _display.without_maths(f"To repeat this setting: <code>{line}</code>")


def _command(entry: Entry, values: Mapping[str, Any], always: Sequence[str]) -> str:
    words = ["navrisk", "run", entry.name if entry.folder else f"{entry.name}.ipynb"]
    for name, value in values.items():
        if name != "out_dir" and (name in always or value != entry.parameters[name].default):
            words += ["-p", name, f"{value:.12g}" if isinstance(value, float) else str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _control(parameter: Parameter, value: Any) -> widgets.Widget:
    label = (parameter.label.split(";")[0] or parameter.name) + (
        f" ({parameter.unit})" if parameter.unit else ""
    )
    common = {"value": value, "description": label, "style": {"description_width": "250px"}}
    common["layout"] = {"width": "680px", "max_width": "98%"}
    if parameter.type == "switch":
        return widgets.Checkbox(**common)
    if parameter.type == "choice":
        options = [(str(choice).replace("_", " "), choice) for choice in parameter.choices]
        return widgets.Dropdown(options=options, **common)
    if not parameter.slider:
        raise InputError(f"{parameter.name} has no slider. End its comment like this: [slider 0, 30, 1]")
    low, high, step = parameter.slider
    common |= {"min": min(low, value), "max": max(high, value), "step": step, "continuous_update": False}
    if parameter.type == "integer":
        return widgets.IntSlider(**common)
    return widgets.FloatSlider(readout_format="", **common)  # as many digits as the value has
