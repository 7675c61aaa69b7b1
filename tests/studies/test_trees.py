import re

import pytest
from pytest import approx
from scipy import stats
from support import navrisk, parameters

from navrisk import InputError
from navrisk._showing._tables import to_csv
from navrisk.models import fault_tree
from navrisk.studies.calibrate_factors import FactorStudy
from navrisk.studies.choose_retrofit import RetrofitStudy

EVENTS = ["a,0.1,awareness,0.05", "b,0.2,diagnostics,0.1", "c,0.5,,"]
GATES = ["top,or,left right", "left,and,a c", "right,and,b c"]
STEERING = ["no_steering,or,rudder_stock all_pumps", "all_pumps,and,pump1 pump2 pump3"]


def calibrate(file, gates=GATES, events=EVENTS, **given):
    gates = file("gate,type,inputs", *gates, name="gates.csv")
    events = file("event,probability,factor,retrofitted_probability", *events, name="events.csv")
    return FactorStudy(parameters("calibrate_factors", gates=gates, events=events, **given))


def test_a_repeated_event_and_eqs_10_to_14_by_hand(file, tmp_path):
    """c (1 - (1 - a)(1 - b)) is 0.14 before, 0.0725 after, and 0.095 and 0.12 without each factor."""
    found = calibrate(file)
    gain = 0.0675 / 0.14
    assert found.results["top_probability"] == approx(0.14)
    assert found.results["factor_reductions"] == approx(
        {"awareness": gain * 0.0225 / 0.07, "diagnostics": gain * 0.0475 / 0.07}
    )
    (tmp_path / "row.csv").write_bytes(to_csv(found.factors))
    given = {
        "factors": tmp_path / "row.csv",
        "counts": file("accident,count", "collision,1"),
        "from_level": 1,
        "options": file("level,cost,savings_per_year", "8,1,0", name="options.csv"),
        "remaining_life_years": 10,
        "fatalities_per_year": 0.1,
    }
    chosen = RetrofitStudy(parameters("choose_retrofit", **given))
    assert chosen.results["risk_reduction"] == approx(gain)


def test_outcomes_weigh_the_risk(file):
    header = "outcome,probability,consequence,factor,retrofitted_probability"
    outcomes = file(header, "sinks,0.1,4,rescue,0.05", "floats,0.5,0.2,,")
    found = calibrate(
        file, ["top,atleast 2,a b c"], ["a,0.1,,", "b,0.1,,", "c,0.1,,"], outcomes=outcomes
    ).results
    assert (found["risk"], found["factor_reductions"]["rescue"]) == approx((0.028 * 0.5, 0.4))
    with pytest.raises(InputError, match=r"add up to 1\.2"):
        calibrate(file, outcomes=file(header, "sinks,0.6,4,,", "floats,0.6,0,,"))


@pytest.mark.parametrize(
    "gates, message",
    [
        (["top,or,x a", "x,and,y b", "y,or,x c"], "cycle: x → y → x"),
        (["top,or,a d"], "row 2, column inputs: 'd'"),
        (["one,or,a b", "two,or,b c"], "2 top gates.*one, two"),
        (["top,atleast 3,a b"], "row 2, column type"),
        (["top,vote,a b c"], "row 2, column type: 'vote' does not say how many"),
        (["top,2oo4,a b c"], "needs 4 inputs, but the row has 3"),
        (["top,2,a b c"], "must be and, or, or atleast N"),
        (["top,PAND,a b"], "'PAND' is not supported.*order of failures"),
        (["top,atleast 2,a a b"], "twice"),
        (["a,or,b c"], "also a basic event"),
    ],
)
def test_a_broken_tree_is_refused_by_name(file, gates, message):
    with pytest.raises(InputError, match=message):
        calibrate(file, gates)


@pytest.mark.parametrize(
    "needed, spellings",
    [
        (1, ["OR", "Or gate", "+", "1 of 4"]),
        (2, ["atleast 2", "At least 2 of 4", "vote 2", "VOTE(2/4)", "2oo4", "2/4", "2-of-4", "k-of-n 2"]),
        (3, ["3 out of 4", "3/4 voting gate", ">=3"]),
        (4, ["AND", "AND-gate", "&", "inhibit"]),
    ],
)
def test_the_usual_spellings_of_gates(file, needed, spellings):
    events = [f"{name},0.1,," for name in "abcd"]
    for kind in spellings:
        found = calibrate(file, [f"top,{kind},a b c d"], events).results
        assert found["top_probability"] == approx(stats.binom.sf(needed - 1, 4, 0.1)), kind


def test_a_vote_that_could_count_working_channels_is_asked_about(file):
    question = calibrate(file, ["top,1oo3,a b c"]).results["questions"]
    assert re.search(r"(?s)'1oo3' count \(row 2\).*must work.*votes = .working", question)
    assert not calibrate(file, ["top,2oo3,a b c"]).results["questions"]


