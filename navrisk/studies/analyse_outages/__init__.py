"""An outage log to availability and continuity, judged against a requirement."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._account import BAD, NOTHING_USED
from navrisk._errors import InputError, suggest
from navrisk._moved import old_names
from navrisk._questions import Choice
from navrisk._wording import some
from navrisk.models import outages
from navrisk.readers._draft import Draft
from navrisk.readers.columns import Options, Table
from navrisk.readers.table import read_moment
from navrisk.studies import Findings, _reading
from navrisk.studies.analyse_outages import _findings, _periods, _results
from navrisk.studies.analyse_outages._fits import OutageFits, fit_times
from navrisk.studies.analyse_outages._inputs import FORMATS, OUTAGE_LOG
from navrisk.studies.analyse_outages._periods import HOUR, MEASURES, Window, as_arrays, measured, name_of

__all__ = [
    "FORMATS", "Requirement", "Window", "as_arrays", "availability", "before_and_after", "doubtful",
    "findings", "fit_times", "judge", "judge_units", "merge", "overall", "read_log", "requirement_of",
    "screen", "window_of",
]  # fmt: skip
__getattr__ = old_names(__name__)

_EXAMPLE_WINDOW = pd.Timestamp("2022-01-01"), pd.Timestamp("2025-01-01")
_ENDS = ("", "_low", "_high")


@dataclass(frozen=True)
class Requirement:
    """The `least` availability and continuity, by name, and the task that continuity is measured over."""

    source: str
    least: dict[str, float]
    task_min: float


_IMO = Requirement("IMO A.1046", {"availability": 0.998, "continuity": 0.9997}, 15)


def read_log(log: _reading.Source = "", options: Options | None = None, **settings: Any) -> pd.DataFrame:
    """A file or DataFrame as `start`, `end` (both in UTC) and `unit`, with its other columns.

    Empty takes the example. `settings` are the notebook's parameters for reading, such as `units`.
    """
    return _reading.read(
        "log", log, OUTAGE_LOG, "outages", options, finish=_with_doubts, figure=_main_figure, **settings
    )


def _main_figure(table: Table, options: Options) -> str:
    """Without a window, it spans the log and a day more, since only the hours are then worded."""
    log, own = table.rows, options.own
    ends = own.get("window_start") or "", own.get("window_end") or ""
    if log.start.isna().all():
        return "no outage"
    span = log.start.min() - 24 * HOUR, log.end.fillna(log.start).max()
    window = window_of(log, *ends, options) if all(ends) else Window(*span)
    periods = merge(screen(log, window, own.get("unit") or "", own.get("drop_longer_than_days")), window)
    return _findings.main_figure(periods, window, with_share=all(ends))


def _with_doubts(table: Table, draft: Draft) -> pd.DataFrame:
    """What could hide down time goes into columns, since the verdict depends on it."""
    account = table.account
    if "end" in account.dates_only:
        account.unsure.append("the ends have no time of day, so each outage may be up to a day longer")
    units, named = int(draft.options.own.get("units") or 0), table.rows.unit.nunique()
    if units == 1 < named:
        draft.note(f"With units at 1, the {named} names are parts of one service, which needs them all.")
        table = replace(table, rows=table.rows.assign(unit=""))
    elif 0 < units < named:
        raise InputError(
            f"units is {units}, but {table.name} names {named}. Count those that never failed too."
        )
    units = units or _units_despite_keep(table.rows, draft)
    if units > 1 and (table.rows.unit == "").all() and len(table.rows):
        account.unsure.append("no column names the units, so outages of two at once count as one")
    return table.rows.assign(
        file_row=table.rows.index,
        units_in_service=units,
        unsure="; and ".join(account.unsure),
        start_is_a_date="start" in account.dates_only,
        empty_rows_in_file=account.dropped.get(NOTHING_USED, 0) + account.dropped.get(BAD, 0),
    )


def _units_despite_keep(rows: pd.DataFrame, draft: Draft) -> int:
    """How many units are in service, if some have only rows that were left out on request; else 0."""
    named, passed_over = set(rows.unit), set(draft.passed_over.get("unit", ())) - {""}
    names_units = {draft.headers.get("unit"), draft.headers.get("unit_2")} & set(draft.keep_titles)
    if names_units or not draft.keep_titles or not (rowless := sorted(passed_over - named)):
        return 0
    total, text = len(named) + len(rowless), f"keep leaves no row of {some(map(repr, rowless), 3)}"
    if passed_over & named:  # so keep chooses among a unit's outages, and not among units
        draft.note(f"{text}, which still counted as in service. Set units to change that.")
        return total
    draft.ask(
        f"{text}. Does that still count among the units in service?",
        Choice("Not among the units", {"units": str(len(named))}),
        Choice("A unit with no outage", {"units": str(total)}),
    )
    return 0


def window_of(
    log: pd.DataFrame,
    start: str = "",
    end: str = "",
    options: Options | None = None,
    drop_longer_than_days: float | None = None,
) -> Window:
    """The period that the log covers. An end that is not given is taken from the records that are kept."""
    given = read_moment(start, "window_start", options), read_moment(end, "window_end", options)
    kept = log[_length_reasons(log, drop_longer_than_days) == ""]
    kept = kept if len(kept) else log
    span = kept.start.min(), kept.end.fillna(kept.start).max()
    if _reading.is_example(log):
        span = _EXAMPLE_WINDOW
    first, last = given[0] or span[0], given[1] or span[1]
    if pd.isna(first) or pd.isna(last):
        raise InputError("The log has no outages. Set window_start and window_end to get a bound.")
    if last <= first:
        raise InputError(
            f"The window ends ({last}) no later than it starts ({first}). Set window_start and window_end."
        )
    return Window(first, last, guessed=None in given and not _reading.is_example(log))


def _length_reasons(log: pd.DataFrame, drop_longer_than_days: float | None) -> pd.Series:
    if (log.start.isna() & log.end.notna()).any() or (
        len(log) and not log.start.dtype.kind == log.end.dtype.kind == "M"
    ):
        raise InputError(
            f"{_reading.file_of(log)}: an added row needs a start and an end from pd.to_datetime, in UTC "
            "with no zone. For an outage that is not over, the end is pd.NaT."
        )
    hours = (log.end - log.start) / HOUR
    if log.start.count() > 1 and (hours[log.start.notna()] == 0).all():
        raise InputError(
            f"{_reading.file_of(log)}: every record has no length, since each ends when it starts. If the "
            "times of day are in other columns, name them in columns as start_clock and end_clock. "
            "If the log has dates only, add the times or a duration."
        )
    reasons = pd.Series("", log.index, dtype=object).mask(hours == 0, "with no length")
    return reasons.mask(hours > 24 * (drop_longer_than_days or np.inf), "longer than drop_longer_than_days")


def screen(
    log: pd.DataFrame, window: Window, unit: str = "", drop_longer_than_days: float | None = None
) -> pd.DataFrame:
    """The log with each record's `hours`, any `doubt` about it, and why it is `left_out` if it is."""
    records = log.assign(unit=_periods.units_of(log))
    left_out = _length_reasons(records, drop_longer_than_days)
    chosen = _is_chosen(records, unit)
    start, end = window.hours_at(records.start), window.hours_at(records.end)
    hours = (records.end - records.start) / HOUR
    others = outages.swallowed(pd.factorize(records.unit)[0], start, end)
    never_failed = records.start.isna()
    others = np.where(never_failed, 0, others)
    swallows = (others >= 3) | (hours.isna() & (others >= 1))
    too_long = hours > max(720, 100 * hours[chosen].median())
    doubts = {
        "zero length": hours == 0,
        "longer than drop_longer_than_days": left_out != "",
        "implausible: swallows other records": swallows,
        "implausible: over 30 days and 100 times the median": too_long,
        "no end: taken as still down": hours.isna() & ~never_failed,
    }
    doubt = pd.Series("", records.index, dtype=object)
    for name, applies in reversed(doubts.items()):  # so that the first that applies is kept
        doubt = doubt.mask(applies & chosen, name)
    inside = (end > 0) & ((start < window.hours) | ((start == window.hours) & np.isinf(end)))
    kept = chosen & (left_out == "")
    records = records.assign(units_in_service=0) if unit else records
    return records.assign(
        hours=hours,
        swallows=others,
        doubt=doubt,
        left_out=left_out.mask(kept & ~inside, "outside the window")
        .mask(never_failed, "of a unit that never failed")
        .mask(~chosen, "of other units"),
        outside=kept & ~inside,
        of_other_unit=~chosen,
        implausible=kept & (swallows | too_long),
        still_down=kept & hours.isna() & ~swallows & ~never_failed,
    )


