"""The gain from the retrofit, and each factor's part of it, from the runs of the trees."""

from dataclasses import dataclass

import pandas as pd

from navrisk._errors import InputError
from navrisk.models import retrofit

_LEEWAY, _LEAST_EXCESS = 1.25, 0.02  # our judgement of "far more"


@dataclass(frozen=True)
class Gain:
    """The risk `before` and `after` the retrofit, and by factor, after one `without` it, or of it `alone`."""

    top_probability: float
    before: float
    after: float
    without: dict[str, float]
    alone: dict[str, float]

    @property
    def parts(self) -> dict[str, float] | None:
        """The paper's Eqs. 10-14, by factor. None where they divide by zero."""
        if not self.without:
            return {}
        try:
            parts = retrofit.factor_reductions(self.before, self.after, list(self.without.values()))
        except InputError:
            return None
        return dict(zip(self.without, (parts + 0.0).tolist(), strict=True))

    @property
    def overstated(self) -> list[str]:
        """The factors whose part is far more than they remove, whether fitted first or last."""
        found = []
        for name, part in (self.parts or {}).items():
            first, last = self.before - self.alone.get(name, 0), self.without[name] - self.after
            if part > _LEEWAY * max(first, last) / self.before + _LEAST_EXCESS:
                found.append(name)
        return found

    @property
    def is_sound(self) -> bool:
        """Whether every part has the sign of its factor's effect, and a size that it can have."""
        if (parts := self.parts) is None or self.overstated:
            return False
        return all(
            part * (self.without[name] - self.after) >= 0 and abs(part) <= 1 for name, part in parts.items()
        )


def gain_of(runs: pd.DataFrame) -> Gain:
    """A row that has no `retrofitted` is a user's own case, and has no part in the gain.

    A table without that column is read by the labels in `run`.
    """
    if not {"retrofitted", "without"} <= set(runs):
        runs = runs.assign(
            retrofitted=runs.run.map({"before the retrofit": False, "with every factor": True}),
            without=runs.run.str.extract("^without (.+)", expand=False),
        )
    left_out = runs.without.fillna("") != ""
    before = runs[runs.retrofitted.eq(False)]
    after = runs[runs.retrofitted.eq(True) & ~left_out] if left_out.any() else before
    if before.empty or after.empty:
        raise InputError(
            "The runs lack the row before the retrofit, or that with every factor. Leave a factor out of "
            "the events instead."
        )
    without = dict(zip(runs.without[left_out], runs.risk[left_out], strict=True))
    top = float(before["top probability"].iloc[0])
    alone = runs.reindex(columns=["without", "risk_if_alone"]).dropna().itertuples(index=False)
    return Gain(top, float(before.risk.iloc[0]), float(after.risk.iloc[0]), without, dict(alone))
