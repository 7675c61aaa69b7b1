"""The findings if a failure of machinery were as dangerous in any wind as in the strongest allowed one."""

from dataclasses import dataclass

import pandas as pd

from navrisk.models.assessment import CAUSES, Setting
from navrisk.studies.assess_fairway._pairs import new_greatest, new_least


@dataclass(frozen=True)
class AnyWind:
    """Accidents a year, and what would then come first. Each of those is empty if it stays as it is."""

    total: float
    section: str
    cause: str
    alternative: str


def in_any_wind(pairs: pd.DataFrame, alternatives: pd.DataFrame, setting: Setting) -> AnyWind | None:
    """Each cause is proportional to its chance of wind. None if all are 1 already, or if one is 0."""
    chances = pd.Series(
        {
            "weather": 1,
            "rudder": setting.crosswind,
            "engine": setting.sternwind,
            "blackout": setting.crosswind,
        }
    )
    if not 0 < chances.min() < 1:
        return None
    by_section = pairs.groupby("section", sort=False)[list(CAUSES)].sum()
    by_change = alternatives.set_index("alternative")[list(CAUSES)]
    sections_then, changes_then = by_section / chances, by_change / chances
    return AnyWind(
        float(sections_then.sum().sum()),
        new_greatest(by_section.sum(axis=1), sections_then.sum(axis=1)),
        new_greatest(by_section.sum(), sections_then.sum()),
        new_least(by_change.sum(axis=1), changes_then.sum(axis=1)),
    )
