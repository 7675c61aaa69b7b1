"""The steps of rank_failure_modes in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.rank_failure_modes import bands, criticality, findings, rank, read_worksheet, scales_of

__all__ = ["RankingStudy"]


class RankingStudy(Study):
    """Tables: `ranked` (with the worksheet's other columns), `bands` and the criticality `matrix`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "worksheet")
        sheet = read_worksheet(p.worksheet, self._options, scale=getattr(p, "scale", None))
        scales = scales_of(sheet)
        self.ranked = rank(sheet, scales, p.high_severity)
        self.bands, self.matrix = bands(self.ranked), criticality(self.ranked, scales)
        self._take(findings(self.ranked, scales, high_severity=p.high_severity))
