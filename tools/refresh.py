"""Re-execute notebooks in place, so that their stored outputs are current: all, or those named."""

import sys
from pathlib import Path

import nbformat

from navrisk.workbook._runs._execute import run, side_by_side

ROOT = Path(__file__).resolve().parent.parent


def refresh(path: Path) -> str:
    notebook, code, message = run(path.read_text(encoding="utf-8"), {}, path.parent, cell_timeout=600)
    if not code:
        path.write_bytes((nbformat.writes(notebook) + "\n").encode())
    return message


def main(names: list[str]) -> int:
    paths = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[ps]*/*.ipynb")]
    paths = sorted(path for path in paths if not names or path.stem in names)
    failures = 0
    for place, message in side_by_side(refresh, paths):
        print(f"{paths[place].stem}: {message or 'refreshed'}")
        failures += bool(message)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
