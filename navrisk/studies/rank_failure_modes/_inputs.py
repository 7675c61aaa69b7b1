"""An FMEA worksheet's columns, its layouts and its scales."""

import contextlib
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice
from navrisk._wording import rows_named, some
from navrisk.readers import _numbers
from navrisk.readers._cells import EMPTY
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._matching import AFTER_AN_ACTION, BEFORE_AN_ACTION, scale_named
from navrisk.readers._names import key, without_remarks, words
from navrisk.readers.columns import Column, Format, Layout, Table
from navrisk.readers.table import _TOTALS
from navrisk.studies._reading import ORIGIN

SCORES = ["severity", "probability", "detection"]
NAMES = ["component", "failure_mode"]
SCALES = {name: f"{name}_scale" for name in SCORES}
FROM_READING = ["sheet_row", *SCALES.values()]
RANKING = ["rank", "rpn", "band", "high_severity", "cumulative_share", "row"]
_LEGEND = re.compile(r"\b\d\d? ?[=:] ?[^\W\d]|\(\d+ ?- ?1\)")  # as in (10 = always caught), or (5-1)
_SCORE_AND_WORD = re.compile(r"(\d\d?) ?(?:[-–:=] ?|\(| )[^\W\d][^\d]*")
_SPANNING = ("component", "failure_mode", "severity")
_UNSCORED = "with no scores"
_OWN_PRODUCT = {"rpn", "risk", "riskscore", "riskrating", "riskindex", "riskprioritynumber"}
_SERIAL = {"id", "no", "nr", "ref", "item", "row", "rank"}


class Worksheet(Layout):
    settings = ("scale", "best_is_high", "bad_rows")
    harmless = listed(
        "potential, failure, effect, effects, mechanism, current, existing, control, controls, design, "
        "process, prevention, detection, method, recommended, responsible, responsibility, owner, target, "
        "completion, date, function, requirement, system, subsystem, component, category, class, "
        "classification, mitigation, safeguard, safeguards, hazard, consequence, local, next, higher, end, "
        "level, risk, rating, s, or, further, additional, measures, location, area"
    )

    def readings_of(self, draft: Draft, title: str, cells: pd.Series) -> list[Choice]:
        return []  # unused scores are checked against the sheet's own product, later

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """The usual forms give today's scores first, and those expected after an action further right."""
        if name not in SCORES:
            return ()
        said = set(words(header))
        return bool(AFTER_AN_ACTION & said), not BEFORE_AN_ACTION & said, place

    def prepare(self, draft: Draft) -> None:
        if "detection" in draft.cells and draft.cells.detection.map(_numbers.is_blank).all():
            draft.give_up("detection")
        if "component" not in draft.cells:
            draft.cells["component"] = ""
        scores = scores_in(draft.cells)
        for name in scores:
            draft.cells[name] = draft.each(name, _score_alone)
        _drop_totals(draft, scores)
        _fill_down(draft, scores)
        blank = draft.cells[scores].map(_numbers.is_blank).astype(bool)
        draft.drop(blank.all(axis=1) & (draft.cells.failure_mode == ""), "with only a heading")
        unscored = blank.all(axis=1)[draft.cells.index]
        if unscored.any() and not unscored.all():
            draft.drop(unscored, _UNSCORED)
            draft.warn(f"not ranked: {draft.account.left_out(_UNSCORED)}. Score any that is a failure mode.")
        if "component" in draft.headers:
            draft.refuse("component", draft.cells.component == "", EMPTY)
        if "detection" in scores:
            draft.refuse("detection", blank.detection[draft.cells.index], "has no value. Fill it in")
        else:
            draft.note("With no detection score, the sheet was ranked as a risk matrix.")
        if draft.account.unused:
            draft.note("The columns that were not used are carried into the ranked sheet.")


def scores_in(sheet: pd.DataFrame) -> list[str]:
    return SCORES if "detection" in sheet else SCORES[:2]


