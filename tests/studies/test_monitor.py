import numpy as np
import pytest
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.studies.monitor_barriers import BarrierStudy

HEADER = "subsystem,failure_probability,effectiveness,decay_per_h,criticality,weight"
ALIKE = [f"{name},0.1,0.875,0.0125,0.3,{1 / 3}" for name in "abc"]
LINKS = [f"{a},{b},0.15" for a in "abc" for b in "ABC" if a != b.lower()]


def study(file, subsystems, links=(), events=(), **given):
    if links:
        given["coupling"] = file("source,target,strength", *links, name="links.csv")
    if events:
        given["events"] = file("minute,subsystem,event,value", *events, name="events.csv")
    return BarrierStudy(parameters("monitor_barriers", subsystems=file(HEADER, *subsystems), **given))


def test_three_alike_subsystems(file):
    found = study(file, ALIKE, LINKS, duration_min=120).results
    finals = [found[f"final_{name}"] for name in ("index", "threat", "margin")]
    assert finals == approx([0.0209434, 0.0344556, 0.0169971], abs=5e-8)
    assert (found["time_to_critical_h"], found["hours_left"]) == approx((20.6, 4.39), rel=2e-3)
    assert np.isnan(found["trigger_min"])
    assert study(file, ALIKE, LINKS, duration_min=300).results["margin_gone_min"] == 264


def test_a_failure_triggers_and_is_the_thing_to_repair(file):
    found = study(file, ALIKE, LINKS, ["45,b,repair,", "30,B,failure,", "500,a,failure,"], duration_min=60)
    assert found.triggers.to_numpy().tolist() == [[30, 45, "the index is over the threshold"]]
    assert (found.results["top_driver"], found.results["best_repair"]) == ("b", "b")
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
        ([], ["5,,weight,0"], "minute 5 all weights are 0"),
    ],
)
def test_bad_input_is_named(file, links, events, message):
    with pytest.raises(InputError, match=message):
        study(file, ALIKE, links, events)
