"""A thousand in the header of the lives is applied, and any other factor is asked. All is made up."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from navrisk.readers._names import factor_in
from navrisk.studies._reading import questions_of
from navrisk.studies.estimate_failure_rate import read_records

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
OTHERS = {"millions": 1e6, "hundreds": 100, "x100": 100, "10^6": 1e6, "x10000": 1e4, "x 1,000,000": 1e6}


def read(header, factor="", **settings):
    records = pd.DataFrame({header: [3, 1, 2, 5], "event": ["failed", "failed", "failed", "running"]})
    return read_records(records, columns=f"time: {header}{factor}", **settings)


@pytest.mark.parametrize(("unit", "each"), [("Cycles", 1), ("Hours", 1), ("Days", 24)])
@pytest.mark.parametrize("factor", ["thousands", "x1000", "x 1,000", "000s", "10^3", "1e3"])
def test_a_thousand_is_applied(unit, each, factor):
    records = read(f"{unit} ({factor})")
    assert (records.time / each).tolist() == [3000, 1000, 2000, 5000]
    assert not questions_of(records)


@pytest.mark.parametrize("unit", ["Cycles", "Hours"])
@pytest.mark.parametrize(("words", "factor"), OTHERS.items())
def test_any_other_factor_is_asked(unit, words, factor):
    header = f"{unit} ({words})"
    [question] = questions_of(read(header))
    assert f"time: {header} * {factor:g}" in question
    answered = read(header, f" * {factor:g}")
    assert (answered.time.iloc[0], questions_of(answered)) == (3 * factor, [])


def test_a_thousand_that_is_said_twice_is_applied_once():
    assert read("Cycles (x1000)", " * 1000").time.iloc[0] == 3000
    assert read("Hours (thousands)", time_unit="kilohours").time.iloc[0] == 3000


def test_a_shared_meter_takes_the_factor_of_its_removals():
    records = pd.DataFrame({"Fitted (x1000 h)": [1, 4], "Removed (x1000 h)": [4, 6]})
    assert read_records(records).time.tolist() == [3000, 2000]


@given(st.integers(2, 1999), st.sampled_from(["Hours (x{})", "Hours × {}", "Down ({} min)"]))
def test_a_number_is_found_however_it_is_joined(number, header):
    assert factor_in(header.format(number)) == number
    assert factor_in(f"Hours (1/{number})") == factor_in(f"p (per {number})") == pytest.approx(1 / number)


@pytest.mark.parametrize("header", ["Engine 2 hours", "Hours (2024)", "Hours/2024", "Severity (out of 10)"])
def test_a_name_or_a_year_is_no_factor(header):
    assert factor_in(header) == 1
