"""Running one notebook through papermill. A job goes in and bytes come out, so it can run anywhere."""

import contextlib
import json
import logging
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from papermill.engines import papermill_engines
from papermill.parameterize import parameterize_notebook

from navrisk.workbook._notebook._catalog import Notebook, parameters_cell, start_call
from navrisk.workbook._runs import _edits, _kernels, _report
from navrisk.workbook._runs._folder import MANIFEST, SUMMARY, checksum, to_json

_ADDED, _LAST = "added-by-navrisk", "navrisk-finish"


@dataclass(frozen=True)
class Job:
    notebook: Notebook
    parameters: dict[str, Any]
    cell_timeout: int
    # For a worker without our disk: the bytes of each file, by its path in a scratch folder.
    shipped: dict[str, bytes] | None = None
    show_progress: bool = False
    results_only: bool = False  # no figures, and no report


@dataclass(frozen=True)
class Outcome:
    """`exit_code` is 0, 1 when the notebook failed, or 2 when it refused its input.

    `message` holds the findings, or what went wrong.
    """

    exit_code: int
    message: str = ""
    files: dict[str, bytes] = field(default_factory=dict)


def shipped_name(parameter: str, path: str) -> str:
    name = path.replace("\\", "/").rsplit("/", 1)[-1]
    return f"inputs/{parameter}/{name.replace('*', '_').replace('?', '_')}"


def execute(job: Job) -> Outcome:
    entry, copy = job.notebook.entry, job.notebook.copy
    with tempfile.TemporaryDirectory(prefix="navrisk-", ignore_cleanup_errors=True) as temporary:
        scratch, injected = Path(temporary), dict(job.parameters)
        paths = {name: injected[name] for name in entry.files if injected.get(name)}
        for name, content in (job.shipped or {}).items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(content)
        if job.shipped is not None:
            injected |= {name: shipped_name(name, path) for name, path in paths.items()}
        cwd = copy.parent if copy and job.shipped is None else scratch
        out = scratch / "out"
        environment = {"NAVRISK_OUT": out, _kernels.OWN_FOLDER: cwd if cwd != scratch else ""}
        environment["NAVRISK_NO_FIGURES"] = "1" if job.results_only else ""
        notebook, code, message = run(
            _with_book(job.notebook), injected, cwd, job.cell_timeout, environment, job.show_progress
        )
        executed = (nbformat.writes(notebook) + "\n").encode()
        if code == 0 and not (out / "provenance.json").exists():
            code, message = 1, "The notebook left no results. Does it call start()?"
        if code:
            return Outcome(code, message, {f"{entry.name}.failed.ipynb": executed} if code == 1 else {})
        written = sorted(path for path in out.rglob("*") if path.is_file() and path.name != MANIFEST)
        files = {path.relative_to(out).as_posix(): path.read_bytes() for path in written}
        summary = json.loads((scratch / SUMMARY).read_bytes())
    provenance = json.loads(files.pop("provenance.json"))
    provenance["parameters"] |= paths
    provenance["own_copy"] = str(copy) if copy else None
    # The kernel's history lacks any cells after `finish`, and has those that were added here.
    provenance |= _edits.recorded(
        entry, provenance["edits"] | {_edits.CODE: _edits.in_notebook(job.notebook)}
    )
    files[f"{entry.name}.ipynb"] = executed
    if not job.results_only:
        files["report.html"] = _report.report(notebook, entry, provenance, summary)
    provenance["outputs"] = {name: checksum(files[name]) for name in sorted(files)}
    return Outcome(
        0, _report.findings(notebook, provenance, summary), files | {"provenance.json": to_json(provenance)}
    )


def ledger_of(notebook: Notebook, cell_timeout: int) -> tuple[str, str]:
    """A paper's ledger as JSON, from a run that draws no figure and fails on no claim; or what failed."""
    with tempfile.TemporaryDirectory(prefix="navrisk-", ignore_cleanup_errors=True) as temporary:
        path = Path(temporary, "ledger.json")
        cwd = notebook.copy.parent if notebook.copy else Path.cwd()
        _, _, message = run(_with_book(notebook), {}, cwd, cell_timeout, {"NAVRISK_LEDGER": path})
        return path.read_text(encoding="utf-8") if path.is_file() else "", message


def _with_book(notebook: Notebook) -> str:
    """The notebook with cells that open and finish its book, in case it does not do so itself."""
    found = nbformat.reads(notebook.text, as_version=4)
    found.cells = [cell for cell in found.cells if _ADDED not in cell.metadata.get("tags", ())]

    def added(source: str, name: str) -> Any:
        cell = nbformat.v4.new_code_cell(source, metadata={"tags": [_ADDED]})
        cell.id = name
        return cell

    if not start_call(found):
        tagged = [i for i, cell in enumerate(found.cells, 1) if "parameters" in cell.metadata.get("tags", ())]
        opening = (
            f"import navrisk.workbook\n\n_book = navrisk.workbook.start({notebook.entry.name!r}, globals())"
        )
        found.cells.insert(max(tagged, default=0), added(opening, "navrisk-start"))
    found.cells.append(
        added("import navrisk.workbook.book\n\nnavrisk.workbook.book._finish_if_needed()", _LAST)
    )
    found.nbformat_minor = max(found.nbformat_minor, 5)  # from which cells have ids
    for place, cell in enumerate(found.cells):
        cell.setdefault("id", f"cell-{place}")
    return nbformat.writes(found)


