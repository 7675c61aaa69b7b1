"""Finding the results that are stored in or under a folder, and reading their records."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk.workbook._runs import _publishing
from navrisk.workbook._runs._folder import manifest
from navrisk.workbook._runs._provenance import FORMAT

RECORD = "provenance.json"


def find(top: Path) -> tuple[list[Path], dict[Path, dict[str, Any]]]:
    """The folders, and the records of those that are runs."""
    if not top.is_dir():
        raise InputError(
            f"{top} {'is a file' if top.exists() else 'does not exist'}. Give a folder of results, or a zip."
        )
    folders = list(_output_folders(top))
    if not folders:
        raise InputError(f"{top} has no {RECORD}. Give a folder in which run, reproduce or sweep succeeded.")
    return folders, {folder: read(folder) for folder in folders if (folder / RECORD).is_file()}


def written(folder: Path, record: Mapping[str, Any] | None) -> dict[str, list[str]]:
    """The checksums that the folder's files should have."""
    outputs = record["outputs"] if record else {}
    return manifest(folder) | {name: [recorded] for name, recorded in outputs.items()}


def _output_folders(top: Path) -> Iterator[Path]:
    """Every folder that navrisk wrote, in or under `top`, even one that has lost its hidden manifest."""
    for name, inner, _ in os.walk(top):
        inner[:] = sorted(each for each in inner if not each.startswith("."))
        folder = Path(name)
        if _publishing.is_half_written(folder):
            with _publishing.held(folder):
                print(f"{folder}: a killed run had left its files half in place; they are whole now")
            inner[:] = sorted(each.name for each in folder.glob("[!.]*") if each.is_dir())
        results = [each for each in manifest(folder) if not each.endswith(".failed.ipynb")]
        if results or (folder / RECORD).is_file() or is_sweep(folder) or is_index(folder):
            yield folder


def is_sweep(folder: Path) -> bool:
    return any(folder.glob("case-*/case.json")) or "summary.csv" in manifest(folder)


def is_index(folder: Path) -> bool:
    return (folder / "ledger.csv").is_file() and (folder / "index.html").is_file()


def read(run: Path) -> dict[str, Any]:
    path = run / RECORD
    try:
        record = json.loads(path.read_bytes())
        newer = record["format_version"] > FORMAT
        whole = newer or (
            all(isinstance(record[key], dict) for key in ("parameters", "inputs", "data", "outputs"))
            and all(isinstance(record["parameters"][name], str) for name in record["inputs"])
        )
    except (OSError, ValueError, KeyError, TypeError):
        whole = False
    if not whole or (not newer and "notebook" not in record):
        raise InputError(f"{path} is damaged. Restore it, or run the notebook again.")
    if newer:
        raise InputError(
            f"{path} has format {record['format_version']}, from a newer navrisk. Upgrade navrisk."
        )
    return record
