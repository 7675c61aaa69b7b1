"""The figures and rankings of an assessment, and how they move with wind and stopping distance."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from navrisk.models.assessment import CAUSES, Setting
from navrisk.studies.assess_fairway._pairs import summed, untested, years_between

FLOOR_PER_YEAR = 1e-9
_A_TIE = 1.01
_NEAR = 0.8  # of the worst section's accidents
_NOTABLE_OVERRUN = 0.05
_NOTABLE_FACTOR = 1.5
_NEARLY_ALL = 0.95
_NOTABLE_PART = 0.25  # of a section's accidents
_BOUNDS = ["rudder_simulated", "rudder_at_most", "engine_at_most", "blackout_at_most"]


@dataclass(frozen=True)
class Band:
    """The `pairs` and `alternatives` with uncertain stopping distances, and `by_section` both ways."""

    pairs: pd.DataFrame
    alternatives: pd.DataFrame
    by_section: pd.DataFrame


@dataclass(frozen=True)
class Shift:
    """Accidents a year under a doubt, and what would then come first. Each name is empty if it stays."""

    total: float
    section: str
    cause: str
    alternative: str
    overrun_in: tuple[str, ...] = ()  # sections where a ship that anchors would often strike instead


@dataclass(frozen=True)
class Outcome:
    """All that the answer states. `band` is None unless that doubt changes a finding."""

    results: dict[str, Any]
    cause: str
    shares: pd.Series  # of the accidents, in the worst section and in those close behind it
    costliest: str  # the section whose accidents cost most, if that is not the worst one
    to_check: str  # the largest cause in the costliest section, or else in the worst
    best: pd.Series | None  # the row of the change that helps most
    any_wind: Shift | None
    band: Shift | None
    outside: list[str]  # which of ship, speed and bend are unlike those of the paper's trials
    too_low: bool  # whether the simulation or the band gives a clearly greater total
    simulated: pd.Series  # accidents from jams, by section
    unassessed: pd.Series  # by cause, the most that it could add where it has no exceedance
    all_strike: list[str]  # of rudder and rudder_simulated, those by which nearly every jam strikes
    busiest: str  # the section in which ships spend the most hours a year
    interpolated: bool  # whether the worst section's figure rests on an interpolated spread


def outcome(
    pairs: pd.DataFrame,
    limits: pd.DataFrame,
    alternatives: pd.DataFrame,
    setting: Setting,
    band: Band | None,
    bounds: pd.DataFrame,
) -> Outcome:
    whole = summed([("(all)", pairs)], "section").iloc[0]
    sections = summed(pairs.groupby("section", sort=False), "section").set_index("section")
    changes, worst = alternatives.set_index("alternative"), sections.total.idxmax()
    results = {f"{name}_per_year": whole[name] for name in (*CAUSES, "total")} | {
        "return_years": years_between(pd.Series([whole.total])).iloc[0],
        "blocking_per_year": pairs.blocking.sum(),
        "yearly_cost": whole.accident_cost_per_year + whole.blocking_cost_per_year,
        "worst_section": worst if whole.total else None,
        "largest_ship_m": limits.largest_ship_m.min(),
        "accident_cost_per_year": whole.accident_cost_per_year,
        "blocking_cost_per_year": whole.blocking_cost_per_year,
    }
    banded = None
    if band is not None:
        banded = _under_band(pairs, changes, band)
        results |= {"rudder_with_band_per_year": band.pairs.rudder.sum(), "depends_on_band": bool(banded)}
    bounds = bounds.set_index("section")
    sums = bounds.sum()
    results |= {f"{name}_per_year": sums[name] for name in _BOUNDS}
    other_total = max(whole.total - whole.rudder + sums.rudder_simulated, banded.total if banded else 0)
    gaps = {cause: bounds[f"{cause}_at_most"][bounds[cause].isna()] for cause in ("engine", "blackout")}
    shares = (sections.total / whole.total).sort_values(ascending=False, kind="stable")
    costs = sections.accident_cost_per_year
    costliest = _new_greatest(sections.total, costs) if costs.notna().all() else ""
    helpful = changes[changes.share_of_today < 0.995]
    return Outcome(
        results,
        cause=whole[list(CAUSES)].idxmax(),
        shares=shares[shares > _NEAR * shares.max()],
        costliest=costliest,
        to_check=sections.loc[costliest or worst, list(CAUSES)].idxmax(),
        best=helpful.iloc[helpful.total.argmin()] if len(helpful) else None,
        any_wind=_in_any_wind(sections[list(CAUSES)], changes[list(CAUSES)], setting),
        band=banded,
        outside=[name for name, unlike in untested(pairs).any().items() if unlike],
        too_low=other_total > max(_NOTABLE_FACTOR * whole.total, FLOOR_PER_YEAR),
        simulated=bounds.rudder_simulated,
        unassessed=pd.Series({cause: gap.sum() for cause, gap in gaps.items() if len(gap)}, dtype=float),
        all_strike=[
            name for name in ("rudder", "rudder_simulated") if sums[name] > _NEARLY_ALL * sums.rudder_at_most
        ],
        busiest=bounds.rudder_at_most.idxmax(),
        interpolated=_from_interpolation(pairs[pairs.section == worst])
        > _NOTABLE_PART * sections.total[worst],
    )


def _from_interpolation(pairs: pd.DataFrame) -> float:
    """The accidents that an interpolated spread decides: in bad weather, and of ships that mostly anchor."""
    marked = pairs[pairs.spread_interpolated == "yes"]
    return marked.weather[marked.width_from != "MTEC"].sum() + marked.rudder[marked.anchors].sum()


def _in_any_wind(sections: pd.DataFrame, changes: pd.DataFrame, setting: Setting) -> Shift | None:
    """Each cause is proportional to its chance of wind. None if all are 1 already, or if one is 0."""
    across, astern = setting.crosswind, setting.sternwind
    chances = pd.Series({"weather": 1, "rudder": across, "engine": astern, "blackout": across})
    if not 0 < chances.min() < 1:
        return None
    sections_then, changes_then = sections / chances, changes / chances
    if (total := float(sections_then.sum().sum())) < FLOOR_PER_YEAR:
        return None
    return Shift(
        total,
        _new_greatest(sections.sum(axis=1), sections_then.sum(axis=1)),
        _new_greatest(sections.sum(), sections_then.sum()),
        _new_least(changes.sum(axis=1), changes_then.sum(axis=1)),
    )


def _under_band(pairs: pd.DataFrame, changes: pd.DataFrame, band: Band) -> Shift | None:
    sections = band.by_section.set_index("section")
    before, after = sections.total.sum(), sections.total_with_band.sum()
    if after < FLOOR_PER_YEAR:
        return None
    cause, cause_then = (table[list(CAUSES)].sum().idxmax() for table in (pairs, band.pairs))
    overrun = band.pairs[band.pairs.anchors & (band.pairs.rudder_exceedance >= _NOTABLE_OVERRUN)]
    shift = Shift(
        after,
        _new_greatest(sections.total, sections.total_with_band),
        cause_then if cause_then != cause else "",
        _new_least(changes.total, band.alternatives.set_index("alternative").total),
        tuple(overrun.section.unique()),
    )
    moved = not before / _NOTABLE_FACTOR < after < before * _NOTABLE_FACTOR
    return shift if moved or shift.section or shift.cause or shift.alternative or shift.overrun_in else None


def _new_greatest(before: pd.Series, after: pd.Series) -> str:
    """The name of what is greatest `after`, if it clearly passes what was greatest `before`; else empty."""
    return str(after.idxmax()) if after.max() > _A_TIE * after[before.idxmax()] else ""


def _new_least(before: pd.Series, after: pd.Series) -> str:
    """The same for what is least."""
    return str(after.idxmin()) if _A_TIE * after.min() < after[before.idxmin()] else ""
