"""The columns of the tables that belong to no one study. A study has its own in `FORMATS`."""

import re
from typing import Any

from navrisk._errors import InputError
from navrisk._moved import old_names
from navrisk.readers.columns import Column, Format, Layout

__getattr__ = old_names(__name__)


class _Published(Layout):
    asks_of_unused = False  # such files always have many columns that a study does not need

    def preference(self, name: str, header: str, place: int) -> tuple[int, ...]:
        """Digitraffic's `timestamp` is only the second of the minute."""
        return (0,) if header == "timestampExternal" else (1,)


class _Positions(_Published):
    def check(self, file: str, header: Any, renames: Any) -> None:
        cells = (str(cell) for row in (header.cells, *header.below) for cell in row)
        if "lat" not in header.places and any(re.search(r"![A-Z]{2}VD[MO]\b", cell) for cell in cells):
            raise InputError(
                f"{file} is raw NMEA (!AIVDM sentences), which is not read here. Decode it with the Python "
                "package pyais, and save mmsi, lat, lon and the receiver's time of each message as CSV."
            )


TRIALS = Format(
    [
        Column("length_m", "ship's length", positive=True, max=500),
        Column("rudder_deg", "angle at which the rudder jammed; negative to port", min=-90, max=90),
        Column("wind_ms", "cross wind towards the side of the jam; negative from it", min=-60, max=60),
        Column("distance_m", "bow to centre line, at one moment of the run; negative to port", min=None),
        Column("speed_kn", "speed at that moment", max=60),
    ]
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
        Column("lat", "LAT or Latitude", aliases=("latitude",), fallbacks=("y",), min=None, blank=True),
        Column("lon", "LON or Longitude", aliases=("longitude",), fallbacks=("x",), min=None, blank=True),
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
    layout=_Positions(),
)
