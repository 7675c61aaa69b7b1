"""Shares as percentages in a sentence."""

from navrisk.studies import _figures


def percent(share: float, digits: int = 2, limit: float = 1.0) -> str:
    """A few significant figures, and more only where the share would pass for `limit` or for 100 %."""
    if 0 < share < 1e-4:
        return "under 0.01 %"
    marks = [100 * mark for mark in (limit, 1.0) if abs(share - mark) > 1e-9]
    while digits < 9 and any(_figures(100 * share, digits) == _figures(mark, digits) for mark in marks):
        digits += 1
    return f"{float(f'{100 * share:.{digits}g}'):,.9g} %"
