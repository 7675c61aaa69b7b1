"""What was released keeps working: its names, its notebooks as users copied them, and what they stored.

tools/hold_release.py made each record and archive, at the commit that they are named after.
"""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from release import surface
from support import navrisk, results, rows, run_cells

from navrisk import __version__
from navrisk.workbook import claims
from navrisk.workbook._notebook import _catalog

VERSIONS = {"5ca13b5": "0.1.0", "12ef67a": "0.2.0"}
RECORDS = {commit: json.loads(Path(__file__).with_name(f"{commit}.json").read_bytes()) for commit in VERSIONS}
NOTEBOOKS = [(commit, name) for commit, record in RECORDS.items() for name in record["notebooks"]]
# Results of the examples that a release had wrong, by notebook. docs/upgrading.md gives the reasons.
CORRECTED = {
    "5ca13b5": {"monitor_barriers": ["top_driver", "best_repair"], "choose_retrofit": ["best_option"]},
    "12ef67a": {},
}
each_release = pytest.mark.parametrize("commit", VERSIONS)


@pytest.fixture
def stored(commit, tmp_path):
    """What a user of that release has on disk."""
    with zipfile.ZipFile(Path(__file__).with_name(f"{commit}.zip")) as archive:
        archive.extractall(tmp_path / "stored")
    return tmp_path / "stored"


def assert_takes_the_same_calls(name, released, now):
    """Released parameters keep their place, kind and default, and any new one is optional."""
    by_name = {row[0]: row for row in now}
    for place, (parameter, kind, default) in enumerate(released):
        assert parameter in by_name, f"{name} has lost {parameter}"
        assert kind == "KEYWORD_ONLY" or now[place][:2] == [parameter, kind], f"{name} has moved {parameter}"
        assert default in ("required", by_name[parameter][2]), f"{name} has another default for {parameter}"
    known = {row[0] for row in released}
    assert [row[0] for row in now if row[0] not in known and row[2] == "required"] == [], name


@each_release
def test_names_and_signatures(commit):
    for name, released in RECORDS[commit]["names"].items():
        now = surface.describe(name)
        assert_takes_the_same_calls(name, released.get("signature", []), now.get("signature", []))
        for member, call in released.get("members", {}).items():
            assert member in now["members"], f"{name} has lost {member}"
            assert_takes_the_same_calls(f"{name}.{member}", call or [], now["members"][member] or [])
        for column, optional in released.get("columns", {}).items():
            assert now["columns"][column] or not optional, f"{name} now needs {column}"


@pytest.mark.parametrize(
    "now",
    [
        [["b", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "2"]],
        [["b", "POSITIONAL_OR_KEYWORD", "1"], ["a", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "KEYWORD_ONLY", "required"]],
    ],
)
def test_a_changed_signature_would_be_noticed(now):
    with pytest.raises(AssertionError):
        assert_takes_the_same_calls("f", [["a", "POSITIONAL_OR_KEYWORD", "1"]], now)


@each_release
def test_commands_flags_and_parameters(commit):
    for command, words in RECORDS[commit]["commands"].items():
        assert set(words) <= set(surface.commands()[command])
    for name, released in RECORDS[commit]["notebooks"].items():
        assert released["parameters"].items() <= surface.parameters(name).items()


def assert_writes_what_the_release_did(commit, name, folder):
    released, now = RECORDS[commit]["notebooks"][name], surface.outputs(folder)
    assert set(released["files"]) <= set(now["files"])
    for file, header in released["files"].items():
        if header:
            [was, is_now] = csv.reader([header, now["files"][file]])
            assert is_now[: len(was)] == was, file
    assert set(released["results"]) <= set(now["results"])
    for key, value in released["results"].items():
        if key != "warnings" and key not in CORRECTED[commit].get(name, ()):
            expected = pytest.approx(value, rel=1e-5) if isinstance(value, float | dict) else value
            assert now["results"][key] == expected, key


class TestCopiedNotebooks:
    @pytest.mark.parametrize("commit, name", NOTEBOOKS)
    def test_it_runs_and_writes_the_same(self, stored, commit, name):
        [copy] = stored.glob(f"copy/notebooks/*/{name}.ipynb")
        if commit == "12ef67a":  # the first release's copies keep their data, and these take today's
            shutil.rmtree(stored / "copy" / "data")
        navrisk("run", copy, "--out", name, cwd=stored)
        assert_writes_what_the_release_did(commit, name, stored / name)

    @pytest.mark.parametrize("commit", ["12ef67a"])
    def test_todays_notebook_runs_beside_older_data(self, stored, monkeypatch):
        monkeypatch.chdir(stored / "copy")
        ledger = run_cells(_catalog.entry("information_availability").path).book._rows()
        assert ledger.verdict.value_counts().to_dict() == {"reproduced": 12, "restated": 2, "erratum": 1}

    @each_release
    def test_start_here_runs(self, stored, reproduced, monkeypatch):
        """The papers have just run, so their ledgers stand in for running them again."""
        monkeypatch.setattr(
            claims,
            "_rows_of",
            lambda notebook: pd.read_csv(reproduced / notebook.entry.name / "tables/ledger.csv"),
        )
        monkeypatch.chdir(stored / "copy" / "notebooks")
        assert len(run_cells(Path("start_here.ipynb")).ledger) == len(rows(reproduced / "ledger.csv"))


class TestShippedNotebooks:
    @pytest.mark.parametrize("commit, name", NOTEBOOKS)
    def test_it_writes_the_same(self, shipped, commit, name):
        assert_writes_what_the_release_did(commit, name, shipped(name))


@each_release
def test_a_stored_run_verifies(stored, commit):
    said = navrisk("verify", "run", cwd=stored).stdout
    assert "no number moved" in said
    assert f"written by navrisk {VERSIONS[commit]} (commit {commit}), and rerun by {__version__}" in said


@pytest.mark.parametrize("commit", ["5ca13b5"])
def test_a_corrected_number_is_named_with_both_versions(stored, tmp_path):
    shutil.copytree(stored / "sweep" / "case-0001", tmp_path / "cited")
    said = navrisk("verify", "cited", cwd=tmp_path, expect=1).stdout
    assert f"moved between navrisk 0.1.0 (commit 5ca13b5) and {__version__}" in said
    moved = [line for line in said.splitlines() if ": was " in line and "note:" not in line]
    assert moved
    assert all("tables/voyage.csv" in line and "q_during" in line for line in moved)


@each_release
def test_a_stored_sweep_resumes_and_keeps_its_numbers(stored, commit):
    before = rows(stored / "sweep" / "summary.csv")
    assert [row["q"] for row in before] == [
        str(results(stored / "sweep" / row["folder"])["q"]) for row in before
    ]
    said = navrisk("sweep", "size_watch", "cases.csv", "--out", "sweep", cwd=stored).stderr
    assert f"Redoing case-0001, case-0002: navrisk was {VERSIONS[commit]}, and is now {__version__}." in said
    after = rows(stored / "sweep" / "summary.csv")
    assert [float(row["q"]) for row in after] == pytest.approx([float(row["q"]) for row in before])
    assert set(before[0]) <= set(after[0])
    assert not list((stored / "sweep").rglob("*.edited-*"))
