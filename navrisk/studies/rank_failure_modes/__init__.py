"""An FMECA worksheet to its modes in order of priority."""

import contextlib
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk._wording import rows_named
from navrisk.models import fmeca
from navrisk.readers._matching import scale_named
from navrisk.readers._names import key, without_remarks
from navrisk.readers._numbers import parse_number
from navrisk.readers.columns import Options, Table
from navrisk.studies import _reading
from navrisk.studies.rank_failure_modes._findings import RANKING, SCORES, findings
from navrisk.studies.rank_failure_modes._inputs import FORMATS, WORKSHEET

__all__ = [
    "FORMATS", "bands", "criticality", "findings", "rank", "read_worksheet", "scales_of",
]  # fmt: skip
__getattr__ = old_names(__name__)

_KNOWN = [column.name for column in WORKSHEET.columns]
_SCALES = {name: f"{name}_scale" for name in SCORES}
_FROM_READING = ["sheet_row", *_SCALES.values()]


def read_worksheet(
    source: _reading.Source = "", options: Options | None = None, *, scale: int | None = None, **settings: Any
) -> pd.DataFrame:
    """A file or DataFrame as `component`, `failure_mode` and the three scores, with its other columns.

    Each row also has its `sheet_row` and the top of each scale, as in `severity_scale`. Empty takes the
    example.
    `settings` are those of `Options`, such as `columns`.
    """
    finish = partial(_scored, scale=scale)
    return _reading.read("worksheet", source, WORKSHEET, "worksheet", options, finish=finish, **settings)


def _scored(table: Table, scale: int | None) -> pd.DataFrame:
    scales = _read_scales(table, scale)
    _check_own_rpn(table)
    extra = table.rows.drop(columns=_KNOWN).map(_restored, mark=table.decimal)
    taken = {name: f"{name} (yours)" for name in extra if name.lower() in RANKING + _FROM_READING}
    sheet = table.rows[_KNOWN].astype(dict.fromkeys(SCORES, int)).join(extra.rename(columns=taken))
    sheet = sheet.assign(sheet_row=sheet.index, **{_SCALES[name]: top for name, top in scales.items()})
    return sheet


def _read_scales(table: Table, stated: int | None) -> dict[str, int]:
    """The highest score of each kind: from the parameter, or else the headers, or else 10."""
    in_headers = {name: scale_named(table.headers[name]) for name in SCORES}
    named = set(in_headers.values()) - {None}
    shared = named.pop() if len(named) == 1 else None
    scales = {name: stated or in_headers[name] or shared or 10 for name in SCORES}
    for name, scale in scales.items():
        if not 2 <= scale <= 10:
            raise InputError(f"{table.name}: {table.headers[name]!r} is no scale up to 10. Set scale.")
        if len(over := table.rows.index[table.rows[name] > scale]):
            raise InputError(
                f"{table.name}, {rows_named(over)}, column {table.headers[name]}: the score is above "
                f"{scale}, the top of its scale. Correct it, or set scale."
            )
    highest = int(table.rows[SCORES].max(axis=None))
    if not stated and not any(in_headers.values()) and highest <= 5:
        table.warnings.append(
            f"No score is above {highest}, but they were judged on a scale of 10. "
            "If yours runs from 1 to 5, set scale to 5; to confirm 10, set it to 10."
        )
    each = ", ".join(f"{name} 1 to {scale}" for name, scale in scales.items())
    table.account.notes.append(f"Scales: {each}.")
    return scales


def _check_own_rpn(table: Table) -> None:
    """A sheet's own RPN shows whether we multiplied the columns that its author did."""
    header = next((name for name in table.account.unused if key(without_remarks(name)) == "rpn"), None)
    if header is None:
        return
    own = pd.to_numeric(table.rows[header], errors="coerce")
    if len(differ := own.index[own.notna() & (own != table.rows[SCORES].prod(axis=1))]):
        table.warnings.append(
            f"The sheet's own {header!r} is not severity × probability × detection in "
            f"{rows_named(differ)}. The product was ranked. Check which columns were read."
        )


def _restored(cell: Any, mark: str) -> Any:
    """A cell of an unknown column: a number where it plainly is one. 007 and 1.10 stay text."""
    with contextlib.suppress(ValueError):
        value, _ = parse_number(cell, mark)
        if not isinstance(cell, str) or f"{value:.15g}" == cell.replace(",", "."):
            return int(value) if value.is_integer() else value
    return cell


def scales_of(sheet: pd.DataFrame) -> dict[str, int]:
    """The highest possible severity, probability and detection, as the sheet was read."""
    for column in _SCALES.values():
        if column not in sheet or sheet[column].nunique() != 1:
            raise InputError(
                f"The sheet needs rows, with one value in the column {column} that read_worksheet gives."
            )
    return {name: int(sheet[column].max()) for name, column in _SCALES.items()}


def rank(sheet: pd.DataFrame, scales: dict[str, int], high_severity: int = 9) -> pd.DataFrame:
    """The rows by their risk priority number `rpn`, highest first, each with its `band` and severity flag."""
    if sheet.empty:
        raise InputError("No row of the worksheet is left. Check any cell that filters it.")
    rows = sheet.assign(row=sheet.get("sheet_row", sheet.index)).reset_index(drop=True)
    for name in SCORES:
        if len(wrong := rows.row[~rows[name].isin(range(1, scales[name] + 1))]):
            raise InputError(f"{rows_named(wrong)}: {name} must be a whole number from 1 to {scales[name]}.")
    rows = rows.astype(dict.fromkeys(SCORES, int))
    out_of_1000 = np.prod([fmeca._out_of_ten(rows[name], scales[name]) for name in SCORES], axis=0)
    rows["rpn"] = fmeca.risk_priority(rows.severity, rows.probability, rows.detection)
    rows["band"] = fmeca.priority_band(out_of_1000)
    rows["high_severity"] = rows.severity >= fmeca._flagged_from(high_severity, scales["severity"])
    rows = rows.sort_values(
        ["rpn", "severity", "probability"], ascending=False, kind="stable", ignore_index=True
    )
    rows["rank"] = rows.rpn.rank(method="min", ascending=False).astype(int)
    rows["cumulative_share"] = rows.rpn.cumsum() / rows.rpn.sum()
    ours = ["rank", *_KNOWN, *RANKING[1:]]
    return rows[ours + [name for name in rows if name not in ours + _FROM_READING]]


def bands(ranked: pd.DataFrame) -> pd.DataFrame:
    """How many rows are in each band, the highest first."""
    return ranked.band.value_counts().reindex(list(fmeca.BANDS)[::-1], fill_value=0).to_frame("modes")


def criticality(ranked: pd.DataFrame, scales: dict[str, int]) -> pd.DataFrame:
    """How many rows have each probability (down) and severity (across)."""
    return pd.crosstab(ranked.probability, ranked.severity).reindex(
        index=range(scales["probability"], 0, -1), columns=range(1, scales["severity"] + 1), fill_value=0
    )
