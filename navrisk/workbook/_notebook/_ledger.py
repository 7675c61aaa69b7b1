"""A paper's printed results, and the verdict on each against what a notebook's cells computed."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from navrisk._errors import InputError, first_lines, suggest
from navrisk.papers import Bounded, Computed
from navrisk.papers._printed import printed_results

VERDICTS = {
    "reproduced": "recomputed from the paper's inputs, and equal at the printed digits",
    "rounding": "differs only by what the paper's own rounding explains, shown by a tight bound",
    "restated": "equal, but only because it repeats an input or another printed number: no evidence",
    "calibrated": "needs inputs that the paper withholds, fitted here to the result: no evidence",
    "erratum": "contradicts the paper's own equations or data, as our extracted text has them",
    "unverifiable": "the data behind it are unpublished, or missing or illegible in our copy",
}
MISMATCH = "MISMATCH"
SLIP = r"Slip: (.*?)\.(?: |$)"  # how an erratum's note names the slip that it stems from
_UNANSWERED = "No cell answers this row."
_DECLARED = ("restated", "calibrated", "erratum", "unverifiable")


class Ledger:
    def __init__(self, paper: str) -> None:
        self._paper, self._printed = paper, printed_results(paper)
        self._answers: dict[str, dict[str, Computed]] = {}

    def answer(self, where: str, values: Mapping[Any, Any]) -> None:
        """Take the values for one place in the paper. They replace those of an earlier call."""
        places = self._printed["where"].unique()
        if where not in places:
            raise InputError(f"{self._paper}/printed.csv has no row for {where!r}. {suggest(where, places)}")
        self._answers[where] = {str(quantity): value for quantity, value in values.items()}

    def rows(self) -> pd.DataFrame:
        rows = []
        for row in self._printed.to_dict("records"):
            value = self._answers.get(row["where"], {}).get(row["quantity"])
            if value is None and row["added"]:
                continue  # a copy of the notebook from before this row was added
            verdict, remark = judge(row["printed"], row["verdict"], value)
            slip = f"Slip: {row['slip']}." if row["slip"] else ""
            note = " ".join(filter(None, (remark, slip, row["note"])))
            rows.append(
                (self._paper, row["where"], row["quantity"], row["printed"], _number(value), verdict, note)
            )
        return pd.DataFrame(
            rows, columns=["paper", "where", "quantity", "printed", "computed", "verdict", "note"]
        )


def _number(computed: Computed | None) -> float:
    value = computed.value if isinstance(computed, Bounded) else computed
    return math.nan if value is None else float(value)


def judge(printed: str, declared: str, computed: Computed | None) -> tuple[str, str]:
    """The verdict, and a remark on it."""
    if declared and declared not in _DECLARED:
        return MISMATCH, f"The verdict {declared!r} cannot be declared in data."
    if declared == "unverifiable":
        return declared, ""
    if declared == "erratum" and printed == "misprint":
        return declared, "Found by reading, not by a calculation."
    value = _number(computed)
    if math.isnan(value):
        return MISMATCH, _UNANSWERED
    try:
        equal = _agrees(printed, value, value)
    except (ValueError, IndexError):
        return MISMATCH, "Write what is printed as a number, as yes, or like < 5 or 2 to 3."
    near = isinstance(computed, Bounded) and _agrees(printed, computed.low, computed.high)
    if declared == "erratum" and (equal or near):
        return MISMATCH, "Declared an erratum, but it agrees."
    if declared == "erratum" or equal:
        return declared or "reproduced", ""
    if near and not declared and isinstance(computed, Bounded):
        if computed.low == computed.high:
            return "rounding", f"{computed.reason} gives {computed.low:.5g}."
        return "rounding", f"{computed.reason} allows {computed.low:.4g} to {computed.high:.4g}."
    return MISMATCH, "It disagrees with the printed value."


def _agrees(printed: str, low: float, high: float) -> bool:
    """Whether some value from `low` to `high` would be printed so.

    A claim in words is written `yes` (computed is 1 when it holds), `< x`, `> x` or `x to y`.
    """
    if printed == "yes":
        return low == 1
    if printed[0] in "<>":
        return low < float(printed[1:]) if printed[0] == "<" else high > float(printed[1:])
    if " to " in printed:
        first, last = map(float, printed.split(" to "))
        return low <= last and high >= first
    number = float(printed)
    # A tie may fall either way: binary arithmetic does not say on which side of it a value lies.
    half = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent) * (1 + 1e-9)
    return low - half <= number <= high + half


def count_slips(rows: pd.DataFrame) -> int:
    """Errata that name the same slip count as one."""
    slips = rows.note[rows.verdict == "erratum"].astype(str).str.extract(SLIP, expand=False)
    return int(slips.nunique() + slips.isna().sum())


def failures(rows: pd.DataFrame) -> list[str]:
    """The rows that fail, in words."""
    failing = rows[rows.verdict == MISMATCH]
    if failing.empty:
        return []
    lines = []
    for row in failing.itertuples():
        computed = "" if math.isnan(row.computed) else f", computed {row.computed:.6g}"
        lines.append(f"{row.where}, {row.quantity}: printed {row.printed}{computed}. {row.note}")
    heading = (
        "1 claim of the ledger fails:" if len(lines) == 1 else f"{len(lines)} claims of the ledger fail:"
    )
    lines = [heading, *first_lines(lines, 10)]
    if failing.note.str.startswith(_UNANSWERED).any():
        lines.append(
            "Name each quantity as printed.csv does, and give all of one place in one book.check: "
            "a later call replaces an earlier one."
        )
    return lines
