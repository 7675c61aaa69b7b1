"""FMEA worksheets as people keep them. All are made up."""

import pandas as pd
import pytest
from support import parameters

from navrisk import InputError
from navrisk.studies import rank_failure_modes
from navrisk.studies.rank_failure_modes import RankingStudy, read_worksheet


def rank(path, **given):
    return RankingStudy(parameters("rank_failure_modes", worksheet=path, **given))


def warned(found, text):
    return any(text in line for line in found.warnings)


def test_ranking_flags_severity_and_keeps_other_columns(file):
    path = file("component,failure_mode,severity,probability,detection,id", "a,x,10,1,1,007", "b,y,5,6,7,12")
    found = RankingStudy(parameters("rank_failure_modes", worksheet=path))
    assert found.ranked[["rpn", "high_severity", "id"]].to_numpy().tolist() == [
        [210, False, 12],
        [10, True, "007"],
    ]
    assert (found.results["modes"], found.results["top_rpn"], found.matrix.loc[6, 5]) == (2, 210, 1)


@pytest.mark.parametrize(
    "lines",
    [
        ["Item / Function,Potential Failure Mode,Sev,Occ,Det,RPN", "Pump,Leak,9,6,7,378"],
        ["Item,Failure mode,Severity (revised),O (revised),D (revised),S,O,D", "Pump,Leak,6,2,2,9,6,7"],
        ["Item,Failure mode,S,O,D,Severity (revised),Occurrence (revised),D", "Pump,Leak,9,6,7,6,2,2"],
        [",,Before,,,After,,", "Item,Failure mode,S,O,D,S,O,D", "Pump,Leak,9,6,7,6,2,2"],
        ["Item,Mode,Initial Severity,Initial O,Initial D,Severity,O,D", "Pump,Leak,9,6,7,6,2,2"],
        ["Item,Mode,S1,O1,D1,S2,O2,D2", "Pump,Leak,9,6,7,6,2,2"],
        ["Item,Mode,S,O,D", "Pump,Leak,9 - Hazardous,6 (often),7"],
        ["Item,Failure mode,Risk,,", ",,S,O,D", "Pump,Leak,9,6,7"],
        ["Item,Failure mode,Severity rating,Occurrence,Detection,Detection", "Pump,Leak,9,6,By eye,7"],
        [
            "Process Step,Failure Mode (FM) of the Focus Element,Severity (S) of FE,Occurrence (O) of FC,"
            "Detection (D) of FC/FM",
            "Pump,Leak,9,6,7",
        ],
    ],
)
def test_todays_scores_are_ranked(file, lines):
    found = rank(file(*lines))
    assert found.results["top_rpn"] == 378
    assert found.results["questions"] is None
    assert any("and not" in note for note in found.accounts["worksheet"].notes) == (",2,2" in lines[-1])


def test_a_sheets_own_rpn_is_a_check(file):
    assert warned(rank(file("Item,Mode,S,O,D,RPN", "Pump,Leak,9,6,7,24")), "own 'RPN' is not")


def test_merged_cells_in_a_workbook_and_in_its_csv(workbook, file):
    rows = [
        ["Item", "Failure mode", "Severity", "Cause", "Occurrence", "Detection"],
        ["Steering pump", "No pressure", 9, "Coupling sheared", 3, 4],
        [None, None, None, "Oil low", 5, 2],
        [None, "Leak", 4, "Seal worn", 6, 2],
    ]
    merged = rank(workbook(*rows, merged=["A2:A4", "B2:B3", "C2:C3"]))
    assert (merged.ranked.rpn.tolist(), merged.warnings) == ([108, 90, 48], [])
    saved = rank(file(*(",".join(str(cell or "") for cell in row) for row in rows)))
    assert saved.ranked.equals(merged.ranked)
    assert warned(saved, "in rows 3, 4, an empty item")


def test_a_new_mode_does_not_inherit_a_severity(file):
    with pytest.raises(InputError, match="row 3, column S: has no value"):
        rank(file("Item,Mode,S,O,D", "Pump,Leak,9,6,7", ",Noise,,2,2"))


def test_two_header_rows_with_merged_cells(workbook):
    rows = ["Item", "Failure mode", "Risk"], [None, None, "S", "O", "D"], ["Pump", "No pressure", 9, 3, 4]
    assert rank(workbook(*rows, merged=["A1:A2", "B1:B2", "C1:E1"])).results["top_rpn"] == 108


@pytest.mark.parametrize("last", ["Total,,,,,474", ",Total,13,9,15,474"])
def test_headings_and_totals_are_left_out_and_counted(file, last):
    found = rank(
        file("Item,Mode,S,O,D,RPN", "STEERING,,,,,", "Pump,Leak,9,6,7,378", "Ram,Jams,4,3,8,96", last)
    )
    assert (found.ranked.rpn.tolist(), found.warnings) == ([378, 96], [])
    assert {"with only a heading", "of totals"} <= set(found.accounts["worksheet"].dropped)


def test_a_heading_may_be_merged_across_the_sheet(workbook):
    rows = ["Item", "Mode", "S", "O", "D"], ["STEERING"], ["Pump", "Leak", 9, 6, 7]
    found = rank(workbook(*rows, merged=["A2:E2"]))
    assert (found.ranked.rpn.tolist(), found.warnings) == ([378], [])


def test_a_mode_without_scores_is_named(file):
    found = rank(file("Item,Mode,S,O,D", "Ram,Jams,,,", "Pump,Leak,9,6,7"))
    assert warned(found, "1 row with no scores (row 2)")


