"""Questions in a batch run, and picks on their way into the parameters cell. The logs are made up."""

import json
import os
import shutil
from pathlib import Path

import pytest
from papermill.translators import PythonTranslator
from support import navrisk, own_copy, papermill, results

from navrisk._errors import InputError
from navrisk.readers.columns import Options
from navrisk.studies import analyse_outages
from navrisk.workbook import book as books
from navrisk.workbook import start
from navrisk.workbook._lab import _picks, _upload
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._declarations import lines_of, with_values

HEADER = "Light,Start,End,Type\n"
FAILURE = "Mole,2025-01-14 06:00,2025-01-14 08:00,Failure\nMole,2025-08-19 13:00,2025-08-19 16:00,Failure\n"
CANCELLED = "Mole,2025-07-14 06:00,2025-07-17 06:00,Cancelled\n"


def test_a_question_leads_the_terminal_and_the_report_and_a_pattern_verifies(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "a.csv").write_text(HEADER + FAILURE)
    (tmp_path / "logs" / "b.csv").write_text(HEADER + CANCELLED)
    said = navrisk("run", "analyse_outages", "-p", "log", "logs/*.csv", "--out", "out", cwd=tmp_path).stdout
    assert said.startswith("A question first")
    found = results(tmp_path / "out")
    for text in (said, found["questions"]):
        assert f"{2 + 3 + 72} h down" in text
        assert f"{2 + 3} h down" in text
        assert 'Set keep = "Type: ' in text
    assert found["availability_verdict"] == "not judged"
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert report.index("A question first") < report.index("What was read from")
    assert "widget" not in (tmp_path / "out" / "analyse_outages.ipynb").read_text(encoding="utf-8")
    navrisk("verify", "out", cwd=tmp_path)


def test_a_refusal_gives_its_reason_and_then_a_tried_setting(tmp_path):
    (tmp_path / "log.csv").write_text("Light,Dark,Lit,Type\n" + FAILURE)
    done = navrisk("run", "analyse_outages", "-p", "log", "log.csv", "--out", "out", cwd=tmp_path, expect=2)
    reason, choice = done.stderr.partition("navrisk: ")[2].splitlines()[:2]
    assert reason.startswith("log.csv has no column start")
    assert "5 h down" in choice
    assert 'columns = "start: Dark; end: Lit"' in choice
    assert not (tmp_path / "out" / "results.json").exists()


def test_values_are_written_into_a_cell_and_all_else_stays():
    cell = (
        '# Parameters\nlog = "żuraw.csv"  # Log [files]\ncolumns = (\n    "a"\n)  # Headers\nunits = None\n'
    )
    values = {"log": 'C:\\"ł".csv', "columns": "start: A=1 # b", "units": 4, "keep": "Type: Fault"}
    written = with_values(cell, values)
    assert {name: line.value for name, line in lines_of(written).items()} == values
    assert [line.comment for line in lines_of(written).values()] == ["Log [files]", "Headers", "", ""]
    assert [each.name for each in PythonTranslator.inspect({"source": written})] == list(values)


@pytest.fixture
def in_lab(tmp_path, monkeypatch):
    """Gives a function that starts a book as a fresh kernel in JupyterLab would, and what it displayed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JPY_SESSION_NAME", "unsaved")
    monkeypatch.setattr(books.Book, "_unfinished", None)
    Path("log.csv").write_text(HEADER + FAILURE + CANCELLED)

    def started(**typed):
        monkeypatch.setattr(_picks, "_waiting", {})
        return start("analyse_outages", typed)

    started.shown = []
    monkeypatch.setattr(books, "display", lambda widget, **_: started.shown.append(widget))
    return started


def test_a_pick_outlives_the_kernel_until_the_typed_value_changes(in_lab):
    in_lab(keep="")._picks.pick({"keep": "Type: Failure", "units": "4"})
    assert in_lab(keep="").parameters.keep == "Type: Failure"
    assert in_lab(keep="Type: Cancelled").parameters.keep == "Type: Cancelled"
    emptied = in_lab(keep="").parameters
    assert (emptied.keep, emptied.units) == ("", 4)


def test_a_batch_run_stops_until_a_pick_is_saved(in_lab, monkeypatch):
    notebook = Path(shutil.copy(_catalog.entry("analyse_outages").path, "lights.ipynb"))

    def in_batch(log):
        with monkeypatch.context() as patch:
            patch.delenv("JPY_SESSION_NAME")
            return in_lab(log=log).parameters.log

    monkeypatch.setenv("JPY_SESSION_NAME", notebook.name)
    picks = in_lab(log="")._picks
    picks.pick({"log": "log.csv"})
    os.utime(notebook, (0, 2**32))  # saved after the pick, but before it was written into the cell
    with pytest.raises(InputError, match=r"log = 'log.csv': picked in JupyterLab, but not saved in lights"):
        in_batch("")
    picks.written(["log"])
    assert in_batch("") == ""  # written, taken back by hand, and saved
    os.utime(notebook, (0, 0))
    with pytest.raises(InputError, match="not saved in lights"):
        in_batch("")
    assert in_batch(shutil.copy("log.csv", "given.csv")) == "given.csv"
    assert in_lab(log="").parameters.log == ""
    assert in_batch("") == ""


def test_papermill_in_another_folder_says_that_it_lacks_a_pick(tmp_path):
    (tmp_path / "study" / "uploads").mkdir(parents=True)
    notebook = own_copy(tmp_path / "study")
    [name] = _catalog.entry("rank_failure_modes").files
    picks = {"format": 2, "picks": {name: {"value": "uploads/mine.csv", "over": ""}}}
    (tmp_path / "study" / "uploads" / "own.chosen.json").write_text(json.dumps(picks))
    done = papermill(notebook, cwd=tmp_path)
    assert done.returncode == 1
    assert "'uploads/mine.csv': picked in JupyterLab, but not saved in own.ipynb" in done.stderr


def test_a_run_during_an_upload_is_refused_once(in_lab):
    _upload._arriving["large.csv"] = bytearray(b"Light")
    with pytest.raises(InputError, match=r"upload of large\.csv had not finished"):
        in_lab()
    assert in_lab().parameters.log == ""


def test_a_choices_file_of_format_1_opens(in_lab):
    Path("uploads").mkdir()
    Path("uploads/analyse_outages.chosen.json").write_text(
        json.dumps({"format": 1, "files": {"log": "log.csv"}})
    )
    assert in_lab(log="").parameters.log == "log.csv"


def test_a_clear_file_adds_no_widget_and_a_buttons_error_is_shown(in_lab):
    analyse_outages.read_log("log.csv", Options.of(in_lab(keep="Type: Failure").parameters))
    assert in_lab.shown == []
    analyse_outages.read_log("log.csv", Options.of(in_lab().parameters))
    questions, status, *_ = in_lab.shown[0].children
    Path("uploads").write_text("a file where the folder should be")
    questions.children[0].children[1].children[0].click()
    assert "FileExistsError" in status.value
