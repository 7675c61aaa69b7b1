"""`navrisk verify`: rerun what a folder records, and say what moved."""

import csv
import dataclasses
import io
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, first_lines
from navrisk._files import members
from navrisk.workbook import _catalog
from navrisk.workbook._execute import Job, Outcome, execute, side_by_side
from navrisk.workbook._folder import changed, checksum
from navrisk.workbook._provenance import FORMAT
from navrisk.workbook._running import progress

# Another processor or BLAS changes the last digits; fitted values differ by the optimiser's tolerance.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-12
_MOST_LINES = 20
# These tables list the columns that an input file may have. They are help, not results.
_HELP = re.compile(r"tables/(columns(_\w+)?|\w+_columns)\.csv")


def verify(folder: Path, cell_timeout: int, workers: int | None) -> int:
    found = [
        path.parent
        for pattern in ("provenance.json", "*/provenance.json")
        for path in sorted(folder.glob(pattern))
    ]
    if not found:
        raise InputError(
            f"{folder} has no provenance.json. Give a folder that run, reproduce or sweep wrote."
        )
    records = {run: _read(run) for run in found}
    changes = {
        run: list(dict.fromkeys([*_edited(run, record), *changed(run)])) for run, record in records.items()
    }
    if folder not in records and (lines := [*changed(folder), *_lost_cases(folder)]):
        changes[folder] = lines
    jobs = {}
    for run, record in records.items():
        try:
            jobs[run] = _job(run, record, cell_timeout)
        except InputError as error:
            changes[run].append(f"cannot be rerun: {error}")
    runs, notes = list(jobs), {}
    for place, outcome in progress(side_by_side(execute, list(jobs.values()), workers), len(jobs), "run"):
        run = runs[place]
        changes[run] += _differences(run, records[run], outcome)
        notes[run] = _software(records[run], outcome)
    for run, lines in changes.items():
        print(f"{run}: {f'{len(lines)} differences' if lines else 'verified, no number moved'}")
        for line in (*first_lines(lines, _MOST_LINES), *notes.get(run, ())):
            print(f"  {line}")
    if stale := _stale_ledger(folder):
        print(f"{folder / 'ledger.csv'}: {stale} rows are not in the papers' own ledgers")
    return int(any(changes.values()) or stale > 0)


def _read(run: Path) -> dict[str, Any]:
    path = run / "provenance.json"
    try:
        record = json.loads(path.read_bytes())
        newer = record["format_version"] > FORMAT
        whole = newer or all(
            isinstance(record[key], dict) for key in ("parameters", "inputs", "data", "outputs")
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


def _edited(run: Path, record: dict[str, Any]) -> Iterator[str]:
    for name, recorded in record["outputs"].items():
        if not (run / name).is_file():
            yield f"{name} is missing"
        elif checksum(run / name) != recorded:
            yield f"{name} was edited after the run"


def _lost_cases(folder: Path) -> Iterator[str]:
    """A sweep's cases that its summary gives as done, but whose folder is gone."""
    if not (folder / "summary.csv").is_file():
        return
    for row in csv.DictReader(io.StringIO((folder / "summary.csv").read_text("utf-8", "replace"))):
        if (
            row.get("status") == "ok"
            and not (folder / (row.get("folder") or "") / "provenance.json").is_file()
        ):
            yield f"{row.get('folder')} is missing"


def _job(run: Path, record: dict[str, Any], cell_timeout: int) -> Job:
    if record.get("own_copy"):
        # The copy as it ran is the one in the folder; its data are still beside the original.
        notebook, original = _catalog.load(str(run / f"{record['notebook']}.ipynb")), Path(record["own_copy"])
        notebook = dataclasses.replace(notebook, copy=original if original.parent.is_dir() else notebook.copy)
    else:
        notebook = _catalog.load(record["notebook"])
    # What a cell works out for itself was recorded, but is not given back to it.
    parameters = {k: v for k, v in record["parameters"].items() if notebook.cell_values.get(k) is not ...}
    parameters |= {name: record["parameters"][name] for name in record["inputs"]}
    for name in record["inputs"]:
        file = parameters[name].replace("\\", "/").rsplit("/", 1)[-1]
        places = [Path(parameters[name]), run / file, run.parent / file, Path(file)]
        if not any(map(members, places)):
            raise InputError(
                f"the input {name} is missing. Put {file} in {run}, or back at {parameters[name]}."
            )
        parameters[name] = next(place for place in places if members(place))
    return Job(notebook, notebook.check(parameters), cell_timeout)


def _differences(run: Path, record: dict[str, Any], outcome: Outcome) -> Iterator[str]:
    if outcome.exit_code:
        yield f"the rerun failed: {outcome.message}"
        return
    fresh = json.loads(outcome.files["provenance.json"])
    for name, recorded in (record["inputs"] | record["data"]).items():
        if (fresh["inputs"] | fresh["data"]).get(name, recorded) != recorded:
            yield f"input changed: {name} {record['parameters'].get(name, '')}".strip()
    for name in record["outputs"]:
        if name.endswith((".csv", ".json")) and (run / name).is_file() and not _HELP.fullmatch(name):
            if name not in outcome.files:
                yield f"{name} is no longer produced"
                continue
            before, after = _values(name, (run / name).read_bytes()), _values(name, outcome.files[name])
            for key in _compared(name, before, after):
                if not _same(before.get(key), after.get(key)):
                    yield f"{name}, {key}: was {before.get(key)}, now {after.get(key)}"


def _compared(name: str, before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    """A later release may add results and columns, and reword warnings. An added row is a difference."""
    if name.endswith(".json"):
        return [key for key in before if key != "warnings"]
    columns = {key.partition(", ")[2] for key in before}
    return [key for key in before | after if not columns or key.partition(", ")[2] in columns]


def _values(name: str, content: bytes) -> dict[str, Any]:
    text = content.decode(errors="replace")
    if name.endswith(".csv"):
        rows = enumerate(csv.DictReader(io.StringIO(text)), 2)
        return {f"row {number}, {column}": cell for number, row in rows for column, cell in row.items()}
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError):
        return {}


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, dict) and isinstance(after, dict):
        return before.keys() == after.keys() and all(_same(before[key], after[key]) for key in before)
    if isinstance(before, list) and isinstance(after, list):
        return len(before) == len(after) and all(map(_same, before, after))
    try:
        return before == after or math.isclose(
            float(before), float(after), rel_tol=_RELATIVE, abs_tol=_ABSOLUTE
        )
    except (TypeError, ValueError):
        return False


def _software(record: dict[str, Any], outcome: Outcome) -> list[str]:
    if outcome.exit_code:
        return []
    before, after = (
        {"navrisk": r.get("navrisk", {}).get("version"), "Python": r.get("python"), **r.get("packages", {})}
        for r in (record, json.loads(outcome.files["provenance.json"]))
    )
    return [
        f"note: {name} was {was}, now {after.get(name)}"
        for name, was in before.items()
        if after.get(name) != was
    ]


def _stale_ledger(folder: Path) -> int:
    if not (folder / "ledger.csv").is_file():
        return 0
    parts = {line for path in folder.glob("*/tables/ledger.csv") for line in path.read_bytes().splitlines()}
    return sum(line not in parts for line in (folder / "ledger.csv").read_bytes().splitlines())
