"""What an outage log shows, in words for someone who has not seen the notebook."""

from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, first_words, percent, rows_named, some
from navrisk.studies.analyse_outages._periods import Window, file_rows, flag, is_lost

_IMO = "IMO's outage limits for harbour and coastal radionavigation (A.1046)"


def main_figure(periods: pd.DataFrame, window: Window, with_share: bool) -> str:
    hours, units = periods.hours.sum(), periods.unit.nunique()
    text = (
        f"{figures(hours)} h down in {counted(periods.start.count(), 'outage')} of {counted(units, 'unit')}"
    )
    return f"{text}, {_share(1 - hours / (units * window.hours))} available" if with_share else text


def headline(verdicts: pd.DataFrame, units: pd.DataFrame, by_imo: bool, distrusted: bool) -> str:
    who = f"the {len(units):,} units' mean" if len(units) else "the service"
    what = _IMO if by_imo else "your requirement"
    if (verdicts.verdict == "not met").any():
        return f"No: {who} does not meet {what}."
    if (verdicts.verdict == "met").all():
        yes = "Yes, if each unit serves alone" if (verdicts.as_one < verdicts.required).any() else "Yes"
        return f"{'Only on average' if units.fails.any() else yes}: {who} meets {what}."
    if distrusted:
        return f"This log may hide down time, so it cannot show whether {who} meets {what}."
    text = f"This log has too little data to show whether {who} meets {what}."
    return f"{text} In this period it fell short." if (verdicts.estimate < verdicts.required).any() else text


def measure(row: Any, confidence: float) -> str:
    estimate, low, high = (_share(value, row.required) for value in (row.estimate, row.low, row.high))
    text = f"{row.measure.capitalize()} was {estimate} against {100 * row.required:.10g} % required"
    if np.isnan(row.low):
        return f"{text}: {row.verdict}."
    span = f"above {low}" if np.isnan(row.high) else f"{low.removesuffix(' %')}–{high}"
    return f"{text}: {row.verdict} ({100 * confidence:g} % interval {span})."


def basis(results: dict[str, Any], window: Window, change: pd.Series | None) -> str:
    seen = f"{counted(results['outages'], 'outage')} and {figures(results['downtime_h'])} h down"
    if not results["outages"]:
        seen = "no outage, which gives only bounds"
    text = f"From {window.first:%Y-%m-%d} to {window.last:%Y-%m-%d} the log has {seen}."
    if change is None:
        return text
    return (
        f"{text} Availability was {_share(change.before)} before {change.split_date:%Y-%m-%d} and "
        f"{_share(change.after)} after: {'unlikely to' if change.apart else 'that could'} be chance."
    )


def next_steps(verdicts: pd.DataFrame, units: pd.DataFrame, by_imo: bool, distrusted: bool) -> str:
    steps, nouns = [], {"availability": "hours down", "continuity": "outages"}
    cuts = [
        f"{nouns[row.quantity]} from {figures(row.per_year, 2)} to under {figures(row.allowed, 2)}"
        for row in verdicts[verdicts.verdict == "not met"].dropna(subset="allowed").itertuples()
    ]
    if cuts:
        steps.append(f"Cut a unit's yearly {', and '.join(cuts)}.")
    elif distrusted:
        steps.append("Mend the log as the warnings say.")
    elif (verdicts.verdict == "too little data").any():
        steps.append("Run this again on a longer period.")
    if len(failing := units.unit[units.fails]):
        worst = first_words(failing.iloc[0], 5)
        steps.append(f"Alone, {counted(len(failing), 'unit')} fell short: start with {worst}.")
    elif len(unsettled := units.unit[~units.passes]):
        steps.append(
            f"Alone, {counted(len(unsettled), 'unit')} cannot be called good enough yet: "
            f"watch {first_words(unsettled.iloc[0], 5)}."
        )
    if by_imo:
        steps.append("Other services have other limits: set required_availability.")
    return " ".join(steps) or "Run this again as the log grows."


def as_parts(verdicts: pd.DataFrame, units: int) -> list[str]:
    """No header tells separate units from the parts of one service."""
    short = verdicts[(verdicts.as_one < verdicts.required) & (verdicts.estimate >= verdicts.required)]
    shares = [f"{row.quantity} {_share(row.as_one, row.required)}" for row in short.itertuples()]
    if not shares:
        return []
    return [
        f"If the {units:,} units are parts of one service that needs them all, it fell short, with "
        f"{' and '.join(shares)}. To judge it so, set units to 1."
    ]


def warnings(
    records: pd.DataFrame, window: Window, half_empty: bool, bunched: list[str], distrust: list[str]
) -> list[str]:
    kept, lines = records[~is_lost(records)], []
    if len(implausible := kept[flag(kept, "implausible")]):
        rows = file_rows(implausible.sort_values("swallows", ascending=False, kind="stable"))
        lines.append(
            f"An implausibly long outage was kept in {rows_named(rows)}; see the table of doubtful records. "
            "Correct it, or leave long records out with drop_longer_than_days."
        )
    if len(still_down := kept[flag(kept, "still_down")]):
        lines.append(
            f"No end is given in {rows_named(file_rows(still_down))}, so it counts as down to the end of "
            "the window. If it is over, fill in its end."
        )
    if window.guessed:
        lines.append(
            "The period was taken from the log's own records, so up time outside them is missed. "
            "Set window_start and window_end."
        )
    if half_empty:
        lines.append("Over half of the period holds no record at all. Look for a mistyped year.")
    if bunched:
        lines.append(
            f"The outages of {some(bunched)} fill only part of the period. If a unit was not in service "
            "throughout, its availability is overstated: choose it with unit, and set its own window."
        )
    return lines + [f"No requirement can be called met, since {reason}." for reason in distrust]


def _share(value: float, required: float = 1.0) -> str:
    """A share near 100 %, with enough figures to tell it from that and from what is required."""
    if np.isnan(value):
        return "unknown"
    digits = 3 + int(-np.log10(max(1 - value, 1e-8))) if value < 1 else 3
    return percent(value, max(digits - 1, 3), required)
