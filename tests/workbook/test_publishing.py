"""Nothing in an output folder is lost, half-written, or written by two runs at once."""

import errno
import itertools
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import call, contents

from navrisk import InputError
from navrisk.cli import main
from navrisk.workbook import start
from navrisk.workbook._runs import _execute, _folder, _publishing

OLD = dict.fromkeys(("tables/gone.csv", "tables/kept.csv", "report.html", "provenance.json"), b"old")
NEW = dict.fromkeys(("figures/added.png", "tables/kept.csv", "report.html", "provenance.json"), b"new")
# It dies without any cleaning up, just before its nth renaming.
KILLED = f"""
import itertools, os, pathlib, sys
from navrisk.workbook._runs._publishing import publish
count, replace = itertools.count(), os.replace
os.replace = lambda *paths: os._exit(9) if next(count) == int(sys.argv[1]) else replace(*paths)
publish(pathlib.Path(sys.argv[2]), {NEW})
"""


def visible(folder):
    return {name: content for name, content in contents(folder).items() if not name.startswith(".")}


@pytest.fixture
def no_run_starts(monkeypatch):
    monkeypatch.setattr(_execute, "run", lambda *_: pytest.fail("The refusal must come before the run."))


def test_publishing_removes_only_its_own_unchanged_files(tmp_path):
    _publishing.publish(tmp_path, {"tables/old.csv": b"1", "tables/edited.csv": b"1", "report.html": b"1"})
    for name in ("tables/mine.csv", "tables/edited.csv", "report.html"):
        (tmp_path / name).write_bytes(b"mine")
    _publishing.publish(tmp_path, {"report.html": b"2"})
    left = {name: content for name, content in contents(tmp_path).items() if name != _folder.MANIFEST}
    assert left == {"report.html": b"2"} | dict.fromkeys(
        ("tables/mine.csv", "tables/edited.csv", "report.edited-1.html"), b"mine"
    )


def test_somebody_elses_file_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_bytes(b"mine")
    with pytest.raises(InputError, match="not written by navrisk"):
        _publishing.publish(tmp_path, {"report.html": b"2"})
    assert contents(tmp_path) == {"report.html": b"mine"}


def test_a_write_that_fails_halfway_is_undone(tmp_path, monkeypatch):
    _publishing.publish(tmp_path, {"a": b"1", "b": b"1"})
    before, replace = contents(tmp_path), Path.replace

    def locked(source, target):
        if source.parts[-2:] == ("new", "b"):
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match=r"Cannot write \S*b: Permission denied"):
        _publishing.publish(tmp_path, {"a": b"2", "b": b"2"})
    assert contents(tmp_path) == before


def test_a_kill_at_any_step_leaves_no_mixture_and_the_next_holder_makes_it_whole(tmp_path):
    outcomes = []
    for step in itertools.count():
        folder = tmp_path / str(step)
        _publishing.publish(folder, OLD)
        if call(sys.executable, "-c", KILLED, step, folder).returncode != 9:
            break
        left = visible(folder)
        assert len(set(left.values())) <= 1
        assert "provenance.json" not in left or left in (OLD, NEW)
        with _publishing.held(folder):
            outcomes.append(visible(folder))
        assert set(contents(folder)) == {*outcomes[-1], _folder.MANIFEST}
        assert list(_folder.changed(folder, _folder.manifest(folder))) == []
    assert outcomes == [OLD] + [NEW] * (len(OLD) + len(NEW) + 1)


def test_a_file_edited_after_the_kill_is_set_aside(tmp_path):
    _publishing.publish(tmp_path, OLD)
    call(sys.executable, "-c", KILLED, 1, tmp_path)
    (tmp_path / "report.html").write_bytes(b"mine")
    with _publishing.held(tmp_path):
        assert visible(tmp_path) == NEW | {"report.edited-1.html": b"mine"}


def test_ctrl_c_waits_for_the_last_renaming(tmp_path, monkeypatch):
    _publishing.publish(tmp_path, OLD)
    replace, usual = Path.replace, signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupted(source, target):
        replace(source, target)
        if source.name == "kept.csv":
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Path, "replace", interrupted)
    try:
        with pytest.raises(KeyboardInterrupt):
            _publishing.publish(tmp_path, NEW)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert visible(tmp_path) == NEW


COMMANDS = ["run size_watch", "reproduce", "sweep size_watch cases.csv"]


@pytest.fixture
def here(tmp_path, monkeypatch, file, no_run_starts):
    file("channels", "1", name="cases.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_publishing, "_PATIENCE_S", 0)
    return tmp_path


@pytest.mark.parametrize("command", COMMANDS)
def test_a_second_run_on_a_folder_is_refused(here, command, capsys):
    with _publishing.held(here / "a" / "out"), ThreadPoolExecutor() as other:
        assert other.submit(main, [*command.split(), "--out", "a/out"]).result() == 2
    assert "Another run is writing to" in capsys.readouterr().err
    assert not (here / "a").exists()


def test_the_folder_is_held_for_as_long_as_the_notebook_runs(here, monkeypatch):
    def second_run(_job):  # jobs have threads of their own
        return _execute.Outcome(main(["run", "size_watch", "--out", "out"]))

    monkeypatch.setattr(_execute, "execute", second_run)
    assert main(["run", "size_watch", "--out", "out"]) == 2


@pytest.fixture
def read_only(here, monkeypatch):
    """Permissions do not bind root, so the system's refusal is played."""
    (here / "out").mkdir()
    opened = os.open

    def refusing(path, flags, *more, **options):
        if Path(path).resolve().parent == here / "out" and flags & (os.O_RDWR | os.O_WRONLY):
            raise OSError(errno.EROFS, "Read-only file system", str(path))
        return opened(path, flags, *more, **options)

    monkeypatch.setattr(os, "open", refusing)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_folder_that_cannot_be_written_is_found_before_the_run(read_only, command, capsys):
    assert main([*command.split(), "--out", "out"]) == 2
    assert "Cannot write out: Read-only file system" in capsys.readouterr().err
    assert main([*command.split(), "--out", "cases.csv/out"]) == 2
    assert "cases.csv is a file, not a folder" in capsys.readouterr().err


def test_plain_papermill_finds_it_in_its_first_cell(read_only):
    with pytest.raises(InputError, match="Cannot write out"):
        start("own", {"In": ["", 'out_dir = "out"', "start("], "out_dir": "out"})


@pytest.mark.parametrize(
    "earlier, command",
    [
        ("out", "run choose_retrofit -p factors out/tables/factors.csv"),
        ("out", "sweep choose_retrofit levels.csv -p factors out/tables/factors.csv"),
        ("out/case-0002", "sweep choose_retrofit levels.csv -p factors out/case-0002/tables/factors.csv"),
    ],
)
def test_a_run_does_not_remove_its_own_input(here, file, capsys, earlier, command):
    file("from_level", "1", "2", name="levels.csv")
    _publishing.publish(here / earlier, {"tables/factors.csv": b"accident,factor,reduction\n"})
    before = contents(here)
    assert main([*command.split(), "--out", "out"]) == 2
    assert "factors.csv is an input of this run" in capsys.readouterr().err
    assert contents(here) == before
