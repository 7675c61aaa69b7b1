"""The steps of choose_retrofit in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.choose_retrofit import (
    appraise,
    draw,
    findings,
    meanings,
    model_of,
    read_counts,
    read_factors,
    read_levels,
    read_options,
    risk_removed,
    screen,
    weights,
)

__all__ = ["RetrofitStudy"]


class RetrofitStudy(Study):
    """Tables: `meanings`, `weights`, `reductions`, `costs` and `break_even`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "options")
        reading = self._options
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
        self._left_out("options", options, offers.left_out)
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
