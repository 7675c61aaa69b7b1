"""How the code and data of a run differ from those that navrisk ships.

Code is compared statement by statement. So text, comments, layout and the values of parameters are no edit.
"""

import ast
import difflib
import functools
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from navrisk._errors import first_lines
from navrisk._paths import BUNDLE
from navrisk._wording import some
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._declarations import since_parameters_cell

CODE = "code"  # among the `edits` of provenance.json, where the others are the names of data files
_MOST_LINES_OF_DATA = 200


@dataclass(frozen=True)
class _Statement:
    meaning: str
    source: str = field(compare=False)
    assigns: str = field(compare=False, default="")


def in_notebook(notebook: _catalog.Notebook) -> list[str]:
    """The lines that a copy has lost (-) and gained (+). A user's wholly own notebook has none."""
    entry = notebook.entry
    if not entry.folder or not notebook.copy:
        return []
    return _in_code(entry, _statements(_sources(notebook.text), entry), _shipped(entry))


def in_history(entry: _catalog.Entry, history: Sequence[str]) -> list[str]:
    """The same from the cells that a kernel ran. Of its earlier passes, only what the user wrote counts."""
    if not entry.folder or not history:
        return []
    started = max((place for place, source in enumerate(history, 1) if _starts(source)), default=0)
    first = started - len(since_parameters_cell(history[:started]) or history[:started])
    shipped = _shipped(entry)
    widgets = _statements(_sources(entry.path.read_text(encoding="utf-8"), skipped=True), entry)
    earlier = [each for source in history[:first] for each in _statements([source], entry)]
    ran = list(dict.fromkeys(each for each in earlier if each not in shipped))
    ran += _statements(dict.fromkeys(history[first:]), entry)
    return _in_code(entry, [each for each in ran if each in shipped or each not in widgets], shipped)


def in_data(used: Mapping[str, Path]) -> dict[str, list[str]]:
    """The changed lines of each file that stands in for a shipped one."""
    found = {}
    for name, path in sorted(used.items()):
        if path.is_file() and (BUNDLE / name).is_file():
            texts = [each.read_text("utf-8-sig", errors="replace") for each in (BUNDLE / name, path)]
            found[name] = first_lines(_changed_lines(*texts), _MOST_LINES_OF_DATA)
    return found


def recorded(entry: _catalog.Entry, edits: Mapping[str, list[str]]) -> dict[str, Any]:
    """For provenance.json. `edited` is None for a wholly own notebook, unless it read edited data."""
    changed = {name: lines for name, lines in edits.items() if lines}
    return {"edited": bool(changed) if changed or entry.folder else None, "edits": changed}


def notice(record: Mapping[str, Any]) -> str:
    """What to say first of a run. An unedited copy from another release differs too."""
    if not record.get("edited"):
        return ""
    parts = some(f"the code of {record['notebook']}" if name == CODE else name for name in record["edits"])
    return (
        f"This run differs from what navrisk {record['navrisk']['version']} ships, in {parts}. "
        "It used a copy that was edited, or that comes from another release."
    )


def _sources(text: str, skipped: bool = False) -> list[str]:
    """The code cells that a batch run executes, or else those that it skips."""
    return [
        "".join(cell["source"])
        for cell in json.loads(text)["cells"]
        if cell["cell_type"] == "code" and skipped == ("skip-execution" in cell["metadata"].get("tags", ()))
    ]


def _shipped(entry: _catalog.Entry) -> list[_Statement]:
    return _statements(_sources(entry.path.read_text(encoding="utf-8")), entry)


def _starts(source: str) -> bool:
    return bool(_catalog.start_call({"cells": [{"cell_type": "code", "source": source}]}))


def _statements(cells: Iterable[str], entry: _catalog.Entry) -> list[_Statement]:
    """All but those that set a parameter, which they can do only before `start` is called."""
    settable, found = set(_catalog.entry(entry.name).parameters), []
    for source in cells:
        for statement in _parsed(source):
            if statement.assigns not in settable:
                found.append(statement)
            if _starts(statement.source):
                settable.clear()
    return found


@functools.lru_cache(maxsize=1024)  # nearly every cell is parsed twice: as it ran, and as it is shipped
def _parsed(source: str) -> list[_Statement]:
    try:
        nodes = ast.parse(source).body
    except (SyntaxError, ValueError):  # such as IPython's own commands
        return [_Statement(source, source)]
    found = []
    for node in nodes:
        text = ast.get_source_segment(source, node) or ""
        if getattr(node, "decorator_list", None):  # they lie before the segment
            text = ast.unparse(node)
        assigns = ", ".join(map(ast.unparse, node.targets)) if isinstance(node, ast.Assign) else ""
        found.append(_Statement(ast.dump(node), text, assigns))
    return found


def _in_code(entry: _catalog.Entry, ran: list[_Statement], shipped: list[_Statement]) -> list[str]:
    lines = []
    for name, original in _catalog.entry(entry.name).parameters.items():  # a comment sets what is allowed
        lines += _changed_lines(*(f"# {name}: {each.allowed}" for each in (original, entry.parameters[name])))
    matcher = difflib.SequenceMatcher(None, shipped, ran, autojunk=False)
    for change, first, end, own_first, own_end in matcher.get_opcodes():
        if change != "equal":
            blocks = shipped[first:end], ran[own_first:own_end]
            lines += _changed_lines(*("\n".join(each.source for each in block) for block in blocks))
    return lines


def _changed_lines(before: str, after: str) -> list[str]:
    lines = list(difflib.unified_diff(before.splitlines(), after.splitlines(), n=0))
    return [f"{line[0]} {line[1:]}" for line in lines[2:] if not line.startswith("@@")]
