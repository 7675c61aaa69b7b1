"""What nbval does not check in the committed notebooks, and proof that the guards can fail."""

import os
import shutil
import sys

import nbformat
import pytest
from support import ROOT, call

from navrisk.workbook._notebook import _catalog

PATHS = [ROOT / "notebooks" / "start_here.ipynb", *(entry.path for entry in _catalog.catalog().values())]


def unexecuted(notebook):
    """The code cells that did not run in order, or that failed."""
    cells = [
        c for c in notebook.cells if c.cell_type == "code" and "nbval-skip" not in c.metadata.get("tags", ())
    ]
    return [
        cell.id
        for count, cell in enumerate(cells, 1)
        if cell.execution_count != count
        or any(output.output_type == "error" or output.get("name") == "stderr" for output in cell.outputs)
    ]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_stored_executed_small_and_clean(path):
    notebook, text = nbformat.read(path, 4), path.read_text(encoding="utf-8")
    nbformat.validate(notebook)
    assert unexecuted(notebook) == []
    assert path.stat().st_size < 1_500_000
    assert not any(trace in text for trace in ("vnd.jupyter.widget", '"papermill"', f"{ROOT}/notebooks"))
    code = [
        cell
        for cell in notebook.cells
        if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", ())
    ]
    assert max(len(cell.source.splitlines()) for cell in code) <= 20


def test_an_unexecuted_notebook_is_caught():
    notebook = nbformat.read(PATHS[1], 4)
    for cell in notebook.cells:
        cell.update({"execution_count": None, "outputs": []} if cell.cell_type == "code" else {})
    assert unexecuted(notebook)


def test_every_notebook_is_in_the_catalog():
    assert {
        path for path in ROOT.glob("notebooks/**/*.ipynb") if ".ipynb_checkpoints" not in path.parts
    } == set(PATHS)


@pytest.mark.parametrize("name", _catalog.catalog())
def test_every_parameter_has_a_label_and_passes_its_own_check(name):
    notebook = _catalog.load(name)
    assert notebook.check({}) == {}
    assert all(
        parameter.label and parameter.type != "any" for parameter in notebook.entry.parameters.values()
    )


def test_a_changed_input_breaks_both_nbval_and_the_ledger(tmp_path):
    for name in ("navrisk", "notebooks", "data"):
        shutil.copytree(ROOT / name, tmp_path / name)
    data = tmp_path / "data" / "papers" / "information_availability" / "systems.csv"
    data.write_text(data.read_text(encoding="utf-8").replace("360", "300"), encoding="utf-8")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    nbval = call(
        sys.executable,
        "-m",
        "pytest",
        "-x",
        "--nbval",
        "--nbval-current-env",
        "notebooks/papers/information_availability.ipynb",
        **options,
    )
    assert (nbval.returncode, "Cell outputs differ" in nbval.stdout) == (1, True)
    ledger = call(sys.executable, "-m", "navrisk", "reproduce", "information_availability", **options)
    assert (ledger.returncode, "claims of the ledger fail" in ledger.stderr) == (1, True)
    assert not (tmp_path / "results" / "ledger.csv").exists()
