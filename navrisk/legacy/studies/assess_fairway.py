"""The steps of assess_fairway in one go."""

from types import SimpleNamespace

from navrisk.legacy.studies import Study
from navrisk.models import mtec
from navrisk.studies.assess_fairway import (
    accidents,
    alternatives,
    assess,
    findings,
    limits,
    read_additions,
    read_sections,
    read_ships,
    setting_of,
    totals,
    under_band,
    widths,
)

__all__ = ["FairwayStudy"]


class FairwayStudy(Study):
    """Tables: `accidents`, `by_section`, `by_ship`, `widths`, `limits`, `alternatives`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "sections")
        options = self._options
        self.sections, self.ships = read_sections(p.sections, options), read_ships(p.ships, options)
        additions = read_additions(p.additions, options)
        setting = setting_of(
            crosswind_probability=p.crosswind_probability, sternwind_probability=p.sternwind_probability,
            severe_weather_per_year=p.severe_weather_per_year, steering_rate_per_h=p.steering_rate_per_h,
            engine_rate_per_h=p.engine_rate_per_h, generator_rate_per_h=p.generator_rate_per_h,
            jam_side_probability=p.jam_side_probability, bend_form=p.bend_form, additions=additions,
            conditions=mtec.Conditions(p.channel, p.crosswind_kn, p.cross_current_kn, p.along_current_kn),
            position_error_m=p.position_error_m, example=self._example,
        )  # fmt: skip
        self.pairs = pairs = assess(self.sections, self.ships, setting)
        self.accidents, self.widths = accidents(pairs), widths(pairs)
        self.by_section, self.by_ship = (totals(pairs, by).set_index(by) for by in ("section", "ship"))
        room = limits(pairs, setting)
        tried = alternatives(pairs, setting, p.widen_m, p.traffic_share, p.steering_share)
        self.limits, self.alternatives = room.set_index("section"), tried.set_index("alternative")
        band = under_band(pairs, setting, p.widen_m, p.traffic_share, p.steering_share)
        self._take(findings(pairs, room, tried, setting, band))
