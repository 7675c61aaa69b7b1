"""The parameter `keep`: "Type: Failure, Fault" or "Type: not Cancelled", with ; between such rules."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from navrisk._errors import InputError
from navrisk._wording import some
from navrisk.readers._cells import text_of
from navrisk.readers._header import Header

NOT_KEPT = "that keep leaves out"
_EXAMPLE = '"Type: Failure, Fault" or "Type: not Cancelled"'


def _plain(cell: Any) -> str:
    return " ".join(text_of(cell).casefold().split())


def _is_among(label: str, labels: str) -> bool:
    """Whether a label is in a list with commas. It may hold commas itself, as 'Planned, cancelled' does."""
    label, labels = (",".join(map(_plain, text.split(","))) for text in (label, labels))
    return f",{label}," in f",{labels},"


@dataclass
class Kept:
    """One rule: the `words` in the column at `place` are the only ones kept, or the ones left out."""

    title: str
    place: int
    words: list[str]
    leaves_out: bool
    seen: dict[Any, bool] = field(default_factory=dict)  # each cell so far, and whether it is kept

    def keeps(self, row: Sequence[Any]) -> bool:
        cell = row[self.place]
        if cell not in self.seen:
            self.seen[cell] = _is_among(_plain(cell), ",".join(self.words)) != self.leaves_out
        return self.seen[cell]

    def doubts(self, file: str) -> list[str]:
        """A word that no row has is refused if it looks misspelt, or if no row is left."""
        found = {_plain(cell): text_of(cell) for cell in self.seen if cell != ""}
        absent = [word for word in self.words if not _is_among(word, ",".join(found))]
        if not absent or not self.seen:
            return []
        unnamed = set(found) - set(map(_plain, self.words))
        text = f"{file}: keep names {some(map(repr, absent))}, which no row has in {self.title!r}."
        if not any(self.seen.values()) or any(
            difflib.get_close_matches(_plain(w), unnamed, 1, 0.8) for w in absent
        ):
            raise InputError(f"{text} It holds {some(map(repr, found.values()))}.")
        return [text]


def rules(text: str, file: str, header: Header, is_one_of_several: bool) -> list[Kept]:
    """Where a study reads several files, a rule applies to those that have its column."""
    found = []
    for part in filter(None, map(str.strip, text.split(";"))):
        splits = [(part[:at].strip(), part[at + 1 :].strip()) for at, sign in enumerate(part) if sign in ":="]
        if not splits or not all(splits[0]):
            raise InputError(f"keep: {part!r} is not a header and its words. Write it like {_EXAMPLE}.")
        title, wanted = next((pair for pair in splits if header.find(pair[0]) is not None), splits[0])
        if (place := header.find(title)) is not None:
            words = [word.strip() for word in wanted.removeprefix("not ").split(",") if word.strip()]
            found.append(Kept(header.cells[place], place, words, wanted.startswith("not ")))
        elif not is_one_of_several:
            raise InputError(f"{file} has no header {title!r}, which keep names. {header.listed()}")
    return found
