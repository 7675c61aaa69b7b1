"""The steps of the two failure studies, as a script would call them. All data are made up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from navrisk import InputError
from navrisk.plots import failures as plots
from navrisk.studies import estimate_failure_rate as rates
from navrisk.studies import rank_failure_modes as ranking

HISTORIES = pd.DataFrame(
    [("A", hours, "repair") for hours in (700, 850, 900, 950, 990)]
    + [("A", 1000, "end"), ("B", 1000, "repair"), ("B", 3000, "end")],
    columns=["unit", "hours", "event"],
)
SHEET = pd.DataFrame(
    [
        ("Pump", "No pressure", 5, 3, 4, "Coupling"),
        ("Pump", "No pressure", 5, 4, 2, "Oil low"),
        ("Radar", "Dark", 3, 3, 2, "Magnetron"),
        ("Rudder", "Jams", 5, 1, 1, "Bearing"),
    ],
    columns=["Item", "Mode", "S", "O", "D", "cause"],
)


def bare(table):
    return table.reset_index(drop=True)


def merged(table):
    return table.assign(fleet=1).merge(pd.DataFrame({"fleet": [1]}))


def rejoined(table):
    return pd.concat([table[:1], table[1:]], ignore_index=True)


def assert_short(found):
    assert len(found.answer) <= 4
    assert len(" ".join(found.answer).split()) <= 130


def read_since_new(source, **settings):
    return rates.read_records(source, watched_from="new", **settings)


def rate_findings(records, spells=None):
    spells = rates.spells_of(records) if spells is None else spells
    weibull = rates.fit_weibull(spells)
    constancy = rates.judge_constancy(spells, weibull)
    return rates.findings(records, spells, rates.failure_rate(spells), weibull, constancy)


def test_rate_and_trend_by_hand():
    found = rate_findings(read_since_new(HISTORIES))
    assert found.results["failure_rate_high"] == approx(stats.chi2.ppf(0.975, 14) / 8000)
    excess, variance = 4390 - 5 * 500 + 1000 - 1500, (5 * 1000**2 + 3000**2) / 12
    assert found.results["trend_statistic"] == approx(excess / np.sqrt(variance))
    assert found.answer[0] == (
        "The failure rate is about 0.0015 per running hour, or one failure in 670 h, "
        "and these records do not contradict a constant rate."
    )
    assert found.warnings[-1].startswith("A had 83 % of the failures in 25 % of the running time")


def test_a_filter_on_records_or_on_spells_changes_the_answer():
    records = read_since_new(HISTORIES)
    spells = rates.spells_of(records)
    for found in (
        rate_findings(bare(records[records.unit == "A"])),
        rate_findings(records, bare(spells[spells.unit == "A"])),
    ):
        assert found.results["failure_rate_per_h"] == approx(5 / 1000)
        assert found.results["trend_statistic"] == approx((878 - 500) / (1000 / np.sqrt(60)))
        assert found.answer[0].startswith(
            "The failure rate seems, from these few failures, not to be constant: it rises"
        )


def test_a_filter_that_loses_the_ends_is_warned_of():
    records = read_since_new(HISTORIES)
    assert "2 records with no end row" in rate_findings(records[records.event != "end"]).warnings[0]
    with pytest.raises(InputError, match="No record is left"):
        rates.spells_of(records[records.unit == "C"])


@pytest.mark.filterwarnings("ignore:.*days count as running")
def test_a_lifetime_made_a_survivor_keeps_its_running_time():
    given = pd.DataFrame({"days": [10, 30, 20], "event": "failed", "kind": ["wear", "collision", "wear"]})
    records = read_since_new(given, kind="lifetimes", columns="unused=kind")
    records.loc[records["kind (yours)"] == "collision", "event"] = "running"
    found = rate_findings(records)
    assert (found.results["failures"], found.results["running_h"]) == (2, 1440)
    assert found.answer[0].endswith("cannot show whether it is constant.")


def test_totals_can_be_filtered_by_machine():
    records = read_since_new(pd.DataFrame({"unit": ["A", "B"], "hours": [2000, 500], "failures": [3, 0]}))
    assert rate_findings(records).results["failure_rate_per_h"] == approx(3 / 2500)
    assert "only a bound: under 0.0074 per" in rate_findings(bare(records[records.unit == "B"])).answer[0]


def test_a_mode_with_two_causes_is_named_once_and_its_bars_are_told_apart():
    sheet = ranking.read_worksheet(SHEET, scale=5)
    scales = ranking.scales_of(sheet)
    ranked = ranking.rank(sheet, scales)
    found = ranking.findings(ranked, scales)
    assert ranked.rpn.tolist() == [60, 40, 18, 5]
    assert found.answer[0].startswith("Attend first to “Pump: No pressure” (row 2).")
    assert found.answer[1].endswith("“Pump: No pressure”, “Rudder: Jams”.")
    assert "look for a way to notice" in found.answer[-1]
    assert not {"read_from", "made_up"} & set(ranked)
    assert "has 24, which is still above every other mode" in found.answer[-2]
    assert (found.results["modes"], found.results["distinct_modes"], found.warnings) == (4, 3, [])
    labels = [label.get_text() for label in plots.pareto(ranked).axes[0].get_yticklabels()]
    assert labels[:3] == ["Pump: No pressure (row 2)", "Pump: No pressure (row 3)", "Radar: Dark"]


def test_a_filter_on_the_sheet_or_on_the_ranking_changes_the_answer():
    sheet = bare(ranking.read_worksheet(SHEET, scale=5))
    scales = ranking.scales_of(sheet)
    whole = ranking.rank(sheet, scales)
    for ranked in (
        ranking.rank(bare(sheet[sheet.component != "Pump"]), scales),
        whole[whole.component != "Pump"],
    ):
        found = ranking.findings(ranked, scales)
        assert found.results["top_mode"] == "Radar: Dark"
        assert "18 of a possible 125" in found.answer[0]
        assert "(row 4)" in found.answer[0]
        assert found.results["distinct_modes"] == 2


def test_a_changed_score_is_ranked_if_it_is_on_the_scale():
    sheet = ranking.read_worksheet(SHEET, scale=5)
    scales = ranking.scales_of(sheet)
    sheet.loc[sheet.cause == "Coupling", "detection"] = 1
    assert ranking.rank(sheet, scales).rpn.tolist() == [40, 18, 15, 5]
    with pytest.raises(InputError, match="detection must be a whole number from 1 to 5"):
        ranking.rank(sheet.assign(detection=6), scales)


def test_how_a_file_was_read_is_told_by_the_reading_step(monkeypatch):
    notes = []
    monkeypatch.setattr(
        "navrisk.studies._reading.tell",
        lambda options, parameter, account, *rest: notes.extend(account.notes),
    )
    read_since_new(HISTORIES, time_unit="days")
    ranking.read_worksheet(SHEET, scale=5)
    assert {
        "Lives were read as days, though the header says hours.",
        "The records were read as the meters of repaired machines.",
        "Scales: severity 1 to 5, probability 1 to 5, detection 1 to 5.",
    } <= set(notes)


@pytest.mark.parametrize("change", [merged, rejoined])
def test_a_merge_or_a_concat_changes_no_finding(change):
    with pytest.warns(UserWarning, match="every failure since new"):
        records = rates.read_records(HISTORIES.iloc[[0, 2, 1, 3, 4, 5, 6, 7]])
    plain, found = rate_findings(records), rate_findings(change(records), change(rates.spells_of(records)))
    assert (found.answer, found.warnings) == (plain.answer, plain.warnings)
    assert found.results == approx(plain.results, nan_ok=True)
    assert "every failure since new" in found.answer[0]
    sheet = ranking.read_worksheet(SHEET, scale=5)
    scales = ranking.scales_of(change(sheet))
    plain = ranking.findings(ranking.rank(sheet, scales), scales)
    assert ranking.findings(change(ranking.rank(change(sheet), scales)), scales) == plain


@pytest.mark.parametrize(
    "given, own",
    [
        (HISTORIES, {"unit": "C", "time": [200, 500], "event": ["repair", "end"]}),
        ({"hours": [30, 10, 20], "event": "failed"}, {"time": [200, 500], "event": ["failed", "running"]}),
        (
            {"unit": ["A", "B"], "hours": [2000, 500], "failures": [3, 0]},
            {"unit": "C", "time": [9], "failures": 2},
        ),
    ],
)
def test_added_records_count_as_if_they_were_in_the_file(given, own):
    given, own = pd.DataFrame(given), pd.DataFrame(own)
    whole = rate_findings(read_since_new(pd.concat([given, own.rename(columns={"time": "hours"})])))
    records = read_since_new(given)
    found = rate_findings(pd.concat([own, records]))
    assert found.results == approx(whole.results, nan_ok=True)
    assert found.answer == whole.answer
    assert_short(found)
    with pytest.raises(InputError, match="column time: an added row"):
        rates.spells_of(pd.concat([records, own.drop(columns="time")]))


def test_an_added_spell_is_counted():
    records = read_since_new(HISTORIES)
    own = pd.DataFrame({"unit": ["C"], "from_h": 0, "to_h": 500, "failed": True})
    found = rate_findings(records, pd.concat([own, rates.spells_of(records)])).results
    assert (found["failures"], found["running_h"]) == (7, 4500)


def test_an_added_mode_is_ranked():
    sheet = ranking.read_worksheet(SHEET, scale=5)
    own = pd.DataFrame({"component": ["Gyro"], "failure_mode": "Drifts", "severity": 4, "probability": 4})
    sheet = pd.concat([sheet, own.assign(detection=4)])
    scales = ranking.scales_of(sheet)
    ranked = ranking.rank(sheet, scales)
    assert ranked[["rpn", "row"]].head(2).to_numpy().tolist() == [[64, "added"], [60, 2]]
    assert ranking.findings(ranked, scales).results["top_mode"] == "Gyro: Drifts"
    with pytest.raises(InputError, match="added after the ranking"):
        ranking.findings(pd.concat([ranked, own]), scales)


@pytest.mark.filterwarnings("ignore:This ran on a made-up example")
def test_answers_are_short():
    for source in ("", HISTORIES[HISTORIES.unit == "A"], pd.DataFrame({"hours": [2e7], "event": "running"})):
        assert_short(rate_findings(read_since_new(source)))
    wordy = SHEET.assign(
        Item=[f"{n} {'long name ' * 30}" for n in range(4)], Mode="so on " * 30, S=9, O=3, D=3
    )
    for source in ("", wordy):
        sheet = ranking.read_worksheet(source)
        scales = ranking.scales_of(sheet)
        assert_short(ranking.findings(ranking.rank(sheet, scales), scales))
