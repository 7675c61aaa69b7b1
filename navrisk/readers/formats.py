"""The columns of every table that a notebook takes."""

from dataclasses import replace
from typing import Any

from navrisk.models._events import EVENTS, MEASURED, STEPS
from navrisk.readers import _failure_records, _trees
from navrisk.readers._outage_log import OutageLog
from navrisk.readers._worksheet import Worksheet
from navrisk.readers.columns import Column, Format, Layout, Rule


def _together(first: str, second: str) -> Rule:
    """Two optional columns that mean nothing alone. The second holds numbers."""
    mend = f"{first} and {second} go together. Give both or neither"
    return Rule(second, mend, lambda t: (t[first].isna() | (t[first] == "")) != t[second].isna())


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _moments(events: str) -> tuple[str, ...]:
    """Each word for an event, alone and with 'date' or 'time' on either side."""
    forms = (
        "{}",
        "{} time",
        "{} date",
        "{} date time",
        "{} date and time",
        "time {}",
        "date {}",
        "date time {}",
    )
    headers = (form.format(event) for form in forms for event in _names(events))
    return tuple(
        header for header in headers if header not in ("down time", "up time")
    )  # those are durations


def _read_together(**forms: Format) -> list[Format]:
    """The files of one study, each knowing the others' columns, so that one `columns` serves them all."""
    names = {role: [column.name for column in form.columns] for role, form in forms.items()}
    return [
        replace(form, role=role, others={other: names[other] for other in forms if other != role})
        for role, form in forms.items()
    ]


class _Published(Layout):
    warns_of_unused = False  # such files always have many columns that a study does not need

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """Digitraffic's `timestamp` is only the second of the minute."""
        return (0,) if header == "timestampExternal" else (1,)


TRIALS = Format(
    [
        Column("length_m", "ship's length", positive=True, max=500),
        Column("rudder_deg", "angle at which the rudder jammed; negative to port", min=-90, max=90),
        Column("wind_ms", "cross wind towards the side of the jam; negative from it", min=-60, max=60),
        Column("distance_m", "bow to centre line, at one moment of the run; negative to port", min=None),
        Column("speed_kn", "speed at that moment", max=60),
    ]
)

