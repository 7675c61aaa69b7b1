"""The steps of monitor_barriers, from a script."""

import math

import pandas as pd
import pytest
from pytest import approx

from navrisk import InputError
from navrisk.models.barriers import Policy
from navrisk.studies import monitor_barriers as steps

# With no wear, each subsystem's own risk is P (1 - E) = 0.02, and 0.2 once it has failed.
SHIP = pd.DataFrame({"subsystem": ["Pump", "Rudder"]}).assign(
    failure_probability=0.1, effectiveness=0.8, decay_per_h=0, criticality=0.3, weight=0.5
)
EVENTS = pd.DataFrame({"minute": [40, 30], "subsystem": ["pump", "Rudder"], "event": "failure"})
POLICY = Policy(accumulation_weight=0)


def read(ship=SHIP):
    subsystems = steps.read_subsystems(ship)
    return subsystems, steps.read_events(EVENTS, subsystems=subsystems)


def found(subsystems, events, coupling=None, can_repair=("Pump", "Rudder")):
    run = steps.replay(steps.ship_of(subsystems, coupling), events, POLICY, 60)
    series, repairs = steps.by_minute(run), steps.repairs(run)
    triggers = steps.triggers(series, POLICY)
    tables = triggers, steps.time_left(run, events, triggers), steps.drivers(run)
    bands = steps.bands(subsystems, coupling, events, POLICY, 60)
    repairs = repairs[repairs.repair.isin(can_repair)]
    return steps.findings(run, events, *tables, repairs, steps.forecast(series), bands)


def test_the_steps_against_a_hand_calculation():
    subsystems, events = read()
    links = pd.DataFrame({"source": ["rudder"], "target": "Pump", "strength": 0.5})
    whole = found(subsystems, events, steps.read_coupling(links, subsystems=subsystems))
    assert whole.answer[0].startswith(
        "What-if model. Act now, at minute 60. Still failed: Pump, Rudder, the first since minute 30."
    )
    assert whole.answer[0].endswith("risk index is 0.25 against a limit of 0.05.")
    assert whole.results["final_threat"] == approx(
        sum(
            rise * -math.expm1(-0.125 * hours) / 0.125
            for rise, hours in [(0.025, 1), (0.135, 0.5), (0.09, 1 / 3)]
        )
    )
    assert (whole.results["trigger_min"], whole.results["best_repair"]) == (30, "Rudder")


def test_a_filter_between_steps_changes_the_answer():
    subsystems, events = read()
    kept = events[events.subsystem == "Pump"].reset_index(drop=True)
    results = found(subsystems, kept).results
    assert results["final_index"] == approx(0.11)
    assert (results["trigger_min"], results["still_failed"]) == (40, ["Pump"])
    assert found(subsystems, events, can_repair=["Rudder"]).results["best_repair"] == "Rudder"
    assert found(subsystems.head(1), kept).results["final_index"] == approx(0.2)
    with pytest.raises(InputError, match="'Rudder' is not among the subsystems"):
        found(subsystems.head(1), events)


def test_a_merge_and_a_concat_between_steps_change_nothing():
    subsystems, events = read()
    whole = found(subsystems, events)
    costs = pd.DataFrame({"subsystem": ["Pump", "Rudder"], "cost_plus_minus": 5})
    assert repr(found(subsystems.merge(costs), events.merge(costs))) == repr(whole)
    with_own_rows = pd.concat([subsystems.head(1), SHIP.tail(1)]), pd.concat([events.head(1), EVENTS.tail(1)])
    assert repr(found(*with_own_rows)) == repr(whole)


def test_a_changed_column_moves_its_whole_range():
    subsystems, events = read(SHIP.assign(failure_probability="0.08 to 0.12"))
    results = found(subsystems.assign(failure_probability=0.3), events.head(0)).results
    assert (results["final_index"], results["trigger_probability"]) == approx((0.06, 1))
    with pytest.raises(InputError, match="failure_probability_plus_minus"):
        steps.ship_of(subsystems.assign(failure_probability=1))


def test_the_example_never_joins_a_ship_of_your_own():
    subsystems = steps.read_subsystems(SHIP)
    coupling, events = steps.read_coupling(subsystems=subsystems), steps.read_events(subsystems=subsystems)
    assert (len(coupling), len(events)) == (0, 0)
    opening = found(subsystems, events, coupling).answer[0]
    assert "0.02 against a limit of 0.05" in opening and "No events were given" in opening


@pytest.mark.parametrize("chance, words", [(1e-15, "under 1e-9 against"), (0.2501, "0.05002 against")])
def test_an_index_is_neither_quoted_under_the_floor_nor_rounded_onto_its_limit(chance, words):
    subsystems, events = read()
    assert words in found(subsystems.assign(failure_probability=chance), events.head(0)).answer[0]
