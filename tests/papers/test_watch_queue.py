import pytest
from pytest import approx
from support import cells_of, parameters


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
