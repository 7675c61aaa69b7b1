"""The ledger judges what the cells computed."""

import shutil

import pandas as pd
import pytest
from support import ROOT, cells_of, edited_copy, failure_of

from navrisk.papers import Bounded, printed
from navrisk.workbook import claims
from navrisk.workbook._notebook import _catalog
from navrisk.workbook._notebook._ledger import Ledger, judge

FORMULA = "Q ~ gamma + I(gamma**2) + mu + I(mu**2)"
WITHOUT_A_TERM = "Q ~ gamma + I(gamma**2) + mu"


def test_nothing_mismatches_and_every_other_verdict_has_its_reason():
    ledger = pd.concat(cells_of(name).book._rows() for name in _catalog.papers())
    assert set(ledger.verdict) == set(claims.VERDICTS)
    assert ledger.note[ledger.verdict != "reproduced"].all()
    assert ledger.note[ledger.verdict == "erratum"].str.contains("Slip: ").all()
    assert len(ledger) == sum(len(printed(name)) for name in _catalog.papers())


@pytest.mark.parametrize("name", _catalog.papers())
def test_a_second_run_gives_the_same_ledger(reproduced, name):
    stored = pd.read_csv(reproduced / name / "tables" / "ledger.csv")
    again = cells_of(name).book._rows()
    assert again.verdict.tolist() == stored.verdict.tolist()
    assert again.computed.tolist() == pytest.approx(stored.computed.tolist(), rel=1e-9, nan_ok=True)


def test_dropping_a_term_changes_the_verdict_on_the_spot():
    cells = cells_of("watch_queue")
    grid = cells.grid_of(cells.cases.loc[3])
    try:
        shown = cells.book.check("Eq. 10", cells.numbers_of(cells.smf.ols(WITHOUT_A_TERM, grid).fit()))
    finally:
        restored = cells.book.check("Eq. 10", cells.numbers_of(cells.smf.ols(FORMULA, grid).fit()))
    verdicts = shown.rows.set_index("quantity")
    assert verdicts.verdict["R²"] == "MISMATCH"
    assert verdicts.note["coefficient of μ²"] == "No cell answers this row."
    assert "MISMATCH" in shown._repr_html_()
    assert "12 reproduced" in repr(restored)


def test_a_term_dropped_in_a_users_copy_shows_in_its_ledger(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    edited_copy(tmp_path / "notebooks" / "papers", "watch_queue", FORMULA, WITHOUT_A_TERM)
    monkeypatch.chdir(tmp_path)
    ledger = claims.ledger("watch_queue").set_index(["where", "quantity"])
    assert ledger.verdict["Eq. 10", "R²"] == "MISMATCH"
    assert ledger.verdict["Table 3 shares"].eq("reproduced").all()


@pytest.mark.parametrize(
    "cell, message",
    [
        ("book.check('Table 1', {})", "No cell answers this row"),
        ("book.check('Table 1', {})", "a later call replaces an earlier one"),
        ("book.holds({'Two is odd': 2 % 2 == 1})", "No longer true: Two is odd"),
        ("book.holds({'All are positive': np.array([1, -1]) > 0})", "No longer true: All are positive"),
        ("book.same('Eq. 0', 1, 2)", "Eq. 0: this notebook and navrisk.models"),
    ],
)
def test_an_unanswered_row_or_an_equation_unlike_the_studies_one_fails_the_run(cell, message):
    assert message in failure_of("information_availability", "book.finish()", cell)


def test_errata_of_one_slip_count_once():
    notes = ["Slip: a row. Eq. 30 gives 0.07.", "Slip: a row. Eq. 30 gives 0.11.", "Slip: Eq. 15's sign.", ""]
    rows = pd.DataFrame({"paper": "p", "verdict": 3 * ["erratum"] + ["restated"], "note": notes})
    assert claims.tally(rows).loc[0, ["erratum", "slips", "restated", "total"]].tolist() == [3, 2, 1, 4]


def test_an_older_copys_printed_numbers_still_count(tmp_path, monkeypatch):
    folder = tmp_path / "data" / "papers" / "watch_queue"
    folder.mkdir(parents=True)
    (folder / "printed.csv").write_text("where,quantity,printed,verdict,note\nEq. 10,R²,0.5,,\n", "utf-8")
    monkeypatch.chdir(tmp_path)
    theirs = Ledger("watch_queue").rows().set_index(["where", "quantity"]).printed
    assert (theirs["Eq. 10", "R²"], theirs["Eq. 11", "R²"]) == ("0.5", "0.9855")


@pytest.mark.parametrize(
    "text, declared, computed, verdict",
    [
        ("0.50", "", 0.504, "reproduced"),
        ("0.50", "", 0.506, "MISMATCH"),
        ("0.5", "", 0.506, "reproduced"),
        ("0.50", "", Bounded(0.51, 0.504, 0.52, "Rounding"), "rounding"),
        ("0.50", "", Bounded(0.51, 0.506, 0.52, "Rounding"), "MISMATCH"),
        ("0.50", "erratum", 0.7, "erratum"),
        ("0.50", "erratum", 0.5, "MISMATCH"),
        ("0.50", "calibrated", 0.7, "MISMATCH"),
        ("0.50", "restated", 0.5, "restated"),
        ("0.50", "restated", 0.7, "MISMATCH"),
        ("0.50", "reproduced", 0.5, "MISMATCH"),
        ("0.50", "", None, "MISMATCH"),
        ("0.50", "erratum", None, "MISMATCH"),
        ("misprint", "erratum", None, "erratum"),
        ("misprint", "", None, "MISMATCH"),
        ("about half", "", 0.5, "MISMATCH"),
    ],
)
def test_verdicts_are_computed(text, declared, computed, verdict):
    assert judge(text, declared, computed)[0] == verdict
