"""What the two retrofit studies share: the paper's Tables 4 to 6, and how their names are spelt."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk._wording import some
from navrisk.models import retrofit
from navrisk.papers import inputs
from navrisk.studies._reading import file_of


def name_of(text: str) -> str:
    """A name as the paper's tables spell it."""
    return "_".join(text.casefold().replace("-", " ").split())


def in_words(name: str) -> str:
    return name.replace("_", " ")


def shortened(name: str, most: int) -> str:
    """At most so many words of a user's name. Its end is kept, since that often tells two names apart."""
    words = name.split()
    if len(words) <= most:
        return name
    return " ".join(words[: most - 1]) + "… " + words[-1]


def named(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The rows, with their names spelt alike. Two rows that then agree on `keys` are refused."""
    rows = table.assign(**{key: table[key].map(name_of) for key in keys if key != "level"})
    if len(twice := rows.index[rows.duplicated(list(keys))]):
        raise InputError(
            f"{file_of(table)}, row {some(twice)}: repeats a {' and '.join(keys)}. Keep one row."
        )
    return rows


def replaced(paper: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The paper's table, in which each row that `own` names is replaced whole."""
    return pd.concat([paper.drop(index=own.index, errors="ignore"), own])


def shares_at(levels: pd.DataFrame, factors: Sequence[str], needed: Sequence[int]) -> pd.DataFrame:
    """Table 5 for these factors and levels. A factor has a share of 0 at level 1 unless it is given one."""
    for factor in factors:
        if factor not in levels.index:
            raise InputError(
                f"The factor {factor!r} has no shares by level. Give them in a levels file, or use one of "
                f"the paper's names. {suggest(factor, levels.index)}"
            )
    shares = levels.reindex(index=factors, columns=needed).fillna({1: 0.0})
    if gaps := [
        f"{factor} at level {level}" for (factor, level), gap in shares.isna().stack().items() if gap
    ]:
        raise InputError(f"The levels file gives no share for {some(gaps)}. Add those rows.")
    return shares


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
