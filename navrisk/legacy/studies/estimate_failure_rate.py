"""The steps of estimate_failure_rate in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.estimate_failure_rate import (
    beside_paper,
    estimates,
    failure_rate,
    findings,
    fit_weibull,
    judge_constancy,
    machines_of,
    read_records,
    spells_of,
)

__all__ = ["FailureStudy"]


class FailureStudy(Study):
    """Tables: `estimates` and `beside_paper`. `sample` and `weibull` are in hours; see also `machines`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "records")
        records = read_records(p.records, self._options, kind=p.kind)
        spells = spells_of(records)
        rate, weibull = failure_rate(spells, p.confidence), fit_weibull(spells, p.confidence)
        constancy = judge_constancy(spells, weibull, p.confidence)
        self.machines, self.sample, self.weibull = machines_of(spells), weibull.sample, weibull.fit
        self.estimates, self.beside_paper = estimates(rate, weibull, constancy), beside_paper(rate)
        self._take(findings(records, spells, rate, weibull, constancy, machine=p.machine))
