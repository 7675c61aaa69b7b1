"""Timing and memory for the benchmarks."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

NAVRISK = [sys.executable, "-m", "navrisk"]
# Plain papermill finds its kernel's `python` on the path.
_ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# navrisk keeps each kernel to one thread. A peer gets the same, since more threads only slow it down here.
_ENVIRONMENT |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def seconds(*works, repeats=5):
    """The median time of each function. They take turns, so that a busy spell slows all alike."""
    times = [[] for _ in works]
    for _ in range(repeats):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def call(command, folder):
    subprocess.run(list(map(str, command)), cwd=folder, env=_ENVIRONMENT, check=True, capture_output=True)


def watched(command, folder, expect=0):
    """Seconds, and the peak MB of a command and its children together."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(list(map(str, command)), cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(True))))
            time.sleep(0.02)
        if process.returncode != expect:
            log.seek(0)
            raise RuntimeError(log.read().decode()[-2000:])
    return time.perf_counter() - start, peak / 1e6
