"""An FMECA worksheet to its modes in order of priority."""

import math
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import counted, rows_named
from navrisk.models import fmeca
from navrisk.readers.columns import Options, Table
from navrisk.studies import Findings, _reading, _whole_run
from navrisk.studies.rank_failure_modes import _findings, _inputs
from navrisk.studies.rank_failure_modes._inputs import FORMATS, NAMES, RANKING, SCALES, WORKSHEET

__all__ = [
    "FORMATS", "bands", "criticality", "findings", "rank", "read_worksheet", "scales_of",
]  # fmt: skip
__getattr__ = old_names(__name__)


def read_worksheet(
    source: _reading.Source = "", options: Options | None = None, *, scale: int | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `component`, `failure_mode` and its scores, with its other columns.

    Each row also has its `sheet_row` and the top of each scale, as in `severity_scale`. A risk matrix has
    no `detection`. Empty takes the example. `settings` are those of `Options`, such as `columns`.
    """
    settings |= {"scale": scale} if scale else {}
    return _reading.read(
        "worksheet",
        source,
        WORKSHEET,
        "worksheet",
        options,
        finish=_inputs.scored,
        figure=_main_figure,
        **settings,
    )


def _main_figure(table: Table, options: Options) -> str:
    ranked = rank(table.rows, scales_of(table.rows), options.own.get("high_severity", 9))
    top, severe = ranked.iloc[0], counted(ranked.high_severity.sum(), "row")
    return f"{_findings.name_of(top)} is first, with {top.rpn}; {severe} flagged as severe"


def scales_of(sheet: pd.DataFrame) -> dict[str, int]:
    """The highest possible severity, probability and any detection, as the sheet was read."""
    columns = {name: SCALES[name] for name in _inputs.scores_in(sheet)}
    for column in columns.values():
        if column not in sheet or sheet[column].nunique() != 1:
            raise InputError(
                f"The sheet needs rows, with one value in the column {column} that read_worksheet gives."
            )
    return {name: int(sheet[column].max()) for name, column in columns.items()}


def rank(sheet: pd.DataFrame, scales: dict[str, int], high_severity: int = 9) -> pd.DataFrame:
    """The rows by their risk priority number `rpn`, highest first, each with its `band` and severity flag.

    For a risk matrix, `rpn` holds severity × probability.
    """
    if sheet.empty:
        raise InputError("No row of the worksheet is left. Check any cell that filters it.")
    if sheet[["component", "failure_mode"]].isna().any(axis=None):
        raise InputError("An added row has no component or no failure_mode. Give both.")
    numbers = ["added" if pd.isna(row) else int(row) for row in sheet.get("sheet_row", sheet.index)]
    rows = sheet.assign(row=numbers).reset_index(drop=True)
    for name in scales:
        if len(wrong := rows.row[~rows[name].isin(range(1, scales[name] + 1))]):
            raise InputError(f"{rows_named(wrong)}: {name} must be a whole number from 1 to {scales[name]}.")
    rows = rows.astype(dict.fromkeys(scales, int))
    out_of_ten = [fmeca._out_of_ten(rows[name], scales[name]) for name in scales]
    rows["rpn"] = rows[list(scales)].prod(axis=1)
    rows["band"] = fmeca.score_band(np.rint(np.prod(out_of_ten, axis=0) ** (1 / len(scales))))
    rows["high_severity"] = rows.severity >= fmeca._flagged_from(high_severity, scales["severity"])
    rows = rows.sort_values(
        ["rpn", "severity", "probability"], ascending=False, kind="stable", ignore_index=True
    )
    rows["rank"] = rows.rpn.rank(method="min", ascending=False).astype(int)
    rows["cumulative_share"] = rows.rpn.cumsum() / rows.rpn.sum()
    ours = ["rank", *NAMES, *scales, *RANKING[1:]]
    theirs = [name for name in rows if name not in ours + _inputs.FROM_READING + _reading.ORIGIN]
    return _whole_run.marked(rows[ours + theirs], _reading.questions_of(sheet))


def bands(ranked: pd.DataFrame) -> pd.DataFrame:
    """How many rows are in each band, the highest first."""
    return ranked.band.value_counts().reindex(list(fmeca.BANDS)[::-1], fill_value=0).to_frame("modes")


def criticality(ranked: pd.DataFrame, scales: dict[str, int]) -> pd.DataFrame:
    """How many rows have each probability (down) and severity (across)."""
    return pd.crosstab(ranked.probability, ranked.severity).reindex(
        index=range(scales["probability"], 0, -1), columns=range(1, scales["severity"] + 1), fill_value=0
    )


def findings(ranked: pd.DataFrame, scales: dict[str, int], *, high_severity: int = 9) -> Findings:
    """The answer, warnings and results. A mode with several rows is named once, at its highest."""
    if ranked.empty:
        raise InputError("No row of the ranking is left. Check any cell that filters it.")
    if ranked[["rpn", "high_severity"]].isna().any(axis=None):
        raise InputError("A row was added after the ranking. Add it to the worksheet, before the step rank.")
    rows = ranked.sort_values("rpn", ascending=False, kind="stable", ignore_index=True)
    modes = rows.drop_duplicates(["component", "failure_mode"])
    gravest = rows.sort_values("severity", ascending=False, kind="stable")
    top, others = modes.iloc[0], modes.iloc[1:]
    results = {
        "modes": len(rows),
        "top_rpn": int(top.rpn),
        "top_mode": f"{top.component}: {top.failure_mode}".removeprefix(": "),
        "high_severity_modes": int(rows.high_severity.sum()),
        "distinct_modes": len(modes),
        "ranked_by": " × ".join(scales),
    }
    lowered = math.prod(max(top[name] - 1, 1) for name in scales)
    out_of_ten = {name: float(fmeca._out_of_ten(top[name], scales[name])) for name in scales}
    answer = [
        _findings.headline(top, scales, tied=int((others.rpn == top.rpn).sum())),
        _findings.severe(gravest, fmeca._flagged_from(high_severity, scales["severity"])),
        _findings.sureness(top.rpn, lowered, len(others), rivals=int((others.rpn >= lowered).sum())),
        _findings.next_step(out_of_ten["probability"], out_of_ten.get("detection", 1)),
    ]
    repeated = rows.row[rows.drop(columns=RANKING).duplicated()]
    found = Findings(
        answer, _findings.warnings(repeated), results, verdicts=["top_mode", "high_severity_modes"]
    )
    return found._unless_asked(_reading.questions_of(ranked))
