"""What a parameter may be, and the check of a value against it. Standard library only."""

import ast
import contextlib
import datetime
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, suggest
from navrisk._files import members

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MARKS = {".": "point", ",": "comma"}
_ALLOWED = {"switch": "true or false", "text": "text", "file": "the path of a file", "any": "anything"}


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    type: str = "number"
    unit: str = ""
    default: Any = None
    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None
    choices: Sequence[Any] = ()
    slider: Sequence[float] = ()
    needs: str = ""  # another parameter that must be set whenever this one is
    many: bool = False  # a file may also be a folder or a pattern

    @property
    def allowed(self) -> str:
        if self.type == "choice":
            return "one of " + ", ".join(map(str, self.choices))
        if self.many:
            return "a file, a folder of data files or a pattern"
        if self.type not in ("number", "integer"):
            return _ALLOWED[self.type]
        words = ["a whole number" if self.type == "integer" else "a number"]
        if self.min is not None:
            words.append(f"from {self.min:.10g}")
        if self.above is not None:
            words.append(f"above {self.above:.10g} and up")
        if self.max is not None:
            words.append(f"to {self.max:.10g}")
        if self.below is not None:
            words.append(f"to just under {self.below:.10g}")
        if self.unit:
            words.append(self.unit if len(words) > 1 else f"({self.unit})")
        return " ".join(words)

    def check(self, value: Any) -> Any:
        """The value in its proper type. Text counts where it spells one: papermill passes 1e-3 as text."""
        empty = value is None or (isinstance(value, str) and value.strip() in ("", "None"))
        if empty and (self.default is None or (isinstance(self.default, str) and not self.default)):
            return self.default
        if empty and self.type == "file":
            return ""
        try:
            return getattr(self, f"_{self.type}")(value)
        except (ValueError, TypeError, KeyError, OverflowError):
            shown = repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
            raise InputError(f"{self.name} must be {self.allowed}, not {shown}.{self._hint(value)}") from None

    def _hint(self, value: Any) -> str:
        if self.type == "number" and (isinstance(value, tuple) or "," in str(value)):
            return " Write decimals with a point, and no thousands separator."
        if self.type == "file" and isinstance(value, str | os.PathLike):
            return f" There is no such file (looked from {Path.cwd()})."
        if self.type == "integer" and self.min is None and "." in str(value):
            return f" To allow fractions, write its default in the notebook as {self.default}.0."
        return ""

    def _any(self, value: Any) -> Any:
        """Text that spells a number or a list becomes one, unless the default is text."""
        if isinstance(value, str) and not isinstance(self.default, str):
            with contextlib.suppress(ValueError, SyntaxError, TypeError):
                return ast.literal_eval(value.strip())
        return value

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise TypeError
        number = float(value)
        outside = (
            (self.min is not None and number < self.min)
            or (self.max is not None and number > self.max)
            or (self.above is not None and number <= self.above)
            or (self.below is not None and number >= self.below)
        )
        if outside or not math.isfinite(number):
            raise ValueError
        return number

    def _integer(self, value: Any) -> int:
        number = self._number(value)
        if not number.is_integer():
            raise ValueError
        return value if isinstance(value, int) else int(number)

    def _switch(self, value: Any) -> bool:
        return _SWITCH[str(value).strip().lower()]

    def _choice(self, value: Any) -> Any:
        if isinstance(self.choices[0], int):
            return self.choices[self.choices.index(self._number(value))]
        word = _plain_word(value)
        words = [_plain_word(choice) for choice in self.choices]
        return self.choices[words.index(word if word in words else _MARKS[word])]

    def _text(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return "; ".join(f"{name}: {item}" for name, item in value.items())
        if isinstance(value, list | tuple):
            return ",".join(map(str, value))
        if not isinstance(value, str | int | float | datetime.date | os.PathLike):
            raise TypeError
        return str(value).strip()

    def _file(self, value: Any) -> str:
        path = Path(value).expanduser()
        if not (path.is_file() or (self.many and members(path))):
            raise ValueError
        return str(path)


def _plain_word(value: Any) -> str:
    return str(value).strip().lower().replace(" ", "_").replace("-", "_")


def check(known: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every given value in its proper type, or one error that lists all that are wrong."""
    values, problems = {}, []
    for name, value in given.items():
        if name in known:
            try:
                values[name] = known[name].check(value)
            except InputError as error:
                problems.append(str(error))
        else:
            problems.append(f"There is no parameter {name!r}. {suggest(name, known)}")
    if problems:
        raise InputError("\n".join(problems))
    return values


def check_needs(known: Mapping[str, Parameter], values: Mapping[str, Any]) -> None:
    for name, parameter in known.items():
        if parameter.needs and values.get(name) and not values.get(parameter.needs):
            raise InputError(
                f"With your own {name}, give {parameter.needs} too: the example's is never mixed in."
            )
