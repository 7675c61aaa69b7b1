import json
import re
import shutil
import sys
from pathlib import Path

import pytest
from support import NAVRISK, call, contents, navrisk, own_copy, papermill, results

from navrisk.workbook._notebook import _catalog

SHEET = "component,failure_mode,severity,probability,detection\n<script>$a^$,=1+1,5,6,7\n"
RUN = ("run", "rank_failure_modes", "-p", "worksheet", "mój arkusz.csv")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "Świnoujście {port}"
    folder.mkdir()
    (folder / RUN[-1]).write_text(SHEET, encoding="utf-8")
    navrisk(*RUN, "--out", "first", cwd=folder)
    return folder


def test_a_run_leaves_its_files_and_keeps_text_as_text(first_run):
    files = contents(first_run / "first")
    assert {Path(name).suffix for name in files} == {
        ".ipynb",
        ".html",
        ".json",
        ".csv",
        ".tex",
        ".xlsx",
        ".png",
        ".pdf",
    }
    assert results(first_run / "first")["top_rpn"] == 210
    assert b"<script>" not in files["report.html"]
    recorded = json.loads(files["provenance.json"])
    assert (recorded["format_version"], list(recorded["inputs"])) == (1, ["worksheet"])


def test_two_runs_give_the_same_bytes(first_run):
    """The second has its own process and a cold kernel, whose sets have another order."""
    assert call(*NAVRISK, *RUN, "--out", "second", cwd=first_run).returncode == 0
    assert contents(first_run / "second") == contents(first_run / "first")


def test_verify_finds_a_changed_input_and_the_number_that_moved(first_run):
    try:
        (first_run / RUN[-1]).write_text(SHEET.replace("5,6,7", "5,6,8"), encoding="utf-8")
        said = navrisk("verify", "first", cwd=first_run, expect=1).stdout
    finally:
        (first_run / RUN[-1]).write_text(SHEET, encoding="utf-8")
    assert "input changed: worksheet" in said
    assert "top_rpn: was 210, now 240" in said


def test_a_folder_that_was_mailed_with_its_input_verifies(first_run, tmp_path):
    """The hidden manifest is lost on the way, and the sender has since changed her own file."""
    mailed = shutil.copytree(first_run / "first", tmp_path / "mailed", ignore=shutil.ignore_patterns(".*"))
    (mailed / "inputs").mkdir()
    try:
        (first_run / RUN[-1]).rename(mailed / "inputs" / RUN[-1])
        (first_run / RUN[-1]).write_text(SHEET.replace("5,6,7", "5,6,8"), encoding="utf-8")
        assert navrisk("verify", "mailed", cwd=tmp_path).stdout == "mailed: verified, no number moved\n"
    finally:
        (first_run / RUN[-1]).write_text(SHEET, encoding="utf-8")


def test_neither_a_missing_letter_nor_a_warning_puts_a_path_in_the_report(tmp_path):
    plot = "import seaborn as sns; book.figure('bars', sns.barplot(x=['\\U0010fffd'], y=[1]), 'Bars')"
    navrisk("run", own_copy(tmp_path, plot, "import numpy; numpy.log(0)"), "--out", "out", cwd=tmp_path)
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ("No font here has" in report, "RuntimeWarning: divide by zero" in report) == (True, True)
    assert ("Glyph" in report, ".py:" in report) == (False, False)


@pytest.mark.parametrize(
    "cell, code, message",
    [
        ("1 / 0", 1, "ZeroDivisionError"),
        ("from navrisk import InputError; raise InputError('Mend row 3.')", 2, "Mend row 3."),
    ],
)
def test_a_failed_run_leaves_earlier_results_alone(first_run, tmp_path, cell, code, message):
    before = contents(shutil.copytree(first_run / "first", tmp_path / "out"))
    done = navrisk("run", own_copy(tmp_path, cell), "--out", "out", cwd=tmp_path, expect=code)
    after = contents(tmp_path / "out")
    assert message in done.stderr
    assert all(after[name] == content for name, content in before.items() if not name.startswith("."))


def test_an_expected_error_and_a_flood_of_outputs_fail_no_run(tmp_path):
    own = own_copy(tmp_path, "1 / 0", "for number in range(1200):\n    display(number)")
    notebook = json.loads(own.read_bytes())
    notebook["cells"][-3]["metadata"] = {"tags": ["raises-exception"]}
    own.write_text(json.dumps(notebook))
    navrisk("run", own, "--out", "out", cwd=tmp_path)
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "ZeroDivisionError: division by zero" in report
    assert re.findall(r"<pre>(\d+)</pre>", report) == list(map(str, range(1200)))


def test_an_example_does_not_replace_the_users_results(first_run, tmp_path):
    before = contents(shutil.copytree(first_run / "first", tmp_path / "out"))
    done = navrisk("run", "rank_failure_modes", "--out", "out", cwd=tmp_path, expect=2)
    assert "holds your results for mój arkusz.csv" in done.stderr
    assert contents(tmp_path / "out") == before
    assert "%|" not in done.stderr  # no progress bar, since this is no terminal


def test_a_foreign_python3_kernel_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "kernels" / "python3").mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "other", "language": "python"}
    (tmp_path / "kernels" / "python3" / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    own = own_copy(tmp_path, "import sys; book.record(prefix=sys.prefix)")
    assert call(*NAVRISK, "run", own, "--out", "out", cwd=tmp_path).returncode == 0
    assert results(tmp_path / "out")["prefix"] == sys.prefix


def test_plain_papermill_writes_results(tmp_path):
    done = papermill(
        _catalog.entry("size_watch").path,
        "-p",
        "channels",
        2,
        "-y",
        "request_rate: 4e1",
        "-p",
        "out_dir",
        "out",
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    assert results(tmp_path / "out")["q"] == pytest.approx(0.777259, abs=5e-7)
    assert json.loads((tmp_path / "out" / "provenance.json").read_bytes())["edited"] is False


def test_plain_papermill_refuses_bad_parameters(tmp_path):
    done = papermill(
        _catalog.entry("size_watch").path,
        "-p",
        "chanels",
        2,
        "-p",
        "repair_rate",
        "nan",
        "-p",
        "target",
        "0,5",
        cwd=tmp_path,
    )
    assert done.returncode != 0
    for part in ("Did you mean channels?", "repair_rate must be a number from", "decimals with a point"):
        assert part in done.stderr
