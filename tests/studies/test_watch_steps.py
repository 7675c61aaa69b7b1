"""The steps of size_watch, from a script."""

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
    assert whole.answer[0].startswith("Over your voyage, it takes 3 channels to hold the target of 90 %")
    assert whole.results["voyage_q"] == approx((10 / 11 + 10 / 2) / 11, abs=1e-4)
    kept = legs[legs.leg == "Sea"].reset_index(drop=True)
    kept.attrs = {}
    assert "At a steady" not in " ".join(whole.answer)
    assert found(kept).answer[0].startswith("Over your voyage, it takes 1 channel to")
    assert found(kept).results["voyage_q"] == approx(10 / 11, abs=1e-4)
    with pytest.raises(InputError, match="No leg"):
        found(legs.head(0))


def test_what_rests_on_the_made_up_voyage_is_marked_and_nothing_else_does():
    legs = steps.read_legs()
    legs.attrs = {}
    example, other = found(legs), found(legs.assign(request_rate=500))
    assert example.answer[0].startswith(
        "At a steady 10 requests an hour, it takes 3 channels to reach the target of 90 % of requests served."
    )
    assert example.results == other.results
    assert example.results["voyage_q"] is None
    differing = set(example.answer) ^ set(other.answer)
    assert differing
    assert all(line.startswith("Made-up example") for line in differing)


def test_takeover_is_advised_where_no_number_of_channels_is_enough():
    watch = steps.Watch(WatchRates(1, 10, 100, 10, 0), target=0.9)
    answer = steps.findings(watch, steps.remedies(watch), steps.by_channels(watch)).answer
    assert any("at most 50 % are served" in line for line in answer)
    assert any(line.startswith("With takeover") for line in answer)
