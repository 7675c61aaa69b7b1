"""`navrisk verify`: check a folder's files, rerun what it records, and say what moved."""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from navrisk._errors import InputError, first_lines
from navrisk.workbook._runs import _archive, _comparing, _edits, _stored
from navrisk.workbook._runs._execute import side_by_side
from navrisk.workbook._runs._folder import MANIFEST, changed
from navrisk.workbook._runs._provenance import files_beside
from navrisk.workbook._runs._rerun import rerun
from navrisk.workbook._runs._running import progress
from navrisk.workbook._runs._sweep import flat

_MOST_LINES, _MOST_A_TABLE, _MOST_FOR_A_CHANGED_INPUT, _MOST_EDITS = 60, 8, 12, 12
# These tables list the columns that an input file may have. They are help, not results.
_HELP = re.compile(r"tables/(columns(_\w+)?|\w+_columns)\.csv")


@dataclass
class _Finding:
    """Any fault fails the folder. A note does not."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    edited: str = ""  # how its code or data differ from the shipped ones
    unchecked: bool = False  # whether it holds files that could not be checked
    unfinished: int = 0  # a sweep's cases that have no results


def verify(given: Path, cell_timeout: int, workers: int | None) -> int:
    """`given` is a folder or an archive. What is said of an archive's files calls them by its name."""
    with _archive.unpacked(given) if given.is_file() else contextlib.nullcontext(given) as top:
        try:
            lines, failed = _verify(top, cell_timeout, workers)
        except InputError as error:
            raise InputError(str(error).replace(str(top), str(given))) from None
    print("\n".join(lines).replace(str(top), str(given)))
    return int(failed)


def _verify(top: Path, cell_timeout: int, workers: int | None) -> tuple[list[str], bool]:
    folders, records = _stored.find(top)
    findings = {folder: _check_files(folder, records.get(folder)) for folder in folders}
    runs = list(records)
    outcomes = side_by_side(lambda run: rerun(run, records[run], top, cell_timeout), runs, workers)
    for place, outcome in progress(outcomes, len(runs), "run"):
        run = runs[place]
        if outcome.exit_code:
            findings[run].faults.append(f"cannot be rerun: {outcome.message}")
            continue
        fresh = json.loads(outcome.files[_stored.RECORD])
        _compare(run, records[run], fresh, outcome.files, findings[run])
        findings[run].notes += _read_elsewhere(fresh, top)
        findings[run].edited = findings[run].edited or _edits.notice(fresh)
        if edits := records[run].get("edits") or fresh.get("edits"):
            changes = [line for lines in edits.values() for line in lines]
            shown = "\n    ".join(first_lines(changes, _MOST_EDITS))
            findings[run].notes.append(f"these lines were lost (-) or gained (+):\n    {shown}")
    lines = []
    for folder, finding in findings.items():
        lines.append(f"{folder}: {_headline(finding, folder in records)}")
        notes = [f"note: {note}" for note in finding.notes]
        lines += [
            f"  {line}"
            for line in (finding.edited, *first_lines(finding.faults, _MOST_LINES), *notes)
            if line
        ]
    failed = [str(folder) for folder, finding in findings.items() if finding.faults]
    if len(folders) > 1:
        said = [f"{sum(not findings[run].faults for run in runs)} of {len(runs)} stored runs passed."]
        if edited := sum(bool(finding.edited) for finding in findings.values()):
            said.append(f"Runs of an edited copy, or of one from another release: {edited}.")
        if unfinished := sum(finding.unfinished for finding in findings.values()):
            said.append(f"Cases without results: {unfinished}.")
        if failed:
            said.append(f"NOT verified: {', '.join(first_lines(failed, 5))}.")
        lines.append(" ".join(said))
    return lines, bool(failed)


def _headline(finding: _Finding, is_run: bool) -> str:
    if finding.faults:
        return "NOT verified"
    if finding.unchecked:
        return "no number moved, but some files could not be checked"
    if finding.edited:
        return "no number moved, but its code or data are not those that navrisk ships"
    return "verified, no number moved" if is_run else "its summary is intact, and agrees with its folders"


