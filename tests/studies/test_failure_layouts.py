"""Failure records and FMEA worksheets as people keep them. All are made up."""

import numpy as np
import pytest
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.plots import failures as plots
from navrisk.studies.estimate_failure_rate import FailureStudy
from navrisk.studies.rank_failure_modes import RankingStudy

LATE = [
    "9000,9400,failed",
    "8000,10500,failed",
    "9500,11000,failed",
    "7000,12000,running",
    "9000,12000,running",
]


def rate(file, *lines, **given):
    return FailureStudy(parameters("estimate_failure_rate", records=file(*lines), **given))


def rank(path, **given):
    return RankingStudy(parameters("rank_failure_modes", worksheet=path, **given))


def warned(found, text):
    return any(text in line for line in found.warnings)


@pytest.mark.parametrize(
    "lines, failures, hours",
    [
        ("hours,status,quantity 400,F,1 900,F,1 1500,F,2 2000,S,96", 4, 196_300),
        ("hours,suspended 400,FALSE 900,FALSE 1500,FALSE" + 7 * " 2000,TRUE", 3, 16_800),
        ("hours,Censored 400,0 900,1", 1, 1300),
        ("hours,Censored 400,F 900,T", 1, 1300),
        ("hours,Suspended 400, 900,x", 1, 1300),
        ("hours,Failed? 400,yes 900,no", 1, 1300),
        ("hours,event 100,1.0 200,0.0 300,1.0", 2, 600),
        ("engine,hours,event A,1000,repair A,3000,repair B,1500,repair B,2900,repair C,3100,repair", 5, 9000),
        ("unit,hours,event A,1000,failed A,3000,failed A,4000,running B,2500,failed B,4000,running", 3, 8000),
        ("unit,hours,event A,1000,failed A,4000,running B,5000,running", 1, 9000),
        ("unit,hours,event pump,1000,failed pump,4000,running pump,5000,running", 1, 10_000),
        ("unit,days,count,event A,300,2,repair A,900,0,end", 2, 21_600),
        ("unit,hours,count,event A,300,1,repair A,900,1,end B,500,4,end", 1, 2900),
        ("unit,entry,hours,event A,5000,6000,repair A,5000,7000,end B,,500,end", 1, 2500),
        ("unit,entry,hours,event A,5000,6000,repair A,6000,7000,end", 1, 2000),
        ("entry,hours,event " + " ".join(LATE), 3, 12_400),
        ("Entry(days),Age(h),event 10,1000,failed", 1, 760),
        ("Pump,Hours,Failures P1,20000,3 P2,15000,0 P3,10000,2", 5, 45_000),
        ("Hours,Censored(1=failed) 100,1 200,1 500,0", 2, 800),
        ("Hours,Status(2=failed;1=censored) 100,2 500,1", 1, 600),
        ("Hours_at_start,Hours_at_end,event 1000,4000,failed", 1, 3000),
        ("Hours,event 1200:30,failed", 1, 1200.5),
        ("Hours(x1000),event 2,failed", 1, 2000),
    ],
)
def test_failures_and_running_hours(file, lines, failures, hours):
    found = rate(file, *lines.split()).results
    assert (found["failures"], found["running_h"]) == approx((failures, hours))
    assert found["failure_rate_per_h"] == approx(failures / hours)


def test_late_entry_under_the_users_own_header(file):
    found = rate(file, "Hours at purchase,hours,event", *LATE, columns={"entry": "Hours at purchase"})
    assert found.results["failure_rate_per_h"] == approx(3 / 12_400)
    assert found.sample.entries is not None
    assert np.isfinite(plots.weibull_paper(found.sample, found.weibull).axes[0].get_ylim()).all()


@pytest.mark.parametrize(
    "lines, message",
    [
        ("hours,status 400,1 2000,-1 1800,0", "the codes 1, 0, -1 are ambiguous"),
        ("hours,status 400,2 2000,1", "the codes 2, 1 are ambiguous"),
        ("hours,event,censored 400,failed,yes", "row 2, column censored.*contradicts event"),
        ("left,right 400,500", "interval-censored"),
        ("Last_inspected,hours,event 400,500,failed", "interval-censored"),
        ("hours,event 500+,failed", "marks a survivor"),
        ("unit,hours,event A,400,failed Fleet_total,400,running", "row 3.*row of totals"),
        ("hours,event 400,interval", "row 2.*interval-censored"),
        ("hours,event 400-500,failed", "row 2.*interval-censored"),
        ("entry,hours,event 9000,400,failed", "row 2, column hours: is less than the entry"),
        ("time,unit,event 400,hours,failed 20,days,failed", "units of time"),
        ("unit,hours,event A,400,repair ,900,end", "row 3, column unit: is empty"),
        ("unit,hours,count,event A,300,1,repair A,900,3,end", "cannot end 3 times"),
    ],
)
def test_what_cannot_be_settled_is_refused_by_name(file, lines, message):
    with pytest.raises(InputError, match=message):
        rate(file, *lines.split())


def test_survivors_cannot_be_named_as_the_event(file):
    with pytest.raises(InputError, match="seems to mark the survivors"):
        rate(file, "hours,Censored", "400,0", "900,1", columns="event=Censored")


def test_ones_under_status_are_a_doubt_that_columns_settles(file):
    lines = "hours,status", "400,1", "900,0", "950,0"
    assert warned(rate(file, *lines), "If it is the other way round")
    for name, failures in (("failed", 1), ("suspended", 2)):
        found = rate(file, *lines, columns=f"{name}=status")
        assert (found.results["failures"], found.warnings) == (failures, [])


def test_mixed_histories_are_noticed_without_a_name_for_the_machine(file):
    assert warned(rate(file, "hours,event", "1000,repair", "3000,repair", "1500,repair"), "first at row 4")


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
    assert warned(found, "would fit too") == (",2,2" in lines[-1])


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


def test_a_heading_between_modes_is_left_out_and_named(file):
    found = rank(file("Item,Mode,S,O,D", "STEERING,,,,", "Pump,Leak,9,6,7"))
    assert found.results["modes"] == 1
    assert warned(found, "1 row with no scores (row 2)")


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


def test_a_scale_that_is_left_open_is_named(file):
    assert warned(rank(file("Item,Mode,S,O,D", "Gear,Jams,5,5,5")), "set scale to 5")
    with pytest.raises(InputError, match="row 2, column O: the score is above 5"):
        rank(file("Item,Mode,S,O,D", "Gear,Jams,5,7,5"), scale=5)


def test_a_meter_that_did_not_start_at_zero_is_noticed(file):
    assert warned(rate(file, "hours", "41000", "42000", "43500", kind="cumulative"), "counted from 0")


def test_a_reversed_scale_is_refused(file):
    with pytest.raises(InputError, match="a low score is the worst"):
        rank(file("Item,Mode,Severity (1=catastrophic; 4=minor),O,D", "Gear,Jams,1,2,2"))
