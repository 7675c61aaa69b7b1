"""How many channels, or how fast a repair or service, keep the share served above a target."""

from types import SimpleNamespace

import pandas as pd

from navrisk.models import watch, watch_simulation, watch_sizing
from navrisk.readers import formats
from navrisk.studies import Study, _counted, _watch_findings
from navrisk.studies._paper_inputs import rates_of

__all__ = ["WatchStudy"]


class WatchStudy(Study):
    """Tables: `by_channels`, `remedies`, `service_times`, `checks` and `legs`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "legs")
        self.warnings = []  # only the voyage is an example; the rates are the user's
        self._rates = rates_of(p)
        self.results = self._steady_results()
        self.by_channels = self._by_channels()
        self.remedies = self._remedies()
        self.service_times = self._service_times()
        self.checks = self._simulate()
        self.legs, overall = self._voyage(self._table("legs", formats.LEGS, "legs").rows)
        self.results["voyage_q"] = None if self._example else overall

        ceiling = watch_sizing.share_ceiling(self._rates, p.takeover)
        steady = _watch_findings.steady(p, self.results, ceiling, self._share_if_worse())
        voyage = _watch_findings.voyage(p, self.legs, overall)
        self.answer += steady + voyage if self._example else voyage + steady

    def _steady_results(self) -> dict[str, float | None]:
        p, rates = self._p, self._rates
        share = watch_sizing.team_share(rates, p.channels, p.takeover)
        return {
            "q": share,
            "meets_target": share >= p.target,
            "channels_needed": watch_sizing.channels_needed(rates, p.target, p.takeover),
            "repair_rate_needed": watch_sizing.rate_needed(rates, "repair", p.target, p.channels, p.takeover),
            "service_rate_needed": watch_sizing.rate_needed(
                rates, "service", p.target, p.channels, p.takeover
            ),
            "q_at_service_cv": watch.served_share_gamma(rates, p.service_cv),
        }

    def _by_channels(self) -> pd.DataFrame:
        of_interest = max(self._p.channels, self.results["channels_needed"] or 0, 4)
        counts = range(1, min(of_interest + 2, watch_sizing.MOST_CHANNELS) + 1)
        columns = {
            name: [watch_sizing.team_share(self._rates, n, takeover) for n in counts]
            for name, takeover in (("without takeover", False), ("with takeover", True))
        }
        return pd.DataFrame(columns, pd.Index(counts, name="channels"))

    def _remedies(self) -> pd.DataFrame:
        rows = [
            ("channels", float(self._p.channels), self.results["channels_needed"]),
            ("repair rate per hour", self._rates.repair, self.results["repair_rate_needed"]),
            ("service rate per hour", self._rates.service, self.results["service_rate_needed"]),
        ]
        return pd.DataFrame(rows, columns=["change only", "now", "needed"])

    def _service_times(self) -> pd.DataFrame:
        spreads = sorted({0.0, 0.5, 1.0, 2.0, self._p.service_cv})
        shares = [watch.served_share_gamma(self._rates, spread) for spread in spreads]
        return pd.DataFrame({"deviation over mean": spreads, "Q of one channel": shares})

    def _share_if_worse(self) -> float:
        rates = self._rates
        worse = rates.but(
            request=1.2 * rates.request, failure=1.2 * rates.failure, idle_failure=1.2 * rates.idle_failure
        )
        return watch_sizing.team_share(worse, self._p.channels, self._p.takeover)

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

    def _voyage(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, float]:
        """The table of legs, and the share served over them all."""
        p = self._p
        rows = rows.fillna({"service_rate": p.service_rate, "repair_rate": p.repair_rate})
        legs = [rates_of(row) for row in rows.itertuples()]
        voyage = watch_sizing.voyage(legs, rows.hours.tolist(), p.channels, p.takeover)
        needed = {rates: watch_sizing.channels_needed(rates, p.target, p.takeover) for rates in set(legs)}
        table = rows[["leg", "hours"]].assign(
            q_long_run=voyage.steady,
            q_during=voyage.during,
            channels_needed=pd.array([needed[leg] for leg in legs], "Int64"),
        )
        return table, voyage.overall
