"""The steps of size_watch, from a script."""

import math

import pandas as pd
import pytest
from pytest import approx

from navrisk import InputError
from navrisk.models.watch import WatchRates
from navrisk.studies import size_watch as steps

# With no failures, a load of 1 gives Erlang's loss formula: 1/2, 4/5 and 15/16 served by 1, 2 and 3 channels.
WATCH = steps.Watch(WatchRates(10, 10, 6, 0, 0), target=0.9)
LEGS = pd.DataFrame(
    {
        "leg": ["Sea", "Strait"],
        "hours": 1e4,
        "request_rate": [1, 10],
        "failure_rate": 0,
        "idle_failure_rate": 0,
    }
)


def found(legs, watch=WATCH):
    tables = steps.remedies(watch), steps.by_channels(watch)
    return steps.findings(watch, *tables, voyage=steps.sail(legs, watch))


def test_the_steps_give_erlangs_loss_formula():
    assert steps.by_channels(WATCH)["without takeover"].head(3).tolist() == approx([1 / 2, 4 / 5, 15 / 16])
    assert steps.remedies(WATCH).needed.tolist() == approx([3, float("nan"), 90], nan_ok=True)
    assert steps.service_times(WATCH, 3)["Q of one channel"].tolist() == approx([0.5] * 5)
    voyage = steps.sail(steps.read_legs(LEGS), WATCH)
    assert voyage.q_long_run.tolist() == approx([10 / 11, 1 / 2])
    assert voyage.channels_needed.tolist() == [1, 3]


def test_a_filter_on_the_legs_changes_the_answer():
    legs = steps.read_legs(LEGS)
    whole = found(legs)
    assert "target of 90 %: 1 of 2. It takes 3 channels to hold it" in whole.answer[0]
    assert whole.results["voyage_q"] == approx((10 / 11 + 10 / 2) / 11, abs=1e-4)
    kept = legs[legs.leg == "Sea"].reset_index(drop=True)
    assert "At a steady" not in " ".join(whole.answer)
    assert "It takes 1 channel to" in found(kept).answer[0]
    assert found(kept).results["voyage_q"] == approx(10 / 11, abs=1e-4)
    with pytest.raises(InputError, match="No leg"):
        found(legs.head(0))


def test_with_legs_nothing_rests_on_the_request_rate_among_the_parameters():
    busy = steps.Watch(WatchRates(500, 10, 6, 5, 1), target=0.9)
    assert found(LEGS, busy) == found(LEGS)
    results = found(LEGS, busy).results
    assert (results["q"], results["channels_needed"]) == approx((1 / 2, 3))
    assert steps.hardest_leg(busy, steps.sail(LEGS, busy)) == ("Strait", WATCH)


def test_the_hardest_leg_is_the_one_that_takes_most_channels():
    """At sea a failure loses one request in six, however many channels there are."""
    assert steps.hardest_leg(WATCH, steps.sail(LEGS.assign(failure_rate=[2, 0]), WATCH))[0] == "Sea"


def test_requests_that_wait():
    """At a load of 1/2, half of the requests wait for one channel, and a tenth for two."""
    shares = steps.if_waiting(steps.Watch(WatchRates(45, 90, 6, 5, 1))).iloc[:2, 0]
    assert shares.tolist() == approx([1 - 0.5 * math.exp(-45 / 30), 1 - 0.1 * math.exp(-135 / 30)])
    assert steps.if_waiting(WATCH).iloc[0, 0] == approx(0)


def test_no_finding_rests_on_the_made_up_voyage():
    legs = steps.read_legs()
    example, other = found(legs), found(legs.assign(request_rate=500))
    assert "At a steady 10 requests an hour, a watch of 1 channel serves 50 %" in example.answer[0]
    assert example.answer[1].startswith("It takes 3 channels")
    assert example.answer[-1].endswith("Nothing here rests on the made-up voyage.")
    assert example == other == found(pd.concat([legs, LEGS]))
    assert example.results["voyage_q"] is None


def test_takeover_is_advised_where_no_number_of_channels_is_enough():
    watch = steps.Watch(WatchRates(1, 10, 100, 10, 0), target=0.9)
    answer = steps.findings(watch, steps.remedies(watch), steps.by_channels(watch)).answer
    assert any("at most 50 % are served" in line for line in answer)
    assert any("With takeover" in line for line in answer)


def test_a_merge_and_a_concat_between_steps_change_nothing():
    legs, pilots = steps.read_legs(LEGS), pd.DataFrame({"leg": ["Sea", "Strait"], "pilot": [False, True]})
    whole = found(legs)
    assert found(legs.merge(pilots)) == whole
    assert found(pd.concat([legs.head(1), LEGS.tail(1)])) == whole
    remedies = pd.concat([steps.remedies(WATCH), pd.DataFrame({"change only": ["training"]})])
    by_channels = steps.by_channels(WATCH).merge(pd.DataFrame({"channels": [2, 3]}), on="channels")
    assert steps.findings(WATCH, remedies, by_channels, voyage=steps.sail(legs, WATCH).merge(pilots)) == whole


@pytest.mark.parametrize(
    "watch",
    [
        steps.Watch(WatchRates(40, 100, 6, 5, 1)),
        steps.Watch(WatchRates(40, 100, 6, 5, 1), channels=6, target=0.96),
        steps.Watch(WatchRates(40, 100, 6, 5, 1), channels=2, takeover=True, target=0.8),
    ],
)
def test_the_answer_is_short(watch):
    own = [LEGS.assign(leg="far " * words + "strait", failure_rate=5) for words in (5, 40)]
    for legs in (steps.read_legs(), *own):
        answer = found(legs, watch).answer
        assert answer[0].startswith("What-if model, which assumes that no request can wait.")
        assert len(answer) <= 4
        assert len(" ".join(answer).split()) <= 130
