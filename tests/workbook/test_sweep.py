import contextlib
import json
import os
import shutil
import signal
import sys

import psutil
import pytest
from support import NAVRISK, ROOT, navrisk, own_copy, results, rows, until

from navrisk import InputError, __version__
from navrisk.cli import main
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._runs import _cluster, _publishing, _stamps
from navrisk.workbook._runs._cases import Case
from navrisk.workbook._runs._folder import checksum, to_json

# Each case says when it has begun, and one with a pause then waits for as long as the file `hold` is there.
CELL = """
import os, pathlib, time
here, p = pathlib.Path({folder!r}), book.parameters
(here / f"began-{{p.high_severity}}").write_text(str(os.getppid()))
while pause and (here / "hold").exists():
    time.sleep(0.05)
book.record(top_rpn=10 / (p.high_severity - 9))
book.record(sheet_text=pathlib.Path(p.worksheet).read_text(), path=p.worksheet)
"""
SWEEP = ["sweep", "own.ipynb", "cases.csv", "--out", "out"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LOOPBACK += ["--scheduler-file", "at.json"]


@pytest.fixture
def folder(tmp_path, file):
    own_copy(tmp_path, CELL.format(folder=str(tmp_path)))
    file("one", name="a.csv")
    file("two", name="b.csv")
    file("high_severity;worksheet;pause", "4;a.csv;0", "10;b.csv;1", name="cases.csv")
    return tmp_path


def began(folder):
    """The cases begun since this was last asked."""
    found = sorted(folder.glob("began-*"))
    for path in found:
        path.unlink()
    return sorted(int(path.name.split("-")[1]) for path in found)


def summary(folder, *columns):
    return [[row.get(name) for name in columns] for row in rows(folder / "out" / "summary.csv")]


@contextlib.contextmanager
def started(*words, cwd):
    with (cwd / "log.txt").open("ab") as log:
        process = psutil.Popen(list(map(str, words)), cwd=cwd, stdout=log, stderr=log)
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        for each in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


def test_a_sweep_of_a_shipped_notebook(tmp_path, file):
    file("Case;Channels;Takeover;Request Rate", "alone;1;;40,0", "pair;2;yes;", name="cases.csv")
    navrisk("sweep", "size_watch", "cases.csv", "--out", "out", cwd=tmp_path)
    assert [
        (case, status, round(float(q), 6)) for case, status, q in summary(tmp_path, "case", "status", "q")
    ] == [
        ("alone", "ok", 0.510638),
        ("pair", "ok", 0.789568),
    ]
    assert (tmp_path / "out" / "overview.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_names_the_cases_with_an_open_question(tmp_path, file):
    file("Date,Hours down", *(f"2025-0{month}-14,{month}" for month in range(1, 7)), name="log.csv")
    file("log,durations", "log.csv,each_row", "log.csv,", name="cases.csv")
    said = navrisk("sweep", "analyse_outages", "cases.csv", "--results-only", cwd=tmp_path).stdout
    assert "an open question, so do not quote them: case-0002. " in said


@pytest.mark.parametrize(
    "lines, parts",
    [
        (["channels,target", "1,0.5", "0,0.5", "2,7"], ["row 3: channels must be", "row 4: target must be"]),
        (["channels,chanels", "1,2"], ["Did you mean channels?"]),
        (["chanels", "2"], ["has none of the columns case, request_rate, channels"]),
        (["target", "NaN"], ["row 2: target must be a number above 0"]),
        (["legs", "nowhere.csv"], ["row 2: legs"]),
        (["request_rate,channels", '"1,234",1'], ["--cases-decimal"]),
    ],
)
def test_every_row_is_checked_before_any_runs(tmp_path, file, capsys, lines, parts):
    assert main(["sweep", "size_watch", str(file(*lines)), "--out", str(tmp_path / "out")]) == 2
    said = capsys.readouterr().err
    assert all(part in said for part in parts)
    assert not (tmp_path / "out").exists()


def test_only_failed_changed_and_damaged_cases_are_redone(folder, file):
    file("high_severity,worksheet", "9,a.csv", "4,a.csv", "10,b.csv", "8,a.csv", name="cases.csv")
    assert "case-0001 failed: ZeroDivisionError" in navrisk(*SWEEP, cwd=folder, expect=1).stderr
    assert summary(folder, "status", "top_rpn") == [
        ["failed", ""],
        ["ok", "-2.0"],
        ["ok", "10.0"],
        ["ok", "-10.0"],
    ]
    began(folder)
    file("changed", name="b.csv")
    (folder / "out" / "case-0004" / "report.html").unlink()
    said = navrisk(*SWEEP, cwd=folder, expect=1).stderr
    assert began(folder) == [8, 9, 10]
    assert "Redoing case-0001: it failed last time." in said
    assert "Redoing case-0003: the file for worksheet changed." in said
    assert "Redoing case-0004: report.html is missing." in said
    assert summary(folder, "sheet_text")[2] == ["changed\n"]


@pytest.mark.parametrize(
    "change, reason",
    [
        ("nothing", ""),
        ("version", "navrisk was 0.0.1, and is now"),
        ("code", "navrisk's code changed"),
        ("library", "scipy was 0.1, and is now"),
        ("module", "helper.py, which the notebook reads, changed"),
    ],
)
def test_a_case_from_other_code_is_redone_with_the_reason(tmp_path, file, monkeypatch, change, reason):
    notebook = _catalog.load(str(own_copy(tmp_path)))
    package = shutil.copytree(ROOT / "navrisk" / "models", tmp_path / "package")
    monkeypatch.setattr("navrisk.__file__", str(package / "__init__.py"))

    def stamp():
        return _stamps.stamps(notebook, [Case("case-0001", {"pause": 1}, {})], {})["case-0001"]

    record = {"data": {"./helper.py": checksum(file("RATE = 1", name="helper.py"))}}
    stored = stamp()
    file("unused = 1", name="other.py")
    if change == "version":
        stored["navrisk"] = "0.0.1"
    elif change == "code":
        file("# edited", name="package/watch.py")
    elif change == "library":
        stored["packages"]["scipy"] = "0.1"
    elif change == "module":
        file("RATE = 2", name="helper.py")
    _publishing.publish(tmp_path / "out", {"case.json": to_json(stored), "provenance.json": to_json(record)})
    said = _stamps.why_to_redo(tmp_path / "out", stamp(), notebook, results_only=True)
    assert (said.startswith(reason), bool(said)) == (True, bool(reason))


def test_a_worker_with_other_code_refuses_its_case():
    assert "Install the same commit" in _cluster._work(None, __version__, "another checksum").message


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_the_same_command_finishes_a_stopped_sweep(folder, stop):
    (folder / "hold").touch()
    # A shell's background job inherits an ignored SIGINT; a terminal's does not.
    interruptible = (
        "import signal, sys, navrisk.cli as c; signal.signal(2, signal.default_int_handler); "
        "sys.exit(c.main())"
    )
    with started(sys.executable, "-c", interruptible, *SWEEP, "--jobs", 1, cwd=folder) as process:
        until(
            lambda: (folder / "began-10").exists() and (folder / "out" / "case-0001" / "case.json").exists()
        )
        listening = [
            c for p in (process, *process.children(True)) for c in p.net_connections() if c.status == "LISTEN"
        ]
        assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
        if stop == "ctrl-c":
            kernels = process.children(True)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
            assert summary(folder, "status") == [["ok"], ["pending"]]
            assert not psutil.wait_procs(kernels, 30)[1]
    (folder / "hold").unlink()
    began(folder)
    navrisk(*SWEEP, cwd=folder)
    assert began(folder) == [10]
    assert summary(folder, "status") == [["ok"], ["ok"]]


def address_in(home):
    """That of a scheduler started there, once it listens."""
    until(lambda: (home / "at.json").exists() and (home / "at.json").read_text().endswith("}"))
    return json.loads((home / "at.json").read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler and two workers on loopback, in a folder of their own. Its tests use it up in turn."""
    home, module = tmp_path_factory.mktemp("cluster"), [sys.executable, "-m"]
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(
            started(*module, "distributed.cli.dask_scheduler", "--port", 0, *LOOPBACK, cwd=home)
        )
        address = address_in(home)
        worker = [*module, "distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *LOOPBACK]
        workers = [stack.enter_context(started(*worker, cwd=home)) for _ in range(2)]
        until(lambda: (home / "log.txt").read_text().count("Registered to") == 2)
        yield address, scheduler, workers


def test_a_cancelled_case_fails_alone(cluster, monkeypatch):
    with _cluster.connect(cluster[0]) as client:
        futures = [client.submit(str, "done", pure=False) for _ in range(2)]
        futures[0].cancel()
        monkeypatch.setattr(client, "submit", lambda _work, place, *_, **__: futures[place])
        monkeypatch.setattr(_cluster, "_packed", lambda job, _data: job)
        outcomes = dict(_cluster.on_cluster(client, [0, 1], {}))
    assert ("was cancelled" in outcomes[0].message, outcomes[1]) == (True, "done")


def test_a_cluster_gets_the_files_and_survives_a_lost_worker(folder, cluster):
    address, _, workers = cluster
    (folder / "hold").touch()
    with started(*NAVRISK, *SWEEP, "--scheduler", address, cwd=folder) as process:
        busy = int(until(lambda: (folder / "began-10").exists() and (folder / "began-10").read_text()))
        kill(next(worker for worker in workers if worker.pid == busy))
        (folder / "hold").unlink()
        assert process.wait(240) == 0, (folder / "log.txt").read_text()
    assert summary(folder, "status", "sheet_text") == [["ok", "one\n"], ["ok", "two\n"]]
    assert results(folder / "out" / "case-0002")["path"] == os.path.normpath("inputs/worksheet/b.csv")
    assert "0 cases to run" in navrisk(*SWEEP, cwd=folder).stderr


def test_a_lost_scheduler_leaves_a_sweep_that_can_be_finished(folder, cluster, monkeypatch):
    address, scheduler, _ = cluster
    (folder / "hold").touch()
    with started(*NAVRISK, *SWEEP, "--scheduler", address, cwd=folder) as process:
        until(lambda: (folder / "began-10").exists())
        kill(scheduler)
        assert process.wait(240) == 1
    assert "Traceback" not in (folder / "log.txt").read_text()
    monkeypatch.setattr(_cluster, "_CONNECT_S", 1)
    with pytest.raises(InputError, match="No Dask scheduler answers"), _cluster.connect(address):
        pass
    (folder / "hold").unlink()
    navrisk(*SWEEP, cwd=folder)
    assert summary(folder, "status") == [["ok"], ["ok"]]


def test_a_scheduler_without_navrisk_is_named_as_the_fault(folder):
    bare = (
        "import sys; sys.modules['navrisk'] = None; from distributed.cli.dask_scheduler import main; main()"
    )
    with started(sys.executable, "-c", bare, "--port", 0, *LOOPBACK, cwd=folder):
        said = navrisk(*SWEEP, "--scheduler", address_in(folder), cwd=folder, expect=1).stderr
    assert "Install this navrisk on the scheduler" in said
    assert summary(folder, "status") == [["failed"], ["failed"]]
