import shlex

import pytest
from support import cells_of, parameters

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
