import re
import runpy
import shlex
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from support import ROOT, call, navrisk

from navrisk import __version__
from navrisk.workbook import claims
from navrisk.workbook._notebook import _catalog


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def ledger(reproduced):
    return pd.read_csv(reproduced / "ledger.csv", dtype={"printed": str}).fillna({"note": ""})


def test_generated_pages_are_current(ledger):
    tool = runpy.run_path(str(ROOT / "tools" / "write_docs.py"))
    pages = {f"docs/{name}": page for name, page in tool["pages"](ledger).items()} | tool["templates"]()
    assert [name for name, page in pages.items() if page != text(name)] == [], "Run make refresh."


@pytest.mark.parametrize("page", ["commands.md", "inputs.md", "ais.md", "sensors.md"])
def test_console_examples_run(page, tmp_path):
    lines = re.findall(r"^\$ (.*)", text(f"docs/{page}"), re.MULTILINE)
    assert lines
    for program, *words in map(shlex.split, lines):
        if program == "navrisk":
            done = navrisk(*words, cwd=tmp_path)
        else:
            done = call(Path(sys.executable).with_name(program), *words, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
    if page in ("inputs.md", "ais.md"):  # these end with a study that reads the tables of an example's run
        assert "are made up" in done.stdout.splitlines()[0]
        assert "comes from a run on one" in done.stdout


def test_the_readme_has_the_ledgers_tally_and_this_version(ledger):
    readme = text("README.md")
    for paper, *counts in claims.tally(ledger).drop(columns="total").itertuples(index=False):
        assert f"{paper}.ipynb) | {' | '.join(map(str, counts))} |" in readme
    assert f"version {__version__}." in readme


@pytest.mark.parametrize("name", _catalog.papers())
def test_the_readme_and_start_here_repeat_each_papers_opening(name):
    start = nbformat.read(ROOT / "notebooks" / "start_here.ipynb", 4)
    pages = [text("README.md"), "\n".join(cell.source for cell in start.cells)]
    _, paper, sentence = nbformat.read(_catalog.entry(name).path, 4).cells[0].source.split("\n\n")
    for page in (" ".join(page.split()) for page in pages):
        assert paper in page
        assert sentence.strip("*") in page


def test_main_results_are_explained():
    page = text("docs/outputs.md")
    assert [
        key for entry in _catalog.catalog().values() for key in entry.results if f"`{key}`" not in page
    ] == []


def test_start_here_leads_to_every_notebook():
    page = text("notebooks/start_here.ipynb")
    assert [
        name for name, entry in _catalog.catalog().items() if f"({entry.folder}/{name}.ipynb)" not in page
    ] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "notebooks" / "start_here.ipynb"]:
        targets = re.findall(r"\]\(([\w./]+)\)", page.read_text(encoding="utf-8"))
        assert [target for target in targets if not (page.parent / target).exists()] == [], page
