"""What several test modules share."""

import ast
import contextlib
import csv
import functools
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import nbformat
import pytest

from navrisk._errors import ClaimError
from navrisk.cli import main
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._parameters import check

ROOT = Path(__file__).resolve().parent.parent
NAVRISK = [sys.executable, "-m", "navrisk"]


def parameters(notebook, **given):
    entry = _catalog.entry(notebook)
    return SimpleNamespace(**entry.defaults | check(entry.parameters, given))


def run_cells(path, until=lambda namespace: False):
    """What a notebook's cells define, from running them here without drawing their figures."""
    namespace = {"In": []}
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, NAVRISK_LEDGER=f"{folder}/ledger"),
    ):
        for cell in json.loads(path.read_bytes())["cells"]:
            if cell["cell_type"] == "code" and "skip-execution" not in cell["metadata"].get("tags", ()):
                namespace["In"].append("".join(cell["source"]))
                exec(namespace["In"][-1], namespace)
                if until(namespace):
                    break
    return SimpleNamespace(**namespace)


@functools.cache
def cells_of(notebook):
    return run_cells(_catalog.entry(notebook).path)


def failure_of(notebook, old, new, at_once=False):
    """Why a paper's notebook fails once a piece of its code is replaced. `at_once` stops after that cell."""
    with tempfile.TemporaryDirectory() as folder:
        copy = edited_copy(Path(folder), notebook, old, new)
        book = run_cells(copy, lambda namespace: at_once and new in namespace["In"][-1]).book
    book._ledger_only = None
    with pytest.raises(ClaimError) as failure:
        book.finish()
    return str(failure.value)


def with_own_cell(folder, notebook, after, source):
    """A user's copy of a shipped notebook, with a cell of their own under the first that holds `after`."""
    found = nbformat.read(_catalog.entry(notebook).path, 4)
    place = next(i for i, cell in enumerate(found.cells) if cell.cell_type == "code" and after in cell.source)
    found.cells.insert(place + 1, nbformat.v4.new_code_cell(source))
    nbformat.write(found, folder / f"{notebook}.ipynb")
    return folder / f"{notebook}.ipynb"


def edited_copy(folder, notebook, old, new):
    """A user's copy of a shipped notebook, with one piece of its code replaced."""
    found = json.loads(_catalog.entry(notebook).path.read_bytes())
    [cell] = [c for c in found["cells"] if c["cell_type"] == "code" and old in "".join(c["source"])]
    cell["source"] = "".join(cell["source"]).replace(old, new)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{notebook}.ipynb").write_text(json.dumps(found), encoding="utf-8")
    return folder / f"{notebook}.ipynb"


def call(*words, **options):
    return subprocess.run(
        list(map(str, words)), capture_output=True, encoding="utf-8", check=False, **options
    )


def navrisk(*words, cwd, expect=0):
    """Run a command in this process, which has its imports already."""
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        exit_code = main(list(map(str, words)))
    done = SimpleNamespace(stdout=out.getvalue(), stderr=err.getvalue())
    assert exit_code == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def papermill(notebook, *words, cwd):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, "-m", "papermill", notebook, "done.ipynb", "-k", "python3", "-l", "python"]
    return call(*command, *words, cwd=cwd, env=environment)


def results(folder):
    return json.loads((folder / "results.json").read_bytes())


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def own_copy(folder, *sources, before_start=()):
    """A user's copy of a notebook, cut down to its parameters and these cells, so that it runs fast.

    The cells `before_start` need not wait for the imports.
    """
    notebook = json.loads(_catalog.entry("rank_failure_modes").path.read_bytes())
    first = next(cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", ()))
    first["source"] = "".join(first["source"]) + "\npause = 0"
    start = (
        "from navrisk.workbook import start\nbook = start('rank_failure_modes', globals(), own=('pause',))"
    )
    notebook["cells"] = [first] + [
        first | {"id": f"own-{place}", "metadata": {}, "source": source}
        for place, source in enumerate((*before_start, start, *sources, "book.finish()"))
    ]
    (folder / "own.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return folder / "own.ipynb"


def imported(source):
    """The dotted name of each module or object that some code imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def until(condition, patience_s=240):
    """Wait for something that another process does."""
    end = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < end, "It never happened."
        time.sleep(0.05)
    return found
