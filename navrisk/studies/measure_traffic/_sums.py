"""Means and spreads of a table of crossings."""

import pandas as pd

from navrisk._errors import InputError


def require_some(crossings: pd.DataFrame, days: float) -> None:
    if crossings.empty:
        raise InputError("No crossing is left to count. Check what your own cells removed.")
    if not days > 0:
        raise InputError(f"The days observed must be above 0, not {days:g}.")


def summary(crossings: pd.DataFrame, days: float) -> dict[str, float]:
    return {
        "crossings": len(crossings),
        "passages_per_year": len(crossings) * 365 / days,
        "mean_speed_kn": crossings.speed_kn.mean(),
        "mean_offset_m": crossings.offset_m.mean(),
        "std_offset_m": crossings.offset_m.std(),
    }


def section(crossings: pd.DataFrame) -> pd.DataFrame:
    """Speed and the hull's extent over all ships, as cells for a row of assess_fairway's `sections`."""
    speed, extent = crossings.speed_kn, crossings.extent_m
    return pd.DataFrame(
        [{"speed_kn": speed.mean(), "mean_extent_m": extent.mean(), "std_extent_m": extent.std()}]
    )
