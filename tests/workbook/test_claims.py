import pytest

from navrisk.papers import Bounded
from navrisk.workbook import claims
from navrisk.workbook._ledger import judge


@pytest.fixture(scope="module")
def ledger():
    return claims.ledger()


def test_nothing_mismatches_and_every_other_verdict_has_its_reason(ledger):
    assert set(ledger.verdict) == set(claims.VERDICTS)
    assert ledger.note[ledger.verdict != "reproduced"].all()
    assert not ledger.duplicated(["paper", "where", "quantity"]).any()


def test_71_of_the_72_regression_numbers_reproduce(ledger):
    fits = ledger[(ledger.paper == "watch_queue") & ledger["where"].str.fullmatch(r"Eq\. 1[0-5]")]
    assert fits.verdict.value_counts().to_dict() == {"reproduced": 71, "rounding": 1}


def test_calibrated_results_are_never_called_reproduced(ledger):
    table_8 = ledger[(ledger.paper == "retrofit_safety") & (ledger["where"] == "Table 8")]
    assert table_8.verdict[table_8.printed.astype(float) > 0].tolist() == ["calibrated"] * 28
    assert "reproduced" not in set(ledger.verdict[ledger.paper == "barrier_degradation"])


@pytest.mark.parametrize(
    "printed, declared, computed, verdict",
    [
        ("0.50", "", 0.504, "reproduced"),
        ("0.50", "", 0.506, "MISMATCH"),
        ("0.5", "", 0.506, "reproduced"),
        ("0.50", "", Bounded(0.51, 0.504, 0.52, "Rounding"), "rounding"),
        ("0.50", "", Bounded(0.51, 0.506, 0.52, "Rounding"), "MISMATCH"),
        ("0.50", "erratum", 0.7, "erratum"),
        ("0.50", "erratum", 0.5, "MISMATCH"),
        ("0.50", "calibrated", 0.7, "MISMATCH"),
        ("0.50", "reproduced", 0.5, "MISMATCH"),
        ("0.50", "", None, "MISMATCH"),
    ],
)
def test_verdicts_are_computed(printed, declared, computed, verdict):
    assert judge(printed, declared, computed)[0] == verdict
