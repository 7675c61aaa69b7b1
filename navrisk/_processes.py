"""Limiting and ending other processes. Compiled code heeds neither Ctrl-C nor a polite signal.

Run as a script, this file is the guard: a small process between a caller and its command. It kills the
command at a limit, or when the caller is gone, however the caller died. It needs nothing of one platform.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence

import psutil

_OVER_LIMIT = 75
_LOOK_S = 0.02


class OverLimit(Exception):
    """The command ran out of processor time or memory."""


def kill_family(pid: int) -> None:
    """Kill a process and all its descendants, also those in sessions of their own."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        try:
            process.suspend()  # so that it starts no more
            for child in process.children():
                kill_family(child.pid)
        finally:
            process.kill()


def run_limited(command: Sequence[str], given: bytes, seconds: float, most_bytes: float) -> bytes:
    """What a command writes when it reads `given`. Raises `OverLimit`, or `RuntimeError` if it fails."""
    guarded = [sys.executable, "-P", __file__, str(os.getpid()), str(seconds), str(most_bytes), *command]
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
        tempfile.TemporaryFile() as stderr,
    ):
        stdin.write(given)
        stdin.seek(0)
        guard = subprocess.Popen(guarded, stdin=stdin, stdout=stdout, stderr=stderr)
        try:
            while guard.poll() is None:  # on Windows, Ctrl-C does not interrupt wait()
                time.sleep(0.005)
        finally:
            _end(guard)
        if guard.returncode == _OVER_LIMIT:
            raise OverLimit
        if guard.returncode:
            stderr.seek(0)
            complaint = stderr.read().decode(errors="replace")[-2000:]
            raise RuntimeError(f"A child process failed with status {guard.returncode}. {complaint}")
        stdout.seek(0)
        return stdout.read()


def _end(process: subprocess.Popen) -> None:
    if process.poll() is None:
        kill_family(process.pid)
        process.wait()


def _guard(caller: psutil.Process, seconds: float, most_bytes: float, command: Sequence[str]) -> int:
    """Run the command, and give the status for the guard to exit with."""
    worker = subprocess.Popen(command, stdin=sys.stdin, stdout=sys.stdout, stderr=sys.stderr)
    try:
        while worker.poll() is None:
            used_s, used_bytes = _used(worker.pid)
            if not _is_alive(caller) or used_s >= seconds or used_bytes > most_bytes:
                return _OVER_LIMIT
            time.sleep(_LOOK_S)
    finally:
        _end(worker)
    # Python's own failures give 1. An abort or a kill means that the system ran out of memory first.
    return worker.returncode if worker.returncode in (0, 1) else _OVER_LIMIT


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _used(pid: int) -> tuple[float, int]:
    """Processor seconds, so that a busy machine fails nothing, and bytes.

    Descendants count: on Windows, the python.exe of a virtual environment only starts the real one.
    """
    try:
        process = psutil.Process(pid)
        family = [process, *process.children(recursive=True)]
        times = [each.cpu_times() for each in family]
        return sum(each.user + each.system for each in times), sum(each.memory_info().rss for each in family)
    except psutil.Error:
        return 0, 0


if __name__ == "__main__":
    _, _caller, _seconds, _most_bytes, *_command = sys.argv
    sys.exit(_guard(psutil.Process(int(_caller)), float(_seconds), float(_most_bytes), _command))
