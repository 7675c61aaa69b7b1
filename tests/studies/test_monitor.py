import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.plots import monitor as plots
from navrisk.studies.monitor_barriers import BarrierStudy

HEADER = "subsystem,failure_probability,effectiveness,decay_per_h,criticality,weight"
ALIKE = [f"{name},0.1,0.875,0.0125,0.3,{1 / 3}" for name in "abc"]
LINKS = [f"{a},{b},0.15" for a in "abc" for b in "ABC" if a != b.lower()]
SHIP = [
    "Main engine,0.05,0.95,0.005,0.4,0.25",
    "Steering gear,0.05,0.95,0.005,0.4,0.25",
    "Generators,0.08,0.85,0.005,0.3,0.25",
    "ECDIS,0.05,0.9,0.005,0.2,0.25",
]
GENERATORS_MENDED = ["30,Generators,failure,", "30,Generators,barrier_lost,", "35,Generators,repair,"]
STEERING_LOST = ["150,Steering gear,failure,", "150,Steering gear,barrier_lost,"]


def study(file, subsystems, links=(), events=(), **chosen):
    if links:
        chosen["coupling"] = file("source,target,strength", *links, name="links.csv")
    if events:
        chosen["events"] = file("minute,subsystem,event,value", *events, name="events.csv")
    return BarrierStudy(parameters("monitor_barriers", subsystems=file(HEADER, *subsystems), **chosen))


def test_three_alike_subsystems(file):
    found = study(file, ALIKE, LINKS, duration_min=120).results
    finals = [found[f"final_{name}"] for name in ("index", "threat", "margin")]
    assert finals == approx([0.0209434, 0.0344556, 0.0169971], abs=5e-8)
    assert (found["time_to_critical_h"], found["hours_left"]) == approx((20.6, 4.39), rel=2e-3)
    assert np.isnan(found["trigger_min"])
    assert study(file, ALIKE, LINKS, duration_min=300).results["margin_gone_min"] == 264


def test_a_trigger_that_comes_too_late_is_said_to(file):
    """The margin goes at minute 264. At minute 250, the paper's time to critical is still about an hour."""
    before = study(file, ALIKE, LINKS, duration_min=250, reaction_min=20)
    assert np.isnan(before.results["trigger_min"])
    assert before.answer[0].startswith("What-if model. The ship needs action now, at minute 250")
    assert before.results["act_now"] is True
    assert study(file, ALIKE, LINKS, duration_min=240, reaction_min=20).results["act_now"] is False
    after = study(file, ALIKE, LINKS, duration_min=300, reaction_min=20)
    assert "too late to leave the 20 min needed to react" in " ".join(after.warnings)


def test_a_failure_triggers_until_it_is_repaired(file):
    found = study(file, ALIKE, LINKS, ["45,b,repair,", "30,B,failure,", "500,a,failure,"], duration_min=60)
    assert found.triggers.to_numpy().tolist() == [[30, 45, "the index is over the threshold"]]
    assert found.repairs.repair.tolist() == ["a", "c"]
    assert "overhaul any one of a, c." in " ".join(found.answer)
    assert "It first ran out at minute 30." in found.answer[1]
    assert "1 row, up to minute 500" in found.warnings[0]


def test_a_range_gives_the_chance_of_a_trigger(file):
    """The index is P/2, uniform from 0.02 to 0.06, so a quarter of the draws pass 0.05."""
    found = study(file, ["a,0.04 to 0.12,0.5,0,0.3,1"], accumulation_weight=0, duration_min=40, draws=4000)
    assert found.results["trigger_probability"] == approx(0.25, abs=0.02)
    assert found.bands[["index_low", "index_high"]].iloc[-1].tolist() == approx([0.022, 0.058], abs=5e-4)
    assert any("Outside the ranges" in line for line in found.warnings)


def test_a_ship_with_no_risk_and_a_run_too_short_to_forecast(file):
    found = study(file, ["a,0,1,0,0.3,1"], duration_min=1).results
    assert [found[name] for name in ("final_margin", "best_repair", "forecast_index")] == [0.05, None, None]


