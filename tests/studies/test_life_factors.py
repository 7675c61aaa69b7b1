"""A factor in the header of the lives is applied, or else refused. The records are made up."""

import pandas as pd
import pytest

from navrisk import InputError
from navrisk.studies.estimate_failure_rate import read_records


def read(header):
    records = pd.DataFrame({header: [3, 1, 2, 5], "event": ["failed", "failed", "failed", "running"]})
    return read_records(records, columns=f"time: {header}")


@pytest.mark.parametrize("unit", ["Cycles", "Hours"])
@pytest.mark.parametrize("factor", ["thousands", "x1000", "x 1,000", "000s", "10^3"])
def test_a_thousand_is_applied(unit, factor):
    assert read(f"{unit} ({factor})").time.tolist() == [3000, 1000, 2000, 5000]


@pytest.mark.parametrize("unit", ["Cycles", "Hours"])
@pytest.mark.parametrize("factor", ["millions", "hundreds", "x100", "10^6", "x10000", "x 1,000,000"])
def test_any_other_factor_is_refused(unit, factor):
    with pytest.raises(InputError, match="Multiply that column out"):
        read(f"{unit} ({factor})")


def test_a_factor_that_columns_gives_is_applied():
    records = pd.DataFrame({"Hours (x100)": [3, 1, 2], "event": ["failed", "failed", "running"]})
    assert read_records(records, columns="time: Hours (x100) * 100").time.tolist() == [300, 100, 200]