def _is_chosen(log: pd.DataFrame, unit: str) -> pd.Series:
    known = [name for name in log.unit.unique() if name]
    if not unit or log.empty:
        return pd.Series(True, log.index)
    matches = [unit] if unit in known else [name for name in known if name.casefold() == unit.casefold()]
    if not matches:
        mend = suggest(unit, sorted(known)) if known else "The log names none: leave unit empty."
        raise InputError(f"unit {unit!r} is not in the log. {mend}")
    return log.unit.isin(matches)


def doubtful(records: pd.DataFrame) -> pd.DataFrame:
    """The screened records that have a doubt, with what was `done`. Those that were kept come first."""
    found = records[records.doubt.fillna("") != ""]
    done = np.where(_periods.is_lost(found), "left out", "kept")
    table = found[["unit", "start", "end", "hours", "swallows", "doubt"]].assign(done=done)
    table.insert(0, "row", _periods.file_rows(found))
    return table.sort_values(["done", "swallows"], ascending=[True, False], kind="stable", ignore_index=True)


def merge(records: pd.DataFrame, window: Window) -> pd.DataFrame:
    """One row an outage: a unit's records that overlap or touch are joined, and `hours` is cut to the window.

    A unit with no outage in the window keeps one row with no start.
    """
    records = records.assign(unit=_periods.units_of(records).map(name_of))
    names = sorted(records.unit[~_periods.flag(records, "of_other_unit")].unique()) or [name_of("")]
    unnamed = int(max(records.get("units_in_service", pd.Series()).dropna(), default=0)) - len(names)
    names = sorted([*names, *(f"never failed {number + 1}" for number in range(unnamed))])
    used = records[_periods.is_used(records)]
    periods = pd.concat([used[["unit", "start", "end"]], pd.DataFrame({"unit": names})], ignore_index=True)
    merged, _ = as_arrays(periods, window)
    table = pd.DataFrame(
        {
            "unit": np.array(names, object)[merged.unit],
            "start": window.moments_at(merged.start),
            "end": window.moments_at(merged.end),
            "hours": np.minimum(merged.end, window.hours) - np.maximum(merged.start, 0),
        }
    )
    spared = pd.DataFrame({"unit": sorted(set(names) - set(table.unit)), "hours": 0.0})
    return pd.concat([table, spared], ignore_index=True) if len(spared) else table


