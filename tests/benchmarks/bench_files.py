"""Large made-up files, at one size and at ten times that."""

import sys

import numpy as np
import pandas as pd
from measure import NAVRISK, watched

_STUDY = """
import time, types, pandas
from navrisk.studies.measure_traffic import TrafficStudy
from navrisk.workbook._catalog import entry
given = entry("measure_traffic").defaults | {"ais": "ais.csv", "gate": "3,56.01,3,55.99"}
start = time.perf_counter()
%s
open("seconds", "w").write(str(time.perf_counter() - start))
"""


def _write_ais(path, rows):
    """NOAA's columns: 2,000 ships that sail to and fro across a gate, each heard once a minute."""
    rng, ships = np.random.default_rng(1), 2000
    phase, lane = rng.uniform(0, 7, ships), rng.normal(56, 0.002, ships)
    rest = "11.2,88.5,90,MADE UP,IMO0000000,XXXX,70,0,180,28,9.5,70,A"
    with path.open("w") as stream:
        stream.write("MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,VesselType,Status,")
        stream.write("Length,Width,Draft,Cargo,TransceiverClass\n")
        for minute in range(rows // ships):
            time, lon = np.datetime64("2024-01-01T00:00:00") + 60 * minute, 3 + np.sin(phase + minute / 150)
            stream.writelines(
                f"{219000000 + i},{time + i % 60},{lane[i]:.5f},{lon[i]:.5f},{rest}\n" for i in range(ships)
            )


def ais(folder):
    for rows in (1_000_000, 10_000_000):
        _write_ais(folder / "ais.csv", rows)
        taken = []
        for work in ("TrafficStudy(types.SimpleNamespace(**given))", "pandas.read_csv('ais.csv')") * 2:
            watched([sys.executable, "-c", _STUDY % work], folder)
            taken.append(float((folder / "seconds").read_text()))
        ours, peer = min(taken[::2]), min(taken[1::2])
        yield (
            f"{rows:,} rows: {ours:.1f} s; pandas {peer:.1f} s; ratio {ours / peer:.2f} (target: at most 1.5)"
        )
        yield _run(folder, f"{rows:,} rows", "measure_traffic", ais="ais.csv", gate="3,56.01,3,55.99")


def outages(folder):
    for rows in (100_000, 1_000_000):
        spans = np.random.default_rng(1).exponential([36_000, 600], (100, rows // 100, 2)).astype(int) + 1
        times = np.datetime64("2000-01-01T00:00:00") + spans.reshape(100, -1).cumsum(axis=1).reshape(-1, 2)
        log = {"unit": np.repeat(np.arange(100), rows // 100), "start": times[:, 0], "end": times[:, 1]}
        pd.DataFrame(log).to_csv(folder / "log.csv", index=False)
        yield _run(folder, f"{rows:,} rows", "analyse_outages", log="log.csv")


def voyage(folder):
    header = "subsystem,failure_probability,effectiveness,decay_per_h,criticality,weight\n"
    (folder / "ship.csv").write_text(
        header + "".join(f"s{j},0.05 to 0.1,0.9,0.005,0.3,0.02\n" for j in range(50))
    )
    (folder / "links.csv").write_text(
        "source,target,strength\n" + "".join(f"s{j},s{j + 1},0.2\n" for j in range(49))
    )
    files = {"subsystems": "ship.csv", "coupling": "links.csv"}
    for days in (3, 30):
        minutes = np.repeat(np.arange(1440 * days), 50)
        readings = {
            "minute": minutes,
            "subsystem": [f"s{j}" for j in range(50)] * (1440 * days),
            "event": "effectiveness",
            "value": np.random.default_rng(1).uniform(0.85, 0.95, len(minutes)).round(4),
        }
        pd.DataFrame(readings).to_csv(folder / "events.csv", index=False)
        given = files | {"duration_min": 1440 * days}
        yield _run(folder, f"{days} days", "monitor_barriers", **given)
        yield _run(folder, f"{len(minutes):,} readings", "monitor_barriers", events="events.csv", **given)


def _run(folder, label, notebook, **given):
    words = [word for pair in given.items() for word in ("-p", *pair)]
    taken, peak = watched([*NAVRISK, "run", notebook, *words], folder)
    return f"{label}, navrisk run: {taken:.1f} s, {peak:.0f} MB (target: under 1,000)"


ALL = [ais, outages, voyage]
