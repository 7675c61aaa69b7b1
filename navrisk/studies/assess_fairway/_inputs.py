"""The columns of a fairway's sections, its ships and the additions to their lanes."""

import pandas as pd

from navrisk._paths import data_file
from navrisk.readers._describing import read_together
from navrisk.readers._sections import SECTIONS_ALONE
from navrisk.readers.columns import Column, Format, Rule
from navrisk.readers.table import read_table

SHIPS = Format(
    [
        Column("ship", "name of the ship or class", "text"),
        Column("length_m", "length overall", positive=True, max=500),
        Column("beam_m", "beam", positive=True, max=100),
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
    ],
    [
        Rule("ship", "stands twice. Give each row its own name", lambda t: t.duplicated(["section", "ship"])),
        Rule("beam_m", "exceeds the length. Are the two swapped?", lambda t: t.beam_m > t.length_m),
        Rule(
            "mean_offset_m",
            "is empty, but std_offset_m is given. Give both",
            lambda t: t.mean_offset_m.isna() & t.std_offset_m.notna(),
        ),
    ],
    most_rows=100_000,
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


SECTIONS, SHIPS, ADDITIONS = read_together(sections=SECTIONS_ALONE, ships=SHIPS, additions=ADDITIONS)


FORMATS = {"sections": SECTIONS, "ships": SHIPS, "additions": ADDITIONS}


def addition_table() -> pd.DataFrame:
    """The shipped additions to MTEC's lane, in beams, with their source."""
    return read_table(data_file("papers/fairway_risk/mtec_additions.csv"), ADDITIONS).rows
