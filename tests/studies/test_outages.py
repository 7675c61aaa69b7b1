import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import ROOT, navrisk, parameters, results, with_own_cell

from navrisk import InputError
from navrisk.studies import analyse_outages as steps
from navrisk.studies.analyse_outages import OutageStudy

JANUARY = {"window_start": "2025-01-01", "window_end": "2025-01-11"}


def study(file, *lines, **given):
    return OutageStudy(parameters("analyse_outages", log=file("start,end,unit", *lines), **given))


def test_overlaps_edges_open_ends_and_zero_lengths(file):
    found = study(
        file,
        "2024-12-31 22:00,2025-01-01 01:00,a",
        "2025-01-02 00:00,2025-01-02 03:00,a",
        "2025-01-02 02:00,2025-01-02 05:00,a",
        "2025-01-03 00:00,2025-01-03 00:00,a",
        "2025-01-10 18:00,,a",
        "2025-01-05 00:00,2025-01-06 00:00,b",
        unit="A",
        **JANUARY,
    )
    assert [found.results[key] for key in ("outages", "downtime_h", "availability")] == approx([3, 12, 0.95])
    assert found.doubts.set_index("row").done.to_dict() == {5: "left out", 6: "kept"}


def test_five_outages_and_36_hours_in_two_years(file):
    lines = [f"2021-0{month}-01 00:00,2021-0{month}-01 07:12," for month in range(2, 7)]
    found = study(file, *lines, window_start="2021-01-01", window_end="2023-01-01")
    assert found.results["availability"] == approx(0.998, abs=5e-4)
    assert found.results["availability_verdict"] == "too little data"
    assert found.results["downtime_family"] is None  # all tied


@pytest.mark.parametrize("required, verdict", [(0.8, "met"), (0.999, "not met")])
def test_own_requirement_and_before_and_after(file, required, verdict):
    days = pd.date_range("2025-01-01 06:00", periods=100)
    lines = [f"{day},{day + pd.Timedelta(hours=3 if n < 50 else 0.6)}," for n, day in enumerate(days)]
    window = {"window_start": "2025-01-01", "window_end": "2025-04-11", "split_date": "2025-02-20"}
    found = study(file, *lines, required_availability=required, **window).results
    assert found["availability_verdict"] == verdict
    assert (found["availability_before"], found["availability_after"]) == approx((0.875, 0.975))


def test_no_outages_give_a_bound(file):
    found = study(file, **JANUARY)
    assert (found.results["availability"], found.results["mean_uptime_h_low"]) == approx(
        (1, -240 / np.log(0.025))
    )
    assert "only bounds" in found.answer[2]
    assert found.fits.ranking.empty
    with pytest.raises(InputError, match="window_start"):
        study(file)


def test_a_service_that_was_never_up_fails_its_requirement(file):
    assert study(file, "2024-12-01,,", **JANUARY).results["availability_verdict"] == "not met"


def test_a_record_that_swallows_others_is_pointed_out(file):
    lines = [
        "2025-01-01,2049-01-01,a",
        *(f"2025-01-0{day} 01:00,2025-01-0{day} 02:00,a" for day in (2, 3, 4)),
    ]
    assert "implausibly long outage was kept in row 2;" in " ".join(study(file, *lines, **JANUARY).warnings)
    assert study(file, *lines, drop_longer_than_days=100, **JANUARY).results["downtime_h"] == approx(3)


def test_the_examples_window_is_not_mixed_in(file):
    found = study(file, "2010-01-01,2010-01-02,", "2010-01-10,2010-01-11,")
    assert found.results["window_hours"] == 240
    assert not any("made-up" in line for line in found.warnings)


def test_an_unknown_unit_is_refused(file):
    with pytest.raises(InputError, match="Did you mean north"):
        study(file, "2025-01-02,2025-01-03,north", unit="nort")


def test_the_steps_take_a_dataframe_in_a_script():
    frame = pd.DataFrame(
        {"Light": ["a", "b"], "Off": pd.to_datetime(["2025-01-02", "2025-01-05"]), "hours": [6, 18]}
    )
    log = steps.read_log(frame.assign(Off=frame.Off + pd.Timedelta(hours=1)))
    window = steps.window_of(log, "2025-01-01", "2025-01-11")
    periods = steps.merge(steps.screen(log, window), window)
    assert steps.availability(periods, window).availability.tolist() == approx([0.975, 0.925])
    assert steps.overall(periods[periods.unit == "b"], window).estimate[0] == approx(0.925)


