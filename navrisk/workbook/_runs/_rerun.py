"""Running again what a provenance.json records, wherever the folder and its inputs now lie."""

import dataclasses
import itertools
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk._files import members
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._declarations import lines_of
from navrisk.workbook._runs._execute import Job, Outcome, execute
from navrisk.workbook._runs._folder import changed, checksum, manifest
from navrisk.workbook._runs._provenance import files_beside


def rerun(run: Path, record: Mapping[str, Any], top: Path, cell_timeout: int) -> Outcome:
    """`top` is the folder that is being verified: `run` itself, or one above it."""
    try:
        notebook = notebook_of(run, record)
        given = _given(notebook, record)
        given |= {name: input_of(name, record, run, top) for name in record["inputs"]}
        was_drawn = any(name.endswith((".png", ".html")) for name in record["outputs"])
        job = Job(notebook, notebook.check(given), cell_timeout, results_only=not was_drawn)
    except InputError as error:
        return Outcome(2, str(error))
    if not notebook.copy:
        return execute(job)
    for home in homes(run, record, top):
        moved = dataclasses.replace(notebook, copy=home / notebook.copy.name)
        outcome = execute(dataclasses.replace(job, notebook=moved))
        if not outcome.exit_code:
            return outcome
    if lacking := [
        name for name in files_beside(record) if not (run / name).is_file() and not (home / name).is_file()
    ]:
        return Outcome(2, f"The notebook reads {', '.join(lacking)}. Put each in {run}.")
    return outcome


def homes(run: Path, record: Mapping[str, Any], top: Path) -> list[Path]:
    """Where to try a user's notebook. Files that were sent with the folder come before the original's."""
    if packed := _in_archive(run, record.get("packed_beside") or ""):
        return [packed]
    near = [run.resolve(), run.resolve().parent, top.resolve(), top.resolve().parent]
    original = Path(record.get("own_copy") or "").parent
    at_home = [original] if original.is_absolute() and original.is_dir() else []
    wanted = {name: value for name, value in files_beside(record).items() if name not in record["outputs"]}
    holding = [home for home in (*near, *at_home) if any((home / name).is_file() for name in wanted)]
    if run.resolve() in holding:
        return [run.resolve()]
    for home in holding:
        if not any(changed(home, {name: [value] for name, value in wanted.items()})):
            return [home]
    if holding:
        return holding[-1:]
    # 0.1.0 and plain papermill do not record what the cells read.
    return list(dict.fromkeys([*at_home, *near[:2]]))


def notebook_of(run: Path, record: Mapping[str, Any]) -> _catalog.Notebook:
    """A user's notebook as it ran is the one in the folder. Plain papermill leaves none there."""
    file = f"{record['notebook']}.ipynb"
    shipped = record["notebook"] in _catalog.catalog()
    if record.get("own_copy") or ("own_copy" not in record and (run / file).is_file()):
        return _catalog.load(str(run / file))
    if (shipped and not record.get("edited")) or "own_copy" in record:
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


def input_of(name: str, record: Mapping[str, Any], run: Path, top: Path) -> Path:
    """The file that has the recorded checksum, or else one of its name, which will show as changed.

    One that was put in the folder comes first, since a reader takes that for the input.
    """
    recorded = record["parameters"][name]
    parts = recorded.replace("\\", "/").split("/")
    own = {run / each for each in (*manifest(run), *record.get("outputs", ()))}
    inside = [place for place in _places(parts, [run]) if place not in own and members(place)]
    if packed := _in_archive(run, recorded):
        inside = [packed]
    around = [Path(recorded), *_places(parts, [run.resolve().parent, top, top.resolve().parent, Path()])]
    named = inside or [place for place in around if members(place)]
    renamed = (
        file for file in _files_under(top) if file not in own and file.suffix == Path(parts[-1]).suffix
    )
    # Two inputs may share a name, and then only one of them can lie in the folder under it.
    taken = inside and all(checksum(place) in record["inputs"].values() for place in inside)
    for place in itertools.chain(named, renamed, filter(members, around) if taken else ()):
        if checksum(place) == record["inputs"][name]:
            return place
    if not named and recorded.startswith("inputs/"):
        raise InputError(f"The input {name} is not in the archive. Put {parts[-1]} in the current folder.")
    if not named:
        raise InputError(f"The input {name} is missing. Put {parts[-1]} in {run}, or back at {recorded}.")
    return named[0]


def _in_archive(run: Path, name: str) -> Path | None:
    """`navrisk pack` names what a run read from the top of the archive."""
    if not name.startswith("inputs/"):
        return None
    places = (parent / name for parent in run.resolve().parents)
    return next((place for place in places if place.is_dir() or members(place)), None)


def _places(parts: list[str], folders: list[Path]) -> Iterator[Path]:
    """Under each folder, the last parts of the recorded path, and the name in a folder such as `inputs`."""
    for folder in dict.fromkeys(folders):
        yield from (folder.joinpath(*parts[-count:]) for count in range(1, len(parts)))
        if os.access(folder, os.R_OK) and "*" not in parts[-1]:
            yield from (inner / parts[-1] for inner in sorted(folder.iterdir()) if os.access(inner, os.X_OK))


def _files_under(top: Path) -> Iterator[Path]:
    for folder, inner, names in os.walk(top):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names))
