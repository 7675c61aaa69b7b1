"""The steps of monitor_barriers in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.monitor_barriers import (
    bands,
    by_minute,
    condition,
    criticality,
    drivers,
    findings,
    forecast,
    left_out,
    read_coupling,
    read_events,
    read_subsystems,
    repairs,
    replay,
    ship_of,
    time_left,
    triggers,
)
from navrisk.studies.monitor_barriers._inputs import policy_of

__all__ = ["BarrierStudy"]


class BarrierStudy(Study):
    """`ship`, `policy`, `history`, and `forecast`, which is None unless it beats "no change".

    Tables: `condition`, `series`, `moments`, `triggers`, `drivers`, `repairs`, `criticality`, `scores` and
    `bands`. "Now" is the end of the run.
    """

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "subsystems")
        options = self._options
        subsystems = read_subsystems(p.subsystems, options)
        coupling = read_coupling(p.coupling, options, subsystems=subsystems)
        events = read_events(p.events, options, subsystems=subsystems)
        if len(late := left_out(events, p.duration_min)):
            self._left_out("events", events, late)
        self.ship, self.policy = ship_of(subsystems, coupling), policy_of(p)
        run = replay(self.ship, events, self.policy, p.duration_min)
        self.history, self.series, self.condition = run.history, by_minute(run), condition(run)
        self.triggers = triggers(self.series, self.policy)
        self.moments = time_left(run, events, self.triggers)
        self.drivers, self.repairs, self.criticality = drivers(run), repairs(run), criticality(run)
        trend = forecast(self.series, p.forecast_min)
        self.forecast, self.scores = trend.given, trend.scores
        self.bands = bands(subsystems, coupling, events, self.policy, p.duration_min, p.draws, p.seed)
        tables = events, self.triggers, self.moments, self.drivers, self.repairs
        self._take(findings(run, *tables, trend, self.bands, draws=p.draws))
