import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import cells_of, edited_copy, failure_of, parameters, run_cells

from navrisk import InputError
from navrisk.readers import formats


@pytest.fixture(scope="module")
def cells():
    return cells_of("fairway_risk")


def case(cells, **given):
    return cells.your_case(parameters("fairway_risk", **given))


def test_only_the_arithmetic_of_the_failure_rates_is_called_reproduced(cells):
    ledger = cells.book._rows()
    assert ledger["where"][ledger.verdict == "reproduced"].tolist() == [*3 * ["Table 1"], "Section 3"]
    [claim] = ledger[ledger.quantity == "R of every fit"].itertuples()
    assert (claim.verdict, claim.computed) == ("restated", approx(0.923**0.5))


def test_nine_errata_stem_from_six_slips_and_name_their_evidence(cells):
    errata = cells.book._rows().query("verdict == 'erratum'")
    assert (errata.printed == "misprint").all()
    notes = errata.note
    assert (len(notes), notes.str.extract(r"Slip: (.*?)\. ")[0].nunique()) == (9, 6)
    assert all("evidence" in note and "extraction" in note for note in notes)


def test_eqs_4_and_8_to_10_by_hand(cells):
    hours = 2000 / 1852 / 8 * 1000
    weather = stats.norm.sf(50, 2.4 * 31.3 / 2, 10 / 1.96) * 20 * hours / 8760
    machinery = np.array([7.7e-5 * 0.67 * 0.05, 0.1 * 1.7e-4 * 0.03, 0.5 * 2.5e-7 * 0.05]) * hours
    assert cells.causes["accidents a year"].tolist() == approx([weather, *machinery])


def test_the_agreement_with_the_rule_depends_on_the_last_half_length(cells):
    table = cells.anchoring
    assert table["regression (m)"].tolist() == approx([101, 179, 235, 169, 259, 313], abs=0.5)
    assert table["off by (%)"].abs().max() < 6
    lost = np.tile([103.6, 176.8, 249.9], 2) / 2 * (1 - 0.5**0.5)
    assert (table["regression (m)"] - table["at 45° (m)"]).tolist() == approx(lost)
    assert table["at 45°, off by (%)"].agg(["min", "max"]).round().tolist() == [-20, -6]


def test_least_safe_width(cells):
    assert case(cells, length_m=150).results["least_safe_width_m"] == 300
    assert case(cells, length_m=150, radius_m=3000).results["least_safe_width_m"] == approx(370)
    assert case(cells, radius_m=200).results["least_safe_width_m"] == np.inf  # past the pole


@pytest.mark.parametrize("danger, outside", [(50, True), (100, False), (200, True)])
def test_a_speed_outside_3_to_6_kn_is_called_extrapolated(cells, danger, outside):
    found = case(cells, rudder_deg=10, danger_m=danger)
    assert found.results["impact_speed_kn"] == approx(8.31 - 0.0282 * danger)
    assert ("extrapolated" in found.verdict) == outside
    assert any("extrapolated" in line for line in found.warnings) == outside


def test_your_case_at_anchor_in_a_bend_and_inside_the_beam(cells):
    assert case(cells, danger_m=400).results["impact_speed_kn"] == 0
    assert case(cells, danger_m=176.8).results["exceedance"] == 0.5
    found = case(cells, length_m=120, radius_m=2000).results
    assert found["anchoring_distance_m"] == approx(120 + 300 * np.tan(0.15))
    with pytest.raises(InputError, match="own beam"):
        case(cells, danger_m=5)


def test_a_fit_to_trials_agrees_with_linregress(cells):
    runs = pd.DataFrame({"distance_m": [10, 40, 90, 120, 170], "speed_kn": [7, 6.5, 4, 4.2, 2]})
    runs = runs.assign(length_m=150, rudder_deg=10, wind_ms=0)
    fits, line = cells.fit_trials(runs), stats.linregress(runs.distance_m, runs.speed_kn)
    yours, errors, paper = cells.beside_the_paper(fits).to_dict("records")
    assert (yours["per m of d"], yours["R²"]) == approx((line.slope, line.rvalue**2))
    assert (errors["per m of d"], paper["fit"]) == (approx(line.stderr), "paper: Eq. 15")
    assert "outside the 3 to 6 kn" in cells.trial_warnings(fits)[0]
    with pytest.raises(InputError, match="at least 3 rows"):
        cells.fit_trials(runs.head(2))


def test_a_file_of_trials_is_fitted(file, tmp_path):
    lines = [f"{n},5,10,{d},{0.01 * n - 0.05 * d + 6:.2f}" for n in (100, 200) for d in (0, 40, 80)]
    trials = file("length_m,rudder_deg,wind_ms,distance_m,speed_kn", *lines)
    copy = edited_copy(tmp_path, "fairway_risk", 'trials = ""', f"trials = {str(trials)!r}")
    cells = run_cells(copy)
    fit = cells.beside_the_paper(cells.fits).iloc[0]
    assert [fit[term] for term in ("per m of L", "per m of d", "constant")] == approx([0.01, -0.05, 6])
    assert cells.book._results["eq14_r_squared"] == approx(1)


def test_an_edited_equation_fails_the_ledger():
    assert "Section 3" in failure_of("fairway_risk", "lam_ap**2", "lam_ap")


def test_a_run_on_of_two_lengths_fails_the_run():
    failure = failure_of("fairway_risk", "L / 2 * np.sin", "L * 2 * np.sin")
    assert "No longer true: the regressions meet this rule within 6 %" in failure


def test_the_refits_are_those_of_a_separate_implementation(cells):
    numbers = pd.DataFrame(map(cells.numbers_of, cells.refits.values()))
    assert numbers["R²"].tolist() == approx([0.913, 0.873, 0.828, 0.775], abs=1e-3)
    assert numbers["δ (m)"].tolist() == approx([10.2, 11.8, 17.7, 21.0], abs=0.06)
    assert numbers["per m of d"].tolist() == approx([-0.0312, -0.0326, -0.0247, -0.0238], abs=1e-4)
    assert cells.r_squared["side force as published"].tolist() == approx(
        [0.906, 0.883, 0.763, 0.715], abs=2e-3
    )
    assert cells.bands.simulated[cells.bands.number == "R²"].tolist() == approx(numbers["R²"].tolist())


def test_headings_and_runs_give_the_shortfall_from_the_rule(cells):
    small = cells.headings.set_index(["equation", "length_m"]).loc[14, 103.6]
    rest = (6.73 + 0.00663 * 103.6 - 5) / 0.0488 + 51.8 * np.sin(np.radians(small["heading (°)"]))
    assert small["off the rule (%)"] == approx(100 * (rest - 103.6) / 103.6)
    assert small[["heading (°)", "run (lengths)"]].tolist() == approx([12, 3.7], abs=0.1)


def test_the_papers_delta_is_not_counted_as_comparable_with_a_residual(cells):
    bands = cells.bands
    assert bands.number[~bands.comparable].tolist() == 4 * ["δ (m)"]
    outside = bands[bands.comparable & ~bands["paper inside"]]
    assert outside[["equation", "number"]].to_numpy().tolist() == [[14, "c"], [14, "R²"], [16, "c"]]


def test_the_columns_that_it_lists_are_those_that_are_read():
    assert cells_of("fairway_risk").trial_columns.equals(formats.TRIALS.describe())
