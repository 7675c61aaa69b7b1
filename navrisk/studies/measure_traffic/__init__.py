"""AIS positions and a route or a gate to passages, speeds and the lateral distribution.

`place_of` and `read_positions` read. `follow_tracks`, `crossings_of`, `set_apart` and `classify` make the
crossings, which `groups`, `sections` and `ships` sum up. `coverage` and `findings` put them in words.
"""

from navrisk._moved import old_names
from navrisk.studies.measure_traffic._findings import coverage, findings
from navrisk.studies.measure_traffic._inputs import FORMATS, gate_of, place_of, read_positions, surroundings
from navrisk.studies.measure_traffic._tables import classify, groups, section, sections, ships
from navrisk.studies.measure_traffic._tracks import (
    cleaning,
    crossings_of,
    days_observed,
    follow_tracks,
    gaps,
    set_apart,
)

__all__ = [
    "FORMATS", "classify", "cleaning", "coverage", "crossings_of", "days_observed", "findings",
    "follow_tracks", "gaps", "gate_of", "groups", "place_of", "read_positions", "section", "sections",
    "set_apart", "ships", "surroundings",
]  # fmt: skip
__getattr__ = old_names(__name__)
