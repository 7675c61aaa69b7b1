"""Parameters, claims, running, reports and provenance. A notebook needs only `start`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navrisk.workbook.book import Book

__all__ = ["start"]


def start(notebook: str, namespace: dict[str, Any], own: tuple[str, ...] = ()) -> "Book":
    """Check the parameters in `namespace`, a notebook's `globals()`, and open its book of outputs.

    `own` names parameters that you added to your copy; they pass unchecked.
    """
    # Imported here so that the command line starts without the scientific stack.
    from navrisk.workbook.book import Book

    return Book(notebook, namespace, own)
