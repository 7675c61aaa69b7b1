"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

BLANKS = frozenset(("", "-", "–", "—", "na", "n/a", "none", "null", "nan", "nat"))
_SIGNS = str.maketrans(
    {"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "’": " "}
    | dict.fromkeys("$€£")
    | dict(zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True))
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ "
        rf"{other}]\d{{3}})+)(?:[{sign}]\d*)?|[{sign}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, sign, other in (("point", ".", ","), ("comma", ",", "."))
}
_RANGE = re.compile(r"(.*?[\d%])\s*(?:\.\.|…|–|—|-|to)\s*(\d.*)")


@dataclass(frozen=True)
class Percent:
    """A workbook's cell that is shown as a percentage."""

    fraction: float

    def __float__(self) -> float:
        return float(self.fraction)

    def __str__(self) -> str:
        return f"{100 * self.fraction:.12g}%"


class Ambiguous(ValueError):
    """A number such as 1,234, which only the decimal mark can settle."""

    def __init__(self, text: str) -> None:
        self.either = f"could be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}"
        super().__init__(f"{self.either}. Set decimal to point or comma")


def _digits(text: str) -> str:
    return text.translate(_SIGNS).strip().removesuffix("%").strip()


def ends(cell: Any) -> tuple[Any, Any]:
    """The two ends of a range such as `0.05 to 0.15`; a single value is both."""
    match = _RANGE.fullmatch(cell) if isinstance(cell, str) else None
    if not match:
        return cell, cell
    low, high = match.groups()
    if high.endswith("%") and not low.endswith("%"):
        low += "%"
    return low, high


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in BLANKS


def is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or any(form.fullmatch(_digits(cell)) for form in _WRITTEN.values())


def find_mark(cells: Iterable[Any], delimiter: str) -> str:
    """The decimal mark that the file's own numbers prove, `usual` where a point can be trusted, or ''."""
    proven: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            fits = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(_digits(cell))]
            proven.update(fits if len(fits) == 1 else ())
    if len(proven) == 1:
        return proven.pop()
    return "" if proven or delimiter == ";" else "usual"


def parse_number(cell: Any, mark: str) -> tuple[float, bool]:
    """The value, and whether it was a percentage. ValueError says what is wrong."""
    if not isinstance(cell, str):
        return float(cell), isinstance(cell, Percent)
    text = _digits(cell)
    if _EITHER.fullmatch(text):
        if mark == "usual" and "." in text:
            mark = "point"
        if mark not in _WRITTEN:
            raise Ambiguous(text)
    else:
        mark = next((name for name, pattern in _WRITTEN.items() if pattern.fullmatch(text)), "")
        if not mark:
            raise ValueError("is not a number. Write digits only, without a unit")
    plain = text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", ".")
    value, percent = float(plain.replace(" ", "")), cell.rstrip().endswith("%")
    if not math.isfinite(value):
        raise ValueError("is too large")
    return (float(f"{value / 100:.15g}") if percent else value), percent
