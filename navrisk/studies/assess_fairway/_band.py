"""The rudder risk when a jam's offset is as uncertain as the manoeuvring model's band says."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from navrisk._wording import figures, percent, some
from navrisk.models import jam_trials
from navrisk.models.assessment import CAUSES
from navrisk.models.manoeuvring import tanker
from navrisk.models.rudder import JAM_SPEED_KN
from navrisk.papers import inputs
from navrisk.studies.assess_fairway._pairs import new_greatest, new_least

_DRAWS, _SEED, _STEP_S, _WIND_MS = 300, 1, 4, 10
_ANGLES = (5, 10)
_NOTABLE_OVERRUN = 0.05
_NOTABLE_FACTOR = 1.5


@dataclass(frozen=True)
class Band:
    """The `pairs` and `alternatives` under the band, and `by_section` beside the paper's."""

    pairs: pd.DataFrame
    alternatives: pd.DataFrame
    by_section: pd.DataFrame


@cache
def deviations() -> dict[int, np.ndarray]:
    """By rudder angle, the paper's ships' drawn offsets at anchoring speed, less each ship's median."""
    ships = inputs("fairway_risk", "simulated_ships")
    values = jam_trials.draw_unknowns(inputs("fairway_risk", "manoeuvring"), _DRAWS, _SEED)
    dimensions = ("length_m", "beam_m", "draught_m", "block_coefficient", "service_speed_kn")
    ship = tanker(*(ships[[name]].to_numpy() for name in dimensions), values)  # type: ignore[call-arg]
    angles, anchor_kn = np.reshape(_ANGLES, (2, 1, 1)), ships.anchor_kn.to_numpy().reshape(3, 1, 1)
    offsets = jam_trials.run(ship, JAM_SPEED_KN, angles, _WIND_MS, anchor_kn, _STEP_S).offsets_m[..., 0]
    return dict(zip(_ANGLES, offsets - np.median(offsets, axis=-1, keepdims=True), strict=True))


def what_changes(pairs: pd.DataFrame, alternatives: pd.DataFrame, band: Band, floor: float) -> list[str]:
    """Each conclusion that is another under the band, as the end of a sentence."""
    sections = band.by_section.set_index("section")
    before, after = sections.total.sum(), sections.total_with_band.sum()
    if after < floor:
        return []
    changes = []
    if not before / _NOTABLE_FACTOR < after < before * _NOTABLE_FACTOR:
        changes.append(f"accidents come to {figures(after, 2)} a year")
    if section := new_greatest(sections.total, sections.total_with_band):
        changes.append(f"{section} carries the most risk")
    was, now = (table[list(CAUSES)].sum().idxmax() for table in (pairs, band.pairs))
    if was != now:
        changes.append(f"a jammed rudder is {'the' if now == 'rudder' else 'no longer the'} largest cause")
    names = band.alternatives.alternative
    if best := new_least(alternatives.total.rename(names), band.alternatives.total.rename(names)):
        changes.append(f"the best change is '{best}'")
    overrun = band.pairs[band.pairs.anchors & (band.pairs.rudder_exceedance >= _NOTABLE_OVERRUN)]
    if len(overrun):
        changes.append(
            f"some ships that the paper has stopping safely in {some(overrun.section.unique(), 4)} would "
            f"have an accident, in up to {percent(overrun.rudder_exceedance.max())} of the jams "
            "towards a danger"
        )
    if changes and not changes[0].startswith("accidents"):
        changes.insert(0, f"the total changes little, to {figures(after, 2)} a year")
    return changes


def sentence(changes: list[str]) -> str:
    if not changes:
        return (
            "These findings still hold when the distance needed to stop after a jam is made as uncertain as "
            "our simulation suggests."
        )
    return (
        "This depends on knowing within a few metres how far aside a jam carries a ship. "
        "Our simulation suggests a doubt of 50 m or more. With that doubt, "
        f"{'; '.join(changes)}. The study simulate_jam gives the distance for one ship."
    )
