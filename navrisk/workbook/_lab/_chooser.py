"""Saying how a file is to be read: a button for each choice, and a drop-down list over each column."""

import html
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from navrisk._account import Account, Rereading
from navrisk._errors import InputError
from navrisk._questions import Choice, Question, Unsettled
from navrisk._showing import _display
from navrisk.workbook._lab._picks import Picks
from navrisk.workbook._lab._view import errors_shown

_PICKED = "Choose Run › Run All Cells to write this into the parameters cell, and to renew the results."


class Chooser:
    """After each pick the file is read again, so that the choices on show were tried with it."""

    def __init__(self, parameter: str, file: Rereading, picks: Picks, outcome: Account | InputError) -> None:
        self._file, self._picks, self._outcome = file, picks, outcome
        self._questions, self._lists = widgets.VBox(), widgets.HBox(layout={"overflow": "auto"})
        self._status, self._preview = widgets.HTML(), widgets.HTML()
        self._preview.add_class("jp-RenderedHTMLCommon")  # the style of a cell's own tables
        self._open = widgets.Button(
            description=f"Match the columns of {parameter}", layout={"width": "max-content"}
        )
        self._open.on_click(self._unfold)
        self.widget = widgets.VBox([self._questions, self._status, self._open, self._lists, self._preview])
        picks.redraws[parameter] = self._read_again  # the files of one study share their settings
        self._questions.children = [_buttons(each, self._press) for each in questions_in(outcome)]
        if isinstance(outcome, InputError):
            self._unfold()

    def _unfold(self, _button: object = None) -> None:
        self._open.layout.display = "none"
        with errors_shown(self._status):
            self._draw_lists()

    def _press(self, choice: Choice, _button: object) -> None:
        with errors_shown(self._status):
            self._pick(choice.settings)

    def _match(self, title: str, change: Mapping[str, Any]) -> None:
        with errors_shown(self._status):
            self._pick(self._file.matching(self._picks.values(), title, change["new"]))

    def _pick(self, settings: Mapping[str, str]) -> None:
        self._picks.pick(settings)
        self._status.value = "Reading the file again ..."
        for redraw in self._picks.redraws.values():
            redraw()
        lines = [f"{name} is {value!r}." for name, value in self._picks.values().items()]
        self._status.value = _display.without_maths(_display.box("note", "Picked", [*lines, _PICKED]))

    def _read_again(self) -> None:
        try:
            self._outcome = self._file.read(self._picks.values())
            self._preview.value = _display.without_maths(self._outcome.box()[0])
        except InputError as refusal:
            self._outcome = refusal
            box = _display.box("warning", "The file cannot be read this way", [str(refusal)])
            self._preview.value = _display.without_maths(box)
        self._questions.children = [_buttons(each, self._press) for each in questions_in(self._outcome)]
        if self._open.layout.display == "none":
            self._draw_lists()

    def _draw_lists(self) -> None:
        try:
            cells, used = self._file.first_cells(self._picks.values())
        except InputError:  # it has no header to match, and the refusal says why
            cells, used = {}, {}
        if isinstance(self._outcome, Account):
            used = self._outcome.used
        ours = {title: name for name, title in used.items()}
        self._lists.children = [self._column(title, ours.get(title, ""), cells[title]) for title in cells]

    def _column(self, title: str, name: str, cells: list[str]) -> widgets.Widget:
        labels = {"": "(not used)", name: name or "(not used)"} | self._file.fields()
        options = [(label, each) for each, label in labels.items()]
        chosen = widgets.Dropdown(options=options, value=name, layout={"width": "150px"})
        chosen.observe(partial(self._match, title), "value")
        lines = "<br>".join([f"<b>{html.escape(title)}</b>", *(html.escape(cell[:40]) for cell in cells)])
        shown = widgets.HTML(
            _display.without_maths(f'<div style="white-space:nowrap;line-height:1.6">{lines}</div>')
        )
        column = widgets.VBox([chosen, shown], layout={"flex": "none", "margin": "0 8px 0 0"})
        return column.add_class("navrisk-column")


def questions_in(outcome: Account | InputError) -> list[Question]:
    """Those whose choices were tried."""
    asked = outcome.questions if isinstance(outcome, Account) else []
    if isinstance(outcome, Unsettled):
        asked = [outcome.question]
    return [each for each in asked if each.choices and all(choice.figure for choice in each.choices)]


def _buttons(question: Question, press: Callable[[Choice, object], None]) -> widgets.Widget:
    rows = [widgets.HTML(_display.without_maths(f"<b>{html.escape(question.text.splitlines()[0])}</b>"))]
    for choice in question.choices:
        layout = {"width": "auto", "min_width": "260px"}
        button = widgets.Button(
            description=choice.label, tooltip=choice.line(), button_style="primary", layout=layout
        )
        button.on_click(partial(press, choice))
        figure = widgets.HTML(_display.without_maths(html.escape(choice.figure)))
        rows.append(widgets.HBox([button, figure], layout={"flex_flow": "row wrap"}))
    return widgets.VBox(rows)
