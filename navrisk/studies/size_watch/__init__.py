"""How many channels, or how fast a repair or service, keep the share served above a target."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import counted, percent
from navrisk.models import watch_simulation, watch_sizing
from navrisk.models.watch import served_share_gamma
from navrisk.readers.columns import Options
from navrisk.studies import _reading, _whole_run
from navrisk.studies.size_watch._findings import findings
from navrisk.studies.size_watch._inputs import FORMATS, LEGS, Watch, rates_of
from navrisk.studies.size_watch._results import hardest_leg, needs_of, voyage_share

__all__ = [
    "FORMATS", "Watch", "by_channels", "findings", "hardest_leg", "if_waiting", "read_legs", "remedies",
    "sail", "service_times", "simulate",
]  # fmt: skip
__getattr__ = old_names(__name__)

_RATE_COLUMNS = ("request_rate", "service_rate", "repair_rate", "failure_rate", "idle_failure_rate")


def read_legs(legs: _reading.Source = "", options: Options | None = None, **settings: Any) -> pd.DataFrame:
    """A file or DataFrame as the legs of a voyage, in order. Empty takes the example, which is `made_up`."""
    return _whole_run.read(_main_figure, "legs", legs, LEGS, "legs", options, main=False, **settings)


def _main_figure(p: SimpleNamespace, options: Options) -> str:
    voyage = sail(read_legs(p.legs, options), Watch(rates_of(p), p.channels, p.takeover, p.target))
    missed = counted((voyage.q_during < p.target).sum(), "leg")
    return f"{percent(voyage_share(voyage), 3)} of requests are served, with {missed} under the target"


def by_channels(watch: Watch) -> pd.DataFrame:
    """The long-run share served by each number of channels, up to a few more than the target takes."""
    needed = watch_sizing.channels_needed(watch.rates, watch.target, watch.takeover)
    counts = range(1, min(max(watch.channels, needed or 0, 4) + 2, watch_sizing.MOST_CHANNELS) + 1)
    columns = {
        name: [watch_sizing.team_share(watch.rates, count, takeover) for count in counts]
        for name, takeover in (("without takeover", False), ("with takeover", True))
    }
    return pd.DataFrame(columns, pd.Index(counts, name="channels"))


def remedies(watch: Watch) -> pd.DataFrame:
    """The channels, repair rate or service rate that would alone just reach the target; empty if none."""
    needed = needs_of(watch)
    return pd.DataFrame(
        {
            "change only": ["channels", "repair rate per hour", "service rate per hour"],
            "now": [float(watch.channels), watch.rates.repair, watch.rates.service],
            "needed": list(needed.values()),
            "parameter": list(needed),
        }
    )


def if_waiting(watch: Watch, minutes: float = 2) -> pd.DataFrame:
    """The share started within `minutes` if requests queue and nothing fails, by Erlang's delay formula."""
    rates, counts = watch.rates.but(failure=0, idle_failure=0), by_channels(watch).index
    at_once = np.array([watch_sizing.team_share(rates, count) for count in counts])
    load = np.minimum(rates.request / (counts.to_numpy() * rates.service), 1)  # at 1 the queue never settles
    waits = (1 - at_once) / (1 - load * at_once)
    late = waits * np.exp(-counts.to_numpy() * rates.service * (1 - load) * minutes / 60)
    return pd.DataFrame({f"started within {minutes:g} min": 1 - late}, counts)


def service_times(watch: Watch, service_cv: float = 1.0) -> pd.DataFrame:
    """The share that one channel serves, by the deviation of service times over their mean."""
    spreads = sorted({0.0, 0.5, 1.0, 2.0, service_cv})
    shares = [served_share_gamma(watch.rates, spread) for spread in spreads]
    return pd.DataFrame({"deviation over mean": spreads, "Q of one channel": shares})


def simulate(watch: Watch, service_cv: float = 1.0, seed: int = 1) -> pd.DataFrame:
    """Two exact shares beside simulated ones. A case that would take too long to simulate has no row."""
    team = watch_simulation.simulate_team(watch.rates, watch.channels, watch.takeover, seed)
    one = watch_simulation.simulate_channel(watch.rates, seed, service_cv)
    cases = (
        (f"{counted(watch.channels, 'channel')}, event by event", watch.share(), team),
        (
            f"1 channel, scatter of service times {service_cv:g}",
            served_share_gamma(watch.rates, service_cv),
            one,
        ),
    )
    rows = []
    for name, exact, run in cases:
        if run is not None:
            too_far = abs(run.share - exact) > 5 * run.standard_error + 20 / max(run.events, 1)
            rows.append((name, exact, run.share, run.standard_error, not too_far))
    return pd.DataFrame(rows, columns=["case", "exact Q", "simulated", "standard error", "agrees"])


def sail(legs: pd.DataFrame, watch: Watch) -> pd.DataFrame:
    """Each leg's share served, as sailed and in the long run, and the `requests` that it expects.

    A leg with no service or repair rate takes that of the watch.
    """
    if legs.empty:
        raise InputError(f"No leg of {_reading.file_of(legs)} is left. Keep at least one.")
    usual = {"service_rate": watch.rates.service, "repair_rate": watch.rates.repair}
    filled = legs.reindex(columns=legs.columns.union(list(usual))).fillna(usual)
    rates = [rates_of(leg) for leg in filled.itertuples()]
    voyage = watch_sizing.voyage(rates, legs.hours.tolist(), watch.channels, watch.takeover)
    needed = {each: watch_sizing.channels_needed(each, watch.target, watch.takeover) for each in set(rates)}
    sailed = (
        legs[["leg", "hours"]]
        .reset_index(drop=True)
        .assign(
            q_long_run=voyage.steady,
            q_during=voyage.during,
            channels_needed=pd.array([needed[each] for each in rates], "Int64"),
            requests=(legs.request_rate * legs.hours).to_numpy(),
            made_up=_reading.is_example(legs),
            **{name: filled[name].to_numpy() for name in _RATE_COLUMNS},
        )
    )
    return _whole_run.marked(sailed, _reading.questions_of(legs))
