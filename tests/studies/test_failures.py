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


def test_old_machines_that_fail_more_than_young_ones_contradict_a_constant_rate(file):
    """Each machine's failures lie evenly about its middle. The running time has a mean age of 30,000 h, and
    a variance of 25,000² + 10,000²/12."""
    lines = ["engine,hours,event"]
    for name, start, failures in (("young", 0, 2), ("old", 50_000, 16)):
        times = start + 10_000 * (np.arange(failures) + 0.5) / failures
        lines += [
            f"{name},{start},start",
            *(f"{name},{t},repair" for t in times),
            f"{name},{start + 10_000},end",
        ]
    found = rate(file, *lines)
    assert found.results["trend_statistic"] == approx(14 * 25_000 / np.sqrt(18 * (25_000**2 + 1e8 / 12)))
    assert found.results["constant_rate_tenable"] is False and "rises with age" in found.answer[0]


def test_lives_that_end_at_only_two_ages_are_still_tested(file):
    found = rate(file, "hours,event,count", "8000,failed,12", "9000,failed,15", "9000,running,3")
    assert found.results["constant_rate_tenable"] is False and "_rate_per_h" not in found.answer[-1]


def test_repairs_at_even_intervals_are_not_called_random(file):
    times = 1900 * np.arange(1, 21) + 200 * np.sin(np.arange(20))
    found = rate(file, "hours,event", *(f"{t},repair" for t in times), "39000,end", watched_from="new")
    assert "do not come at random" in found.answer[0] and "wear between repairs" in " ".join(found.warnings)


@pytest.mark.parametrize(
    "header, words", [("age (years)", "years count as running"), ("hours between failures", "goes unseen")]
)
def test_what_a_column_of_lives_cannot_show_is_warned_of(file, header, words):
    assert words in " ".join(rate(file, f"{header},event", "4,failed", "9,failed", "2,failed").warnings)
