"""The paper's model for one ship: the share of its risk that a step between levels removes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk.models import retrofit
from navrisk.models._types import FloatArray
from navrisk.studies._reading import questions_of
from navrisk.studies._retrofit_tables import name_of, named, replaced, retrofit_tables, shares_at

PRINTED = "the printed Table 8"
CALIBRATED = "Eq. 28 with baselines calibrated to Table 8"
EQUAL = "Eq. 28 with equal baselines"
_DRAWS = 4000
_NEARLY_ALL = 0.999  # Eq. 30 divides by the risk that is left


@dataclass(frozen=True)
class Model:
    """Made by `model_of`. To change it, change the tables that it is made from."""

    ship: str
    basis: str
    counts: pd.Series  # fatal events, by accident
    ratios: FloatArray  # s_k / s_l of Eq. 28, by accident
    factors: pd.DataFrame  # Table 4
    levels: pd.DataFrame  # Table 5
    barred: list[str]
    own: dict[str, list[str]]  # the rows that the user gave, by table
    questions: tuple[str, ...] = ()  # those that are open about these tables


def model_of(
    ship_type: str = "passenger",
    counts: pd.DataFrame | None = None,
    factors: pd.DataFrame | None = None,
    levels: pd.DataFrame | None = None,
    barred_factors: str = "",
    baselines: str = "paper",
) -> Model:
    """The paper's counts, factors and levels for a type of ship, with any of your own in their place."""
    if baselines not in ("paper", "equal"):
        raise InputError(f"baselines must be paper or equal, not {baselines!r}.")
    paper, ship = retrofit_tables(), name_of(ship_type)
    effects, shares, own = paper.factors, paper.levels, {}
    if counts is not None:
        events = named(counts, "accident").set_index("accident")["count"]
        if not events.sum():
            raise InputError("counts: every count is 0. Give at least one fatal event.")
        own["counts"] = list(events.index)
    elif ship in paper.counts.index:
        events = paper.counts.loc[ship].astype(float)
    else:
        raise InputError(
            f"ship_type {ship_type!r} is not one of the paper's, and no counts file is given. "
            + suggest(ship, paper.counts.index)
        )
    if factors is not None and len(factors):
        rows = named(factors, "accident", "factor").pivot(
            index="accident", columns="factor", values="reduction"
        )
        if len(stray := rows.index.difference(events.index)):
            raise InputError(
                f"factors: the accident {stray[0]!r} has no count of fatal events. Add it to a counts "
                f"file, or rename it. {suggest(stray[0], events.index)}"
            )
        effects, own["factors"] = replaced(effects, rows), list(rows.index)
    if levels is not None and len(levels):
        rows = named(levels, "factor", "level").astype({"level": int})
        rows = rows.pivot(index="factor", columns="level", values="share")
        shares, own["levels"] = replaced(shares, rows), list(rows.index)
    barred = [name_of(name) for name in barred_factors.replace(";", ",").split(",") if name.strip()]
    for name in barred:
        if name not in effects.columns:
            raise InputError(f"barred_factors: there is no {name!r}. {suggest(name, effects.columns)}")
    if counts is not None or baselines == "equal":
        basis, ratios = EQUAL, np.ones(len(events))
    else:
        basis = CALIBRATED if own or barred else PRINTED
        ratios = paper.baselines.accident / paper.baselines.ship[paper.counts.index.get_loc(ship)]
    questions = tuple(questions_of(counts, factors, levels))
    return Model(ship, basis, events, ratios, effects, shares, barred, own, questions)


def weights(model: Model) -> pd.DataFrame:
    """Each accident's fatal events, its share of them, and its weight in the ship's reduction."""
    share = retrofit.accident_shares(model.counts)
    columns = {
        "fatal events": model.counts.astype(int),
        "share": share,
        "weight in Eq. 28": share * model.ratios,
    }
    return pd.DataFrame(columns).rename_axis("accident")


def _arrays(model: Model, from_level: int, levels: Iterable[int]) -> tuple[list[int], FloatArray, FloatArray]:
    """The levels that are needed, the effects of the factors that act, and their shares at those levels."""
    needed = sorted({1, from_level, *levels})
    effects = model.factors.reindex(model.counts.index).fillna(0.0)
    effects = effects.loc[:, (effects != 0).any()]
    shares = shares_at(model.levels, list(effects.columns), needed)
    return needed, effects.to_numpy(), retrofit.constrain(shares.to_numpy(), ~shares.index.isin(model.barred))


def _step(by_level: FloatArray, start: int) -> FloatArray:
    return retrofit.step_reduction(np.minimum(by_level[..., [start]], _NEARLY_ALL), np.minimum(by_level, 1))


def _steps_up(offers: pd.DataFrame, from_level: int) -> pd.DataFrame:
    """A row added after the screening has no `left_out`, and is judged by its level."""
    rows = offers[offers.level > from_level]
    return rows[rows.left_out.fillna("") == ""] if "left_out" in rows else rows


def risk_removed(offers: pd.DataFrame, model: Model, from_level: int) -> pd.DataFrame:
    """The screened options, each with its `reduction`: the share of today's risk that it removes.

    `modelled` repeats it, so that the draws can be scaled to follow a `reduction` that you change.
    """
    rows = _steps_up(offers, from_level)
    needed, effects, shares = _arrays(model, from_level, rows.level)
    by_accident = retrofit.accident_reductions(effects, shares)
    events, start = retrofit.accident_shares(model.counts), needed.index(from_level)
    if model.basis == PRINTED:
        by_level = retrofit_tables().printed.loc[model.ship, needed].to_numpy(float)
    else:
        by_level = (events * model.ratios) @ by_accident
    if by_level.max() > 1 + 1e-9 or by_level[start] > _NEARLY_ALL:
        raise InputError("These factors and levels remove all the risk, or more. Lower the reductions.")
    ends = np.searchsorted(needed, rows.level)
    reduction, if_equal = _step(by_level, start)[ends], _step(events @ by_accident, start)[ends]
    return rows.assign(reduction=reduction, with_equal_baselines=if_equal, modelled=reduction)


def draw(
    offers: pd.DataFrame, model: Model, from_level: int, opinion_spread: float = 0.25, seed: int = 1
) -> pd.DataFrame:
    """Reductions, a row a draw and a column a level: Jeffreys' posterior for counts, and doubt about
    opinions.
    """
    needed, effects, shares = _arrays(model, from_level, _steps_up(offers, from_level).level)
    rng, least, most = np.random.default_rng(seed), 1 - opinion_spread, 1 + opinion_spread
    drawn = []
    for weight in rng.dirichlet(model.counts + 0.5, _DRAWS) * model.ratios:
        its_effects = effects * rng.uniform(least, most, effects.shape)
        its_shares = shares ** rng.uniform(least, most, (len(shares), 1))
        drawn.append(weight @ np.minimum(retrofit.accident_reductions(its_effects, its_shares), 1))
    return pd.DataFrame(_step(np.array(drawn), needed.index(from_level)), columns=needed)
