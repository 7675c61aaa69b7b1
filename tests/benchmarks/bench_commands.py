"""The command line against plain papermill."""

import itertools
import sys

from measure import NAVRISK, call, seconds

from navrisk.workbook._notebook import _catalog

PAPERMILL = [sys.executable, "-m", "papermill"]


def reproduce(folder):
    def plain(*more):
        for name in _catalog.papers():
            call([*PAPERMILL, _catalog.entry(name).path, "out.ipynb", *more], folder)

    ours, bare, saving = seconds(
        lambda: call([*NAVRISK, "reproduce"], folder), plain, lambda: plain("-p", "out_dir", "out"), repeats=3
    )
    yield f"{ours:.1f} s; papermill {bare:.1f} s; ratio {ours / bare:.2f} (target: at most 0.4)"
    yield f"papermill that also saves figures and tables {saving:.1f} s; ratio {ours / saving:.2f}"


def startup(folder):
    stack = [sys.executable, "-c", "import numpy, scipy.stats, pandas, statsmodels.api, seaborn"]
    peer, *ours = seconds(
        *(lambda c=c: call(c, folder) for c in (stack, [*NAVRISK, "--help"], [*NAVRISK, "list"]))
    )
    for name, taken in zip(("--help", "list"), ours, strict=True):
        yield f"{name} {taken:.3f} s; imports {peer:.2f} s; ratio {taken / peer:.3f} (target: at most 0.2)"


def sweep(folder):
    rates, runs = range(10, 34), itertools.count()
    (folder / "cases.csv").write_text("request_rate\n" + "".join(f"{rate}\n" for rate in rates))

    def loop():
        for rate in rates:
            values = ["-p", "request_rate", rate, "-p", "out_dir", f"plain{rate}"]
            call([*PAPERMILL, _catalog.entry("size_watch").path, f"{rate}.ipynb", *values], folder)

    def ours(*flags):
        out = f"out{next(runs)}"
        call([*NAVRISK, "sweep", "size_watch", "cases.csv", "--jobs", 2, "--out", out, *flags], folder)

    whole, bare, peer = seconds(ours, lambda: ours("--results-only"), loop, repeats=1)
    yield f"{len(rates)} cases; a loop of papermill commands {peer:.1f} s"
    yield f"with figures and reports {whole:.1f} s; {peer / whole:.1f} times (target: at least 5)"
    yield f"--results-only {bare:.1f} s; {peer / bare:.1f} times (target: at least 10)"


ALL = [startup, reproduce, sweep]
