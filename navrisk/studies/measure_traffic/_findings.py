"""The answer and the warnings of measure_traffic, for someone who has not seen the notebook."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._account import Account
from navrisk._wording import counted, figures, percent, some
from navrisk.models.lifetimes import rate_interval
from navrisk.models.tracks import Gate, Passages
from navrisk.readers.ais import Ais
from navrisk.readers.route import DrawnRoute
from navrisk.studies import Findings
from navrisk.studies.measure_traffic._inputs import Place
from navrisk.studies.measure_traffic._tables import busiest_of, results_of
from navrisk.studies.measure_traffic._tracks import ACROSS_DEG, WIDE, compass, days_observed, gaps, left_out

_SMALL_SAMPLE, _FEWEST_DAYS = 30, 28
_NOTABLE_CUT_M, _NOTABLE_BEYOND_M = 20, 500


@dataclass
class _WithAccounts(Findings):
    """Also the `accounts` of files that no book has been told of, which `book.conclude` shows."""

    accounts: dict[str, Account] = field(default_factory=dict)


def findings(
    crossings: pd.DataFrame, days: float, ships: pd.DataFrame | None = None, coverage: Findings | None = None
) -> Findings:
    """The answer, warnings and results, from the classified crossings and the days observed.

    `ships` is checked for missing sizes, and what `coverage` says of the positions is passed on.
    """
    coverage = coverage or Findings()
    results = results_of(crossings, days) | coverage.results
    busiest, place, tables = busiest_of(crossings), "the gate", "tables/ships.csv"
    if "section" in crossings:
        place = textwrap.shorten(str(busiest.section.iloc[0]), 50, placeholder="...")
        place += ", the busiest section," if crossings.section.nunique() > 1 else ""
        tables = "tables/sections.csv and tables/ships.csv"
    low, high = (figures(float(end), 2) for end in rate_interval(len(busiest), days / 365, 0.95))
    basis = (
        f"That rests on {counted(len(busiest), 'crossing')} by {counted(busiest.mmsi.nunique(), 'ship')} in "
        f"{_span(days)}. Allowing only for chance, it is {low} to {high} a year, with 95 % confidence."
    )
    first = "count again over at least four weeks. Then " if days < _FEWEST_DAYS else ""
    answer = [
        f"Ships pass {place} about {figures(results['passages_per_year'], 2)} times a year, "
        f"on average at {figures(busiest.speed_kn.mean(), 2)} knots.",
        " ".join([basis, *coverage.answer]),
        f"Over all crossings, a hull's outer side lies {figures(results['mean_extent_m'])} m from the middle "
        f"on average. The furthest seen was {figures(crossings.extent_m.max())} m.",
        f"Next, {first}give {tables} to the fairway study, assess_fairway, to find the risk.",
    ]
    warnings = [*coverage.warnings, *_doubts(crossings, days, ships)]
    return _WithAccounts(
        answer, warnings, results, list(coverage.notes), accounts=getattr(coverage, "accounts", {})
    )


def _span(days: float) -> str:
    return "1 day" if figures(days) == "1" else f"{figures(days)} days"


def _doubts(crossings: pd.DataFrame, days: float, ships: pd.DataFrame | None) -> Iterator[str]:
    by_lane = crossings.groupby(list(crossings.filter(["section", "direction"])))
    lanes = {" ".join(keys): part.offset_m.to_numpy() for keys, part in by_lane}
    if small := [f"{lane} ({len(each)})" for lane, each in lanes.items() if len(each) < _SMALL_SAMPLE]:
        yield (
            f"The sample is small for: {some(small, 6)}. "
            "It says little about the spread, and nothing about rare, large offsets from the middle."
        )
    if skewed := [lane for lane, offsets in lanes.items() if _is_not_normal(offsets)]:
        yield (
            f"The offsets from the middle do not follow a normal (bell) curve for: {some(skewed, 6)}. "
            "A chance of straying far that is taken from such a curve may be far too low."
        )
    if days < _FEWEST_DAYS:
        yield f"{_span(days)} cannot show weekly or seasonal swings, so the yearly figure is rough."
    if slow := int((crossings.speed_kn < 1).sum()):
        yield (
            f"The count includes {counted(slow, 'crossing')} at under 1 knot. "
            "That may be a ship swinging at her mooring: count elsewhere."
        )
    if bare := int((crossings.extent_m == crossings.offset_m.abs()).sum()):
        yield f"No beam is known for {counted(bare, 'crossing')}, so those hulls reach further than stated."
    if ships is not None and ships[["length_m", "beam_m"]].isna().any(axis=None):
        yield (
            "Some ships report no length or beam, and a fairway assessment needs both. "
            "Set unknown_length_m and unknown_beam_m, or fill in ships.csv."
        )


def _is_not_normal(offsets: np.ndarray) -> bool:
    """By the Shapiro-Wilk test, or by how many lie beyond three standard deviations."""
    if len(offsets) < 8 or not offsets.std() > 1e-6:
        return False
    far = int((np.abs(stats.zscore(offsets, ddof=1)) > 3).sum())
    shape = stats.shapiro(offsets[:: 1 + len(offsets) // 5000]).pvalue
    return shape < 0.05 or stats.binom.sf(far - 1, len(offsets), 2 * stats.norm.sf(3)) < 0.01


def coverage(
    ais: Ais,
    place: Place,
    tracks: Passages,
    crossings: pd.DataFrame,
    observed_days: float | None = None,
    apart: pd.DataFrame | None = None,
) -> Findings:
    """What the positions cover, and how the `crossings` that are used may miss some of the traffic."""
    apart = pd.DataFrame(columns=["why"]) if apart is None else apart
    found = _WithAccounts(results=left_out(ais, tracks, apart))
    first, last = (pd.Timestamp(s, unit="s") for s in (ais.heard["first"].min(), ais.heard["last"].max()))
    found.notes = [
        f"The messages run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC.",
        _sides(place),
    ]
    if isinstance(place, Gate):
        found.warnings += _at_a_gate(place, tracks, crossings)
    else:
        if not place.reported:
            found.accounts["route"] = place.account
            found.warnings += place.warnings
        found.warnings += _on_a_route(place, tracks, crossings)
    if not observed_days:
        found.warnings += _silences(ais)
    found.warnings += _not_counted(tracks, crossings, apart)
    if len(apart):
        reasons = [f"{count:,} {why}" for why, count in apart.why.value_counts().items()]
        found.answer = [f"Not counted: {some(reasons, 3)}."]
    return found


def _sides(place: Place) -> str:
    if isinstance(place, Gate):
        return (
            f"The gate is {figures(place.length_m)} m long. An offset is a distance from its middle, "
            f"positive to the {compass(place.bearing)}. A fairway assessment takes that side as starboard."
        )
    east, north = place.route.lines[-1][-1] - place.route.lines[0][0]
    return (
        f"Forward is as the route was drawn, towards the {compass(np.degrees(np.arctan2(east, north)))}. "
        "An offset is a distance from its line, positive to its starboard side whichever way a ship is going."
    )


def _not_counted(tracks: Passages, crossings: pd.DataFrame, apart: pd.DataFrame) -> Iterator[str]:
    if tracks.across_gaps:
        yield (
            f"Ships also passed {counted(tracks.across_gaps, 'time')} while unheard for too long to be "
            "placed, so the count is too low. To count such passes, raise max_gap_min."
        )
    if len(wide := apart[apart.why == WIDE]):
        yield (
            f"Not counted: {counted(len(wide), 'passage')} far outside the limits, in "
            f"{some(wide.section.unique(), 4)}. If those ships use this fairway, the line or its limits "
            "are wrong, and so are the count and the lanes."
        )
    if len(crossings) < (usable := len(tracks.crossings) - len(apart)):
        yield (
            f"A cell that was added to the notebook kept {len(crossings):,} of the {usable:,} crossings. "
            "The findings hold for those only."
        )


def _silences(ais: Ais) -> Iterator[str]:
    missing, days = gaps(ais), days_observed(ais)
    if len(missing):
        yield (
            f"Nothing was heard for {_span(missing.days.sum())}, in {counted(len(missing), 'gap')}. "
            "That time is left out of the days observed. If it was in fact recorded, set observed_days."
        )
    quiet_s = ais.heard["first"].to_numpy()[1:] - ais.heard["last"].to_numpy()[:-1]
    silent = quiet_s[quiet_s > 6 * 3600].sum() / 86400 - missing.days.sum()
    if silent > 0.2 * days:
        yield (
            f"{percent(silent / days)} of the time observed lies in silences of over 6 hours. "
            "If they were not recorded, the yearly figure is too low: set observed_days."
        )


def _at_a_gate(gate: Gate, tracks: Passages, crossings: pd.DataFrame) -> Iterator[str]:
    if (edge := int((crossings.offset_m.abs() > 0.45 * gate.length_m).sum())) > 0.02 * len(crossings):
        yield (
            f"Crossings reach the ends of the gate ({edge:,} in its outer tenth). Ships beyond them are "
            "missed, and the spread is too small. Draw a longer gate."
        )
    along = tracks.crossings[tracks.crossings.angle_deg <= ACROSS_DEG]
    if (cut := along.cut_m.quantile(0.75)) > _NOTABLE_CUT_M:
        yield (
            "The tracks turn between positions, so straight lines cut the bend. The offsets may be wrong by "
            f"{figures(cut, 1)} m or more. Give a route instead of the gate."
        )


def _on_a_route(drawn: DrawnRoute, tracks: Passages, crossings: pd.DataFrame) -> Iterator[str]:
    sections = drawn.sections.set_index("section")
    if len(empty := sections.index.difference(crossings.section, sort=False)):
        yield (
            f"No passage was seen in {some(empty, 4)}, so no risk can be found there. "
            "Check the line, and that the data cover it."
        )
    if len(open_ := sections.index[sections[["port_m", "starboard_m"]].isna().any(axis=1)]):
        yield (
            f"The route gives no limits for {some(open_, 4)}, so passages up to 1,000 m aside were counted. "
            "A fairway assessment needs them: add a polygon, or the properties port_m and starboard_m."
        )
    port, starboard = (crossings.section.map(sections[side]) for side in ("port_m", "starboard_m"))
    if len(outside := crossings.section[(crossings.offset_m < -port) | (crossings.offset_m > starboard)]):
        yield (
            f"The count includes {counted(len(outside), 'passage')} outside the limits, in "
            f"{some(outside.unique(), 4)}. Check the limits, or set min_length_m if they are small craft."
        )
    if (tracks.crossings.beyond_m > _NOTABLE_BEYOND_M).mean() > 0.1:
        yield (
            "Many passages rest on a position over 500 m past the route's end, where it is taken "
            "to run straight on. If the fairway bends there, draw the route further."
        )
