import sys

import pytest
from support import call, contents

from navrisk.cli import main


@pytest.mark.parametrize(
    "words, message",
    [
        ("run watch_queue -p reqest_rate 2", "Did you mean request_rate?"),
        ("run watch_queue -p request_rate many", "request_rate must be a number from"),
        ("run watch_queue -p request_rate nan", "request_rate must be a number from"),
        ("run watch_queue -p failure_rate -1", "failure_rate must be a number from 0"),
        ("run retrofit_safety -p to_level 9", "to_level must be a whole number from 1 to 8"),
        ("run choose_retrofit -p from_level 9", "from_level must be a whole number from 1 to 8"),
        ("run measure_traffic -p gate 10,120,11,121", "swapped"),
        ("run analyse_outages -p log nowhere.csv", "no such file"),
        ("run watch_queue -p request_rate", "needs a name and a value"),
        ("run watch", "no notebook 'watch'"),
        ("run nowhere.ipynb", "Cannot open"),
        ("reproduce size_watch", "no paper 'size_watch'"),
        ("verify .", "no provenance.json"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(words, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_list_shows_units_without_loading_the_scientific_stack():
    code = (
        "import sys, navrisk.cli as c; c.main(['list']); c.main(['list', 'size_watch']); print(*sys.modules)"
    )
    said = call(sys.executable, "-c", code).stdout
    assert "calibrate_factors" in said
    assert "per hour; default 40" in said
    assert "numpy" not in said


def test_init_overwrites_nothing(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    (tmp_path / "notebooks" / "start_here.ipynb").write_text("mine")
    before = contents(tmp_path)
    (tmp_path / "data" / "examples" / "ships.csv").unlink()
    assert main(["init", str(tmp_path)]) == 0
    assert contents(tmp_path) == before
