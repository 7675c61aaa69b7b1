"""Each option's worth, how often it is the best, and the cost or savings at which the choice changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.models import appraisal
from navrisk.models._types import FloatArray

_NEEDED = ["cost", "savings_per_year", "remaining_life_years", "fatalities_per_year", "reduction"]
# Our own rule: a call needs this share of the draws, and a lead of over this share of the cost.
CLEAR_SHARE, CLEAR_LEAD = 0.75, 0.05
USUAL_CRITERION = 3e6  # US dollars for a fatality averted


def _best_place(worth: FloatArray) -> np.ndarray:
    """The place of the option of greatest worth, counted from 1; 0 when staying is as good."""
    return np.concatenate([np.zeros((*worth.shape[:-1], 1)), worth], axis=-1).argmax(axis=-1)


def _choices(rows: pd.DataFrame, from_level: int) -> list[str]:
    """The name of each place."""
    return [f"stay at level {from_level}", *rows.option]


def appraise(
    removed: pd.DataFrame, draws: pd.DataFrame, from_level: int, criterion: float = USUAL_CRITERION
) -> pd.DataFrame:
    """The options with their cost of a fatality averted, `worth`, `share_best` and break-evens.

    `criterion` is the most to pay for a fatality averted. Each `low` to `high` holds 90 % of the draws.
    """
    unknown = removed[_NEEDED].isna().any(axis=1) | (
        removed.discount_rate.isna() & (removed.savings_per_year != 0)
    )
    if unknown.any():
        raise InputError(f"{some(removed.option[unknown])}: give each of {some(_NEEDED)} and discount_rate.")
    if len(added := removed.option[removed.modelled.isna()]):
        raise InputError(f"{some(added)}: add this option before the step risk_removed, not after it.")
    if not removed.level.isin(draws.columns).all():
        raise InputError("The draws lack a level of these options. Draw again.")
    life = removed.remaining_life_years.to_numpy(float)
    annuity = np.asarray(appraisal.annuity(life, removed.discount_rate.to_numpy(float)))
    benefit = removed.savings_per_year.to_numpy() * np.nan_to_num(annuity)

    def judged(reduction: FloatArray) -> appraisal.Appraisal:
        averted = reduction * removed.fatalities_per_year.to_numpy() * life
        return appraisal.appraise(averted, removed.cost.to_numpy(), benefit, criterion)

    scale = (removed.reduction / removed.modelled).where(removed.modelled != 0, 1.0).to_numpy()
    reductions = np.minimum(draws[list(removed.level)].to_numpy() * scale, 1)
    central, drawn = judged(removed.reduction.to_numpy()), judged(reductions)
    low, high = np.quantile(reductions, [0.05, 0.95], axis=0)
    worth_low, worth_high = np.quantile(drawn.worth, [0.05, 0.95], axis=0)
    table = removed.rename_axis(None).assign(
        low=low,
        high=high,
        fatalities_averted=central.averted,
        gcaf=central.gross,
        ncaf=central.net,
        worth=central.worth,
        worth_low=worth_low,
        worth_high=worth_high,
        worth_if_equal=judged(removed.with_equal_baselines.to_numpy() * scale).worth,
        share_best=np.bincount(_best_place(drawn.worth), minlength=len(removed) + 1)[1:] / len(draws),
    )
    return _with_break_even(table, annuity, _choices(table, from_level))


def _with_break_even(table: pd.DataFrame, annuity: FloatArray, names: list[str]) -> pd.DataFrame:
    """Worth is linear in cost and in savings, so each moves by the option's lead over the best of the
    others.
    """
    worth = np.append(0, table.worth)
    leads, beyond = np.zeros(len(table)), []
    for place in range(1, len(worth)):
        others = np.where(np.arange(len(worth)) == place, -np.inf, worth)
        leads[place - 1] = worth[place] - others.max()
        beyond.append(names[others.argmax() if place == worth.argmax() else place])
    return table.assign(
        break_even_cost=table.cost + leads,
        break_even_savings=table.savings_per_year - leads / annuity,
        choice_beyond=beyond,
    )


@dataclass(frozen=True)
class CloseCall:
    """The choice next in worth, how far behind it is, and the greater `cost` of the two."""

    rival: str
    share_best: float
    lead: float
    cost: float
    rivals_worth: float


@dataclass(frozen=True)
class Verdict:
    """The best choice. `chosen` is its row of the appraisal, or None if that is to stay."""

    name: str
    level: int
    share_best: float
    chosen: pd.Series | None
    nearest: pd.Series | None  # if staying, the option that comes nearest to paying
    best_if_equal: str | None  # the choice with equal baselines, if it is another
    close_call: CloseCall | None

    def results(self) -> dict[str, Any]:
        results = {"best_level": self.level, "best_option": self.name, "share_best": self.share_best}
        names = ["risk_reduction", "gcaf", "ncaf", "break_even_cost", "break_even_savings", "next_best"]
        is_close = {"too_close_to_call": self.close_call is not None}
        if self.chosen is None:
            nearest = None if self.nearest is None else self.nearest.option
            return results | dict.fromkeys(names) | {"next_best": nearest} | is_close
        row = self.chosen.rename({"reduction": "risk_reduction", "choice_beyond": "next_best"})
        return results | {name: row[name] for name in names} | is_close


def verdict_of(table: pd.DataFrame, draws: int, from_level: int) -> Verdict:
    names = _choices(table, from_level)
    best, if_equal = _best_place(table[["worth", "worth_if_equal"]].to_numpy().T)
    other = None if if_equal == best else names[if_equal]
    wins = draws - (table.share_best * draws).round().sum()
    close = _close_call(table, np.append(wins / draws, table.share_best), names)
    if best:
        row = table.iloc[best - 1]
        return Verdict(row.option, row.level, row.share_best, row, None, other, close)
    nearest = None if table.empty else table.iloc[table.worth.argmax()]
    return Verdict(names[0], from_level, wins / draws, None, nearest, other, close)


def _close_call(table: pd.DataFrame, shares: FloatArray, names: list[str]) -> CloseCall | None:
    if table.empty:
        return None
    worth, costs = np.append(0, table.worth), np.append(0, table.cost)
    best, second = np.argsort(-worth, kind="stable")[:2]
    lead, cost = worth[best] - worth[second], max(costs[best], costs[second])
    if shares[best] >= CLEAR_SHARE and lead > CLEAR_LEAD * cost:
        return None
    return CloseCall(names[second], shares[second], lead, cost, worth[second])
