"""What size_watch is given: a watch, and the legs of a voyage."""

from dataclasses import dataclass
from types import SimpleNamespace

from navrisk.models import watch_sizing
from navrisk.models.watch import WatchRates
from navrisk.readers.columns import Column, Format
from navrisk.studies._whole_run import harmless

LEGS = Format(
    [
        Column("leg", "name of the leg", "text"),
        Column("hours", "its duration", positive=True, max=1e5, aliases=("duration_h",)),
        Column("request_rate", "requests per hour", positive=True, max=1e6),
        Column("failure_rate", "failures per hour when busy", max=1e6),
        Column("idle_failure_rate", "failures per hour when idle", max=1e6),
        Column("service_rate", "if it differs from the parameter", optional=True, positive=True, max=1e6),
        Column("repair_rate", "if it differs from the parameter", optional=True, positive=True, max=1e6),
    ],
    most_rows=1000,
    layout=harmless("from to distance nm miles speed kn knots"),
)


FORMATS = {"legs": LEGS}


@dataclass(frozen=True)
class Watch:
    """Alike `channels` at these `rates`, and the `target` for the share of requests that they serve."""

    rates: WatchRates
    channels: int = 1
    takeover: bool = False
    target: float = 0.7

    def share(self, **rates: float) -> float:
        """The share served in the long run, with any of the rates replaced."""
        return watch_sizing.team_share(self.rates.but(**rates), self.channels, self.takeover)


def rates_of(p: SimpleNamespace) -> WatchRates:
    """The five rates among a notebook's parameters, or in a leg's row."""
    return WatchRates(p.request_rate, p.service_rate, p.repair_rate, p.failure_rate, p.idle_failure_rate)
