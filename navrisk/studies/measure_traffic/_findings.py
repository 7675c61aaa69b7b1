"""The answer and the warnings of measure_traffic, for someone who has not seen the notebook."""

import textwrap

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, some
from navrisk.models.lifetimes import rate_interval
from navrisk.models.tracks import Gate, Passages
from navrisk.readers.ais import Ais
from navrisk.studies import Findings
from navrisk.studies.measure_traffic import _doubts
from navrisk.studies.measure_traffic._doubts import FEWEST_DAYS, Covered, Doubt, span
from navrisk.studies.measure_traffic._inputs import Place, busiest_of
from navrisk.studies.measure_traffic._tables import results_of
from navrisk.studies.measure_traffic._tracks import compass, left_out, stoppages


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
        f"{span(days)}. Allowing only for chance, it is {low} to {high} a year, with 95 % confidence."
    )
    first = "count again over at least four weeks. Then " if days < FEWEST_DAYS else ""
    answer = [
        f"Ships pass {place} about {figures(results['passages_per_year'], 2)} times a year, "
        f"on average at {figures(busiest.speed_kn.mean(), 2)} knots.",
        " ".join([basis, *coverage.answer]),
        f"Over all crossings, a hull's outer side lies {figures(results['mean_extent_m'])} m from the middle "
        f"on average. The furthest seen was {figures(crossings.extent_m.max())} m.",
        f"Next, {first}give {tables} to the fairway study, assess_fairway, to find the risk.",
    ]
    warnings = [*coverage.warnings, *map(str, _doubts.of_the_sample(crossings, days))]
    if ships is not None and ships[["length_m", "beam_m"]].isna().any(axis=None):
        warnings.append(
            "Some ships report no length or beam, and a fairway assessment needs both. "
            "Set unknown_length_m and unknown_beam_m, or fill in ships.csv."
        )
    verdicts, accounts = (
        ["passages_per_year", "mean_extent_m", "std_extent_m"],
        getattr(coverage, "accounts", {}),
    )
    found = Covered(answer, warnings, results, list(coverage.notes), verdicts, accounts)
    questions = [str(question) for account in accounts.values() for question in account.questions]
    return found._unless_asked(questions) if questions else found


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
    found = Covered(results=left_out(ais, tracks, apart))
    first, last = (pd.Timestamp(s, unit="s") for s in (ais.heard["first"].min(), ais.heard["last"].max()))
    found.notes = [
        f"The messages run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC.",
        _sides(place),
    ]
    doubts = list(_doubts.of_stoppages(ais, crossings))
    if isinstance(place, Gate):
        doubts += _doubts.at_a_gate(place, tracks, crossings)
    else:
        if not place.reported:
            found.accounts["route"] = place.account
            found.warnings += place.warnings
        found.warnings += map(str, _doubts.on_a_route(place, tracks, crossings))  # the sections carry these
    doubts += _doubts.of_the_period(ais, crossings, observed_days)
    doubts += _doubts.of_the_uncounted(tracks, crossings, apart)
    found.warnings += map(str, doubts)
    found.doubts = [*doubts, *map(Doubt, ais.warnings)]
    if stopped := stoppages(ais, busiest_of(crossings)).days.sum():
        found.answer.append(f"Traffic stopped for {24 * stopped:,.0f} hours of the record.")
    if len(apart):
        reasons = [f"{count:,} {why}" for why, count in apart.why.value_counts().items()]
        found.answer.append(f"Not counted: {some(reasons, 3)}.")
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
