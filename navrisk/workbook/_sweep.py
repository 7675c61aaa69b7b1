"""`navrisk sweep`: one run for each row of a table. A rerun does only what is missing or out of date."""

import argparse
import contextlib
import dataclasses
import json
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from navrisk import __version__
from navrisk._paths import BUNDLE, workbook_root
from navrisk.workbook import _catalog, _cluster, _folder, _tables
from navrisk.workbook._cases import Case, read_cases
from navrisk.workbook._copying import data_files
from navrisk.workbook._execute import Job, Outcome, execute, side_by_side
from navrisk.workbook._running import check_folder, progress, publish, store

_STAMP = "case.json"


def sweep(args: argparse.Namespace, common: dict[str, str]) -> int:
    notebook = _catalog.load(args.notebook)
    cases = read_cases(args.cases, notebook, common, args.cases_decimal)
    out = args.out or Path("sweeps", notebook.entry.name)
    _folder.check_free(out, ["summary.csv", "overview.png", "overview.pdf"])
    for case in cases:
        check_folder(out / case.folder, notebook.entry.name)
    root = workbook_root(notebook.copy.parent) if notebook.copy else BUNDLE
    data = {path.relative_to(root).as_posix(): path.read_bytes() for path in data_files(root)}
    stamps = dict(zip((case.folder for case in cases), _stamps(notebook, cases, data), strict=True))
    states = {name: ("ok" if _done(out / name, stamp) else "pending", "") for name, stamp in stamps.items()}
    todo = [case for case in cases if states[case.folder][0] == "pending"]
    jobs = [Job(notebook, case.parameters, args.cell_timeout) for case in todo]
    with _runner(jobs, data, args.scheduler, args.jobs) as outcomes:
        print(f"{len(todo)} cases to run; {len(cases) - len(todo)} are done already.", file=sys.stderr)
        _summarise(out, cases, states)  # so that a killed run leaves no summary of other inputs
        try:
            for place, outcome in progress(outcomes, len(cases), "case", len(cases) - len(todo)):
                name = todo[place].folder
                states[name] = _keep(outcome, out / name, stamps[name])
        except _cluster.ClusterLost as error:
            print(f"navrisk: {error} Run the same command again to finish.", file=sys.stderr)
        except KeyboardInterrupt:
            _summarise(out, cases, states)
            raise
    _summarise(out, cases, states, notebook.entry)
    if left := sorted(path.name for path in out.glob("case-*") if path.name not in states):
        print(f"Not in this table, and left as they are: {', '.join(left)}.", file=sys.stderr)
    good = sum(status == "ok" for status, _ in states.values())
    print(f"{good} of {len(cases)} cases succeeded. Summary: {out / 'summary.csv'}")
    return int(good < len(cases))


@contextlib.contextmanager
def _runner(
    jobs: list[Job], data: dict[str, bytes], scheduler: str | None, workers: int | None
) -> Iterator[Iterator[tuple[int, Outcome]]]:
    if scheduler and jobs:
        with _cluster.connect(scheduler) as client:
            yield _cluster.on_cluster(client, jobs, data)
    else:
        with contextlib.closing(side_by_side(execute, jobs, workers)) as outcomes:
            yield outcomes


def _stamps(notebook: _catalog.Notebook, cases: list[Case], data: dict[str, bytes]) -> Iterator[bytes]:
    """For each case, all that its results depend on. A file counts by its content, wherever it lies."""
    cells = ["".join(cell["source"]) for cell in json.loads(notebook.text)["cells"]]
    shared = {
        "format_version": 1,
        "navrisk": __version__,
        "notebook": _folder.checksum(_folder.to_json(cells)),
        "data": _folder.checksum(b"".join(data.values())),
    }
    content = cache(lambda path: _folder.checksum(Path(path)))
    for case in cases:
        values = {
            name: content(value) if name in notebook.entry.files and value else repr(value)
            for name, value in sorted(case.parameters.items())
        }
        yield _folder.to_json(shared | {"parameters": values})


def _done(folder: Path, stamp: bytes) -> bool:
    return (folder / _STAMP).is_file() and (folder / _STAMP).read_bytes() == stamp and _folder.intact(folder)


def _keep(outcome: Outcome, folder: Path, stamp: bytes) -> tuple[str, str]:
    if outcome.exit_code:
        tqdm.write(f"{folder.name} failed: {store(outcome, folder)}", file=sys.stderr)
        return "failed", outcome.message
    store(dataclasses.replace(outcome, files=outcome.files | {_STAMP: stamp}), folder)
    return "ok", ""


def _summarise(
    out: Path, cases: list[Case], states: Mapping[str, tuple[str, str]], draw: _catalog.Entry | None = None
) -> None:
    """Write summary.csv, and the overview if asked. An overview of earlier results is removed."""
    rows, taken = [], {*cases[0].shown, "status", "folder", "error"}
    for case in cases:
        status = states[case.folder][0]
        results = json.loads((out / case.folder / "results.json").read_bytes()) if status == "ok" else {}
        flat = {f"result_{name}" if name in taken else name: value for name, value in _flat(results)}
        rows.append(case.shown | {"status": status} | flat)
    table = pd.DataFrame(rows, dtype=object)
    table = table.assign(folder=list(states), error=[message for _, message in states.values()])
    files = {"summary.csv": _tables.to_csv(table)}
    if draw:
        from navrisk.plots._overview import overview
        from navrisk.workbook import _display

        recorded = [name for name in table if name not in taken]
        figure = overview(table, list(cases[0].shown), draw.results or recorded, draw.name)
        files |= {"overview.png": _display.png(figure), "overview.pdf": _display.pdf(figure)}
    publish(out, files)


def _flat(results: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in results.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{key}", item) for key, item in value.items())
        else:
            yield name, value
