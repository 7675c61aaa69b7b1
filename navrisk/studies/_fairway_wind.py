"""The findings if a failure of machinery were as dangerous in any wind as in the strongest allowed one."""

from dataclasses import dataclass

import pandas as pd

from navrisk.models.assessment import CAUSES, Setting

_A_TIE = 1.01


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
    return AnyWind(
        float((by_section / chances).sum().sum()),
        _new_greatest(by_section.sum(axis=1), (by_section / chances).sum(axis=1)),
        _new_greatest(by_section.sum(), (by_section / chances).sum()),
        _new_least(by_change.sum(axis=1), (by_change / chances).sum(axis=1)),
    )


def _new_greatest(before: pd.Series, after: pd.Series) -> str:
    return str(after.idxmax()) if after.max() > _A_TIE * after[before.idxmax()] else ""


def _new_least(before: pd.Series, after: pd.Series) -> str:
    return str(after.idxmin()) if _A_TIE * after.min() < after[before.idxmin()] else ""
