"""A user's own notebook is one file: its parameters cell is all that navrisk needs."""

import json
import re
import shutil

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, navrisk, papermill, results, rows

from navrisk import InputError
from navrisk.workbook import start
from navrisk.workbook._notebook import _catalog

CREW = 'crew = 3\nout_dir = ""'
START = 'from navrisk.workbook import start\n\nbook = start("crew_study", globals())'


def notebook(folder, parameters, *sources):
    cells = [nbformat.v4.new_markdown_cell("# How many on watch?")]
    cells.append(nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}))
    cells += map(nbformat.v4.new_code_cell, sources)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "crew_study.ipynb")
    return "crew_study.ipynb"


def in_a_kernel(*history):
    """The parameters that `start` finds after these cells have run, as they would in JupyterLab."""
    namespace = {"In": ["", *history, "book = start(...)"]}
    for source in history:
        exec(source, namespace)
    return vars(start(namespace.get("name", "crew_study"), namespace).parameters)


def test_run_and_sweep(tmp_path, file):
    own = notebook(tmp_path, CREW, START, "book.record(crew=book.parameters.crew, pairs=crew // 2)")
    navrisk("run", own, "-p", "crew", "4", cwd=tmp_path)
    out = tmp_path / "runs" / "crew_study"
    assert results(out) == {"crew": 4, "pairs": 2, "warnings": None}
    assert "<h1>How many on watch?</h1>" in (out / "report.html").read_text(encoding="utf-8")
    assert (
        "must be a whole number" in navrisk("run", own, "-p", "crew", "four", cwd=tmp_path, expect=2).stderr
    )
    assert "Did you mean crew?" in navrisk("run", own, "-p", "crews", "4", cwd=tmp_path, expect=2).stderr
    navrisk("sweep", own, file("crew", "2", "6"), "--out", "swept", cwd=tmp_path)
    assert [row["pairs"] for row in rows(tmp_path / "swept" / "summary.csv")] == ["1", "3"]


def test_its_folder_verifies_at_another_desk(tmp_path):
    """JSON keeps neither a tuple nor a number as a key, and the seed is drawn anew at each run."""
    cell = "import random\n\nspan = (1, 2)\nranks = {1: 10}\nseed = random.randrange(10**9)\ncrew = 3\n"
    cell += 'log = "log.txt"  # Log [file]'
    results = (
        "import helper\n\nopen('scratch.txt', 'w').close()\nopen('scratch.txt').close()\n"
        "book.record(sum=hash(span) + ranks[1] + seed + crew + helper.EXTRA, log=book.parameters.log)\n"
        "book.record(texts=[open(name).read() for name in (book.parameters.log, 'beside.txt')])"
    )
    home = tmp_path / "home"
    home.mkdir()
    for name in ("log.txt", "beside.txt"):
        (home / name).write_text(name)
    (home / "helper.py").write_text("EXTRA = 1")
    navrisk("run", notebook(home, cell, START, results), "-p", "crew", 4, "--out", "out", cwd=home)
    mailed = (home / "out").rename(tmp_path / "mailed")
    (home / "log.txt").rename(mailed / "log (1).txt")
    assert set(json.loads((mailed / "provenance.json").read_bytes())["data"]) == {
        "./beside.txt",
        "./helper.py",
    }
    for name in ("beside.txt", "helper.py"):
        shutil.copy(home / name, mailed)
    (home / "helper.py").write_text("EXTRA = 200")  # work at home has gone on
    assert navrisk("verify", "mailed", cwd=tmp_path).stdout == "mailed: verified, no number moved\n"
    (mailed / "beside.txt").write_text("edited")
    assert "input changed: beside.txt" in navrisk("verify", "mailed", cwd=tmp_path, expect=1).stdout


