from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog
from support import cells_of, failure_of, parameters

from navrisk.workbook._notebook._ledger import count_slips

NAME = "retrofit_safety"


@pytest.fixture(scope="module")
def cells():
    return cells_of(NAME)


@pytest.fixture(scope="module")
def ledger(cells):
    return cells.book._rows()


def test_eqs_1_to_7_on_the_made_up_example(cells):
    risks = np.array([10, 10 * 0.85 * 0.9 * 1.025, 10 * 0.7 * 0.8 * 1.05])
    assert cells.example.to_numpy() == approx(np.column_stack([risks, 10 - risks, 10 - risks]))


def test_eqs_10_to_14_share_out_the_whole_gain(cells):
    assert cells.made_up.tolist() == approx(0.412 * np.array([2.52, 1.47, -0.28]) / 3.71)


def test_eq_17_meets_eq_9_when_factors_already_act_at_level_1(cells):
    shares = pd.DataFrame([[0.2, 0.5, 1], [0.4, 0.4, 0.9]])
    factors = cells.factor_reductions(10, 4, pd.Series([5, 6]), shares)
    line = cells.accident_reductions(pd.DataFrame([factors]), shares)
    assert line.iloc[0, [0, -1]].tolist() == approx([0, 0.6])


def test_eqs_18_to_28_on_the_made_up_example(cells):
    gain = 4.12 / 4 + 3 * 3 / 4
    assert cells.ship_example.tolist() == approx([20 - gain, gain, gain, gain / 20])


def test_one_unrounded_table_4_gives_all_of_table_5(cells):
    assert cells.unrounded.to_numpy() == approx(cells.factors.to_numpy(), abs=0.005001)
    assert cells.its_table_5.to_numpy() == approx(cells.table_5.to_numpy(), abs=0.005001)


@pytest.mark.parametrize("place", range(4))
def test_the_implied_share_is_a_little_wider_than_with_table_5_taken_as_exact(cells, place):
    """A smaller programme, whose only unknowns are the five and four baselines."""
    weights, table_5, table_8 = (table.to_numpy() for table in (cells.weights, cells.table_5, cells.table_8))
    rows = []
    for ship, level in product(range(4), range(1, 8)):
        gain, own = weights[ship] * table_5[:, level], np.eye(4)[ship]
        rows.append(np.append(gain, -(table_8[ship, level] + 0.005) * own))
        rows.append(np.append(-gain, (table_8[ship, level] - 0.005) * own))
    share = np.append(weights[place], np.zeros(4))
    least, greatest = (
        share @ linprog(aim, rows, np.zeros(len(rows)), np.eye(9)[[5 + place]], [1]).x
        for aim in (share, -share)
    )
    found = cells.implied.iloc[place]
    assert 0 < least - found.least < 0.011
    assert 0 < found.greatest - greatest < 0.011


def test_fig_3_shows_the_printed_row_above_the_corrected_one(cells):
    assert cells.steps.index[2:4].tolist() == ["3, as printed", "3, corrected"]
    assert cells.steps.loc["3, as printed"].dropna().tolist() == [0.02, 0.04, 0.06, 0.08, 0.11]


def test_only_fitted_baselines_give_table_8(cells):
    assert cells.if_equal[8].tolist() == approx([0.45, 0.64, 0.72, 0.69], abs=0.005)
    assert cells.calibrated.to_numpy() == approx(cells.table_8.to_numpy(), abs=0.005)


def test_barring_a_smaller_crew(cells):
    assert cells.flag_by_accident.loc["collision", 8] == approx(0.76)
    moved = (cells.flag_by_ship - cells.calibrated).abs().max(axis=None)
    assert moved < 0.004 < (cells.calibrated - cells.table_8).abs().max(axis=None)


def test_the_sobol_indices_of_a_sum_are_its_squared_effects(cells):
    assert cells.sobol.total == approx((cells.effects**2 / np.sum(cells.effects**2)).tolist(), abs=0.01)


def test_calibrated_rows_are_never_called_reproduced(ledger):
    table_8 = ledger[ledger["where"] == "Table 8"]
    assert table_8.verdict.value_counts().to_dict() == {"calibrated": 28, "restated": 4}


def test_repeated_numbers_are_never_called_reproduced(ledger):
    repeats = ledger.quantity.str.match(r"level 1 to|contact, |foundering, level [568]|passenger ship")
    assert set(ledger.verdict[repeats | (ledger.printed == "0")]) == {"restated"}


def test_six_errata_stem_from_two_slips(ledger):
    errata = ledger[ledger.verdict == "erratum"]
    assert errata["where"].value_counts().to_dict() == {"Fig. 3": 5, "Eq. 15": 1}
    assert count_slips(ledger) == 2
    assert "MISMATCH" not in set(ledger.verdict)


def test_the_wrong_row_of_fig_3_is_a_third_of_the_right_one(cells):
    row = cells.matrices["passenger"].loc[3, 4:]
    assert row.round(2).tolist() == [0.07, 0.11, 0.17, 0.23, 0.33]
    assert (row / 3).round(2).tolist() == [0.02, 0.04, 0.06, 0.08, 0.11]


def test_an_edited_equation_fails_the_run():
    assert "Fig. 2, level 2 to 8" in failure_of(
        NAME, "(at_end - at_start) / (1 - at_start)", "at_end - at_start"
    )


@pytest.mark.parametrize(
    "given, expected",
    [
        ({}, 0.20 / 0.93),
        ({"ship_type": "fishing", "from_level": 1, "to_level": 8}, 0.64),
        ({"from_level": 3, "to_level": 8}, 0.29 / 0.88),
    ],
)
def test_your_case(cells, given, expected):
    found = cells.your_case(parameters(NAME, **given)).results
    assert found == {"risk_reduction": approx(expected), "basis": "printed Table 8"}


@pytest.mark.parametrize("from_level, to_level", [(6, 2), (4, 4), (8, 8)])
def test_no_step_up_removes_nothing(cells, from_level, to_level):
    case = cells.your_case(parameters(NAME, from_level=from_level, to_level=to_level))
    assert case.results["risk_reduction"] == 0
    assert "not a retrofit" in case.verdict


def test_a_what_if_case_says_that_it_is_calibrated(cells):
    case = cells.your_case(parameters(NAME, crew_reduction=False))
    assert case.results == {"risk_reduction": approx(0.22, abs=0.01), "basis": "calibrated baselines"}
    assert "calibrated" in case.warnings[-1]
