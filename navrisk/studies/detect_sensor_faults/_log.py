"""A log as it was kept, to one row for each even step of time.

The aligned table is a plain DataFrame, and later steps work out from its cells what they need to know.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, percent, some
from navrisk.models.sensor_episodes import silent_s
from navrisk.models.tracks import _wrapped

ANGLES = "in_degrees"  # a column of the log, where the file itself says that it holds angles
_DEGREES = "degrees"  # the heading over an aligned table's columns
_SHORTEST_STEP_S = 0.5
_MOST_STEPS, _MOST_SENSORS = 3_000_000, 8
_SPIKE_SPREADS, _MOVES = 6, 1.5


def align(log: pd.DataFrame, angles: bool = False, sensors: str = "") -> pd.DataFrame:
    """The sensors at the slowest one's times, indexed by seconds. A gap is NaN.

    Angles run on past 360°, and their columns are headed "degrees".
    """
    angles = bool(angles or (ANGLES in log and log[ANGLES].any()))
    series = {name: _own(log, name, []) for name in _chosen(log, sensors)}
    for name, own in series.items():
        if len(own) < 3:
            raise InputError(f"The sensor {name!r} has under 3 readings. Leave it out with sensors.")
    usual = {name: float(np.median(np.diff(own.index))) for name, own in series.items()}
    slowest = max(usual, key=lambda name: usual[name])
    every = int(np.ceil(_SHORTEST_STEP_S / usual[slowest] - 1e-6))
    heard, step = series[slowest].index.to_numpy(float)[::every], every * usual[slowest]
    times = _even(heard, step, log.time.min(), log.time.max())
    table = pd.DataFrame(
        {name: _at(times, own, usual[name], angles) for name, own in series.items()},
        pd.Index(times, name="time_s"),
    )
    table.loc[~np.isin(times, heard), slowest] = np.nan
    if angles:
        table = _near_each_other(table).rename_axis(columns=_DEGREES)
    _refuse_copies(table)
    return table


def holds_angles(table: pd.DataFrame) -> bool:
    return table.columns.name == _DEGREES


def step_of(table: pd.DataFrame) -> float:
    if table.index.name != "time_s" or len(table) < 2:
        raise InputError("This step takes what align returns: a table of readings, indexed by time_s.")
    return float(np.median(np.diff(table.index)))


def sensors_in(log: pd.DataFrame) -> list[str]:
    return [name for name in log.select_dtypes("number") if name != "time"]


def named_in(sensors: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in sensors.split(",") if name.strip()))


def _chosen(log: pd.DataFrame, sensors: str) -> list[str]:
    known = sensors_in(log)
    names = named_in(sensors) or known
    if not set(names) <= set(known) or not 2 <= len(names) <= _MOST_SENSORS:
        raise InputError(
            f"sensors must name 2 to {_MOST_SENSORS} of these, with commas between: {some(known, 40)}."
        )
    return names


def notes_on(log: pd.DataFrame, sensors: str) -> list[str]:
    """Which readings `align` will pass over."""
    notes: list[str] = []
    for name in sensors_in(log):
        if name in (named_in(sensors) or [name]):
            _own(log, name, notes)
    return notes


def _own(log: pd.DataFrame, name: str, notes: list[str]) -> pd.Series:
    own = log[["time", name]].dropna().groupby("time")[name].first()
    if repeats := log[name].count() - len(own):
        notes.append(f"{name}: {counted(repeats, 'reading')} at a time that came before, and so not used.")
    return _without_holding(own, notes)


def _even(heard: np.ndarray, step: float, first: float, last: float) -> np.ndarray:
    """One sensor's times, filled in where it is silent, at the ends of the log too."""
    before, after = (
        int(gap // step) if gap > silent_s(step) else 0 for gap in (heard[0] - first, last - heard[-1])
    )
    times = np.union1d(heard, [heard[0] - before * step, heard[-1] + after * step])
    places = np.append(0, np.maximum(np.rint(np.diff(times) / step), 1).cumsum())
    if places[-1] > _MOST_STEPS:
        raise InputError(f"The log spans over {_MOST_STEPS:,} steps. Look for a wrong time, or split it.")
    return np.interp(np.arange(places[-1] + 1), places, times)


def _refuse_copies(table: pd.DataFrame) -> None:
    for first, second in combinations(table, 2):
        if table[first].nunique() > 50 and (table[first] - table[second]).dropna().round(6).nunique() == 1:
            raise InputError(
                f"The sensor {second!r} repeats {first!r}, and the two would outvote a healthy sensor. "
                "Leave one out with sensors."
            )


def widest_as_logged(log: pd.DataFrame, table: pd.DataFrame) -> tuple[float, float]:
    """The greatest difference between single readings, and its time, with those that `align` passes over.

    Those are repeats of a time, and whatever lies between two readings of the slowest sensor.
    """
    angles, names = holds_angles(table), [name for name in table if name in log]
    series = {name: _own(log, name, []) for name in names}
    usual = {name: float(np.median(np.diff(own.index))) for name, own in series.items()}
    found = [(0.0, 0.0)]
    for fast, slow in combinations(sorted(names, key=usual.__getitem__), 2):
        times = series[slow].index.to_numpy(float)
        apart = [_turned(series[slow] - _at(times, series[fast], usual[fast], angles), angles).abs()]
        if any(log[name].count() > log.time[log[name].notna()].nunique() for name in (fast, slow)):
            apart += _among_repeats(log, {name: series[name] for name in (fast, slow)}, angles)
        found += [(float(sizes.max()), float(sizes.idxmax())) for sizes in apart if sizes.count()]
    return max(found)


def _among_repeats(log: pd.DataFrame, pair: dict[str, pd.Series], angles: bool) -> list[pd.Series]:
    """How far apart two sensors' least readings of one time are, and their greatest.

    Under a coarse clock the value itself moves within one time, so only what exceeds that move counts.
    """
    ends, moves = [], []
    for name, first in pair.items():
        later = _turned(log[name].set_axis(log.time) - first.reindex(log.time), angles)
        ends.append(later.groupby(level=0).agg(["min", "max"]).add(first, axis=0))
        moves.append(_turned(first.diff(-1).ffill(), angles).abs())
    sizes = [_turned(ends[0][end] - ends[1][end], angles).abs() for end in ("min", "max")]
    move = pd.concat(moves, axis=1).min(axis=1)
    return [each[each > _MOVES * move.reindex(each.index)] for each in sizes]


def _turned(apart: pd.Series, angles: bool) -> pd.Series:
    """Angles the shorter way round."""
    return _wrapped(apart) if angles else apart


def _without_holding(own: pd.Series, notes: list[str]) -> pd.Series:
    """A slow sensor may be repeated in each row until its next reading."""
    changes = np.flatnonzero(np.diff(own.to_numpy())) + 1
    runs = np.diff(changes)
    if len(runs) < 20 or (held := int(np.median(runs))) < 2 or np.mean(runs % held == 0) < 0.9:
        return own
    notes.append(f"{own.name} changes only every {held} rows, so its repeats were not taken as readings.")
    latest = np.append(0, changes)[np.searchsorted(changes, np.arange(len(own)), "right")]
    return own[(np.arange(len(own)) - latest) % held == 0]


def _at(times: np.ndarray, own: pd.Series, usual_s: float, angles: bool) -> np.ndarray:
    """Interpolated, but never across a gap."""
    known, values = own.index.to_numpy(float), own.to_numpy(float)
    if angles:
        values = np.unwrap(values, period=360)
    elif (np.abs(np.abs(np.diff(values)) - 360) < 10).any() and np.abs(values).max() <= 360:
        raise InputError(f"{own.name!r} jumps by about 360, as an angle does at north. Set angles to true.")
    after = np.minimum(np.searchsorted(known, times), len(known) - 1)
    heard = (known[after] == times) | (known[after] - known[np.maximum(after - 1, 0)] <= 2.5 * usual_s)
    return np.where(heard, np.interp(times, known, values, np.nan, np.nan), np.nan)


def _near_each_other(table: pd.DataFrame) -> pd.DataFrame:
    """Each angle within a turn of the first heard. The cut is not at 180°, where a flipped compass lies."""
    first = table.iloc[:, 0]
    for name in table:
        near = first + (table[name] - first + 150) % 360 - 150
        turns = (near - table[name]).round().ffill().bfill().fillna(0)  # kept up while it is heard alone
        table[name] = near.fillna(table[name] + turns)
        first = first.fillna(table[name])
    return table


def resolutions_of(table: pd.DataFrame) -> np.ndarray:
    """The step to which each sensor rounds. If it was interpolated, the values at which it stands tell."""
    found = []
    for name in table:
        values = table[name].dropna().to_numpy()[:5000]
        held = np.unique(values[1:][np.diff(values) == 0])
        found.append(max(_common_step(values), _common_step(held) if len(held) > 2 else 0))
    return np.array(found, float)


def _common_step(values: np.ndarray) -> float:
    """The coarsest usual step of which every value is a multiple."""
    steps = (1, 0.5, 0.25, 0.2, 1 / 6, 0.1, 0.05, 0.01, 0.001)
    return next((step for step in steps if np.allclose(values / step, np.rint(values / step), 0, 0.003)), 0)


def gaps_in(table: pd.DataFrame, logged: pd.DataFrame) -> list[str]:
    """`table` is without its spikes. A row that `logged` has whole is no gap."""
    warnings, empty = [], table.isna().all(axis=1)
    spikes = empty & logged.reindex(table.index).notna().all(axis=1)
    lone = spikes | (empty & ~empty.shift(1, fill_value=False) & ~empty.shift(-1, fill_value=False))
    if lone.any():
        rows = "" if lone.equals(spikes) else f" or missing {'row' if lone.sum() == 1 else 'rows'}"
        warnings.append(
            f"Left out of the sequential test: {counted(lone.sum(), 'single spike')}{rows}, "
            f"first at {lone.idxmax():,.0f} s."
        )
    missing = table.isna().any(axis=1) & ~lone
    if missing.any():
        warnings.append(
            f"For {percent(missing.mean())} of the time a sensor has no reading, first at "
            f"{missing.idxmax():,.0f} s. The rest are still compared then, but not by the sequential test."
        )
    return warnings


def without_spikes(table: pd.DataFrame) -> pd.DataFrame:
    """Rows where the sensors part for one reading and come straight back are emptied."""
    apart = table.sub(table.mean(axis=1, skipna=False), axis=0)
    rise, fall = apart.diff(), -apart.diff(-1)
    spread = np.maximum(1.4826 * rise.abs().median(), resolutions_of(table).max() / 3)
    lone = (np.minimum(rise.abs(), fall.abs()) > _SPIKE_SPREADS * spread / 2**0.5) & (
        (rise + fall).abs() < rise.abs() / 2
    )
    return table.mask(lone.any(axis=1), axis=0)
