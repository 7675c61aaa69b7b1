"""The additions to MTEC's basic lane, looked up in an editable table."""

from dataclasses import dataclass

import pandas as pd

__all__ = ["Conditions", "additions"]


@dataclass(frozen=True)
class Conditions:
    """The deteriorated conditions that a fairway is designed for. `channel` is inner or outer."""

    channel: str
    crosswind_kn: float
    cross_current_kn: float
    along_current_kn: float


def additions(table: pd.DataFrame, speed_kn: float, conditions: Conditions) -> tuple[float, list[str]]:
    """The sum of the additions in beams, and a warning for each condition that the table does not cover."""
    if speed_kn > 12:
        column = "fast"
    elif speed_kn >= 8:
        column = "moderate"
    else:
        column = "slow"
    warnings = []
    if speed_kn < 5:
        warnings.append(f"speed {speed_kn:g} kn is under the 5 kn at which the MTEC additions start")
    strengths = {"crosswind": conditions.crosswind_kn, "cross_current": conditions.cross_current_kn}
    strengths |= {"along_current": conditions.along_current_kn, "speed": speed_kn}
    total = 0.0
    for factor, knots in strengths.items():
        rows = table[(table.factor == factor) & table.channel.isin([conditions.channel, "any"])]
        reached = rows[rows.from_kn <= knots].sort_values("from_kn")
        if len(reached):
            total += reached[column].iloc[-1]
        if (len(reached) and knots > reached.to_kn.iloc[-1]) or (
            rows.empty and knots > 0 and factor != "speed"
        ):
            warnings.append(
                f"{factor} {knots:g} kn is beyond the table of MTEC additions, so the width is too small"
            )
    return float(total), warnings
