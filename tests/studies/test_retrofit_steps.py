"""The steps of calibrate_factors and choose_retrofit, from a script with DataFrames."""

import pandas as pd
import pytest
from pytest import approx

from navrisk import InputError
from navrisk.studies import calibrate_factors as trees
from navrisk.studies import choose_retrofit as retrofit

ANNUITY = sum(1.1**-year for year in range(1, 11))


def bare(table):
    """As a user's cell may leave it."""
    return pd.DataFrame(table.to_dict("list"))


@pytest.fixture(scope="module")
def solved():
    """The top is c and (a or b)."""
    gates = {"gate": ["top", "either"], "type": ["and", "or"], "inputs": ["c either", "a b"]}
    events = {
        "event": ["a", "b", "c"],
        "probability": [0.1, 0.2, 0.5],
        "factor": ["awareness", "decision_support", None],
        "retrofitted_probability": [0.05, 0.1, None],
    }
    gates, events = trees.read_gates(pd.DataFrame(gates)), trees.read_events(pd.DataFrame(events))
    return gates, events, trees.solve(bare(gates), bare(events))


def calibrated(gates, events, tree, outcomes=None):
    runs = bare(trees.run_trees(tree, bare(events), outcomes).iloc[::-1])
    ranked = bare(trees.importance(tree, events).iloc[::-1])
    return trees.findings(gates, events, outcomes, tree, ranked, runs, trees.factor_shares(runs))


def test_the_shares_by_hand_and_the_first_sentence(solved):
    """The top is 0.14 before, 0.0725 after, and 0.095 and 0.12 without each factor."""
    found, gain = calibrated(*solved), 0.0675 / 0.14
    assert found.results["factor_reductions"] == approx(
        {"awareness": gain * 0.0225 / 0.07, "decision_support": gain * 0.0475 / 0.07}
    )
    assert (
        found.answer[0]
        == "The retrofit removes 48 % of the risk (the accident's probability), from 0.14 to 0.0725."
    )
    assert found.answer[1].endswith(": decision support 33 %, awareness 15 %.")


def test_a_factor_dropped_after_solving_changes_the_shares(solved):
    gates, events, tree = solved
    found = calibrated(gates, events.assign(factor=events.factor.mask(events.event == "b")), tree)
    assert found.results["factor_reductions"] == approx({"awareness": 0.02 / 0.14})


def test_a_filter_on_the_outcomes_changes_the_risk(solved):
    ends = {"outcome": ["sinks", "floats"], "probability": [0.1, 0.5], "consequence": [4, 0.2]}
    outcomes = trees.read_outcomes(pd.DataFrame(ends))
    assert calibrated(*solved, outcomes).results["risk"] == approx(0.14 * 0.5)
    assert calibrated(*solved, bare(outcomes.head(1))).results["risk"] == approx(0.14 * 0.4)


def test_the_example_never_joins_own_gates(solved):
    assert trees.read_outcomes(gates=solved[0]) is None
    with pytest.raises(InputError, match="never mixed in"):
        trees.solve(solved[0], trees.read_events())


def test_edits_that_would_give_a_wrong_number_are_refused(solved):
    gates, events, tree = solved
    with pytest.raises(InputError, match="needs c"):
        trees.run_trees(tree, events.head(2))
    with pytest.raises(InputError, match="probability of c must be from 0 to 1"):
        trees.run_trees(tree, events.assign(probability=3 * events.probability))
    runs = trees.run_trees(tree, events).head(3)
    with pytest.raises(InputError, match="lack the factor decision_support"):
        trees.findings(
            gates, events, None, tree, trees.importance(tree, events), runs, trees.factor_shares(runs)
        )


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"factor": ""}, "no event or outcome names a safety factor"),
        ({"probability": 0.0}, "no risk before the retrofit"),
        ({"probability": 1e-8, "retrofitted_probability": 1e-9}, "from under 1e-9 to under 1e-9"),
        ({"retrofitted_probability": [0.15, 0.3, None]}, "raises the risk by 45 %"),
    ],
)
def test_unusual_trees_are_put_in_words(solved, changes, words):
    gates, events, tree = solved
    assert words in " ".join(calibrated(gates, events.assign(**changes), tree).answer[:2])


