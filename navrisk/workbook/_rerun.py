"""Running again what a provenance.json records, wherever the folder and its inputs now lie."""

import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk._files import members
from navrisk.workbook import _catalog
from navrisk.workbook._declarations import lines_of
from navrisk.workbook._execute import Job, Outcome, execute
from navrisk.workbook._folder import checksum, manifest


def rerun(run: Path, record: Mapping[str, Any], top: Path, cell_timeout: int) -> Outcome:
    """`top` is the folder that is being verified: `run` itself, or one above it."""
    try:
        notebook = _notebook(run, record)
        given = _given(notebook, record)
        given |= {name: _input(name, record, run, top) for name in record["inputs"]}
        job = Job(notebook, notebook.check(given), cell_timeout)
    except InputError as error:
        return Outcome(2, str(error))
    # A user's notebook has its data and its modules beside the original, or was sent with them.
    original = Path(record.get("own_copy") or "")
    if record.get("own_copy") and original.is_absolute() and original.parent.is_dir():
        outcome = execute(_placed(job, original))
        if not outcome.exit_code:
            return outcome
    outcome = execute(job)
    if outcome.exit_code and notebook.copy and any(run.resolve().parent.glob(notebook.copy.name)):
        return execute(_placed(job, run.resolve().parent / notebook.copy.name))
    return outcome


def _placed(job: Job, path: Path) -> Job:
    return dataclasses.replace(job, notebook=dataclasses.replace(job.notebook, copy=path))


def _notebook(run: Path, record: Mapping[str, Any]) -> _catalog.Notebook:
    """A user's notebook as it ran is the one in the folder. Plain papermill leaves none there."""
    file = f"{record['notebook']}.ipynb"
    shipped = record["notebook"] in _catalog.catalog()
    if record.get("own_copy") or ("own_copy" not in record and (run / file).is_file()):
        return _catalog.load(str(run / file))
    if shipped or "own_copy" in record:
        return _catalog.load(record["notebook"])
    for place in (run.resolve().parent / file, Path(file)):
        if place.is_file():
            return _catalog.load(str(place))
    raise InputError(f"The notebook is missing. Put {file} in {run}.")


def _given(notebook: _catalog.Notebook, record: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters to inject. JSON has changed the type of some, so a user's cell keeps its own values."""
    recorded = record["parameters"]
    if not notebook.copy:
        return dict(recorded)
    injected: dict[str, Any] = {}
    if record.get("own_copy"):
        for cell in json.loads(notebook.text)["cells"]:
            if "injected-parameters" in cell["metadata"].get("tags", ()):
                injected |= lines_of("".join(cell["source"]))
    usual, given = notebook.entry.defaults | notebook.cell_values, {}
    for name, value in recorded.items():
        if name in injected:
            given[name] = value if injected[name].value is ... else injected[name].value
        elif name not in usual:
            continue
        elif usual[name] is ...:
            if isinstance(value, int | float):  # such as a seed that the cell drew
                given[name] = value
        elif not record.get("own_copy") and not _as_recorded(usual[name], value):
            given[name] = value
    return given


def _as_recorded(default: Any, value: Any) -> bool:
    try:
        return json.loads(json.dumps(default, default=str)) == value
    except TypeError:
        return False


def _input(name: str, record: Mapping[str, Any], run: Path, top: Path) -> Path:
    """The file that has the recorded checksum, or else the first of its name, which will show as changed."""
    recorded, checked = record["parameters"][name], []
    parts = recorded.replace("\\", "/").split("/")
    for place in _places(recorded, parts, run, top):
        if members(place):
            if checksum(place) == record["inputs"][name]:
                return place
            checked.append(place)
    own = {run / each for each in manifest(run)}
    for place in _files_under(top):
        if (
            place not in own
            and place.suffix == Path(parts[-1]).suffix
            and checksum(place) == record["inputs"][name]
        ):
            return place
    if not checked:
        raise InputError(f"The input {name} is missing. Put {parts[-1]} in {run}, or back at {recorded}.")
    return checked[0]


def _places(recorded: str, parts: list[str], run: Path, top: Path) -> Iterator[Path]:
    yield Path(recorded)
    near = dict.fromkeys([run, run.resolve().parent, top, top.resolve().parent, Path()])
    for count in range(1, len(parts)):
        for folder in near:
            yield folder.joinpath(*parts[-count:])
    for folder in near:  # as in inputs/log.csv
        if os.access(folder, os.R_OK):
            yield from (inner / parts[-1] for inner in sorted(folder.iterdir()) if os.access(inner, os.X_OK))


def _files_under(top: Path) -> Iterator[Path]:
    for folder, inner, names in os.walk(top):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names))
