import pytest
from pytest import approx
from scipy import stats
from support import parameters

from navrisk import InputError
from navrisk.studies.calibrate_factors import FactorStudy
from navrisk.studies.choose_retrofit import RetrofitStudy
from navrisk.workbook._tables import to_csv

SHIP = {"remaining_life_years": 10, "fatalities_per_year": 0.1, "discount_rate": 0.1}
EVENTS = ["a,0.1,awareness,0.05", "b,0.2,diagnostics,0.1", "c,0.5,,"]
GATES = ["top,or,left right", "left,and,a c", "right,and,b c"]


def choose(file, *options, **given):
    path = file("level,cost,savings_per_year", *options, name="options.csv")
    return RetrofitStudy(parameters("choose_retrofit", options=path, **SHIP | given))


def calibrate(file, gates=GATES, events=EVENTS, **given):
    gates = file("gate,type,inputs", *gates, name="gates.csv")
    events = file("event,probability,factor,retrofitted_probability", *events, name="events.csv")
    return FactorStudy(parameters("calibrate_factors", gates=gates, events=events, **given))


def test_costs_of_the_papers_worked_example(file):
    found = choose(file, "6,400000,10000", "3,20000,0", "8,2000000,0").results
    averted, saved = 0.20 / 0.93, 10_000 * (1 - 1.1**-10) / 0.1
    assert found["best_level"] == 6  # level 3 is cheaper per fatality, but the next step pays too
    assert (found["gcaf"], found["ncaf"]) == approx((400_000 / averted, (400_000 - saved) / averted))


@pytest.mark.parametrize("option", ["6,9000000,0", "2,1,0"])
def test_staying_is_an_answer(file, option):
    found = choose(file, option).results
    assert (found["best_level"], found["share_best"], found["gcaf"]) == (2, 1, None)


def test_a_barred_factor_as_in_eq_32(file):
    given = {"counts": file("accident,count", "Collision,5"), "from_level": 1, "ship_type": "tug"}
    assert choose(file, "8,1,0", **given).results["risk_reduction"] == approx(0.73)
    assert choose(file, "8,1,0", barred_factors="crew reduction", **given).results[
        "risk_reduction"
    ] == approx(0.76)


def test_doubt_about_the_counts_follows_the_beta_distribution(file):
    counts = file("accident,count", "collision,3", "piracy,6")
    found = choose(file, "8,730000,0", counts=counts, from_level=1, opinion_spread=0)
    share = stats.beta(3.5, 6.5)
    assert found.reductions[["low", "high"]].iloc[0].tolist() == approx(
        0.73 * share.ppf([0.05, 0.95]), abs=0.01
    )
    assert found.costs.share_best.iloc[0] == approx(share.sf(1 / 3), abs=0.025)
    assert any("piracy" in line for line in found.warnings)


def test_own_factors_and_levels(file):
    given = {
        "counts": file("accident,count", "fire,4"),
        "factors": file("accident,factor,reduction", "fire,sprinklers,50%", name="factors.csv"),
    }
    with pytest.raises(InputError, match="'sprinklers' has no shares"):
        choose(file, "6,1,0", **given)
    levels = file("factor,level,share", "sprinklers,2,0.4", "sprinklers,9,1", name="levels.csv")
    assert choose(file, "9,1,0", levels=levels, **given).results["risk_reduction"] == approx(0.3 / 0.8)


@pytest.mark.parametrize(
    "option, given, message",
    [
        ("9,1,0", {}, "row 2, column level: must be from 1 to 8"),
        ("6,1,0", {"fatalities_per_year": None}, "row 2: no fatalities_per_year"),
        ("6,1,0", {"ship_type": "tankr"}, "Did you mean tanker"),
        ("6,1,0", {"barred_factors": "crew"}, "barred_factors"),
    ],
)
def test_bad_options_are_named(file, option, given, message):
    with pytest.raises(InputError, match=message):
        choose(file, option, **given)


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
    }
    assert choose(file, "8,1,0", **given).results["risk_reduction"] == approx(gain)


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
        (["top,xor,a b"], "row 2, column type"),
        (["top,atleast 2,a a b"], "twice"),
        (["a,or,b c"], "also a basic event"),
    ],
)
def test_a_broken_tree_is_refused_by_name(file, gates, message):
    with pytest.raises(InputError, match=message):
        calibrate(file, gates)
