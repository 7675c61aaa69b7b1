"""Which rows of failure records are failures: by the usual words and codes, or by the user's own `failed`."""

import re
from typing import Any

import pandas as pd

from navrisk._errors import InputError
from navrisk._questions import Choice
from navrisk._wording import some
from navrisk.readers import _numbers
from navrisk.readers._cells import text_of
from navrisk.readers._describing import listed
from navrisk.readers._draft import Draft
from navrisk.readers._names import key, words

EVENTS = {
    "failed": listed("fail, failure, failures, f, broken, breakdown, exact"),
    "running": listed(
        "censored, right censored, survived, survivor, suspended, suspension, c, s, rc, still running, "
        "still working, in service, still in service, in use, still in use, in operation, operating, "
        "operational, working, serviceable, not failed, no failure, ok"
    ),
    "repair": listed("repaired, report, failed and repaired, failed repaired"),
    "start": listed("start of observation, start of records, commissioned, installed new"),
    "end": listed("end of observation, end of records, current reading, latest reading, last reading"),
}
FAILURES = ["failed", "repair"]
INTERVALS = (
    "interval-censored records, in which a failure is known only to lie between two ages, are not supported"
)
_EVENT_OF = {key(word): event for event, others in EVENTS.items() for word in (event, *others)}
MARKS = ("start", "end")
_YES, _NO = {"1", "yes", "y", "true", "t", "x"}, {"0", "no", "n", "false"}
_INTERVAL_EVENTS = {"interval", "intervalcensored", "left", "leftcensored", "i", "l", "ic", "lc"}


def read_events(draft: Draft) -> None:
    """Put our events into the column `event`, from whichever columns give them."""
    sources = [name for name in ("event", "failed", "suspended") if name in draft.cells]
    if own := _own_words(draft):
        sources = sources[:1] or [_column_with(draft, own)]
        events = [_by_own_words(draft, sources[0], own)]
    else:
        events = [_by_usual_words(draft, name) for name in sources]
    draft.report()
    for name, other in zip(sources[1:], events[1:], strict=True):
        differ = other.isin(FAILURES) != events[0].isin(FAILURES)
        draft.refuse(name, differ, f"contradicts {draft.headers[sources[0]]}. Correct one of them")
    if events:
        draft.cells["event"], draft.headers["event"] = events[0], draft.headers[sources[0]]


def names_a_failure(cells: pd.Series) -> bool:
    return any(_EVENT_OF.get(_code(cell)) in FAILURES for cell in cells.unique())


def which_failed(draft: Draft, labels: list[Any], pairs: dict[str, str] | None = None) -> list[Choice]:
    """Ways to split a column's labels into failures and survivors. Those that we know keep their meaning."""
    known = [label for label in labels if _EVENT_OF.get(_code(label)) in FAILURES]
    unknown = [label for label in labels if _code(label) not in _EVENT_OF][:6]
    splits = [known, *([*known, label] for label in unknown)]
    if len(unknown) > 2:
        splits += [[*known, *(other for other in unknown if other != label)] for label in unknown]
    splits.append([*known, *unknown])
    texts = dict.fromkeys(", ".join(map(text_of, split)) for split in splits if split)
    return [draft.choice(f"A failure is {text!r}", pairs, failed=text) for text in texts]


def _code(cell: Any) -> str:
    """A cell as a plain word or number: 1.0 is '1', and -1 keeps its sign."""
    if _numbers.is_blank(cell) and key(cell) != "none":
        return ""
    if _numbers.is_number(cell):
        return text_of(_numbers.parse_number(cell, "point")[0] + 0.0)
    return key(cell)


def _own_words(draft: Draft) -> dict[str, str]:
    """The words of `failed`, by their codes."""
    given = [word.strip() for word in str(draft.options.own.get("failed") or "").split(",")]
    return {_code(word): word for word in given if word}


def _column_with(draft: Draft, own: dict[str, str]) -> str:
    titles = [title for title, cells in draft.free().items() if set(map(_code, cells.unique())) & set(own)]
    if len(titles) != 1:
        raise draft.unsettled(
            f"{'several columns hold' if titles else 'no column holds'} {some(map(repr, own.values()))}, "
            "which failed names. Name the column in columns, as event.",
            *(draft.choice(f"{title!r} is the status", {"event": title}) for title in titles),
        )
    draft.take("event", titles[0])
    return "event"