@pytest.mark.parametrize("kind", ["not", "XOR", "nand", "NOR gate", "xnor", "exclusive or", "at most 1"])
def test_a_negating_gate_is_refused_by_name(file, kind):
    with pytest.raises(InputError, match=f"row 2, column type: .*'{kind}' is not supported.*less likely"):
        calibrate(file, [f"top,{kind},a b"])


@pytest.mark.parametrize("negated", ["~b", "!b", "-b", "¬b", "/b", "b'", "NOT b", "not(b)"])
def test_a_negated_input_is_refused_by_name(file, negated):
    with pytest.raises(InputError, match=f"row 2, column inputs: the negated input.*{re.escape(negated)}"):
        calibrate(file, [f"top,and,a {negated}"])


@pytest.mark.parametrize("pump", [1e-2, 1e-4, 1e-9])
def test_almost_all_is_not_all(file, pump):
    events = ["rudder_stock,0.002,,", *(f"pump{i},{pump},," for i in (1, 2, 3))]
    answer = " ".join(calibrate(file, STEERING, events).answer)
    assert "Almost all of the risk involves rudder_stock." in answer
    assert "cannot happen" not in answer and "%" not in answer


@pytest.mark.parametrize("chance", [0.5, 0])
def test_what_the_top_needs_does_not_hang_on_probabilities(file, chance):
    assert "The accident cannot happen without c." in " ".join(
        calibrate(file, events=["a,0.1,,", "b,0,,", f"c,{chance},,"]).answer
    )


def test_a_share_is_worded_with_its_size(file):
    """Without b the top falls from 0.14 to 0.05."""
    assert "depends most on b: without that, the risk is 64 % lower" in " ".join(calibrate(file).answer)
    names = [f"e{i}" for i in range(300)]
    found = calibrate(file, [f"top,or,{' '.join(names)}"], [f"{name},1e-6,," for name in names])
    assert "No single event accounts for as much as 1 % of the risk." in " ".join(found.answer)


@pytest.mark.parametrize(
    "after, cut", [(0, "100 %"), (1e-30, "over 99 %"), (1e-4, "over 99 %"), (0.0999, "under 1 %")]
)
def test_a_cut_is_not_rounded_to_all_or_nothing(file, after, cut):
    answer = " ".join(calibrate(file, ["top,or,a"], [f"a,0.1,awareness,{after}"]).answer)
    assert f"removes {cut} of the risk" in answer and f"awareness {cut}." in answer


def test_a_tree_beyond_the_limits_is_refused_with_its_file(file, monkeypatch):
    monkeypatch.setattr(fault_tree, "_ROUNDS_S", (0,))
    with pytest.raises(InputError, match=r"gates\.csv: The tree under top is too tangled"):
        calibrate(file)


def test_shares_that_mean_nothing_are_not_shown_and_the_harmful_factor_is_named(file, tmp_path):
    """Both together take the risk from 0.208 to 0.202, so the factors nearly cancel."""
    gates = file("gate,type,inputs", "top,or,a b", name="gates.csv")
    events = file(
        "event,probability,factor,retrofitted_probability", "a,0.2,awareness,0.05", "b,0.01,fewer crew,0.16"
    )
    given = ["-p", "gates", gates, "-p", "events", events]
    said = navrisk("run", "calibrate_factors", *given, "--out", "out", cwd=tmp_path).stdout
    assert "It is lower without: fewer crew." in said
    assert not (tmp_path / "out" / "figures" / "factors.png").exists()
    assert "share of the risk removed" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_share_far_above_what_its_factor_can_remove_is_unsound_and_goes_no_further(file, tmp_path):
    """Halving `steer` removes 0.0005 of 0.011, but the paper's rule credits it with two thirds."""
    gates = ["top,or,nav steer", "nav,and,radar lookout"]
    events = [
        "radar,0.1,alarm_recognition,0.001",
        "lookout,0.1,awareness,0.001",
        "steer,0.001,diagnostics,5e-4",
    ]
    found = calibrate(file, gates, events)
    assert "No sound share" in found.answer[1] and "credits diagnostics with far more" in found.warnings[0]
    (tmp_path / "row.csv").write_bytes(to_csv(found.factors))
    with pytest.raises(InputError, match="unsound"):
        RetrofitStudy(parameters("choose_retrofit", factors=tmp_path / "row.csv"))
    merged = calibrate(file, gates, [row.replace("alarm_recognition", "awareness") for row in events])
    assert merged.results["factor_reductions"]["diagnostics"] == approx(0.0005 / 0.011, abs=1e-3)
    assert not merged.warnings