def availability(
    periods: pd.DataFrame, window: Window, task_min: float = 15, confidence: float = 0.95
) -> pd.DataFrame:
    """Each unit's availability, mean times and continuity, with `_low` and `_high` limits."""
    table = measured(periods, window, task_min, confidence)
    return table.drop(columns=["failures", "repairs", "uptime_h"]).rename_axis("unit").reset_index()


def overall(
    periods: pd.DataFrame, window: Window, task_min: float = 15, confidence: float = 0.95
) -> pd.DataFrame:
    """The same measures for all units pooled, one a row."""
    pooled = measured(periods, window, task_min, confidence, pooled=True).iloc[0]
    if not pooled.uptime_h and window.guessed:
        raise InputError(
            "The log spans one outage and no up time. Set window_start and window_end to the period "
            "that it covers."
        )
    rows = [(label, *(pooled[name + end] for end in _ENDS)) for name, label in MEASURES.items()]
    return pd.DataFrame(rows, columns=["measure", "estimate", "low", "high"])


def requirement_of(
    availability: float | None = None, continuity: float | None = None, task_min: float = 15
) -> Requirement:
    """Your own requirement, or else that of IMO Resolution A.1046(27) for harbours and coasts."""
    own = {
        name: share for name, share in (("availability", availability), ("continuity", continuity)) if share
    }
    if own:
        return Requirement("Your requirement", own, task_min)
    return replace(_IMO, least=dict(_IMO.least))


