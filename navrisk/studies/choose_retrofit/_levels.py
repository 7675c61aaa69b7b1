"""What the paper's eight levels mean (its Table 1), and which of them an option's name points to."""

import re

import pandas as pd

from navrisk.papers import inputs

_DESCRIPTIONS = {
    1: "the crew watch and work everything by hand",
    2: "some equipment reports to a monitor, usually close by",
    3: "the bridge watches and controls the main engines and generators",
    4: "one or more systems run themselves, but none is linked to another",
    5: "automated systems are brought together in one control room",
    6: "the control and monitoring systems exchange data",
    7: "one network gives every system the data that it needs to work with the others",
    8: "the whole ship can be watched and controlled from one console",
}
# Only a level's own name or abbreviation counts: words such as "integrated" or "automation" fit several.
_NAMES = {
    1: r"^manual$|(fully|completely) manual",
    2: r"remote monitoring",
    3: r"ums|(unmanned|unattended) (machinery|engine ?room)",
    4: r"automation of individual systems|(single|individual) systems? automat(ed|ion)",
    5: r"ccs|central(i[sz]ed)? control (station|room)",
    6: r"interconnected systems?|systems interconnected",
    7: r"ibs|integrated bridge",
    8: r"(one|1|single) (man|person) bridge",
}
# What follows such a word, or is only "ready", is not what the option gives.
_NOT_GIVEN = r"\b(no|non|not|without|pre|for|towards?|from|instead of) .*?(?= to |$)|.* ready\b"


def meanings() -> pd.DataFrame:
    """Each level's `name` and `meaning`, by level."""
    names = inputs("retrofit_safety", "table_1").meaning
    return pd.DataFrame({"name": names, "meaning": pd.Series(_DESCRIPTIONS)}).rename_axis("level")


def level_named(option: str) -> int | None:
    """The highest level that an option's name plainly names, if any."""
    words = " ".join(re.findall(r"[^\W_]+", option.casefold()))
    words = re.sub(_NOT_GIVEN, "", words)
    if numbered := re.findall(r"\b(?:level|ail) ?([1-8])\b", words):
        return max(map(int, numbered))
    return max((level for level, name in _NAMES.items() if re.search(rf"\b({name})\b", words)), default=None)
