"""What an outage log shows, in words for someone who has not seen the notebook."""

import numpy as np
import pandas as pd

from navrisk._wording import counted, figures, percent, rows_named, some
from navrisk.models import outages
from navrisk.studies import Findings
from navrisk.studies.analyse_outages._fits import OutageFits
from navrisk.studies.analyse_outages._periods import Window, as_arrays, measured

_MOST_LOST = 0.1  # the share of records that may be left out before `met` is withheld
_YEAR_H = 8760
_IMO = (
    "the International Maritime Organization's requirement for radionavigation in harbour and coastal "
    "waters (A.1046)"
)


def findings(
    records: pd.DataFrame,
    periods: pd.DataFrame,
    window: Window,
    verdicts: pd.DataFrame,
    by_unit: pd.DataFrame,
    before_after: pd.DataFrame | None = None,
    fits: OutageFits | None = None,
    *,
    task_min: float = 15,
    confidence: float = 0.95,
) -> Findings:
    """The answer, warnings and results, from the tables of the steps."""
    pooled = measured(periods, window, task_min, confidence, pooled=True).iloc[0]
    distrust = reasons_to_distrust(records, periods, window)
    answer = [
        _headline(verdicts, by_unit, distrust),
        _basis(pooled, window, by_unit),
        *(_measure(row, confidence) for row in verdicts.itertuples()),
        *_drivers(periods, by_unit),
        *_next_steps(verdicts, pooled, by_unit),
    ]
    warnings = _doubts(records) + _window_doubts(records, periods, window)
    warnings += [f"No requirement can be called met, since {reason}." for reason in distrust]
    found = Findings(answer, warnings, _results(records, periods, window, verdicts, pooled))
    if before_after is not None and len(before_after):
        found.answer.append(_change(before_after))
        found.results |= {f"availability_{side}": before_after[side].iloc[0] for side in ("before", "after")}
    if fits:
        found.notes += fits.answer
        found.warnings += fits.warnings
        found.results |= fits.results
    return found


def reasons_to_distrust(records: pd.DataFrame, periods: pd.DataFrame, window: Window) -> list[str]:
    """Why the log may hide down time, so that no requirement can be called met."""
    reasons = [reason for reason in records.get("unsure", pd.Series()).dropna().unique() if reason]
    touches = (records.end.fillna(window.last) >= window.first) & (records.start <= window.last)
    used = int((records.left_out == "").sum())
    dropped = touches & ~records.left_out.isin(["", "outside the window", "of other units"])
    lost = int(dropped.sum()) + int(max(records.get("empty_rows_in_file", pd.Series()).dropna(), default=0))
    if lost > _MOST_LOST * (lost + used):
        reasons.append(f"{lost:,} of the {counted(lost + used, 'record')} in the window were left out")
    if len(records) and not touches.any():
        reasons.append(
            f"no record lies in the window: the log runs from {records.start.min():%Y-%m-%d} to "
            f"{records.start.max():%Y-%m-%d}. Check the window, and date_order"
        )
    if records.get("start_is_a_date", pd.Series()).eq(True).any() and periods.start.count() < used:
        reasons.append("the starts have no time of day, so outages on one day may be wrongly merged")
    return reasons


def _share(value: float, required: float = 1.0) -> str:
    """A share near 100 %, with enough figures to tell it from that and from what is required."""
    if np.isnan(value):
        return "unknown"
    digits = 3 + int(-np.log10(max(1 - value, 1e-8))) if value < 1 else 3
    return percent(value, max(digits - 1, 3), required)


def _day(moment: pd.Timestamp) -> str:
    return f"{moment:%Y-%m-%d}" if moment == moment.normalize() else f"{moment:%Y-%m-%d %H:%M} UTC"


def _failing_alone(by_unit: pd.DataFrame) -> pd.Series:
    return by_unit.unit[(by_unit.filter(like="_verdict") == "not met").any(axis=1)]


