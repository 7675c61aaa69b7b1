"""A process that imports the large libraries once, and then forks a kernel for each request.

It is run as a script, and never imports navrisk or runs a cell. So every kernel starts from the same state,
and none sees what another did.
"""

import contextlib
import gc
import importlib
import os
import signal
import sys
from multiprocessing.connection import Connection

import psutil

_LIBRARIES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "ipywidgets",
    "seaborn",
    "statsmodels.api",
    "statsmodels.formula.api",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
    "openpyxl",
    "filelock",
)
Request = tuple[list[str], str, dict[str, str]]  # a kernel's arguments, folder and environment


def _import_libraries() -> None:
    gc.disable()
    for name in _LIBRARIES:
        importlib.import_module(name)
    gc.freeze()  # so that no kernel searches these objects for garbage, and thereby copies their memory
    gc.enable()


def _serve(owner: Connection) -> Request | None:
    """Returns a request in each forked process, and None in this one when its owner has gone."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system then clears away each kernel that ends
    with contextlib.suppress(EOFError, OSError):
        owner.send({name.partition(".")[0] for name in sys.modules})
        while True:
            request = owner.recv()
            if not (pid := os.fork()):
                return request
            owner.send(pid)
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            process.kill()
        with contextlib.suppress(OSError):  # a kernel's process group holds those whose parent has gone
            os.killpg(process.pid, signal.SIGKILL)
    return None


def _become_a_kernel(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002  (or else every case that sets no seed would draw the same numbers)
    sys.argv[1:] = arguments
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())


def _main() -> None:
    if not sys.flags.safe_path:  # that flag would also keep a kernel from importing from its own folder
        del sys.path[0]  # this script's folder
    with Connection(int(sys.argv[1])) as owner:
        _import_libraries()
        # A fork keeps only one thread, and any lock that another one held would stay held.
        request = _serve(owner) if psutil.Process().num_threads() == 1 else None
    if request:
        _become_a_kernel(*request)


if __name__ == "__main__":
    _main()