@pytest.mark.parametrize(
    "links, events, message",
    [
        (["a,b,0.5 to 1.5", "b,a,0.9"], [], "a → b → a"),
        (["a,d,0.1"], [], "links.csv, row 2, column target: 'd'"),
        (["a,b,0.1", "A,b,0.2"], [], "links.csv, row 3"),
        ([], ["5,a,load,"], "events.csv, row 2, column value"),
        ([], [",a,failure,"], "events.csv, row 2, column minute"),
        ([], ["5,,weight,0"], "minute 5 all weights are 0"),
    ],
)
def test_bad_input_is_named(file, links, events, message):
    with pytest.raises(InputError, match=message):
        study(file, ALIKE, links, events)


def test_the_advice_names_what_is_still_failed(file):
    found = study(file, SHIP, events=GENERATORS_MENDED + STEERING_LOST, duration_min=240)
    assert found.answer[0].startswith("What-if model. Act now")
    assert found.results["final_index"] > 0.05
    assert (
        "Still failed: Steering gear, since minute 150. Barriers still lost: Steering gear."
        in found.answer[0]
    )
    assert found.condition.iloc[0].tolist()[:4] == ["Steering gear", "failed, and barrier lost", 150, 150]
    assert found.results["top_driver"] == found.results["best_repair"] == "Steering gear"
    assert "Generators" not in " ".join([*found.answer, *found.repairs.repair])


def test_a_failure_comes_first_even_within_the_limit(file):
    found = study(file, SHIP, events=["30,Steering gear,failure,"], duration_min=240)
    assert found.answer[0].startswith(
        "What-if model. Act now, at minute 240. Still failed: Steering gear, since minute 30."
    )
    assert found.answer[-1].endswith("not the chance of an accident.")
    assert found.results["best_repair"] == "Steering gear"


@pytest.mark.parametrize("scale", [0.01, 1, 100])
@pytest.mark.parametrize(
    "failed, others, act",
    [(1, [0.3] * 3, True), (0.8, [1, 1, 1], True), (0.3, [0.3] * 3, True), (0, [0] * 3, True),
     (0.4, [9, 0.1, 0.1], True), (0.2, [0.8, 0.8, 1], False)],
)  # fmt: skip
def test_a_critical_failure_calls_for_action_on_any_scale(file, scale, failed, others, act):
    ship = [f"s{place},0.01,0.99,0,{scale * value:g},0.25" for place, value in enumerate([failed, *others])]
    found = study(file, ship, events=["5,s0,failure,"], duration_min=10)
    assert found.triggers.empty
    assert found.results["act_now"] is act
    assert (
        ("our own rule" in found.answer[0])
        == act
        == ("margin lasts" not in found.answer[1] and "mean" in found.answer[1])
    )
    assert "is within" not in found.answer[0]


def test_a_critical_failure_is_repaired_before_one_that_weighs_more(file):
    ship = ["steering,0.01,0.99,0,1,0.1", "galley,0.01,0.9,0,0.1,0.9"]
    found = study(file, ship, events=["5,,failure,"], duration_min=10)
    assert found.answer[2].startswith("First repair steering.")
    assert found.results["best_repair"] == "galley"


@pytest.mark.parametrize(
    "ship, events, words",
    [
        (ALIKE, [], "The ship is within"),
        (ALIKE, ["500,a,failure,"], "no all-clear now, at minute 10, as later events"),
        (ALIKE, ["1,a,failure,", "1,a,failure_probability,0.1"], "no logged repair"),
        (["a,0.001,0.1,0,0.3,1"], [], "outside the paper's ranges"),
    ],
)
def test_within_the_limit_leads_only_with_no_doubt(file, ship, events, words):
    assert words in study(file, ship, events=events, duration_min=10).answer[0]


@pytest.mark.parametrize(
    "header, late, early",
    [
        ("time", "2025-03-14 00:20", "2025-03-13 23:30"),
        ("Date,Time", "14/03/2025,00:20", "13/03/2025,23:30"),
        ("Timestamp", "2025-03-14T02:20+02:00", "2025-03-13T23:30Z"),
        ("minute,date", "50,Friday", "0,Thursday"),
    ],
)
def test_events_may_carry_dates_and_times(file, header, late, early):
    log = file(f"{header},subsystem,event", f"{late},a,failure", f"{early},b,repair", name="log.csv")
    given = parameters("monitor_barriers", subsystems=file(HEADER, *ALIKE), events=log, duration_min=60)
    found = BarrierStudy(given)
    assert found.condition["failed at minute"].max() == 50
    assert found.results["act_now"] is True