def run(
    text: str,
    parameters: dict[str, Any],
    cwd: Path,
    cell_timeout: int,
    environment: Mapping[str, object] | None = None,
    show_progress: bool = False,
) -> tuple[Any, int, str]:
    """The executed notebook without times and paths, the exit code, and what went wrong.

    This drives papermill's engine rather than `execute_notebook`, which changes the whole process's
    directory and treats braces in a path as a template.
    """
    notebook = nbformat.reads(text, as_version=4)
    kept = {name: notebook.metadata[name] for name in ("kernelspec", "navrisk") if name in notebook.metadata}
    notebook.metadata["papermill"] = {}
    notebook.cells = [
        cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", ())
    ]
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    if parameters:
        logging.getLogger("papermill.translators").setLevel(logging.ERROR)
        notebook = parameterize_notebook(notebook, parameters, kernel_name="python3", language="python")
        for cell in notebook.cells:
            if "injected-parameters" in cell.metadata.tags:
                cell.id = "injected-parameters"  # in place of a random one, so that two runs are alike
    variables = dict.fromkeys(("NAVRISK_OUT", "NAVRISK_LEDGER", "NAVRISK_NO_FIGURES"), "") | {
        "NAVRISK_CELL": parameters_cell(notebook)
    }
    variables |= {name: str(value) for name, value in (environment or {}).items()}
    escaped = {name: value.replace("$", "$$") for name, value in variables.items()}
    code, message = 0, ""
    try:
        notebook = papermill_engines.execute_notebook_with_engine(
            None,
            notebook,
            kernel_name="python3",
            progress_bar=show_progress,
            start_timeout=180,
            execution_timeout=cell_timeout,
            iopub_timeout=cell_timeout,  # a cell's outputs may still be coming in long after it has ended
            kernel_manager_class=_kernels.manager(escaped),
            resources={"metadata": {"path": str(cwd)}},
            shutdown_kernel="immediate",
        )
    except (CellTimeoutError, TimeoutError):
        code, message = 1, f"A cell ran longer than {cell_timeout} s. Allow more with --cell-timeout."
    except (DeadKernelError, RuntimeError) as error:
        code, message = 1, f"The kernel stopped, perhaps for lack of memory: {error}"
    errors = []
    for cell in notebook.cells:
        for raised in (out for out in cell.get("outputs", ()) if out.output_type == "error"):
            if "raises-exception" in cell.metadata.tags:
                raised.traceback = [f"{raised.ename}: {raised.evalue}"]  # the rest is full of paths
            else:
                errors.append(raised)
    if errors and not code:
        refused = errors[0].ename in ("InputError", "Unsettled")
        code, message = (2, errors[0].evalue) if refused else (1, f"{errors[0].ename}: {errors[0].evalue}")
    notebook.cells = [cell for cell in notebook.cells if cell.get("id") != _LAST or cell.outputs]
    notebook.metadata = nbformat.from_dict(kept | {"language_info": {"name": "python"}})
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict({"tags": cell.metadata.tags} if cell.metadata.get("tags") else {})
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _is_progress_bar(output)]
    return notebook, code, message


def _is_progress_bar(output: Any) -> bool:
    return output.get("name") == "stderr" and output.text.startswith("\r")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(
    work: Callable[[Any], Any], jobs: Sequence[Any], workers: int | None = None
) -> Generator[tuple[int, Any], None, None]:
    """Each job's place and result, as it finishes. Threads suffice: the work is done by the kernels."""
    pool = ThreadPoolExecutor(workers or cores())
    futures: dict[Future, int] = {}
    # Not `wait`: it locks every future, and a Ctrl-C in its midst would leave some locked for good.
    finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
    with _terminate_as_ctrl_c():
        try:
            for place, job in enumerate(jobs):
                future = pool.submit(work, job)
                futures[future] = place
                future.add_done_callback(finished.put)
            while futures:
                try:  # an endless wait would sleep through a Ctrl-C that the system hands to another thread
                    future = finished.get(timeout=0.2)
                except queue.Empty:
                    continue
                yield futures.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            _stop([future for future in futures if future.running()])


@contextlib.contextmanager
def _terminate_as_ctrl_c() -> Iterator[None]:
    """`timeout` and batch schedulers send SIGTERM, which would end this process and leave its kernels."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _stop(running: list[Future]) -> None:
    """Kill kernels until these jobs have ended: a job may be just about to start its own."""
    if running:
        logging.disable(logging.CRITICAL)
    while not all(future.done() for future in running):
        with contextlib.suppress(KeyboardInterrupt):  # a second Ctrl-C must not save a kernel
            _kernels.kill_all()
            time.sleep(0.1)
