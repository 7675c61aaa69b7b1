"""Sums and checks over the table of pairs, which has one row for each section and ship."""

from collections.abc import Iterable

import pandas as pd

from navrisk.models import fairway, mtec, rudder
from navrisk.models.assessment import CAUSES, Setting, _radius
from navrisk.papers import inputs


def paper_rates() -> list[float]:
    """Failures an hour of the steering gear, the engine and one generator."""
    return inputs("fairway_risk", "table_1").rate_per_h[["steering", "engine", "generator"]].tolist()


def years_between(per_year: pd.Series) -> pd.Series:
    """The return period; none where it is longer than anything that these models can mean."""
    return 1 / per_year.where(per_year > 1e-15)


def summed(parts: Iterable[tuple[str, pd.DataFrame]], label: str) -> pd.DataFrame:
    """A row for each named part. Accidents have no cost unless all have; a blocking with none adds 0."""
    rows = []
    for name, part in parts:
        each = part[list(CAUSES)]
        total = each.sum(axis=1).to_numpy()
        accident_cost = fairway.yearly_risk(total, part.accident_cost.to_numpy())
        blocking_cost = fairway.yearly_risk(part.blocking, part.blocking_cost.fillna(0))
        rows.append((name, *each.sum(min_count=1), total.sum(), accident_cost, blocking_cost))
    return pd.DataFrame(
        rows, columns=[label, *CAUSES, "total", "accident_cost_per_year", "blocking_cost_per_year"]
    )


def outside_range(pairs: pd.DataFrame, setting: Setting) -> pd.Series:
    """For each pair, a list of the ways in which it lies outside what the paper covers."""
    beyond = {
        kn: mtec.additions(setting.additions, kn, setting.conditions)[1] for kn in pairs.speed_kn.unique()
    }
    found = []
    for pair in pairs.itertuples():
        hull = {"dwt": pair.dwt, "block_coefficient": pair.block_coefficient, "beam_m": pair.beam_m}
        ways = rudder.range_warnings(pair.ship_length_m, pair.speed_kn, _radius(pair), **hull)
        if pair.width_from == "MTEC":
            ways += beyond[pair.speed_kn]
        found.append(ways)
    return pd.Series(found, pairs.index, dtype=object)


def untested(pairs: pd.DataFrame) -> pd.DataFrame:
    """For each pair, whether the `ship`, the `speed` or the `bend` is unlike those of the paper's trials."""
    rows = []
    for pair in pairs.itertuples():
        length, radius = pair.ship_length_m, _radius(pair)
        hull = {"dwt": pair.dwt, "block_coefficient": pair.block_coefficient, "beam_m": pair.beam_m}
        tight = radius is not None and rudder.bend_offset(length, radius) >= rudder.rule_distance(length, 10)
        rows.append(
            (bool(rudder.range_warnings(length, **hull)), pair.speed_kn != rudder.JAM_SPEED_KN, tight)
        )
    return pd.DataFrame(rows, pairs.index, ["ship", "speed", "bend"])


def strikes_at_untested_speed(pairs: pd.DataFrame) -> pd.Series:
    return ~pairs.anchors & (pairs.hazard != "blocking") & rudder.extrapolated(pairs.impact_kn.to_numpy())