def chosen(stage="", edit=bare):
    """A passenger ship at level 2 with one fatality expected in all, and a user's cell after one stage."""

    def after(name, table):
        return bare(edit(table) if name == stage else table)

    quotes = {"option": ["Small", "Large"], "level": [3, 6], "cost": [2e4, 4e5], "savings_per_year": [0, 1e4]}
    options, model = (
        after("read", retrofit.read_options(pd.DataFrame(quotes))),
        retrofit.model_of("passenger"),
    )
    offers = after("screen", retrofit.screen(options, model, 2, 10, 0.1, 0.1))
    removed, draws = (
        after("removed", retrofit.risk_removed(offers, model, 2)),
        retrofit.draw(offers, model, 2),
    )
    return retrofit.findings(
        offers, after("appraised", retrofit.appraise(removed, draws, 2)), draws, model, 2
    )


def test_the_choice_by_hand_and_the_first_sentence():
    """The paper prints 0.07, 0.12 and 0.27 for levels 2, 3 and 6."""
    found = chosen()
    assert found.results["gcaf"] == approx(4e5 * 0.93 / 0.20)
    assert found.results["break_even_cost"] == approx(3e6 * 0.15 / 0.93 + 1e4 * ANNUITY + 2e4)
    assert found.answer[0] == (
        "What-if model. The retrofit most worth its cost is Large, "
        "from level 2 to level 6 of automation, for about 400,000."
    )
    text = " ".join(found.answer + found.warnings + found.notes)
    assert not any(word in text for word in ("Table", "Eq.", "CAF", "baseline", "_"))


@pytest.mark.parametrize("stage", ["read", "screen", "removed", "appraised"])
def test_a_budget_after_any_step_changes_the_choice(stage):
    found = chosen(stage, lambda table: table[table.cost < 1e5]).results
    assert (found["best_option"], found["next_best"], found["share_best"]) == ("Small", "stay at level 2", 1)
    assert found["break_even_cost"] == approx(3e6 * 0.05 / 0.93)


def test_the_draws_follow_a_changed_reduction():
    found = chosen("removed", lambda table: table.assign(reduction=table.reduction / 100)).results
    assert (found["best_level"], found["share_best"]) == (2, 1)


def test_a_filter_on_own_counts_changes_the_reduction():
    """The paper's factors for a collision add up to 0.73, and none acts on piracy."""
    counts = retrofit.read_counts(pd.DataFrame({"accident": ["collision", "piracy"], "count": [3, 6]}))
    for rows, expected in ((counts, 0.73 / 3), (bare(counts.head(1)), 0.73)):
        removed = retrofit.risk_removed(pd.DataFrame({"level": [8]}), retrofit.model_of(counts=rows), 1)
        assert removed.reduction.tolist() == approx([expected])


def test_each_factor_alone_in_an_or_gate():
    gates = trees.read_gates(pd.DataFrame({"gate": ["top"], "type": ["or"], "inputs": ["a b"]}))
    rows = {"event": ["a", "b"], "probability": [0.2, 0.5], "factor": ["x", "y"]}
    events = trees.read_events(pd.DataFrame(rows | {"retrofitted_probability": [0.0, 0.0]}))
    alone = trees.each_alone(trees.solve(gates, events), events)
    assert alone.share.tolist() == approx([1 - 0.5 / 0.6, 1 - 0.2 / 0.6])


def merged(table):
    key = table.columns[0]
    return table.merge(pd.DataFrame({key: table[key].unique(), "remark": "checked"}))


def stacked(table):
    return pd.concat([table[:1].reset_index(drop=True), table[1:].reset_index(drop=True)])


def added(table, **row):
    return pd.concat([table, pd.DataFrame([row])])


def example_trees(edit=lambda table: table):
    gates = trees.read_gates()
    gates, events, outcomes = map(edit, (gates, trees.read_events(), trees.read_outcomes(gates=gates)))
    tree = trees.solve(gates, events)
    ranked, runs = edit(trees.importance(tree, events)), edit(trees.run_trees(tree, events, outcomes))
    return trees.findings(gates, events, outcomes, tree, ranked, runs, edit(trees.factor_shares(runs)))


@pytest.fixture(scope="module")
def drawn():
    model = retrofit.model_of()
    return model, retrofit.draw(pd.DataFrame({"level": range(3, 9)}), model, 2)


