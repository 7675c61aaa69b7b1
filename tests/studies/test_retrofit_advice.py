"""The levels' meanings, and how far costs and savings may move before the choice changes."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import parameters

from navrisk.studies.choose_retrofit import RetrofitStudy
from navrisk.studies.choose_retrofit._levels import level_named, meanings

SHIP = {"remaining_life_years": 10, "discount_rate": 0.05, "fatalities_per_year": 0.005}
QUOTES = [
    ("New ECDIS and alarm panel", 4, 180_000, 5000),
    ("Full IBS", 6, 450_000, 30_000),
    ("IBS and engine automation", 8, 1_100_000, 150_000),
]
ANNUITY = sum(1.05**-year for year in range(1, 11))
COST, SAVINGS = 2, 3


def choose(file, options, **changes):
    path = file("option,level,cost,savings_per_year", *(",".join(map(str, row)) for row in options))
    return RetrofitStudy(parameters("choose_retrofit", options=path, **SHIP | changes))


def choice_with(file, options, place, column, value, **changes):
    changed = [list(row) for row in options]
    changed[place][column] = f"{value:.2f}"
    return choose(file, changed, **changes).results["best_option"]


def test_a_choice_that_wins_every_draw_is_not_called_certain(file):
    found = choose(file, QUOTES)
    safety = 3e6 * 0.005 * 10 * (0.41 - 0.07) / (1 - 0.07)  # Table 8 and Eq. 30
    assert (found.results["share_best"], found.results["next_best"]) == (1, "stay at level 2")
    assert found.results["break_even_cost"] == approx(safety + 150_000 * ANNUITY)
    assert found.results["break_even_savings"] == approx((1_100_000 - safety) / ANNUITY)
    text = " ".join(found.answer)
    lead = safety + 150_000 * ANNUITY - 1_100_000
    assert f"best becomes stay at level 2 if the cost rises by {round(lead, -3):,.0f}" in text
    assert f"yearly savings fall by {round(lead / ANNUITY, -2):,.0f}" in text
    assert "hold costs and savings fixed" in text and " 0 %" not in text
    warned = " ".join(found.warnings)
    assert "real doubt is greater" in warned and "rests on its yearly savings" in warned


@pytest.mark.parametrize(
    "options, changes",
    [(QUOTES, {}), (QUOTES[:2], {}), (QUOTES, {"fatalities_per_year": 0.1, "remaining_life_years": 6})],
    ids=["next best is to stay", "the choice is to stay", "next best is an option"],
)
def test_the_choice_changes_just_past_each_break_even(file, options, changes):
    found = choose(file, options, **changes)
    best = found.results["best_option"]
    assert len(found.break_even) == len(options)
    for place, row in enumerate(found.break_even.itertuples()):
        outwards = 1 if row.option == best else -1
        for column, value, step in (
            (COST, row.break_even_cost, outwards),
            (SAVINGS, row.break_even_savings, -outwards),
        ):
            if column == COST and value < 0:
                assert choice_with(file, options, place, COST, 0, **changes) == best
                continue
            assert choice_with(file, options, place, column, value - step, **changes) == best
            assert choice_with(file, options, place, column, value + step, **changes) == row.choice_beyond


@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.integers(3, 8), st.integers(0, 10**6), st.integers(0, 10**5)), min_size=1, max_size=4
    )
)
def test_savings_just_past_the_break_even_change_any_choice(file, quotes):
    options = [(f"quote {place}", *quote) for place, quote in enumerate(quotes)]
    found = choose(file, options)
    first = found.break_even.iloc[0]
    step = -1 if found.results["best_option"] == first.option else 1
    assert choice_with(file, options, 0, SAVINGS, first.break_even_savings + step) == first.choice_beyond
    assert first.choice_beyond != found.results["best_option"]


def test_staying_says_what_would_make_an_option_pay(file):
    found = choose(file, QUOTES[:1])
    pays_at = 3e6 * 0.005 * 10 * (0.18 - 0.07) / (1 - 0.07) + 5000 * ANNUITY
    assert (found.results["break_even_cost"], found.results["next_best"]) == (None, QUOTES[0][0])
    assert f"would pay if the cost fell by {round(180_000 - pays_at, -3):,.0f}" in found.answer[1]


def test_a_lead_of_less_than_one_coin(file):
    found = choose(file, [("Yard A", 8, 5000, 0), ("Yard B", 8, 5000.25, 0)])
    assert 'too close to call. In worth, "Yard A" leads "Yard B" by 0.25' in found.answer[0]


@pytest.mark.parametrize("cost, close", [(0.2, False), (0.9, True), (0.98, True), (1.02, True), (3, False)])
def test_too_close_to_call_on_either_side_of_paying(file, cost, close):
    pays_at = 3e6 * 0.005 * 10 * (0.27 - 0.07) / (1 - 0.07)  # Table 8 and Eq. 30
    found = choose(file, [("Quote", 6, round(cost * pays_at), 0)])
    assert found.results["too_close_to_call"] is close
    assert found.answer[0].startswith("What-if model. It is too close to call") == close


def test_no_break_even_savings_without_a_discount_rate(file):
    found = choose(file, [("Cheap", 4, 100, 0)], discount_rate=None)
    assert math.isnan(found.results["break_even_savings"])
    assert "yearly savings" not in " ".join(found.answer)


def test_a_table_says_what_the_levels_mean():
    assert meanings().name[[2, 8]].tolist() == ["remote monitoring", "one-person bridge"]


def test_a_name_of_another_level_is_warned_of(file):
    warnings = choose(file, [("Integrated bridge", 4, 1, 0), ("IBS", 7, 1, 0), ("Radar", 5, 1, 0)]).warnings
    [line] = [line for line in warnings if "sounds like" in line]
    assert '"Integrated bridge" sounds like level 7' in line and "judged as level 4" in line


def test_the_example_names_its_levels_rightly():
    assert not any("sounds like" in line for line in RetrofitStudy(parameters("choose_retrofit")).warnings)


def test_each_name_of_table_1_points_to_its_own_level():
    assert meanings().name.map(level_named).tolist() == list(range(1, 9))


@pytest.mark.parametrize(
    "name, level",
    [
        ("Full IBS", 7),
        ("One-man bridge", 8),
        ("UMS + CCS", 5),
        ("From IBS to one man bridge", 8),
        ("AIL5 package", 5),
        ("UMS without IBS", 3),
        ("IBS-ready cabling", None),
        ("Prepare for IBS", None),
        ("New ribs, drums and manual pumps", None),
    ],
)
def test_only_a_plain_name_counts(name, level):
    assert level_named(name) == level


def test_two_close_quotes_do_not_hide_that_either_beats_staying(file):
    found = choose(file, [("Yard A", 4, 100_000, 50_000), ("Yard B", 4, 102_000, 50_000)])
    assert found.results["too_close_to_call"] and "Each beats staying" in found.answer[0]
    assert "Each beats" not in choose(file, [("Yard A", 4, 100_000, 12_000)]).answer[0]


def test_equal_baselines_and_the_limit_in_dollars_are_warned_of(file):
    usual, changed = choose(file, QUOTES), choose(file, QUOTES, baselines="equal", criterion=3e7)
    for words, where in (("meant in US dollars", [True, False]), ("all of the ship's fatal", [False, True])):
        assert [words in " ".join(each.warnings) for each in (usual, changed)] == where
