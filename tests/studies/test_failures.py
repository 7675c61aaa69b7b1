import numpy as np
import pytest
from pytest import approx
from support import parameters

from navrisk import InputError
from navrisk.studies.estimate_failure_rate import FailureStudy, compare_machines, read_records, spells_of
from navrisk.studies.size_watch import WatchStudy


def rate(file, *lines, **given):
    return FailureStudy(parameters("estimate_failure_rate", records=file(*lines), **given))


def test_survivors_and_counts_add_running_time(file):
    found = rate(file, "days,event,count", "10,failed,2", "30,running,6").results
    assert found["failure_rate_per_h"] == approx(2 / (200 * 24))
    assert np.isnan(found["weibull_shape"])


def test_wear_out_is_warned_of(file):
    times = 10 * (np.arange(1, 21) / 21) ** 0.25
    found = rate(
        file,
        "hours,event",
        *(f"{t},repair" for t in times),
        "10,end",
        time_unit="kilohours",
        watched_from="new",
    )
    assert found.results["trend_statistic"] == approx((times.mean() - 5) / (10 / np.sqrt(240)))
    assert found.results["failure_rate_per_h"] == approx(20 / 10_000)
    assert any("untenable" in line for line in found.warnings)


@pytest.mark.parametrize("failures, stands_out", [(5, False), (6, True)])
def test_a_machine_that_fails_more_than_chance_explains_gets_its_own_rate(file, failures, stands_out):
    """That either of two machines has all n failures has a chance of 2 / 2^n: 6 % for 5, and 3 % for 6."""
    lines = "Generator,Running hours,Number of failures", f"a,1000,{failures}", "b,1000,0"
    [worst] = compare_machines(spells_of(read_records(file(*lines)))).itertuples()
    assert (worst.unit, worst.chance, worst.stands_out) == ("a", approx(2 / 2**failures), stands_out)
    assert ("own rate is 0.006 per hour" in " ".join(rate(file, *lines).warnings)) == stands_out


@pytest.mark.parametrize("failures, opening", [(9, "seems, from these few"), (10, "is not constant")])
def test_a_trend_in_few_failures_is_not_stated_as_a_fact(file, failures, opening):
    late = [f"{990 - n},repair" for n in reversed(range(failures))]
    assert opening in rate(file, "hours,event", *late, "1000,end", watched_from="new").answer[0]


def test_no_failure_gives_a_bound(file):
    assert rate(file, "hours,event", "1000,running").results["failure_rate_high"] == approx(
        -np.log(0.025) / 1000
    )


@pytest.mark.parametrize(
    "lines, mend", [(["time,event", "5,failed"], "time_unit"), (["hours", "5", "9"], "Set kind")]
)
def test_what_a_file_leaves_open_is_asked_for(file, lines, mend):
    with pytest.raises(InputError, match=mend):
        rate(file, *lines)


def test_watch_study_says_what_cannot_reach_the_target():
    found = WatchStudy(parameters("size_watch"))
    assert (found.results["channels_needed"], found.results["repair_rate_needed"]) == (2, None)
    assert any("no repair rate reaches it" in line for line in found.answer)