def _headline(verdicts: pd.DataFrame, by_unit: pd.DataFrame, distrust: list[str]) -> str:
    units, failing = len(by_unit), _failing_alone(by_unit)
    what = "your requirement" if verdicts.requirement.iloc[0] == "Your requirement" else _IMO
    who = "the service" if units == 1 else f"the service, as the mean of its {units:,} units,"
    names = verdicts.measure.str.split().str[0]
    if len(failed := names[verdicts.verdict == "not met"]):
        return f"No: {who} does not meet {what}. It falls short on {' and '.join(failed)}."
    if (verdicts.verdict == "met").all() and len(failing):
        return f"Only on average: {who} meets {what}, but not {some(failing, 3)} alone."
    if (verdicts.verdict == "met").all():
        return f"Yes: {who} meets {what}."
    if distrust:
        return f"This log cannot show whether {who} meets {what}, since {distrust[0]}."
    open_ = " and ".join(names[verdicts.verdict != "met"])
    text = f"This log has too little data to show whether {who} meets {what} on {open_}."
    if len(short := names[verdicts.estimate < verdicts.required]):
        text += f" In this period it fell short on {' and '.join(short)}."
    return text


def _basis(pooled: pd.Series, window: Window, by_unit: pd.DataFrame) -> str:
    who = by_unit.unit.iloc[0] if len(by_unit) == 1 else f"the {len(by_unit):,} units"
    text = (
        f"From {_day(window.first)} to {_day(window.last)}, {who} had "
        f"{counted(int(pooled.outages), 'outage')}"
    )
    if not pooled.outages:
        least = figures(pooled.mean_uptime_h_low, 2)
        return f"{text}. That gives only bounds: the mean time between outages is likely above {least} h."
    text += f" and {figures(pooled.downtime_h)} h of down time."
    if pooled.failures and pooled.repairs:
        text += (
            f" An outage came every {figures(pooled.mean_uptime_h, 2)} h of a unit's service, and lasted "
            f"{figures(pooled.mean_downtime_h, 2)} h on average."
        )
        if early := int(pooled.outages - pooled.failures):
            text += f" The time between them leaves out {counted(early, 'outage')} under way at the start."
    return text


def _measure(row: tuple, confidence: float) -> str:
    _, _, measure, required, estimate, low, high, verdict = row
    what = "Availability, the share of time in service,"
    if measure != "availability":
        what = f"Continuity, the chance of lasting through {measure.removeprefix('continuity over ')},"
    value = "has no estimate" if np.isnan(estimate) else f"was {_share(estimate, required)}"
    text = f"{what} {value} against {100 * required:.10g} % required: {verdict}."
    if np.isnan(low):
        return text
    span = f"above {_share(low, required)}"
    if not np.isnan(high):
        span = f"between {_share(low, required)} and {_share(high, required)}"
    return f"{text} In the long run it lies {span}, with {100 * confidence:g} % confidence."


def _drivers(periods: pd.DataFrame, by_unit: pd.DataFrame) -> list[str]:
    down = periods.dropna(subset="start")
    if len(down) < 2 or not down.hours.sum():
        return []
    longest = down.loc[down.hours.idxmax()]
    text = (
        f"The longest outage, of {longest.unit} from {longest.start:%Y-%m-%d}, lasted "
        f"{figures(longest.hours, 2)} h: "
        f"{percent(longest.hours / down.hours.sum())} of all down time."
    )
    if len(by_unit) == 1:
        return [text]
    worst = by_unit.loc[by_unit.downtime_h.idxmax()]
    share = percent(worst.downtime_h / by_unit.downtime_h.sum())
    return [f"{worst.unit} had the most down time, {figures(worst.downtime_h)} h or {share} of all. {text}"]


def _next_steps(verdicts: pd.DataFrame, pooled: pd.Series, by_unit: pd.DataFrame) -> list[str]:
    steps = []
    for row in verdicts[verdicts.verdict == "not met"].itertuples():
        if row.measure == "availability":
            now, most = (figures(_YEAR_H * (1 - share), 2) for share in (row.estimate, row.required))
            steps.append(f"To meet it, cut a unit's down time from {now} h a year to under {most} h.")
        elif pooled.failures:
            task_h = float(row.measure.split()[-2]) / 60
            now, most = (
                figures(-_YEAR_H * np.log(share) / task_h, 2) for share in (row.estimate, row.required)
            )
            steps.append(
                f"For continuity, cut a unit's outages from {now} a year to under {most}. Faster "
                "repair does not help."
            )
    if (verdicts.verdict == "too little data").any():
        steps.append("To settle what is open, run this again on a longer period.")
    own = by_unit.filter(like="_verdict")
    if len(by_unit) > 1 and len(own.columns):
        failing, passing = _failing_alone(by_unit), (own == "met").all(axis=1)
        if len(failing):
            steps.append(f"Look first at the units that fail when judged alone: {some(failing, 5)}.")
        elif not passing.all():
            steps.append(
                "Judged alone, no unit is shown to fail, but the log does not settle it for "
                f"{some(by_unit.unit[~passing], 5)}."
            )
    if verdicts.requirement.iloc[0] != "Your requirement":
        steps.append(
            "For a light, a buoy or any service but radionavigation, set required_availability to "
            "the figure that applies to it. A.1046 also asks for a warning within 10 s, which an "
            "outage log cannot show."
        )
    return steps


