"""What may be wrong with a count of traffic. Each doubt is a warning, and travels with the tables."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._account import Account
from navrisk._wording import counted, figures, percent, some
from navrisk.models.tracks import Gate, Passages
from navrisk.readers.ais import Ais
from navrisk.readers.route import DrawnRoute
from navrisk.studies import Findings
from navrisk.studies.measure_traffic._inputs import busiest_of
from navrisk.studies.measure_traffic._tracks import (
    ACROSS_DEG,
    UNSEEN_M,
    WIDE,
    days_observed,
    gaps,
    pauses,
    stoppages,
)

_SMALL_SAMPLE, FEWEST_DAYS = 30, 28
_NOTABLE_CUT_M, _FEWEST_SEEN = 20, 5
_SMALL_CRAFT_M, _NOTABLE_SPEED = 50, 0.25  # the latter is a share of the ships' own


@dataclass(frozen=True)
class Doubt:
    """The `fact` travels, on the rows of its `sections` or else on all. The `advice` is for this study."""

    fact: str
    advice: str = ""
    sections: Collection[str] = ()

    def __str__(self) -> str:
        return f"{self.fact} {self.advice}".strip()


@dataclass
class Covered(Findings):
    """Also the `doubts`, and the `accounts` of files that no book has been told of, for `book.conclude`."""

    accounts: dict[str, Account] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)


def doubt_column(table: pd.DataFrame, doubts: Iterable[Doubt]) -> list[str]:
    doubts = list(doubts)
    return [
        " ".join(doubt.fact for doubt in doubts if not len(doubt.sections) or name in doubt.sections)
        for name in table.get("section", [""] * len(table))
    ]


def span(days: float) -> str:
    return "1 day" if figures(days) == "1" else f"{figures(days)} days"


def is_interpolated(crossings: pd.DataFrame) -> bool:
    """Whether most of the variance is of crossings far from any position, and the rest disagree."""
    offsets, far = crossings.offset_m, crossings.reindex(columns=["interpolated"]).interpolated.eq(True)
    squares, seen = (offsets - offsets.mean()) ** 2, offsets[~far]
    borne_out = len(seen) >= _FEWEST_SEEN and seen.var() / 2 <= offsets.var() <= 2 * seen.var()
    return squares[far].sum() > squares.sum() / 2 and not borne_out


def of_the_sample(crossings: pd.DataFrame, days: float) -> Iterator[Doubt]:
    lanes = dict(iter(crossings.groupby(list(crossings.filter(["section", "direction"])))))

    def doubt(fact: str, keys: list[tuple], advice: str = "") -> Doubt:
        names = [f"{' '.join(key)} ({len(lanes[key])})" for key in keys]
        return Doubt(fact.format(some(names, 4)), advice, [key[0] for key in keys if len(key) > 1])

    if keys := [key for key, lane in lanes.items() if is_interpolated(lane)]:
        fact = "The spread comes mostly from interpolation between distant positions for: {}."
        yield doubt(fact, keys, "It may be far too large or too small. Use denser positions.")
    if keys := [key for key, lane in lanes.items() if len(lane) < _SMALL_SAMPLE]:
        advice = "It says little about the spread, and nothing about rare, large offsets from the middle."
        yield doubt("The sample is small for: {}.", keys, advice)
    if keys := [key for key, lane in lanes.items() if _is_not_normal(lane.offset_m.to_numpy())]:
        advice = "A chance of straying far that is taken from such a curve may be far too low."
        yield doubt("The offsets from the middle do not follow a normal (bell) curve for: {}.", keys, advice)
    if days < FEWEST_DAYS:
        yield Doubt(f"{span(days)} cannot show weekly or seasonal swings, so the yearly figure is rough.")
    if slow := int((crossings.speed_kn < 1).sum()):
        yield Doubt(f"The count includes {counted(slow, 'crossing')} at under 1 knot.")
    if bare := int((crossings.extent_m == crossings.offset_m.abs()).sum()):
        yield Doubt(
            f"No beam is known for {counted(bare, 'crossing')}, so those hulls reach further than stated."
        )


def _is_not_normal(offsets: np.ndarray) -> bool:
    """By the Shapiro-Wilk test, or by how many lie beyond three standard deviations."""
    if len(offsets) < 8 or not offsets.std() > 1e-6:
        return False
    far = int((np.abs(stats.zscore(offsets, ddof=1)) > 3).sum())
    shape = stats.shapiro(offsets[:: 1 + len(offsets) // 5000]).pvalue
    return shape < 0.05 or stats.binom.sf(far - 1, len(offsets), 2 * stats.norm.sf(3)) < 0.01


def of_stoppages(ais: Ais, crossings: pd.DataFrame) -> Iterator[Doubt]:
    """One doubt, worded for the busiest of the places where traffic stopped."""
    places = crossings.get("section", pd.Series("the gate", crossings.index))
    stops = {name: stoppages(ais, part) for name, part in crossings.groupby(places, sort=False)}
    if not (names := [name for name, found in stops.items() if len(found)]):
        return
    here = busiest_of(crossings[places.isin(names)])
    found, whole = stoppages(ais, here), days_observed(ais)
    ran, overall = (figures(len(here) * 365 / days, 2) for days in (whole - found.days.sum(), whole))
    since = "in all, first from" if len(found) > 1 else "from"
    yield Doubt(
        f"Traffic stopped: no ship passed {places[here.index].iloc[0]} for {24 * found.days.sum():,.0f} "
        f"hours {since} {pd.Timestamp(found.start.iloc[0], unit='s'):%Y-%m-%d %H:%M} UTC. Ships passed {ran} "
        f"times a year while it ran, and {overall} over the whole record.",
        f"It stopped in {some(names, 5)}. If such stops are usual, set observed_days to {figures(whole)}.",
    )


def of_the_uncounted(tracks: Passages, crossings: pd.DataFrame, apart: pd.DataFrame) -> Iterator[Doubt]:
    if tracks.across_gaps:
        yield Doubt(
            f"Ships also passed {counted(tracks.across_gaps, 'time')} while unheard for too long to be "
            "placed, so the count is too low.",
            "To count such passes, raise max_gap_min.",
        )
    if len(wide := apart[apart.why == WIDE]):
        yield Doubt(
            f"Not counted: {counted(len(wide), 'passage')} far outside the limits, in "
            f"{some(wide.section.unique(), 4)}.",
            "If those ships use this fairway, the line or its limits are wrong, and so are the count "
            "and the lanes.",
            set(wide.section),
        )
    if len(crossings) < (usable := len(tracks.crossings) - len(apart)):
        yield Doubt(
            f"A cell that was added to the notebook kept {len(crossings):,} of the {usable:,} crossings.",
            "The findings hold for those only.",
        )


def of_the_period(ais: Ais, crossings: pd.DataFrame, observed_days: float | None) -> Iterator[Doubt]:
    missing, days = gaps(ais), days_observed(ais)
    if observed_days:
        if not 0.5 < observed_days / days < 2:
            text = f"The count is scaled by {span(observed_days)}, but the messages cover {span(days)}."
            yield Doubt(text, "Check observed_days.")
        return
    if len(missing):
        yield Doubt(
            f"Nothing was heard for {span(missing.days.sum())}, in {counted(len(missing), 'gap')}. "
            "That time is left out of the days observed.",
            f"If it was in fact recorded, set observed_days to {figures(days + missing.days.sum())}.",
        )
    quiet_s = ais.heard["first"].to_numpy()[1:] - ais.heard["last"].to_numpy()[:-1]
    silent = quiet_s[quiet_s > 6 * 3600].sum() / 86400 - missing.days.sum()
    idle = pauses(ais, busiest_of(crossings)).query("days > 1 and not stoppage").days.sum()
    if silent > 0.2 * days:
        yield Doubt(
            f"{percent(silent / days)} of the time observed lies in silences of over 6 hours. "
            "If they were not recorded, the yearly figure is too low.",
            "Then set observed_days.",
        )
    elif idle > 0.1 * days:
        yield Doubt(
            f"For {span(idle)} in all, no ship passed for over a day at a time. "
            "If the record missed them, the yearly figure is too low.",
            f"Set observed_days to {figures(days)} if such pauses are usual, as at weekends, and to "
            f"{figures(days - idle)} if they were not recorded.",
        )


def at_a_gate(gate: Gate, tracks: Passages, crossings: pd.DataFrame) -> Iterator[Doubt]:
    if (edge := int((crossings.offset_m.abs() > 0.45 * gate.length_m).sum())) > 0.02 * len(crossings):
        yield Doubt(
            f"Crossings reach the ends of the gate ({edge:,} in its outer tenth). Ships beyond them are "
            "missed, and the spread is too small.",
            "Draw a longer gate.",
        )
    if tracks._beside > 0.1 * len(crossings):
        yield Doubt(
            f"Not counted: {counted(tracks._beside, 'passage')} within a gate's length of its ends.",
            "If those ships use this fairway, draw a longer gate.",
        )
    along = tracks.crossings[tracks.crossings.angle_deg <= ACROSS_DEG]
    if (cut := along.cut_m.quantile(0.75)) > _NOTABLE_CUT_M:
        yield Doubt(
            "The tracks turn between positions, so straight lines cut the bend. The offsets may be wrong by "
            f"{figures(cut, 1)} m or more.",
            "Give a route instead of the gate.",
        )


def speeds_of(sections: pd.DataFrame, crossings: pd.DataFrame) -> pd.Series:
    """Each section's speed: as it is given, or else the median seen."""
    seen = sections.section.map(crossings.groupby("section").speed_kn.median())
    return sections.speed_kn.fillna(seen.fillna(crossings.speed_kn.median()).round(1).clip(0.1, 60))


