"""A notebook's parameters, read from its parameters cell. Standard library only.

    crew = 3  # People on watch [whole 1 to 12]

The default gives the type. The comment, beside the line or above it, gives a label, and then in square
brackets any of these, with `;` between them: a range with its unit, choices with `|` between them, `file`,
`files` (which takes a folder or a pattern too), `needs OTHER`, `slider FROM, TO, STEP`, or a unit alone.
"""

import ast
import contextlib
import difflib
import io
import json
import re
import tokenize
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from navrisk._errors import InputError
from navrisk.workbook._notebook._parameters import Parameter

OUT_DIR = Parameter(
    "out_dir", "Folder for figures, tables and results; empty writes nothing", "text", default=""
)
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_RANGE = re.compile(
    rf"(?:(?P<low_word>above|from) )?(?P<low>{_NUMBER})"
    rf"(?: to (?P<below>below )?(?P<high>{_NUMBER}))?(?: (?P<unit>.+))?"
)
_TYPES = {bool: "switch", int: "integer", float: "number", str: "text"}
_HEADING = "# Parameters"


@dataclass(frozen=True)
class Line:
    """One assignment. Its `value` is the Ellipsis where it is not a literal."""

    value: Any
    comment: str


def lines_of(source: str) -> dict[str, Line]:
    """What a cell assigns at its top level, with each assignment's comment."""
    assignments = _assignments(source)
    beside, alone = _comments(_python_of(source)) if assignments else ({}, {})
    found = {}
    for name, expression, statement in assignments:
        value: Any = ...
        with contextlib.suppress(ValueError, TypeError):
            value = ast.literal_eval(expression)
        comment = beside.get(statement.end_lineno or 0) or _comment_above(statement.lineno, alone)
        found[name] = Line(value, comment)
    return found


def _python_of(source: str) -> str:
    return re.sub(r"(?m)^[%!].*", "", source)  # IPython's own commands are not Python


def _assignments(source: str) -> list[tuple[str, ast.expr, ast.stmt]]:
    try:
        statements = ast.parse(_python_of(source)).body
    except SyntaxError:
        return []
    found: list[tuple[str, ast.expr, ast.stmt]] = []
    for statement in statements:
        if not isinstance(statement, ast.Assign | ast.AnnAssign) or statement.value is None:
            continue
        for target in statement.targets if isinstance(statement, ast.Assign) else [statement.target]:
            if isinstance(target, ast.Name) and not target.id.startswith("_"):
                found.append((target.id, statement.value, statement))
    return found


def with_values(source: str, values: Mapping[str, Any]) -> str:
    """A cell with these values in place of its own, and all else as it was. Names that it lacks are added."""
    for name, value in values.items():
        written = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
        written = written.replace("=", r"\x3d")  # papermill misses a line with a second equals sign
        old = _last_value(source, name)
        if old is None:
            source = f"{source.rstrip()}\n{name} = {written}"
            continue
        lines = source.encode().splitlines(keepends=True)  # ast counts a line's bytes
        before = b"".join(lines[: old.lineno - 1]) + lines[old.lineno - 1][: old.col_offset]
        after = b"".join(lines[(old.end_lineno or 0) - 1 :])[old.end_col_offset :]
        source = before.decode() + written + after.decode()
    return source


def _last_value(source: str, name: str) -> ast.expr | None:
    found = [value for target, value, _ in _assignments(source) if target == name]
    return found[-1] if found else None


def _comments(source: str) -> tuple[dict[int, str], dict[int, str]]:
    """By line number, the comments that follow code and those that stand alone."""
    beside: dict[int, str] = {}
    alone: dict[int, str] = {}
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT and token.string.strip() != _HEADING:
            found = alone if token.line.lstrip().startswith("#") else beside
            found[token.start[0]] = token.string.lstrip("# ").rstrip()
    return beside, alone


def _comment_above(number: int, alone: Mapping[int, str]) -> str:
    parts: list[str] = []
    while (number := number - 1) in alone:
        parts.insert(0, alone[number])
    return " ".join(parts)


