"""Starting a batch run's kernel, and killing it with all that it started."""

import asyncio
import contextlib
import math
import os
import queue
import signal
import sys
import threading
import time
import weakref
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelClient, AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.provisioning import LocalProvisioner

from navrisk._processes import kill_family
from navrisk.workbook._runs import _warm

OWN_FOLDER = "NAVRISK_OWN_FOLDER"  # set where a notebook runs among its user's files
_managers: "weakref.WeakSet[AsyncKernelManager]" = weakref.WeakSet()
_lock = threading.Lock()


class _WarmIfSafe(LocalProvisioner):
    process: Any
    pid: Any
    pgid: Any

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        self.process = _warm.fork(cmd, Path(kwargs["cwd"]), kwargs["env"])
        if self.process is None:
            return await super().launch_kernel(cmd, **kwargs)
        self.pid = self.pgid = self.process.pid
        return self.connection_info


class _Client(AsyncKernelClient):
    def start_channels(self, *_channels: Any, **_named: Any) -> None:
        self.context.rcvhwm = 0  # with a limit on its queue, ZeroMQ drops outputs that come too fast
        self.context.reconnect_ivl = 10  # ms; a warm kernel listens long before the usual 100 are over
        # The manager sees whether the kernel lives. A heartbeat's thread could block on a dead one's port.
        super().start_channels(hb=False)

    async def wait_for_ready(self, timeout: float | None = None) -> None:  # type: ignore[override]
        """Until an output arrives. The usual wait for silence after it is needless: each names its cell."""
        deadline = time.monotonic() + (timeout or math.inf)
        while await self.is_alive() and time.monotonic() < deadline:
            self.kernel_info()
            with contextlib.suppress(queue.Empty):
                await self.get_iopub_msg(timeout=0.2)
                return
        raise RuntimeError("It did not start.")


def manager(environment: dict[str, str]) -> type:
    """A kernel manager pinned to this interpreter, whatever `python3` kernels the machine has."""
    argv = [*_warm.LAUNCHER, "-f", "{connection_file}"]
    argv += ["--HistoryManager.enabled=False", "--log-level=ERROR"]
    # Looking for garbage less often saves about a tenth of a run, whose imports make many objects.
    argv += ["--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000)"]
    if environment.get(OWN_FOLDER):
        argv += ["--IPKernelApp.exec_lines=__import__('navrisk._opened')._opened.watch()"]

    settings = _warm.SETTINGS | environment

    class Pinned(AsyncKernelManager):
        def __init__(self, **kwargs: Any) -> None:
            super().__init__(**kwargs)
            self.cache_ports, self.client_factory = True, _Client
            self.provisioner = _WarmIfSafe(kernel_spec=self.kernel_spec, parent=self)
            with _lock:
                _managers.add(self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=argv, env=settings, language="python", display_name="navrisk")

        async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:
            _kill(self)
            for _ in range(20):  # jupyter_client would look again only after a tenth of a second
                if await self.is_alive():
                    await asyncio.sleep(0.005)
            await super().shutdown_kernel(now=now, restart=restart)

        async def cleanup_resources(self, restart: bool = False) -> None:
            _kill(self)  # a kernel that died by itself gets no shutdown, but may have left children
            await super().cleanup_resources(restart=restart)

    return Pinned


def kill_all() -> None:
    with _lock:
        managers = list(_managers)
    for each in managers:
        _kill(each)


def _kill(manager: AsyncKernelManager) -> None:
    """Kill a kernel, if it has been started, and all that it started."""
    process = getattr(manager.provisioner, "process", None)
    with _lock:
        if process is None or manager not in _managers:
            return
        if process.poll() is None:
            kill_family(process.pid)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # its process group holds those whose parent has gone
                os.killpg(process.pid, signal.SIGKILL)
        _managers.discard(manager)  # its number may now go to another process
