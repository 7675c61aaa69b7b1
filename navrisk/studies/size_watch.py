"""How many channels, or how fast a repair or service, keep the share served above a target."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk.models import watch, watch_simulation, watch_sizing
from navrisk.papers.watch_queue import rates_of
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _some

__all__ = ["WatchStudy"]


class WatchStudy(Study):
    """Tables: `by_channels`, `remedies`, `service_times`, `checks` and `legs`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "legs")
        self.warnings = []  # only the voyage is an example; the rates are the user's
        self._rates = rates = rates_of(p)
        share, needed = (
            watch_sizing.team_share(rates, p.channels, p.takeover),
            watch_sizing.channels_needed(rates, p.target, p.takeover),
        )
        self.results = {"q": share, "meets_target": share >= p.target, "channels_needed": needed}
        self.answer.append(
            f"With {_counted(p.channels, 'channel')}{' and takeover' * p.takeover}, Q = {share:.4f}: "
            f"{'the target of' if share >= p.target else 'short of the target of'} "
            f"{p.target:g}{' is met' * (share >= p.target)}."
        )
        counts = range(1, min(max(p.channels, needed or 0, 4) + 2, watch_sizing.MOST_CHANNELS) + 1)
        columns = {
            name: [watch_sizing.team_share(rates, n, takeover) for n in counts]
            for name, takeover in (("without takeover", False), ("with takeover", True))
        }
        self.by_channels = pd.DataFrame(columns, pd.Index(counts, name="channels"))
        self.remedies = self._remedies(needed)
        spreads = sorted({0.0, 0.5, 1.0, 2.0, p.service_cv})
        self.service_times = pd.DataFrame(
            {
                "deviation over mean": spreads,
                "Q of one channel": [watch.served_share_gamma(rates, cv) for cv in spreads],
            }
        )
        self.results["q_at_service_cv"] = watch.served_share_gamma(rates, p.service_cv)
        if p.service_cv != 1:
            self.answer.append(
                f"With service_cv {p.service_cv:g}, one channel has Q = "
                f"{self.results['q_at_service_cv']:.4f}. Every other figure here is for exponential "
                "service."
            )
        self.checks = self._simulate()
        self.legs = self._voyage(self._table("legs", formats.LEGS, "legs").rows)

    def _remedies(self, needed: int | None) -> pd.DataFrame:
        p, rates = self._p, self._rates
        ceiling = watch_sizing.share_ceiling(rates, p.takeover)
        if needed:
            self.answer.append(f"The target takes {_counted(needed, 'channel')} at these rates.")
        elif p.target >= ceiling:
            self.answer.append(
                f"No number of channels reaches the target: without takeover, Q stays under {ceiling:.4f}."
            )
        else:
            self.answer.append(
                f"No number of channels up to {watch_sizing.MOST_CHANNELS}, the most tried, "
                "reaches the target."
            )
        rows: list[tuple[str, float, float | None]] = [("channels", float(p.channels), needed)]
        for which in ("repair", "service"):
            rate = self.results[f"{which}_rate_needed"] = watch_sizing.rate_needed(
                rates, which, p.target, p.channels, p.takeover
            )
            rows.append((f"{which} rate per hour", getattr(rates, which), rate))
            self.answer.append(
                f"With {_counted(p.channels, 'channel')}, "
                + (
                    f"no {which} rate reaches it."
                    if rate is None
                    else f"any {which} rate reaches it."
                    if rate == 0
                    else f"it takes a {which} rate of {rate:.4g} per hour (now {getattr(rates, which):g})."
                )
            )
        worse = rates.but(
            request=1.2 * rates.request, failure=1.2 * rates.failure, idle_failure=1.2 * rates.idle_failure
        )
        self.answer.append(
            "The figures are exact for the model, and as good as the rates: 20 % more requests and "
            f"failures give Q = {watch_sizing.team_share(worse, p.channels, p.takeover):.4f}."
        )
        return pd.DataFrame(rows, columns=["change only", "now", "needed"])

    def _simulate(self) -> pd.DataFrame:
        p, rows = self._p, []
        cases = (
            (
                f"{_counted(p.channels, 'channel')}, event by event",
                self.results["q"],
                watch_simulation.simulate_team(self._rates, p.channels, p.takeover, p.seed),
            ),
            (
                f"1 channel, service_cv {p.service_cv:g}",
                self.results["q_at_service_cv"],
                watch_simulation.simulate_channel(self._rates, p.seed, p.service_cv),
            ),
        )
        for name, exact, run in cases:
            if run is None:
                self.notes.append(
                    "The rates lie too far apart for the event-by-event simulation, which was left out."
                )
                continue
            rows.append((name, exact, run.share, run.standard_error))
            if abs(run.share - exact) > 5 * run.standard_error + 20 / max(run.events, 1):
                self.warnings.append(
                    f"The simulation of {name} is over 5 standard errors from the exact value. "
                    "Try another seed."
                )
        return pd.DataFrame(rows, columns=["case", "exact Q", "simulated", "standard error"])

    def _voyage(self, rows: pd.DataFrame) -> pd.DataFrame:
        p = self._p
        rows = rows.fillna({"service_rate": p.service_rate, "repair_rate": p.repair_rate})
        legs = [rates_of(row) for row in rows.itertuples()]
        voyage = watch_sizing.voyage(legs, rows.hours.tolist(), p.channels, p.takeover)
        needed = {rates: watch_sizing.channels_needed(rates, p.target, p.takeover) for rates in set(legs)}
        short = rows.leg[np.minimum(voyage.steady, voyage.during) < p.target]
        self.results["voyage_q"] = None if self._example else voyage.overall
        self.answer.append(
            f"Over {'the made-up example' if self._example else 'your'} voyage, "
            f"{100 * voyage.overall:.1f} % of requests are served. "
            f"Legs under the target: {_some(short) or 'none'}."
        )
        return rows[["leg", "hours"]].assign(
            q_long_run=voyage.steady,
            q_during=voyage.during,
            channels_needed=pd.array([needed[leg] for leg in legs], "Int64"),
        )
