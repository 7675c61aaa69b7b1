"""The steps of analyse_outages in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.analyse_outages import (
    as_arrays,
    availability,
    before_and_after,
    doubtful,
    findings,
    fit_times,
    judge,
    judge_units,
    merge,
    overall,
    read_log,
    requirement_of,
    screen,
    window_of,
)
from navrisk.studies.analyse_outages._fits import OutageFits

__all__ = ["OutageStudy"]


class OutageStudy(Study):
    """Tables: `doubts`, `overall`, `by_unit`, `requirement` and `before_after`. See also `fits`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "log")
        options = self._options
        log = read_log(p.log, options)
        window = window_of(log, p.window_start, p.window_end, options, p.drop_longer_than_days)
        records = screen(log, window, p.unit, p.drop_longer_than_days)
        self._left_out("log", log, records.left_out)
        periods = merge(records, window)
        required = requirement_of(p.required_availability, p.required_continuity, p.task_min)
        self.first, self.last, self.hours = window.first, window.last, window.hours
        self.outages, self.names = as_arrays(periods, window)
        self.doubts = doubtful(records)
        self.overall = overall(periods, window, p.task_min, p.confidence)
        self.requirement = judge(periods, window, required, records, p.confidence)
        self.by_unit = availability(periods, window, p.task_min, p.confidence).merge(
            judge_units(periods, window, required, records, p.confidence)
        )
        self.before_after = before_and_after(periods, window, p.split_date, p.task_min, p.confidence, options)
        self.fits: OutageFits = fit_times(periods, window, p.task_min)
        tables = records, periods, window, self.requirement, self.by_unit, self.before_after, self.fits
        self._take(findings(*tables, task_min=p.task_min, confidence=p.confidence))
