"""What a parameter may be, and the check of a value against it. Standard library only."""

import ast
import datetime
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, suggest

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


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

    @property
    def allowed(self) -> str:
        if self.type == "choice":
            return "one of " + ", ".join(str(choice) or "(empty)" for choice in self.choices)
        if self.type not in ("number", "integer"):
            return {"switch": "true or false", "text": "text", "file": "the path of a file"}[self.type]
        low = f"from {self.min:.10g}" if self.above is None else f"above {self.above:.10g} and up"
        high = f"to {self.max:.10g}" if self.below is None else f"to just under {self.below:.10g}"
        kind = "a whole number" if self.type == "integer" else "a number"
        return f"{kind} {low} {high} {self.unit}".strip()

    def check(self, value: Any) -> Any:
        """The value in its proper type. Text counts where it spells one: papermill passes 1e-3 as text."""
        empty = value is None or (isinstance(value, str) and value.strip() in ("", "None"))
        if empty and self.default in (None, ""):
            return self.default
        try:
            return getattr(self, f"_{self.type}")(value)
        except (ValueError, TypeError, KeyError, OverflowError):
            comma = self.type == "number" and (isinstance(value, tuple) or "," in str(value))
            hint = " Write decimals with a point, and no thousands separator." if comma else ""
            missing = self.type == "file" and isinstance(value, str | os.PathLike)
            hint = f" There is no such file (looked from {Path.cwd()})." if missing else hint
            shown = repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
            raise InputError(f"{self.name} must be {self.allowed}, not {shown}.{hint}") from None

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
        return int(number)

    def _switch(self, value: Any) -> bool:
        return _SWITCH[str(value).strip().lower()]

    def _choice(self, value: Any) -> Any:
        if isinstance(self.choices[0], int):
            return self.choices[self.choices.index(self._number(value))]
        word = str(value).strip().lower().replace(" ", "_").replace("-", "_")
        return self.choices[self.choices.index({".": "point", ",": "comma"}.get(word, word))]

    def _text(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return "; ".join(f"{name}={item}" for name, item in value.items())
        if isinstance(value, list | tuple):
            return ",".join(map(str, value))
        if not isinstance(value, str | int | float | datetime.date | os.PathLike):
            raise TypeError
        return str(value).strip()

    def _file(self, value: Any) -> str:
        path = Path(value).expanduser()
        if not path.is_file():
            raise ValueError
        return str(path)


def check(
    known: Mapping[str, Parameter], given: Mapping[str, Any], own: Iterable[str] = ()
) -> dict[str, Any]:
    """Every given value in its proper type, or one error that lists all that are wrong."""
    values, problems = {}, []
    for name, value in given.items():
        if name in known:
            try:
                values[name] = known[name].check(value)
            except InputError as error:
                problems.append(str(error))
        elif name in own:
            values[name] = value
        else:
            problems.append(f"There is no parameter {name!r}. {suggest(name, known)}")
    if problems:
        raise InputError("\n".join(problems))
    return values


def assignments(source: str) -> dict[str, Any]:
    """What a cell assigns at its top level: the value where it is a literal, else the Ellipsis."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return {}
    found: dict[str, Any] = {}
    for statement in statements:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value is not None:
            try:
                value = ast.literal_eval(statement.value)
            except ValueError:
                value = ...
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            found |= {target.id: value for target in targets if isinstance(target, ast.Name)}
    return found


def set_in_parameter_cells(history: Sequence[str], known: Mapping[str, Parameter]) -> list[str]:
    """The names set by the latest parameters cell that ran, and by papermill's after it."""
    found: list[str] = []
    for source in reversed(history):
        names = [name for name in assignments(source) if not name.startswith("_")]
        if sum(name in known for name in names) > len(known) / 2 and "out_dir" in names:
            return found + names
        if source.startswith("# Parameters") and not found:
            found = names
    return found
