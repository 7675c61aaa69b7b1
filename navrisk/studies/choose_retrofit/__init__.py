"""Which step up in bridge automation is worth its cost, and how sure that choice is."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import figures, rows_named
from navrisk.readers.columns import Format, Options
from navrisk.studies import Findings, _reading, _whole_run
from navrisk.studies.choose_retrofit import _costs, _findings
from navrisk.studies.choose_retrofit._costs import appraise, verdict_of
from navrisk.studies.choose_retrofit._inputs import COUNTS, FACTORS, FORMATS, LEVELS, OPTIONS, completed
from navrisk.studies.choose_retrofit._levels import meanings
from navrisk.studies.choose_retrofit._model import Model, draw, model_of, risk_removed, weights

__all__ = [
    "FORMATS", "Model", "appraise", "draw", "findings", "meanings", "model_of", "read_counts", "read_factors",
    "read_levels", "read_options", "risk_removed", "screen", "weights",
]  # fmt: skip
__getattr__ = old_names(__name__)

_MADE_UP = {"remaining_life_years": 20.0, "discount_rate": 0.05, "fatalities_per_year": 0.05}


def read_options(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `option`, `level`, `cost` and `savings_per_year`. Empty takes the example."""
    rows = _whole_run.read(_main_figure, "options", source, OPTIONS, "options", options, **settings)
    return completed(rows)


def _read_own(
    parameter: str, source: _reading.Source, form: Format, options: Options | None, **settings: Any
) -> pd.DataFrame | None:
    if not _reading.is_given(source):
        return None
    return _whole_run.read(_main_figure, parameter, source, form, "", options, **settings)


def read_counts(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `count` of fatal events by `accident`. Empty gives None, which keeps the paper's."""
    return _read_own("counts", source, COUNTS, options, **settings)


def read_factors(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `reduction` by `accident` and `factor`. Empty gives None, which keeps the paper's."""
    return _read_own("factors", source, FACTORS, options, **settings)


def read_levels(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame | None:
    """Your `share` by `factor` and `level`. Empty gives None, which keeps the paper's."""
    return _read_own("levels", source, LEVELS, options, **settings)


def _main_figure(p: SimpleNamespace, options: Options) -> str:
    own = read_counts(p.counts, options), read_factors(p.factors, options), read_levels(p.levels, options)
    model = model_of(p.ship_type, *own, p.barred_factors, p.baselines)
    ship = p.remaining_life_years, p.discount_rate, p.fatalities_per_year
    offers = screen(read_options(p.options, options), model, p.from_level, *ship)
    draws = draw(offers, model, p.from_level)
    table = appraise(risk_removed(offers, model, p.from_level), draws, p.from_level, p.criterion)
    if table.empty:
        return "no option is a step up"
    best = table.iloc[table.worth.argmax()]
    text = f"{best.option} is worth most, {figures(best.worth)}"
    return text if best.worth > 0 else f"{text}, so none pays"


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
    rows = completed(options).assign(left_out=np.where(step_up, "", "with no step up"))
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


def findings(
    offers: pd.DataFrame,
    appraised: pd.DataFrame,
    draws: pd.DataFrame,
    model: Model,
    from_level: int,
    criterion: float = _costs.USUAL_CRITERION,
) -> Findings:
    """The best choice, what would change it, how sure it is, and what to do next.

    The options are appraised afresh, since dropping one or changing its cost moves the others' break-evens.
    """
    table = appraise(appraised, draws, from_level, criterion)
    verdict = verdict_of(table, len(draws), from_level)
    first, *rest = _findings.answer(verdict, from_level, criterion)
    return Findings(
        [f"What-if model. {first}", *rest],
        _findings.about_the_choice(verdict, criterion)
        + _findings.about_the_inputs(offers, model, from_level),
        {"basis": model.basis} | verdict.results(),
        _findings.notes(table, model),
        verdicts=["best_level", "best_option", "share_best", "next_best", "too_close_to_call"],
    )._unless_asked([*_reading.questions_of(offers), *model.questions])
