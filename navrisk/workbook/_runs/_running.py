"""`navrisk run` and `navrisk reproduce`."""

import contextlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from navrisk._errors import InputError, suggest
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._runs import _edits, _folder, _publishing

if TYPE_CHECKING:
    from navrisk.workbook._runs._execute import Outcome


def check_folder(folder: Path, name: str) -> None:
    """Refuse before the run, not after it, a folder that cannot take the results."""
    with _publishing.held(folder):
        _folder.check_free(folder, [f"{name}.ipynb", "report.html", "results.json", "provenance.json"])


def publish(folder: Path, files: dict[str, bytes], *, keep_others: bool = False) -> None:
    """Write the files, and say which edited ones were set aside."""
    for path in _publishing.publish(folder, files, keep_others=keep_others):
        tqdm.write(f"You had edited a file; it is kept as {path}.", file=sys.stderr)


def store(outcome: "Outcome", folder: Path, guard: bool = False) -> str:
    """Publish an outcome. A failure adds its notebook and leaves earlier results as they are.

    With `guard`, an example may not replace the user's own results.
    """
    if guard and not outcome.exit_code:
        _folder.refuse_example_over_own(folder, outcome.files["provenance.json"])
    if outcome.files:
        publish(folder, outcome.files, keep_others=outcome.exit_code != 0)
    where = [f"\nThe failed notebook is {folder / name}." for name in outcome.files if outcome.exit_code]
    return outcome.message + "".join(where)


def progress(items: Iterable[Any], total: int, unit: str, done: int = 0) -> Any:
    return tqdm(
        items, total=total, initial=done, unit=unit, file=sys.stderr, dynamic_ncols=True, disable=None
    )


def run_into(
    folder: Path, notebook: _catalog.Notebook, parameters: dict[str, Any], cell_timeout: int, aloud: bool
) -> tuple[int, str]:
    """Run a notebook and publish it. Gives the exit code, and the findings or what went wrong."""
    with _publishing.held(folder):
        check_folder(folder, notebook.entry.name)
        _folder.refuse_own_input([folder], map(parameters.get, notebook.entry.files))
        if aloud:
            print(f"Running {notebook.entry.name} ...", file=sys.stderr)
        from navrisk.workbook._runs._execute import Job, execute, side_by_side

        job = Job(notebook, parameters, cell_timeout, show_progress=aloud and sys.stderr.isatty())
        [(_, outcome)] = side_by_side(execute, [job])
        return outcome.exit_code, store(outcome, folder, guard=True)


def load(name_or_path: str) -> _catalog.Notebook:
    """A name means the shipped notebook. Say so if the user may have meant a copy in this folder."""
    notebook = _catalog.load(name_or_path)
    entry = notebook.entry
    for folder in () if notebook.copy else (".", entry.folder, f"notebooks/{entry.folder}"):
        path = Path(folder, f"{entry.name}.ipynb")
        if path.is_file() and _differs(path, notebook):
            print(
                f"This runs navrisk's own {entry.name}, and not {path}, which differs from it. "
                "To run that copy, give its path in place of the name.",
                file=sys.stderr,
            )
    return notebook


def _differs(path: Path, shipped: _catalog.Notebook) -> bool:
    try:
        copy = _catalog.load(str(path))
    except InputError:
        return True
    return copy.cell_values != shipped.cell_values or bool(_edits.in_notebook(copy))


def run(name_or_path: str, given: dict[str, Any], out: Path | None, cell_timeout: int) -> int:
    notebook = load(name_or_path)
    folder = out or Path("runs", notebook.entry.name)
    exit_code, message = run_into(folder, notebook, notebook.check(given), cell_timeout, aloud=True)
    if exit_code:
        print(f"navrisk: {message}", file=sys.stderr)
    else:
        print(f"{message}\nReport: {folder / 'report.html'}")
    return exit_code


def reproduce(names: list[str], out: Path, cell_timeout: int, workers: int | None) -> int:
    papers = _catalog.papers()
    for name in names:
        if name not in papers:
            raise InputError(f"There is no paper {name!r}. {suggest(name, papers)}")
    chosen = list(dict.fromkeys(names)) or papers
    with contextlib.ExitStack() as folders:
        folders.enter_context(_publishing.held(out))
        _folder.check_free(out, ["index.html", "ledger.csv"])
        for name in chosen:
            folders.enter_context(_publishing.held(out / name))
            check_folder(out / name, name)
        return _reproduce(chosen, out, cell_timeout, workers)


def _reproduce(chosen: list[str], out: Path, cell_timeout: int, workers: int | None) -> int:
    from navrisk.workbook._runs import _report
    from navrisk.workbook._runs._execute import Job, cores, execute, side_by_side

    jobs = [Job(_catalog.load(name), {}, cell_timeout) for name in chosen]
    workers = workers or 3 * cores()  # so that no core waits for the last paper
    failed = []
    for place, outcome in progress(side_by_side(execute, jobs, workers), len(jobs), "paper"):
        message = store(outcome, out / chosen[place])
        tqdm.write(
            f"{chosen[place]}: " + (f"FAILED. {message}" if outcome.exit_code else "done"), file=sys.stderr
        )
        if outcome.exit_code:
            failed.append(chosen[place])
    if failed:
        print(
            f"navrisk: {', '.join(failed)} failed; index.html and ledger.csv are not updated.",
            file=sys.stderr,
        )
        return 1
    present = [name for name in _catalog.papers() if (out / name / "tables" / "ledger.csv").is_file()]
    publish(out, _report.index(out, present), keep_others=True)
    print(f"Open {out / 'index.html'}")
    return 0
