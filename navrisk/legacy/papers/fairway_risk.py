"""Gucma et al.: the check of the corrections, a worked example, and fits to a user's own runs."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd

from navrisk._account import Account
from navrisk._errors import InputError
from navrisk.legacy.models.rudder import anchor_speed, anchoring_distance, fit_trials, typical_beam
from navrisk.legacy.plots.rudder import approach
from navrisk.models import fairway, mtec, rudder, sensitivity
from navrisk.models._types import FloatArray
from navrisk.papers import Case, inputs, printed
from navrisk.readers import formats
from navrisk.readers.columns import Options
from navrisk.readers.table import read_table
from navrisk.studies.assess_fairway._inputs import addition_table

__all__ = ["Trials", "addition_table", "anchoring_check", "case", "fit_own_trials", "jam_table", "mtec_table",
           "offset_table", "sobol", "speed_table", "worked_risk"]  # fmt: skip

_PAPER = "fairway_risk"


def mtec_table(conditions: mtec.Conditions, position_error_m: float) -> pd.DataFrame:
    """Eq. 7 on a straight for the paper's three ships at 8 kn."""
    ships = inputs(_PAPER, "ships")[["length_m", "beam_m"]]
    beams, _ = mtec.additions(addition_table(), rudder.JAM_SPEED_KN, conditions)
    return ships.assign(
        additions_beams=beams, width_m=fairway.mtec_width(ships.beam_m, beams, 0, position_error_m)
    )


def speed_table(rudder_deg: int) -> pd.DataFrame:
    """Knots at a few distances, for the curves of Fig. 2 or 3."""
    lengths = inputs(_PAPER, "ships").length_m.to_numpy()[: 3 if rudder_deg == 5 else 1]
    distances = np.array([25, 50, 75] if rudder_deg == 5 else [50, 100, 150])
    rows = [
        (
            f"{length:g}" if rudder_deg == 5 else "any",
            wind,
            *rudder.speed(distances, length, rudder_deg, wind),
        )
        for length in lengths
        for wind in (0, 10)
    ]
    return pd.DataFrame(rows, columns=["length (m)", "wind (m/s)", *(f"kn at {d} m" for d in distances)])


def anchoring_check() -> pd.DataFrame:
    """The paper's rule against its own regressions: corrected, with the list's lengths, and in calm air."""
    ships = inputs(_PAPER, "ships")
    lengths, listed = ships.length_m, ships.length_in_anchoring_list_m
    knots, parts = anchor_speed(lengths), []
    for angle in (5, 10):
        rule, corrected = (
            rudder.rule_distance(lengths, angle),
            anchoring_distance(knots, lengths, angle),
        )
        as_listed = anchoring_distance(knots, listed, angle) / rudder.rule_distance(listed, angle)
        part = {"rudder (°)": angle, "anchor at (kn)": knots, "rule (m)": rule, "regression (m)": corrected}
        part |= {
            "off by (%)": 100 * (corrected / rule - 1),
            "with lengths as listed (%)": 100 * (as_listed - 1),
        }
        parts.append(pd.DataFrame(part | {"in calm air (m)": anchoring_distance(knots, lengths, angle, 0)}))
    return pd.concat(parts)


def jam_table(cases: list[rudder.Jam]) -> pd.DataFrame:
    """Each jam from its angle to its outcome."""
    rows = [
        (
            j.side,
            j.rudder_deg,
            float(j.danger_m),
            j.stop_m,
            round(j.exceedance, 4) if j.exceedance > 0.5 else j.exceedance,
            "anchors" if j.stops_short else "strikes" if j.impact_kn >= 0.05 else "arrives at low speed",
            j.impact_kn,
        )
        for j in cases
    ]
    return pd.DataFrame(
        rows, columns=["side", "rudder (°)", "danger (m)", "at rest (m)", "P_is", "outcome", "impact (kn)"]
    )


def offset_table(length_m: float, radii_m: list[float]) -> pd.DataFrame:
    """A bend's offset by the paper's form and by the true arc."""
    printed, arc = (rudder.bend_offset(length_m, np.array(radii_m), form) for form in ("paper", "arc"))
    return pd.DataFrame(
        {"radius (m)": radii_m, "Eqs. 17-18 (m)": printed, "true arc (m)": arc, "ratio": printed / arc}
    )


def worked_risk(
    sections: dict[str, list[rudder.Jam]], exposure_h: float, crosswind: float, cost: float
) -> pd.DataFrame:
    """Eqs. 8 and 1 for each section's worse jam, with Table 1's steering gear."""
    rate, rows = inputs(_PAPER, "table_1").rate_per_h["steering"], []
    for name, cases in sections.items():
        worst = max(case.exceedance for case in cases)
        accidents = fairway.rudder_accidents(worst, rate, exposure_h, fairway.JAM_SIDE_PROBABILITY, crosswind)
        rows.append((name, worst, accidents, 1 / accidents, fairway.yearly_risk(accidents, cost)))
    return pd.DataFrame(rows, columns=["section", "P_is", "accidents a year", "years between", "yearly loss"])


def sobol(seed: int) -> sensitivity.Sensitivity:
    """Sobol indices of the speed at the danger. The range of distances is ours, not the paper's."""
    lengths = inputs(_PAPER, "ships").length_m
    ranges = {"length, m": (lengths.min(), lengths.max()), "rudder, degrees": (5, 10), "wind, m/s": (0, 10)}

    def knots(length: FloatArray, angle: FloatArray, wind: FloatArray, danger: FloatArray) -> FloatArray:
        return np.where(angle < 7.5, *(rudder.speed(danger, length, tested, wind) for tested in (5, 10)))

    return sensitivity.sobol(knots, ranges | {"danger, m": (25, 100)}, seed)


