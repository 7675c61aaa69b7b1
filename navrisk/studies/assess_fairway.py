"""Sections and ships to accidents a year, their consequences, and what would lower them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._errors import InputError, first_lines
from navrisk.models import fairway, mtec, rudder
from navrisk.models.assessment import CAUSES, Setting, _radius, assess
from navrisk.papers import inputs
from navrisk.readers import formats
from navrisk.studies import Study, _figures, _some
from navrisk.studies._paper_inputs import addition_table

__all__ = ["FairwayStudy"]

_EXAMPLE_WEATHER = {
    "crosswind_probability": 0.05,
    "sternwind_probability": 0.03,
    "severe_weather_per_year": 20.0,
}
_KINDS = {
    "structure": "striking a structure",
    "moored ship": "striking a moored ship",
    "": "hazard not stated",
}
_MOST_PAIRS = 20_000


def _years_between(per_year: pd.Series) -> pd.Series:
    """The return period; none where it is longer than anything that these models can mean."""
    return 1 / per_year.where(per_year > 1e-15)


class FairwayStudy(Study):
    """Tables: `accidents`, `by_section`, `by_ship`, `widths`, `limits`, `alternatives`."""

    def __init__(self, p: SimpleNamespace) -> None:
        super().__init__(p, "sections")
        sections, ships = (
            self._table("sections", formats.SECTIONS, "sections"),
            self._table("ships", formats.SHIPS, "ships"),
        )
        self.sections, self.ships = sections.rows, ships.rows
        self._check_sizes(sections.name)
        self._setting = self._settle()
        self.pairs = assess(self.sections, self.ships, self._setting)
        self.pairs["warning"] = self._range_warnings()
        self.accidents = self._by_cause()
        self._warn_of_extrapolated_speeds()
        self.by_section, self.by_ship = self._totals("section"), self._totals("ship")
        self.widths = self.pairs[
            ["section", "ship", "width_from", "swept_width_m", "port_needed_m", "starboard_needed_m"]
        ].assign(
            width_to_anchor_m=self.pairs.port_needed_m + self.pairs.starboard_needed_m,
            anchors=self.pairs.anchors,
            warning=self.pairs.warning,
        )
        self.limits = self._limits()
        self.alternatives = self._alternatives()
        self._conclude()

    def _check_sizes(self, file: str) -> None:
        if len(self.sections) * len(self.ships) > _MOST_PAIRS:
            raise InputError(
                f"Sections times ships must not exceed {_MOST_PAIRS:,}. Group alike ships into classes."
            )
        widest = self.ships.loc[self.ships.beam_m.idxmax()]
        problems = [
            f"{file}, row {row}, column {side}: the danger at {distance:g} m lies inside the beam of "
            f"{widest.ship!r} ({widest.beam_m:g} m). "
            f"It must be over {widest.beam_m / 2:g} m from the centre line."
            for (row, side), distance in self.sections[["port_m", "starboard_m"]].stack().items()
            if distance <= widest.beam_m / 2
        ]
        if problems:
            raise InputError("\n".join(first_lines(problems)))

    def _settle(self) -> Setting:
        p = self._p
        weather = {
            name: usual if self._example and getattr(p, name) is None else getattr(p, name)
            for name, usual in _EXAMPLE_WEATHER.items()
        }
        for name in ("crosswind_probability", "sternwind_probability"):
            if weather[name] is None:
                weather[name] = 1.0
                self.warnings.append(
                    f"{name} is not set, so 1 was taken: the machinery figures are upper bounds."
                )
        if weather["severe_weather_per_year"] is None:
            weather["severe_weather_per_year"] = np.nan
            self.warnings.append("severe_weather_per_year is not set, so weather is left out of every total.")
        paper = inputs("fairway_risk", "table_1").rate_per_h
        own = {name: getattr(p, f"{name}_rate_per_h") for name in ("steering", "engine", "generator")}
        rates = {name: paper[name] if rate is None else rate for name, rate in own.items()}
        self.notes.append(
            "Wind: "
            + ", ".join(f"{name} {value:g}" for name, value in weather.items() if not np.isnan(value))
            + "."
        )
        self.notes.append(
            "Failures per hour: "
            + ", ".join(f"{n} {rates[n]:g} ({'Table 1' if own[n] is None else 'yours'})" for n in rates)
            + "."
        )
        table = self._optional("additions", formats.ADDITIONS)
        conditions = mtec.Conditions(p.channel, p.crosswind_kn, p.cross_current_kn, p.along_current_kn)
        return Setting(
            weather["crosswind_probability"],
            weather["sternwind_probability"],
            weather["severe_weather_per_year"],
            rates["steering"],
            rates["engine"],
            rates["generator"],
            p.jam_side_probability,
            p.bend_form,
            addition_table() if table is None else table,
            conditions,
            p.position_error_m,
        )

    def _range_warnings(self) -> list[str]:
        by_mtec, texts = iter(self.pairs.width_from == "MTEC"), []
        for section in self.sections.itertuples():
            beyond = mtec.additions(self._setting.additions, section.speed_kn, self._setting.conditions)[1]
            for ship in self.ships.itertuples():
                outside = rudder.range_warnings(
                    ship.length_m,
                    section.speed_kn,
                    _radius(section),
                    dwt=ship.dwt,
                    block_coefficient=ship.block_coefficient,
                    beam_m=ship.beam_m,
                )
                texts.append(outside + beyond * next(by_mtec))
        found = self.pairs[["section", "ship"]].assign(text=texts).explode("text").dropna()
        for text, rows in found.groupby("text", sort=False):
            where = [
                _some(rows[c].unique(), 4)
                for c, table in (("section", self.sections), ("ship", self.ships))
                if rows[c].nunique() < len(table)
            ]
            self.warnings.append(f"Outside the paper's range, for {'; '.join(where) or 'every row'}: {text}.")
        if self._p.bend_form == "paper" and self.sections.radius_m.notna().any():
            self.warnings.append(
                "Inside a bend Eq. 17 errs on the unsafe side. Compare with bend_form set to arc."
            )
        if unturned := list(
            self.sections.section[self.sections.radius_m.notna() & (self.sections.turn == "")]
        ):
            self.notes.append(f"No turn is given for {_some(unturned)}, so the worse of the two was taken.")
        if (self.pairs.width_from == "ship's offset").any():
            self.warnings.append(
                "Offsets measured in all weathers understate the spread in the strongest wind, which Eq. "
                "4 is about."
            )
        return ["; ".join(lines) for lines in texts]

    def _by_cause(self) -> pd.DataFrame:
        rows = self.pairs.merge(self.sections, on="section").merge(
            self.ships[["ship", "dwt", "displacement_t"]], on="ship"
        )
        parts = []
        for cause in CAUSES:
            jam = cause == "rudder"
            knots = rows.impact_kn if jam else rows.speed_kn
            part = {"cause": cause, "per_year": rows[cause], "return_years": _years_between(rows[cause])}
            part |= {
                "kind": rows.hazard.replace(_KINDS).mask(rows.anchors & jam, "blocking"),
                "speed_kn": knots,
            }
            part["energy_mj"] = rows.displacement_t.fillna(rows.dwt) * (knots * fairway._KNOT) ** 2 / 2000
            parts.append(
                rows[["section", "ship"]].assign(
                    **part, yearly_cost=rows[cause] * rows.accident_cost, warning=rows.warning
                )
            )
        if self.ships.displacement_t.isna().any():
            self.notes.append(
                "Where a ship has no displacement_t, energy uses her dwt and is a lower bound; "
                "with neither, it is left empty."
            )
        return pd.concat(parts).sort_index(kind="stable").dropna(subset="per_year").reset_index(drop=True)

    def _warn_of_extrapolated_speeds(self) -> None:
        rows = self.accidents
        strikes = (rows.cause == "rudder") & (rows.kind != "blocking")
        outside = strikes & rudder.extrapolated(rows.speed_kn.to_numpy())
        if not outside.any():
            return
        text = "the speed at the danger is extrapolated: the regressions hold from about 6 kn down to 3 kn"
        rows.loc[outside, "warning"] = (rows.warning[outside] + f"; {text}").str.removeprefix("; ")
        self.warnings.append(
            f"After a jam in {_some(rows.section[outside].unique(), 4)}, {text}. The accidents table marks "
            "those rows. Their speed and energy are rough, and 0 there does not mean that she stops short."
        )

    def _totals(self, by: str) -> pd.DataFrame:
        totals = self.pairs.groupby(by, sort=False)[list(CAUSES)].sum(min_count=1)
        totals.loc["(all)"] = totals.sum(min_count=1)
        totals["total"] = totals.sum(axis=1)
        return totals.assign(return_years=_years_between(totals.total))

    def _limits(self) -> pd.DataFrame:
        sections = self.sections.set_index("section")
        worst = self.pairs.groupby("section", sort=False).agg(
            {"port_needed_m": "max", "starboard_needed_m": "max", "blocking": "sum"}
        )
        largest = [
            rudder.largest_ship(s.port_m, s.starboard_m, _radius(s), s.turn, self._p.bend_form)
            for s in sections.itertuples()
        ]
        limits = (
            sections[["port_m", "starboard_m"]]
            .join(worst.drop(columns="blocking"))
            .assign(largest_ship_m=largest)
        )
        tested = limits.largest_ship_m.between(rudder._LENGTHS_M[0], rudder._LENGTHS_M[-1])
        return limits.assign(tested_length=tested, blockings_per_year=worst.blocking)

    def _cost(self, pairs: pd.DataFrame) -> float:
        """Eq. 1. NaN unless every section has a cost; blockings count where they have one."""
        sums, costs = (
            pairs.groupby("section", sort=False)[[*CAUSES, "blocking"]].sum(),
            self.sections.set_index("section"),
        )
        accidents = fairway.yearly_risk(
            sums[list(CAUSES)].sum(axis=1).to_numpy(), costs.accident_cost.to_numpy()
        )
        return accidents + fairway.yearly_risk(sums.blocking, costs.blocking_cost.fillna(0))

    def _alternatives(self) -> pd.DataFrame:
        p, sections, ships, setting = self._p, self.sections, self.ships, self._setting
        wider = sections.assign(
            port_m=sections.port_m + p.widen_m, starboard_m=sections.starboard_m + p.widen_m
        )
        cases = {
            "as it is": self.pairs,
            f"{p.widen_m:g} m wider on each side": assess(wider, ships, setting),
            f"{100 * p.traffic_share:g} % of the passages": assess(
                sections, ships.assign(passages_per_year=ships.passages_per_year * p.traffic_share), setting
            ),
            f"{100 * p.steering_share:g} % of the steering failures": assess(
                sections, ships, replace(setting, steering_rate=setting.steering_rate * p.steering_share)
            ),
        }
        table = pd.DataFrame(
            {name: pairs[list(CAUSES)].sum(min_count=1) for name, pairs in cases.items()}
        ).T.rename_axis("alternative")
        table["total"] = table.sum(axis=1)
        return table.assign(
            share_of_today=table.total / table.total.iloc[0],
            yearly_cost=[self._cost(pairs) for pairs in cases.values()],
        )

    def _largest_ship(self) -> str:
        tightest, largest = self.limits.largest_ship_m.idxmin(), self.limits.largest_ship_m.min()
        if not largest:
            return f"With a jammed rudder, no ship stops at anchor inside {tightest}."
        if largest > rudder._LENGTHS_M[-1]:
            return (
                "With a jammed rudder, every length that the paper tested, up to "
                f"{rudder._LENGTHS_M[-1]:g} m, stops at anchor in every section. "
                "Longer ones are extrapolated."
            )
        untested = ", which lies below the tested lengths" * (not self.limits.tested_length[tightest])
        return (
            f"With a jammed rudder, ships up to {largest:g} m stop at anchor in every section; "
            f"{tightest} sets that limit{untested}. "
            "It has no margin: at the limit, half of the jams towards that side reach the danger."
        )

    def _conclude(self) -> None:
        whole, sections = self.by_section.iloc[-1], self.by_section.iloc[:-1]
        worst, cause, best = (
            sections.total.idxmax(),
            whole[list(CAUSES)].idxmax(),
            self.alternatives.total.iloc[1:].idxmin(),
        )
        cost = self.alternatives.yearly_cost.iloc[0]
        self.results = {f"{name}_per_year": whole[name] for name in (*CAUSES, "total")}
        self.results |= {
            "return_years": whole.return_years,
            "blocking_per_year": self.pairs.blocking.sum(),
            "yearly_cost": cost,
        }
        self.results |= {
            "worst_section": worst if whole.total else None,
            "largest_ship_m": self.limits.largest_ship_m.min(),
        }
        if whole.total:
            self.answer += [
                f"The model gives {whole.total:.2g} accidents a year, or one in "
                f"{_figures(1 / whole.total, 2)} years. The main cause is {cause} "
                f"({whole[cause] / whole.total:.0%}).",
                f"{worst} carries {sections.total[worst] / whole.total:.0%} of that, "
                f"mostly from {sections.loc[worst, list(CAUSES)].idxmax()}.",
                f"Of the alternatives tried, {best} leaves least: "
                f"{self.alternatives.share_of_today[best]:.0%} of today's accidents.",
            ]
        else:
            self.answer.append(
                "The model gives no accidents for these inputs. That is no proof of safety: "
                "it leaves out collisions and human error."
            )
        self.answer.append(self._largest_ship())
        missing = self.sections.section[self.sections.accident_cost.isna()]
        self.answer.append(
            f"No yearly cost is given: accident_cost is missing for {_some(missing, 4)}."
            if len(missing)
            else f"At the costs given, the expected loss is {_figures(cost, 2)} a year."
        )
        self.answer.append(
            "These are orders of magnitude, for comparing sections. Each scales with a failure rate and a "
            "chance of wind, and the paper tests none against accidents."
        )
        self.warnings.append(
            "Speed enters only as time spent in a section, so a slower passage shows more accidents. "
            "That is no advice to go faster: the stopping model knows only 8 kn."
        )
