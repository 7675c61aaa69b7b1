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
from navrisk.workbook._lab import _session, _view
from navrisk.workbook._notebook._catalog import Entry, load
from navrisk.workbook._notebook._parameters import Parameter, check


class Explorer:
    def __init__(
        self,
        entry: Entry,
        start: SimpleNamespace,
        case: Callable[[SimpleNamespace], Case],
        names: Sequence[str],
        history: Sequence[str] = (),
    ) -> None:
        self._entry, self._case, self._history = entry, case, history
        self._start = {name: value for name, value in vars(start).items() if name in entry.parameters}
        self.controls = {name: _control(entry.parameters[name], self._start[name]) for name in names}
        self.verdict, self.command = widgets.HTML(), widgets.HTML()
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": "720px"})
        self.verdict.add_class("navrisk-verdict")
        self.command.add_class("navrisk-command")
        rows = [_row(entry.parameters[name], control) for name, control in self.controls.items()]
        self.widget = widgets.VBox([*rows, self.verdict, self.image, self.command])
        for control in self.controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: object = None) -> None:
        try:
            self._draw()
        except Exception as error:
            self.verdict.value = _view.error_box("Not possible", error)
            self.image.layout.visibility, self.command.value = "hidden", ""

    def _draw(self) -> None:
        moved = {name: control.value for name, control in self.controls.items()}
        values = self._start | check(self._entry.parameters, moved)
        case = self._case(SimpleNamespace(**values))
        self.image.value = _figures.png(_figures.detached(case.figure), dpi=100)
        self.image.layout.visibility = "visible"
        warnings = _display.box("warning", "Take care", case.warnings) if case.warnings else ""
        self.verdict.value = _display.without_maths(f"<b>{html.escape(case.verdict)}</b>{warnings}")
        self.command.value = _display.without_maths(self._how_to_repeat(values))

    def _how_to_repeat(self, values: Mapping[str, Any]) -> str:
        entry, path = self._entry, _session.saved_path()
        if path:
            notebook, saved = path.name, load(str(path)).cell_values
            lead = f"To repeat this setting, run this in the folder {path.resolve().parent}"
            if not _session.is_saved(self._history):
                lead = f"A cell that has run is not in {notebook}, so save that first. {lead}"
        else:
            notebook, saved = entry.name if entry.folder else f"{entry.name}.ipynb", {}
            lead = f"To repeat this setting with your own edits, put this notebook's path for {notebook}"
        words = ["navrisk", "run", notebook]
        for name, value in values.items():
            is_usual = value == entry.defaults[name] and value == saved.get(name, value)
            if name != "out_dir" and (name in self.controls or not is_usual):
                words += ["-p", name, f"{value:.12g}" if isinstance(value, float) else str(value)]
        line = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        return f"{html.escape(lead)}:<br><code>{html.escape(line)}</code>"


def _control(parameter: Parameter, value: Any) -> widgets.Widget:
    if parameter.type == "switch":
        return widgets.Checkbox(value, indent=False)
    if parameter.type == "choice":
        options = [(str(choice).replace("_", " "), choice) for choice in parameter.choices]
        return widgets.Dropdown(options=options, value=value)
    if not parameter.slider:
        raise InputError(f"{parameter.name} has no slider. End its comment like this: [slider 0, 30, 1]")
    return widgets.FloatText(value, layout={"width": "100px"})


def _row(parameter: Parameter, control: widgets.Widget) -> widgets.Widget:
    unit = f" ({parameter.unit})" if parameter.unit else ""
    label = widgets.Label((parameter.label.split(";")[0] or parameter.name) + unit, layout={"width": "260px"})
    if isinstance(control, widgets.FloatText):
        return widgets.HBox([label, _slider(parameter, control), control])
    return widgets.HBox([label, control])


def _slider(parameter: Parameter, box: widgets.FloatText) -> widgets.Widget:
    """The value is the one in the box. A slider's own box would change a value beyond its end, silently."""
    low, high, step = parameter.slider
    slider = widgets.FloatSlider(
        box.value, min=low, max=high, step=step, readout=False, continuous_update=False
    )

    def typed(_change: object) -> None:
        slider.value = box.value  # it stops at its end

    def slid(_change: object) -> None:
        if slider.value != min(max(box.value, low), high):
            # Steps add up binary error: 0.30000000000000004 should read, and run, as 0.3.
            box.value = float(f"{slider.value:.12g}")

    box.observe(typed, "value")
    slider.observe(slid, "value")
    return slider
