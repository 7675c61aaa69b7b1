"""The formats, reading and checks of a fairway's sections, its ships and the additions to their lanes."""

from dataclasses import replace

import pandas as pd

from navrisk._errors import InputError, first_lines
from navrisk._paths import data_file
from navrisk.models.assessment import _ships_in
from navrisk.models.mtec import Conditions
from navrisk.readers._describing import read_together
from navrisk.readers._sections import SECTIONS_ALONE
from navrisk.readers.columns import Column, Format, Rule
from navrisk.readers.table import read_table
from navrisk.studies import _reading
from navrisk.studies._whole_run import harmless

KEYS = ["section", "ship"]
# The column with the names of all the sections read. It tells one that was filtered out from a misspelt one.
READ_WITH = "sections_read"
USUAL_CONDITIONS, USUAL_POSITION_ERROR_M = Conditions("inner", 25.0, 0.0, 0.0), 10.0
_MOST_PAIRS = 100_000
_NO_SIZE = (
    "is empty. Give it; if measure_traffic wrote this file, run that again with unknown_length_m and "
    "unknown_beam_m. Removing the row would lose that ship's risk"
)

SHIPS = Format(
    [
        Column("ship", "name of the ship or class", "text"),
        Column("length_m", "length overall", blank=True, positive=True, max=500),
        Column("beam_m", "beam", blank=True, positive=True, max=100),
        Column("passages_per_year", "passages of her section, or of the whole fairway", max=1e7),
        Column("dwt", "deadweight in tonnes", optional=True, positive=True, aliases=("dwt_t",)),
        Column(
            "displacement_t",
            "for the kinetic energy; empty takes dwt, a lower bound",
            optional=True,
            positive=True,
        ),
        Column("block_coefficient", "to check the hull form against the paper's", "fraction", optional=True),
        Column(
            "mean_offset_m",
            "her lane: starboard of the centre line, going from the first section to the last",
            optional=True,
            min=None,
        ),
        Column("std_offset_m", "its standard deviation", optional=True, positive=True),
        Column("section", "the one that this row is for; empty is every section", "text", optional=True),
        Column("direction", "any name, to add up by", "text", optional=True),
        Column(
            "spread_interpolated",
            "yes if std_offset_m comes mostly from interpolation between positions",
            "choice",
            optional=True,
            choices={"yes": (), "no": ()},
        ),
        Column("doubt", "what is doubtful in this row; the report repeats it", "text", optional=True),
    ],
    [
        Rule("length_m", _NO_SIZE, lambda t: t.length_m.isna()),
        Rule("beam_m", _NO_SIZE, lambda t: t.beam_m.isna()),
        Rule("ship", "stands twice. Give each row its own name", lambda t: t.duplicated(["section", "ship"])),
        Rule("beam_m", "exceeds the length. Are the two swapped?", lambda t: t.beam_m > t.length_m),
        Rule(
            "mean_offset_m",
            "is empty, but std_offset_m is given. Give both",
            lambda t: t.mean_offset_m.isna() & t.std_offset_m.notna(),
        ),
    ],
    most_rows=100_000,
    layout=harmless("offsets from type flag owner imo mmsi call sign draught draft m gt gross tonnage built"),
)


ADDITIONS = Format(
    [
        Column(
            "factor",
            "crosswind, cross_current, along_current or speed",
            "choice",
            choices=dict.fromkeys(("crosswind", "cross_current", "along_current", "speed"), ()),
        ),
        Column(
            "channel", "inner, outer or any", "choice", choices=dict.fromkeys(("inner", "outer", "any"), ())
        ),
        Column("from_kn", "the row applies from this strength"),
        Column("to_kn", "up to this one; empty has no end", blank=True),
        Column("fast", "addition in beams above 12 kn"),
        Column("moderate", "from 8 to 12 kn"),
        Column("slow", "under 8 kn"),
        Column("source", "where the values come from", "text", optional=True),
    ],
    most_rows=1000,
)


_SECTIONS = replace(SECTIONS_ALONE, layout=harmless("passages per width m chart bottom seabed chainage km"))
SECTIONS, SHIPS, ADDITIONS = read_together(sections=_SECTIONS, ships=SHIPS, additions=ADDITIONS)


FORMATS = {"sections": SECTIONS, "ships": SHIPS, "additions": ADDITIONS}


def addition_table() -> pd.DataFrame:
    """The shipped additions to MTEC's lane, in beams, with their source."""
    return read_table(data_file("papers/fairway_risk/mtec_additions.csv"), ADDITIONS).rows


def ships_by_section(sections: pd.DataFrame, ships: pd.DataFrame) -> pd.DataFrame:
    """A checked row for each ship in each section that she passes."""
    if _reading.is_example(ships) and "made_up" in sections and not _reading.is_example(sections):
        raise InputError("The ships are the made-up example, but the sections are your own. Give ships too.")
    everywhere = ships.section == ""
    if len(sections) * everywhere.sum() + (~everywhere).sum() > _MOST_PAIRS:
        raise InputError(
            f"Sections times ships must not exceed {_MOST_PAIRS:,}. Group alike ships into classes."
        )
    known = {*sections.section, *sections.get(READ_WITH, pd.Series()).explode().dropna()}
    if len(strange := ships.section[~everywhere & ~ships.section.isin(known)]):
        raise InputError(
            f"{_reading.file_of(ships)}, row {strange.index[0]}, column section: "
            f"{_reading.file_of(sections)} has no section {strange.iloc[0]!r}. "
            "Correct the name, or remove its ships."
        )
    ships = ships.assign(everywhere=everywhere)
    parts = [_ships_in(ships, name).assign(section=name) for name in sections.section]
    ships = pd.concat(parts or [ships[:0]], ignore_index=True)
    _check(sections, ships)
    return ships


def _check(sections: pd.DataFrame, ships: pd.DataFrame) -> None:
    if sections.empty or not sections.section.is_unique:
        raise InputError("There must be at least one section, and each must have its own name.")
    if ships.empty or ships.duplicated(KEYS).any():
        raise InputError("There must be at least one ship, and each in a section must have its own name.")
    widest = ships.sort_values("beam_m", kind="stable").groupby("section").last()
    problems = []
    for row, section in sections[sections.section.isin(widest.index)].iterrows():
        ship = widest.loc[section.section]
        problems += [
            f"{_reading.file_of(sections)}, row {row}, column {side}: the danger at "
            f"{section[side]:g} m lies inside "
            f"the beam of {ship.ship!r} ({ship.beam_m:g} m). It must be over {ship.beam_m / 2:g} m "
            "from the centre line."
            for side in ("port_m", "starboard_m")
            if section[side] <= ship.beam_m / 2
        ]
    if problems:
        raise InputError("\n".join(first_lines(problems)))
