import html
import shlex

import pytest
from support import cells_of, edited_copy, parameters

from navrisk.workbook._lab._explorer import Explorer
from navrisk.workbook._notebook import _catalog

# The one end of a slider that is no possible setting: the danger would lie inside the ship's own beam.
IMPOSSIBLE = ("fairway_risk", "danger_m", 5)


@pytest.mark.parametrize("name", _catalog.papers())
def test_every_slider_works_at_both_ends_and_shows_its_command(name):
    entry = _catalog.entry(name)
    sliders = {key: parameter.slider for key, parameter in entry.parameters.items() if parameter.slider}
    assert sliders
    for key, (low, high, _) in sliders.items():
        explorer = Explorer(entry, parameters(name), cells_of(name).your_case, [key])
        shown = []
        for end in (low, high):
            explorer.controls[key].value = end
            shown.append((explorer.verdict.value, bytes(explorer.image.value)))
            if (name, key, end) == IMPOSSIBLE:
                assert "Not possible" in explorer.verdict.value
                assert explorer.image.layout.visibility == "hidden"
            else:
                command = explorer.command.value.split("<code>")[-1].split("</code>")[0]
                assert shlex.split(command) == ["navrisk", "run", name, "-p", key, f"{end:g}"]
                assert explorer.image.layout.visibility == "visible"
        assert shown[0] != shown[1], f"{key} changes nothing"


def test_the_command_names_the_copy_in_hand_and_overrides_what_it_has_saved(tmp_path, monkeypatch):
    copy = edited_copy(tmp_path, "watch_queue", "repair_rate = 6.0  #", "repair_rate = 9.0  #")
    monkeypatch.setenv("JPY_SESSION_NAME", str(copy.rename(tmp_path / "my queue.ipynb")))
    entry, case = _catalog.entry("watch_queue"), cells_of("watch_queue").your_case
    history = ["crew = 1\nout_dir = ''", "an_unsaved_edit()"]
    said = html.unescape(Explorer(entry, parameters("watch_queue"), case, [], history).command.value)
    assert "<code>navrisk run 'my queue.ipynb' -p repair_rate 6</code>" in said
    assert "is not in my queue.ipynb, so save that first" in said
