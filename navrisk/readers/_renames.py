"""The parameter `columns`: "unit: Racon; entry: Hours at purchase", our name and then the user's header.

An equals sign serves as the colon does, but papermill misses a parameter whose line holds a second one.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from navrisk._errors import InputError, suggest
from navrisk._questions import Choice, Question
from navrisk.readers._names import key
from navrisk.readers.columns import Format

UNUSED = "unused"
EACH_PART = "each sheet or file"  # stands for a header, where every unit has a sheet or a file of its own
_EXAMPLE = '"unit: Station; start: Off air", our name and then your header'
_BEFORE_A_PAIR = re.compile(r"[;,\n]\s*(?=[^=:;,\n]+=)|[;\n]\s*(?=[\w. ]+:)|,\s*(?=[\w.]+: )")
_FACTOR = re.compile(r"(.+) \* (\d+(?:\.\d+)?(?:e[+-]?\d\d?)?)")


@dataclass
class Renames:
    """What `columns` says of one file. `shared` are our names that the study's other files have too."""

    form: Format
    given: list[tuple[str, str]] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    shared: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)
    factors: dict[str, float] = field(default_factory=dict)  # what a column's numbers are multiplied by
    unit_by_part: bool = False

    def choice(
        self,
        label: str,
        pairs: Mapping[str, str] | None = None,
        unused: str | Sequence[str] = (),
        **settings: str,
    ) -> Choice:
        """A reading that adds these pairs and unused headers to `columns`, and sets other parameters."""
        added = [(self._qualified(name), header) for name, header in (pairs or {}).items()]
        added += [(UNUSED, header) for header in ([unused] if isinstance(unused, str) else unused)]
        if added:
            names, headers = {name for name, _ in added} - {UNUSED}, {header for _, header in added}
            kept = [
                (name, header) for name, header in self.given if name not in names and header not in headers
            ]
            settings = {"columns": "; ".join(f"{name}: {header}" for name, header in kept + added)} | settings
        return Choice(label, settings)

    def which_factor(self, file: str, name: str, title: str, factors: Sequence[float]) -> Question:
        """Asks whether a column's numbers stand as they are, or are multiplied by one of `factors`."""
        labels = {1: "As they stand"} | {factor: f"Times {factor:g}" for factor in sorted(factors)}
        choices = [self.choice(label, {name: f"{title} * {factor:g}"}) for factor, label in labels.items()]
        return Question(f"{file}: does the header {title!r} change its numbers by a factor?", choices)

    def _qualified(self, name: str) -> str:
        return f"{self.form.role}.{name}" if _elsewhere(name, self.form) else name


def parse(text: str, form: Format) -> Renames:
    renames = Renames(form, _pairs(text))
    ours = [column.name for column in form.columns]
    for written, header in renames.given:
        role, _, name = written.rpartition(".")
        if name == UNUSED:
            renames.unused.append(header)
        elif (name, header) == ("unit", EACH_PART):
            renames.unit_by_part = True
        elif role and role not in (form.role, *form.others):
            mend = suggest(role, [form.role, *form.others]) if form.others else f"Write {name} alone."
            raise InputError(f"columns: there is no file {role!r}. {mend}")
        elif role in form.others:
            continue
        elif name in renames.headers:
            raise InputError(f"columns gives {name} twice. Keep one.")
        elif name in ours:
            _add(renames, name, header)
            if not role and _elsewhere(name, form):
                renames.shared.add(name)
        elif role or not _elsewhere(name, form):
            raise _unknown(name, header, form)
    return renames


def _add(renames: Renames, name: str, header: str) -> None:
    """Headers joined by a plus go to the column and its companions, such as start and start_clock."""
    ours = [column.name for column in renames.form.columns]
    if scaled := _FACTOR.fullmatch(header):
        if renames.form.columns[ours.index(name)].kind not in ("number", "fraction", "raw"):
            raise InputError(f"columns: {name} cannot be multiplied. Leave out '* {scaled[2]}'.")
        header, renames.factors[name] = scaled[1], float(scaled[2])
    companions = [each for each in (f"{name}_clock", f"{name}_2", f"{name}_3") if each in ours]
    parts = header.split(" + ", len(companions)) if companions else [header]
    renames.headers |= zip([name, *companions], map(str.strip, parts), strict=False)


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = []
    for part in filter(None, _BEFORE_A_PAIR.split(text.strip("; \n"))):
        name, _, header = (side.strip() for side in re.sub("[=:]", "=", part, count=1).partition("="))
        if not name or not header:
            raise InputError(f"columns: {part!r} is not a pair. Write it like {_EXAMPLE}.")
        if header[0] in "'\"" and header[0] == header[-1]:
            header = header[1:-1]
        pairs.append(("_".join(name.casefold().split()), header))
    return pairs


def _elsewhere(name: str, form: Format) -> bool:
    return any(name in names for names in form.others.values())


def _unknown(name: str, header: str, form: Format) -> InputError:
    known = [column.name for column in form.columns]
    known += [other for names in form.others.values() for other in names]
    if key(header) in map(key, known):
        return InputError(f"columns: {name!r} is not one of our columns. Write it like {_EXAMPLE}.")
    return InputError(f"columns: {name!r} is not one of our columns. {suggest(name, dict.fromkeys(known))}")
