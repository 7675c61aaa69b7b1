"""The two failures that are reported as a short message instead of a traceback."""

import difflib
from collections.abc import Iterable, Sequence


class _ShortError(Exception):
    def _render_traceback_(self) -> list[str]:
        """IPython shows these lines in place of the traceback."""
        return [f"{type(self).__name__}: {self}"]


class InputError(_ShortError, ValueError):
    """A parameter or file cannot be used. The message names it and says how to mend it."""


class ClaimError(_ShortError):
    """A printed number no longer has the verdict that the ledger expects."""


def first_lines(lines: Sequence[str], most: int = 40) -> list[str]:
    """The start of a long list of problems, and how many more there are."""
    return [*lines[:most], f"and {len(lines) - most:,} more"] if len(lines) > most else list(lines)


def suggest(word: str, known: Iterable[str], most: int = 25) -> str:
    """The closest known word as a question, or else the list to choose from."""
    names = list(known)
    if close := difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.7):
        return f"Did you mean {close[0]}?"
    return f"Choose from: {', '.join(names[:most])}{', ...' if len(names) > most else ''}."
