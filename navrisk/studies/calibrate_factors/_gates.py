"""From a table of gates, spelt as people spell them, to the model's gates."""

import re
from collections.abc import Collection, Iterator

import pandas as pd

from navrisk._errors import InputError, first_lines, suggest
from navrisk.models.fault_tree import Gate
from navrisk.studies._reading import file_of

# Types are matched in lower case, without spaces, hyphens, brackets and the word "gate".
_OR = {"or", "any", "+", "|", "||", "∨"}
_AND = {"and", "all", "*", "&", "&&", "∧", "inhibit"}
_NEGATING = re.compile(
    r"not|nand|nor|xor|xnor|exor|eor|not(and|or)|exclusiven?or|iff|impl(y|ies)|inver(t|ter|se)|negation"
    r"|[!~¬^⊕]|(atmost|exactly|cardinality)[\d,]*(of\d+)?"
)
_ORDERED = re.compile(r"pand|por|priority(and|or)|seq(uence)?|fdep|(cold|warm|hot)?spare|[cwh]sp")
_VOTE_WORD = r"(atleast|vot(e|ing)(or)?|[km](oo|of|outof|/)n|>=|≥)"
_VOTE = re.compile(rf"{_VOTE_WORD}?(?P<k>\d+)((?P<link>oo|of|outof|/)(?P<n>\d+))?{_VOTE_WORD}?")
_NEGATED_INPUT = re.compile(r"not|not\(.*|[!~¬/\\-].*|.+'", re.IGNORECASE)
_NO_NEGATION = (
    "is not supported: the study assumes that no failure makes the top event less likely. "
    "Leave out what must not have failed, which errs on the safe side"
)


def gates_of(table: pd.DataFrame, events: pd.DataFrame) -> dict[str, Gate]:
    """The gates by name. Every faulty row is named at once."""
    basic = set(events.event)
    known = basic | set(table.gate)
    gates, problems = {}, []
    for row, name, kind, text in table[["gate", "type", "inputs"]].itertuples():
        place = f"{file_of(table)}, row {row}, column"
        inputs = _split(text, known)
        problems += [f"{place} inputs: {fault}" for fault in _unknown(text, inputs, known, file_of(events))]
        if name in gates:
            problems.append(f"{place} gate: {name!r} has more than one row. Keep one.")
        if name in basic:
            problems.append(f"{place} gate: {name!r} is also a basic event. Rename one of them.")
        try:
            gates[name] = Gate(_needed(kind, len(inputs)), inputs)
        except InputError as error:
            problems.append(f"{place} type: {error}")
            continue
        if _vote(kind) and len(set(inputs)) < len(inputs):
            problems.append(f"{place} inputs: the vote of {name!r} counts an input twice. Keep one.")
    if problems:
        raise InputError("\n".join(first_lines(problems)))
    return gates


def _split(text: str, known: Collection[str]) -> list[str]:
    """A known name may hold spaces, if commas or the like set it apart."""
    names = []
    for part in map(str.strip, re.split(r"[,;|]", text)):
        if part in known:
            names.append(part)
        else:
            names += part.split()
    return names


def _unknown(text: str, inputs: list[str], known: Collection[str], events_file: str) -> Iterator[str]:
    unknown = [name for name in inputs if name not in known]
    if any(_NEGATED_INPUT.fullmatch(name) for name in unknown):
        yield f"the negated input in {text!r} {_NO_NEGATION}."
        return
    for name in unknown:
        yield f"{name!r} is neither a gate nor in {events_file}. {suggest(name, sorted(known), 8)}"


def _plain(kind: str) -> str:
    """A mark between two digits stays, so that '1 2' is not read as 12."""
    words = re.sub(r"gate|[\s_()\[\]:-]", " ", kind.lower()).strip()
    return re.sub(r"(?<=\d) +(?=\d)", ",", words).replace(" ", "")


def _vote(kind: str) -> re.Match[str] | None:
    """A bare number is no vote: some programs number their types of gate."""
    plain = _plain(kind)
    return None if plain.isdecimal() else _VOTE.fullmatch(plain)


def _needed(kind: str, count: int) -> int:
    """How many of its `count` inputs must fail for a gate of this type to fail."""
    plain, vote = _plain(kind), _vote(kind)
    if not count:
        raise InputError(f"this {kind} gate has no inputs. List them, or remove the row.")
    if plain in _OR:
        return 1
    if plain in _AND:
        return count
    if _NEGATING.fullmatch(plain):
        raise InputError(f"the gate type {kind!r} {_NO_NEGATION} (so xor becomes or).")
    if _ORDERED.fullmatch(plain):
        raise InputError(
            f"the gate type {kind!r} is not supported: it depends on the order of failures, and the tree "
            "has no time. Work out its probability apart, and enter it as a basic event."
        )
    if re.fullmatch(_VOTE_WORD, plain):
        raise InputError(f"{kind!r} does not say how many inputs must fail. Write, for example, atleast 2.")
    if not vote or not 1 <= int(vote["k"]) <= count:
        raise InputError(f"{kind!r} must be and, or, or atleast N with N from 1 to {count}.")
    if vote["n"] and int(vote["n"]) != count:
        raise InputError(f"{kind!r} needs {vote['n']} inputs, but the row has {count}. Mend one of the two.")
    return int(vote["k"])


def if_working(kind: str) -> str:
    """The type as IEC 61508 means it: 1oo2 counts the channels that must work, so it takes two failures."""
    vote = _vote(kind)
    if not vote or vote["link"] != "oo":
        return kind
    working, count = int(vote["k"]), int(vote["n"])
    failing = count - working + 1
    return f"{failing} of {count}" if 0 < failing != working else kind
