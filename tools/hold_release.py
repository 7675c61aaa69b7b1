"""Record the checked-out commit as a release, in tests/release/<commit>.json and .zip.

The JSON lists its names, parameters and outputs. The zip holds what a user would have stored: a copy made
by `navrisk init` (without cell outputs), a run's folder and a sweep's folder.
"""

import importlib
import json
import pkgutil
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

import navrisk
from navrisk.readers import formats
from navrisk.workbook._notebook import _catalog

ROOT = Path(__file__).resolve().parent.parent
SURFACE = runpy.run_path(str(ROOT / "tests" / "release" / "surface.py"))
_LOG = "unit,start,end\nA,2024-02-01 10:00,2024-02-01 13:00\nB,2024-05-07 23:30,2024-05-08 01:00\n"
_CASES = "case,channels\none,1\ntwo,2\n"


def public_names() -> list[str]:
    modules = [module.name for module in pkgutil.walk_packages(navrisk.__path__, "navrisk.")]
    names = [
        f"{module.replace('.legacy', '')}.{name}"
        for module in ["navrisk", *modules]
        if "._" not in module
        for name in getattr(importlib.import_module(module), "__all__", ())
    ]
    tables = [name for name, value in vars(formats).items() if isinstance(value, formats.Format)]
    return names + [f"{formats.__name__}.{name}" for name in tables]


def command(folder: Path, line: str) -> None:
    subprocess.run([sys.executable, "-m", "navrisk", *line.split()], cwd=folder, check=True)


def store_as_a_user(folder: Path) -> None:
    (folder / "log.csv").write_text(_LOG)
    (folder / "cases.csv").write_text(_CASES)
    window = "-p window_start 2024-01-01 -p window_end 2025-01-01"
    command(folder, f"run analyse_outages -p log log.csv {window} --out run")
    command(folder, "sweep size_watch cases.csv --out sweep")
    command(folder, "init copy")
    for path in folder.glob("copy/**/*.ipynb"):
        notebook = nbformat.read(path, 4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, path)


def described_notebooks(folder: Path) -> dict[str, Any]:
    found = {}
    for name in _catalog.catalog():
        command(folder, f"run {name} --out {name}")
        found[name] = {"parameters": SURFACE["parameters"](name), **SURFACE["outputs"](folder / name)}
    return found


def main() -> None:
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], cwd=ROOT, text=True).strip()
    target = ROOT / "tests" / "release" / commit
    with tempfile.TemporaryDirectory(prefix="release-") as folder:
        store_as_a_user(Path(folder))
        shutil.make_archive(str(target), "zip", folder)
        record = {
            "names": {name: SURFACE["describe"](name) for name in public_names()},
            "commands": SURFACE["commands"](),
            "notebooks": described_notebooks(Path(folder)),
        }
    sections = []
    for section, items in record.items():
        lines = [f" {json.dumps(key)}: {json.dumps(item, ensure_ascii=False)}" for key, item in items.items()]
        sections.append(f'"{section}": {{\n' + ",\n".join(lines) + "\n}")
    target.with_suffix(".json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
