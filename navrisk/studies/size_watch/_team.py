"""A watch, and what it serves in the long run."""

from dataclasses import dataclass

from navrisk.models import watch_sizing
from navrisk.models.watch import WatchRates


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
