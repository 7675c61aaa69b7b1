"""`navrisk sweep`: one run for each row of a table. A rerun does only what is missing or out of date."""

import argparse
import contextlib
import dataclasses
import json
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from navrisk._errors import first_lines
from navrisk._paths import BUNDLE, workbook_root
from navrisk._showing import _tables
from navrisk._wording import some
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._parameters import Parameter
from navrisk.workbook._runs import _cluster, _edits, _folder, _publishing, _stamps, _stored
from navrisk.workbook._runs._cases import Case, read_cases
from navrisk.workbook._runs._copying import data_files
from navrisk.workbook._runs._execute import Job, Outcome, execute, side_by_side
from navrisk.workbook._runs._running import check_folder, load, progress, publish, store


def sweep(args: argparse.Namespace, common: dict[str, str]) -> int:
    notebook = load(args.notebook)
    cases = read_cases(args.cases, notebook, common, args.cases_decimal)
    out = args.out or Path("sweeps", notebook.entry.name)
    with _publishing.held(out):
        _folder.check_free(out, ["summary.csv", "overview.png", "overview.pdf"])
        stored = [out / case.folder for case in cases if (out / case.folder).exists()]
        for folder in stored:
            check_folder(folder, notebook.entry.name)
        inputs = [case.parameters.get(name) for case in cases for name in notebook.entry.files]
        _folder.refuse_own_input([out, *stored], [args.cases, *inputs])
        return _sweep(notebook, cases, out, args)


def _sweep(notebook: _catalog.Notebook, cases: list[Case], out: Path, args: argparse.Namespace) -> int:
    root = workbook_root(notebook.copy.parent) if notebook.copy else BUNDLE
    data = {path.relative_to(root).as_posix(): path.read_bytes() for path in data_files(root)}
    stamps = _stamps.stamps(notebook, cases, data)
    reasons = {
        name: _stamps.why_to_redo(out / name, stamps[name], notebook, args.results_only) for name in stamps
    }
    states = {name: ("pending" if reason else "ok", "") for name, reason in reasons.items()}
    todo = [case for case in cases if reasons[case.folder]]
    jobs = [
        Job(notebook, case.parameters, args.cell_timeout, results_only=args.results_only) for case in todo
    ]
    with _runner(jobs, data, args.scheduler, args.jobs) as outcomes:
        print(f"{len(todo)} cases to run; {len(cases) - len(todo)} are done already.", file=sys.stderr)
        _say_why({name: reason for name, reason in reasons.items() if reason and (out / name).exists()})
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
    summary = _summarise(out, cases, states, notebook.entry)
    if left := sorted(path.name for path in out.glob("case-*") if path.name not in states):
        print(f"Not in this table, and left as they are: {', '.join(left)}.", file=sys.stderr)
    good = [name for name, (status, _) in states.items() if status == "ok"]
    for notice in sorted({_edits.notice(_stored.read(out / name)) for name in good} - {""}):
        print(notice)
    if "questions" in summary and len(asking := summary.folder[summary.questions.notna()]):
        print(
            f"These cases have an open question, so do not quote them: {some(asking, 5)}. "
            "See the summary's column questions."
        )
    print(f"{len(good)} of {len(cases)} cases succeeded. Summary: {out / 'summary.csv'}")
    return int(len(good) < len(cases))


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


def _say_why(reasons: Mapping[str, str]) -> None:
    alike = defaultdict(list)
    for name, reason in reasons.items():
        alike[reason].append(name)
    lines = [f"Redoing {', '.join(first_lines(names, 5))}: {reason}." for reason, names in alike.items()]
    for line in first_lines(lines, 20):
        print(line, file=sys.stderr)


def _keep(outcome: Outcome, folder: Path, stamp: Mapping[str, Any]) -> tuple[str, str]:
    if outcome.exit_code:
        tqdm.write(f"{folder.name} failed: {store(outcome, folder)}", file=sys.stderr)
        return "failed", outcome.message
    store(dataclasses.replace(outcome, files=outcome.files | {_stamps.FILE: _folder.to_json(stamp)}), folder)
    return "ok", ""


def _summarise(
    out: Path, cases: list[Case], states: Mapping[str, tuple[str, str]], draw: _catalog.Entry | None = None
) -> pd.DataFrame:
    """Write summary.csv, and the overview if asked. An overview of earlier results is removed."""
    rows, taken = [], {*cases[0].shown, "status", "folder", "error"}
    for case in cases:
        status = states[case.folder][0]
        results = json.loads((out / case.folder / "results.json").read_bytes()) if status == "ok" else {}
        cells = {f"result_{name}" if name in taken else name: value for name, value in flat(results)}
        rows.append(case.shown | {"status": status} | cells)
    table = pd.DataFrame(rows, dtype=object)
    table = table.assign(folder=list(states), error=[message for _, message in states.values()])
    files = {"summary.csv": _tables.to_csv(table)}
    if draw:
        from navrisk._showing import _figures
        from navrisk.plots._overview import overview

        recorded = [name for name in table if name not in taken]
        labels = {name: _axis_label(each) for name, each in draw.parameters.items()}
        figure = overview(table, list(cases[0].shown), draw.results or recorded, draw.name, labels)
        files |= {"overview.png": _figures.png(figure), "overview.pdf": _figures.pdf(figure)}
    publish(out, files)
    return table


def _axis_label(parameter: Parameter) -> str:
    """Its name in the table of cases, with its meaning and unit."""
    label = ": ".join(filter(None, [parameter.name, parameter.label.split(";")[0]]))
    return f"{label} ({parameter.unit})" if parameter.unit else label


def flat(results: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Results as the summary's columns."""
    for name, value in results.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{key}", item) for key, item in value.items())
        else:
            yield name, value
