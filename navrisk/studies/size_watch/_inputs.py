"""The columns of a voyage's legs."""

from types import SimpleNamespace

from navrisk.models import watch
from navrisk.readers.columns import Column, Format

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
)


FORMATS = {"legs": LEGS}


def rates_of(p: SimpleNamespace) -> watch.WatchRates:
    """The five rates among a notebook's parameters."""
    return watch.WatchRates(
        p.request_rate, p.service_rate, p.repair_rate, p.failure_rate, p.idle_failure_rate
    )