def _change(table: pd.DataFrame) -> str:
    row = table.iloc[0]
    apart = row["before, high"] < row["after, low"] or row["after, high"] < row["before, low"]
    date = _day(row.split_date)
    chance = "Chance is an unlikely cause." if apart else "The difference could be chance."
    return f"Availability was {_share(row.before)} before {date} and {_share(row.after)} after. {chance}"


def _doubts(records: pd.DataFrame) -> list[str]:
    kept = records[records.left_out.isin(["", "outside the window"])]
    implausible = kept[kept.doubt.str.startswith("implausible")].sort_values(
        "swallows", ascending=False, kind="stable"
    )
    warnings = []
    for record in implausible.head(5).itertuples():
        which = f"Row {record.Index} ({record.unit})" if record.unit else f"Row {record.Index}"
        why = "has no end" if np.isnan(record.hours) else f"lasts {figures(record.hours / 24)} days"
        if record.swallows:
            why += f" and swallows {counted(record.swallows, 'other record')}"
        warnings.append(
            f"{which} is implausible: it {why}. It was kept. "
            "Correct it, or leave long records out with drop_longer_than_days."
        )
    if len(implausible) > 5:
        warnings.append(
            f"{len(implausible) - 5:,} more are implausible; the table of doubtful records lists them."
        )
    if len(still_down := kept.index[kept.doubt.str.startswith("no end")]):
        warnings.append(
            f"No end is given in {rows_named(still_down)}, so it counts as down to the end of the window. "
            "If it is over, fill in its end."
        )
    return warnings


def _window_doubts(records: pd.DataFrame, periods: pd.DataFrame, window: Window) -> list[str]:
    warnings = []
    if window.guessed:
        warnings.append(
            "The period was taken from the log's own records, so up time outside them is missed. "
            "Set window_start and window_end."
        )
        starts = np.sort(window.hours_at(records.start))
        if len(starts) >= 10 and np.diff(starts).max() > window.hours / 2:
            warnings.append("Over half of the period holds no record at all. Look for a mistyped year.")
    down = periods.dropna(subset="start")
    spans = pd.Series(window.hours_at(down.start), down.unit).groupby(level=0).agg(["min", "max", "size"])
    # With a steady rate, n outages fall within a share s of the window with chance about n s^(n-1).
    share = ((spans["max"] - spans["min"]) / window.hours).clip(upper=1)
    if len(bunched := spans.index[spans["size"] * share ** (spans["size"] - 1) < 0.001]):
        warnings.append(
            f"The outages of {some(bunched)} fill only part of the period. If a unit was not in service "
            "throughout, its availability is overstated: choose it with unit, and set its own window."
        )
    return warnings


def _results(
    records: pd.DataFrame, periods: pd.DataFrame, window: Window, verdicts: pd.DataFrame, pooled: pd.Series
) -> dict:
    results = dict(pooled) | {name: int(pooled[name]) for name in ("outages", "failures", "repairs")}
    each, names = as_arrays(periods, window)
    any_unit = outages.merge(np.zeros_like(each.unit), each.start, each.end, 1)
    results["units"] = len(names)
    results["all_units_up_share"] = outages.measure(any_unit, 0, window.hours, 0, 0.5).availability.iloc[0]
    results["window_hours"] = window.hours
    results["implausible_records"] = int(records.doubt.str.startswith("implausible").sum())
    return results | {f"{row.measure.split()[0]}_verdict": row.verdict for row in verdicts.itertuples()}
