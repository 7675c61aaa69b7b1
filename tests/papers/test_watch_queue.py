import pytest
from pytest import approx
from support import cells_of, failure_of, parameters


@pytest.fixture(scope="module")
def cells():
    return cells_of("watch_queue")


def test_71_of_the_72_regression_numbers_reproduce(cells):
    ledger = cells.book._rows()
    fits = ledger[ledger["where"].str.fullmatch(r"Eq\. 1[0-5]")]
    assert fits.verdict.value_counts().to_dict() == {"reproduced": 71, "rounding": 1}


def test_a_legend_is_no_evidence(cells):
    ledger = cells.book._rows()
    assert set(ledger.verdict[ledger.quantity.str.contains("legend")]) == {"unverifiable"}


def test_your_case(cells):
    found = cells.your_case(parameters("watch_queue", request_rate=20)).results
    assert (found["q"], found["critical"]) == (approx(600 / 955), True)
    assert found["p0"] + found["p1"] + found["p2"] == approx(1)


def test_your_case_says_what_q_is(cells):
    verdict = cells.your_case(parameters("watch_queue")).verdict
    assert verdict.startswith("Q = 0.51: critical. Q is the share of requests that the officer serves")


def test_chances_that_do_not_add_up_fail_the_run():
    failure = failure_of("watch_queue", "p0 = 1 / (1 + busy + failed)", "p0 = 1 / (1 + busy)", at_once=True)
    assert "No longer true: The three chances add up to 1" in failure


def test_q_falls_in_coastal_waters_at_equal_rates_but_not_point_for_point(cells):
    verdicts = cells.book._rows().set_index("quantity").verdict
    assert verdicts["Q is lower in coastal than in open waters, at equal μ and γ"] == "reproduced"
    # The first points, by hand: μ = 40 and γ = 2 in both figures, then Fig. 4's own μ = 20 and γ = 1.
    assert cells.equal.loc[0, [4, 5]].tolist() == approx([80 / 100.05, 80 / 120.2])
    assert cells.grids[11].Q[0] == approx(20 / 31.55)


def test_a_fit_is_drawn_on_its_surface_only_when_given(cells):
    plain, fitted = (cells.draw(cells.cases.loc[7], "", fit).axes for fit in (None, cells.eq_14))
    assert len(fitted[0].collections) == len(plain[0].collections) + 1
    assert "fit = 0.7" in fitted[1].get_title("left")
    assert "fit" not in plain[1].get_title("left")
