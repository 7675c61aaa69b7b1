"""Files as spreadsheets and old programs save them. All are made up."""

import datetime as dt
import zipfile

import pytest
from pytest import approx

from navrisk import InputError
from navrisk.readers import formats
from navrisk.readers.ais import read_ais
from navrisk.readers.columns import Options
from navrisk.readers.table import read_table
from navrisk.studies import analyse_outages

SCORES = "component,failure_mode,severity,probability,detection"


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("Señal Daño timón", "cp1252"),
        ("Skærm virker ikke", "cp1252"),
        ("Sjøvannspumpe går tørr", "cp1252"),
        ("Arrêt du moteur", "cp1252"),
        ("Kühlwasserpumpe fällt aus", "cp1252"),
        ("Pressão de óleo", "cp1252"),
        ("Over 90 °C", "cp1252"),
        ("Pęknięcie", "cp1250"),
        ("Sieć ogień", "cp1250"),
        ("Netěsné těsnění čerpadla", "cp1250"),
        ("Отказ рулевой машины", "cp1251"),
        ("Βλάβη πηδαλίου", "cp1253"),
        ("Dümen arızası sızıntı", "cp1254"),
        ("操舵機の油漏れ", "cp932"),
        ("ポンプ故障", "cp932"),
        ("舵机液压泵漏油", "gb18030"),
        ("舵機液壓泵漏油", "cp950"),
        ("조타기 펌프 누유", "cp949"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_named(file, text, encoding):
    path = file(SCORES, f"Pump,{text},7,2,3", encoding=encoding)
    table = read_table(path, formats.WORKSHEET)
    assert table.rows.failure_mode[2] == text
    assert f"guessed to be {encoding}" in table.warnings[0]
    assert read_table(path, formats.WORKSHEET, Options(encoding=encoding)).warnings == []


def test_one_stray_byte_does_not_garble_utf8(tmp_path):
    path = tmp_path / "sheet.csv"
    path.write_bytes(f"{SCORES}\nŁódź,Żółć,7,2,3\n".encode() + b"Pump,90 \xb0C,1,1,1\n")
    table = read_table(path, formats.WORKSHEET)
    assert table.rows.component[2] == "Łódź"
    assert "damaged signs" in table.warnings[0]


@pytest.mark.parametrize(
    "lines",
    [
        ["Item,Failure mode,Effect,S,O,D", 'Pump,Leak,"Loss of steering:', 'oil, fire, slip, a, b, c",8,6,7'],
        ["Item,Failure mode,S,O,D,Effect", 'Pump,Leak,8,6,7,"Loss of steering:', 'oil, fire, slip, a, b, c"'],
        ['Item,"Failure', 'mode",S,O,D', "Pump,Leak,8,6,7"],
    ],
)
def test_a_line_break_in_a_quoted_cell(file, lines):
    assert read_table(file(*lines), formats.WORKSHEET).rows.detection.tolist() == [7]


@pytest.mark.parametrize("last", ['Horn,Silent,2,2,1,a 6" pipe', "Horn,Silent,2,2,1,none"])
def test_a_stray_quote_in_an_unused_column_loses_no_row(file, last):
    with pytest.raises(InputError, match=r"row 2.*swallows"):
        read_table(file(f"{SCORES},note", 'Pump,Leak,8,6,7,"worn', last), formats.WORKSHEET)


@pytest.mark.parametrize(
    "header, value, shown_as",
    [
        ("probability (%)", 0.5, '0.0"%"'),
        ("probability", 0.5, r"0.0\%"),
        ("probability", 0.005, "0.0%"),
        ("probability (%)", 0.005, "0.0%"),
        ("Probability [percent]", 0.5, "General"),
    ],
)
def test_half_a_percent_however_it_is_shown(workbook, header, value, shown_as):
    path = workbook(["event", header], ["a", value], formats={"B2": shown_as})
    assert read_table(path, formats.BASIC_EVENTS).rows.probability[2] == approx(0.005)


def test_a_percentage_is_not_confused_with_an_equal_number(workbook):
    path = workbook(["event", "probability (%)"], ["a", 0.5], ["b", 0.5], formats={"B2": "0%"})
    assert read_table(path, formats.BASIC_EVENTS).rows.probability.tolist() == approx([0.5, 0.005])


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#WERT!", "########"])
def test_an_error_is_no_open_end(workbook, file, error):
    for path in (
        workbook(["start", "end"], [dt.datetime(2024, 1, 1), error]),
        file("start,end", f"2024-01-01,{error}"),
    ):
        with pytest.raises(InputError, match=r"row 2, column end.*spreadsheet's error"):
            read_table(path, formats.OUTAGE_LOG)


def test_a_formula_with_no_value_is_named_only_where_it_is_used(workbook):
    with pytest.raises(InputError, match="row 3, column count: is a formula with no stored value"):
        path = workbook(["hours", "event", "count"], [100, "failed", 1], [200, "running", "=50*2"])
        read_table(path, formats.FAILURE_RECORDS)
    path = workbook([*SCORES.split(","), "RPN"], ["a", "b", 2, 3, 4, "=C2*D2*E2"], [None] * 5 + ["=C3*D3*E3"])
    assert read_table(path, formats.WORKSHEET).rows.RPN.to_dict() == {2: ""}


def test_a_record_merged_over_two_rows_counts_once(workbook):
    rows = (
        ["hours", "event", "Cause"],
        [100, "failed", "Seal"],
        [None, None, "Bearing"],
        [200, "failed", "Seal"],
    )
    table = read_table(workbook(*rows, merged=["A2:A3", "B2:B3"]), formats.FAILURE_RECORDS)
    assert table.rows.time.tolist() == [100, 200]
    assert table.account.dropped == {"merged with the row above": 1}


def test_a_workbooks_own_dates_clocks_and_durations(workbook):
    day, header = dt.datetime(2024, 2, 1), ["Date", "Time", "Duration"]
    rows = [day, dt.time(23, 30), dt.timedelta(hours=26)], [day, 830, dt.time(1, 30)], [45323, 0.5, "2 h"]
    table = read_table(workbook(header, *rows), formats.OUTAGE_LOG)
    assert table.rows.end.dt.strftime("%d %H:%M").tolist() == ["03 01:30", "01 10:00", "01 14:00"]
    assert table.account.sheet == "Sheet"


def test_wide_digits_and_split_accents_read_like_plain_ones(file):
    rows = read_table(file(SCORES, "Sen\u0303al,a,７,２,３"), formats.WORKSHEET).rows
    assert (rows.component[2], rows.severity[2]) == ("Señal", 7)


def test_a_gates_inputs_one_a_cell(workbook, file):
    for path in (
        workbook(["Gate", "Type", "Inputs"], ["top", "or", "a", "b", "c"]),
        file("Gate,Type,Input 1,Input 2,Input 3,Note", "top,or,a,b,c,checked"),
    ):
        table = read_table(path, formats.GATES)
        assert (table.rows.inputs[2], table.warnings) == ("a, b, c", [])


def test_cells_under_no_header_are_named(workbook):
    table = read_table(workbook(["hours", "event"], [400, "failed", 96]), formats.FAILURE_RECORDS)
    assert "cells under no header were not used (row 2)" in table.warnings[0]


def test_a_chance_of_working_is_not_taken_for_one_of_failing(file):
    for columns in ("", "probability=Reliability"):
        with pytest.raises(InputError, match="chance of working"):
            read_table(file("event,Reliability", "a,0.99"), formats.BASIC_EVENTS, Options(columns=columns))


@pytest.mark.parametrize("read", [analyse_outages.read_log, read_ais])
def test_a_deflate64_zip_is_refused_with_the_mend(tmp_path, read):
    """Windows packs large files so. Python cannot write one, so the method's number is set afterwards."""
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.writestr("large.csv", "start,end\n")
        archive.infolist()[0].compress_type = 9
    with pytest.raises(InputError, match=r"large\.zip is packed by .* Deflate64\. Unpack it first"):
        read(tmp_path / "large.zip")
