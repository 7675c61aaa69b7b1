"""A log as it was kept, to one row for each even step of time, with its flaws mended or named."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, figures, percent, some

_SHORTEST_STEP_S = 0.5
_MOST_STEPS, _MOST_SENSORS = 3_000_000, 8
_SPIKE_SPREADS, _FROZEN_SPREADS, _FROZEN_ROWS = 6, 10, 10


@dataclass(frozen=True)
class Aligned:
    """`readings` has a column for each sensor, and is indexed by seconds. A gap is rows of NaN."""

    readings: pd.DataFrame
    step_s: float
    angles: bool  # they run on past 360°
    resolutions: dict[str, float]  # by sensor, as it was logged
    notes: list[str]
    warnings: list[str]

    @property
    def columns(self) -> pd.Index:
        return self.readings.columns


def require_aligned(table: Aligned) -> None:
    if not isinstance(table, Aligned):
        raise InputError("This step takes what align returns. Filter or add to the log before align.")


def align(log: pd.DataFrame, angles: bool = False, sensors: str = "") -> Aligned:
    """The sensors at the slowest one's times, as `readings`, with what later steps must know of the log."""
    names = _chosen(log, sensors)
    series, notes = {}, []
    for name in names:
        own = log[["time", name]].dropna().groupby("time")[name].first()
        if len(own) < 3:
            raise InputError(f"The sensor {name!r} has under 3 readings. Leave it out with sensors.")
        if repeats := log[name].count() - len(own):
            notes.append(
                f"{name}: {counted(repeats, 'reading')} at a time that came before, and so not used."
            )
        series[name] = _without_holding(own, notes)
    usual = {name: float(np.median(np.diff(own.index))) for name, own in series.items()}
    slowest = max(usual, key=lambda name: usual[name])
    every = int(np.ceil(_SHORTEST_STEP_S / usual[slowest] - 1e-6))
    times, step = series[slowest].index.to_numpy(float)[::every], every * usual[slowest]
    if min(usual.values()) < 0.9 * step:
        notes.append(f"The sensors were compared every {figures(step)} s, at times of {slowest}.")
    places = np.append(0, np.maximum(np.rint(np.diff(times) / step), 1).cumsum()).astype(int)
    if places[-1] > _MOST_STEPS:
        raise InputError(f"The log spans over {_MOST_STEPS:,} steps. Look for a wrong time, or split it.")
    values = np.full((places[-1] + 1, len(names)), np.nan)
    for column, (name, own) in enumerate(series.items()):
        values[places, column] = _at(times, own, usual[name], angles)
    if angles:
        values = _near_each_other(values)
    table = pd.DataFrame(
        values, pd.Index(np.interp(np.arange(len(values)), places, times), name="time_s"), names
    )
    _refuse_copies(table)
    resolutions = {name: _resolution(own) for name, own in series.items()}
    return Aligned(table, step, angles, resolutions, notes, _gaps(table, series, log))


def _chosen(log: pd.DataFrame, sensors: str) -> list[str]:
    known = [name for name in log.select_dtypes("number") if name != "time"]
    names = list(dict.fromkeys(name.strip() for name in sensors.split(",") if name.strip())) or known
    if not set(names) <= set(known) or not 2 <= len(names) <= _MOST_SENSORS:
        raise InputError(
            f"sensors must name 2 to {_MOST_SENSORS} of these, with commas between: {some(known, 20)}."
        )
    return names


def _refuse_copies(table: pd.DataFrame) -> None:
    for first, second in combinations(table, 2):
        if table[first].nunique() > 50 and (table[first] - table[second]).dropna().round(6).nunique() == 1:
            raise InputError(
                f"The sensor {second!r} repeats {first!r}, and the two would outvote a healthy sensor. "
                "Leave one out with sensors."
            )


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


def _near_each_other(values: np.ndarray) -> np.ndarray:
    """Each angle within a turn of the first sensor's. The cut is not at 180°, where a flipped compass
    lies.
    """
    first = values[:, :1]
    return first + (values - first + 150) % 360 - 150


def _resolution(own: pd.Series) -> float:
    """The coarsest usual step of which every reading is a multiple."""
    values = own.to_numpy()[:5000]
    steps = (1, 0.5, 0.25, 0.2, 1 / 6, 0.1, 0.05, 0.01, 0.001)
    return next((step for step in steps if np.allclose(values / step, np.rint(values / step), 0, 0.003)), 0)


def _gaps(table: pd.DataFrame, series: dict[str, pd.Series], log: pd.DataFrame) -> list[str]:
    warnings, missing = [], table.isna().any(axis=1)
    if missing.any():
        warnings.append(
            f"For {percent(missing.mean())} of the time a sensor has no reading, first at "
            f"{missing.idxmax():,.0f} s. Nothing is tested then."
        )
    for name, own in series.items():
        if log.time.max() - own.index[-1] > max(30, 10 * np.median(np.diff(own.index))):
            warnings.append(
                f"{name} falls silent at {own.index[-1]:,.0f} s, and nothing is tested after that. "
                "To test the others, leave it out with sensors."
            )
    return warnings


def without_spikes(table: Aligned) -> Aligned:
    """Rows where the sensors part for one reading and come straight back are emptied, and counted."""
    require_aligned(table)
    apart = table.readings.sub(table.readings.mean(axis=1, skipna=False), axis=0)
    rise, fall = apart.diff(), -apart.diff(-1)
    spread = np.maximum(1.4826 * rise.abs().median(), max(table.resolutions.values()) / 3)
    lone = (np.minimum(rise.abs(), fall.abs()) > _SPIKE_SPREADS * spread / 2**0.5) & (
        (rise + fall).abs() < rise.abs() / 2
    )
    spikes = lone.any(axis=1)
    if not spikes.any():
        return table
    told = (
        f"Left out as no lasting fault: {counted(spikes.sum(), 'single spike')}, "
        f"first at {spikes.idxmax():,.0f} s."
    )
    return replace(table, readings=table.readings.mask(spikes, axis=0), warnings=[*table.warnings, told])


def frozen(table: pd.DataFrame, spread: float, resolution: float) -> dict[str, float]:
    """For each sensor that does so, when it first stands still while all the others move."""
    since = {}
    for name in table:
        own = table[name].dropna().round(9)
        runs = table.loc[own.index].drop(columns=name).groupby((own.diff() != 0).cumsum())
        moved = (runs.max() - runs.min()).min(axis=1)
        least = max(_FROZEN_SPREADS * spread, 3 * resolution)
        stuck = ((runs.size() >= _FROZEN_ROWS) & (moved > least)).to_numpy()
        sizes = runs.size().to_numpy()  # on a steady course, it is the loss of its noise that tells
        stuck = stuck | ((sizes >= 60) & (sizes > 50 * np.quantile(sizes, 0.99)) & (moved > 0).to_numpy())
        if stuck.any():
            since[name] = own.index[sizes[: stuck.argmax()].sum()]
    return since