def test_a_script_is_warned_of_doubts(file):
    lines = "2025-01-02 01:00,2025-01-02 02:00,cancelled", "2025-01-03 01:00,2025-01-03 03:00,closed"
    with pytest.warns(UserWarning, match='keep = "status: not cancelled"'):
        steps.read_log(file("start,end,status", *lines))


def test_the_first_sentence_answers_and_the_advice_adds_up(file):
    """Down 1 h a day is 365 h a year; 99.8 % allows 17.5 h."""
    lines = [f"{day},{day + pd.Timedelta(hours=1)}," for day in pd.date_range("2025-01-01 06:00", periods=10)]
    answer = study(file, *lines, **JANUARY).answer
    assert answer[0].startswith("No: the service does not meet")
    assert any(f"hours down from {hours} to under 18" in answer[3] for hours in (360, 370))
    assert "outages from 380 to under 11" in answer[3]  # 8760 / 23 h, and -8760 ln(0.9997) / 0.25 h


def test_the_answer_says_what_its_requirement_is_for_and_which_outages_its_mean_counts(file):
    """The 237 h in service end in two failures."""
    lines = [f"2025-01-0{day} 00:00,2025-01-0{day} 01:00,light" for day in (1, 4, 8)]
    found = study(file, *lines, **JANUARY)
    assert "radionavigation" in found.answer[0]
    assert "3 outages" in found.answer[2]
    assert (found.results["failures"], found.results["mean_uptime_h"]) == approx((2, 237 / 2))
    assert "radionavigation" not in " ".join(study(file, *lines, **JANUARY, required_availability=0.9).answer)


def test_a_shortfall_that_could_be_chance_is_in_the_first_finding(file):
    """Half an hour down in 240 h is 99.79 %."""
    answer = study(file, "2025-01-02 00:00,2025-01-02 00:30,a", **JANUARY, required_availability=0.998).answer
    assert answer[0].startswith("This log has too little data")
    assert answer[0].endswith("In this period it fell short.")


def conclusion(log, first, last, least=None, split="", between=lambda table: table):
    window = steps.window_of(log, first, last)
    records = between(steps.screen(log, window))
    periods = between(steps.merge(records, window))
    judged = periods, window, steps.requirement_of(least), records
    by_unit = steps.availability(periods, window).merge(steps.judge_units(*judged))
    tables = between(steps.judge(*judged)), between(by_unit), steps.before_and_after(periods, window, split)
    return steps.findings(records, periods, window, *tables)


def merged(table):
    return table.assign(fleet=1).merge(pd.DataFrame({"fleet": [1]})).drop(columns="fleet")


def rejoined(table):
    return pd.concat([table[:1], table[1:]], ignore_index=True)


@pytest.mark.parametrize("clock, verdict", [("", "not judged"), (" 06:00", "met")])
def test_a_verdict_survives_a_merge_and_a_concat(file, clock, verdict):
    """Three days down in four years is 99.8 %, but dates alone may hide more."""
    lines = [f"{year}-03-01{clock},{year}-03-02{clock},a" for year in (2021, 2022, 2023)]
    log, given = steps.read_log(file("start,end,unit", *lines)), ("2021-01-01", "2025-01-01", 0.98)
    plain = conclusion(log, *given)
    assert plain.results["availability_verdict"] == verdict
    assert conclusion(log.merge(pd.DataFrame({"unit": ["a"], "region": ["north"]})), *given) == plain
    for change in (merged, rejoined):
        assert conclusion(change(log), *given, between=change) == plain
    own = pd.DataFrame(
        {"unit": ["a"], "start": pd.Timestamp("2024-03-01"), "end": pd.Timestamp("2024-03-02")}
    )
    found = conclusion(pd.concat([own, log]), *given).results
    assert (found["availability_verdict"], found["downtime_h"]) == (verdict, 96)
    window = steps.window_of(log, *given[:2])
    records = pd.concat([own, steps.screen(log, window)])
    periods = steps.merge(records, window)
    assert periods.hours.sum() == 96
    assert steps.judge(periods, window, steps.requirement_of(0.98), records).verdict.item() == verdict
    for wrong, mend in ((own.drop(columns="unit"), "no unit"), (own.astype(str), "pd.to_datetime")):
        with pytest.raises(InputError, match=mend):
            conclusion(pd.concat([log, wrong]), *given)