def test_times_of_day_need_their_dates(file):
    log = file("time,subsystem,event", "08:00,a,failure", name="log.csv")
    with pytest.raises(InputError, match="times of day but no dates"):
        BarrierStudy(parameters("monitor_barriers", subsystems=file(HEADER, *ALIKE), events=log))


def test_what_is_repaired_is_not_advised_even_when_it_wears_most(file):
    found = study(file, SHIP, events=GENERATORS_MENDED, duration_min=240)
    assert (found.results["top_driver"], found.results["best_repair"]) == ("Generators", "Main engine")
    assert found.condition.set_index("subsystem")["repaired at minute"]["Generators"] == 35


@pytest.mark.parametrize(
    "events, failed, lost, since, words",
    [
        (["5,,failure,"], "abc", "", 5, "Still failed: a, b, c, the first since minute 5."),
        (["5,,failure,", "6,b,repair,"], "ac", "", 5, "Still failed: a, c, the first since minute 5."),
        (["5,a,failure,", "6,,repair,"], "", "", math.nan, "Nothing counts as failed now"),
        (
            ["5,a,failure,", "6,a,barrier_restored,", "7,a,failure,"],
            "a",
            "",
            5,
            "Still failed: a, since minute 5.",
        ),
        (["5,a,failure,", "6,a,repair,", "7,a,failure,"], "a", "", 7, "Still failed: a, since minute 7."),
        (["5,b,barrier_lost,"], "", "b", 5, "Barriers still lost: b."),
        (
            ["5,a,failure_probability,1", "6,c,effectiveness,0"],
            "a",
            "c",
            5,
            "Still failed: a, since minute 5.",
        ),
    ],
)
def test_the_state_now(file, events, failed, lost, since, words):
    found = study(file, ALIKE, events=events, duration_min=10)
    assert (found.results["still_failed"], found.results["barriers_still_lost"]) == (list(failed), list(lost))
    assert words in found.answer[0]
    minutes = found.condition[["failed at minute", "barrier lost at minute"]]
    assert minutes.min().min() == approx(since, nan_ok=True)


def test_a_reading_that_ends_a_failure_is_named(file):
    found = study(file, ALIKE, events=["5,a,failure,", "8,a,failure_probability,0.1"], duration_min=10)
    assert found.results["still_failed"] == []
    assert any("no repair of its failure is logged" in line and "minute 8" in line for line in found.warnings)


def test_a_failure_is_advised_though_the_margin_never_runs_out(file):
    found = study(file, ["a,0.1,0.99,0,0.3,1"], events=["5,a,failure,"], duration_min=10).results
    assert (found["final_hours_left"], found["best_repair"]) == (math.inf, "a")


EVENTS = ["failure,", "barrier_lost,", "barrier_restored,", "repair,", "effectiveness,0.5"]


@given(st.lists(st.tuples(st.sampled_from(["a", "b", ""]), st.sampled_from(EVENTS)), max_size=8))
def test_the_stated_faults_are_those_that_the_index_holds(file, steps):
    """With no wear, a subsystem's own risk P (1 - E) tells its state."""
    events = [f"{minute},{name},{event}" for minute, (name, event) in enumerate(steps, 1)]
    found = study(file, ["a,0.1,0.8,0,0.3,1", "b,0.1,0.8,0,0.3,1"], events=events, duration_min=10)
    assert sorted(found.drivers.subsystem) == ["a", "b"]
    for name, part in zip(found.drivers.subsystem, found.drivers.direct, strict=True):
        own = round(2 * part, 9)
        assert (name in found.results["still_failed"]) == (own in (0.2, 0.5, 1))
        assert (name in found.results["barriers_still_lost"]) == (own in (0.1, 1))
        assert own > 0.02 or found.results["best_repair"] != name


def test_the_margin_returns_as_past_risk_fades(file):
    """An hour at an index of 1 gathers (1 - exp(-μ))/μ of threat, which then fades at μ."""
    events = ["0,a,failure,", "0,a,barrier_lost,"]
    found = study(file, ["a,0,1,0,0.3,1"], events=events, duration_min=60)
    hours = math.log(0.35 * (1 - math.exp(-0.125)) / 0.125 / 0.05) / 0.125
    assert f"the margin returns after {hours:.3g} h" in " ".join(found.answer)


