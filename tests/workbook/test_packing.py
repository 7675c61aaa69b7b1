"""An edited study and a sweep are packed at one desk, and verified at another. The data are made up."""

import json
import shutil
import zipfile

import pytest
from support import ROOT, contents, navrisk, own_copy, results, with_own_cell

from navrisk.workbook._runs import _archive

HOME = "Ann's desk_ó"


def packed(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def assert_no_local_path(files, home):
    for local in (str(home.parent), home.parent.name, "desk", str(ROOT)):
        assert [name for name, content in files.items() if local.encode() in name.encode() + content] == []


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A copy of the workbook with an added cell and a changed table, and what its run said."""
    home = tmp_path_factory.mktemp("study") / HOME
    table = home / "data" / "papers" / "watch_queue" / "printed.csv"
    table.parent.mkdir(parents=True)
    table.write_bytes((ROOT / table.relative_to(home)).read_bytes() + b"mine,1\n")
    (home / "my log.csv").write_bytes((ROOT / "data" / "examples" / "outages.csv").read_bytes() + b"\n")
    cell = (
        "from navrisk._paths import data_file\nlog = log[log.index < 9]\n"
        "book.record(last=data_file('papers/watch_queue/printed.csv').read_text('utf-8')[-7:], path=p.log)"
    )
    copy = with_own_cell(home, "analyse_outages", "read_log", cell)
    return home, navrisk("run", copy, "-p", "log", "my log.csv", "--out", "out", cwd=home).stdout


def test_an_edited_run_says_so_first_and_shows_the_lines(study):
    home, said = study
    record = json.loads((home / "out" / "provenance.json").read_bytes())
    assert (record["edited"], record["edits"]["data/papers/watch_queue/printed.csv"]) == (True, ["+ mine,1"])
    assert "in the code of analyse_outages, data/papers/watch_queue/printed.csv." in said.splitlines()[0]
    top, _, rest = (home / "out" / "report.html").read_text(encoding="utf-8").partition("<h1>")
    assert ("a copy that was edited" in top, "+ log = log[log.index &lt; 9]" in rest) == (True, True)


def test_a_shipped_run_is_not_edited(shipped):
    folder = shipped("rank_failure_modes")
    assert json.loads((folder / "provenance.json").read_bytes())["edited"] is False
    assert "Changed lines" not in (folder / "report.html").read_text(encoding="utf-8")


def test_an_archive_is_alike_each_time_and_verifies_elsewhere(study, tmp_path):
    home, _ = study
    before = contents(home)
    assert "my log.csv" in navrisk("pack", "out", "--out", tmp_path / "a.zip", cwd=home).stdout
    navrisk("pack", home / "out", "--out", "b.zip", cwd=tmp_path)
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    assert contents(home) == before
    files = packed(tmp_path / "a.zip")
    assert_no_local_path(files, home)
    assert (b"The navrisk maintainers" in files["README.md"], b"numpy==" in files["requirements.txt"]) == (
        True,
        True,
    )
    away = home.rename(home.with_name("away"))
    try:
        said = navrisk("verify", "a.zip", cwd=tmp_path).stdout.splitlines()
    finally:
        away.rename(home)
    assert said[0].endswith("results: no number moved, but its code or data are not those that navrisk ships")
    assert (said[0].startswith("a.zip"), "was edited" in said[1], len(said)) == (True, True, 7)
    assert {"    + log = log[log.index < 9]", "    + mine,1"} <= set(said[3:])


@pytest.mark.parametrize(
    "name, message", [("report.html", "was edited after the run"), ("my log.csv", "is not as it was")]
)
def test_what_changed_after_the_run_is_not_packed(study, tmp_path, name, message):
    home = shutil.copytree(study[0], tmp_path / "copied")
    (home / "out" / name).write_text("changed")
    assert message in navrisk("pack", "out", "--out", "a.zip", cwd=home, expect=2).stderr
    assert not (home / "a.zip").exists()


def test_another_file_is_not_replaced(study, file):
    mine = file("mine", name="mine.zip")
    assert "not written by navrisk" in navrisk("pack", "out", "--out", mine, cwd=study[0], expect=2).stderr
    assert mine.read_text() == "mine\n"


def test_a_sweep_takes_its_own_files_and_may_leave_a_large_input_out(tmp_path, file):
    home, other = tmp_path / HOME, tmp_path / "other"
    (home / "notebooks").mkdir(parents=True)
    other.mkdir()
    for name, text in (("rate.txt", "7"), ("large.csv", "x" * 2000), ("bad.csv", "")):
        file(text, name=f"{HOME}/{name}")
    file("worksheet", "large.csv", "bad.csv", name=f"{HOME}/cases.csv")
    cell = (
        "text = open(book.parameters.worksheet).read().strip()\nassert text, book.parameters.worksheet\n"
        "book.record(top_rpn=len(text) * int(open('../rate.txt').read()))"
    )
    own = own_copy(home / "notebooks", cell)
    assert "was edited" in navrisk("sweep", own, "cases.csv", "--out", "out", cwd=home, expect=1).stdout
    assert results(home / "out" / "case-0001")["top_rpn"] == 14000
    said = navrisk("pack", "out", "--out", other / "a.zip", "--leave-out-over", 0.001, cwd=home).stdout
    assert said.index("rate.txt") < said.index("left out") < said.index("large.csv")
    files = packed(other / "a.zip")
    assert_no_local_path(files, home)
    assert not any(b"x" * 2000 in content for content in files.values())
    large = (home / "large.csv").read_bytes()
    shutil.rmtree(home)
    assert "Put large.csv in the current folder" in navrisk("verify", "a.zip", cwd=other, expect=1).stdout
    (other / "large.csv").write_bytes(large)
    assert "1 of 1 stored runs passed" in navrisk("verify", "a.zip", cwd=other).stdout


@pytest.mark.parametrize(
    "name, size, message",
    [
        ("results/../../escaped.txt", 1, "would land outside"),
        ("..\\escaped.txt", 1, "would land outside"),
        ("{folder}/escaped.txt", 1, "would land outside"),
        ("zeros", 2_000_000, "unpacks to 2 MB"),
        ("notes.txt", 1, "a.zip has no provenance.json"),
    ],
)
def test_a_bad_archive_is_refused(tmp_path, monkeypatch, name, size, message):
    monkeypatch.setattr(_archive, "MOST_UNPACKED_MB", 1)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name.format(folder=tmp_path), bytes(size))
    assert message in navrisk("verify", "a.zip", cwd=tmp_path, expect=2).stderr
    assert list(contents(tmp_path)) == ["a.zip"]
