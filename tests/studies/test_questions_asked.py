"""Doubtful and clear outage logs and failure records, and the questions that they raise. All are made up.

A file is written with | between its rows. Every right value is worked out by hand.
"""

import ast
import datetime as dt
import re
from types import SimpleNamespace

import openpyxl
import pytest
from pytest import approx
from support import navrisk, parameters, results

from navrisk import InputError
from navrisk._wording import figures
from navrisk.plots import failures as plots
from navrisk.readers import table as reader
from navrisk.readers.columns import Options
from navrisk.studies import analyse_outages, estimate_failure_rate
from navrisk.studies._reading import questions_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEAR = {"window_start": "2025-01-01", "window_end": "2026-01-01"}


def down(path, **given):
    """Hours down and units. The settings pass the notebook's own check of its parameters."""
    p = parameters("analyse_outages", **YEAR | given)
    log = analyse_outages.read_log(path, Options.of(p))
    window = analyse_outages.window_of(log, p.window_start, p.window_end)
    periods = analyse_outages.merge(analyse_outages.screen(log, window), window)
    hours, units = periods.hours.sum(), periods.unit.nunique()
    shown = rf"{figures(hours)} h down in \d+ outages? of {units} unit"
    return SimpleNamespace(value=(hours, units), shown=shown, questions=questions_of(log), rows=log)


def rate(path, **given):
    """Failures and running time."""
    p = parameters("estimate_failure_rate", **given)
    records = estimate_failure_rate.read_records(path, Options.of(p))
    failures, running = estimate_failure_rate.failure_rate(estimate_failure_rate.spells_of(records)).iloc[
        0, :2
    ]
    shown = rf"{failures:.0f} failures? in {figures(running)} "
    return SimpleNamespace(
        value=(failures, running), shown=shown, questions=questions_of(records), rows=records
    )


def offered(study, path, **given):
    """The value under each offered line. Typed, a line must run, give its figure and settle its question."""
    try:
        questions = study(path, **given).questions
    except InputError as refusal:
        questions = [str(refusal)]
        assert len(questions[0].splitlines()) <= 8 and len(questions[0].split()) < 250
    values = []
    for question in questions:
        text = question.splitlines()[0]
        for said, typed in re.findall(r"^- (.*)\. Set (\w+ = .*)$", question, re.MULTILINE):
            pairs = re.findall(r"""(\w+) = ("[^"]*"|'[^']*')""", typed)
            found = study(path, **given | {name: ast.literal_eval(value) for name, value in pairs})
            assert re.search(f": {found.shown}", said), said
            assert not any(each.startswith(text) for each in found.questions), said
            values.append(found.value)
    return values


def settled(study, path, **given):
    found = study(path, **given)
    assert found.questions == []
    return found.value


@pytest.fixture
def table(file):
    return lambda text, **named: file(*text.split("|"), **named)


def spell(month, hours):
    """A start and an end."""
    start = dt.datetime(2025, month, 14, 6)
    return f"{start:%Y-%m-%d %H:%M},{start + dt.timedelta(hours=hours):%Y-%m-%d %H:%M}"


def sheets(path, **rows_by_sheet):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in rows_by_sheet.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row.split(",") if isinstance(row, str) else row)
    book.save(path)
    return path