def case(p: SimpleNamespace) -> Case:
    """One jam for the notebook's ship and danger."""
    beam = p.beam_m or typical_beam(p.length_m)
    if p.danger_m <= beam / 2:
        raise InputError(
            f"danger_m {p.danger_m:g} lies inside the ship's own beam of {beam:.3g} m. "
            f"It must be above {beam / 2:.3g}."
        )
    jam = rudder.jam(p.length_m, p.rudder_deg, p.danger_m, p.wind_ms, p.radius_m, p.bend_form)
    outside = rudder.range_warnings(p.length_m, radius_m=p.radius_m, wind_ms=p.wind_ms, beam_m=beam)
    warnings = [f"Outside the paper's range: {text}." for text in outside]
    by_regression = anchoring_distance(anchor_speed(p.length_m), p.length_m, p.rudder_deg, p.wind_ms)
    for applies, text in (
        (0 < p.wind_ms < 10, "The paper tested winds of 0 and 10 m/s; this one is interpolated."),
        (
            jam.impact_kn >= rudder.JAM_SPEED_KN,
            "The regression gives more than the 8 kn at which the rudder jammed; 8 kn is shown.",
        ),
        (jam.impact_kn > 6, "The regression is extrapolated above about 6 kn: the speed is rough."),
        (
            not jam.stops_short and jam.impact_kn < 3,
            "The regression is extrapolated under 3 kn, and ignores the anchor: the speed is rough.",
        ),
        (
            jam.stops_short and p.radius_m is None and by_regression > p.danger_m,
            f"The paper's rule stops her short, but its regression carries her to {by_regression:.0f} m, "
            "past the danger.",
        ),
        (
            p.radius_m is not None and p.rudder_deg == 10 and p.bend_form == "paper",
            "Inside a bend Eq. 17 errs on the unsafe side. Compare with bend_form set to arc.",
        ),
    ):
        if applies:
            warnings.append(text)
    if jam.stops_short:
        verdict = (
            f"She stops at anchor {jam.stop_m:.0f} m out, {p.danger_m - jam.stop_m:.0f} m short of the danger"
        )
    else:
        needs = f"; she needs {jam.stop_m:.0f} m to stop" if np.isfinite(jam.stop_m) else ""
        pace = f"at {jam.impact_kn:.1f} kn" if jam.impact_kn >= 0.05 else "at low speed"
        verdict = f"She reaches the danger {pace}{needs}"
    results = {"impact_speed_kn": jam.impact_kn, "speed_without_anchor_kn": jam.reaching_kn}
    results |= {
        "anchoring_distance_m": jam.stop_m,
        "exceedance": jam.exceedance,
        "stops_short": jam.stops_short,
    }
    return Case(approach(jam, p.length_m, p.wind_ms), verdict, results, warnings)


@dataclass(frozen=True)
class Trials:
    """Fits to a user's runs beside the paper's, the runs with their fitted speeds, results and warnings."""

    fits: pd.DataFrame
    points: pd.DataFrame
    results: dict[str, float]
    warnings: list[str]
    accounts: tuple[Account, ...] = ()


def fit_own_trials(p: SimpleNamespace) -> Trials:
    """Eqs. 13-16 fitted to the `trials` file, one fit for each rudder angle and wind. Empty without one."""
    if not p.trials:
        return Trials(pd.DataFrame(), pd.DataFrame(), {}, [])
    table = read_table(p.trials, formats.TRIALS, Options.of(p))
    texts = printed(_PAPER)
    points, warnings = table.rows.assign(fitted_kn=np.nan), list(table.warnings)
    rows: list[tuple[object, ...]] = []
    results: dict[str, float] = {}
    for (angle, wind), runs in table.rows.groupby(["rudder_deg", "wind_ms"]):
        name, paper = f"{angle:g}°, wind {wind:g} m/s", rudder.REGRESSIONS.get((angle, wind))
        with_length = angle != 10 and runs.length_m.nunique() > 1
        try:
            fit = fit_trials(runs.length_m, runs.distance_m, runs.speed_kn, with_length)
        except InputError as error:
            raise InputError(f"{table.name}, from row {runs.index[0]} ({name}): {error}.") from None
        fitted = (
            np.nan_to_num(fit.per_length) * runs.length_m + fit.per_distance * runs.distance_m + fit.constant
        )
        points.loc[runs.index, "fitted_kn"] = fitted
        rows.append(
            (
                f"yours: {name}",
                len(runs),
                fit.per_length,
                fit.per_distance,
                fit.constant,
                fit.r_squared,
                fit.deviation_m,
                fit.deviation_kn,
            )
        )
        rows.append(("its standard errors", np.nan, *fit.standard_errors, np.nan, np.nan, np.nan))
        if paper:
            terms = (paper.per_length or np.nan, paper.per_distance, paper.constant)
            rows.append(
                (
                    f"paper: Eq. {paper.equation}",
                    np.nan,
                    *terms,
                    float(texts[f"Eq. {paper.equation}", "R²"]),
                    paper.deviation_m,
                    np.nan,
                )
            )
            results |= {
                f"eq{paper.equation}_r_squared": fit.r_squared,
                f"eq{paper.equation}_deviation_m": fit.deviation_m,
            }
        if paper is None:
            warnings.append(f"{name}: the paper has no such case to compare with.")
        if angle != 10 and not with_length:
            warnings.append(f"{name}: all runs have one length, so its term is left out.")
        if fit.per_distance > 0:
            warnings.append(f"{name}: speed rises with distance. Check the columns.")
    columns = ["fit", "rows", "per m of L", "per m of d", "constant", "R²", "δ (m)", "δ (kn)"]
    return Trials(pd.DataFrame(rows, columns=columns), points, results, warnings, (table.account,))
