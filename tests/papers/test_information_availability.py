import numpy as np
import pytest
from pytest import approx
from support import cells_of, failure_of, parameters

NAME = "information_availability"


@pytest.fixture(scope="module")
def cells():
    return cells_of(NAME)


@pytest.fixture(scope="module")
def ledger(cells):
    return cells.book._rows()


def test_the_tally(ledger):
    assert ledger.verdict.value_counts().to_dict() == {"reproduced": 12, "restated": 2, "erratum": 1}


def test_integrity_only_repeats_an_input(ledger):
    assert list(ledger.verdict[ledger.quantity.str.contains("integrity")]) == ["restated", "restated"]


@pytest.mark.parametrize(
    "means, expected", [((360, 60), (0.8571, 0.85, 0.9917)), ((390, 30), (0.9286, 0.9215, 0.9923))]
)
def test_the_equations_give_table_1(cells, means, expected):
    lam, mu = cells.rates(*means)
    found = (
        cells.availability(lam, mu, np.inf),
        cells.reliability(lam, mu, np.inf, 3),
        cells.continuity(lam, 3),
    )
    assert found == approx(expected, abs=5e-5)
    assert cells.long_run_availability(*means) == approx(expected[0], abs=5e-5)
    assert cells.availability(lam, mu, 0) == approx(1)


def test_eq_39_is_a_misprint_that_no_cell_computes(ledger):
    [row] = ledger[ledger["where"] == "Eq. 39"].itertuples()
    assert (row.printed, row.verdict) == ("misprint", "erratum")
    assert np.isnan(row.computed)
    assert "extraction" in row.note


def test_simulated_histories_give_the_three_probabilities(cells):
    up, _, stays_up = cells.simulated(cells.before, 60, seed=7).simulated
    assert up == approx(6 / 7 + np.exp(-7 / 6) / 7, abs=0.003)
    assert stays_up == approx(0.9917, abs=0.001)


def test_the_made_up_log_has_the_papers_means(cells):
    assert cells.from_log[["E(X)", "E(Y)"]].to_numpy().tolist() == [[360, 60], [390, 30]]
    assert cells.log["Z′"].tolist() == [310, 825, 1155, 1620]
    assert (cells.delay_before, cells.delay_after) == (60, 30)


def test_structures(cells):
    assert (cells.series(0.9, 0.8), cells.parallel(0.9, 0.8)) == approx((0.72, 0.98))


def test_the_matrix_exponential_gives_known_values(cells):
    assert cells.by_matrix((3, 100), (2, 10), 50, 15) == approx((0.9318024874, 0.8075458472), abs=1e-10)
    assert cells.by_matrix((1, 390), (1, 30), 3000, 3) == approx((0.9286, 0.9215), abs=5e-5)
    assert cells.trials[["within 1e-6", "estimated so"]].to_numpy().all()


def test_your_case_after_the_reform(cells):
    found = cells.your_case(parameters(NAME, mean_uptime_min=390, mean_downtime_min=30)).results
    limits = found["availability"], found["reliability_limit"], found["continuity_limit"]
    assert limits == approx((0.9286, 0.9215, 0.9923), abs=5e-5)


def test_your_case_with_erlang_times(cells):
    means = {"mean_uptime_min": 100, "mean_downtime_min": 10}
    p = parameters(NAME, **means, uptime_shape=3, downtime_shape=2, at_min=50, task_min=15)
    found = cells.your_case(p).results
    at = found["availability_at"], found["reliability_at"], found["continuity_at"]
    assert at == approx((0.9318024874, 0.8075458472, 0.8075458472 / 0.9318024874), abs=1e-6)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("np.exp(-lam * tau)", "np.exp(-2 * lam * tau)", "before: continuity"),
        ("x1 * x2", "x1 + x2", "No longer true: In series"),
    ],
)
def test_an_edited_equation_fails_the_run(old, new, message):
    assert message in failure_of(NAME, old, new)