def _check_files(folder: Path, record: Mapping[str, Any] | None) -> _Finding:
    written = _stored.written(folder, record)
    finding = _Finding(list(changed(folder, written)), edited=_edits.notice(record or {}))
    if not record and _stored.is_sweep(folder):
        _check_summary(folder, finding)
    if _stored.is_index(folder):
        finding.faults += _ledger_faults(folder)
    relied_on = [
        path for pattern in ("*.html", "overview.*", "figures/*", "tables/*") for path in folder.glob(pattern)
    ]
    names = sorted({path.relative_to(folder).as_posix() for path in relied_on} - written.keys())
    if names := [name for name in names if ".edited-" not in name and "/." not in f"/{name}"]:
        finding.unchecked = not (folder / MANIFEST).is_file()
        why = "navrisk did not write them" if (folder / MANIFEST).is_file() else f"{MANIFEST} is missing"
        finding.notes.append(f"these are not checked, since {why}: {', '.join(first_lines(names, 5))}")
    return finding


def _check_summary(folder: Path, finding: _Finding) -> None:
    """A sweep's summary against its cases' own folders."""
    if not (folder / "summary.csv").is_file():
        finding.faults.append("summary.csv is missing")
        return
    rows = _comparing.rows_of((folder / "summary.csv").read_bytes())
    for number, row in enumerate(rows, 2):
        if row.get("status") == "ok":
            finding.faults += _row_faults(row, number, folder / row.get("folder", ""))
    if unfinished := [
        f"{row.get('folder')} ({row.get('status')})" for row in rows if row.get("status") != "ok"
    ]:
        finding.unfinished = len(unfinished)
        finding.notes.append(f"the summary has no results for {', '.join(first_lines(unfinished, 5))}")
    listed = {row.get("folder") for row in rows}
    if others := sorted(path.name for path in folder.glob("case-*") if path.name not in listed):
        finding.notes.append(
            f"left from an earlier table, and not in the summary: {', '.join(first_lines(others, 5))}"
        )


def _row_faults(row: Mapping[str, str], number: int, case: Path) -> Iterator[str]:
    if not (case / _stored.RECORD).is_file() or not (case / "results.json").is_file():
        yield f"{case.name} is missing, or has lost its results"
        return
    parameters = _stored.read(case)["parameters"]
    values = {
        name: value for name, value in parameters.items() if isinstance(value, int | float) and row.get(name)
    }
    for name, value in flat(_comparing.object_of((case / "results.json").read_bytes())):
        values[f"result_{name}" if f"result_{name}" in row else name] = value
    for name, value in values.items():
        text = "" if value is None else str(value)
        # CSV has an apostrophe before text that a spreadsheet would run.
        if name in row and not _comparing.same(row[name].lstrip("'"), text.lstrip("'")):
            yield f"summary.csv, row {number}, {name}: is {row[name] or 'empty'}, but {case.name} has {value}"


def _ledger_faults(folder: Path) -> Iterator[str]:
    """The joint ledger of `reproduce` against the papers' own."""
    rows = _comparing.rows_of((folder / "ledger.csv").read_bytes())
    for paper in dict.fromkeys(row.get("paper", "") for row in rows):
        own = folder / paper / "tables" / "ledger.csv"
        if not own.is_file() or not (folder / paper / _stored.RECORD).is_file():
            yield f"{paper} is missing, or has lost its ledger"
        elif _comparing.rows_of(own.read_bytes()) != [row for row in rows if row.get("paper") == paper]:
            yield f"ledger.csv differs from {paper}/tables/ledger.csv"


