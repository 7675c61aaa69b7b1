"""The steps of size_watch in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.size_watch import (
    Watch,
    by_channels,
    findings,
    hardest_leg,
    read_legs,
    remedies,
    sail,
    service_times,
    simulate,
)
from navrisk.studies.size_watch._inputs import rates_of

__all__ = ["WatchStudy"]


class WatchStudy(Study):
    """Tables: `by_channels`, `remedies`, `service_times`, `checks` and `legs`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "legs")
        self.warnings = []  # only the voyage is an example; the rates are the user's
        legs = read_legs(p.legs, self._options)
        watch = Watch(rates_of(p), p.channels, p.takeover, p.target)
        self.legs = sail(legs, watch)
        _, watch = hardest_leg(watch, self.legs)
        self.by_channels = by_channels(watch)
        self.remedies = remedies(watch)
        self.service_times = service_times(watch, p.service_cv)
        self.checks = simulate(watch, p.service_cv, p.seed)
        tables = self.remedies, self.by_channels, self.checks, self.legs
        self._take(findings(watch, *tables, service_cv=p.service_cv))
