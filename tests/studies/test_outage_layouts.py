"""Outage logs as people keep them. All are made up."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.readers import formats
from navrisk.readers.table import read_table
from navrisk.studies.analyse_outages import OutageStudy

YEAR = {"window_start": "2024-01-01", "window_end": "2025-01-01"}
DAYS = [f"2024-{month:02}-{day:02}" for month in range(1, 13) for day in (5, 20)]


def study(file, *lines, **given):
    return OutageStudy(parameters("analyse_outages", log=file(*lines), **YEAR | given))


def warned(found, text):
    return any(text in line for line in found.warnings)


def test_dates_and_clock_times_in_separate_columns(file):
    found = study(
        file, "start,start time,end,end time", *(f"{day},08:00,{day},16:00" for day in DAYS)
    ).results
    assert (found["outages"], found["downtime_h"], found["availability"]) == approx((24, 192, 1 - 192 / 8784))
    assert found["availability_verdict"] == "not met"


@given(
    st.datetimes(dt.datetime(2000, 1, 1), dt.datetime(2030, 1, 1)),
    st.integers(1, 1439),
    st.sampled_from(["%H:%M", "%H%M", "%I:%M %p", "%H.%M", "%H:%M:00"]),
)
def test_every_layout_gives_the_same_outage(file, start, minutes, clock):
    start = start.replace(second=0, microsecond=0)
    end = start + dt.timedelta(minutes=minutes)
    began = f"{start:%Y-%m-%d},{start:{clock}}"
    layouts = {
        "Start date,Start time,End date,End time": f"{began},{end:%d %b %Y},{end:{clock}}",
        "Date,From,To": f"{began},{end:{clock}}",
        "Date,Time,Downtime (min)": f"{began},{minutes}",
        "Start,Duration": f"{start},{minutes // 60}:{minutes % 60:02}",
        "Started,Duration": f"{start},{minutes // 60}h {minutes % 60}m",
    }
    for header, line in layouts.items():
        assert read_table(file(header, line), formats.OUTAGE_LOG).rows.loc[2].tolist() == [start, end, ""], (
            header
        )


def test_a_night_outage_over_the_change_of_the_clocks(file):
    found = study(file, "Date,From,To", "2024-03-30,23:00,04:00", timezone="Europe/Oslo")
    assert found.results["downtime_h"] == approx(4)
    assert "It is out from 'From' until the next day: 4 h down" in found.results["questions"]
    found = study(file, "Date,From,To", "2024-03-01,23:00,04:00", "2024-03-05,10:00,11:00")
    assert warned(found, "put on the next day (row 2)")


def test_a_log_with_dates_only(file):
    with pytest.raises(InputError, match="every record has no length"):
        study(file, "unit,start,end", *(f"Light A,{day},{day}" for day in DAYS))
    found = study(file, "start,end", "2024-03-01,2024-03-02", required_continuity=0.9)
    assert found.results["continuity_verdict"] == "not judged"
    assert warned(found, "no time of day")


@pytest.mark.parametrize("header", ["station", "Site", "Asset ID", "AtoN name"])
def test_the_usual_names_of_a_unit(file, header):
    lines = [f"Buoy {place // 2},{day} 08:00,{day} 10:00" for place, day in enumerate(DAYS)]
    assert study(file, f"{header},start,end", *lines).results["availability"] == approx(1 - 4 / 8784)


def test_a_start_and_a_duration(file):
    lines = "Outer light,2024-02-01 10:00,90", "Inner light,2024-05-07 23:30,150"
    found = study(file, "Site,Start,Duration (min)", *lines).results
    assert [found[name] for name in ("outages", "downtime_h", "units")] == approx([2, 4, 2])
    with pytest.raises(InputError, match=r"names no unit. Set time_unit"):
        study(file, "Site,Start,Duration", *lines)
    assert study(file, "Site,Start,Duration", *lines, time_unit="minutes").results["downtime_h"] == approx(4)


def test_a_duration_checks_the_end_and_stands_in_for_a_missing_one(file):
    found = study(file, "start,end,hours", "2024-02-01 10:00,2024-02-02 12:00,2", "2024-03-01 10:00,,3")
    assert found.results["downtime_h"] == approx(29)
    assert "'hours' disagrees with start and end in row 2" in found.results["questions"]


@pytest.mark.parametrize(
    "header, given, hours, said",
    [
        ("start (CET),end", {}, 2, "'end' names no time zone"),
        ("Start UTC+1,End UTC", {}, 3, None),
        ("start_utc,end (local)", {"timezone": "Europe/Warsaw"}, 1, None),
        ("start (local time),end (local time)", {}, 2, "Set timezone"),
    ],
)
def test_a_zone_in_a_header(file, header, given, hours, said):
    found = study(file, header, "2024-02-01 10:00,2024-02-01 12:00", **given)
    assert found.results["downtime_h"] == approx(hours)
    assert warned(found, said) if said else found.warnings == []


@pytest.mark.parametrize("mark", "/.-")
def test_two_digit_years_first(file, mark):
    lines = [
        line.replace("/", mark) for line in ("24/01/05 22:00,24/01/06 02:00", "24/03/10 10:00,24/03/10 12:00")
    ]
    with pytest.raises(InputError, match=r"year first or last. Set date_order"):
        study(file, "start,end", *lines)
    assert study(file, "start,end", *lines, date_order="ymd").results["downtime_h"] == approx(6)
    assert study(file, "start (yy/mm/dd),end", *lines).results["downtime_h"] == approx(6)


def test_two_digit_years_last_are_read_and_named(file):
    found = study(file, "start,end", "15/01/24 22:00,16/01/24 02:00", "10/03/24 10:00,10/03/24 12:00")
    assert found.results["downtime_h"] == approx(6)
    assert "year last, or first" in found.results["questions"]


@pytest.mark.parametrize("empty, verdict", [(2, "met"), (3, "not judged")])
def test_no_met_when_over_a_tenth_of_the_records_are_left_out(file, empty, verdict):
    lines = [f"{day} 08:00,{day} 08:0{int(place >= empty)}" for place, day in enumerate(DAYS)]
    found = study(file, "start,end", *lines)
    assert (found.results["availability_verdict"], found.by_unit.availability_verdict[0]) == (
        verdict,
        verdict,
    )
    assert found.accounts["log"].dropped == {"with no length": empty}


def test_no_met_when_the_log_misses_the_window(file):
    found = study(file, "start,end", "2014-02-01 10:00,2014-02-01 12:00")
    assert found.results["continuity_verdict"] == "not judged"
    assert warned(found, "no record lies in the window")


@pytest.mark.parametrize(
    "lines, message",
    [
        (["start,end (BST),x", "2024-02-01 10:00,10:30 tomorrow,"], "row 2, column end"),
        (["start (UTC),end (local)", "2024-02-01 10:00,2024-02-01 12:00"], "Set timezone"),
        (["Date,From,To", "2024-02-01,10:00,11:00", "2024-02-02,,11:00"], "row 3, column From: has no time"),
        (["start,start time,end", "2024-02-01 09:00,10:00,2024-02-01 12:00"], "another time than start time"),
        (["start,Duration (min)", "2024-02-01 09:00,1:30"], "could be hours and minutes"),
        (["start,Duration (h)", "2024-02-01 09:00,-2"], "row 2, column Duration"),
        (["start,duration,unit", "2024-02-01 09:00,2,hours", "2024-02-02 09:00,2,min"], "units of time"),
    ],
)
def test_what_cannot_be_settled_is_refused(file, lines, message):
    with pytest.raises(InputError, match=message):
        study(file, *lines)


def test_one_unit_spelt_two_ways_is_one_and_is_named(file):
    lines = [f"{name},{day} 08:00,{day} 10:00" for name, day in zip(("Buoy 1", "buoy1"), DAYS, strict=False)]
    found = study(file, "unit,start,end", *lines)
    assert found.results["units"] == 1
    assert "'buoy1' as 'Buoy 1'" in " ".join(found.accounts["log"].notes)


@pytest.mark.parametrize(
    "header, cells, hours",
    [
        ("Days,Hours,Mins", "2,3,30", 51.5),
        ("Duration (h),Duration (min)", "1.5,90", 1.5),
        ("Downtime (%),Downtime (h)", "0.1,3", 3),
        ("Duration (dd:hh:mm)", "02:03:30", 51.5),
        ("Duration (mm:ss)", "12:30", 12.5 / 60),
        ("Duration (h.mm)", "1.3", 1.5),
        ("Duration (hhmm)", "0130", 1.5),
        ("Time lost", "1h30", 1.5),
    ],
)
def test_durations_as_they_are_written(file, header, cells, hours):
    assert study(file, f"Start,{header}", f"2024-01-15 08:00,{cells}").results["downtime_h"] == approx(hours)


def test_an_ends_date_under_an_unknown_header_is_asked_for(file):
    lines = "Start date,Start time,Return date,End time", "2024-01-15,08:00,2024-01-18,10:00"
    assert '"end: Return date"' in study(file, *lines).results["questions"]
    assert study(file, *lines, columns="end=Return date").results["downtime_h"] == approx(74)


@pytest.mark.parametrize("name", ["Various", "All", "A & B"])
def test_a_row_that_names_no_single_unit_withholds_met(file, name):
    lines = [f"{unit},{day} 08:00,{day} 08:05" for unit, day in zip(("A", "B", name), DAYS, strict=False)]
    assert study(file, "unit,start,end", *lines).results["continuity_verdict"] == "not judged"


def test_a_time_without_am_or_pm_among_others_with_it_is_refused(file):
    with pytest.raises(InputError, match=r"row 2, column From.*no AM or PM"):
        read_table(file("Date,From,To", "2024-03-01,1:00,3:00 PM"), formats.OUTAGE_LOG)
    rows = read_table(
        file("Date,From,To", "2024-03-01,01:00,3:00 PM", "2024-03-02,13:00,3:00\u202fPM"), formats.OUTAGE_LOG
    ).rows
    assert (rows.end - rows.start).tolist() == [dt.timedelta(hours=14), dt.timedelta(hours=2)]
