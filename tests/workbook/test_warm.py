"""Warm kernels, and sweeps that keep only their results."""

import json
import os
import sys

import pytest
from support import NAVRISK, call, contents, navrisk, own_copy, rows

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere every kernel is cold.")
# It looks for what an earlier case would have left, and then leaves it.
TRACES = """
import os, sys, matplotlib, numpy, random
found = [hasattr(numpy, "trace_of_a_case"), "TRACE" in os.environ, matplotlib.rcParams["font.size"] == 77]
numpy.trace_of_a_case, os.environ["TRACE"], matplotlib.rcParams["font.size"] = 1, "1", 77
book.record(found=any(found), numpy_draw=numpy.random.random(), python_draw=random.random())
book.record(warm="statsmodels.formula.api" in sys.modules, marker=matplotlib.rcParams["lines.marker"])
"""


@pytest.fixture
def traces(tmp_path, file):
    own_copy(tmp_path, TRACES)
    file("high_severity", "4", "5", "6", name="cases.csv")
    return ["sweep", "own.ipynb", "cases.csv", "--out", "out", "--jobs", "1"]


def column(folder, name):
    return [row[name] for row in rows(folder / "out" / "summary.csv")]


def test_nothing_passes_from_one_warm_case_to_the_next(tmp_path, traces):
    assert call(*NAVRISK, *traces, cwd=tmp_path).returncode == 0
    assert column(tmp_path, "warm") == ["True"] * 3
    assert column(tmp_path, "found") == ["False"] * 3
    assert len({*column(tmp_path, "numpy_draw"), *column(tmp_path, "python_draw")}) == 6


def test_a_folder_that_would_change_an_import_gets_a_cold_kernel(tmp_path, traces, file):
    file("high_severity", "4", name="cases.csv")
    file("lines.marker: x", name="matplotlibrc")
    navrisk(*traces, cwd=tmp_path)
    assert (column(tmp_path, "warm"), column(tmp_path, "marker")) == (["False"], ["x"])
    (tmp_path / "matplotlibrc").unlink()
    file(name="statsmodels.py")
    file("high_severity", "5", name="cases.csv")
    navrisk(*traces, cwd=tmp_path)
    assert column(tmp_path, "warm") == ["False"]


def test_cold_kernels_can_be_asked_for(tmp_path, traces, file):
    file("high_severity", "4", name="cases.csv")
    call(*NAVRISK, *traces, cwd=tmp_path, env=os.environ | {"NAVRISK_COLD_KERNELS": "1"})
    assert column(tmp_path, "warm") == ["False"]


def test_results_only_gives_the_same_summary_and_can_be_completed(tmp_path, file):
    file("request_rate", "10", "40", name="cases.csv")
    sweep, out = ["sweep", "size_watch", "cases.csv", "--out", "out"], tmp_path / "out"
    navrisk(*sweep, "--results-only", cwd=tmp_path)
    bare = contents(out)
    assert [name for name in bare if name.endswith((".html", ".png"))] == ["overview.png"]
    assert b"image/png" not in bare["case-0001/size_watch.ipynb"]
    assert "2 of 2 stored runs passed" in navrisk("verify", "out", cwd=tmp_path).stdout
    navrisk("pack", "out", "--out", "out.zip", cwd=tmp_path)
    assert "0 cases to run" in navrisk(*sweep, "--results-only", cwd=tmp_path).stderr

    assert "it has no figures or report" in navrisk(*sweep, cwd=tmp_path).stderr
    whole = contents(out)
    assert {"case-0002/report.html", "case-0002/figures/channels.pdf"} <= whole.keys()
    assert [name for name in bare if name.endswith(".csv") and bare[name] != whole[name]] == []
    assert json.loads(bare["case-0002/results.json"]) == json.loads(whole["case-0002/results.json"])
    assert "0 cases to run" in navrisk(*sweep, "--results-only", cwd=tmp_path).stderr
