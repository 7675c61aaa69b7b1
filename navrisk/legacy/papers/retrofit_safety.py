"""Raffetti et al.: the chain of tables from safety factors to prediction matrices."""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk.legacy.models.retrofit import prediction_matrix
from navrisk.legacy.plots.retrofit import steps
from navrisk.models import retrofit, sensitivity
from navrisk.models._types import FloatArray
from navrisk.papers import Case, inputs

__all__ = ["Tables", "case", "sobol", "tables"]

_PAPER = "retrofit_safety"


@dataclass(frozen=True)
class Tables:
    """The paper's Table 4 (`factors`), first Table 5 (`levels`), Table 6 (`counts`) and printed Table 8."""

    factors: pd.DataFrame
    levels: pd.DataFrame
    counts: pd.DataFrame
    printed: pd.DataFrame

    @property
    def shares(self) -> pd.DataFrame:
        """Table 7."""
        return pd.DataFrame(retrofit.accident_shares(self.counts), self.counts.index, self.counts.columns)

    def by_accident(self, barred: tuple[str, ...] = ()) -> pd.DataFrame:
        """The second Table 5, without the factors that a flag has `barred` (Eq. 32)."""
        levels = retrofit.constrain(self.levels.to_numpy(), ~self.levels.index.isin(barred))
        return pd.DataFrame(
            retrofit.accident_reductions(self.factors.to_numpy(), levels),
            self.factors.index,
            self.levels.columns,
        )

    @cached_property
    def baselines(self) -> retrofit.Baselines:
        """Baselines calibrated to the printed Table 8."""
        return retrofit.fit_baselines(
            self.shares.to_numpy(), self.by_accident().to_numpy(), self.printed.to_numpy()
        )

    def by_ship(self, barred: tuple[str, ...] = (), calibrated: bool = True) -> pd.DataFrame:
        """Table 8 by Eq. 28, with calibrated or with equal baselines."""
        baselines = self.baselines if calibrated else None
        values = retrofit.ship_reductions(
            self.shares.to_numpy(), self.by_accident(barred).to_numpy(), baselines
        )
        return pd.DataFrame(values, self.printed.index, self.printed.columns)

    def baseline_ratios(self) -> pd.DataFrame:
        """The calibrated s_k/s_l; empty where a ship type has no such accident."""
        ratios = self.baselines.accident / self.baselines.ship[:, None]
        return pd.DataFrame(ratios, self.counts.index, self.counts.columns).where(self.counts > 0)

    def matrix(self, ship_type: str) -> pd.DataFrame:
        """A ship type's prediction matrix from the printed Table 8 (Eq. 30)."""
        levels = self.printed.columns
        return pd.DataFrame(
            prediction_matrix(self.printed.loc[ship_type]), levels.rename("from level"), levels
        )


def tables() -> Tables:
    """The paper's inputs."""
    return Tables(*(inputs(_PAPER, name) for name in ("table_4", "table_5_shares", "table_6", "table_8")))


def sobol(ship_type: str, seed: int) -> sensitivity.Sensitivity:
    """Sobol indices of a full retrofit's reduction, with each factor allowed from 0 to 1 (Eq. 32)."""
    paper = tables()
    by_factor = retrofit.ship_reductions(paper.shares.to_numpy(), paper.factors.to_numpy(), paper.baselines)
    effects = by_factor[paper.counts.index.get_loc(ship_type)] * paper.levels.iloc[:, -1].to_numpy()

    def reduction(*allowed: FloatArray) -> FloatArray:
        return effects @ np.array(allowed)

    return sensitivity.sobol(reduction, {name.replace("_", " "): (0, 1) for name in paper.levels.index}, seed)


def case(p: SimpleNamespace) -> Case:
    """The step between the notebook's two levels."""
    paper = tables()
    by_ship = paper.printed if p.crew_reduction else paper.by_ship(barred=("crew_reduction",))
    row = prediction_matrix(by_ship.loc[p.ship_type])[p.from_level - 1]
    reduction, events = row[p.to_level - 1], paper.counts.loc[p.ship_type].sum()
    verdict = (
        f"Level {p.from_level} to {p.to_level} removes {100 * reduction:.0f} % of the risk of a fatal event"
    )
    warnings = [
        f"This rests on {events} fatal events of 1990-1996 and on experts' opinions. "
        "choose_retrofit gives intervals."
    ]
    if p.to_level <= p.from_level:
        verdict = (
            f"Level {p.from_level} to {p.to_level} is not a retrofit: choose a higher level. Eq. 29 gives 0"
        )
        warnings = ["to_level is not above from_level. The model does not describe a step down."]
    if not p.crew_reduction:
        warnings.append(
            "A what-if case: it uses baselines calibrated to Table 8, not the printed table. "
            "The calibration alone can move the result by about one percentage point."
        )
    basis = "printed Table 8" if p.crew_reduction else "calibrated baselines"
    figure = steps(
        row,
        p.from_level,
        p.to_level,
        f"{p.ship_type.capitalize()} ship at level {p.from_level}, from the {basis}",
    )
    return Case(figure, verdict, {"risk_reduction": reduction, "basis": basis}, warnings)
