"""Warm kernels, which are forked with their libraries imported. Wherever that is unsafe, they start cold."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from navrisk._processes import _is_alive

# Notebooks run side by side, so each keeps to one core. That also fixes the order of sums.
SETTINGS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
SETTINGS["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # older kernels warn of their debugger at each start
LAUNCHER = (sys.executable, "-m", "ipykernel_launcher")
_INLINE = "module://matplotlib_inline.backend_inline"
_servers: list["_Server"] = []


@contextlib.contextmanager
def kernels() -> Iterator[None]:
    """Within this, kernels start warm. Only on Linux is it safe to fork these libraries."""
    if _servers or sys.platform != "linux" or os.environ.get("NAVRISK_COLD_KERNELS"):
        yield
        return
    _servers.append(_Server())
    try:
        yield
    finally:
        _servers.pop().close()


def fork(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> "Kernel | None":
    """A kernel as `command` would start it, or None if it must start cold."""
    return _servers[0].fork(command[len(LAUNCHER) :], folder, environment) if _servers else None


class _Server:
    """It starts at once, and so imports its libraries while this process prepares the jobs."""

    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        script = Path(__file__).with_name("_fork_server.py")
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, script, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                cwd="/",
                env={**os.environ, **SETTINGS, "MPLBACKEND": os.environ.get("MPLBACKEND") or _INLINE},
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # out of the reach of Ctrl-C
            )
        self._connection, self._lock = Connection(ours.detach()), threading.Lock()
        self._imported: set[str] = set()

    def fork(self, arguments: Sequence[str], folder: Path, environment: Mapping[str, str]) -> "Kernel | None":
        with self._lock, contextlib.suppress(EOFError, OSError, psutil.Error):
            self._imported = self._imported or self._connection.recv()
            if not self._would_import_otherwise(folder):
                self._connection.send((list(arguments), str(folder.resolve()), dict(environment)))
                return Kernel(self._connection.recv())
        return None

    def _would_import_otherwise(self, folder: Path) -> bool:
        """A kernel's folder may hold settings for matplotlib, or a module that hides an installed one."""
        modules = [*folder.glob("*.py"), *(path.parent for path in folder.glob("*/__init__.py"))]
        return (folder / "matplotlibrc").exists() or any(path.stem in self._imported for path in modules)

    def close(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.wait()


class Kernel:
    """As much of `subprocess.Popen` as jupyter_client uses. Only its parent could learn its exit status."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._process = pid, psutil.Process(pid)

    def poll(self) -> int | None:
        return None if _is_alive(self._process) else 1

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.01)
        return 1

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(psutil.Error):
            self._process.send_signal(number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)
