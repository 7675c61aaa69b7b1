"""What the crossings of a gate or of a route's sections show, in words for someone who has not seen the
notebook.
"""

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._wording import counted, figures, some
from navrisk.models.lifetimes import rate_interval
from navrisk.studies import Findings
from navrisk.studies.measure_traffic._sums import require_some, section, summary

_SMALL_SAMPLE, _FEWEST_DAYS = 30, 28


def findings(
    crossings: pd.DataFrame, days: float, ships: pd.DataFrame | None = None, coverage: Findings | None = None
) -> Findings:
    """The answer, warnings and results, from the classified crossings and the days observed.

    `ships` is checked for missing sizes, and what `coverage` says of the positions is passed on.
    """
    require_some(crossings, days)
    coverage = coverage or Findings()
    results = summary(crossings, days) | {"observed_days": days}
    results |= section(crossings).iloc[0].drop("speed_kn").to_dict() | coverage.results
    if "section" in crossings:
        busiest = crossings[crossings.section == crossings.section.value_counts(sort=False).idxmax()]
        results["passages_per_year"] = summary(busiest, days)["passages_per_year"]
        answer = [_on_route(crossings, busiest, days), _basis(busiest, days), *coverage.answer]
        answer += _widest_lanes(crossings)
    else:
        answer = [
            f"Ships pass the gate about {figures(results['passages_per_year'], 2)} times a year, on "
            "average at "
            f"{figures(results['mean_speed_kn'], 2)} knots and "
            f"{figures(crossings.offset_m.abs().mean(), 2)} m "
            "to one side or the other of its middle.",
            _basis(crossings, days),
            *coverage.answer,
            *(
                _lane(direction.capitalize(), part.offset_m)
                for direction, part in crossings.groupby("direction")
            ),
        ]
    answer += [_hull(crossings), _next_step(days, "section" in crossings)]
    warnings = coverage.warnings + _doubts(crossings, days)
    if ships is not None and ships[["length_m", "beam_m"]].isna().any(axis=None):
        warnings.append(
            "Some ships report no length or beam, and a fairway assessment needs both. "
            "Set unknown_length_m and unknown_beam_m, or fill in ships.csv."
        )
    return Findings(answer, warnings, results, list(coverage.notes))


def _on_route(crossings: pd.DataFrame, busiest: pd.DataFrame, days: float) -> str:
    counts = crossings.section.value_counts(sort=False) * 365 / days
    text = (
        f"Ships pass {counts.idxmax()} about {figures(counts.max(), 2)} times a year, on average at "
        f"{figures(busiest.speed_kn.mean(), 2)} knots."
    )
    if counts.min() < counts.max():
        text += f" That is the busiest section; {counts.idxmin()} has the fewest, {figures(counts.min(), 2)}."
    elif len(counts) > 1:
        text += " The other sections with traffic have as many."
    return text


def _widest_lanes(crossings: pd.DataFrame) -> list[str]:
    """For each direction, the section where its ships keep furthest from the line."""
    lines = []
    for direction, part in crossings.groupby("direction"):
        name = part.groupby("section").offset_m.mean().abs().idxmax()
        where = "keep furthest from the line in" if part.section.nunique() > 1 else "in"
        lines.append(
            _lane(f"{direction.capitalize()} ships {where} {name}", part.offset_m[part.section == name])
        )
    return lines


def span(days: float) -> str:
    return "1 day" if figures(days) == "1" else f"{figures(days)} days"


def _basis(crossings: pd.DataFrame, days: float) -> str:
    low, high = (figures(float(end), 2) for end in rate_interval(len(crossings), days / 365, 0.95))
    return (
        f"That rests on {counted(len(crossings), 'crossing')} by {counted(crossings.mmsi.nunique(), 'ship')} "
        f"in {span(days)}. Allowing only for chance in that count, the yearly figure lies between {low} and "
        f"{high}, with 95 % confidence."
    )


def _lane(title: str, offsets: pd.Series) -> str:
    count, spread = len(offsets), offsets.std()
    text = f"{title}, {counted(count, 'crossing')}: the mean offset is {_metres(offsets.mean(), 3)}"
    if count == 1:
        return f"{text}."
    margin = stats.t.ppf(0.975, count - 1) * spread / np.sqrt(count)
    return (
        f"{text}, give or take {_metres(margin, 2)} with 95 % confidence. Single ships scatter "
        f"about it with a standard deviation of {_metres(spread, 2)}."
    )


def _metres(value: float, digits: int) -> str:
    """No finer than a tenth."""
    return f"{figures(value if abs(value) >= 10 else round(value, 1), digits)} m"


def _hull(crossings: pd.DataFrame) -> str:
    text = (
        "With half the beam added, the hull reaches "
        f"{figures(crossings.extent_m.mean())} m from the middle on average, and "
        f"reached {figures(crossings.extent_m.max())} m in the furthest crossing seen."
    )
    if unknown := int((crossings.extent_m == crossings.offset_m.abs()).sum()):
        text += f" Nothing was added for {counted(unknown, 'crossing')} with no known beam."
    return text


def _next_step(days: float, on_route: bool) -> str:
    tables = "tables/sections.csv and tables/ships.csv" if on_route else "tables/ships.csv"
    use = f"give {tables} to the fairway study, assess_fairway, to find the risk."
    if days < _FEWEST_DAYS:
        return f"Next, count again over at least four weeks. Then {use}"
    return f"Next, {use}"


def _doubts(crossings: pd.DataFrame, days: float) -> list[str]:
    warnings, small, skewed = [], [], []
    for keys, part in crossings.groupby(list(crossings.filter(["section", "direction"]))):
        lane = " ".join(keys)
        if len(part) < _SMALL_SAMPLE:
            small.append(f"{lane} ({len(part)})")
        if _is_not_normal(part.offset_m.to_numpy()):
            skewed.append(lane)
    if small:
        warnings.append(
            f"The sample is small for: {some(small, 6)}. "
            "It says little about the spread, and nothing about rare, large offsets."
        )
    if skewed:
        warnings.append(
            f"The offsets do not follow a normal (bell) curve for: {some(skewed, 6)}. "
            "A chance of straying far that is taken from such a curve may be far too low."
        )
    if days < _FEWEST_DAYS:
        warnings.append(f"{span(days)} cannot show weekly or seasonal swings, so the yearly figure is rough.")
    if slow := int((crossings.speed_kn < 1).sum()):
        warnings.append(
            f"The count includes {counted(slow, 'crossing')} at under 1 knot. "
            "That may be a ship swinging at her mooring: count elsewhere."
        )
    return warnings


def _is_not_normal(offsets: np.ndarray) -> bool:
    """By the Shapiro-Wilk test, or by how many lie beyond three standard deviations."""
    if len(offsets) < 8 or not offsets.std() > 1e-6:
        return False
    far = int((np.abs(stats.zscore(offsets, ddof=1)) > 3).sum())
    shape = stats.shapiro(offsets[:: 1 + len(offsets) // 5000]).pvalue
    return shape < 0.05 or stats.binom.sf(far - 1, len(offsets), 2 * stats.norm.sf(3)) < 0.01
