"""An FMECA worksheet to its modes in order of priority."""

import contextlib
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk.models import fmeca
from navrisk.readers import formats
from navrisk.readers._numbers import parse_number
from navrisk.studies import Study, _counted, _some

__all__ = ["RankingStudy"]

_SCORES = ["severity", "probability", "detection"]
_ADDED = ["rank", "rpn", "band", "high_severity", "cumulative_share", "row"]


class RankingStudy(Study):
    """Tables: `ranked` (with the worksheet's other columns), `bands` and the criticality `matrix`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "worksheet")
        table = self._table("worksheet", formats.WORKSHEET, "worksheet")
        rows = table.rows.astype(dict.fromkeys(_SCORES, int))
        known = [column.name for column in formats.WORKSHEET.columns]
        extra = rows.drop(columns=known).map(_restored, mark=table.decimal)
        extra = extra.rename(columns=lambda name: f"{name} (yours)" if name.lower() in _ADDED else name)
        rpn = fmeca.risk_priority(rows.severity, rows.probability, rows.detection)
        ranked = rows[known].assign(
            rpn=rpn, band=fmeca.priority_band(rpn), high_severity=rows.severity >= p.high_severity
        )
        ranked = ranked.sort_values(["rpn", "severity", "probability"], ascending=False, kind="stable")
        ranked.insert(0, "rank", ranked.rpn.rank(method="min", ascending=False).astype(int))
        ranked = ranked.assign(cumulative_share=ranked.rpn.cumsum() / rpn.sum(), row=ranked.index)
        self.ranked = ranked.join(extra).reset_index(drop=True)
        self.bands = (
            ranked.band.value_counts()
            .reindex(list(fmeca.BANDS)[::-1], fill_value=0)
            .rename("modes")
            .to_frame()
        )
        scores = range(1, 11)
        self.matrix = pd.crosstab(ranked.probability, ranked.severity).reindex(
            index=scores[::-1], columns=scores, fill_value=0
        )
        if repeated := list(rows.index[rows.duplicated(["component", "failure_mode"])]):
            self.warnings.append(
                f"Row {_some(repeated)} repeats an earlier component and mode. "
                "Each row was ranked on its own."
            )
        self._conclude(ranked)

    def _conclude(self, ranked: pd.DataFrame) -> None:
        names = ranked.component + ": " + ranked.failure_mode
        top, severe = ranked.iloc[0], ranked[ranked.high_severity]
        most = int(np.searchsorted(ranked.cumulative_share, 0.8 - 1e-12)) + 1
        lowest = np.maximum(top[_SCORES].to_numpy(int) - 1, 1).prod()
        rivals = int((ranked.rpn.iloc[1:] >= lowest).sum())
        self.results = {
            "modes": len(ranked),
            "top_rpn": int(top.rpn),
            "top_mode": names.iloc[0],
            "high_severity_modes": len(severe),
        }
        self.answer = [
            f"Of {_counted(len(ranked), 'failure mode')}, the highest RPN is {top.rpn} ({top.band}), "
            f"for {_some(names[ranked['rank'] == 1], 3)}.",
            f"It takes the top {_counted(most, 'mode')} to make up 80 % of the total RPN.",
            f"Flagged whatever their RPN, for a severity of {self._p.high_severity} or more: "
            + (_some(f"{names[row]} (rank {rank})" for row, rank in severe["rank"].items()) or "none")
            + ".",
            f"Scores are judgements. One point less on each would bring the top RPN to {lowest}, "
            f"which {_counted(rivals, 'other mode')} would reach.",
        ]


def _restored(cell: Any, mark: str) -> Any:
    """A cell of an unknown column: a number where it plainly is one. 007 and 1.10 stay text."""
    with contextlib.suppress(ValueError):
        value, _ = parse_number(cell, mark)
        if not isinstance(cell, str) or f"{value:.15g}" == cell.replace(",", "."):
            return int(value) if value.is_integer() else value
    return cell
