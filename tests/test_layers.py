"""What the import contracts in pyproject.toml cannot see: names looked up at run time, and notebooks."""

import ast
import os
import re
import shutil
import sys

import nbformat
from support import NAVRISK, ROOT, call, imported

from navrisk.workbook._notebook import _catalog

PACKAGE = ROOT / "navrisk"
CURRENT = [path for path in PACKAGE.rglob("*.py") if "legacy" not in path.parts]


def moved_names():
    """Such as watch.transient, for each name that legacy defines itself."""
    for path in (PACKAGE / "legacy").glob("*/[a-z]*.py"):
        module, place = f"navrisk.{path.parent.name}.{path.stem}", PACKAGE / path.parent.name / path.name
        if not place.exists() and not place.with_suffix("").is_dir():
            yield module
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                yield f"{module}.{node.name}"


def code_of(entry):
    return "\n".join(cell.source for cell in nbformat.read(entry.path, 4).cells if cell.cell_type == "code")


def test_nothing_current_uses_legacy_by_its_new_name_or_its_old_one():
    moved = set(moved_names())
    sources = {path: path.read_text(encoding="utf-8") for path in CURRENT}
    sources |= {entry.path: code_of(entry) for entry in _catalog.catalog().values()}
    for path, source in sources.items():
        used = set(imported(source))
        for name in list(used):
            used |= {f"{name}.{word}" for word in re.findall(rf"\b{name.rpartition('.')[2]}\.(\w+)", source)}
        used |= {name.rpartition(".")[0] for name in used}
        assert [name for name in used if name in moved or name.startswith("navrisk.legacy")] == [], path


def test_the_workbook_knows_no_notebook_by_name():
    for path in (PACKAGE / "workbook").rglob("*.*"):
        if path.suffix in (".py", ".html"):
            assert [name for name in _catalog.catalog() if name in path.read_text(encoding="utf-8")] == [], (
                path
            )


LOADED = """
import sys
from support import cells_of
for paper in sys.argv[1:]:
    cells_of(paper)
print(sorted(name for name in sys.modules if name.startswith(("navrisk.readers", "navrisk.studies"))))
"""


def test_the_papers_run_without_the_studies_and_load_no_reader(tmp_path):
    for name in ("navrisk", "notebooks", "data"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("studies"))
    paths = os.pathsep.join([str(tmp_path), str(ROOT / "tests")])
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": paths, "MPLBACKEND": "agg"}}
    cells = call(sys.executable, "-c", LOADED, *_catalog.papers(), **options)
    assert cells.stdout.splitlines()[-1:] == ["[]"], cells.stderr
    whole = call(*NAVRISK, "reproduce", "information_availability", **options)
    assert whole.returncode == 0, whole.stderr
    assert (tmp_path / "results" / "index.html").is_file()


def test_no_fact_travels_in_attrs():
    assert [path.name for path in CURRENT if ".attrs" in path.read_text(encoding="utf-8")] == []