def _of_speeds(sections: pd.DataFrame, crossings: pd.DataFrame) -> Iterator[Doubt]:
    """One speed serves all of a section's ships, and the large ones carry the risk."""
    large = crossings[~(crossings.length_m < _SMALL_CRAFT_M)]
    seen = sections.section.map((large if len(large) else crossings).groupby("section").speed_kn.median())
    used = speeds_of(sections, crossings)
    for row in sections.index[(used - seen).abs() > _NOTABLE_SPEED * seen]:
        yield Doubt(
            f"The speed in {sections.section[row]} is taken as {used[row]:g} knots, but ships, small craft "
            f"apart, made {figures(seen[row], 2)}.",
            "Check speed_kn in the drawing, or keep small craft apart with min_length_m.",
            [sections.section[row]],
        )


def on_a_route(drawn: DrawnRoute, tracks: Passages, crossings: pd.DataFrame) -> Iterator[Doubt]:
    yield from _of_speeds(drawn.sections, crossings)
    sections = drawn.sections.set_index("section")
    if len(empty := sections.index.difference(crossings.section, sort=False)):
        yield Doubt(
            f"No passage was seen in {some(empty, 4)}, so no risk can be found there.",
            "Check the line, and that the data cover it.",
            empty,
        )
    if len(open_ := sections.index[sections[["port_m", "starboard_m"]].isna().any(axis=1)]):
        yield Doubt(
            f"The route gives no limits for {some(open_, 4)}, so passages up to 1,000 m aside were counted.",
            "A fairway assessment needs them: set half_width_m, or add a polygon or port_m and starboard_m.",
            open_,
        )
    port, starboard = (crossings.section.map(sections[side]) for side in ("port_m", "starboard_m"))
    if len(outside := crossings.section[(crossings.offset_m < -port) | (crossings.offset_m > starboard)]):
        yield Doubt(
            f"The count includes {counted(len(outside), 'passage')} outside the limits, in "
            f"{some(outside.unique(), 4)}.",
            "Check the limits, or set min_length_m if they are small craft.",
            set(outside),
        )
    beyond = (tracks.crossings.beyond_m > UNSEEN_M).groupby(tracks.crossings.section).mean()
    if len(ends := sections.index[beyond.index[beyond > 0.1]]):
        yield Doubt(
            f"In {some(ends, 4)}, many passages rest on a position over {UNSEEN_M} m past the route's end, "
            "where it is taken to run straight on.",
            "If the fairway bends there, draw the route further.",
            ends,
        )
