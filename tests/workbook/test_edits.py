"""What counts as an edit of a shipped notebook, in its file and in the history of a kernel."""

import json

import pytest
from support import edited_copy, with_own_cell

from navrisk.workbook._notebook import _catalog
from navrisk.workbook._runs import _edits, _running

NAME = "analyse_outages"
MERGE = "periods = steps.merge(records, window)"
DROP = "log = log.head(2)"


def cells(notebook):
    """Those that JupyterLab runs up to `finish`, with the widgets' too."""
    found = ["".join(c["source"]) for c in json.loads(notebook.text)["cells"] if c["cell_type"] == "code"]
    return found[: found.index("book.finish()") + 1]


@pytest.mark.parametrize(
    "old, new, lines",
    [
        ("task_min = 15.0", "task_min = 3 * 60.0", []),
        (MERGE, "# Joined\nperiods = steps.merge(\n    records, window\n)", []),
        (MERGE, f"{MERGE}[:2]", [f"- {MERGE}", f"+ {MERGE}[:2]"]),
        (MERGE, "", [f"- {MERGE}"]),
        (MERGE, f"{DROP}\n{MERGE}", [f"+ {DROP}"]),
        ("task_min = 15.0", "import math\ntask_min = 15.0", ["+ import math"]),
        (
            "[0.5 to 0.999]",
            "[0.1 to 0.999]",
            ["- # confidence: a number from 0.5 to 0.999", "+ # confidence: a number from 0.1 to 0.999"],
        ),
    ],
)
def test_only_a_change_of_code_is_an_edit(tmp_path, old, new, lines):
    copy = _catalog.load(str(edited_copy(tmp_path, NAME, old, new)))
    assert _edits.in_notebook(copy) == lines
    assert _edits.in_history(copy.entry, ["", *cells(copy)]) == lines


def test_a_kernel_may_run_cells_again_but_remembers_the_users_own():
    shipped = _catalog.load(NAME)
    first, *rest = cells(shipped)
    injected = '# Parameters\nlog = "mine.csv"\n'
    assert _edits.in_history(shipped.entry, ["", first, *rest, first, injected, *rest, rest[-2], first]) == []
    patch = "steps.merge = print"
    assert _edits.in_history(shipped.entry, ["", first, *rest, patch, first, *rest]) == [f"+ {patch}"]


def test_a_wholly_own_notebook_has_nothing_to_differ_from():
    own = _catalog.describe("crew_study", "crew = 3")
    edits = {"code": _edits.in_history(own, ["crew = 3", "print(crew)"])}
    assert _edits.recorded(own, edits) == {"edited": None, "edits": {}}


def test_a_run_by_name_points_to_a_different_copy(tmp_path, monkeypatch, capsys):
    def said(name=NAME):
        _running.load(name)
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    edited_copy(tmp_path, NAME, MERGE, f"{MERGE}  # joined")
    assert said() == ""
    edited_copy(tmp_path, NAME, "task_min = 15.0", "task_min = 30.0")
    assert f"and not {NAME}.ipynb, which differs" in said()
    with_own_cell(tmp_path, NAME, "read_log", DROP)
    assert (bool(said()), said(f"{NAME}.ipynb")) == (True, "")
