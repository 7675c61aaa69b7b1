"""Break the equations in the papers' cells, one sign or number at a time, and count how often a run fails.

    python tools/mutate_cells.py [PAPER ...] [--all]

An equation is a function whose docstring starts with its source, as "Eq. 9", "Table 4" or "Ours". Constants
in capitals count too, where they stand in the same cell. With --all, every function is changed, which shows
formulas that lack such a docstring. Each mutant runs in a fork, so this needs Linux.
"""

import argparse
import ast
import contextlib
import copy
import io
import json
import os
import re
import resource
import signal
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._ledger import MISMATCH

TARGET = 0.95
_SOURCE = re.compile(r"Eqs?\. |Tables? |Figs?\. |Section |Step |Ours\b")
_SIGNS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.USub: [ast.UAdd],
}
_COMPARISONS = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Eq: ast.NotEq}
_COMPARISONS |= {after: before for before, after in _COMPARISONS.items()}
_FUNCTIONS = {"min": "max", "minimum": "maximum", "sin": "cos", "sum": "mean", "sf": "cdf"}
_FUNCTIONS |= {after: before for before, after in _FUNCTIONS.items()} | {"tan": "sin", "exp": "expm1"}
_OUTCOMES = ("fails at once", "fails later", "never ends", "survives")
_CPU_SECONDS, _MEMORY_BYTES = 120, 8 << 30


def equations(tree: ast.Module, every_function: bool = False) -> list[ast.AST]:
    """The statements of a cell that are to be changed."""
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    named = [node for node in functions if every_function or _SOURCE.match(ast.get_docstring(node) or "")]
    constants = [
        node.value
        for node in tree.body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
    ]
    return [*named, *constants] if named else []


def _changes(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """Each way to change one node, as its attribute and the new value."""
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp | ast.UnaryOp):
        for sign in _SIGNS.get(type(node.op), ()):
            yield "op", sign()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in _COMPARISONS:
        yield "ops", [_COMPARISONS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        yield "value", node.value + 1
    elif isinstance(node, ast.Constant) and type(node.value) is float:
        yield "value", node.value * 0.8 or 1.0
    elif isinstance(node, ast.Attribute) and node.attr in _FUNCTIONS:
        yield "attr", _FUNCTIONS[node.attr]
    elif isinstance(node, ast.Name) and node.id in ("min", "max"):
        yield "id", _FUNCTIONS[node.id]


def mutants(source: str, every_function: bool = False) -> Iterator[tuple[str, str]]:
    """Each mutant of a cell: its changed line, and its whole source."""
    tree = ast.parse(source)
    before = ast.unparse(tree).splitlines()
    for statement in equations(tree, every_function):
        for node in list(ast.walk(statement)):
            for attribute, value in _changes(node):
                kept = copy.copy(getattr(node, attribute))
                setattr(node, attribute, value)
                changed = ast.unparse(tree)
                setattr(node, attribute, kept)
                lines = zip(before, changed.splitlines(), strict=True)
                yield next(new.strip() for old, new in lines if old != new), changed


def _has_failed(book: Any) -> bool:
    """Whether a check that has been made so far would fail the run."""
    rows = book._rows()
    return bool(book._differences) or bool((rows.verdict[rows.computed.notna()] == MISMATCH).any())


def _run(source: str, namespace: dict[str, Any]) -> None:
    namespace["In"].append(source)
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        exec(source, namespace)


def _first_failure(cells: list[str], namespace: dict[str, Any]) -> str:
    """At once means in the changed cell or the next one."""
    for place, source in enumerate(cells):
        try:
            _run(source, namespace)
            failed = "book." in source and _has_failed(namespace["book"])
        except Exception:
            failed = True
        if failed:
            return "fails at once" if place < 2 else "fails later"
    return "fails later" if (namespace["book"]._rows().verdict == MISMATCH).any() else "survives"


def _in_a_fork(cells: list[str], namespace: dict[str, Any]) -> str:
    if (child := os.fork()) == 0:
        resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS + 1))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
        os._exit(_OUTCOMES.index(_first_failure(cells, namespace)))
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return "never ends" if code == -signal.SIGXCPU else _OUTCOMES[code]


def outcomes(path: Path, every_function: bool = False) -> Iterator[tuple[str, str]]:
    """What becomes of each mutant of a notebook, with its changed line."""
    cells = [
        "".join(cell["source"])
        for cell in json.loads(path.read_bytes())["cells"]
        if cell["cell_type"] == "code" and "skip-execution" not in cell["metadata"].get("tags", ())
    ]
    namespace: dict[str, Any] = {"In": []}
    for place, source in enumerate(cells):
        for line, changed in mutants(source, every_function):
            yield _in_a_fork([changed, *cells[place + 1 :]], namespace), line
        _run(source, namespace)
    if _has_failed(namespace["book"]):
        raise SystemExit(f"{path.stem} fails as it stands, so its mutants say nothing.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help="a name, or your own .ipynb")
    parser.add_argument("--all", action="store_true", help="change every function, not only the equations")
    given = parser.parse_args()
    lowest = 1.0
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(NAVRISK_LEDGER=f"{folder}/ledger.json", MPLBACKEND="agg")  # no figure is rendered
        for name in given.papers or _catalog.papers():
            counts: Counter[str] = Counter()
            path = Path(name) if name.endswith(".ipynb") else _catalog.entry(name).path
            for outcome, line in outcomes(path, given.all):
                counts[outcome] += 1
                if outcome != "fails at once":
                    print(f"  {outcome}: {line}", flush=True)
            caught = 1 - counts["survives"] / counts.total()
            details = ", ".join(f"{outcome} {counts[outcome]}" for outcome in _OUTCOMES)
            print(f"{name}: {caught:.1%} of {counts.total()} mutants are caught ({details})", flush=True)
            lowest = min(lowest, caught)
    return int(lowest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