def declare(
    lines: Mapping[str, Line], original: Mapping[str, Parameter], unchecked: Collection[str] = ()
) -> dict[str, Parameter]:
    """The parameters of a cell. In a copy of a shipped notebook, `original` fills in what the cell omits."""
    parameters = {}
    for name, line in lines.items():
        if name in original and not line.comment.endswith("]"):
            parameters[name] = original[name]
        elif name in original:
            parameters[name] = replace(_parameter(name, line), default=original[name].default)
        elif name in unchecked:
            parameters[name] = Parameter(name, line.comment, "any", default=_default(line))
        else:
            _refuse_misspelling(name, [other for other in original if other not in lines])
            parameters[name] = _parameter(name, line)
    omitted = {name: parameter for name, parameter in original.items() if name not in parameters}
    return parameters | omitted | {"out_dir": OUT_DIR}


def _refuse_misspelling(name: str, missing: list[str]) -> None:
    if close := difflib.get_close_matches(name, missing, n=1, cutoff=0.8):
        raise InputError(f"There is no parameter {name!r}. Did you mean {close[0]}?")


def _default(line: Line) -> Any:
    return None if line.value is ... else line.value


def _parameter(name: str, line: Line) -> Parameter:
    label, rules = line.comment, ""
    if match := re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", line.comment):
        label, rules = match.groups()
    fields: dict[str, Any] = {"type": _TYPES.get(type(line.value), "any"), "default": _default(line)}
    for rule in filter(None, map(str.strip, rules.split(";"))):
        try:
            fields |= _fields(rule)
        except ValueError:
            raise InputError(
                f"The comment on {name} has [{rule}], which cannot be read. "
                "Write it like [0 to 30 kn], [whole 1 to 8], [port | starboard] or [slider 0, 30, 1]."
            ) from None
    return Parameter(name, label, **fields)


def _fields(rule: str) -> dict[str, Any]:
    word, _, rest = rule.partition(" ")
    if rule in ("file", "files"):
        return {"type": "file", "many": rule == "files"}
    if word == "needs":
        return {"needs": rest}
    if word == "slider":
        low, high, step = map(ast.literal_eval, _numbers(rest))
        return {"slider": (low, high, step)}
    if word == "whole":
        return (_range(rest) if rest else {}) | {"type": "integer"}
    if "|" in rule:
        choices = [choice.strip() for choice in rule.split("|")]
        whole = all(choice.isdecimal() for choice in choices)
        return {"type": "choice", "choices": [int(choice) for choice in choices] if whole else choices}
    if word in ("above", "from") or re.match(rf"{_NUMBER}( |$)", rule):
        return _range(rule)
    return {"unit": rule}


def _numbers(text: str) -> list[str]:
    parts = [part.strip() for part in text.split(",")]
    if not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise ValueError
    return parts


def _range(text: str) -> dict[str, Any]:
    match = _RANGE.fullmatch(text)
    if not match or not (match["low_word"] or match["high"]):
        raise ValueError
    fields = {"type": "number", "unit": match["unit"] or ""}
    fields["above" if match["low_word"] == "above" else "min"] = float(match["low"])
    if match["high"]:
        fields["below" if match["below"] else "max"] = float(match["high"])
    return fields


def since_parameters_cell(history: Sequence[str]) -> list[str]:
    """Of the cells that a kernel ran, the latest parameters cell and all after it. Empty if none ran.

    A kernel sees no tags. The parameters cell is the latest that sets `out_dir`, or else the latest that sets
    only literals. papermill's own cell follows it, and sets only some of its names.
    """
    cells = [lines_of(source) for source in history]
    places = [place for place, cell in enumerate(cells) if "out_dir" in cell and len(cell) > 1]
    for place in reversed(places or [p for p, cell in enumerate(cells[:-1]) if _only_literals(cell)]):
        if not _is_papermills(history[place], cells[place], cells[place - 1] if place else {}):
            return list(history[place:])
    return []


def _only_literals(cell: Mapping[str, Line]) -> bool:
    return bool(cell) and all(line.value is not ... for line in cell.values())


def _is_papermills(source: str, cell: Mapping[str, Line], before: Mapping[str, Line]) -> bool:
    plain = is_plain(source, cell)
    return (
        plain and bool(before) and (not set(before) <= set(cell) or any(x.comment for x in before.values()))
    )


def is_plain(source: str, cell: Mapping[str, Line]) -> bool:
    """Whether a cell is written as papermill writes the values that it is given."""
    return source.startswith(_HEADING) and not any(line.comment for line in cell.values())
