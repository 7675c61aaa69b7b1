"""An FMECA worksheet to its modes in order of priority."""

import contextlib
import math
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.models import fmeca
from navrisk.readers import formats
from navrisk.readers._matching import scale_named
from navrisk.readers._names import key, without_remarks
from navrisk.readers._numbers import parse_number
from navrisk.readers.columns import Table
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
        scales = self._scales(table)
        self._flagged_from = fmeca._flagged_from(p.high_severity, scales["severity"])
        rpn = fmeca.risk_priority(rows.severity, rows.probability, rows.detection)
        out_of_1000 = np.prod([fmeca._out_of_ten(rows[name], scales[name]) for name in _SCORES], axis=0)
        ranked = rows[known].assign(
            rpn=rpn, band=fmeca.priority_band(out_of_1000), high_severity=rows.severity >= self._flagged_from
        )
        self._check_own_rpn(table, rpn)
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
        self.matrix = pd.crosstab(ranked.probability, ranked.severity).reindex(
            index=range(scales["probability"], 0, -1), columns=range(1, scales["severity"] + 1), fill_value=0
        )
        if repeated := list(rows.index[rows.duplicated()]):
            self.warnings.append(
                f"An earlier row stands again in {rows_named(repeated)}. Each was ranked on its own."
            )
        self._conclude(ranked, most_rpn=math.prod(scales.values()))

    def _scales(self, table: Table) -> dict[str, int]:
        """The highest score of each kind: from the parameter, or else the headers, or else 10."""
        stated = getattr(self._p, "scale", None)
        in_headers = {name: scale_named(table.headers[name]) for name in _SCORES}
        named = set(in_headers.values()) - {None}
        shared = named.pop() if len(named) == 1 else None
        scales = {name: stated or in_headers[name] or shared or 10 for name in _SCORES}
        for name, scale in scales.items():
            if not 2 <= scale <= 10:
                raise InputError(f"{table.name}: {table.headers[name]!r} is no scale up to 10. Set scale.")
            if len(over := table.rows.index[table.rows[name] > scale]):
                raise InputError(
                    f"{table.name}, {rows_named(over)}, column {table.headers[name]}: the score is above "
                    f"{scale}, the top of its scale. Correct it, or set scale."
                )
        highest = int(table.rows[_SCORES].max(axis=None))
        if not stated and not any(in_headers.values()) and highest <= 5:
            self.warnings.append(
                f"No score is above {highest}, but they were judged on a scale of 10. "
                "If yours runs from 1 to 5, set scale to 5; to confirm 10, set it to 10."
            )
        each = ", ".join(f"{name} 1 to {scale}" for name, scale in scales.items())
        table.account.notes.append(f"Scales: {each}.")
        return scales

    def _check_own_rpn(self, table: Table, rpn: np.ndarray) -> None:
        """A sheet's own RPN shows whether we multiplied the columns that its author did."""
        header = next((name for name in table.account.unused if key(without_remarks(name)) == "rpn"), None)
        if header is None:
            return
        own = pd.to_numeric(table.rows[header], errors="coerce")
        if len(differ := own.index[own.notna() & (own != rpn)]):
            self.warnings.append(
                f"The sheet's own {header!r} is not severity × probability × detection in "
                f"{rows_named(differ)}. The product was ranked. Check which columns were read."
            )

    def _conclude(self, ranked: pd.DataFrame, most_rpn: int) -> None:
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
            f"Of {_counted(len(ranked), 'failure mode')}, the highest RPN is {top.rpn} "
            f"of a possible {most_rpn:,} ({top.band}), "
            f"for {_some(names[ranked['rank'] == 1], 3)}.",
            f"It takes the top {_counted(most, 'mode')} to make up 80 % of the total RPN.",
            f"Flagged whatever their RPN, for a severity of {self._flagged_from} or more: "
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
