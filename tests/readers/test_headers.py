"""Users' own headers, and doubt about which column is which. All files are made up."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navrisk import InputError
from navrisk.readers import formats
from navrisk.readers.columns import Options
from navrisk.readers.table import read_table

SPELL = "2024-02-01 10:00,2024-02-01 12:00"


def read(path, form=formats.OUTAGE_LOG, columns=""):
    return read_table(path, form, Options(columns=columns))


def line_to_type(message):
    return re.search(r'columns = "(.*?)"', str(message))[1]


@pytest.mark.parametrize(
    "form, lines, guess",
    [
        (formats.OUTAGE_LOG, ["Racon,Went dark,Lit again", f"A,{SPELL}"], "start=Went dark; end=Lit again"),
        (
            formats.OUTAGE_LOG,
            ["Back on air,Off air", "2024-02-02,2024-02-01"],
            "start=Off air; end=Back on air",
        ),
        (
            formats.OUTAGE_LOG,
            ["Datum aus,Zeit aus,Datum ein,Zeit ein", "01.02.2024,10:00,01.02.2024,12:00"],
            "start=Datum aus; end=Datum ein; start_clock=Zeit aus; end_clock=Zeit ein",
        ),
        (formats.FAILURE_RECORDS, ["Tag,Hours on the clock", "P-1,400"], "time=Hours on the clock"),
        (
            formats.SHIPS,
            ["Vessel,LOA (m),Beam (m),Passages", "Tanker,180,30,400"],
            "ship=Vessel; ships.length_m=LOA (m); passages_per_year=Passages",
        ),
    ],
)
def test_a_missing_column_gives_a_line_that_works(file, form, lines, guess):
    with pytest.raises(InputError, match="has no column") as refusal:
        read(file(*lines), form)
    assert line_to_type(refusal.value) == guess
    assert len(read(file(*lines), form, guess).rows) == 1


@given(st.lists(st.text("qwxzЖé (/)#", min_size=1).map(lambda text: f"q {text}q"), min_size=3, max_size=3))
def test_any_header_can_be_named(file, stems):
    unit, start, end = (" ".join(f"{stem}{place}".split()) for place, stem in enumerate(stems))
    path = file(f"{end},{unit},{start}", "2024-02-02,A,2024-02-01")
    table = read(path, columns=f"unit={unit}; start={start}; end={end}")
    assert (table.rows.start[2].day, table.rows.end[2].day, table.rows.unit[2]) == (1, 2, "A")
    assert table.account.used == {"start": start, "end": end, "unit": unit}


def test_a_date_and_its_clock_are_named_with_a_plus(file):
    table = read(file("Tag,Uhr,Dauer (h)", "01.02.2024,10:00,2"), columns="start=Tag + Uhr, duration=dauer")
    assert str(table.rows.end[2]) == "2024-02-01 12:00:00"


@pytest.mark.parametrize(
    "columns, message",
    [
        ("unit", "not a pair"),
        ("Racon=unit", "our name and then your header"),
        ("unti=Racon", "Did you mean unit"),
        ("unit=Racom", "no header 'Racom'.*Did you mean 'Racon'"),
        ("unit=Racon; unit=start", "unit twice"),
        ("unit=start; start=start", "for both"),
        ("log.unit=Racon", "Write unit alone"),
    ],
)
def test_a_bad_line_is_refused(file, columns, message):
    with pytest.raises(InputError, match=message):
        read(file("Racon,start,end", f"A,{SPELL}"), columns=columns)


def test_one_line_serves_all_the_files_of_a_study(file):
    columns = "gate=Node; events.probability=Chance; outcomes.probability=Share"
    assert read(file("Node,type,inputs", "top,or,a b"), formats.GATES, columns).rows.gate[2] == "top"
    assert (
        read(file("event,Chance,Share", "a,0.1,0.9"), formats.BASIC_EVENTS, columns).rows.probability[2]
        == 0.1
    )


def test_another_unit_is_never_read_as_ours(file):
    path = file("ship,LOA (ft),beam_m,passages_per_year", "a,590,30,400")
    for columns in ("", "length_m=LOA (ft)"):
        with pytest.raises(InputError, match="in feet, but length_m must be in metres"):
            read(path, formats.SHIPS, columns)
    [warning] = read(file("level,Price (kEUR)", "4,180"), formats.OPTIONS, "cost=Price (kEUR)").warnings
    assert "If 'kEUR' is a unit or a factor" in warning


def test_two_columns_that_fit_equally_are_refused(file):
    path = file("start (planned),start (actual),end", "2024-02-01 09:00," + SPELL)
    with pytest.raises(InputError, match="start is there twice"):
        read(path)
    assert read(path, columns="start=start (actual)").rows.start[2].hour == 10


def test_a_second_fitting_column_is_warned_of(file):
    path = file("unit,site,start,end", f"Lamp,North,{SPELL}")
    [warning] = read(path).warnings
    assert "'site' would fit too" in warning
    chosen = read(path, columns=line_to_type(warning) + "; unused=unit")
    assert (chosen.rows.unit[2], chosen.warnings) == ("North", [])


@pytest.mark.parametrize(
    "form, lines, said",
    [
        (formats.OUTAGE_LOG, ["Racon,start,end", f"Kish,{SPELL}", f"Codling,{SPELL}"], '"unit=Racon"'),
        (formats.OUTAGE_LOG, ["start,end,Status", f"{SPELL},cancelled"], "looks like a status"),
        (formats.OUTAGE_LOG, ["start,end,Qty", f"{SPELL},3"], "looks like a count"),
        (formats.OUTAGE_LOG, ["start,end,tz", f"{SPELL},CET"], "looks like a time zone"),
        (formats.FAILURE_RECORDS, ["hours,Anzahl", "400,1", "900,96"], '"count=Anzahl"'),
        (formats.FAILURE_RECORDS, ["hours,Zustand", "400,F", "900,S"], '"event=Zustand"'),
        (formats.FAILURE_RECORDS, ["hours,Hours at purchase", "9400,9000"], '"entry=Hours at purchase"'),
        (formats.OPTIONS, ["level,cost,Savings p.a.", "4,1000,50"], '"savings_per_year=Savings p.a."'),
        (formats.OPTIONS, ["level,cost,Currency", "4,1000,NOK"], "looks like a unit"),
    ],
)
def test_an_unused_column_that_may_matter_is_named_until_it_is_set_aside(file, form, lines, said):
    table = read(file(*lines), form)
    [warning] = table.warnings
    assert said in warning
    assert read(file(*lines), form, f"unused={table.account.unused[0]}").warnings == []


def test_remarks_and_row_numbers_raise_no_doubt(file):
    assert read(file("No,start,end,Cause", f"1,{SPELL},Ice", f"2,{SPELL},Lamp")).warnings == []
    assert (
        read(file("No,hours,event", "1,400,failed", "2,900,running"), formats.FAILURE_RECORDS).warnings == []
    )


@pytest.mark.parametrize(
    "header",
    [
        ["Start,,End,", "Date,Time,Date,Time"],
        ["Outages of 2024,,,", "", "Start date,Start time (UTC),End date,End time (UTC)"],
        ["Date off,Time off,Date restored,Time restored"],
        ["OUTAGE.START.DATE,OUTAGE.START.TIME,OUTAGE.RESTORATION.DATE,OUTAGE.RESTORATION.TIME"],
        ["Date Event Began,Time Event Began,Date of Restoration,Time of Restoration"],
    ],
)
def test_the_usual_headers_of_a_log(file, header):
    table = read(file(*header, "2024-02-01,10:00,2024-02-02,12:00"))
    assert [str(moment) for moment in table.rows.iloc[0, :2]] == [
        "2024-02-01 10:00:00",
        "2024-02-02 12:00:00",
    ]
    assert table.warnings == []


def test_a_row_of_units_under_the_header(file):
    lines = ["ship,Length,Beam,passages_per_year", ",m,m,", "a,180,30,400"]
    assert read(file(*lines), formats.SHIPS).rows.length_m.to_dict() == {3: 180}
    with pytest.raises(InputError, match="in feet"):
        read(file(lines[0], ",ft,m,", lines[2]), formats.SHIPS)


def test_the_account_counts_every_row(file):
    table = read(
        file("Site,start,end,Note", f"A,{SPELL},", "Site,start,end,Note", ",,,see above", "", f"B,{SPELL},")
    )
    assert table.account.lines()[:3] == [
        "Columns used: start, end, 'Site' as unit.",
        "Columns not used: 'Note'.",
        "4 rows read, 2 used. Left out: 1 row repeating the header (row 3); "
        "1 row with nothing in the columns used (row 4).",
    ]
    assert table.account.first_rows.row.tolist() == [2, 6]