CANCELLED = (
    f"Light,Start,End,Type|N,{spell(1, 2)},Failure|N,{spell(5, 48)},Planned maintenance|"
    f"N,{spell(7, 72)},Cancelled|N,{spell(8, 2)},Failure"
)
OWN_WORDS = (
    "Injector,Hours at removal,Reason|A1,4200,Failed|A2,6000,Scheduled|A3,2900,Failed|A4,6000,Scheduled|"
    "A5,5100,Failed|A6,6000,Scheduled"
)
BY_DATE = (
    "Lantern,Installed,Removed,Status|L1,2020-03-14,2023-05-20,Failed|L2,2020-03-14,,Running|"
    "L3,2021-06-19,2024-01-25,Failed"
)
DOUBTFUL = {
    "hour meter": (rate, (5, 30_000),
        "Engine,Hour meter,Failures|DG1,6000,1|DG1,12000,0|DG1,18000,2|DG1,24000,1|DG1,30000,1"),
    "fleet totals": (rate, (9, 110_000),
        "Equipment,Number of units,Total running hours,Number of failures|Fuel,4,80000,6|Cooling,2,30000,3"),
    "fitted and removed": (rate, (3, 15_000),
        "Part,Engine hours at installation,Engine hours at removal,Status|Seal 1,10000,14200,Failed|"
        "Seal 2,14200,17100,Failed|Seal 3,17100,22200,Failed|Seal 4,22200,25000,Running"),
    "fitted by date": (rate, (2, 24 * (1162 + 950 + 1412)), BY_DATE),
    "repeating id": (rate, (3, 15_000),
        "ID,Hours,Status|1,1200,Failed|1,3400,Failed|1,5000,Running|2,2100,Failed|2,5000,Running|"
        "3,5000,Running"),
    "hours between": (rate, (3, 4800),
        "Engine,Hours since last failure,Status|DG1,400,Failed|DG1,900,Failed|DG1,1500,Running|"
        "DG2,700,Failed|DG2,1300,Running"),
    "own status words": (rate, (3, 30_200), OWN_WORDS),
    "meter not from new": (rate, (4, 5800),
        "Date,Engine,Hour meter,Event|2024-02-03,DG1,41200,Failure|2024-06-11,DG1,42650,Failure|"
        "2024-11-20,DG1,44100,Failure|2025-03-02,DG1,45300,Failure|2025-09-15,DG1,47000,Failure"),
    "hours of repair": (rate, (4, 5300),
        "Date,Equipment,Fault,Hours,Counter|2024-02-03,Purifier,Bowl leak,4,1200|"
        "2024-06-11,Purifier,Bearing,6,2650|2024-11-20,Purifier,Belt,2,4100|2025-03-02,Purifier,Seal,3,5300"),
    "meter beside downtime": (down, (1.5, 1),
        "Generator,Date,Time,Hours,Downtime (min)|DG1,2025-01-14,06:10,1245,30|DG1,2025-05-22,22:00,1331,45|"
        "DG1,2025-08-19,13:00,1510,15"),
    "cancelled": (down, (52, 1), CANCELLED),
    "down and up": (down, (1.25, 1),
        "Radar,Date,Down time,Up time|X band,2025-01-14,06:10,06:40|X band,2025-05-22,22:00,22:45"),
    "stop and start": (down, (1.5, 1),
        "Engine,Date,Stop,Start|ME,2025-01-14,06:10,06:40|ME,2025-05-22,22:00,22:45|"
        "ME,2025-08-19,13:00,13:15"),
    "site and equipment": (down, (22, 3),
        f"Site,Equipment,Start,End|North,Radar,{spell(1, 10)}|South,Radar,{spell(1, 10)}|"
        f"North,VHF,{spell(8, 2)}"),
    "counts that run on": (rate, (4, 12_000),
        "Pump,Running hours,Failures|P1,3000,1|P1,6000,1|P1,9000,3|P1,12000,4"),
    "meter out of order": (rate, (3, 9000), "Engine,Hour meter,Breakdowns|ME,6000,0|ME,9000,1|ME,3000,2"),
    "meter named once": (rate, (4, 17_000),
        "Engine,Running hours,Failures|DG1,3000,1|,6000,0|,9000,1|DG2,4000,2|,8000,0"),
    "history named once": (rate, (3, 9000),
        "Engine,Hours,Status|DG1,1000,Failed|,3000,Failed|,5000,Running|DG2,2500,Failed|,4000,Running"),
    "odometer": (rate, (3, 60_000),
        "Truck,Mileage,Status|T1,12000,Failed|T1,25000,Failed|T1,40000,Running|T2,9000,Failed|"
        "T2,20000,Running"),
    "own header and words": (rate, (2, 6000),
        "Serial,Hours,Finding|S1,1500,Worn|S2,2000,Good|S3,500,Worn|S4,2000,Good"),
    "decimal commas": (rate, (2, 5000),
        "Hours;Status;Pieces;Wear|400,5;Failed;1;0,5|599,5;Failed;1;1,25|1000;Running;4;0,1"),
    "a flag for tests": (down, (5, 1),
        f"Station,Start,End,Test?|A,{spell(1, 2)},N|A,{spell(2, 9)},Y|A,{spell(3, 3)},N"),
    "a label with a comma": (down, (5, 1),
        f'Start,End,State|{spell(1, 2)},|{spell(2, 9)},"Planned, called off"|{spell(3, 3)},'),
    "meter beside bare minutes": (down, (1.5, 1),
        "Date,Time,Hours,Stopped for|2025-01-14,06:10,1245,30|2025-05-22,22:00,1331,45|"
        "2025-08-19,13:00,1510,15"),
    "reported and repaired": (down, (54, 1),
        "Date,From,To,Cleared|2025-01-14,06:00,10:00,2025-01-16|2025-03-14,08:00,10:00,2025-03-14"),
    "own word for the unit": (down, (7, 2), f"Perch,Start,End|Kish,{spell(1, 4)}|Codling,{spell(1, 3)}"),
    "tens of minutes": (down, (1.5, 1), "Start,Duration (x10 min)|2025-01-14 06:00,6|2025-03-14 06:00,3"),
    "tenths of an hour": (down, (1.5, 1),
        "Start,Downtime (tenths of an hour)|2025-01-14 06:00,10|2025-03-14 06:00,5"),
    "down time so far": (down, (9, 1), "Start,Outage hours YTD|2025-01-14 06:00,4|2025-03-14 06:00,9"),
    "down time that only rises": (down, (20, 1),
        "Date,Hours down|2025-01-14,2|2025-02-14,5|2025-03-14,9|2025-04-14,16|2025-05-14,20"),
    "a running total with a tie": (down, (7, 1),
        "Date,Total downtime (h)|2025-01-14,2|2025-02-14,3|2025-03-14,3|2025-04-14,7"),
    "a running total that starts anew": (down, (12, 1), "Date,Hours down|" + "|".join(
        f"2025-{month:02}-14,{(month - 1) % 6 + 1}" for month in range(1, 13))),
    "one running total for all the parts": (down, (12, 2), "Equipment,Date,Hours down|" + "|".join(
        f"{'AB'[month % 2]},2025-{month:02}-14,{2 * month}" for month in range(1, 7))),
    "units of time beside the station": (down, (2.5, 2),
        "Station,Date,Downtime,Unit|A,2025-01-14,30,minutes|B,2025-03-14,2,hours"),
    "one light's systems": (down, (7, 1), f"System,Start,End|Power,{spell(1, 4)}|Optic,{spell(2, 3)}"),
    "a flag under a harmless word": (down, (4, 1), f"Start,End,Fault|{spell(1, 4)},Y|{spell(2, 3)},N"),
    "words under a serial's header": (down, (4, 1),
        f"Start,End,Notice|{spell(1, 4)},Issued|{spell(2, 3)},Withdrawn"),
    "a total by another name": (rate, (3, 9000),
        "Engine,Running hours,Failures|A,5000,1|B,4000,2|Whole fleet,9000,3"),
    "subtotals and a total": (rate, (6, 24_000), "Vessel,Running hours,Failures|A,6000,2|B,5000,1|"
        "Tankers,11000,3|C,9000,0|D,4000,3|Bulkers,13000,3|Fleet,24000,6"),
    "hertz beside one machine": (rate, (1, 9000),
        "Generator,Frequency (Hz),Running hours,Status|G1,60,6000,Failed|G2,50,3000,Running"),
    "one lamp of ten": (rate, (1, 64_000), "Station,Qty,Hours,Failed|Ness,10,4000,1|Bar,8,3000,0"),
    "parts on one meter": (rate, (3, 4000),
        "Injector,Engine hours,Status|A,1000,Failed|B,2500,Failed|C,4000,Failed"),
    "what failed, on one meter": (rate, (3, 4000),
        "Equipment,Hour meter,Status|Pump,1000,Failed|Seal,2500,Failed|Belt,4000,Failed"),
    "counts that never repeat": (rate, (7, 15_000),
        "Hours,Status,Number|1000,failed,7|2000,running,4"),
    "meters by vessel": (rate, (4, 5000),
        "Vessel,Engine hours,Status|Tern,1000,failed|Tern,3000,failed|Skua,500,failed|Skua,2000,failed"),
}  # fmt: skip
CLEAR = {
    "words added to known ones": (down, (7, 2),
        f"Name of light,Unlit from,Unlit until,Cause of outage|A,{spell(1, 4)},Lamp|B,{spell(1, 3)},Storm"),
    "out of service and back": (down, (7, 2),
        f"Crane,Taken out of service,Returned to service,Attended by|A,{spell(1, 4)},AB|B,{spell(1, 3)},CD"),
    "a place that drops no row": (down, (7, 2),
        f"Buoy,District,Start,End|A,North,{spell(1, 4)}|B,South,{spell(1, 3)}"),
    "a known word over other cells": (down, (5, 1),
        "Date,Hours down,Failure description,Cost (EUR)|2025-01-14,2,Lamp,90|2025-03-14,3,Fuse,10"),
    "a result, with vessels": (rate, (2, 9000),
        "Injector,Vessel,Total running hours,Result|I1,Tern,1000,Failed|I2,Tern,5000,OK|"
        "I3,Skua,3000,Failed"),
    "hours to failure": (rate, (3, 6000), "Radar,Hours to failure|A,2000|B,3000|C,1000"),
    "a year's totals": (rate, (5, 9000),
        "Tug,Engine hours run in 2025,Failures in 2025|A,2000,4|B,3000,0|C,4000,1"),
    "state today": (rate, (6, 60_000),
        "Engine,Running hours,Breakdowns,Status|DG1,21000,3,Running|DG2,19000,1,Running|DG3,20000,2,Standby"),
    "yearly": (rate, (4, 22_300),
        "Engine,Year,Running hours,Breakdowns|ME,2022,5200,1|ME,2023,5600,0|ME,2024,5400,2|AE1,2022,3000,0|"
        "AE1,2023,3100,1"),
    "off and on": (down, (7, 1),
        "Date,Aid,Time off,Time on,Cause|14/01/2025,N,06:10,09:40,lamp|22/03/2025,N,22:00,23:00,battery|"
        "19/08/2025,N,13:00,15:30,fuse"),
    "ditto": (down, (32, 2),
        f"Light,Start,End|North,{spell(1, 10)}|do.,{spell(2, 10)}|South,{spell(3, 10)}|do.,{spell(8, 2)}"),
    "date-time groups": (down, (13.5, 1),
        "Aid,From,To|Racon K,140610Z JAN 25,140940Z JAN 25|Racon K,222200Z MAR 25,230800Z MAR 25"),
    "never failed": (down, (144, 4), f"Light,Start,End|North,{spell(1, 144)}|South,,|Fairway,,|West,,"),
    "all closed": (down, (16, 2),
        f"Light,Start,End,Status,Reported by|North,{spell(1, 3.5)},Closed,Pilot|"
        f"South,{spell(3, 10)},Closed,VTS|North,{spell(8, 2.5)},Closed,Pilot"),
    "midnights": (down, (72, 1),
        "Light,Start,End|N,2025-01-14 00:00,2025-01-15 00:00|N,2025-06-14 00:00,2025-06-16 00:00"),
    "work orders": (down, (9, 2),
        f"WO No,Asset,Start,End,Fault description,Technician|4411,VHF 1,{spell(1, 2)},No carrier,JB|"
        f"4460,VHF 2,{spell(2, 3)},Mains lost,JB|4502,VHF 1,{spell(6, 4)},Aerial down,KL"),
    "durations that agree": (down, (5.5, 1),
        f"Station,Start,End,Duration (h),Remarks|A,{spell(1, 2)},2,ice|A,{spell(2, 3.5)},3.5,"),
    "minutes and a cost": (down, (2.5, 2),
        "Buoy;Date;Time;Downtime (min);Cost|No 1;14.01.2025;06:10;90;120,50|No 2;22.03.2025;22:00;60;80"),
    "a title above": (down, (6, 1),
        f"Harbour lights 2025||Light,Failed,Restored,Action taken|Mole,{spell(1, 2)},New lamp|"
        f"Mole,{spell(4, 4)},Reset"),
    "positions": (down, (5, 2),
        f"AtoN,Lat,Lon,Start,End|Bar,53.53,-3.35,{spell(1, 2)}|Q1,53.52,-3.28,{spell(2, 3)}"),
    "serial numbers": (rate, (2, 9000),
        "Serial no,Hours,Status,Remarks|8841,2500,Failed,seal|8842,3000,Running,|8850,500,Failed,shaft|"
        "8851,3000,Running,"),
    "cycles": (rate, (3, 132_000),
        "Cycles,State,Qty|12000,F,1|9000,F,1|11000,F,1|20000,S,5"),
    "makers": (rate, (5, 45_000),
        "Pump,Maker,Operating hours,No of failures|P1,Acme,20000,3|P2,Acme,15000,0|P3,Brio,10000,2"),
    "a history with its end": (rate, (3, 9000),
        "Engine,Date,Hours,Event|A,2024-01-20,1000,repair|A,2024-06-20,3000,repair|A,2024-12-31,5000,end|"
        "B,2024-05-20,2500,repair|B,2024-12-31,4000,end"),
    "dates of fitting": (rate, (2, 24 * (366 + 31)),
        "Part no,Date fitted,Date removed,Status,Cost|11,2024-01-01,2025-01-01,Failed,40|"
        "12,2025-01-01,2025-02-01,Failed,45"),
}  # fmt: skip


