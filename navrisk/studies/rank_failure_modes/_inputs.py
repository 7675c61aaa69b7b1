"""An FMEA worksheet's columns, its layouts and its scales."""

import contextlib
import re
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import rows_named
from navrisk.readers import _numbers
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._header import Header
from navrisk.readers._matching import AFTER_AN_ACTION, BEFORE_AN_ACTION, scale_named
from navrisk.readers._names import key, without_remarks, words
from navrisk.readers.columns import Column, Format, Layout, Table
from navrisk.studies._reading import ORIGIN

SCORES = ["severity", "probability", "detection"]
KNOWN = ["component", "failure_mode", *SCORES]
SCALES = {name: f"{name}_scale" for name in SCORES}
FROM_READING = ["sheet_row", *SCALES.values()]
RANKING = ["rank", "rpn", "band", "high_severity", "cumulative_share", "row"]
# A header's legend that puts the worst case at 1.
_REVERSED = re.compile(
    r"\b1 ?[=:] ?(catastroph|worst|critical|severe|hazardous|frequent|undetect)|\(\d+ ?- ?1\)", re.I
)
_SCORE_AND_WORD = re.compile(r"(\d\d?) ?(?:[-–:=] ?|\(| )[^\W\d][^\d]*")
_SPANNING = ("component", "failure_mode", "severity")
_UNSCORED = "with no scores"


class Worksheet(Layout):
    asks_of_unused = False  # every other column is carried into the ranked sheet

    def check(self, file: str, header: Header, renames: Any) -> None:
        for name in SCORES:
            if name in header.places and _REVERSED.search(cell := header.cells[header.places[name]]):
                raise InputError(
                    f"{file}: in {cell!r} a low score is the worst, not a high one. Turn that scale round."
                )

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
    return Column(name, meaning, "integer", min=1, max=10, aliases=listed(aliases))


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


def scored(table: Table, _draft: Draft, scale: int | None) -> pd.DataFrame:
    scales = _read_scales(table, scale)
    _check_own_rpn(table)
    extra = table.rows.drop(columns=KNOWN).map(_restored, mark=table.decimal)
    taken = {name: f"{name} (yours)" for name in extra if name.lower() in RANKING + FROM_READING + ORIGIN}
    sheet = table.rows[KNOWN].astype(dict.fromkeys(SCORES, int)).join(extra.rename(columns=taken))
    return sheet.assign(sheet_row=sheet.index, **{SCALES[name]: top for name, top in scales.items()})


def _read_scales(table: Table, stated: int | None) -> dict[str, int]:
    """The highest score of each kind: from the parameter, or else the headers, or else 10."""
    in_headers = {name: scale_named(table.headers[name]) for name in SCORES}
    named = set(in_headers.values()) - {None}
    shared = named.pop() if len(named) == 1 else None
    scales = {name: stated or in_headers[name] or shared or 10 for name in SCORES}
    for name, scale in scales.items():
        if not 2 <= scale <= 10:
            raise InputError(f"{table.name}: {table.headers[name]!r} is no scale up to 10. Set scale.")
        if len(over := table.rows.index[table.rows[name] > scale]):
            raise InputError(
                f"{table.name}, {rows_named(over)}, column {table.headers[name]}: the score is above "
                f"{scale}, the top of its scale. Correct it, or set scale."
            )
    highest = int(table.rows[SCORES].max(axis=None))
    if not stated and not any(in_headers.values()) and highest <= 5:
        table.warnings.append(
            f"No score is above {highest}, but they were judged on a scale of 10. "
            "If yours runs from 1 to 5, set scale to 5; to confirm 10, set it to 10."
        )
    each = ", ".join(f"{name} 1 to {scale}" for name, scale in scales.items())
    table.account.notes.append(f"Scales: {each}.")
    return scales


def _check_own_rpn(table: Table) -> None:
    """A sheet's own RPN shows whether we multiplied the columns that its author did."""
    header = next((name for name in table.account.unused if key(without_remarks(name)) == "rpn"), None)
    if header is None:
        return
    own = pd.to_numeric(table.rows[header], errors="coerce")
    if len(differ := own.index[own.notna() & (own != table.rows[SCORES].prod(axis=1))]):
        table.warnings.append(
            f"The sheet's own {header!r} is not severity × probability × detection in "
            f"{rows_named(differ)}. The product was ranked. Check which columns were read."
        )


def _restored(cell: Any, mark: str) -> Any:
    """A cell of an unknown column: a number where it plainly is one. 007 and 1.10 stay text."""
    with contextlib.suppress(ValueError):
        value, _ = _numbers.parse_number(cell, mark)
        if not isinstance(cell, str) or f"{value:.15g}" == cell.replace(",", "."):
            return int(value) if value.is_integer() else value
    return cell