def test_a_risk_matrix_is_ranked_as_such(file):
    header = "Equipment,Failure mode,Likelihood,Consequence,Risk"
    found = rank(file(header, "Gear,Seizes,2,5,10", "Engine,Stops,4,2,8", "Generator,Trips,3,3,9"))
    assert found.ranked[["rpn", "high_severity"]].to_numpy().tolist() == [[10, True], [9, False], [8, False]]
    assert "severity × probability, is the highest: 10 of a possible 25" in found.answer[0]
    assert "detection" not in " ".join([*found.answer, *found.ranked])
    assert (found.results["questions"], found.warnings) == (None, [])


@pytest.mark.parametrize(
    "lines, pair, rpn",
    [
        ("No,Item,Mode,S,O,Hidden 1,Pump,Leak,9,2,1 2,Radar,Dark,4,3,8", "detection: Hidden", 96),
        ("Item,Mode,S,Gravity,O,D,RPN Pump,Leak,3,9,2,2,36 Radar,Dark,7,4,3,2,24", "severity: Gravity", 36),
    ],
)
def test_an_unused_column_of_scores_is_asked_about(file, lines, pair, rpn):
    path = file(*lines.split())
    asked, told = rank(path).results, rank(path, columns=pair).results
    assert pair in asked["questions"]
    assert (asked["top_mode"], told["top_rpn"], told["questions"]) == (None, rpn, None)


def test_bad_rows_are_left_out_on_request(file):
    path = file("Item,Mode,S,O,D", *(f"Pump {n},Leak,9,6,7" for n in range(10)), "Ram,Jams,4,3,")
    with pytest.raises(InputError, match=r"(?s)row 12, column D: has no value.*leave_out"):
        rank(path)
    assert rank(path, bad_rows="leave_out").results["modes"] == 10


def test_several_sheets_are_ranked_together(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for name, severity in (("Deck", 6), ("Engine", 9)):
            rows = pd.DataFrame({"Item": [name], "Mode": "Leak", "S": severity, "O": 2, "D": 3})
            rows.to_excel(book, sheet_name=name, index=False)
    assert rank(tmp_path / "two.xlsx", sheet="all").ranked.rpn.tolist() == [54, 36]


@pytest.mark.parametrize(
    "header, given", [("Severity (1-5),Occurrence (1-5),Detection (1-5)", {}), ("S,O,D", {"scale": 5})]
)
def test_scores_on_a_scale_of_5(file, header, given):
    found = rank(
        file(f"Item,Mode,{header}", "Gear,Jams,5,5,5", "Radar,Dark,4,1,1", "Horn,Mute,1,1,1"), **given
    )
    assert found.ranked[["rpn", "band", "high_severity"]].to_numpy().tolist() == [
        [125, "very high", True],
        [4, "low", False],
        [1, "minor", False],
    ]
    assert (found.matrix.shape, found.warnings) == ((5, 5), [])


def test_a_scale_that_is_left_open_is_asked_for_where_it_changes_the_finding(file):
    assert 'scale = "5"' in rank(file("Item,Mode,S,O,D", "Gear,Jams,5,5,5")).results["questions"]
    assert rank(file("Item,Mode,S,O,D", "Gear,Jams,3,5,5")).results["questions"] is None
    with pytest.raises(InputError, match="row 2, column O: '7' is above 5"):
        rank(file("Item,Mode,S,O,D", "Gear,Jams,5,7,5"), scale=5)


def test_a_legend_asks_which_end_is_the_worst(file):
    path = file("Item,Mode,S,O,D (10 = always caught)", "Gear,Jams,9,4,9", "Gyro,Drifts,6,4,2")
    asked = rank(path).results
    assert 'best_is_high = "detection"' in asked["questions"]
    assert asked["top_mode"] is None
    assert rank(path, best_is_high="detection").results["top_rpn"] == 6 * 4 * 9
    assert rank(path, best_is_high="none").results["top_rpn"] == 9 * 4 * 9


def test_a_deleted_row_raises_a_question(file):
    path = file("Item,Mode,S,O,D,Status", "Gear,Jams,9,5,5,Deleted", "Gyro,Drifts,6,4,6,Open")
    assert 'keep = "Status: not Deleted"' in rank(path).results["questions"]
    assert rank(path, keep="Status: not Deleted").results["top_rpn"] == 144


def test_a_list_of_hazards_needs_no_items(file):
    sheet = read_worksheet(file("Hazard,Likelihood (1-5),Impact (1-5)", "Line parts,3,5", "Slip,4,2"))
    assert (sheet.severity * sheet.probability).tolist() == [15, 8]
    assert sheet.failure_mode.tolist() == ["Line parts", "Slip"]


def test_a_rate_is_not_taken_for_a_score(file):
    with pytest.raises(InputError, match="has no column probability"):
        read_worksheet(file("Item,Failure mode,Severity,Frequency (per year)", "Steering,Pump seizes,10,1"))


def test_an_impact_does_not_displace_the_severity(file):
    lines = "Failure mode,Impact,Severity,Occurrence,Detection,RPN", "Leak,2,9,3,4,108"
    assert read_worksheet(file(*lines)).severity.tolist() == [9]


def test_the_gravest_mode_is_named_first_even_if_none_reaches_the_limit(file):
    path = file("hazard,severity,frequency", "Slip,1,7", "Fire,3,3", "Flood,3,2", "Capsize,4,1")
    sheet = rank_failure_modes.read_worksheet(path)
    scales = rank_failure_modes.scales_of(sheet)
    for least, words in (
        (9, "The gravest, at 4, is “Capsize”"),
        (3, "or more: “Capsize”, “Fire” and 1 more"),
    ):
        ranked = rank_failure_modes.rank(sheet, scales, least)
        assert words in rank_failure_modes.findings(ranked, scales, high_severity=least).answer[1]
