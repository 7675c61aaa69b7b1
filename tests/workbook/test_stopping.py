"""However a command is stopped, nothing that it started goes on running."""

import contextlib
import json
import signal
import subprocess
import sys

import psutil
import pytest
from support import navrisk, own_copy, until

from navrisk._processes import OverLimit, kill_family, run_limited

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

# A shell's background job inherits an ignored SIGINT; a terminal's does not.
INTERRUPTIBLE = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
SLEEP = [sys.executable, "-c", "import time; time.sleep(300)"]
# It has a child in a session of its own and an orphaned one. Then it holds the interpreter, deaf to signals.
STUCK = """
import ctypes, json, os, pathlib, signal, subprocess
if pathlib.Path("hold").exists():
    for deaf in (signal.SIGINT, signal.SIGTERM):
        signal.signal(deaf, signal.SIG_IGN)
    child = subprocess.Popen(["sleep", "300"], start_new_session=True)
    orphan = subprocess.check_output("sleep 300 >/dev/null 2>&1 & echo $!", shell=True)
    pathlib.Path("new").write_text(json.dumps([os.getpid(), child.pid, int(orphan)]))
    os.rename("new", "pids.json")
    ctypes.PyDLL(None).sleep(300)
"""


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    try:
        until(lambda: not any(map(alive, processes)), 30)
    finally:
        for process in filter(alive, processes):
            process.kill()


@contextlib.contextmanager
def started(script, *words, cwd=None):
    command = [sys.executable, "-c", INTERRUPTIBLE + script, *map(str, words)]
    with psutil.Popen(command, cwd=cwd, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            if process.is_running():
                kill_family(process.pid)


def command(*words, cwd):
    return started("from navrisk.cli import main; sys.exit(main())", *words, cwd=cwd)


def stuck_processes(folder):
    until((folder / "pids.json").exists)
    return [psutil.Process(pid) for pid in json.loads((folder / "pids.json").read_text())]


@pytest.fixture
def folder(tmp_path):
    own_copy(tmp_path, before_start=[STUCK])
    (tmp_path / "cases.csv").write_text("pause\n1\n2\n")
    (tmp_path / "hold").touch()
    return tmp_path


@pytest.mark.parametrize(
    "words, stop",
    [
        (["run", "own.ipynb"], signal.SIGINT),
        (["run", "own.ipynb"], signal.SIGTERM),
        (["sweep", "own.ipynb", "cases.csv", "--jobs", 1], signal.SIGINT),
        (["verify", "out"], signal.SIGINT),
    ],
)
def test_a_signal_ends_a_stuck_kernel_and_its_children(folder, words, stop):
    if words[0] == "verify":
        (folder / "hold").unlink()
        navrisk("run", "own.ipynb", "--out", "out", cwd=folder)
        (folder / "hold").touch()
    with command(*words, cwd=folder) as process:
        stuck = stuck_processes(folder)
        process.send_signal(stop)
        assert_all_end(stuck)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere every kernel is cold.")
def test_a_killed_sweep_leaves_no_stuck_kernel(folder):
    with command("sweep", "own.ipynb", "cases.csv", "--jobs", 1, cwd=folder) as process:
        stuck = stuck_processes(folder)
        family = process.children(recursive=True)
        process.kill()
        assert_all_end(family + stuck)


@pytest.mark.parametrize("cold", ["", "1"])
def test_ctrl_c_ends_kernels_that_are_only_starting(tmp_path, monkeypatch, cold):
    def kernels():
        """A cold kernel is the command's child. A warm one is forked from its child."""
        with contextlib.suppress(psutil.Error):
            family = process.children(recursive=True)
            if any("ipykernel_launcher" in each.cmdline() or each.ppid() != process.pid for each in family):
                return family

    monkeypatch.setenv("NAVRISK_COLD_KERNELS", cold)
    with command("reproduce", "--jobs", 2, cwd=tmp_path) as process:
        seen = until(kernels)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert_all_end(seen)
        assert "Traceback" not in process.stderr.read()


def test_ctrl_c_is_heard_when_another_thread_receives_it(folder):
    script = (
        "import os, threading, time; from navrisk.cli import main\n"
        "def interrupt():\n"
        "    while not os.path.exists('stop'): time.sleep(0.05)\n"
        "    signal.pthread_kill(threading.get_ident(), signal.SIGINT)\n"
        "threading.Thread(target=interrupt, daemon=True).start(); sys.exit(main())"
    )
    with started(script, "run", "own.ipynb", cwd=folder) as process:
        stuck = stuck_processes(folder)
        (folder / "stop").touch()
        assert_all_end(stuck)
        assert process.wait(60) == 130


def test_the_cell_timeout_ends_a_stuck_kernel_and_its_children(folder):
    with command("run", "own.ipynb", "--cell-timeout", 8, cwd=folder) as process:
        stuck = stuck_processes(folder)
        assert process.wait(120) == 1
        assert_all_end(stuck)
        assert "longer than 8 s" in process.stderr.read()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, 9])
def test_a_limited_command_ends_with_its_caller(stop):
    script = "from navrisk._processes import run_limited; run_limited(sys.argv[1:], b'', 300, 1e9)"
    with started(script, *SLEEP) as caller:
        until(lambda: len(caller.children(recursive=True)) == 2)
        guard_and_worker = caller.children(recursive=True)
        caller.send_signal(stop)
        assert_all_end(guard_and_worker)


def test_a_limited_command_is_stopped_at_either_limit():
    with pytest.raises(OverLimit):
        run_limited([sys.executable, "-c", "while True: pass"], b"", 0.2, 1e9)
    with pytest.raises(OverLimit):
        run_limited([sys.executable, "-c", "import time; held = b'x' * 10**8; time.sleep(30)"], b"", 300, 5e7)


def test_a_fault_in_a_limited_command_is_not_taken_for_a_limit():
    with pytest.raises(RuntimeError, match="No module named 'absent'"):
        run_limited([sys.executable, "-c", "import absent"], b"", 300, 1e9)
