"""The three tables of monitor_barriers: reading them, and turning them into ships and readings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk._wording import rows_named
from navrisk.models._events import EVENTS, MEASURED, STEPS
from navrisk.models._types import FloatArray
from navrisk.models.barriers import _BY_SUBSYSTEM, Policy, Ship
from navrisk.models.monitor import Reading
from navrisk.readers._describing import read_together
from navrisk.readers._draft import Draft
from navrisk.readers._header import Header
from navrisk.readers._renames import Renames
from navrisk.readers.columns import Column, Format, Layout, Rule
from navrisk.studies import _reading
from navrisk.studies._whole_run import harmless

_ROWS_AT_A_TIME = 50_000


def as_plus_minus(rows: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The middle is then held once, so that a change to it moves the whole range."""
    for name in names:
        low, high = rows.pop(f"{name}_low"), rows.pop(f"{name}_high")
        rows[f"{name}_plus_minus"] = (high - low) / 2
    return rows


def with_known_names(rows: pd.DataFrame, columns: Sequence[str], names: Sequence[str]) -> pd.DataFrame:
    """The rows, with subsystems spelt as in their own table. Letter case counts only if it must."""
    spelt = {name.casefold(): name for name in names} | {name: name for name in (*names, "")}
    problems = []
    for column in columns:
        cells = rows[column].fillna("") if rows[column].hasnans else rows[column]
        found = {cell: spelt.get(cell, spelt.get(str(cell).casefold())) for cell in cells.unique()}
        for cell in [cell for cell, name in found.items() if name is None][:20]:
            problems.append(
                f"{_reading.file_of(rows)}, {rows_named(rows.index[cells == cell])}, column {column}: "
                f"{cell!r} is not among the subsystems. {suggest(str(cell), names)}"
            )
        if rows[column].hasnans or any(cell != name for cell, name in found.items()):
            rows = rows.assign(**{column: cells.map(found)})
    if problems:
        raise InputError("\n".join(problems))
    return rows


@dataclass(frozen=True)
class _ShipAsRead(Ship):
    questions: Sequence[str] = ()  # those that are open about her files


def ship_of(subsystems: pd.DataFrame, coupling: pd.DataFrame | None = None) -> Ship:
    """The ship at the middle of every range."""
    ship_at(subsystems, coupling, np.maximum)  # refuses a loop that any draw could reach
    ship = ship_at(subsystems, coupling, lambda low, high: (low + high) / 2)
    questions = _reading.questions_of(subsystems, coupling)
    return _ShipAsRead(**vars(ship), questions=questions) if questions else ship


def ship_at(
    subsystems: pd.DataFrame, links: pd.DataFrame | None, pick: Callable[[FloatArray, FloatArray], FloatArray]
) -> Ship:
    """The ship whose every input is `pick(low, high)` of its range."""
    names = pd.Index(subsystems.subsystem)
    if names.empty or names.has_duplicates:
        raise InputError(
            f"{_reading.file_of(subsystems)} must hold at least one subsystem, and each only once."
        )
    ends = np.zeros((2, len(names), len(names)))
    if links is not None:
        links = with_known_names(links, ("source", "target"), list(names))
        if len(bad := links.index[links.duplicated(["source", "target"]) | (links.source == links.target)]):
            raise InputError(
                f"{_reading.file_of(links)}, {rows_named(bad)}: repeats a pair or a subsystem. Remove it."
            )
        pairs = names.get_indexer(links.source), names.get_indexer(links.target)
        ends[0][pairs], ends[1][pairs] = _ends(links, "strength")
    values = {name: pick(*_ends(subsystems, name)) for name in _BY_SUBSYSTEM}
    return Ship(**values, coupling=pick(ends[0], ends[1]), names=tuple(names))


def _ends(rows: pd.DataFrame, name: str) -> tuple[FloatArray, FloatArray]:
    middle = rows[name].to_numpy(float)
    half = np.nan_to_num(np.asarray(rows.get(f"{name}_plus_minus", 0), float))
    most = 1 if name in ("failure_probability", "effectiveness") else np.inf
    if len(bad := rows.index[(middle - half < -1e-12) | (middle + half > most + 1e-12)]):
        raise InputError(
            f"{_reading.file_of(rows)}, {rows_named(bad)}: {name}, give or take {name}_plus_minus, must lie "
            f"from 0 to {most:g}. Change one of them."
        )
    return np.maximum(middle - half, 0), np.minimum(middle + half, most)


def has_ranges(*tables: pd.DataFrame | None) -> bool:
    halves = [f"{name}_plus_minus" for name in (*_BY_SUBSYSTEM, "strength")]
    return any((rows.filter(items=halves) > 0).any(axis=None) for rows in tables if rows is not None)


def left_out(events: pd.DataFrame, duration_min: float) -> pd.Series:
    """Why, for each row of `events` that a run of this length does not apply."""
    return pd.Series("after duration_min", events.index[events.minute > duration_min], dtype=object)


