"""The wording of simulate_jam."""

from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import figures
from navrisk.models.jam_trials import LONGEST_S
from navrisk.studies import Findings
from navrisk.studies.simulate_jam._inputs import Jam, Ship, constants_of

_FASTEST_TANKER_KN = 17  # our judgement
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


def word(
    results: dict[str, Any],
    ship: Ship,
    jam: Jam,
    track: pd.DataFrame,
    draws: pd.DataFrame | None,
    drivers: pd.DataFrame | None,
) -> Findings:
    warnings = _outside_range(ship, jam, track)
    if not results["slowed"]:
        warnings.append("She did not slow to anchoring speed, so no offset is given.")
        return Findings(_not_slowed(jam, track), warnings, results)
    answer = [_verdict(jam, results), _sides(results), _trust(results)]
    has_band = not np.isnan(results["starboard_high_m"])
    if has_band and drivers is not None and len(drivers):
        answer.append(_next_step(drivers.head(2)))
    if draws is not None and (count := draws.bow_m.isna().sum()):
        outcome = "and the band leaves those out" if has_band else "so no band is given"
        warnings.append(f"In {count} of {len(draws)} draws she did not slow to anchoring speed, {outcome}.")
    return Findings(answer, warnings, results)


def _metres(value: float) -> str:
    return f"{abs(value):.0f} m" if abs(value) < 10 else f"{figures(abs(value), 2)} m"


def _side(signed: float) -> str:
    return "port" if signed < 0 else "starboard"


def _verdict(jam: Jam, results: dict[str, Any]) -> str:
    offset = results["offset_at_anchor_m"]
    rudder = f"{abs(jam.rudder_deg):g}° to {_side(jam.rudder_deg)}" if jam.rudder_deg else "amidships"
    upwind = _side(jam.wind_ms if jam.rudder_deg < 0 else -jam.wind_ms)
    wind = f"a {abs(jam.wind_ms):g} m/s wind from {upwind}" if jam.wind_ms else "calm air"
    away = ", away from the jam," if jam.rudder_deg * offset < 0 else ""
    return (
        f"With the rudder jammed {rudder} at {jam.speed_kn:g} knots in {wind}, her bow is about "
        f"{_metres(offset)} to {_side(offset)}{away} when she can anchor, "
        f"{figures(results['time_s'] / 60, 2)} minutes and {_metres(results['ahead_m'])} on."
    )


def _sides(results: dict[str, Any]) -> str:
    return (
        f"Until then her hull reaches {_metres(results['starboard_m'])} to starboard and "
        f"{_metres(results['port_m'])} to port. She runs further while the anchor takes hold."
    )


def _trust(results: dict[str, Any]) -> str:
    text = (
        "Shallow water may carry her further. "
        "Do not set a fairway's width from this: it is checked only at model scale."
    )
    if np.isnan(results["starboard_high_m"]):
        return text
    starboard, port = _metres(results["starboard_high_m"]), _metres(results["port_high_m"])
    return f"Unknowns of engine and hull could make that {starboard} and {port}, or more. {text}"


def _next_step(first: pd.DataFrame) -> str:
    text = f"Next, find out {' and '.join(first.meaning)}."
    if first.unknown.isin(["reversal_s", "astern_share"]).any():
        text += " With engine data from sea trials, set engine_known."
    return text


def _not_slowed(jam: Jam, track: pd.DataFrame) -> list[str]:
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


def _outside_range(ship: Ship, jam: Jam, track: pd.DataFrame) -> list[str]:
    ranges = {
        "block coefficient": (ship.block_coefficient, 0.70, 0.85),
        "length over beam": (ship.length_m / ship.beam_m, 5, 6.5),
        "beam over draught": (ship.beam_m / ship.draught_m, 2.2, 3.5),
    }
    lines = [
        f"Her {name} is {figures(value)}, outside the {low:g} to {high:g} of the loaded tankers "
        "that the model is meant for."
        for name, (value, low, high) in ranges.items()
        if not low <= value <= high
    ]
    # A hull like a tanker's may carry a tall ship, so in a wind the area is always named.
    if ship.side_area_m2 is None and (lines or jam.wind_ms or ship.service_speed_kn > _FASTEST_TANKER_KN):
        area = ship._model(constants_of()["value"].to_dict()).side_area
        lines.append(
            f"Her side above the water is taken as a loaded tanker's, {figures(area, 2)} m². "
            "A container ship, ferry or ship in ballast can have several times that, and drift much further "
            "in a wind. Set side_area_m2."
        )
    if (drift := np.ceil(track.drift_deg.max())) > 20:
        lines.append(f"She drifts at up to {drift:.0f}° to her heading; the model holds to 20°.")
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