def advised(options, drawn, *ship, edit=lambda table: table):
    model, draws = drawn
    offers = edit(retrofit.screen(edit(options), model, 2, *ship))
    table = edit(retrofit.appraise(edit(retrofit.risk_removed(offers, model, 2)), draws, 2))
    return retrofit.findings(offers, table, draws, model, 2)


@pytest.mark.filterwarnings("ignore:This ran on a made-up example")
@pytest.mark.parametrize("edit", [merged, stacked])
def test_a_merge_or_concat_between_the_steps_changes_nothing(edit, drawn):
    assert example_trees(edit) == example_trees()
    assert advised(retrofit.read_options(), drawn, edit=edit) == advised(retrofit.read_options(), drawn)


def test_an_option_added_between_the_steps_counts_or_is_refused(drawn):
    model, draws = drawn
    small, large = {"option": "Small", "level": 3, "cost": 2e4}, {"level": 6, "cost": 4e5}
    expected = advised(retrofit.read_options(pd.DataFrame([small, large])), drawn, 10, 0.1, 0.1)
    options = retrofit.read_options(pd.DataFrame([small]))
    assert advised(added(options, **large), drawn, 10, 0.1, 0.1) == expected
    offers = retrofit.screen(options, model, 2, 10, 0.1, 0.1)
    large |= {"option": "level 6", "savings_per_year": 0, "discount_rate": 0.1}
    large |= {"remaining_life_years": 10, "fatalities_per_year": 0.1}
    removed = retrofit.risk_removed(added(offers, **large), model, 2)
    assert retrofit.findings(offers, removed, draws, model, 2) == expected
    with pytest.raises(InputError, match="level 6: add this option before"):
        retrofit.appraise(added(removed.head(1), **large, reduction=0.2), draws, 2)


def test_rows_added_to_the_trees_count_and_labels_do_not(solved):
    gates, events, tree = solved
    gates = added(gates.head(1), gate="either", type="or", inputs="a b")
    events = added(events.head(2), event="c", probability=0.5)
    assert calibrated(gates, events, trees.solve(gates, events)) == calibrated(*solved)
    runs = trees.run_trees(tree, events)
    edited = added(runs.assign(run="renamed"), run="without a pilot", risk=0.5)
    assert trees.factor_shares(edited).equals(trees.factor_shares(runs))
    with pytest.raises(InputError, match="c has more than one row"):
        trees.run_trees(tree, added(events, event="c", probability=0.1))
    with pytest.raises(InputError, match="'top' has more than one row"):
        trees.solve(added(gates, gate="top", type="or", inputs="a b"), events)


def is_short(found):
    return len(found.answer) <= 4 and len(" ".join(found.answer).split()) <= 130


@pytest.mark.filterwarnings("ignore:This ran on a made-up example")
def test_the_examples_have_short_answers(drawn):
    assert is_short(example_trees()) and is_short(advised(retrofit.read_options(), drawn))


@pytest.mark.filterwarnings("ignore:This ran on a made-up example")
@pytest.mark.parametrize("fatalities", [1e-12, 1e-3, 0.05, 50])
@pytest.mark.parametrize("dearer", [1, 1000])
def test_long_names_of_options_leave_the_answer_short(drawn, fatalities, dearer):
    options = retrofit.read_options()
    options = options.assign(option="a long name " * 20 + options.option, cost=options.cost * dearer)
    options["savings_per_year"] *= dearer
    assert is_short(advised(options, drawn, 20, 0.05, fatalities))


@pytest.mark.parametrize("chance, after", [(0.1, 1e-9), (1e-5, 1e-6), (0.1, 0.1001), (0.1, 0.0999), (0, 0)])
def test_large_trees_with_long_names_leave_the_answer_short(chance, after):
    names = [f"{'a long name ' * 5}{number}" for number in range(12)]
    inputs = [", ".join([*names[:4], "rest"]), ", ".join(names[4:])]
    gates = pd.DataFrame({"gate": ["top", "rest"], "type": ["and", "or"], "inputs": inputs})
    events = pd.DataFrame(
        {"event": names, "probability": chance, "factor": names, "retrofitted_probability": after}
    )
    outcomes = trees.read_outcomes(pd.DataFrame({"outcome": ["sinks"], "probability": 0.1, "consequence": 4}))
    assert is_short(calibrated(gates, events, trees.solve(gates, events), outcomes))
