"""The wording of simulate_jam."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from navrisk._wording import figures
from navrisk.models.jam_trials import LONGEST_S
from navrisk.studies import Findings

if TYPE_CHECKING:
    from navrisk.studies.simulate_jam import Jam, Ship

UNKNOWNS = {
    "astern_share": "the revolutions at full astern",
    "reversal_s": "the time to reverse the engine",
    "resistance_factor": "the hull's resistance",
    "service_speed_change_kn": "the service speed",
    "propeller_diameter": "the propeller's diameter",
    "wake": "the wake at the propeller",
    "stability_factor": "the hull's course stability",
    "rudder_factor": "the rudder's force",
    "block_change": "the hull's fullness",
    "rudder_astern_factor": "the rudder's force while going astern",
    "windage_factor": "the area that the wind meets",
    "windage_centre": "where the wind acts along the hull",
    "side_force": "the propeller's side force astern",
}
_NOT_FOR_DESIGN = (
    "The model is for deep water, and has been checked only at model scale. In a shallow fairway she may go "
    "further. Do not set a fairway's width from it."
)


def word(
    ship: "Ship",
    jam: "Jam",
    track: pd.DataFrame,
    reach: pd.DataFrame,
    draws: pd.DataFrame | None,
    drivers: pd.DataFrame | None,
) -> Findings:
    found = Findings(warnings=_outside_range(ship, jam, track), results=_results(track, reach))
    if not found.results["slowed"]:
        found.answer = _not_slowed(jam, track)
        found.warnings.append("She did not slow to anchoring speed, so no offset is given.")
        return found
    found.answer = [_first_sentence(jam, track, reach), _sides(reach), *_swing(jam, reach)]
    if draws is not None and drivers is not None:
        found.answer += _doubt(reach, drivers)
        found.warnings += _unfinished(draws, reach)
    found.answer.append(_NOT_FOR_DESIGN)
    return found


def _results(track: pd.DataFrame, reach: pd.DataFrame) -> dict[str, Any]:
    slowed = bool(np.isfinite(reach.value_m["bow"]))
    results: dict[str, Any] = {}
    for measure, name in (("bow", "offset_at_anchor"), ("starboard", "starboard"), ("port", "port")):
        value, low, high = reach.loc[measure, ["value_m", "low_m", "high_m"]]
        results |= {f"{name}_m": value, f"{name}_low_m": low, f"{name}_high_m": high}
    end = track.iloc[-1] if slowed else track.iloc[-1] * np.nan
    return results | {"ahead_m": end.x_m, "time_s": end.time_s, "slowed": slowed}


def _metres(value: float) -> str:
    return f"{abs(value):.0f} m" if abs(value) < 10 else f"{figures(abs(value), 2)} m"


def _aside(offset: float) -> str:
    return f"{_metres(offset)} to {'port' if offset < 0 else 'starboard'}"


def _first_sentence(jam: "Jam", track: pd.DataFrame, reach: pd.DataFrame) -> str:
    rudder = "amidships"
    if jam.rudder_deg:
        rudder = f"{abs(jam.rudder_deg):g}° to {'port' if jam.rudder_deg < 0 else 'starboard'}"
    end = track.iloc[-1]
    wind = f"a cross wind of {abs(jam.wind_ms):g} m/s" if jam.wind_ms else "calm air"
    return (
        f"With the rudder jammed {rudder} at {jam.speed_kn:g} knots in {wind}, her bow is about "
        f"{_aside(reach.value_m['bow'])} of her course line when she has slowed to {jam.anchor_kn:g} knots "
        f"and can anchor. That takes {figures(end.time_s / 60, 2)} minutes, in which she runs "
        f"{_metres(end.x_m)} ahead."
    )


def _sides(reach: pd.DataFrame) -> str:
    return (
        f"Until then her hull reaches {_metres(reach.value_m['starboard'])} to starboard and "
        f"{_metres(reach.value_m['port'])} to port. She runs on while the anchor takes hold, which "
        "is not counted."
    )


def _swing(jam: "Jam", reach: pd.DataFrame) -> list[str]:
    if jam.rudder_deg * reach.value_m["bow"] >= 0:
        return []
    if jam.wind_ms:
        return [
            "Her bow ends on the side away from the jam: the reversed propeller and the wind turn her too."
        ]
    return ["Her bow ends on the side away from the jam, because the reversed propeller swings her."]


def _doubt(reach: pd.DataFrame, drivers: pd.DataFrame) -> list[str]:
    bow = reach.loc["bow"]
    if np.isnan(bow.high_m):
        return []
    near, far = sorted((bow.low_m, bow.high_m), key=abs)
    lines = [
        f"These distances are rough. With what is unknown of her engine and hull, the bow may be from "
        f"{_aside(near)} to {_aside(far)}, and the hull may reach "
        f"{_metres(reach.high_m['starboard'])} to starboard or {_metres(reach.high_m['port'])} to port. "
        "This band is a judgement, and she may end outside it."
    ]
    first = drivers.head(2)
    if len(first):
        lines.append(f"The band depends most on {' and on '.join(first.meaning)}.")
    if first.unknown.isin(["reversal_s", "astern_share"]).any():
        lines[-1] += (
            " To narrow it, take the reversal time and the astern revolutions from her sea trials or pilot "
            "card, and run again with engine_known."
        )
    return lines


def _not_slowed(jam: "Jam", track: pd.DataFrame) -> list[str]:
    end = track.iloc[-1]
    if end.time_s >= LONGEST_S:
        return [
            f"She does not slow to {jam.anchor_kn:g} knots: after {LONGEST_S // 60} minutes she still makes "
            f"{figures(end.speed_kn, 2)}. Her engine astern is too weak against her own way and the wind.",
            "Check the astern revolutions, the reversal time and the wind. If they are right, she cannot "
            "count on anchoring at that speed.",
        ]
    return [
        f"She does not slow to {jam.anchor_kn:g} knots while she has headway: after "
        f"{figures(end.time_s / 60, 2)} minutes she drifts sideways at {figures(end.speed_kn, 2)} knots, "
        "and the model ends there.",
        "Run again with a higher speed for anchoring, or with less wind.",
    ]


def _unfinished(draws: pd.DataFrame, reach: pd.DataFrame) -> list[str]:
    count = draws.bow_m.isna().sum()
    if not count:
        return []
    outcome = "so no band is given" if np.isnan(reach.high_m["bow"]) else "and the band leaves those out"
    return [
        f"In {count} of {len(draws)} draws of the unknowns she did not slow to anchoring speed, {outcome}."
    ]


def _outside_range(ship: "Ship", jam: "Jam", track: pd.DataFrame) -> list[str]:
    ranges = {
        "block coefficient": (ship.block_coefficient, 0.70, 0.85),
        "length over beam": (ship.length_m / ship.beam_m, 5, 6.5),
        "beam over draught": (ship.beam_m / ship.draught_m, 2.2, 3.5),
    }
    lines = [
        f"Her {name} is {figures(value)}, outside the {low:g} to {high:g} of the loaded tankers "
        "that the model "
        "is meant for."
        for name, (value, low, high) in ranges.items()
        if not low <= value <= high
    ]
    if track.drift_deg.max() > 20:
        lines.append(
            f"She drifts at up to {track.drift_deg.max():.0f}° to her heading; the model holds to 20°."
        )
    if track.turn.max() > 0.8:
        lines.append(
            f"She turns on a radius as tight as {figures(1 / track.turn.max(), 2)} ship lengths; "
            "the model holds down to 1.25."
        )
    if abs(jam.rudder_deg) > 35:
        lines.append("Beyond 35° a rudder may stall, which the model leaves out.")
    if jam.speed_kn > ship.service_speed_kn:
        lines.append(
            f"Her speed at the jam is above her service speed of {ship.service_speed_kn:g} knots. Check both."
        )
    return lines
