"""What `verify` makes of a folder. A table of made-up outcomes stands in for the notebook here."""

import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navrisk.cli import main
from navrisk.workbook._runs import _comparing, _publishing, _rerun, _verify
from navrisk.workbook._runs._execute import Outcome
from navrisk.workbook._runs._folder import MANIFEST, checksum, to_json

TABLE = b"leg,q,verdict,note\nHarbour,0.5,met,as the long run gives it\nSea,0.9,met,\n"
RUN = {"results.json": b'{"q": 0.5, "by": {"a": 1}, "warnings": "Mind."}', "tables/legs.csv": TABLE}
RUN |= {"report.html": b"0.5", "figures/q.png": b"picture", "tables/ledger.csv": b"paper,computed\nfirst,1\n"}


def with_record(files, version="0.2.0"):
    record = {"format_version": 1, "notebook": "made_up", "navrisk": {"version": version, "commit": None}}
    record |= {"parameters": {"crew": 3}, "inputs": {}, "data": {}}
    record["outputs"] = {name: checksum(content) for name, content in files.items()}
    return files | {"provenance.json": to_json(record)}


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    def verified(rerun=RUN, version="0.2.0"):
        monkeypatch.setattr(_verify, "rerun", lambda *_: Outcome(0, "", with_record(rerun, version)))
        return main(["verify", str(tmp_path)]), capsys.readouterr().out

    return verified


@pytest.fixture(params=["with the manifests", "without them"])
def supplement(tmp_path, request):
    """A sweep of two cases and a failed one, and what `reproduce` writes."""
    for name in ("sweep/case-0001", "sweep/case-0002", "results/first"):
        _publishing.publish(tmp_path / name, with_record(RUN) | {"case.json": b"{}"})
    summary = b"crew,status,q,by.a,folder\n3,ok,0.5,1,case-0001\n3,ok,0.5,1,case-0002\n4,failed,,,case-0003\n"
    _publishing.publish(tmp_path / "sweep", {"summary.csv": summary, "overview.png": b"picture"})
    _publishing.publish(tmp_path / "results", {"ledger.csv": RUN["tables/ledger.csv"], "index.html": b"1"})
    if request.param == "without them":
        for path in list(tmp_path.rglob(MANIFEST)):
            path.unlink()
    return tmp_path


def test_a_whole_supplement_passes_and_what_was_not_checked_is_said(supplement, verify):
    code, said = verify()
    assert (
        code,
        "3 of 3 stored runs passed. Cases without results: 1." in said,
        "case-0003 (failed)" in said,
    ) == (0, True, True)
    assert ("some files could not be checked" in said) == (not (supplement / "sweep" / MANIFEST).exists())


@pytest.mark.parametrize(
    "name, old, new, fault",
    [
        ("sweep/case-0001/report.html", b"0.5", b"0.9", "report.html was edited"),
        ("results/first/figures/q.png", b"picture", b"another", "figures/q.png was edited"),
        (
            "sweep/summary.csv",
            b"0.5,1,case-0002",
            b"0.6,1,case-0002",
            "row 3, q: is 0.6, but case-0002 has 0.5",
        ),
        ("sweep/summary.csv", b"\n3,", b"\n2,", "row 2, crew: is 2"),
        ("results/ledger.csv", b"first,1", b"first,2", "ledger.csv differs from first/tables/ledger.csv"),
    ],
)
def test_an_altered_file_fails(supplement, verify, name, old, new, fault):
    (supplement / name).write_bytes((supplement / name).read_bytes().replace(old, new))
    code, said = verify()
    assert (code, fault in said) == (1, True)


@pytest.mark.parametrize(
    "name", ["sweep/case-0002", "sweep/summary.csv", "results/first", "sweep/case-0001/report.html"]
)
def test_a_lost_file_or_case_fails(supplement, verify, name):
    if (supplement / name).is_dir():
        shutil.rmtree(supplement / name)
    else:
        (supplement / name).unlink()
    code, said = verify()
    assert (code, f"{name.rpartition('/')[2]} is missing" in said) == (1, True)


