"""The layouts of an FMEA worksheet: scores before and after an action, and cells that span several causes."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from navrisk._wording import rows_named
from navrisk.readers import _numbers
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._header import Header
from navrisk.readers._matching import AFTER_AN_ACTION, BEFORE_AN_ACTION
from navrisk.readers._names import words
from navrisk.readers.columns import Column, Format, Layout

SCORES = ["severity", "probability", "detection"]
# A header's legend that puts the worst case at 1.
_REVERSED = re.compile(
    r"\b1 ?[=:] ?(catastroph|worst|critical|severe|hazardous|frequent|undetect)|\(\d+ ?- ?1\)", re.I
)
_SCORE_AND_WORD = re.compile(r"(\d\d?) ?(?:[-–:=] ?|\(| )[^\W\d][^\d]*")
_SPANNING = ("component", "failure_mode", "severity")
_UNSCORED = "with no scores"


class Worksheet(Layout):
    warns_of_unused = False  # every other column is carried into the ranked sheet

    def refusal(self, header: Header, line_to_type: Callable[[Mapping[str, str]], str]) -> str:
        for name in SCORES:
            if name in header.places and _REVERSED.search(cell := header.cells[header.places[name]]):
                return f"in {cell!r} a low score is the worst, not a high one. Turn that scale round."
        return ""

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """The usual forms give today's scores first, and those expected after an action further right."""
        if name not in SCORES:
            return ()
        said = set(words(header))
        return bool(AFTER_AN_ACTION & said), not BEFORE_AN_ACTION & said, place

    def prepare(self, draft: Draft) -> None:
        for name in SCORES:
            draft.cells[name] = draft.each(name, _score_alone)
        _fill_down(draft)
        blank = pd.DataFrame({name: draft.each(name, _numbers.is_blank) for name in SCORES}, dtype=bool)
        unscored = blank.all(axis=1)
        if unscored.any() and not unscored.all():
            draft.drop(unscored, _UNSCORED)
            draft.warn(f"not ranked: {draft.account.left_out(_UNSCORED)}. Score any that is a failure mode.")
        if draft.account.unused:
            draft.note("The columns that were not used are carried into the ranked sheet.")


def _score_alone(cell: Any) -> Any:
    """A list to choose from may give '9 - Hazardous'."""
    match = _SCORE_AND_WORD.fullmatch(str(cell))
    return match[1] if match else cell


def _fill_down(draft: Draft) -> None:
    """Merged cells turn empty in a CSV file. A row with no item goes on with the item above, and so on."""
    cells, filled = draft.cells, []
    above = dict.fromkeys(_SPANNING, "")
    for number, row in cells[[*_SPANNING, "probability", "detection"]].to_dict("index").items():
        if row["component"] not in ("", above["component"]):
            above = dict.fromkeys(_SPANNING, "")
        if row["failure_mode"] not in ("", above["failure_mode"]):
            above["severity"] = ""
        scored = row["probability"] != "" and row["detection"] != ""
        for name in _SPANNING:
            if row[name] != "":
                above[name] = row[name]
            elif scored and above[name] != "":
                cells.loc[number, name] = above[name]
                filled.append(number)
    if filled:
        draft.warn(
            f"in {rows_named(dict.fromkeys(filled))}, an empty item, failure mode or severity was taken from "
            "the row above. Fill it in if that is wrong."
        )


def _score(name: str, meaning: str, aliases: str) -> Column:
    return Column(name, meaning, "integer", min=1, max=10, aliases=listed(aliases), hints=listed(aliases))


WORKSHEET = Format(
    [
        Column(
            "component",
            "what fails",
            "text",
            aliases=listed("item, item / function, equipment, part, process step, process step / function"),
            fallbacks=listed(
                "process function, process function / requirements, process step / input, function, "
                "subsystem, system, asset, process, step, focus element, "
                "process step station no. and name of focus element"
            ),
            hints=listed("item, function, equipment, part, process, step, element, system"),
        ),
        Column(
            "failure_mode",
            "how it fails",
            "text",
            aliases=listed(
                "mode, failure modes, failure mode of the focus element, failure mode of the process step"
            ),
            fallbacks=listed("failure, functional failure, fault"),
        ),
        _score(
            "severity", "1 (no effect) to 10 (loss of ship or life)", "s, sev, severity of FE, consequence"
        ),
        _score(
            "probability",
            "1 (remote) to 10 (very frequent)",
            "occurrence, likelihood, p, o, occ, occur, occurence, occurrence of FC, prob, frequency",
        ),
        _score(
            "detection",
            "1 (sure to be noticed) to 10 (hidden)",
            "d, det, detec, detect, detectability, detection of FC/FM",
        ),
    ],
    most_rows=100_000,
    keep_extra=True,
    layout=Worksheet(),
)


FORMATS = {"worksheet": WORKSHEET}