def test_a_warning_names_the_row_of_the_file_after_a_merge(file):
    log = steps.read_log(file("start,end", "2025-01-02 01:00,2025-01-02 02:00", "2025-01-09 01:00,"))
    assert "No end is given in row 3," in conclusion(merged(log), *JANUARY.values()).warnings[0]


@pytest.mark.parametrize("minutes, days", [(1, 1), (30, 1), (60, 9), (600, 9)])
@pytest.mark.parametrize("least", [None, 0.99])
def test_an_answer_is_short(file, minutes, days, least):
    starts = pd.date_range("2025-01-01 06:00", periods=days)
    lines = [f"{day},{day + pd.Timedelta(minutes=minutes)},{'Long name ' * 20}" for day in starts]
    log = steps.read_log(file("start,end,unit", *lines, "2025-01-09 01:00,2025-01-09 01:01,b"))
    answer = conclusion(log, *JANUARY.values(), least, split="2025-01-05").answer
    assert len(answer) <= 4
    assert len(" ".join(answer).split()) <= 130


def test_the_examples_answer_is_short():
    assert len(" ".join(OutageStudy(parameters("analyse_outages")).answer).split()) <= 110


def test_a_cell_of_the_users_own_filters_the_log(file, tmp_path):
    log = file(
        "start,end,cause",
        "2025-01-02 01:00,2025-01-02 04:00,ice",
        "2025-01-05 01:00,2025-01-05 09:00,planned",
    )
    copy = with_own_cell(tmp_path, "analyse_outages", "read_log(", 'log = log[log.cause != "planned"]')
    given = ["-p", "log", log, "-p", "title", "<Kish> light", "-p", "window_start", "2025-01-01"]
    said = navrisk("run", copy, *given, "-p", "window_end", "2025-01-11", "--out", "out", cwd=tmp_path).stdout
    assert results(tmp_path / "out")["downtime_h"] == approx(3)
    assert (
        "2 rows read, 1 used. Left out: 1 row removed by a cell that was added to the notebook (row 3)"
        in said
    )
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ("<h1>&lt;Kish&gt; light</h1>" in report, "made up" in report) == (True, False)


def test_a_measure_that_is_not_required_has_a_null_verdict():
    found = OutageStudy(parameters("analyse_outages", required_availability=0.9)).results
    assert (found["availability_verdict"], found["continuity_verdict"]) == ("met", None)


@pytest.mark.parametrize(
    "required, opening",
    [
        ({"required_availability": 0.9}, "Yes, if each unit serves alone:"),
        ({"required_availability": 0.8}, "Yes:"),
        ({"required_continuity": 0.98}, "Yes, if each unit serves alone:"),
        ({"required_continuity": 0.95}, "Yes:"),
    ],
)
def test_a_mean_that_is_met_does_not_pass_for_a_service_that_needs_every_unit(file, required, opening):
    """Each of three is down an hour a day: 23/24 alone and 21/24 together. Over 15 minutes, continuity is
    exp(-0.25/23) = 0.989 alone and exp(-0.75/21) = 0.965 together."""
    starts = pd.date_range("2025-01-01 02:00", periods=300, freq="8h")
    lines = [f"{start},{start + pd.Timedelta(hours=1)},{'abc'[n % 3]}" for n, start in enumerate(starts)]
    given = {"window_start": "2025-01-01", "window_end": "2025-04-11"} | required
    found = study(file, *lines, **given)
    assert found.answer[0].startswith(opening)
    assert any("set units to 1" in line for line in found.warnings) == (opening != "Yes:")
    as_one = study(file, *lines, units=1, **given)
    assert as_one.results["availability"] == found.results["all_units_up_share"] == approx(21 / 24)
    assert as_one.answer[0].startswith("Yes") == (opening == "Yes:")


def test_a_copy_of_the_example_is_still_called_made_up(tmp_path):
    copy = tmp_path / "our lights.csv"
    copy.write_bytes((ROOT / "data" / "examples" / "outages.csv").read_bytes().replace(b"\n", b"\r\n"))
    with pytest.warns(UserWarning, match="our lights.csv is a made-up example"):
        steps.read_log(copy)