_STARTS = _moments("start, from, początek, початок, started, begin, began, down, off, failed, failure")
_ENDS = _moments("end, to, koniec, кінець, ended, stop, finish, until, up, restored, restoration, resolved")
_UNIT: dict[str, Any] = {
    "aliases": _names(
        "machine, station, site, engine, asset, equipment, device, aid, aton, light, buoy, beacon, "
        "satellite, pump, generator"
    ),
    "hints": _names(
        "unit, machine, station, site, engine, asset, equipment, device, aid, aton, light, buoy, beacon, "
        "satellite, svn, prn, pump, generator, ship, vessel, system, service, component, item, serial, tag, "
        "location, name"
    ),
}
_DURATION: dict[str, Any] = {
    "aliases": _names(
        "duration, downtime, outage duration, outage length, hours down, minutes down, time lost, lost time, "
        "time to restore, time to repair"
    ),
    "fallbacks": _names("days, hours, hrs, minutes, mins, min, length, outage"),
    "optional": True,
    "timed": True,
}
OUTAGE_LOG = Format(
    [
        Column(
            "start",
            "when the outage began",
            "time",
            aliases=_STARTS,
            fallbacks=_names("date, day, date time, down time"),
            hints=_names("began, begin, from, off, down, out, failed, reported, opened, created"),
        ),
        Column(
            "end",
            "when it ended; empty if still down",
            "time",
            blank=True,
            aliases=_ENDS,
            hints=_names("end, to, on, up, back, restored, restoration, resolved, closed, cleared, repaired"),
            fallbacks=("up time",),
            unless=("end_clock", "duration"),
        ),
        Column("unit", "which station, light or satellite", "text", optional=True, **_UNIT),
        Column(
            "start_clock",
            "the start's time of day, where it has a column of its own",
            "clock",
            optional=True,
            aliases=_STARTS,
            fallbacks=("time",),
        ),
        Column(
            "end_clock",
            "the end's time of day, where it has a column of its own",
            "clock",
            optional=True,
            aliases=_ENDS,
            fallbacks=("time",),
        ),
        Column(
            "duration",
            "how long it lasted, such as 1:30 or 90 min; the header may give the unit",
            "raw",
            **_DURATION,
        ),
        Column("duration_2", "", "raw", **_DURATION),  # where days, hours and minutes have a column each
        Column("duration_3", "", "raw", **_DURATION),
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
    layout=OutageLog(),
)

FAILURE_RECORDS = Format(
    [
        Column(
            "time",
            "running time, or age; the header may give its unit: minutes, hours, kilohours, days or years",
            aliases=_names(
                "hours, kilohours, minutes, days, years, running_hours, lifetime, age, hrs, operating hours, "
                "run hours, engine hours, hours run, hours to failure, time to failure, failure time, "
                "running time, operating time, runtime, life, ttf, at end, at removal, "
                "at failure, state end time, hour meter"
            ),
            hints=_names("hours, hrs, days, age, life, stop, exit"),
            timed=True,
        ),
        Column(
            "event",
            "lifetimes: failed or running. A machine's history: repair, and start and end of observation",
            "choice",
            optional=True,
            aliases=_names("status, state, censor, cens, censoring, state F or S, condition F or S"),
            hints=_names("status, state, outcome, condition, result, reason"),
            choices=_failure_records.EVENTS,
        ),
        Column(
            "count",
            "how many alike records the row stands for",
            "integer",
            optional=True,
            max=1e9,
            aliases=_names("quantity, qty, frequency, freq, number in state, number of units"),
            hints=_names("count, quantity, qty, number, n, units, weight, amount"),
        ),
        Column("unit", "the machine's name", "text", optional=True, **_UNIT),
        Column(
            "entry",
            "the age at which observation began, if not from new",
            optional=True,
            aliases=_names(
                "entry age, entry time, age at entry, at entry, "
                "at start, at installation, left truncation, truncation"
            ),
            hints=_names("entry, entered, start, initial, purchase, install, installed, installation, from"),
            timed=True,
        ),
        Column(
            "failed", "yes or 1 for a failure, in place of event", "raw", optional=True, aliases=("failure",)
        ),
        Column(
            "suspended",
            "yes or 1 for a survivor, in place of event",
            "raw",
            optional=True,
            aliases=_names("censored, right censored, is censored, suspension, survived, still running"),
        ),
        Column(
            "failures",
            "how many times the machine failed within that time, in place of event",
            "integer",
            optional=True,
            max=1e9,
            aliases=_names("number of failures, no of failures, failure count, breakdowns"),
        ),
    ],
    [
        Rule(
            "event",
            "is empty, though other rows have one. Fill it in",
            lambda t: (t.event == "") & (t.event != "").any(),
        )
    ],
    layout=_failure_records.FailureRecords(),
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


def _score(name: str, meaning: str, aliases: str) -> Column:
    return Column(name, meaning, "integer", min=1, max=10, aliases=_names(aliases), hints=_names(aliases))


WORKSHEET = Format(
    [
        Column(
            "component",
            "what fails",
            "text",
            aliases=_names("item, item / function, equipment, part, process step, process step / function"),
            fallbacks=_names(
                "process function, process function / requirements, process step / input, function, "
                "subsystem, system, asset, process, step, focus element, "
                "process step station no. and name of focus element"
            ),
            hints=_names("item, function, equipment, part, process, step, element, system"),
        ),
        Column(
            "failure_mode",
            "how it fails",
            "text",
            aliases=_names(
                "mode, failure modes, failure mode of the focus element, failure mode of the process step"
            ),
            fallbacks=_names("failure, functional failure, fault"),
        ),
        _score(
            "severity", "1 (no effect) to 10 (loss of ship or life)", "s, sev, severity of FE, consequence"
        ),
        _score(
            "probability",
            "1 (remote) to 10 (very frequent)",
            "occurrence, likelihood, p, o, occ, occur, occurence, occurrence of FC, prob, frequency",
        ),
        _score(
            "detection",
            "1 (sure to be noticed) to 10 (hidden)",
            "d, det, detec, detect, detectability, detection of FC/FM",
        ),
    ],
    most_rows=100_000,
    keep_extra=True,
    layout=Worksheet(),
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
            "chance of leaving the fairway after an engine failure, from stopping trials; empty is "
            "not assessed",
            "fraction",
            optional=True,
            hints=("engine",),
        ),
        Column(
            "blackout_exceedance", "the same after a blackout", "fraction", optional=True, hints=("blackout",)
        ),
        Column(
            "radius_m",
            "radius of a bend; empty for a straight",
            optional=True,
            positive=True,
            hints=("radius",),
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
            hints=("cost", "damage"),
        ),
        Column("blocking_cost", "cost of one emergency anchoring that blocks the fairway", optional=True),
        Column(
            "geometry",
            "for the map: the centre line as WKT, which measure_traffic writes",
            "text",
            optional=True,
        ),
        Column("density", "for the map: the density of tracks, likewise", "text", optional=True),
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

AIS = Format(
    [
        Column("mmsi", "the ship's number", blank=True, fallbacks=("id", "ship_id", "vessel_id")),
        Column(
            "time",
            "a date and time, or seconds or milliseconds since 1970",
            "time",
            aliases=("BaseDateTime", "Timestamp", "timestampExternal", "datetime", "msgtime", "epoch"),
            fallbacks=("date", "ais_pos_timestamp"),
        ),
        Column("lat", "LAT or Latitude", aliases=("latitude",), min=None, blank=True),
        Column("lon", "LON or Longitude", aliases=("longitude",), min=None, blank=True),
        Column("length", "in metres", optional=True, aliases=("length_m",)),
        Column("width", "in metres", optional=True, aliases=("width_m", "beam_m", "beam")),
        Column("to_bow", "metres from the antenna", optional=True, aliases=("A", "dim_a", "referencePointA")),
        Column("to_stern", "the same", optional=True, aliases=("B", "dim_b", "referencePointB")),
        Column("to_port", "the same", optional=True, aliases=("C", "dim_c", "referencePointC")),
        Column("to_starboard", "the same", optional=True, aliases=("D", "dim_d", "referencePointD")),
        Column("type_of_mobile", "tells base stations and aids from ships", "text", optional=True),
        Column(
            "time_clock",
            "the time of day, if it is apart from the date",
            "clock",
            optional=True,
            aliases=("time",),
        ),
    ],
    most_rows=60_000_000,
    layout=_Published(),
)

SUBSYSTEMS = Format(
    [
        Column("subsystem", "its name", "text", unique=True),
        Column("failure_probability", "P, 0 to 1", "fraction", ranged=True),
        Column("effectiveness", "E₀ of its barrier, 0 to 1", "fraction", ranged=True),
        Column("decay_per_h", "λ, the barrier's wear", ranged=True, percent=True, max=1000),
        Column(
            "criticality",
            "β; it affects only the chance of a critical situation",
            ranged=True,
            percent=True,
            max=1000,
        ),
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
            hints=("savings", "saving", "benefit"),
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
        Column("count", "fatal events in your fleet", "integer", aliases=("quantity",)),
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
        Column("type", "and, or, or a vote such as atleast 2 or 2 of 3", "text"),
        Column(
            "inputs",
            "gates and events, separated by spaces or one a cell",
            "text",
            aliases=("input", "input 1"),
        ),
    ],
    most_rows=5000,
    layout=_trees.Gates(),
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
    layout=_trees.BasicEvents(),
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

SECTIONS, SHIPS, ADDITIONS = _read_together(sections=SECTIONS, ships=SHIPS, additions=ADDITIONS)
SUBSYSTEMS, COUPLING, TIMELINE = _read_together(subsystems=SUBSYSTEMS, coupling=COUPLING, events=TIMELINE)
OPTIONS, COUNTS, FACTORS, LEVELS = _read_together(
    options=OPTIONS, counts=COUNTS, factors=FACTORS, levels=LEVELS
)
GATES, BASIC_EVENTS, OUTCOMES = _read_together(gates=GATES, events=BASIC_EVENTS, outcomes=OUTCOMES)
