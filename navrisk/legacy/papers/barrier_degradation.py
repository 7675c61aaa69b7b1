"""Nykytyuk and Melnyk: the nine scenarios, calibrated, and draws from Table 1."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk.legacy.models.barriers import evolve
from navrisk.models import sensitivity
from navrisk.models._types import FloatArray, Real
from navrisk.models.barriers import _BY_SUBSYSTEM, History, Policy, Ship
from navrisk.papers import Case, inputs
from navrisk.plots.barriers import course
from navrisk.studies.monitor_barriers._inputs import policy_of

__all__ = ["Scenario", "calibration", "case", "clock_readings", "draw_summary", "draws", "fig_2", "growth",
           "middle_ship", "policy_of", "scenarios", "sobol", "summary", "two_clocks"]  # fmt: skip

_PAPER = "barrier_degradation"
_SUBSYSTEMS = ("machinery", "navigation", "hull")
_FIG_2_MIN = 120
_OFF_DIAGONAL = 1 - np.eye(len(_SUBSYSTEMS))


def _alike(
    probability: Real, effectiveness: Real, decay: Real, coupling: Real, criticality: Real = 0.3
) -> Ship:
    each = np.ones(len(_SUBSYSTEMS))
    values = (np.multiply.outer(value, each) for value in (probability, effectiveness, decay, criticality))
    return Ship(*values, each / len(each), np.multiply.outer(coupling, _OFF_DIAGONAL), _SUBSYSTEMS)  # type: ignore[call-arg, arg-type]


def middle_ship() -> Ship:
    """Three alike subsystems at the middle of Table 1, with equal weights that add up to 1."""
    middle = inputs(_PAPER, "table_1")[["low", "high"]].mean(axis=1)
    return _alike(*middle[["failure_probability", "effectiveness", "decay_per_h", "coupling", "criticality"]])


@dataclass(frozen=True)
class Scenario:
    """A ship whose struck subsystems' P grows by `rise` (1 - exp(-t/onset)). This form is ours."""

    ship: Ship
    struck: FloatArray
    onset_min: float
    rise: float

    def probability(self, minutes: FloatArray) -> FloatArray:
        """P by time and subsystem."""
        return self.ship.failure_probability - self.rise * np.outer(
            np.expm1(-minutes / self.onset_min), self.struck
        )

    def run(self, policy: Policy, duration_min: float) -> History:
        """Eqs. 1-12 for this scenario."""
        return evolve(self.ship, policy, duration_min, self.probability)


def scenarios() -> dict[str, Scenario]:
    """The nine of Table 2. Each rise is solved from its target in calibration.csv: SIRI is linear in it."""
    ship = middle_ship()
    found = dict.fromkeys(inputs(_PAPER, "table_2").index, Scenario(ship, np.zeros(len(_SUBSYSTEMS)), 1, 0))
    for row in inputs(_PAPER, "calibration").itertuples():
        unit = Scenario(ship, np.isin(_SUBSYSTEMS, row.struck.split()).astype(float), row.onset_min, 1)
        without, with_unit = (
            replace(unit, rise=rise).run(Policy(), row.target_min).index[-1] for rise in (0, 1)
        )
        found[row.Index] = replace(unit, rise=(row.target_index - without) / (with_unit - without))
    return found


def calibration() -> pd.DataFrame:
    """The targets, and the failure probability that meeting each one takes."""
    table, solved = inputs(_PAPER, "calibration"), scenarios()
    table.insert(
        4,
        "fitted final P",
        [solved[name].ship.failure_probability[0] + solved[name].rise for name in table.index],
    )
    return table


def fig_2() -> dict[str, History]:
    """The six calibrated histories that the paper draws."""
    drawn = inputs(_PAPER, "table_2").in_fig_2 == "yes"
    return {name: scenario.run(Policy(), _FIG_2_MIN) for name, scenario in scenarios().items() if drawn[name]}


def _results(history: History) -> dict[str, float]:
    return {
        "final_index": history.index[-1],
        "final_threat": history.threat[-1],
        "final_margin": history.margin[-1],
        "final_critical_probability": history.critical_probability[-1],
        "trigger_min": history.first(history.triggered),
        "margin_gone_min": history.first(history.margin <= 0),
        "over_threshold_min": history.first(history.over_threshold),
    }


def summary(histories: dict[str, History]) -> pd.DataFrame:
    """Final values and first minutes of each history."""
    table = pd.DataFrame({name: _results(history) for name, history in histories.items()}).T
    table.columns = [
        "SIRI",
        "TIA (h)",
        "margin",
        "P critical",
        "trigger (min)",
        "no margin (min)",
        "over threshold (min)",
    ]
    return table.rename_axis("scenario")


