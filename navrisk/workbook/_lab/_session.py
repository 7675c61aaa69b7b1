"""What a kernel can know of its notebook in JupyterLab: the saved file."""

import contextlib
import functools
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil

from navrisk.workbook._notebook._declarations import since_parameters_cell


def in_lab() -> bool:
    """Whether a person runs this notebook, and not navrisk from a button or from one of its cells."""
    batch = os.environ.get("NAVRISK_OUT") or os.environ.get("NAVRISK_LEDGER")
    return bool(os.environ.get("JPY_SESSION_NAME")) and not batch


def saved_path() -> Path | None:
    """The notebook's file. A kernel starts in its folder, and is not told if it is renamed."""
    session = os.environ.get("JPY_SESSION_NAME", "")
    places = (Path(session), Path(Path(session).name))
    return next((path for path in places if path.suffix == ".ipynb" and path.is_file()), None)


def likely_paths() -> list[Path]:
    """papermill and nbval tell a kernel nothing: take the notebooks on their command line, or those here."""
    words = []
    with contextlib.suppress(psutil.Error):
        words = psutil.Process(os.getppid()).cmdline()
    named = [Path(word) for word in words if word.endswith(".ipynb") and Path(word).is_file()]
    return named or sorted(Path().glob("*.ipynb"))


def is_saved(history: Sequence[str]) -> bool:
    """Whether the file holds every cell that has run since the parameters cell."""
    saved = {cell["source"].strip() for cell in saved_code_cells()}
    return all(source.strip() in saved for source in since_parameters_cell(history)[1:] if source.strip())


def saved_code_cells() -> list[dict[str, Any]]:
    """The code cells as they were last saved, each with its `id`, `source` and `tags`."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        if path := saved_path():
            return _code_cells(path, path.stat().st_mtime_ns)
    return []


@functools.lru_cache(maxsize=1)
def _code_cells(path: Path, _saved_at: int) -> list[dict[str, Any]]:
    return [
        {"id": cell.get("id"), "source": "".join(cell["source"]), "tags": cell["metadata"].get("tags", [])}
        for cell in json.loads(path.read_bytes())["cells"]
        if cell["cell_type"] == "code"
    ]
