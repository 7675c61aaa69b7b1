"""Which step up in bridge automation is worth its cost, and how sure that choice is."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.readers import formats
from navrisk.readers.columns import Format, Options
from navrisk.studies import Study, _reading
from navrisk.studies._retrofit_costs import appraise
from navrisk.studies._retrofit_findings import findings
from navrisk.studies._retrofit_levels import meanings
from navrisk.studies._retrofit_model import Model, draw, model_of, risk_removed, weights

__all__ = [
    "Model", "RetrofitStudy", "appraise", "draw", "findings", "meanings", "model_of", "read_counts",
    "read_factors", "read_levels", "read_options", "risk_removed", "screen", "weights",
]  # fmt: skip

_MADE_UP = {"remaining_life_years": 20.0, "discount_rate": 0.05, "fatalities_per_year": 0.05}


def read_options(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `option`, `level`, `cost` and `savings_per_year`. Empty takes the example."""
    table = _reading.load("options", source, formats.OPTIONS, "options", options, **settings)
    rows = table.rows.astype({"level": int}).fillna({"savings_per_year": 0.0})
    rows["option"] = rows.option.where(rows.option != "", "level " + rows.level.astype(str))
    return _reading.handed_on("options", table, rows)


def _read_own(
    parameter: str, source: _reading.Source, form: Format, options: Options | None, **settings: Any
) -> pd.DataFrame | None:
    if not _reading.is_given(source):
        return None
    return _reading.read(parameter, source, form, "", options, **settings)


def read_counts(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `count` of fatal events by `accident`. Empty gives None, which keeps the paper's."""
    return _read_own("counts", source, formats.COUNTS, options, **settings)


def read_factors(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `reduction` by `accident` and `factor`. Empty gives None, which keeps the paper's."""
    return _read_own("factors", source, formats.FACTORS, options, **settings)


def read_levels(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `share` by `factor` and `level`. Empty gives None, which keeps the paper's."""
    return _read_own("levels", source, formats.LEVELS, options, **settings)


def screen(
    options: pd.DataFrame,
    model: Model,
    from_level: int,
    remaining_life_years: float | None = None,
    discount_rate: float | None = None,
    fatalities_per_year: float | None = None,
) -> pd.DataFrame:
    """The options, with the ship's values where they give none, and why each is `left_out` if it is."""
    file, top = _reading.file_of(options), max(model.levels)
    if not 1 <= from_level <= top:
        raise InputError(f"from_level must be a whole number from 1 to {top}, not {from_level}.")
    if len(bad := options.index[options.level > top]):
        raise InputError(f"{file}, {rows_named(bad)}, column level: must be from 1 to {top}.")
    step_up = options.level > from_level
    rows = options.assign(left_out=np.where(step_up, "", "with no step up"))
    for name, value in zip(_MADE_UP, (remaining_life_years, discount_rate, fatalities_per_year), strict=True):
        if value is None and _reading.is_example(options):
            value = _MADE_UP[name]
        if value is not None:
            rows[name] = rows[name].fillna(value)
        lacking = step_up & rows[name].isna()
        if name == "discount_rate":
            lacking &= rows.savings_per_year != 0
        if lacking.any():
            raise InputError(
                f"{file}, {rows_named(rows.index[lacking])}: no {name}. Set that parameter, or add "
                "that column."
            )
    return rows


class RetrofitStudy(Study):
    """Tables: `meanings`, `weights`, `reductions`, `costs` and `break_even`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "options")
        reading = Options.of(p)
        with _reading.listening(self):
            own = (
                read_counts(p.counts, reading),
                read_factors(p.factors, reading),
                read_levels(p.levels, reading),
            )
            options = read_options(p.options, reading)
        model = model_of(p.ship_type, *own, p.barred_factors, p.baselines)
        offers = screen(
            options, model, p.from_level, p.remaining_life_years, p.discount_rate, p.fatalities_per_year
        )
        self._left_out(options, offers.left_out)
        removed = risk_removed(offers, model, p.from_level)
        draws = draw(offers, model, p.from_level, p.opinion_spread, p.seed)
        table = appraise(removed, draws, p.from_level, p.criterion)
        self.meanings, self.weights = meanings(), weights(model)
        self.reductions = table[["option", "level", "reduction", "low", "high", "with_equal_baselines"]]
        worth = ["worth", "worth_low", "worth_high", "share_best"]
        self.costs = table[["option", "level", "cost", "fatalities_averted", "gcaf", "ncaf", *worth]]
        self.break_even = table[
            ["option", "cost", "break_even_cost", "savings_per_year", "break_even_savings", "choice_beyond"]
        ]
        self._take(findings(offers, table, draws, model, p.from_level, p.criterion))
