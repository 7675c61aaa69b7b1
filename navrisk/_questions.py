"""A question about what a file means, and the settings that would answer it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from navrisk._errors import InputError

IN_A_TERMINAL = 'In a terminal, write each setting as -p NAME "VALUE".'


@dataclass(frozen=True)
class Choice:
    """One reading of a file. `settings` are parameters with their whole values.

    `figure` is the study's main figure under them, once they have been tried.
    """

    label: str
    settings: Mapping[str, str]
    figure: str = ""

    def line(self) -> str:
        typed = [
            f"{name} = {value!r}" if '"' in value or "\\" in value else f'{name} = "{value}"'
            for name, value in self.settings.items()
        ]
        return f"{self.label}: {self.figure}. Set {' and '.join(typed)}"


@dataclass(frozen=True)
class Question:
    """In a file that was read, the first choice is the reading that was taken."""

    text: str
    choices: Sequence[Choice] = ()

    def __str__(self) -> str:
        return "\n- ".join([self.text, *(choice.line() for choice in self.choices)])


class Unsettled(InputError):
    """A refusal that a setting may lift. Its message leaves the choices out until they have been tried.

    `otherwise` is said if none of them can be read.
    """

    def __init__(self, text: str, choices: Sequence[Choice] = (), otherwise: str = "") -> None:
        self.question, self.otherwise = Question(text, choices), otherwise
        was_tried = bool(choices) and all(choice.figure for choice in choices)
        parts = [str(self.question), IN_A_TERMINAL] if was_tried else [text, otherwise]
        super().__init__("\n".join(filter(None, parts)))

    def _render_traceback_(self) -> list[str]:
        return [f"InputError: {self}"]
