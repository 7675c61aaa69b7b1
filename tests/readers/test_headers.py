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


def lines_to_type(message):
    return re.findall(r'columns = "(.*?)"', str(message))


def pairs(line):
    return set(line.split("; "))


@pytest.mark.parametrize(
    "form, lines, right",
    [
        (formats.OUTAGE_LOG, ["Racon,Went dark,Lit again", f"A,{SPELL}"], "start: Went dark; end: Lit again"),
        (
            formats.OUTAGE_LOG,
            ["Heard again,Went silent", "2024-02-02,2024-02-01"],
            "start: Went silent; end: Heard again",
        ),
        (
            formats.OUTAGE_LOG,
            ["Datum aus,Zeit aus,Datum ein,Zeit ein", "2024-02-01,10:00,2024-02-03,12:00"],
            "start: Datum aus; end: Datum ein; start_clock: Zeit aus; end_clock: Zeit ein",
        ),
        (formats.FAILURE_RECORDS, ["Tag,Hours on the clock", "P-1,400"], "time: Hours on the clock"),
        (
            formats.SHIPS,
            ["Vessel,LOA (m),Beam (m),Passages", "Tanker,180,30,400"],
            "ship: Vessel; ships.length_m: LOA (m); passages_per_year: Passages",
        ),
    ],
)
def test_a_missing_column_gives_lines_that_work_or_else_both_sides(file, form, lines, right):
    with pytest.raises(InputError, match="has no column") as refusal:
        read(file(*lines), form)
    offered = lines_to_type(refusal.value)
    if offered:
        assert any(pairs(right) <= pairs(line) for line in offered)
    else:
        assert "Needed: " in str(refusal.value)
    for line in (right, *offered):
        assert len(read(file(*lines), form, line).rows) == 1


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
        ("unit=Racom", "no header 'Racom'.*Row 1 has 'Racon'"),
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
    with pytest.raises(InputError, match=r"has no column length_m.\nNeeded"):
        read(path, formats.SHIPS)
    with pytest.raises(InputError, match="in feet, but length_m must be in metres"):
        read(path, formats.SHIPS, "length_m: LOA (ft)")
    [warning] = read(file("level,Price (kEUR)", "4,180"), formats.OPTIONS, "cost=Price (kEUR)").warnings
    assert "does the header 'Price (kEUR)' change its numbers" in warning
    assert "cost: Price (kEUR) * 1000" in warning
    scaled = read(file("level,Price (kEUR)", "4,180"), formats.OPTIONS, "cost: Price (kEUR) * 1000")
    assert (scaled.rows.cost[2], scaled.warnings) == (180_000, [])


def test_two_columns_that_fit_equally_are_refused(file):
    path = file("start (planned),start (actual),end", "2024-02-01 09:00," + SPELL)
    with pytest.raises(InputError, match="which column is start"):
        read(path)
    assert read(path, columns="start=start (actual)").rows.start[2].hour == 10


def test_a_second_fitting_column_is_asked_about(file):
    path = file("unit,site,start,end", f"Lamp,North,{SPELL}")
    [warning] = read(path).warnings
    assert "which column is unit: 'unit' or 'site'" in warning
    chosen = read(path, columns=lines_to_type(warning)[1])
    assert (chosen.rows.unit[2], chosen.warnings) == ("North", [])


@pytest.mark.parametrize(
    "form, lines, said",
    [
        (formats.OUTAGE_LOG, ["Perch,start,end", f"Kish,{SPELL}", f"Codling,{SPELL}"], '"unit: Perch"'),
        (
            formats.OUTAGE_LOG,
            ["start,end,Status", f"{SPELL},cancelled", *[f"{SPELL},"] * 2],
            '"Status: not cancelled"',
        ),
        (formats.OUTAGE_LOG, ["start,end,tz", f"{SPELL},CET"], 'timezone = "CET"'),
        (formats.FAILURE_RECORDS, ["hours,Anzahl", "400,1", "900,96"], '"count: Anzahl"'),
        (formats.FAILURE_RECORDS, ["hours,Hours at purchase", "9400,9000"], '"entry: Hours at purchase"'),
        (formats.OPTIONS, ["level,cost,Savings p.a.", "4,1000,50"], '"savings_per_year: Savings p.a."'),
        (formats.OUTAGE_LOG, ["start,end,Qty", f"{SPELL},3", f"{SPELL},3", f"{SPELL},1"], "'Qty'"),
        (formats.OPTIONS, ["level,cost,Currency", "4,1000,NOK", "3,90,EUR"], "'Currency'"),
    ],
)
def test_an_unused_column_that_may_matter_is_named_until_it_is_set_aside(file, form, lines, said):
    table = read(file(*lines), form)
    [warning] = table.warnings
    assert said in warning
    assert read(file(*lines), form, f"unused={table.account.unused[0]}").warnings == []


def test_a_status_under_an_unknown_header_is_asked_for(file):
    with pytest.raises(InputError, match="'Zustand' say which rows are failures") as refusal:
        read(file("hours,Zustand", "400,F", "900,S"), formats.FAILURE_RECORDS)
    assert "event: Zustand" in lines_to_type(refusal.value)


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
