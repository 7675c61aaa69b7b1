"""Checks that span several parameters, cheap enough to make before any notebook starts."""

import math
from collections.abc import Mapping
from typing import Any

from navrisk._errors import InputError

# With the user's own main file (the key), these cannot be left to the example.
_NEEDED_WITH = {"sections": "ships", "gates": "events", "ais": "gate"}


def check_together(notebook: str, values: Mapping[str, Any]) -> None:
    for main, needed in _NEEDED_WITH.items():
        if values.get(main) and not values[needed]:
            raise InputError(f"With your own {main}, give {needed} too: the example's is never mixed in.")
    if values.get("gate"):
        gate_points(values["gate"])
    if notebook == "choose_retrofit" and not values["levels"] and values["from_level"] > 8:
        raise InputError(
            f"from_level must be a whole number from 1 to 8, not {values['from_level']}, "
            "unless a levels file defines more."
        )


def gate_points(text: str) -> tuple[float, float, float, float]:
    try:
        lon1, lat1, lon2, lat2 = (float(part) for part in text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(
            f"gate must be four numbers, lon,lat,lon,lat, with decimal points, not {text!r}."
        ) from None
    if not all(math.isfinite(lon) and abs(lon) <= 180 for lon in (lon1, lon2)):
        raise InputError(f"gate: longitudes must lie from -180 to 180, not as in {text!r}.")
    if not (abs(lat1) < 90 and abs(lat2) < 90):
        raise InputError(f"gate: {text!r} has a latitude beyond 90. Are latitude and longitude swapped?")
    if (lon1, lat1) == (lon2, lat2):
        raise InputError("gate: its two ends are the same point. Draw it across the fairway.")
    return lon1, lat1, lon2, lat2
