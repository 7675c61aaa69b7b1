import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from support import contents

from navrisk import InputError
from navrisk.workbook import _folder, _tables

TEXT = pd.DataFrame({"name": ["=1+1", "<b>50% & $x_1$</b>"], "value": [-1.5, 2.0]})


def test_text_stays_text_in_every_format():
    shown = _tables.rounded(TEXT, 3)
    assert _tables.to_csv(TEXT).splitlines()[1] == b"'=1+1,-1.5"
    assert "&lt;b&gt;50% &amp;" in _tables.to_html(shown, [False, True], "")
    assert rb"50\% \& \$x\_1\$" in _tables.to_latex(shown, [False, True])
    cell = openpyxl.load_workbook(io.BytesIO(_tables.to_xlsx(TEXT))).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_share_near_1_is_not_shown_as_1():
    assert _tables.cell_text(0.99999876, 4) == "0.99999876"


def test_publishing_removes_only_its_own_unchanged_files(tmp_path):
    _folder.publish(tmp_path, {"tables/old.csv": b"1", "tables/edited.csv": b"1", "report.html": b"1"})
    for name in ("tables/mine.csv", "tables/edited.csv", "report.html"):
        (tmp_path / name).write_bytes(b"mine")
    _folder.publish(tmp_path, {"report.html": b"2"})
    left = {name: content for name, content in contents(tmp_path).items() if name != _folder.MANIFEST}
    assert left == {"report.html": b"2"} | dict.fromkeys(
        ("tables/mine.csv", "tables/edited.csv", "report.edited-1.html"), b"mine"
    )


def test_somebody_elses_file_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_bytes(b"mine")
    with pytest.raises(InputError, match="not written by navrisk"):
        _folder.publish(tmp_path, {"report.html": b"2"})
    assert contents(tmp_path) == {"report.html": b"mine"}


def test_a_write_that_fails_halfway_is_undone(tmp_path, monkeypatch):
    _folder.publish(tmp_path, {"a": b"1", "b": b"1"})
    before, replace = contents(tmp_path), Path.replace

    def locked(source, target):
        if source.name == "new1":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Cannot write"):
        _folder.publish(tmp_path, {"a": b"2", "b": b"2"})
    assert contents(tmp_path) == before
