"""The steps of measure_traffic in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.studies.measure_traffic import (
    classify,
    cleaning,
    coverage,
    crossings_of,
    days_observed,
    findings,
    follow_tracks,
    groups,
    place_of,
    read_positions,
    section,
    sections,
    set_apart,
    ships,
    surroundings,
)

__all__ = ["TrafficStudy"]


class TrafficStudy(Study):
    """Tables: `cleaning`, `crossings`, `groups`, and `ships`, `sections` and `section` for assess_fairway."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "ais")
        self.gate = place = place_of(getattr(p, "route", ""), p.gate, self._example, self._options)
        ais = read_positions(p.ais, self._options, surroundings(place, p.max_gap_min, p.max_speed_kn))
        tracks = follow_tracks(ais, place, p.max_gap_min, p.max_speed_kn)
        self.cleaning, self.legs = cleaning(ais, tracks), tracks.legs
        everything = crossings_of(ais, place, tracks)
        crossings, self.apart = set_apart(everything, getattr(p, "min_length_m", None), p.unknown_length_m)
        self.days = days = days_observed(ais, p.observed_days, crossings)
        self.crossings = crossings = classify(crossings, p.unknown_beam_m)
        self.groups, self.section = groups(crossings, days), section(crossings)
        covered = coverage(ais, place, tracks, crossings, p.observed_days, self.apart)
        self.ships = ships(crossings, days, p.unknown_length_m, p.unknown_beam_m, covered)
        self.sections = sections(place, tracks, crossings, days)
        self._take(findings(crossings, days, self.ships, covered))