@pytest.mark.parametrize(
    "name, old, new, same_version, other_version",
    [
        ("results.json", b"Mind.", b"Take care.", 0, 0),
        ("results.json", b'"a": 1', b'"a": 1.0000001, "b": 2', 0, 0),
        ("results.json", b'"a": 1', b'"a": 1.00001', 1, 1),
        ("tables/legs.csv", b"note\n", b"note,added\n", 0, 0),
        ("tables/legs.csv", b"as the long run gives it", b"in the long run", 1, 0),
        ("tables/legs.csv", b"Sea,", b"River,0.7,met,\nSea,", 1, 0),
        ("tables/legs.csv", b"0.9,met", b"0.9,not met at all, or nearly", 1, 1),
        ("tables/legs.csv", b"0.9,met,", b"0.9,met,7", 1, 1),
        ("tables/legs.csv", b"Sea,0.9,met,\n", b"", 1, 1),
        ("tables/legs.csv", b"Sea,", b"Open sea,", 1, 0),
        ("tables/legs.csv", b"Sea,0.9", b"Open sea,0.8", 1, 1),
        ("tables/legs.csv", b"Sea,0.9", b"Sea,", 1, 1),
    ],
)
def test_only_another_version_may_reword_or_add(
    tmp_path, verify, name, old, new, same_version, other_version
):
    _publishing.publish(tmp_path, with_record(RUN))
    rerun = RUN | {name: RUN[name].replace(old, new)}
    assert (verify(rerun)[0], verify(rerun, "0.3.0")[0]) == (same_version, other_version)


def test_a_moved_number_is_named_by_its_row_and_the_versions(tmp_path, verify):
    _publishing.publish(tmp_path, with_record(RUN))
    table = TABLE.replace(b"Harbour", b"Lock,0.1,met,\nHarbour").replace(b"0.9", b"0.8")
    said = verify(RUN | {"tables/legs.csv": table}, "0.3.0")[1].splitlines()
    assert "moved between navrisk 0.2.0 and 0.3.0" in said[1]
    assert said[2] == "  tables/legs.csv, row 3 (Sea), q: was 0.9, now 0.8"
    assert said[-1].endswith("rows added: 1, such as tables/legs.csv has a new row 2")


def test_an_edited_input_in_the_folder_is_not_passed_over_for_the_original(tmp_path, file):
    (tmp_path / "run").mkdir()
    original, sent = file("1", name="log.csv"), file("2", name="run/log.csv")
    record = {"parameters": {"log": str(original)}, "inputs": {"log": checksum(original)}}
    assert _rerun.input_of("log", record, tmp_path / "run", tmp_path / "run") == sent


@pytest.mark.parametrize(
    "recorded, mailed, found",
    [
        ("C:\\Users\\ann\\log.csv", "run/log.csv", "run/log.csv"),
        ("/gone/2024/log.csv", "run/2024/log.csv", "run/2024/log.csv"),
        ("/gone/log.csv", "inputs/log.csv", "inputs/log.csv"),
        ("/gone/log.csv", "run/a/b/renamed.csv", "run/a/b/renamed.csv"),
        ("/gone/days", "run/days/first.csv", "run/days"),
        ("/gone/days/*.csv", "days/first.csv", "days/*.csv"),
    ],
)
def test_an_input_is_found_by_its_checksum_past_another_of_its_name(tmp_path, recorded, mailed, found):
    for name, text in (("log.csv", "another"), ("run/provenance.json", "{}"), (mailed, "mine")):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    record = {"parameters": {"log": recorded}, "inputs": {"log": checksum(tmp_path / found)}}
    assert _rerun.input_of("log", record, tmp_path / "run", tmp_path / "run") == tmp_path / found


@pytest.mark.parametrize("record, message", [({"format_version": 2}, "newer navrisk"), ({}, "is damaged")])
def test_a_record_that_cannot_be_read_is_refused(tmp_path, capsys, record, message):
    (tmp_path / "provenance.json").write_text(json.dumps(record))
    assert main(["verify", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_a_notebook_is_rerun_among_its_own_files_and_not_others_of_their_name(tmp_path, file):
    run, home = tmp_path / "runs" / "one", tmp_path / "home"
    run.mkdir(parents=True)
    home.mkdir()
    file("another", name="runs/helper.py")
    record = {"data": {"./helper.py": checksum(file("mine", name="home/helper.py"))}, "outputs": {}}
    record["own_copy"] = str(home / "own.ipynb")
    assert _rerun.homes(run, record, run) == [home]
    file("edited", name="runs/one/helper.py")
    assert _rerun.homes(run, record, run) == [run]


@given(st.lists(st.floats(1e-5, 1e9), min_size=1, max_size=8), st.integers(0, 7), st.integers(0, 8))
def test_one_moved_number_is_found_wherever_a_row_was_added(numbers, moved, added):
    moved %= len(numbers)
    stored = [f"leg {place},{number}" for place, number in enumerate(numbers)]
    fresh = [
        f"leg {place},{number * (1 + (1e-5 if place == moved else 1e-8))}"
        for place, number in enumerate(numbers)
    ]
    fresh.insert(added, "new,1")
    found = _comparing.changes("t.csv", *("\n".join(["leg,q", *rows]).encode() for rows in (stored, fresh)))
    counted = [change.text.partition(":")[0] for change in found if not change.in_presentation]
    assert counted == [f"t.csv, row {moved + 2} (leg {moved}), q"]