def _drop_totals(draft: Draft, scores: list[str]) -> None:
    """A closing row that is called a total, and whose scores are empty or the sums of those above."""
    cells = draft.cells
    if len(cells) > 1 and key(" ".join(map(str, cells[NAMES].iloc[-1]))).removesuffix("rpn") in _TOTALS:
        numbers = cells[scores].apply(pd.to_numeric, errors="coerce")
        if (numbers.iloc[-1].isna() | (numbers.iloc[-1] == numbers.iloc[:-1].sum())).all():
            draft.drop(cells.index.to_series() == cells.index[-1], "of totals")


def _score_alone(cell: Any) -> Any:
    """A list to choose from may give '9 - Hazardous'."""
    match = _SCORE_AND_WORD.fullmatch(str(cell))
    return match[1] if match else cell


def _fill_down(draft: Draft, scores: list[str]) -> None:
    """Merged cells turn empty in a CSV file. A row with no item goes on with the item above, and so on."""
    cells, filled = draft.cells, []
    above = dict.fromkeys(_SPANNING, "")
    for number, row in cells[NAMES + scores].to_dict("index").items():
        if row["component"] not in ("", above["component"]):
            above = dict.fromkeys(_SPANNING, "")
        if row["failure_mode"] not in ("", above["failure_mode"]):
            above["severity"] = ""
        scored = all(row[name] != "" for name in scores[1:])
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
    return Column(
        name, meaning, "integer", min=1, max=10, optional=name == "detection", aliases=listed(aliases)
    )


WORKSHEET = Format(
    [
        Column(
            "component",
            "what fails",
            "text",
            optional=True,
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
            fallbacks=listed(
                "failure, functional failure, fault, how it fails, what can go wrong, hazard, "
                "hazardous event, risk description, risk event, scenario"
            ),
            may_add=listed("description, of, failure, identified"),
        ),
        replace(
            _score(
                "severity",
                "1 (no effect) to 10 (loss of ship or life)",
                "s, sev, severity of FE, consequence",
            ),
            fallbacks=("impact",),
        ),
        _score(
            "probability",
            "1 (remote) to 10 (very frequent)",
            "occurrence, likelihood, p, o, occ, occur, occurence, occurrence of FC, prob, frequency",
        ),
        _score(
            "detection",
            "1 (sure to be noticed) to 10 (hidden); a risk matrix has none",
            "d, det, detec, detect, detectability, detection of FC/FM",
        ),
    ],
    most_rows=100_000,
    keep_extra=True,
    layout=Worksheet(),
)


FORMATS = {"worksheet": WORKSHEET}


def scored(table: Table, draft: Draft) -> pd.DataFrame:
    scores = scores_in(draft.cells)
    scales = _read_scales(table.rows[scores], draft)
    _turn_scales(table.rows, scales, draft)
    extra = table.rows.drop(columns=NAMES + SCORES).map(_restored, mark=table.decimal)
    _check_columns(table.rows[scores], extra, draft)
    taken = {name: f"{name} (yours)" for name in extra if name.lower() in RANKING + FROM_READING + ORIGIN}
    sheet = table.rows[NAMES + scores].astype(dict.fromkeys(scores, int)).join(extra.rename(columns=taken))
    return sheet.assign(sheet_row=sheet.index, **{SCALES[name]: top for name, top in scales.items()})