def test_the_two_clocks(file):
    found = study(file, ALIKE, LINKS, duration_min=10)
    assert found.results["hours_to_threshold"] == approx(-math.log(0.65 / 0.875) / 0.0125)
    clocks = found.moments[["true hours left", "hours to the threshold", "paper's hours left"]]
    assert clocks.iloc[0].tolist() == approx([4.39, 23.8, 20.6], rel=2e-3)


@pytest.mark.parametrize("criticality", [0.2, 0.4])
def test_what_criticality_affects(file, criticality):
    ship = [f"a,0.1,0.8,0,{criticality},1"]
    found = study(file, ship, duration_min=10)
    assert found.results["final_index"] == approx(0.02)
    assert found.results["final_critical_probability"] == approx(0.02 * criticality)
    assert found.criticality["part of the chance"].sum() == approx(0.02 * criticality)
    scaled = study(file, ship, duration_min=10, local_risk="step3")
    assert scaled.results["final_index"] == approx(0.02 * criticality)


@pytest.mark.parametrize(
    "ship, events",
    [(SHIP, GENERATORS_MENDED + STEERING_LOST), (SHIP, ["200,,failure,"]), (["a,0.1,0.8,0,0.3,1"], [])],
    ids=["a step before the test", "a step within it", "no change at all"],
)
def test_no_forecast_unless_it_beats_no_change(file, ship, events):
    found = study(file, ship, events=events, duration_min=240)
    assert found.results["forecast_index"] is None
    assert plots.forecast(found.history, found.forecast, 0.05) is None
    assert "no change" in found.scores.method.tolist()
    assert "forecast" not in " ".join(found.answer + found.warnings)


def test_steady_wear_is_forecast(file):
    found = study(file, ALIKE, duration_min=240).results
    assert found["forecast_index"] == approx(0.1 * (1 - 0.875 * math.exp(-0.0125 * 5)), rel=0.01)


def test_a_forecast_over_the_limit_is_warned_of(file):
    """The index is 0.0500 at minute 336, by 0.1 (1 - 0.875 exp(-0.1 t))."""
    found = study(file, ["a,0.1,0.875,0.1,0.3,1"], duration_min=300, accumulation_weight=0)
    assert "passes the limit within 60 min" in " ".join(found.warnings)


def test_the_answer_is_short(file):
    studies = [BarrierStudy(parameters("monitor_barriers"))]
    for words, count in [(1, 9), (4, 9), (7, 1), (40, 2)]:
        ship = [f"{'pump ' * (words - 1)}{number},0.01 to 0.02,0.99,0.01,0.3,0.2" for number in range(count)]
        for events in ([], ["1,,failure,", "1,,barrier_lost,"], ["1,,barrier_lost,"]):
            studies.append(study(file, ship, events=events, duration_min=20, reaction_min=1e5, draws=20))
    for found in studies:
        assert len(found.answer) <= 4
        assert len(" ".join(found.answer).split()) <= 130


@pytest.mark.parametrize(
    "events",
    [
        ["59,Steering gear,failure_probability,0.99"],
        ["58,Steering gear,barrier_lost,", "59,Steering gear,effectiveness,0.01", "70,ECDIS,repair,"],
    ],
)
def test_a_critical_system_that_reads_worse_gets_no_all_clear(file, events):
    ship = [row.replace(",0.005,", ",0,") for row in SHIP]
    found = study(file, ship, events=events, duration_min=60, reaction_min=0)
    assert "no all-clear" in found.answer[0]
    assert "Steering gear, of high criticality, reads worse" in found.answer[0]


def test_wear_since_a_repair_is_told_once_it_outweighs_the_advice(file):
    ship = [row.replace("0.85,0.005", "0.85,0.05") for row in SHIP]
    for duration_min, is_told in ((40, False), (1800, True)):
        warnings = study(file, ship, events=GENERATORS_MENDED, duration_min=duration_min).warnings
        assert any(line.startswith("Generators is left out of the advice") for line in warnings) == is_told


def test_a_log_that_runs_newest_first_with_a_tie_gets_no_all_clear(file):
    events = ["30,Steering gear,failure,", "90,Steering gear,repair,", "90,Steering gear,failure,"]
    assert study(file, SHIP, events=events, duration_min=120).results["act_now"]
    found = study(file, SHIP, events=events[::-1], duration_min=120)
    assert "no all-clear" in found.answer[0] and "Put the rows oldest first" in " ".join(found.warnings)
