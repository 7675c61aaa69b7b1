import pytest

from navrisk import InputError
from navrisk.workbook import _folder, _running, _verify


def test_a_run_does_not_remove_its_own_input(tmp_path):
    _folder.publish(tmp_path, {"tables/factors.csv": b"accident,factor,reduction\n"})
    with pytest.raises(InputError, match=r"factors\.csv is an input of this run"):
        _running.run("choose_retrofit", {"factors": tmp_path / "tables/factors.csv"}, tmp_path, 60)
    assert (tmp_path / "tables/factors.csv").is_file()


def test_verify_notices_an_altered_report_and_a_lost_case(tmp_path, capsys):
    empty = {name: {} for name in ("parameters", "inputs", "data", "outputs")}
    record = _folder.to_json({"format_version": 1, "notebook": "gone", **empty})
    _folder.publish(tmp_path / "one", {"provenance.json": record, "report.html": b"1e-3"})
    _folder.publish(tmp_path, {"summary.csv": b"status,folder\nok,one\nok,two\nfailed,three\n"})
    (tmp_path / "one/report.html").write_text("1e-6")
    assert _verify.verify(tmp_path, 60, 1) == 1
    said = capsys.readouterr().out
    assert "report.html was edited after the run" in said
    assert ("two is missing" in said, "three is missing" in said) == (True, False)
