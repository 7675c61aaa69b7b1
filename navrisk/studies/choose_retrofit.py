"""Which step up in bridge automation is worth its cost, and how sure that choice is."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk.models import appraisal, retrofit
from navrisk.models._types import FloatArray
from navrisk.readers import formats
from navrisk.studies import Study, _some
from navrisk.studies import _retrofit_findings as findings
from navrisk.studies._paper_inputs import retrofit_tables
from navrisk.studies._retrofit_inputs import name_of, named, replaced, shares_at
from navrisk.studies._retrofit_levels import meanings

__all__ = ["RetrofitStudy"]

_DRAWS = 4000
_MADE_UP = {"remaining_life_years": 20.0, "discount_rate": 0.05, "fatalities_per_year": 0.05}
_NEARLY_ALL = 0.999  # Eq. 30 divides by the risk that is left


class RetrofitStudy(Study):
    """Tables: `meanings`, `weights`, `reductions`, `costs` and `break_even`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "options")
        self._paper, self._ship = retrofit_tables(), name_of(p.ship_type)
        self.meanings = meanings()
        self._read_model()
        self._options = options = self._read_options()
        needed = sorted({1, p.from_level, *options.level})
        shares = shares_at(self._levels, list(self._factors.columns), needed)
        self._shares = retrofit.constrain(shares.to_numpy(), ~shares.index.isin(self._barred))
        self._start, self._ends = needed.index(p.from_level), np.searchsorted(needed, options.level)
        by_accident = retrofit.accident_reductions(self._factors.to_numpy(), self._shares)
        events = retrofit.accident_shares(self._counts)
        ratios, by_level = self._baselines(events, by_accident, needed)
        if by_level.max() > 1 + 1e-9 or by_level[self._start] > _NEARLY_ALL:
            raise InputError("These factors and levels remove all the risk, or more. Lower the reductions.")
        self.weights = pd.DataFrame(
            {"fatal events": self._counts.astype(int), "share": events, "weight in Eq. 28": events * ratios}
        ).rename_axis("accident")
        self._names = [f"stay at level {p.from_level}", *options.option]
        self._judge(self._step(by_level), self._step(events @ by_accident), self._draws(ratios))
        self.break_even = self._break_even()
        self.results |= self._results()
        self._conclude()

    def _read_model(self) -> None:
        p, paper = self._p, self._paper
        factors, self._levels = paper.factors, paper.levels
        if p.counts:
            rows = named(self._table("counts", formats.COUNTS, ""), "accident")
            self._counts = rows.set_index("accident")["count"]
            if not self._counts.sum():
                raise InputError("counts: every count is 0. Give at least one fatal event.")
        elif self._ship in paper.counts.index:
            self._counts = paper.counts.loc[self._ship].astype(float)
        else:
            raise InputError(
                f"ship_type {p.ship_type!r} is not one of the paper's, and no counts file is given. "
                + suggest(self._ship, paper.counts.index)
            )
        if p.factors:
            rows = named(self._table("factors", formats.FACTORS, ""), "accident", "factor")
            own = rows.pivot(index="accident", columns="factor", values="reduction")
            if len(stray := own.index.difference(self._counts.index)):
                raise InputError(
                    f"factors: the accident {stray[0]!r} has no count of fatal events. Add it to a counts "
                    f"file, or rename it. {suggest(stray[0], self._counts.index)}"
                )
            factors = replaced(factors, own)
            self.notes.append(f"Your factors replace the whole row of Table 4 for: {_some(own.index)}.")
        if p.levels:
            rows = named(self._table("levels", formats.LEVELS, ""), "factor", "level")
            own = rows.astype({"level": int}).pivot(index="factor", columns="level", values="share")
            self._levels = replaced(self._levels, own)
            self.notes.append(f"Your levels replace the whole row of Table 5 for: {_some(own.index)}.")
            if len(stray := own.index.difference(factors.columns)):
                self.warnings.append(
                    f"levels: no accident has the factor {_some(stray)}, so it does nothing."
                )
        if len(stray := self._counts.index.difference(factors.index)):
            self.warnings.append(
                f"No factor acts on {_some(stray)}, so that risk stays. Table 4 knows {_some(factors.index)}."
            )
        self._barred = [
            name_of(name) for name in p.barred_factors.replace(";", ",").split(",") if name.strip()
        ]
        for name in self._barred:
            if name not in factors.columns:
                raise InputError(f"barred_factors: there is no {name!r}. {suggest(name, factors.columns)}")
        factors = factors.reindex(self._counts.index).fillna(0.0)
        self._factors = factors.loc[:, (factors != 0).any()]

    def _read_options(self) -> pd.DataFrame:
        p, table = self._p, self._table("options", formats.OPTIONS, "options")
        rows, top = table.rows.astype({"level": int}).fillna({"savings_per_year": 0.0}), max(self._levels)
        if p.from_level > top:
            raise InputError(f"from_level must be a whole number from 1 to {top}, not {p.from_level}.")
        if len(bad := rows.index[rows.level > top]):
            raise InputError(f"{table.name}, row {_some(bad)}, column level: must be from 1 to {top}.")
        rows["option"] = rows.option.where(rows.option != "", "level " + rows.level.astype(str))
        self.warnings += findings.misnamed(table.name, rows, self.meanings)
        if len(lower := rows.option[rows.level <= p.from_level]):
            self.warnings.append(f"Left out, as no step up from level {p.from_level}: {_some(lower)}.")
            table.account.drop(lower.index, "with no step up")
        rows = rows[rows.level > p.from_level].copy()
        for name, made_up in _MADE_UP.items():
            given = made_up if getattr(p, name) is None and self._example else getattr(p, name)
            rows[name] = rows[name].fillna(np.nan if given is None else given)
            if name == "discount_rate":
                rows["has_rate"] = rows[name].notna()  # with no savings, none is needed
                rows[name] = rows[name].mask(~rows.has_rate & (rows.savings_per_year == 0), 0.0)
            if len(bad := rows.index[rows[name].isna()]):
                raise InputError(
                    f"{table.name}, row {_some(bad)}: no {name}. Set that parameter, or add that column."
                )
            if len(rows):
                self.notes.append(f"{name}: {_some(f'{value:g}' for value in rows[name].unique())}.")
        return rows

    def _baselines(
        self, events: FloatArray, by_accident: FloatArray, levels: list[int]
    ) -> tuple[FloatArray, FloatArray]:
        """s_k / s_l for each accident, and the ship's reduction by level."""
        p, paper = self._p, self._paper
        if p.counts or p.baselines == "equal":
            ratios, basis = np.ones(len(events)), "Eq. 28 with equal baselines"
        else:
            ratios = paper.baselines.accident / paper.baselines.ship[paper.counts.index.get_loc(self._ship)]
            basis = "Eq. 28 with baselines calibrated to Table 8"
        by_level = (events * ratios) @ by_accident
        if "calibrated" in basis and not (p.factors or p.levels or self._barred):
            by_level, basis = paper.printed.loc[self._ship, levels].to_numpy(float), "the printed Table 8"
        elif "calibrated" in basis:
            self.warnings.append(
                "A what-if case on calibrated baselines, which Table 8 barely determines. They give "
                "collisions almost no weight, so a change there hardly shows. Try baselines = equal too."
            )
        self.results["basis"] = basis
        self.notes.append(f"Reductions come from {basis}.")
        return ratios, by_level

    def _step(self, by_level: FloatArray) -> FloatArray:
        start = np.minimum(by_level[..., [self._start]], _NEARLY_ALL)
        return retrofit.step_reduction(start, np.minimum(by_level[..., self._ends], 1))

    def _draws(self, ratios: FloatArray) -> FloatArray:
        """Each option's reduction, with Jeffreys' posterior for the counts and doubt about the opinions."""
        rng, spread = np.random.default_rng(self._p.seed), self._p.opinion_spread
        factors, drawn = self._factors.to_numpy(), []
        for weights in rng.dirichlet(self._counts + 0.5, _DRAWS) * ratios:
            effects = factors * rng.uniform(1 - spread, 1 + spread, factors.shape)
            shares = self._shares ** rng.uniform(1 - spread, 1 + spread, (len(self._shares), 1))
            drawn.append(weights @ np.minimum(retrofit.accident_reductions(effects, shares), 1))
        return self._step(np.array(drawn))

    def _annuities(self) -> FloatArray:
        rows = self._options
        return appraisal.annuity(rows.remaining_life_years.to_numpy(), rows.discount_rate.to_numpy())

    def _appraise(self, reduction: FloatArray) -> appraisal.Appraisal:
        rows = self._options
        life = rows.remaining_life_years.to_numpy()
        benefit = rows.savings_per_year.to_numpy() * self._annuities()
        averted = reduction * rows.fatalities_per_year.to_numpy() * life
        return appraisal.appraise(averted, rows.cost.to_numpy(), benefit, self._p.criterion)

    def _judge(self, reduction: FloatArray, if_equal: FloatArray, draws: FloatArray) -> None:
        """Fill the tables of reductions and costs, and find the best place: 0 is to stay."""
        rows = self._options
        central, drawn = self._appraise(reduction), self._appraise(draws)
        self._chosen = int(_best(central.worth))
        self._chosen_if_equal = int(_best(self._appraise(if_equal).worth))
        self._share_best = np.bincount(_best(drawn.worth), minlength=len(rows) + 1) / _DRAWS
        low, high = np.quantile(draws, [0.05, 0.95], axis=0)
        self.reductions = rows[["option", "level"]].assign(
            reduction=reduction, low=low, high=high, with_equal_baselines=if_equal
        )
        worth_low, worth_high = np.quantile(drawn.worth, [0.05, 0.95], axis=0)
        self.costs = rows[["option", "level", "cost"]].assign(
            fatalities_averted=central.averted,
            gcaf=central.gross,
            ncaf=central.net,
            worth=central.worth,
            worth_low=worth_low,
            worth_high=worth_high,
            share_best=self._share_best[1:],
        )

    def _break_even(self) -> pd.DataFrame:
        """For each option, the cost, or else the savings, at which the choice changes, and to what.

        Worth is linear in both, so each moves by the option's lead over the best of the others.
        """
        rows, worth = self._options, np.append(0, self.costs.worth)
        leads, beyond = [], []
        for place in range(1, len(worth)):
            others = np.where(np.arange(len(worth)) == place, -np.inf, worth)
            leads.append(worth[place] - others.max())
            beyond.append(self._names[others.argmax() if place == self._chosen else place])
        savings = rows.savings_per_year - np.array(leads) / self._annuities()
        return rows[["option", "cost"]].assign(
            break_even_cost=rows.cost + np.array(leads),
            savings_per_year=rows.savings_per_year,
            break_even_savings=savings.where(rows.has_rate),
            choice_beyond=beyond,
        )

    def _nearest_rivals(self) -> pd.DataFrame:
        """Of the options not chosen, the nearest to the best in money, and the nearest for its cost."""
        rivals = self.break_even[np.arange(1, len(self._names)) != self._chosen]
        if rivals.empty:
            return rivals
        gap = rivals.cost - rivals.break_even_cost
        for_its_cost = (gap / rivals.cost).fillna(0)
        return rivals.loc[list(dict.fromkeys([gap.idxmin(), for_its_cost.idxmin()]))]

    def _results(self) -> dict[str, Any]:
        chosen = self._chosen
        results = {
            "best_level": [self._p.from_level, *self._options.level][chosen],
            "best_option": self._names[chosen],
            "share_best": self._share_best[chosen],
        }
        of_the_option = {
            "risk_reduction": self.reductions.reduction,
            "gcaf": self.costs.gcaf,
            "ncaf": self.costs.ncaf,
            "break_even_cost": self.break_even.break_even_cost,
            "break_even_savings": self.break_even.break_even_savings,
        }
        for name, column in of_the_option.items():
            results[name] = column.iloc[chosen - 1] if chosen else None
        if chosen:
            results["next_best"] = self.break_even.choice_beyond.iloc[chosen - 1]
        else:
            results["next_best"] = next(iter(self._nearest_rivals().option), None)
        return results

    def _conclude(self) -> None:
        p, rows, chosen = self._p, self._options, self._chosen
        if chosen:
            option = self.reductions.iloc[chosen - 1].combine_first(self.costs.iloc[chosen - 1])
            self.answer += findings.choice(p, option)
            self.answer.append(findings.chosen_break_even(self.break_even.iloc[chosen - 1]))
        else:
            self.answer.append(findings.stay(p, has_options=not rows.empty))
        self.answer += [findings.rival_break_even(row) for _, row in self._nearest_rivals().iterrows()]
        if not rows.has_rate.all():
            self.answer.append("Set discount_rate to see what yearly savings would change the choice.")
        if not rows.empty:
            self.answer.append(findings.draws(pd.Series(self._share_best, self._names), chosen, _DRAWS))
        self.answer.append(findings.levels(self.meanings, p.from_level, rows.level))
        self.warnings.append(findings.evidence(int(self._counts.sum())))
        if self._chosen_if_equal != chosen:
            self.warnings.append(
                "With equal baselines in place of the paper's, so that each kind of accident counts by its "
                f"fatal events alone, the best is: {self._names[self._chosen_if_equal]}."
            )


def _best(worth: FloatArray) -> np.ndarray:
    """The place of the option of greatest worth, counted from 1; 0 when staying is as good."""
    return np.concatenate([np.zeros((*worth.shape[:-1], 1)), worth], axis=-1).argmax(axis=-1)
