"""Failure records as people keep them. All are made up."""

import numpy as np
import pytest
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.plots import failures as plots
from navrisk.studies.estimate_failure_rate import FailureStudy

LATE = [
    "9000,9400,failed",
    "8000,10500,failed",
    "9500,11000,failed",
    "7000,12000,running",
    "9000,12000,running",
]


def rate(file, *lines, **given):
    return FailureStudy(parameters("estimate_failure_rate", records=file(*lines), **given))


def asked(found, text):
    return text in (found.results["questions"] or "")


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
        ("hours,status 400,1 2000,-1 1800,0", "which words in 'status' mean a failure"),
        ("hours,status 400,2 2000,1", "which words in 'status' mean a failure"),
        ("hours,event,censored 400,failed,yes", "row 2, column censored.*contradicts event"),
        ("left,right 400,500", "interval-censored"),
        ("Last_inspected,hours,event 400,500,failed", "interval-censored"),
        ("hours,event 500+,failed", "marks a survivor"),
        ("unit,hours,event A,400,failed Fleet_total,400,running", "row 3.*row of totals"),
        ("hours,event 400,interval", "row 2.*interval-censored"),
        ("hours,event 400-500,failed", "row 2.*interval-censored"),
        ("entry,hours,event 9000,400,failed", "row 2, column hours: '400' is less than the entry"),
        ("time,unit,event 400,hours,failed 20,days,failed", "units of time"),
        ("unit,hours,event A,400,repair ,900,end", "row 3, column unit: is empty"),
        ("unit,hours,count,event A,300,1,repair A,900,3,end", "cannot end 3 times"),
    ],
)
def test_what_cannot_be_settled_is_refused_by_name(file, lines, message):
    with pytest.raises(InputError, match=message):
        rate(file, *lines.split())


def test_survivors_named_as_the_event_are_asked_about(file):
    found = rate(file, "hours,Censored", "400,0", "900,1", "950,1", columns="event: Censored")
    assert asked(found, "A survivor: 1 failure in 2,250 hours")


def test_ones_under_status_are_a_doubt_that_columns_settles(file):
    lines = "hours,status", "400,1", "900,0", "950,0"
    assert asked(rate(file, *lines), "mark a failure, or a survivor")
    for name, failures in (("failed", 1), ("suspended", 2)):
        found = rate(file, *lines, columns=f"{name}=status")
        assert (found.results["failures"], found.warnings) == (failures, [])


def test_mixed_histories_are_noticed_without_a_name_for_the_machine(file):
    assert asked(
        rate(file, "hours,event", "1000,repair", "3000,repair", "1500,repair"), "a meter that runs on"
    )


def test_a_meter_that_did_not_start_at_zero_is_noticed(file):
    assert asked(rate(file, "hours", "41000", "42000", "43500", kind="cumulative"), "every failure since new")
