"""The columns of a fairway's sections, which a table or the lines of a drawn route may give."""

from navrisk.readers._describing import both_or_neither
from navrisk.readers.columns import Column, Format, Rule

_HAZARDS = {
    "grounding": ("shoal", "bank", "slope", "shallow", "shallow water"),
    "structure": ("quay", "breakwater", "pier", "bridge", "striking a structure"),
    "moored ship": ("moored", "moored vessel", "striking a moored ship"),
    "blocking": (),
}


SECTIONS_ALONE = Format(
    [
        Column("section", "name, in order along the fairway", "text", unique=True),
        Column("length_m", "along the centre line", positive=True, max=1e6),
        Column("speed_kn", "speed of passage", positive=True, max=60),
        Column("port_m", "centre line to danger on the port side", positive=True, max=1e5),
        Column("starboard_m", "centre line to danger on the starboard side", positive=True, max=1e5),
        Column(
            "engine_exceedance",
            "chance of leaving the fairway after an engine failure, from stopping trials; empty is "
            "not assessed",
            "fraction",
            optional=True,
        ),
        Column("blackout_exceedance", "the same after a blackout", "fraction", optional=True),
        Column(
            "radius_m",
            "radius of a bend; empty for a straight",
            optional=True,
            positive=True,
        ),
        Column(
            "turn",
            "port or starboard, for a bend",
            "choice",
            optional=True,
            choices={"port": ("left",), "starboard": ("right", "stbd"), "straight": ()},
        ),
        Column(
            "mean_extent_m",
            "mean of the hull's furthest distance from the centre line in bad weather",
            optional=True,
        ),
        Column("std_extent_m", "its standard deviation", optional=True, positive=True),
        Column("bend_widening_m", "MTEC's widening of a bend; empty takes L²/8r", optional=True),
        Column(
            "hazard",
            "grounding, structure, moored ship or blocking",
            "choice",
            optional=True,
            choices=_HAZARDS,
        ),
        Column(
            "accident_cost",
            "cost of one accident here, in your currency",
            optional=True,
            aliases=("cost", "costs"),
        ),
        Column("blocking_cost", "cost of one emergency anchoring that blocks the fairway", optional=True),
        Column(
            "geometry",
            "for the map: the centre line as WKT, which measure_traffic writes",
            "text",
            optional=True,
        ),
        Column("density", "for the map: the density of tracks, likewise", "text", optional=True),
        Column("doubt", "what measure_traffic doubts here; the report repeats it", "text", optional=True),
    ],
    [
        Rule(
            "radius_m",
            "a bend has no radius. Give it, or empty the turn",
            lambda t: t.turn.isin(["port", "starboard"]) & t.radius_m.isna(),
        ),
        Rule(
            "radius_m",
            "a straight has a radius. Empty it, or give the turn",
            lambda t: (t.turn == "straight") & t.radius_m.notna(),
        ),
        both_or_neither("mean_extent_m", "std_extent_m"),
    ],
    most_rows=500,
)
