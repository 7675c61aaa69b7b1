"""The columns of every table that a notebook takes."""

from navrisk.models._events import EVENTS, MEASURED, STEPS
from navrisk.readers.columns import Column, Format, Rule


def _together(first: str, second: str) -> Rule:
    """Two optional columns that mean nothing alone. The second holds numbers."""
    mend = f"{first} and {second} go together. Give both or neither"
    return Rule(second, mend, lambda t: (t[first].isna() | (t[first] == "")) != t[second].isna())


TRIALS = Format(
    [
        Column("length_m", "ship's length", positive=True, max=500),
        Column("rudder_deg", "angle at which the rudder jammed", positive=True, max=90),
        Column("wind_ms", "cross wind", max=60),
        Column("distance_m", "bow to centre line, at one moment of the run"),
        Column("speed_kn", "speed at that moment", max=60),
    ]
)

OUTAGE_LOG = Format(
    [
        Column(
            "start", "when the outage began", "time", aliases=("start_time", "from", "początek", "початок")
        ),
        Column(
            "end",
            "when it ended; empty if still down",
            "time",
            blank=True,
            aliases=("end_time", "to", "koniec", "кінець"),
        ),
        Column("unit", "which station, light or satellite", "text", optional=True),
    ],
    [
        Rule("end", "is before the start. Correct one of them", lambda t: t.end < t.start),
        Rule(
            "unit",
            "is empty, though other rows name a unit. Fill it in",
            lambda t: (t.unit == "") & (t.unit != "").any(),
        ),
    ],
    may_be_empty=True,
)

_RECORD_EVENTS = {
    "failed": ("fail", "failure", "f", "1", "yes", "true"),
    "running": ("censored", "survived", "survivor", "suspended", "suspension", "c", "s", "0", "no", "false"),
    "repair": ("repaired", "report"),
    "start": (),
    "end": (),
}
FAILURE_RECORDS = Format(
    [
        Column(
            "time",
            "running time; the header may be its unit: minutes, hours, kilohours, days or years",
            aliases=(
                "hours",
                "kilohours",
                "minutes",
                "days",
                "years",
                "time_h",
                "time_hours",
                "time_kilohours",
                "time_minutes",
                "time_days",
                "time_years",
                "running_hours",
                "lifetime",
                "age",
            ),
        ),
        Column(
            "event",
            "lifetimes: failed or running. One machine's history: repair, and start and end of observation",
            "choice",
            optional=True,
            aliases=("status",),
            choices=_RECORD_EVENTS,
        ),
        Column(
            "count", "how many alike records the row stands for", "integer", optional=True, min=1, max=1e9
        ),
        Column("unit", "the machine's name", "text", optional=True, aliases=("machine",)),
    ],
    [
        Rule(
            "event",
            "is empty, though other rows have one. Fill it in",
            lambda t: (t.event == "") & (t.event != "").any(),
        )
    ],
)

LEGS = Format(
    [
        Column("leg", "name of the leg", "text"),
        Column("hours", "its duration", positive=True, max=1e5, aliases=("duration_h",)),
        Column("request_rate", "requests per hour", positive=True, max=1e6),
        Column("failure_rate", "failures per hour when busy", max=1e6),
        Column("idle_failure_rate", "failures per hour when idle", max=1e6),
        Column("service_rate", "if it differs from the parameter", optional=True, positive=True, max=1e6),
        Column("repair_rate", "if it differs from the parameter", optional=True, positive=True, max=1e6),
    ],
    most_rows=1000,
)

WORKSHEET = Format(
    [
        Column("component", "what fails", "text", aliases=("item",)),
        Column("failure_mode", "how it fails", "text", aliases=("mode",)),
        Column(
            "severity", "1 (no effect) to 10 (loss of ship or life)", "integer", min=1, max=10, aliases=("s",)
        ),
        Column(
            "probability",
            "1 (remote) to 10 (very frequent)",
            "integer",
            min=1,
            max=10,
            aliases=("occurrence", "likelihood", "p", "o"),
        ),
        Column(
            "detection", "1 (sure to be noticed) to 10 (hidden)", "integer", min=1, max=10, aliases=("d",)
        ),
    ],
    most_rows=100_000,
    keep_extra=True,
)

