"""One folder a study: its steps as plain functions on tables, and its findings in plain words."""

from dataclasses import dataclass, field
from typing import Any

from navrisk._moved import old_names
from navrisk._showing import _display

__all__ = ["Findings"]
__getattr__ = old_names(__name__, only="Study")


@dataclass
class Findings:
    """A study's `answer` and `warnings` as sentences, its `results` by name, and `notes` on its method."""

    answer: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _ipython_display_(self) -> None:
        _display.show_box("answer", "Answer", self.answer)
        _display.show_box("warning", "Take care", self.warnings)
