"""Parameters, claims, running, reports and provenance. A notebook needs only `start`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navrisk.workbook.book import Book

__all__ = ["start"]


def start(
    notebook: str, namespace: dict[str, Any], own: tuple[str, ...] = (), ledger: bool = False
) -> "Book":
    """Check the parameters in `namespace`, a notebook's `globals()`, and open its book of outputs.

    The parameters are those of the notebook's parameters cell; any named in `own` pass unchecked. With
    `ledger`, the cells must answer every row of data/papers/<notebook>/printed.csv through `book.check`.
    """
    # Imported here so that the command line starts without the scientific stack.
    from navrisk.workbook.book import Book

    return Book(notebook, namespace, own, ledger)
