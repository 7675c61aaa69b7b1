"""What the studies take from the papers: their tables, and their models' inputs among the parameters."""

from dataclasses import dataclass, fields
from functools import cached_property
from types import SimpleNamespace

import pandas as pd

from navrisk._paths import data_file
from navrisk.models import retrofit, watch
from navrisk.models.barriers import Policy
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.readers.table import read_table


def rates_of(p: SimpleNamespace) -> watch.WatchRates:
    """The five rates among a notebook's parameters."""
    return watch.WatchRates(
        p.request_rate, p.service_rate, p.repair_rate, p.failure_rate, p.idle_failure_rate
    )


def policy_of(p: SimpleNamespace) -> Policy:
    """The threshold and its companions among a notebook's parameters."""
    return Policy(**{field.name: getattr(p, field.name) for field in fields(Policy)})


def addition_table() -> pd.DataFrame:
    """The shipped additions to MTEC's lane, in beams, with their source."""
    return read_table(data_file("papers/fairway_risk/mtec_additions.csv"), formats.ADDITIONS).rows


@dataclass(frozen=True)
class RetrofitTables:
    """The paper's Table 4 (`factors`), first Table 5 (`levels`), Table 6 (`counts`) and printed Table 8."""

    factors: pd.DataFrame
    levels: pd.DataFrame
    counts: pd.DataFrame
    printed: pd.DataFrame

    @cached_property
    def baselines(self) -> retrofit.Baselines:
        """Baselines calibrated to the printed Table 8."""
        by_accident = retrofit.accident_reductions(self.factors.to_numpy(), self.levels.to_numpy())
        shares = retrofit.accident_shares(self.counts)
        return retrofit.fit_baselines(shares, by_accident, self.printed.to_numpy())


def retrofit_tables() -> RetrofitTables:
    names = ("table_4", "table_5_shares", "table_6", "table_8")
    return RetrofitTables(*(inputs("retrofit_safety", name) for name in names))
