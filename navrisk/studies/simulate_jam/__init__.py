"""Where a ship goes if her rudder jams, by the manoeuvring model.

The steps are `constants_of`, `simulate`, `vary`, `excursions`, `drivers`, `trial_points` and `findings`.
Offsets and angles are positive to starboard.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from navrisk.models import jam_trials
from navrisk.models._types import Real
from navrisk.studies import Findings
from navrisk.studies.simulate_jam import _findings
from navrisk.studies.simulate_jam._inputs import Jam, Ship, constants_of

__all__ = [
    "Jam", "Ship", "constants_of", "drivers", "excursions", "findings", "simulate", "trial_points", "vary",
]  # fmt: skip

_BAND = (0.05, 0.95)
_MOST_UNFINISHED = 0.05  # of the draws; with more, the band's far end would be unknown
_DRAWS_STEP_S = 2.0


def _run(
    ship: Ship, jam: Jam, values: Mapping[str, Real], at_kn: ArrayLike, step_s: float, tracks: bool = False
) -> jam_trials.Runs:
    model = ship._model(values)
    return jam_trials.run(model, jam.speed_kn, jam.rudder_deg, jam.wind_ms, at_kn, step_s, tracks)


def simulate(ship: Ship, jam: Jam, constants: pd.DataFrame, step_s: float = 1.0) -> pd.DataFrame:
    """Her track, step by step, until she has slowed to `anchor_kn` or the run is given up."""
    runs = _run(ship, jam, constants["value"].to_dict(), jam.anchor_kn, step_s, tracks=True)
    track = runs.tracks.drop(columns="run")
    heading = np.radians(track.heading_deg.to_numpy())
    _, aside = jam_trials.outline(ship.length_m, ship.beam_m, 0, track.y_m.to_numpy(), heading)
    return track.assign(port_m=-aside.min(axis=0), starboard_m=aside.max(axis=0))


def vary(ship: Ship, jam: Jam, constants: pd.DataFrame, draws: int = 300, seed: int = 1) -> pd.DataFrame:
    """One row for each random set of the unknowns, with its outcome. That is empty if she did not slow."""
    values = jam_trials.draw_unknowns(constants, draws, seed)
    runs = _run(ship, jam, values, np.full((draws, 1), jam.anchor_kn), _DRAWS_STEP_S)
    table = pd.DataFrame({name: value for name, value in values.items() if np.ndim(value)}, range(draws))
    outcomes = {"bow_m": runs.offsets_m[:, 0], "starboard_m": runs.starboard_m, "port_m": runs.port_m}
    return table.assign(**{name: np.where(runs.slowed, m, np.nan) for name, m in outcomes.items()})


def excursions(track: pd.DataFrame, jam: Jam, draws: pd.DataFrame | None = None) -> pd.DataFrame:
    """The bow's offset at anchoring speed, and the hull's greatest excursion to each side until then.

    `low_m` and `high_m` are the 5th and 95th percentiles of the draws. What is not known is empty.
    """
    names = ["bow_m", "starboard_m", "port_m"]
    table = pd.DataFrame(np.nan, index=names, columns=["value_m", "low_m", "high_m"])
    if track.speed_kn.iloc[-1] < jam.anchor_kn + 0.01:
        table["value_m"] = [track.bow_m.iloc[-1], track.starboard_m.max(), track.port_m.max()]
        if draws is not None and draws.bow_m.isna().mean() <= _MOST_UNFINISHED:
            table[["low_m", "high_m"]] = draws[names].quantile(list(_BAND)).T.to_numpy()
    return table.set_axis(pd.Index(["bow", "starboard", "port"], name="measure"))


def drivers(draws: pd.DataFrame) -> pd.DataFrame:
    """Each unknown's rank correlation with the bow's offset over the draws, strongest first."""
    done = draws.dropna(subset="bow_m", ignore_index=True)
    unknowns = done[done.columns.intersection(constants_of().index)]
    if len(done) < 20:
        unknowns = unknowns.iloc[:, :0]
    correlation = unknowns.rank().corrwith(done.bow_m.rank()).astype(float)
    table = pd.DataFrame({"unknown": correlation.index, "correlation": correlation.to_numpy()})
    table.insert(1, "meaning", [_findings.UNKNOWNS.get(name, name) for name in table.unknown])
    return table.sort_values("correlation", key=abs, ascending=False, ignore_index=True)


def trial_points(ship: Ship, jam: Jam, constants: pd.DataFrame) -> pd.DataFrame:
    """The bow's offset at seven speeds, in the columns that `fairway_risk` reads as `trials`.

    The speeds are the paper's, 6 down to 3 kn. Below 8 kn at the jam they shrink in proportion.
    """
    speeds = np.linspace(6, 3, 7) * min(jam.speed_kn / 8, 1)
    runs = _run(ship, jam, constants["value"].to_dict(), speeds, 1.0)
    case = {"length_m": ship.length_m, "rudder_deg": jam.rudder_deg, "wind_ms": jam.wind_ms}
    return pd.DataFrame({**case, "distance_m": runs.offsets_m, "speed_kn": speeds}).dropna()


def findings(
    ship: Ship, jam: Jam, track: pd.DataFrame, reach: pd.DataFrame, draws: pd.DataFrame | None = None
) -> Findings:
    """The answer in plain words. `reach` is the table of `excursions`."""
    ranked = None if draws is None else drivers(draws)
    return _findings.word(_results(track, reach), ship, jam, track, draws, ranked)


def _results(track: pd.DataFrame, reach: pd.DataFrame) -> dict[str, Any]:
    slowed = bool(np.isfinite(reach.value_m["bow"]))
    results: dict[str, Any] = {}
    for measure, name in (("bow", "offset_at_anchor"), ("starboard", "starboard"), ("port", "port")):
        value, low, high = reach.loc[measure, ["value_m", "low_m", "high_m"]]
        results |= {f"{name}_m": value, f"{name}_low_m": low, f"{name}_high_m": high}
    end = track[["x_m", "time_s"]].iloc[-1] * (1 if slowed else np.nan)
    return results | {"ahead_m": end.x_m, "time_s": end.time_s, "slowed": slowed}