def _read_scales(scores: pd.DataFrame, draft: Draft) -> dict[str, int]:
    """The top of each scale: from the parameter, or else the headers, or else 10, or 5 for a risk matrix."""
    stated, highest = int(draft.options.own.get("scale") or 0), int(scores.max(axis=None))
    in_headers = {name: scale_named(draft.headers[name]) for name in scores}
    named = set(in_headers.values()) - {None}
    usual = 10 if "detection" in scores or highest > 5 else 5
    shared = next(iter(named)) if len(named) == 1 else None
    scales = {name: stated or in_headers[name] or shared or usual for name in scores}
    for name, scale in scales.items():
        if not 2 <= scale <= 10:
            raise InputError(
                f"{draft.account.file}: {draft.headers[name]!r} is no scale up to 10. Set scale."
            )
        mend = f"is above {scale}, the top of its scale. Correct it, or set scale"
        draft.refuse(name, scores[name] > scale, mend)
    draft.report()
    draft.note(f"Scales: {', '.join(f'{name} 1 to {scale}' for name, scale in scales.items())}.")
    if not stated and not named:
        draft.note("No scale is stated. If it is another, set scale, or write headers like severity (1-4).")
    if not stated and not named and highest <= 5:
        tops = dict.fromkeys([usual, 5, max(highest, 3)])
        choices = [draft.choice(f"From 1 to {top}", scale=str(top)) for top in tops]
        draft.ask(f"what scale are the scores on? None is above {highest}.", *choices)
    return scales


def _turn_scales(rows: pd.DataFrame, scales: dict[str, int], draft: Draft) -> None:
    """A high score must be the worst. Only the user can say what a header's legend means."""
    given = words(str(draft.options.own.get("best_is_high") or ""))
    if unknown := set(given) - {*scales, "none"}:
        raise InputError(f"best_is_high takes {', '.join(scales)} or none, not {some(sorted(unknown))}.")
    for name in [name for name in scales if name in given]:
        rows[name] = scales[name] + 1 - rows[name]
        draft.note(f"The scale of {name} was turned round, so that {scales[name]} is the worst.")
    with_legend = [name for name in scales if _LEGEND.search(draft.headers[name])]
    if with_legend and not given:
        turned = dict.fromkeys([*with_legend, ", ".join(with_legend)])
        draft.ask(
            f"is a high score the worst in {some(repr(draft.headers[name]) for name in with_legend)}?",
            Choice("High is the worst", {"best_is_high": "none"}),
            *(Choice(f"High is the best for {names}", {"best_is_high": names}) for names in turned),
        )


def _check_columns(scores: pd.DataFrame, extra: pd.DataFrame, draft: Draft) -> None:
    """A sheet's own product shows whether we multiplied the columns that its author did.

    If it does not, another column of scores may be the missing detection, or the one that gives that product.
    """
    numbers = extra.map(_score_alone).apply(pd.to_numeric, errors="coerce").dropna(axis=1, how="all")
    numbers = numbers.rename(columns=draft.headers)
    header = next((title for title in numbers if key(without_remarks(title)) in _OWN_PRODUCT), None)

    def differing(factors: pd.DataFrame) -> pd.Index:
        return numbers.index[numbers[header].notna() & (numbers[header] != factors.prod(axis=1))]

    if header and differing(scores).empty:
        return
    for title, cells in numbers.items():
        is_score = cells.dropna().isin(range(1, 11)).all() and not set(words(title)) <= _SERIAL
        if not is_score or title == header or title in draft.renames.unused:
            continue
        names = [
            name
            for name in SCORES
            if not draft.is_named(name)
            if name not in scores or (header and differing(scores.assign(**{name: cells})).empty)
        ]
        choices = [draft.choice(f"{title!r} is {name}", {name: title}) for name in names]
        as_read = draft.choice(f"{title!r} changes nothing", unused=title)
        draft.ask(f"what do the scores in the column {title!r} mean?", as_read, *choices)
    if header:
        draft.warn(
            f"the sheet's own {header!r} is not {' × '.join(scores)} in {rows_named(differing(scores))}. "
            "The product was ranked. Check which columns were read."
        )


def _restored(cell: Any, mark: str) -> Any:
    """A cell of an unknown column: a number where it plainly is one. 007 and 1.10 stay text."""
    with contextlib.suppress(ValueError):
        value, _ = _numbers.parse_number(cell, mark)
        if not isinstance(cell, str) or f"{value:.15g}" == cell.replace(",", "."):
            return int(value) if value.is_integer() else value
    return cell
