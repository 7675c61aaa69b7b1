"""Running jobs on an existing Dask cluster. Files travel with each job, so workers need no shared disk."""

import contextlib
import dataclasses
import itertools
import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from navrisk import __version__
from navrisk._errors import InputError
from navrisk._files import members
from navrisk.workbook._runs import _provenance
from navrisk.workbook._runs._execute import Job, Outcome, execute, shipped_name

_CONNECT_S, _NO_WORKER_S = 10, 60


class ClusterLost(Exception):
    """The scheduler, or the last worker, has gone."""


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # our own message says it
    try:
        client = Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check --scheduler; it looks like tcp://127.0.0.1:8786."
        ) from None
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=_CONNECT_S)


def on_cluster(client: Any, jobs: Sequence[Job], data: dict[str, bytes]) -> Iterator[tuple[int, Outcome]]:
    """Each job's place and outcome, as it finishes. Dask itself moves a lost worker's job to another."""
    from distributed import wait

    waiting, staffed = enumerate(jobs), time.monotonic()
    running: dict[Any, int] = {}
    code = _provenance.code()
    while True:
        try:
            threads = _threads(client)
            # Only a few jobs are sent ahead, since each carries its input files.
            for place, job in itertools.islice(waiting, max(2 * threads + 1 - len(running), 0)):
                running[client.submit(_work, _packed(job, data), __version__, code, pure=False)] = place
            if not running:
                return
            with contextlib.suppress(TimeoutError, CancelledError):
                wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
            finished = [future for future in running if future.done()]
            if any(future.cancelled() for future in finished):
                _threads(client)  # losing the scheduler cancels them too
        except Exception as error:  # Dask reports a lost scheduler by several unrelated classes
            raise ClusterLost(f"The cluster stopped answering ({type(error).__name__}).") from None
        staffed = time.monotonic() if threads else staffed
        if time.monotonic() - staffed > _NO_WORKER_S:
            raise ClusterLost(f"The cluster has had no worker for {_NO_WORKER_S} s.")
        for future in finished:
            try:
                outcome = future.result()
            except Exception as error:  # whatever a worker raised must fail this case alone
                outcome = Outcome(1, _failure(error))
            yield running.pop(future), outcome


def _threads(client: Any) -> int:
    if client.status != "running":
        raise ConnectionError
    return sum(client.nthreads().values())


def _failure(error: Exception) -> str:
    if isinstance(error, CancelledError):
        return "The case was cancelled on the cluster. Run the same command again to finish."
    if "deserializ" in str(error) or "No module named 'navrisk" in str(error):
        return "The cluster cannot read the job. Install this navrisk on the scheduler and on every worker."
    return f"The worker failed: {type(error).__name__}: {error}"


def _packed(job: Job, data: dict[str, bytes]) -> Job:
    paths = {name: job.parameters[name] for name in job.notebook.entry.files if job.parameters.get(name)}
    inputs = {}
    for name, path in paths.items():
        if Path(path).is_file():
            inputs[shipped_name(name, path)] = Path(path).read_bytes()
            continue
        for place, file in enumerate(members(Path(path))):
            inputs[f"{shipped_name(name, path)}/{place:06}/{file.name}"] = file.read_bytes()
    return dataclasses.replace(job, shipped=data | inputs)


def _work(job: Job, version: str, code: str) -> Outcome:
    if version != __version__:
        return Outcome(1, f"A worker has navrisk {__version__}, not {version}. Install the same on all.")
    if code != _provenance.code():
        return Outcome(1, f"A worker has other code as navrisk {version}. Install the same commit on all.")
    return execute(job)
