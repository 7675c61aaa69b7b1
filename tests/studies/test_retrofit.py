import pytest
from pytest import approx
from scipy import stats
from support import parameters

from navrisk import InputError
from navrisk.studies.choose_retrofit import RetrofitStudy

SHIP = {"remaining_life_years": 10, "fatalities_per_year": 0.1, "discount_rate": 0.1}


def choose(file, *options, **given):
    path = file("level,cost,savings_per_year", *options, name="options.csv")
    return RetrofitStudy(parameters("choose_retrofit", options=path, **SHIP | given))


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