def _by_own_words(draft: Draft, name: str, own: dict[str, str]) -> pd.Series:
    """Every other word is a survivor, but for the start and end of a record."""
    title, codes = draft.headers[name], draft.each(name, _code)
    written = dict(zip(codes, map(text_of, draft.cells[name]), strict=True))
    if absent := [word for code, word in own.items() if code not in written]:
        text = f"failed names {some(map(repr, absent))}, which no row has in {title!r}."
        if len(absent) == len(own):
            raise InputError(f"{draft.account.file}: {text} It holds {some(map(repr, written.values()))}.")
        draft.warn(text)
    others = [code for code in written if code and code not in own]
    if missed := [written[code] for code in others if _EVENT_OF.get(code) in FAILURES]:
        draft.warn(f"{some(map(repr, missed))} did not count as a failure, since failed does not name it.")
    meanings = {code: "repair" if _EVENT_OF.get(code) == "repair" else "failed" for code in own}
    meanings |= {code: _EVENT_OF[code] if _EVENT_OF.get(code) in MARKS else "running" for code in others}
    if not others:
        meanings[""] = "running"  # only the failures are marked
    rest = some(repr(written[code]) for code in others) or "nothing"
    draft.note(f"In {title!r}, a failure is {some(map(repr, own.values()))}, and {rest} is none.")
    return codes.map(meanings).fillna("").astype(object)


def _by_usual_words(draft: Draft, name: str) -> pd.Series:
    """In `suspended`, yes means running; in the other columns, failed."""
    title, codes = draft.headers[name], draft.each(name, _code)
    found = set(codes)
    yes, no = ("running", "failed") if name == "suspended" else ("failed", "running")
    meanings = _EVENT_OF | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    legend = _legend(title, meanings)
    meanings |= legend
    if "t" in found:
        meanings["f"] = no  # F beside T is false, not failed
    if name != "event" and found - {""} <= _YES:
        meanings[""] = no  # only the rows that it applies to are ticked
    labels = list(draft.cells[name][(codes != "") & ~codes.duplicated()])
    draft.refuse(name, codes.isin(_INTERVAL_EVENTS), f"marks an interval, and {INTERVALS}")
    if len(unknown := draft.cells[name][~codes.isin([*meanings, "", *_INTERVAL_EVENTS])]):
        raise draft.unsettled(
            f"which words in {title!r} mean a failure? It has {some((repr(each) for each in labels), 6)}. "
            f"We do not know {text_of(unknown.iloc[0])[:30]!r}, first in row {unknown.index[0]}. Set failed.",
            *which_failed(draft, labels),
        )
    flags = [code for code in sorted(found) if code in _YES | _NO or (code == "f" and "t" in found)]
    if legend:
        draft.note(f"By its header, {title!r} has {', '.join(f'{c} for {m}' for c, m in legend.items())}.")
    elif flags and name == "event" and not set(words(title)) <= {"event", "failed", "failure", "fail"}:
        draft.ask(
            f"does 1 or yes in {title!r} mark a failure, or a survivor?",
            draft.choice("A failure", {"failed": title}),
            draft.choice("A survivor", {"suspended": title}),
        )
    elif flags:
        draft.note(
            f"{title!r} was read with {' and '.join(f'{code} as {meanings[code]}' for code in flags)}."
        )
    elif found - {""} == {"c"}:
        draft.warn(
            f"C in {title!r} was read as censored, not as complete. If it is a failure, set failed to C."
        )
    return codes.map(meanings).fillna("").astype(object)


def _legend(header: str, meanings: dict[str, str]) -> dict[str, str]:
    """The codes that a header explains, as in 'Status (1=failed)'. Of 0 and 1, either implies the other."""
    pairs = re.findall(r"(-?\d) ?[=:] ?([^\W\d][^,;/()\[\]\d-]*)", header)
    legend = {code: meanings[key(word)] for code, word in pairs if key(word) in meanings}
    if len(legend) == 1 and (code := next(iter(legend))) in "01":
        legend["1" if code == "0" else "0"] = "failed" if legend[code] == "running" else "running"
    return legend
