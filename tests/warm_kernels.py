"""Kernels forked from a process that has the large libraries imported, which saves 3 s at each start.

Such a kernel is a real one, and imports navrisk afresh. Kernels start cold under nbval, in JupyterLab and in
a command that has its own process; tests compare the files of the two kinds.
"""

import contextlib
import multiprocessing
import os
import sys
import time
from unittest import mock

_LIBRARIES = ["ipykernel.kernelapp", "ipykernel.debugger", "matplotlib.backends.backend_pdf", "seaborn"]
_LIBRARIES += ["statsmodels.api", "fontTools.subset", "openpyxl"]
# The libraries read these as they are imported. A cold kernel has them too.
_SETTINGS = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}


def in_use():
    """Within this, navrisk's kernels are warm. Only on Linux is it safe to fork these libraries."""
    if sys.platform != "linux":
        return contextlib.nullcontext()
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(_LIBRARIES)
    with mock.patch.dict(os.environ, _SETTINGS):
        forkserver.ensure_running()
    return mock.patch("jupyter_client.provisioning.local_provisioner.launch_kernel", _Kernel)


class _Kernel:
    """As much of `subprocess.Popen` as jupyter_client uses."""

    stdin = stdout = stderr = None

    def __init__(self, command, *, cwd, env, **_):
        arguments = command[command.index("ipykernel_launcher") + 1 :]
        self._process = multiprocessing.get_context("forkserver").Process(
            target=_serve, args=(arguments, cwd, dict(env))
        )
        self._process.start()
        self.pid = self._process.pid
        # jupyter_client now notes the process group to kill, which must no longer be that of the tests.
        while os.getpgid(self.pid) != self.pid:
            time.sleep(0.005)

    def poll(self):
        return self._process.exitcode

    def wait(self):
        self._process.join()
        return self.poll()

    def kill(self):
        self._process.kill()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


def _serve(arguments, cwd, environment):
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())
