import gc
import os

import matplotlib
import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, settings
from support import navrisk, until

from navrisk.workbook._notebook import _catalog
from navrisk.workbook._runs import _warm

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
# For mutmut, which needs to know only that a test fails.
settings.register_profile("mutants", max_examples=10, phases=[Phase.generate])
matplotlib.use("agg")
gc.set_threshold(50_000)  # as in the kernels of a batch run


@pytest.fixture(scope="session", autouse=True)
def warm_kernels():
    """One server for all the commands that run in this process, single runs too."""
    with _warm.kernels():
        yield


@pytest.fixture
def file(tmp_path):
    """Write lines to a file, and give its path."""

    def write(*lines, name="input.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write rows to a workbook, with ranges to merge and number formats by cell, and give its path."""

    def write(*rows, merged=(), formats=None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merged:
            book.active.merge_cells(cells)
        for cell, shown_as in (formats or {}).items():
            book.active[cell].number_format = shown_as
        book.save(tmp_path / "input.xlsx")
        return tmp_path / "input.xlsx"

    return write


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Give the output folder of a navrisk command, which runs once for all workers."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def folder_of(*words):
        home = base / "-".join(words)
        try:
            home.mkdir()
        except FileExistsError:
            until((home / "ended").exists, patience_s=600)
        else:
            try:
                navrisk(*words, "--out", "out", cwd=home)
            finally:
                (home / "ended").touch()
        return home / "out"

    return folder_of


@pytest.fixture(scope="session")
def reproduced(once):
    return once("reproduce")


@pytest.fixture(scope="session")
def shipped(once):
    """Give the folder of a shipped notebook's run with its defaults."""
    return lambda name: once("reproduce") / name if name in _catalog.papers() else once("run", name)
