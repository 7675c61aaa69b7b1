"""The parameter `columns`: "unit=Racon; entry=Hours at purchase", our name and then the user's header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from navrisk._errors import InputError, suggest
from navrisk.readers._names import key
from navrisk.readers.columns import Format

UNUSED = "unused"
_EXAMPLE = '"unit=Station; start=Off air", our name and then your header'
_BEFORE_A_PAIR = re.compile(r"[;,\n]\s*(?=[^=;,\n]+=)")


@dataclass
class Renames:
    """What `columns` says of one file. `shared` are our names that the study's other files have too."""

    form: Format
    given: list[tuple[str, str]] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    shared: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)

    def line_to_type(self, pairs: Mapping[str, str]) -> str:
        """The parameter with these pairs added to those given, as it is typed in a notebook."""
        added = [(self._qualified(name), header) for name, header in pairs.items()]
        replaced = {name for name, _ in added} - {UNUSED}
        kept = [pair for pair in self.given if pair[0] not in replaced]
        text = "; ".join(f"{name}={header}" for name, header in kept + added)
        return f"columns = {text!r}" if '"' in text else f'columns = "{text}"'

    def _qualified(self, name: str) -> str:
        return f"{self.form.role}.{name}" if _elsewhere(name, self.form) else name


def parse(text: str, form: Format) -> Renames:
    renames = Renames(form, _pairs(text))
    ours = [column.name for column in form.columns]
    for written, header in renames.given:
        role, _, name = written.rpartition(".")
        if name == UNUSED:
            renames.unused.append(header)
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
    companions = [each for each in (f"{name}_clock", f"{name}_2", f"{name}_3") if each in ours]
    parts = header.split(" + ", len(companions)) if companions else [header]
    renames.headers |= zip([name, *companions], map(str.strip, parts), strict=False)


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = []
    for part in filter(None, _BEFORE_A_PAIR.split(text.strip("; \n"))):
        name, _, header = (side.strip() for side in part.partition("="))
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
