"""One folder a study: its steps as plain functions on tables, and its findings in plain words."""

from dataclasses import dataclass, field
from typing import Any

from navrisk._moved import old_names
from navrisk._questions import IN_A_TERMINAL
from navrisk._showing import _display

__all__ = ["Findings"]
__getattr__ = old_names(__name__, only="Study")

_NO_VERDICT = "There is no verdict until you say. The tables take the first choice: do not quote them."


@dataclass
class Findings:
    """A study's `answer` and `warnings` as sentences, its `results` by name, and `notes` on its method.

    `verdicts` names the results that are withheld while a question about a file is open.
    """

    answer: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    verdicts: list[str] = field(default_factory=list)

    def _unless_asked(self, questions: list[str]) -> "Findings":
        """With open questions, they take the answer's place."""
        self.results["questions"] = "\n\n".join(questions) or self.results.get("questions")
        if questions:
            self.answer = [*questions, f"{_NO_VERDICT} {IN_A_TERMINAL}"]
            self.results |= dict.fromkeys(self.verdicts)
        return self

    def _ipython_display_(self) -> None:
        _display.show_box("answer", "Answer", self.answer)
        _display.show_box("warning", "Take care", self.warnings)