def test_a_folder_from_plain_papermill_verifies(tmp_path):
    own = notebook(tmp_path, CREW, START, "book.record(pairs=crew // 2)", "book.finish()")
    done = papermill(own, "-p", "crew", 8, "-p", "out_dir", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "no number moved" in navrisk("verify", "out", cwd=tmp_path).stdout


def test_a_notebook_that_never_heard_of_navrisk(tmp_path):
    own = notebook(tmp_path, "speed = 8.0  # Speed [0 to 30 kn]", "print(f'twice is {2 * speed}')")
    navrisk("run", own, "-p", "speed", "1e1", "--out", "out", cwd=tmp_path)
    assert "twice is 20.0" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "no number moved" in navrisk("verify", "out", cwd=tmp_path).stdout


def test_figures_and_results_display_as_plain_objects(tmp_path):
    plots = (
        "from navrisk.plots.watch import state_graph\nfrom navrisk.papers import Case\n\nstate_graph(True)"
    )
    own = notebook(tmp_path, CREW, START, plots, "Case(state_graph(False), 'All is well', {})")
    navrisk("run", own, "--out", "out", cwd=tmp_path)
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (report.count("<img"), "All is well" in report, "Case(figure" in report) == (2, True, False)


def test_the_sixth_paper_of_the_docs(tmp_path):
    page = (ROOT / "docs" / "own_notebooks.md").read_text(encoding="utf-8").partition("## A sixth paper")[2]
    printed = tmp_path / "data" / "papers" / "stopping" / "printed.csv"
    printed.parent.mkdir(parents=True)
    printed.write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    own = notebook(tmp_path, *re.findall(r"```python\n(.*?)\n```", page, re.DOTALL))
    navrisk("run", own, "--out", "out", cwd=tmp_path)
    verdicts = [row["verdict"] for row in rows(tmp_path / "out" / "tables" / "ledger.csv")]
    assert verdicts == ["reproduced", "erratum", "unverifiable"]


@pytest.mark.parametrize(
    "line, text, value, refused",
    [
        ("x = 3", "4", 4, "4.5"),
        ("x = 3.0", "1e-3", 0.001, "0,5"),
        ("x = 3  # Speed [0 to 30 kn]", "4.5", 4.5, "31"),
        ("x = None  # Share [above 0 to below 1]", "0.5", 0.5, "1"),
        ("# Crew, which is never\n# under one [whole from 1]\nx = 3", "12", 12, "0"),
        ("x = False", "yes", True, "perhaps"),
        ('x = "Port"  # Side [Port | Starboard]', "starboard", "Starboard", "up"),
        ("x = 5  # Angle [5 | 10; degrees]", "10", 10, "7"),
        ('x = ""  # Log [file]', "", "", "nowhere.csv"),
    ],
)
def test_a_line_declares_a_parameter(line, text, value, refused):
    parameter = _catalog.describe("own", line).parameters["x"]
    assert (parameter.check(text), type(parameter.check(text))) == (value, type(value))
    with pytest.raises(InputError, match="x must be"):
        parameter.check(refused)


@given(st.integers(-(10**6), 10**6), st.integers(0, 1000), st.integers(-2000, 2000))
def test_a_range_admits_just_what_lies_in_it(low, width, step):
    parameter = _catalog.describe("own", f"x = {low}  # [whole {low} to {low + width} m]").parameters["x"]
    if 0 <= step <= width:
        assert parameter.check(str(low + step)) == low + step
    else:
        with pytest.raises(InputError):
            parameter.check(str(low + step))


def test_a_rule_that_cannot_be_read_is_refused():
    with pytest.raises(InputError, match=r"The comment on x has \[slider 1, 2\]"):
        _catalog.describe("own", "x = 1  # [slider 1, 2]")


@pytest.mark.parametrize(
    "history, crew",
    [
        ([CREW], 3),
        ([CREW, "import math"], 3),
        ([CREW, "result = 1", CREW.replace("3", "5")], 5),
        ([CREW, '# Parameters\ncrew = "4"'], 4),
        ([CREW, '# Parameters\ncrew = 4\nout_dir = ""\n'], 4),
        ([CREW, "'start('", "crew = list(range(crew))"], 3),
        (["crew = 6", "import math"], 6),
    ],
)
def test_a_kernel_finds_the_parameters_cell(history, crew):
    assert in_a_kernel(*history) == {"crew": crew, "out_dir": ""}


def test_an_older_copy_may_use_a_newer_parameters_name_for_itself():
    cell = '# Parameters\nworksheet = ""  # FMECA worksheet\nhigh_severity = 8\nout_dir = ""'
    found = in_a_kernel('name = "rank_failure_modes"', cell, "columns = ['a', 'b']\nscale = 2.5", cell)
    assert (found["high_severity"], found["columns"], found["scale"]) == (8, "", None)
