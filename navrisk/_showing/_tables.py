"""A table as rounded text, HTML, CSV, LaTeX or xlsx. Text stays text in each of them."""

import datetime
import html
import io
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from navrisk._wording import figures, percent

_UNITS = {"_per_h": "per hour", "_m": "m", "_kn": "kn", "_h": "h", "_min": "min", "_s": "s", "_t": "t",
          "_mj": "MJ", "_deg": "°", "_ms": "m/s", "_percent": "%"}  # fmt: skip
_MOST_CHARACTERS = {"wide": 42, "crowded": 100}  # that fit across a phone, and across the page
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+\.?\d*(e[+-]?\d+)?")
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "Δ": "Delta", "κ": "kappa", "λ": "lambda",
          "μ": "mu", "ν": "nu", "σ": "sigma", "τ": "tau", "∞": "infty", "≤": "le", "≥": "ge", "±": "pm",
          "×": "times", "≈": "approx", "→": "to"}  # fmt: skip
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"$\\{name}$" for sign, name in _GREEK.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\n": " "}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "*": "{*}", "²": "$^2$", "′": "$'$", "°": r"$^\circ$"}
    | {"–": "--", "−": "$-$"}
)


def cell_text(value: Any, digits: int = 4) -> str:
    """A value for reading: `digits` significant figures, and more where it would pass for 1."""
    if value is None or (np.isscalar(value) and pd.isna(value)) or value is pd.NaT or value is pd.NA:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime.datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if not isinstance(value, float | np.floating):
        return str(value)
    value = float(value)
    if 0 < value < 1e-30:  # a far normal tail; its digits would only mislead
        return "<1e-30"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 1e-9 < 1 - value < 0.01:
        digits = max(digits, 2 - math.floor(math.log10(1 - value)))
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    # Dropping the last bits first makes a tie such as 0.12345 fall the same way on every processor.
    return f"{float(f'{value:.11g}') + 0.0:.{digits}g}"


def readable(name: Any) -> str:
    """A column's name as a header: mean_uptime_h_low becomes 'mean uptime (h), low'."""
    if not isinstance(name, str) or not re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)+", name):
        return str(name)
    stem, _, end = name.rpartition("_")
    if end in ("low", "high"):
        return f"{readable(stem)}, {end}"
    for suffix, unit in _UNITS.items():
        if name.endswith(suffix):
            return f"{name.removesuffix(suffix).replace('_', ' ')} ({unit})"
    return name.replace("_", " ")


def floored(table: pd.DataFrame, columns: Sequence[Any], floor: float) -> pd.DataFrame:
    """The table with these columns' values under `floor` in words, 0 among them."""
    words = f"under {figures(floor)}"
    return table.assign(
        **{name: table[name].astype(object).mask(table[name].abs() < floor, words) for name in columns}
    )


def shortened(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    """Large computed numbers to `digits` figures too. A column of whole numbers, such as counts, stays."""

    def short(value: Any) -> Any:
        large = isinstance(value, float) and abs(value) >= 10**digits
        return float(f"{value:.{digits}g}") if large else value

    table = table.astype(object)
    for place in range(table.shape[1]):
        column = table.iloc[:, place]
        if any(isinstance(value, float) and value % 1 > 0 for value in column):
            table.iloc[:, place] = pd.Series([short(value) for value in column], column.index, dtype=object)
    return table


def in_percent(table: pd.DataFrame, columns: Sequence[Any], digits: int) -> pd.DataFrame:
    def text(share: float) -> Any:
        if pd.isna(share):
            return share
        lacking = -math.floor(math.log10(1 - share)) if 0.9 < share < 1 else 0  # so that 99.987 keeps its 13
        return percent(share, max(digits, min(lacking + 1, 9)))

    return table.assign(**{name: table[name].map(text) for name in columns})


def rounded(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    return table.astype(object).map(cell_text, digits=digits).rename(columns=str)


def to_text(shown: pd.DataFrame) -> str:
    return "\n".join(" | ".join(row) for row in [list(shown.columns), *shown.to_numpy().tolist()])


def to_html(shown: pd.DataFrame, numeric: list[bool], caption: str) -> str:
    """Each cell carries its header, so that a narrow screen can show a wide table as a list."""
    headers = [html.escape(name) for name in shown.columns]
    styles = ["" if right else ' style="text-align:left"' for right in numeric]
    head = "".join(f"<th{style}>{name}</th>" for name, style in zip(headers, styles, strict=True))
    rows = []
    for cells in shown.to_numpy().tolist():
        parts = zip(cells, headers, styles, strict=True)
        tagged = (f'<td title="{name}"{style}>{html.escape(cell)}</td>' for cell, name, style in parts)
        rows.append("".join(tagged))
    width = _least_width(shown)
    kinds = " ".join(name for name, most in _MOST_CHARACTERS.items() if width > most)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<p class="caption"><b>{html.escape(caption)}</b></p>\n'
        f'<table class="{kinds}" style="margin-left:0">\n'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table>"
    )


def _least_width(shown: pd.DataFrame) -> int:
    """How many characters a table needs across when every cell is wrapped."""
    columns = ([name, *shown.iloc[:, place]] for place, name in enumerate(shown.columns))
    return sum(2 + max(map(len, " ".join(column).split()), default=0) for column in columns)


def _inert(value: Any) -> Any:
    formula = isinstance(value, str) and value.startswith(_FORMULA_START)
    return f"'{value}" if formula and not _PLAIN_NUMBER.fullmatch(value) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """Unrounded UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in table.columns:
        if table[name].dtype.kind == "O":
            safe[name] = pd.Series([_inert(value) for value in table[name]], table.index, dtype=object)
    stream = io.BytesIO()  # as text, a long table would take four times the memory
    safe.rename(columns=_inert).to_csv(stream, index=False, lineterminator="\n", encoding="utf-8")
    return stream.getvalue()


def _latex_column(numeric: bool, width: int) -> str:
    if numeric:
        return "r"
    return "p{6cm}" if width > 40 else "l"


def to_latex(shown: pd.DataFrame, numeric: list[bool]) -> bytes:
    rows = [list(shown.columns), *shown.to_numpy().tolist()]
    head, *body = (" & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in rows)
    widths = [max(len(row[i]) for row in rows) for i in range(len(numeric))]
    columns = "".join(map(_latex_column, numeric, widths))
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        head,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
    ]
    return ("\n".join(lines) + "\n").encode()


def to_xlsx(table: pd.DataFrame) -> bytes:
    """A one-sheet workbook whose bytes depend on the table alone."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    for r, row in enumerate([list(table.columns), *table.astype(object).to_numpy().tolist()], 1):
        for c, value in enumerate(row, 1):
            text = isinstance(value, str)
            cell = sheet.cell(r, c, ILLEGAL_CHARACTERS_RE.sub(" ", value) if text else value)
            if text:
                cell.data_type, cell.quotePrefix = "s", value.startswith(_FORMULA_START)
    for cell, name in zip(sheet[1], table.columns, strict=True):
        cell.font = Font(bold=True)
        widest = max(len(str(value)) for value in (name, *table[name]))
        sheet.column_dimensions[cell.column_letter].width = min(widest + 4, 50)
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    dated, undated = io.BytesIO(), io.BytesIO()
    book.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", content)
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return undated.getvalue()