def _verdicts(table: pd.DataFrame, name: str, least: float, trusted: bool, asked: bool) -> np.ndarray:
    """What was never up meets nothing. Hidden down time could undo a `met`, and an open question anything."""
    if asked:
        return np.full(len(table), "not judged")
    high = np.where(table.uptime_h > 0, table[f"{name}_high"], 0)
    verdicts = outages.judge(table[f"{name}_low"], high, least)
    return verdicts if trusted else np.where(verdicts == "met", "not judged", verdicts)


def judge(
    periods: pd.DataFrame,
    window: Window,
    requirement: Requirement,
    records: pd.DataFrame,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """The verdict on each measure, for all units pooled. The screened `records` may withhold a `met`."""
    pooled = measured(periods, window, requirement.task_min, confidence, pooled=True)
    trusted, rows = not _results.reasons_to_distrust(records, periods, window), []
    asked = bool(_reading.questions_of(records))
    for name, least in requirement.least.items():
        label = name if name == "availability" else f"continuity over {requirement.task_min:g} min"
        values = [pooled[name + end].iloc[0] for end in _ENDS]
        rows.append(
            (
                requirement.source,
                label,
                least,
                *values,
                str(_verdicts(pooled, name, least, trusted, asked)[0]),
            )
        )
    return pd.DataFrame(
        rows, columns=["requirement", "measure", "required", "estimate", "low", "high", "verdict"]
    )


def judge_units(
    periods: pd.DataFrame,
    window: Window,
    requirement: Requirement,
    records: pd.DataFrame,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """The same verdicts for each unit alone."""
    each = measured(periods, window, requirement.task_min, confidence)
    trusted = not _results.reasons_to_distrust(records, periods, window)
    asked = bool(_reading.questions_of(records))
    verdicts = {
        f"{name}_verdict": _verdicts(each, name, least, trusted, asked)
        for name, least in requirement.least.items()
    }
    return pd.DataFrame({"unit": each.index, **verdicts})


def before_and_after(
    periods: pd.DataFrame,
    window: Window,
    split_date: str,
    task_min: float = 15,
    confidence: float = 0.95,
    options: Options | None = None,
) -> pd.DataFrame:
    """The pooled measures on each side of a date. Empty without one."""
    date = read_moment(split_date, "split_date", options)
    if date is None:
        return pd.DataFrame()
    if not window.first < date < window.last:
        raise InputError(
            f"split_date must lie inside the window, {window.first} to {window.last}, not at {date}."
        )
    table = pd.DataFrame({"measure": list(MEASURES.values())})
    for side, part in (("before", Window(window.first, date)), ("after", Window(date, window.last))):
        found = overall(periods, part, task_min, confidence)
        table[[side, f"{side}, low", f"{side}, high"]] = found[["estimate", "low", "high"]]
    return table.assign(split_date=date)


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
    by_imo = bool((verdicts.requirement == _IMO.source).all())
    verdicts = _results.with_budgets(verdicts, pooled.mean_uptime_h)
    as_one = _results.as_one_service(periods, window, task_min)
    verdicts["as_one"] = as_one[verdicts.quantity].to_numpy()
    results = _results.results_of(records, window, verdicts, pooled, as_one)
    units, change = _results.units_alone(by_unit), _results.change_of(before_after)
    if change is not None:
        results |= {"availability_before": change.before, "availability_after": change.after}
    distrust = _results.reasons_to_distrust(records, periods, window)
    half_empty, bunched = _results.is_half_empty(records, window), _results.bunched_units(periods, window)
    answer = [
        _findings.headline(verdicts, units, by_imo, bool(distrust)),
        " ".join(_findings.measure(row, confidence) for row in verdicts.itertuples()),
        _findings.basis(results, window, change),
        _findings.next_steps(verdicts, units, by_imo, bool(distrust)),
    ]
    warnings = _findings.as_parts(verdicts, results["units"])
    warnings += _findings.warnings(records, window, half_empty, bunched, distrust)
    found = Findings(answer, warnings, results)
    if fits:
        found = Findings(answer, warnings + fits.warnings, results | fits.results, list(fits.answer))
    return found._unless_asked(_reading.questions_of(records))