def clock_readings() -> dict[str, History]:
    """Wear alone with λ read per hour and per minute, beside the calibrated rise in P."""
    table, ship = inputs(_PAPER, "table_1"), middle_ship()
    slowest, fastest = table.loc["decay_per_h", ["low", "high"]]
    steepest = replace(
        ship, effectiveness=np.full(3, table.high["effectiveness"]), decay_per_h=np.full(3, fastest)
    )
    ships = {
        "λ per hour, middle of Table 1": ship,
        "λ per hour, steepest in Table 1": steepest,
        "λ per minute, slowest in Table 1": replace(ship, decay_per_h=np.full(3, 60 * slowest)),
    }
    histories = {name: evolve(one, Policy(), _FIG_2_MIN) for name, one in ships.items()}
    return histories | {
        "λ per hour, P rises (our Fig. 2)": scenarios()["tanker_critical"].run(Policy(), _FIG_2_MIN)
    }


def growth(histories: dict[str, History]) -> pd.DataFrame:
    """SIRI at the start and the end of each history."""
    rows = [(name, h.index[0], h.index[-1], h.index[-1] / h.index[0]) for name, h in histories.items()]
    return pd.DataFrame(rows, columns=["reading", "start", "end", "end over start"])


def two_clocks(ship: Ship, policy: Policy) -> pd.DataFrame:
    """Eq. 11's time to critical at the start, beside the time at which the margin really runs out."""
    history = evolve(ship, policy, 24 * 60)
    gone = np.interp(0, -history.margin, history.minutes / 60, right=np.nan)
    names = ["Eq. 11 at the start", "the margin reaches 0"]
    return pd.DataFrame({"time": names, "hours": [history.time_to_critical_h[0], gone]})


def draws(count: int, seed: int) -> tuple[Ship, Policy]:
    """Ships of three subsystems and their policies, each value uniform in its range of Table 1."""
    random, table = np.random.default_rng(seed), inputs(_PAPER, "table_1")

    def draw(name: str, *shape: int) -> FloatArray:
        return random.uniform(table.low[name], table.high[name], (count, *shape))

    each = {name: draw(name, 3) for name in _BY_SUBSYSTEM}
    policy = Policy(
        draw("threshold"), draw("memory_per_h"), draw("accumulation_weight"), draw("reaction_min")
    )
    return Ship(**each, coupling=draw("coupling", 3, 3) * _OFF_DIAGONAL, names=_SUBSYSTEMS), policy


def draw_summary(history: History) -> pd.DataFrame:
    """Quantiles over draws."""
    quantities = {
        "SIRI at the start": history.index[:, 0],
        "SIRI at the end": history.index[:, -1],
        "end over start": history.index[:, -1] / history.index[:, 0],
        "margin at the end": history.margin[:, -1],
    }
    rows = {name: np.quantile(values, [0.05, 0.5, 0.95, 1]) for name, values in quantities.items()}
    return pd.DataFrame(rows, index=["5 %", "median", "95 %", "highest"]).T.rename_axis("quantity")


def sobol(seed: int) -> sensitivity.Sensitivity:
    """Sobol indices of the margin after 120 minutes, for three alike subsystems within Table 1."""
    table = inputs(_PAPER, "table_1")
    names = [
        "failure_probability",
        "effectiveness",
        "decay_per_h",
        "coupling",
        "memory_per_h",
        "accumulation_weight",
    ]
    ranges = {name.replace("_", " "): (table.low[name], table.high[name]) for name in names}

    def margin(*values: FloatArray) -> FloatArray:
        policy = Policy(memory_per_h=values[4], accumulation_weight=values[5])
        return evolve(_alike(*values[:4]), policy, _FIG_2_MIN).margin[:, -1]

    return sensitivity.sobol(margin, ranges, seed)


def case(p: SimpleNamespace) -> Case:
    """One calibrated scenario under the notebook's policy."""
    policy = policy_of(p)
    history = scenarios()[p.scenario].run(policy, p.duration_min)
    results = _results(history)
    trigger = results["trigger_min"]
    action = "no trigger" if np.isnan(trigger) else f"the protocol is triggered at minute {trigger:g}"
    warnings = ["The scenario is calibrated to the paper's description. It describes no real ship."]
    if p.duration_min > _FIG_2_MIN:
        warnings.append(f"The paper's scenarios end at {_FIG_2_MIN} min; later times are extrapolated.")
    table = inputs(_PAPER, "table_1")
    warnings += [
        f"{name} {getattr(p, name):g} is outside Table 1's {table.low[name]:g} to {table.high[name]:g}."
        for name in ("memory_per_h", "accumulation_weight", "reaction_min")
        if not table.low[name] <= getattr(p, name) <= table.high[name]
    ]
    figure = course(history, policy, f"{p.scenario.replace('_', ' ').capitalize()} (calibrated)")
    return Case(
        figure, f"SIRI = {history.index[-1]:.4f} after {p.duration_min:g} min: {action}", results, warnings
    )
