import csv
import dataclasses
import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from navrisk import InputError
from navrisk.readers import formats
from navrisk.readers.columns import Column, Format, Options
from navrisk.readers.table import read_table

FORM = Format(
    [Column("name", "who", "text"), Column("length_m", "how long"), Column("share", "", "fraction")]
)
POLISH, UKRAINIAN = "Łódź pilotowa Świnoujście", "Суднова радіолокаційна станція"


def values(path, form=FORM, **options):
    return read_table(path, form, Options(**options)).rows.to_numpy().tolist()


@pytest.mark.parametrize(
    "lines",
    [
        ["name,length_m,share", "a,1250.5,0.25"],
        ["Name;Length M;SHARE", "a;1250,5;0,25"],
        ["name\tlength_m\tshare", " a \t1 250,5\t25 %"],
        ["Fleet list, 2025", "", "share (%),note,name,length (m)", "", '25,x,a,"1,250.5"', ",,,"],
        ["sep=;\r", "name;length_m;share\r", "a;1.250,5;25%\r"],
    ],
)
def test_layouts_read_alike(file, lines):
    assert values(file(*lines)) == [["a", 1250.5, 0.25]]


@pytest.mark.parametrize(
    "name, encoding",
    [(POLISH, e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250")] + [(UKRAINIAN, "cp1251")],
)
def test_encodings_read_alike(file, name, encoding):
    assert values(file("name,length_m,share", f"{name},1,1", encoding=encoding)) == [[name, 1, 1]]


@given(
    st.lists(
        st.tuples(st.text('ab;,"Ж', min_size=1, max_size=5), st.integers(0, 10**7)), min_size=1, max_size=5
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
)
def test_what_a_csv_writer_saves_comes_back(file, rows, delimiter, mark):
    text = io.StringIO()
    written = [(name, f"{cents / 100:.2f}".replace(".", mark), 1) for name, cents in rows]
    csv.writer(text, delimiter=delimiter).writerows([("name", "length_m", "share"), *written])
    assert values(file(text.getvalue())) == [[name, cents / 100, 1] for name, cents in rows]


def test_a_workbook_with_a_title_dates_and_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("log")
    for row in (["Outages"], [], ["Start", "End"], [datetime.datetime(2025, 4, 3, 10), None]):
        sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    rows = read_table(tmp_path / "log.xlsx", formats.OUTAGE_LOG).rows
    assert rows.start.to_dict() == {4: pd.Timestamp("2025-04-03 10:00")}
    assert rows.end.isna().all()


@pytest.mark.parametrize(
    "text, options",
    [
        ("2025-04-23T08:00:00Z", {}),
        ("2025-04-23 10:00+02:00", {}),
        ("23.04.2025 08:00", {}),
        ("4/23/2025 8:00 AM", {}),
        ("23 Apr 2025 08:00", {}),
        ("2025-04-23 10:00", {"timezone": "Europe/Warsaw"}),
    ],
)
def test_dates_read_alike(file, text, options):
    assert values(file("start,end", f"{text},"), formats.OUTAGE_LOG, **options)[0][0] == pd.Timestamp(
        "2025-04-23 08:00"
    )


def test_an_ambiguous_date_names_the_parameter_that_settles_it(file):
    path = file("start,end", "03/04/2025,")
    with pytest.raises(InputError, match=r"row 2, column start.*date_order"):
        values(path, formats.OUTAGE_LOG)
    assert values(path, formats.OUTAGE_LOG, date_order="mdy")[0][0].month == 3


def test_an_ambiguous_number_names_the_parameter_that_settles_it(file):
    path = file("name,length_m,share", 'a,"1,234",1')
    with pytest.raises(InputError, match="Set decimal"):
        values(path)
    assert [values(path, decimal=mark)[0][1] for mark in ("point", "comma")] == [1234, 1.234]


def test_all_bad_rows_are_reported_at_once(file):
    with pytest.raises(InputError) as caught:
        values(file("name,length_m,share", "a,long,1", "", "b,1,1", "c,-1,1", "d,1,25", "e,,1", "f,1,1,9"))
    for place in (
        "2, column length_m",
        "5, column length_m",
        "6, column share",
        "7, column length_m",
        "8: has more",
    ):
        assert f"row {place}" in str(caught.value)


@pytest.mark.parametrize(
    "lines, message",
    [
        ([], "is empty"),
        (["name,length_m,share"], "no rows"),
        (["name,length_m,share", "a,1,0", "b,2,0", "Razem:,3,0"], "row 4.*row of totals"),
        (["name,length (ft),share", "a,1,1"], "no column length_m"),
        (["name,Name,length_m,share", "a,b,1,1"], "which column is name"),
        (["name,length_m,share", '"a,1,1', "b,1,1", 'c",1,1'], "swallows"),
    ],
)
def test_a_broken_file_is_refused(file, lines, message):
    with pytest.raises(InputError, match=message):
        values(file(*lines))


def test_size_limits(file, tmp_path):
    with pytest.raises(InputError, match="more than 2 rows"):
        values(file("name,length_m,share", *["a,1,1"] * 3), dataclasses.replace(FORM, most_rows=2))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/sharedStrings.xml", bytes(151_000_000))
    with pytest.raises(InputError, match="Save the sheet as CSV"):
        values(tmp_path / "big.xlsx")