_HAZARDS = {
    "grounding": ("shoal", "bank", "slope", "shallow", "shallow water"),
    "structure": ("quay", "breakwater", "pier", "bridge", "striking a structure"),
    "moored ship": ("moored", "moored vessel", "striking a moored ship"),
    "blocking": (),
}
SECTIONS = Format(
    [
        Column("section", "name, in order along the fairway", "text", unique=True),
        Column("length_m", "along the centre line", positive=True, max=1e6),
        Column("speed_kn", "speed of passage", positive=True, max=60),
        Column("port_m", "centre line to danger on the port side", positive=True, max=1e5),
        Column("starboard_m", "centre line to danger on the starboard side", positive=True, max=1e5),
        Column(
            "engine_exceedance",
            "chance of leaving the fairway after an engine failure, from stopping trials",
            "fraction",
        ),
        Column("blackout_exceedance", "the same after a blackout", "fraction"),
        Column("radius_m", "radius of a bend; empty for a straight", optional=True, positive=True),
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
        _together("mean_extent_m", "std_extent_m"),
    ],
    most_rows=500,
)

SHIPS = Format(
    [
        Column("ship", "name of the ship or class", "text", unique=True),
        Column("length_m", "length overall", positive=True, max=500),
        Column("beam_m", "beam", positive=True, max=100),
        Column("passages_per_year", "passages of the whole fairway", max=1e7),
        Column("dwt", "deadweight in tonnes", optional=True, positive=True, aliases=("dwt_t",)),
        Column(
            "displacement_t",
            "for the kinetic energy; empty takes dwt, a lower bound",
            optional=True,
            positive=True,
        ),
        Column("block_coefficient", "to check the hull form against the paper's", "fraction", optional=True),
        Column("mean_offset_m", "measured mean track, starboard of the centre line", optional=True, min=None),
        Column("std_offset_m", "its standard deviation", optional=True, positive=True),
    ],
    [
        Rule("beam_m", "exceeds the length. Are the two swapped?", lambda t: t.beam_m > t.length_m),
        _together("mean_offset_m", "std_offset_m"),
    ],
    most_rows=200,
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

AIS = Format(
    [
        Column("mmsi", "the ship's number", blank=True),
        Column(
            "time",
            "BaseDateTime (NOAA) or # Timestamp (Danish)",
            "time",
            aliases=("BaseDateTime", "Timestamp"),
        ),
        Column("lat", "LAT or Latitude", aliases=("latitude",), min=None, blank=True),
        Column("lon", "LON or Longitude", aliases=("longitude",), min=None, blank=True),
        Column("length", "in metres", optional=True, aliases=("length_m",)),
        Column("width", "in metres", optional=True, aliases=("width_m", "beam_m", "beam")),
        Column("type_of_mobile", "tells base stations and aids from ships", "text", optional=True),
    ],
    most_rows=60_000_000,
)

SUBSYSTEMS = Format(
    [
        Column("subsystem", "its name", "text", unique=True),
        Column("failure_probability", "P, 0 to 1", "fraction", ranged=True),
        Column("effectiveness", "E₀ of its barrier, 0 to 1", "fraction", ranged=True),
        Column("decay_per_h", "λ, the barrier's wear", ranged=True, percent=True, max=1000),
        Column("criticality", "β", ranged=True, percent=True, max=1000),
        Column("weight", "w", ranged=True, percent=True, max=1000),
    ],
    most_rows=200,
)

COUPLING = Format(
    [
        Column("source", "the subsystem whose risk spreads", "text"),
        Column("target", "the one that it spreads to", "text"),
        Column("strength", "γ, the share that spreads", ranged=True, percent=True, max=1000),
    ],
    [
        Rule(
            "target",
            "is the source itself, a loop that Eq. 4 leaves out. Remove the row",
            lambda t: t.source == t.target,
        ),
        Rule("target", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["source", "target"])),
    ],
    most_rows=40_000,
    may_be_empty=True,
)

