"""The claims ledger: each printed result of a paper against its recomputation."""

import importlib
import math
from collections.abc import Mapping
from decimal import Decimal

import pandas as pd

from navrisk._errors import ClaimError
from navrisk.papers import Bounded, Computed, _printed
from navrisk.workbook._catalog import VERDICTS, papers

__all__ = ["ledger", "tally"]

MISMATCH = "MISMATCH"


def ledger(*names: str) -> pd.DataFrame:
    """One row for each printed result of the papers named, or of all five."""
    computed = {
        name: importlib.import_module(f"navrisk.papers.{name}")._computed for name in names or papers()
    }
    return pd.concat([_judge_paper(name, values()) for name, values in computed.items()], ignore_index=True)


def tally(rows: pd.DataFrame) -> pd.DataFrame:
    """How many rows of a ledger have each verdict, by paper."""
    verdicts = [*VERDICTS, *([MISMATCH] if (rows.verdict == MISMATCH).any() else [])]
    counts = pd.crosstab(rows.paper, rows.verdict).reindex(
        rows.paper.unique(), columns=verdicts, fill_value=0
    )
    return counts.assign(total=counts.sum(axis=1)).rename_axis(index="paper", columns=None).reset_index()


def _judge_paper(paper: str, computed: Mapping[tuple[str, str], Computed]) -> pd.DataFrame:
    printed = _printed(paper)
    if strays := set(computed) - set(zip(printed["where"], printed.quantity, strict=True)):
        raise ClaimError(f"{paper}/printed.csv has no row for {sorted(strays)}.")
    rows = []
    for where, quantity, text, declared, note in printed.itertuples(index=False):
        value = computed.get((where, quantity))
        verdict, remark = _judge(text, declared, value)
        number = value.value if isinstance(value, Bounded) else value
        number = math.nan if number is None else float(number)
        rows.append((paper, where, quantity, text, number, verdict, f"{remark} {note}".strip()))
    return pd.DataFrame(
        rows, columns=["paper", "where", "quantity", "printed", "computed", "verdict", "note"]
    )


def _judge(printed: str, declared: str, computed: Computed | None) -> tuple[str, str]:
    if declared not in ("", *VERDICTS[2:]):
        return MISMATCH, f"The verdict {declared!r} cannot be declared in data."
    if declared == "unverifiable":
        return declared, ""
    value = computed.value if isinstance(computed, Bounded) else computed
    if value is None or math.isnan(value):
        return MISMATCH, "Nothing was computed for this row."
    equal = _agrees(printed, value, value)
    near = isinstance(computed, Bounded) and _agrees(printed, computed.low, computed.high)
    if declared == "erratum":
        return (MISMATCH, "Declared an erratum, but it agrees.") if equal or near else (declared, "")
    if equal:
        return declared or "reproduced", ""
    if near and not declared and isinstance(computed, Bounded):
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
    # A tie may fall either way: binary arithmetic does not say on which side of it a value lies.
    half = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent) * (1 + 1e-9)
    return low - half <= float(printed) <= high + half


def _require_agreement(rows: pd.DataFrame) -> None:
    failed = rows[rows.verdict == MISMATCH]
    if len(failed):
        lines = [
            f"{row['where']}, {row.quantity}: printed {row.printed}, computed {row.computed:.6g}. {row.note}"
            for _, row in failed.head(10).iterrows()
        ]
        raise ClaimError("\n".join([f"{len(failed)} claims of the ledger fail:", *lines]))
