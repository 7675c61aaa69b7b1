"""Short ways to describe the columns of a format."""

from dataclasses import replace

from navrisk.readers.columns import Format, Rule


def both_or_neither(first: str, second: str) -> Rule:
    """Two optional columns that mean nothing alone. The second holds numbers."""
    mend = f"{first} and {second} go together. Give both or neither"
    return Rule(second, mend, lambda t: (t[first].isna() | (t[first] == "")) != t[second].isna())


def listed(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def read_together(**forms: Format) -> list[Format]:
    """The files of one study, each knowing the others' columns, so that one `columns` serves them all."""
    names = {role: [column.name for column in form.columns] for role, form in forms.items()}
    return [
        replace(form, role=role, others={other: names[other] for other in forms if other != role})
        for role, form in forms.items()
    ]