def readings_of(events: pd.DataFrame, ship: Ship, until_min: float) -> Iterator[Reading]:
    """The rows up to a minute, one by one in order of time, without a second copy of a long table."""
    events = with_known_names(events, ("subsystem",), ship.names)
    minutes = events.minute.to_numpy(float)
    if np.isnan(minutes).any():
        raise InputError(
            f"{_reading.file_of(events)}, {rows_named(events.index[np.isnan(minutes)])}: no minute."
        )
    order = np.argsort(minutes, kind="stable")[: np.count_nonzero(minutes <= until_min)]
    for start in range(0, len(order), _ROWS_AT_A_TIME):
        part = events.iloc[order[start : start + _ROWS_AT_A_TIME]].reindex(columns=list(Reading._fields))
        yield from map(Reading, *(part[name].tolist() for name in Reading._fields))


SUBSYSTEMS = Format(
    [
        Column("subsystem", "its name", "text", unique=True),
        Column("failure_probability", "P, 0 to 1", "fraction", ranged=True),
        Column("effectiveness", "E₀ of its barrier, 0 to 1", "fraction", ranged=True),
        Column("decay_per_h", "λ, the barrier's wear", ranged=True, percent=True, max=1000),
        Column(
            "criticality",
            "β, higher for more critical; it says which failures call for action at once",
            ranged=True,
            percent=True,
            max=1000,
        ),
        Column("weight", "w", ranged=True, percent=True, max=1000),
    ],
    most_rows=200,
    layout=harmless("barrier location deck owner responsible"),
)


COUPLING = Format(
    [
        Column("source", "the subsystem whose risk spreads", "text"),
        Column("target", "the one that it spreads to", "text"),
        Column("strength", "γ, the share that spreads", ranged=True, percent=True, max=1000),
    ],
    [
        Rule(
            "target",
            "is the source itself, a loop that Eq. 4 leaves out. Remove the row",
            lambda t: t.source == t.target,
        ),
        Rule("target", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["source", "target"])),
    ],
    most_rows=40_000,
    may_be_empty=True,
)


class Timeline(Layout):
    """Events are placed by their minutes, or else by their dates, counted from the earliest."""

    harmless = ("date", "time", "clock", "utc", "location")

    def check(self, file: str, header: Header, renames: Renames) -> None:
        if "date_clock" in header.places and not {"minute", "date"} & set(header.places):
            raise InputError(f"{file} has times of day but no dates. Add a column date, or a column minute.")

    def prepare(self, draft: Draft) -> None:
        if "minute" in draft.cells:
            draft.give_up("date", "date_clock")

    def finish(self, rows: pd.DataFrame, draft: Draft) -> pd.DataFrame:
        if "minute" in draft.cells or rows.date.isna().all():
            return rows
        start = rows.date.min()
        draft.warn(
            f"minute 0 is its earliest row, {start:%Y-%m-%d %H:%M} UTC; wear and duration_min count from "
            "there. To start earlier, add a row at that time with the event load and the value 1."
        )
        if draft.account.dates_only:
            draft.warn("it has no times of day, so each day's rows apply at midnight, in the file's order.")
        return rows.assign(minute=(rows.date - start) / pd.Timedelta(minutes=1))


TIMELINE = Format(
    [
        Column(
            "minute", "minutes since the start", blank=True, aliases=("time_min", "at_min"), unless=("date",)
        ),
        Column("subsystem", "whom it concerns; empty is all", "text", blank=True),
        Column("event", ", ".join(EVENTS), "choice", choices=dict.fromkeys(EVENTS, ())),
        Column("value", "the new value, for the last four", optional=True, percent=True, max=1000),
        Column(
            "date",
            "date and time, used if there is no minute",
            "time",
            optional=True,
            aliases=("datetime",),
            fallbacks=("time", "timestamp", "when", "utc"),
        ),
        Column(
            "date_clock",
            "time of day, if apart from the date",
            "clock",
            optional=True,
            aliases=("time", "clock", "utc"),
        ),
    ],
    [
        Rule("minute", "the row has no minute or date. Fill it in", lambda t: t.minute.isna()),
        Rule(
            "value",
            "this event needs a value. Fill it in",
            lambda t: ~t.event.isin(STEPS) & t.value.isna(),
        ),
        Rule(
            "value",
            "this event takes no value. Empty it, or use failure_probability or effectiveness",
            lambda t: t.event.isin(STEPS) & t.value.notna(),
        ),
        Rule("value", "must be from 0 to 1", lambda t: t.event.isin(MEASURED) & (t.value > 1)),
    ],
    most_rows=3_000_000,
    layout=Timeline(),
    may_be_empty=True,
)


SUBSYSTEMS, COUPLING, TIMELINE = read_together(subsystems=SUBSYSTEMS, coupling=COUPLING, events=TIMELINE)


FORMATS = {"subsystems": SUBSYSTEMS, "coupling": COUPLING, "events": TIMELINE}


def policy_of(p: SimpleNamespace) -> Policy:
    """The threshold and its companions among a notebook's parameters."""
    return Policy(**{field.name: getattr(p, field.name) for field in fields(Policy)})