def _compare(
    run: Path,
    record: Mapping[str, Any],
    fresh: Mapping[str, Any],
    files: Mapping[str, bytes],
    finding: _Finding,
) -> None:
    """`fresh` is the rerun's record, and `files` are its outputs."""
    then, now = _version(record), _version(fresh)
    inputs = [f"{name} {fresh['parameters'][name]}" for name in _unequal(record["inputs"], fresh["inputs"])]
    inputs += _unequal(files_beside(record), files_beside(fresh))
    for name in _unequal(record["data"], fresh["data"]):
        if name.startswith("data/") and then == now:
            inputs.append(name)
        elif name.startswith("data/"):
            finding.notes.append(f"{name} has been revised")
    paths = {fresh["parameters"][name]: record["parameters"][name] for name in record["inputs"]}
    moved, reworded = _moved(run, record, files, paths, lenient=then != now)
    if moved and then != now and not inputs and not finding.faults:
        finding.faults.append(
            f"Its files are as they were written, but these moved between navrisk {then} and {now}:"
        )
        finding.notes.append("the page docs/upgrading.md in navrisk's source lists what was corrected")
    elif then != now:
        finding.notes.insert(0, f"written by navrisk {then}, and rerun by {now}")
    if inputs and not moved:
        finding.notes.append("no number moved in a rerun with the changed input")
    if inputs:
        moved = first_lines(moved, _MOST_FOR_A_CHANGED_INPUT)
    finding.faults += [*(f"input changed: {each}" for each in inputs), *moved]
    finding.notes += reworded + _other_software(record, fresh)


def _unequal(recorded: Mapping[str, str], fresh: Mapping[str, str]) -> list[str]:
    return [name for name, was in recorded.items() if fresh.get(name, was) != was]


def _moved(
    run: Path, record: Mapping[str, Any], files: Mapping[str, bytes], paths: Mapping[str, str], lenient: bool
) -> tuple[list[str], list[str]]:
    """What moved, and what was only reworded or added. The same version of navrisk may do neither."""
    moved, reworded = [], []
    for name in sorted(record["outputs"], key=lambda name: name != "results.json"):
        changes = _changes(run, name, files.get(name), paths)
        passed = [change.text for change in changes if lenient and change.in_presentation]
        counted = [change.text for change in changes if not (lenient and change.in_presentation)]
        moved += first_lines(counted, _MOST_LINES if name == "results.json" else _MOST_A_TABLE)
        if passed:
            reworded.append(f"remarks reworded or rows added: {len(passed)}, such as {passed[0]}")
    return moved, reworded


def _read_elsewhere(fresh: Mapping[str, Any], top: Path) -> list[str]:
    """So that a sender sees what would not go with the folder."""
    paths = [Path(fresh["parameters"][name]) for name in fresh["inputs"]]
    paths += [Path(fresh["own_copy"]).parent / name for name in files_beside(fresh)]
    outside = [str(path) for path in paths if not path.is_relative_to(top.resolve())]
    return [f"read from outside this folder: {', '.join(first_lines(outside, 5))}"] if outside else []


def _changes(run: Path, name: str, fresh: bytes | None, paths: Mapping[str, str]) -> list[_comparing.Change]:
    if not name.endswith((".csv", ".json")) or not (run / name).is_file() or _HELP.fullmatch(name):
        return []
    if fresh is None:
        return [_comparing.Change(f"{name} is no longer produced")]
    for now, then in paths.items():  # a result may repeat the path of an input, which has since moved
        if name.endswith(".json"):
            now, then = (json.dumps(path, ensure_ascii=False)[1:-1] for path in (now, then))
        fresh = fresh.replace(now.encode(), then.encode())
    return _comparing.changes(name, (run / name).read_bytes(), fresh)


def _version(record: Mapping[str, Any]) -> str:
    navrisk = record.get("navrisk", {})
    commit = re.sub(r"^(\w{7})\w*", r"\1", navrisk.get("commit") or "")
    return f"{navrisk.get('version')} (commit {commit})" if commit else str(navrisk.get("version"))


def _other_software(record: Mapping[str, Any], fresh: Mapping[str, Any]) -> list[str]:
    before, after = ({"Python": each.get("python"), **each.get("packages", {})} for each in (record, fresh))
    return [
        f"{name} was {was}, now {after.get(name)}" for name, was in before.items() if after.get(name) != was
    ]