TIMELINE = Format(
    [
        Column("minute", "minutes since the start", aliases=("time_min", "at_min")),
        Column("subsystem", "whom it concerns; empty is all", "text", blank=True),
        Column("event", ", ".join(EVENTS), "choice", choices=dict.fromkeys(EVENTS, ())),
        Column("value", "the new value, for the last four", optional=True, percent=True, max=1000),
    ],
    [
        Rule(
            "value",
            "this event needs a value. Fill it in",
            lambda t: ~t.event.isin(STEPS) & t.value.isna(),
        ),
        Rule(
            "value",
            "this event takes no value. Empty it, or use failure_probability or effectiveness",
            lambda t: t.event.isin(STEPS) & t.value.notna(),
        ),
        Rule("value", "must be from 0 to 1", lambda t: t.event.isin(MEASURED) & (t.value > 1)),
    ],
    most_rows=3_000_000,
    may_be_empty=True,
)

OPTIONS = Format(
    [
        Column("level", "level after the retrofit", "integer", min=1, max=100, aliases=("to_level",)),
        Column("cost", "paid now, in your currency"),
        Column(
            "savings_per_year",
            "net of extra running costs",
            optional=True,
            min=None,
            aliases=("savings", "annual_savings"),
        ),
        Column("option", "its name", "text", optional=True),
        Column(
            "remaining_life_years",
            "if it differs from the parameter",
            optional=True,
            positive=True,
            max=100,
            aliases=("remaining_life",),
        ),
        Column("discount_rate", "if it differs from the parameter", "fraction", optional=True),
        Column(
            "fatalities_per_year",
            "if it differs from the parameter",
            optional=True,
            positive=True,
            aliases=("baseline_fatalities_per_year",),
        ),
    ],
    most_rows=200,
)

COUNTS = Format(
    [
        Column("accident", "kind of accident", "text", unique=True),
        Column("count", "fatal events in your fleet", "integer"),
    ],
    most_rows=100,
)

FACTORS = Format(
    [
        Column("accident", "kind of accident", "text"),
        Column("factor", "safety factor", "text"),
        Column(
            "reduction",
            "share of the accident's risk that it removes; negative adds risk",
            "fraction",
            min=-100,
            max=100,
        ),
    ],
    [Rule("factor", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["accident", "factor"]))],
    most_rows=2000,
)

LEVELS = Format(
    [
        Column("factor", "safety factor", "text"),
        Column("level", "level of automation", "integer", min=1, max=100),
        Column("share", "how much of the factor acts at that level", "fraction"),
    ],
    [Rule("level", "repeats an earlier pair. Keep one row", lambda t: t.duplicated(["factor", "level"]))],
    most_rows=5000,
)

GATES = Format(
    [
        Column("gate", "its name, without spaces", "text", unique=True),
        Column("type", "and, or, or atleast N", "text"),
        Column("inputs", "gates and events, separated by spaces", "text"),
    ],
    most_rows=5000,
)

_RETROFIT = [
    Column("factor", "the safety factor that changes it", "text", optional=True),
    Column("retrofitted_probability", "its probability with that factor", "fraction", optional=True),
]
_BOTH = _together("factor", "retrofitted_probability")
BASIC_EVENTS = Format(
    [
        Column("event", "its name, without spaces", "text", unique=True),
        Column("probability", "before the retrofit", "fraction"),
        *_RETROFIT,
    ],
    [_BOTH],
    most_rows=5000,
)

OUTCOMES = Format(
    [
        Column("outcome", "an end of the event tree", "text", unique=True),
        Column("probability", "its chance once the top event has happened", "fraction"),
        Column(
            "consequence",
            "fatal events, or fatalities, that it brings",
            aliases=("fatalities", "fatal_events"),
        ),
        *_RETROFIT,
    ],
    [_BOTH],
    most_rows=5000,
)
