"""tools/mutate_cells.py, on a made-up paper with one equation that is held and one that is not."""

import runpy
import sys

import nbformat
import pytest
from support import ROOT, call

TOOL = ROOT / "tools" / "mutate_cells.py"
HELD = 'def area(a, b):\n    """Eq. 1."""\n    return a * b\n\nbook.check("Table 1", {"area": area(3, 5)})'
LOOSE = 'def rest(share):\n    """Eq. 2."""\n    return 1 - share\n\ndef unnamed(x):\n    return x + 7'


def test_only_equations_are_changed_and_once_each_time():
    mutants = runpy.run_path(str(TOOL))["mutants"]
    assert [line for line, _ in mutants(LOOSE)] == ["return 1 + share", "return 2 - share"]
    assert all("x + 7" in source for _, source in mutants(LOOSE))


@pytest.mark.skipif(sys.platform != "linux", reason="The tool forks.")
def test_a_loose_equation_survives_and_fails_the_tool(tmp_path):
    (tmp_path / "data" / "papers" / "mine").mkdir(parents=True)
    (tmp_path / "data/papers/mine/printed.csv").write_text("where,quantity,printed\nTable 1,area,15\n")
    opening = 'from navrisk.workbook import start\nbook = start("mine", globals(), ledger=True)'
    cells = [nbformat.v4.new_code_cell(source) for source in ('out_dir = ""', opening, HELD, LOOSE)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
    done = call(sys.executable, TOOL, "mine.ipynb", cwd=tmp_path)
    assert (
        "50.0% of 4 mutants are caught (fails at once 2, fails later 0, never ends 0, survives 2)"
        in done.stdout
    )
    assert done.returncode == 1