@pytest.mark.parametrize("study, right, text", DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubtful_file_is_asked_about_and_one_line_gives_the_right_value(table, study, right, text):
    assert approx(right) in offered(study, table(text))


@pytest.mark.parametrize("study, right, text", CLEAR.values(), ids=CLEAR)
def test_a_clear_file_is_read_with_no_question(table, study, right, text):
    assert settled(study, table(text)) == approx(right)


def test_midnight_is_a_time_of_day(table):
    assert set(down(table(CLEAR["midnights"][2])).rows.unsure) == {""}


def test_dates_that_a_spreadsheet_swapped(workbook):
    swapped = [dt.datetime(2025, 3, 2, 22), dt.datetime(2025, 4, 2, 6)]  # 3 to 4 February
    path = workbook(["Start", "End"], ["14/01/2025 06:00", "14/01/2025 14:00"], swapped)
    assert approx((16, 1)) in offered(down, path)


def test_a_sheet_for_each_year(tmp_path):
    header, earlier = "Light,Start,End", "N,2024-03-14 06:00,2024-03-16 06:00"
    path = sheets(tmp_path / "log.xlsx", old=[header, earlier], new=[header, f"N,{spell(3, 3)}"])
    assert offered(down, path, window_start="2024-01-01") == [(51, 1), (48, 1), (3, 1)]
    assert settled(down, path, window_start="2024-01-01", sheet="old, new") == (51, 1)


def test_a_sheet_for_each_unit(tmp_path):
    path = sheets(tmp_path / "log.xlsx", North=["Start,End", spell(1, 4)], South=["Start,End", spell(1, 3)])
    assert offered(down, path, sheet="all") == [(4, 1), (7, 2)]


def test_files_are_read_together_by_their_headers(table, tmp_path):
    table("Hours,Status|400,Failed|900,Running", name="a.csv")
    table("Status,Hours|Running,700|Failed,100|Failed,200", name="b.csv")
    assert rate(tmp_path).value == rate(tmp_path / "*.csv").value == (3, 2300)
    table("Days,Status|5,Failed", name="c.csv")
    with pytest.raises(InputError, match=r"c\.csv and a\.csv cannot be read together"):
        rate(tmp_path)


def test_keep(table):
    path = table(CANCELLED)
    assert settled(down, path, keep="Type: Failure") == (4, 1)
    assert settled(down, path, keep="type: failure, Planned maintenance") == (52, 1)
    assert settled(down, path, keep="Type: not Cancelled; Light: N") == (52, 1)
    for keep, message in {
        "Type: not Canceled": "no row has",
        "Sort: A": "no header",
        "A": "Write it",
    }.items():
        with pytest.raises(InputError, match=message):
            down(path, keep=keep)


def test_a_unit_that_keep_leaves_with_no_row(table):
    text = f"Light,Start,End,Type|A,{spell(1, 2)},Fault|B,{spell(2, 5)},Planned"
    assert offered(down, table(text), keep="Type: Fault") == [(2, 1), (2, 2)]
    assert settled(down, table(text), keep="Light: A", columns="unused: Type") == (2, 1)
    assert settled(down, table(f"{text}|A,{spell(3, 1)},Planned"), keep="Type: Fault") == (2, 2)


def test_a_ditto_under_a_row_that_keep_leaves_out(table):
    path = table(
        f"Light,Start,End,Type|A,{spell(1, 2)},Fault|B,{spell(2, 5)},Planned|do.,{spell(1, 3)},Fault"
    )
    assert down(path, keep="Type: Fault").rows.unit.tolist() == ["A", "B"]


def test_keep_warns_that_it_takes_running_time_away(table):
    with pytest.warns(UserWarning, match="add no running time"):
        assert rate(table(OWN_WORDS), keep="Reason: Failed", kind="lifetimes").value == (3, 12_200)


def test_failed_takes_the_users_own_words(table):
    assert settled(rate, table(OWN_WORDS), failed="Failed") == (3, 30_200)
    path = table("Hours,Status|900,Worn|400,Defective|700,Good|100,Spare")
    assert settled(rate, path, failed="defective, Worn") == (2, 2100)
    with pytest.raises(InputError, match="'Bent', which no row has"):
        rate(path, failed="Bent")


def test_units_counts_those_that_never_failed(table):
    path = table(f"Light,Start,End|A,{spell(1, 144)}|B,{spell(2, 1)}")
    assert settled(down, path, units=4) == (145, 4)
    assert settled(down, path, units=1) == (145, 1)
    with pytest.raises(InputError, match="names 3"):
        down(table(f"Light,Start,End|A,{spell(1, 144)}|B,{spell(2, 1)}|C,,"), units=2)


def test_parts_that_are_still_fitted_run_until_as_of(table):
    records = rate(table(BY_DATE), as_of="2024-03-14").rows
    assert (records.time / 24).tolist() == [1162, 1461, 950]
    assert set(records.life_unit) == {"calendar hours"}
    path = table("Fitted (h),Removed (h),Status|1000,4000,Failed|4000,,Running")
    named = {"columns": "fitted: Fitted (h); removed: Removed (h)"}
    assert settled(rate, path, as_of="4500", **named) == (1, 3500)
    for as_of, message in {"3000": "before the part was fitted", "inf": "reading of the meter"}.items():
        with pytest.raises(InputError, match=message):
            rate(path, as_of=as_of, **named)


def test_a_few_bad_rows_are_left_out_on_request(file):
    good = [spell(month, 2) for month in range(1, 13)]
    path = file("Start,End", *good, "2025-12-20 06:00,soon")
    with pytest.warns(UserWarning, match="left out 1 row .*row 14"):
        assert offered(down, path) == [(24, 1)]
    with pytest.raises(InputError, match="too many to leave out"):
        down(file("Start,End", *good, *["2025-12-20 06:00,soon"] * 3), bad_rows="leave_out")


def test_a_refusal_of_many_rows_is_short(file):
    with pytest.raises(InputError, match="row 2, column End") as refusal:
        down(file("Start,End", *(f"2025-12-20 06:00,soon {number}" for number in range(300))))
    assert len(str(refusal.value).split()) < 60


def test_a_question_stays_open_if_its_choices_could_not_all_be_tried(table, monkeypatch):
    monkeypatch.setattr(reader, "_SMALL_BYTES", 0)
    monkeypatch.setattr(reader, "_TRIALS_IF_LARGE", 1)
    assert "Not every reading could be tried" in down(table(CANCELLED)).questions[0]
    assert offered(down, table(CANCELLED)) == [(124, 1)]


@pytest.mark.parametrize("unit", ["miles", "cycles"])
def test_the_figures_name_the_unit_of_the_lives(table, unit):
    path = table(f"{unit},event|100,repair|300,repair|700,repair|1200,repair|1500,end")
    spells = estimate_failure_rate.spells_of(rate(path).rows)
    weibull = estimate_failure_rate.fit_weibull(spells)
    for figure in (
        plots.cumulative(estimate_failure_rate.machines_of(spells), unit),
        plots.weibull_paper(weibull.sample, weibull.fit, unit),
    ):
        assert unit in figure.axes[0].get_xlabel().lower()


def test_miles_are_never_called_hours(table, tmp_path):
    lines = [f"A,{10_000 - 40 * number},repair" for number in reversed(range(1, 11))]
    path = table("|".join(["unit,miles,event", *lines, "A,10000,end", "B,10000,end"]))
    settings = "-p", "records", path, "-p", "watched_from", "new"
    said = navrisk("run", "estimate_failure_rate", *settings, "--out", "out", cwd=tmp_path).stdout
    found = results(tmp_path / "out")
    assert (found["failure_rate"], found["failure_rate_per_h"], found["running_h"]) == (0.0005, None, None)
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    words = re.sub(r"(?s)<(style|script).*?</\1>|<[^>]*>", " ", report)
    saved = (tmp_path / "out" / "tables").glob("*.csv")
    tables = [
        each.read_text(encoding="utf-8") for each in saved if each.stem != "columns"
    ]  # it lists every unit
    assert "per mile" in words and tables
    for text in (said, words, *tables):
        assert re.findall(r".{0,40}(?:\bhours?\b|\(h\)|\d h\b|_h\b).{0,40}", text) == []


def test_thousands_of_cycles_are_multiplied_out(file):
    path = file("Thousands of Cycles,Status", "96,Failed", "94,Failed", "300,Censored")
    assert settled(rate, path, columns="time: Thousands of Cycles") == (2, 490_000)


def test_a_record_is_not_taken_for_the_header(file):
    path = file("Miles covered,Verdict", "6700,Failed", "6950,Censored")
    with pytest.raises(InputError, match="'Miles covered' is time"):
        rate(path)
    path = file("Transmit hours,Condition", "5230,Failed", "5160,In service", "4560,Failed")
    with pytest.raises(InputError, match="'Transmit hours' is time"):
        rate(path)


def test_a_year_is_neither_a_life_nor_the_whole_of_one(file):
    with pytest.raises(InputError, match="for the same period"):
        rate(file("Vessel,Age (years),Failures 2024", "Anna,12,2", "Berta,7,1"))
    with pytest.raises(InputError, match="holds calendar years"):
        rate(file("Light,In service (year),Failures", "Ness,2012,2", "Bar,1998,1"))


def test_the_longest_duration_holds_after_its_factor(file):
    with pytest.raises(InputError, match="must be from 0 to 200 years"):
        down(file("Start,Duration (x1000 h)", "2025-01-14 08:00,9000"))


def test_a_unit_for_each_duration_is_read(file):
    path = file("Light,Start,Duration,UoM", "A,2025-01-14 08:00,30,min", "A,2025-03-14 08:00,2,days")
    assert settled(down, path) == approx((48.5, 1))


def test_marks_that_each_fail_once_may_still_be_the_units(file):
    path = file("Site,Mark,From,To", f"Inner,No 1,{spell(1, 2)}", f"Inner,No 2,{spell(1, 2)}")
    assert (4, 2) in offered(down, path)


def test_a_dated_meter_with_services_among_its_breakdowns(file):
    jobs = ["Oil change", "Breakdown", "Oil change", "Breakdown"]
    path = file("Date,Engine hours,Job", *(f"2024-0{n}-01,{n}000,{job}" for n, job in enumerate(jobs, 1)))
    assert (2, 4000) in offered(rate, path, failed="Breakdown")


@pytest.mark.parametrize(
    "name, header, columns",
    [
        ("down time that only rises", "Hours down", "duration: Tally (h)"),
        ("a total by another name", "Failures", "failures: Trips"),
    ],
)
def test_to_name_a_column_does_not_say_whether_its_rows_add_up(table, name, header, columns):
    study, right, text = DOUBTFUL[name]
    assert approx(right) in offered(
        study, table(text.replace(header, columns.partition(": ")[2])), columns=columns
    )


def test_keep_does_not_charge_a_running_totals_other_rows_to_those_that_stay(table):
    lines = [f"{'AB'[month % 2]},2025-{month:02}-14,{month},{'PF'[month > 3]}" for month in range(1, 7)]
    path = table("|".join(["Light,Date,Hours down,Type", *lines]))
    with pytest.raises(InputError, match="Filter log in a cell"):
        down(path, keep="Type: F", durations="running_total")
    assert down(path, keep="Light: A", durations="running_total").value == (6, 1)
