"""Large made-up files, at one size and at ten times that."""

import contextlib
import os
import shutil
import sys
import time

import duckdb
import numpy as np
import pandas as pd
import pynmea2
from measure import NAVRISK, call, seconds, watched
from scipy import signal

from navrisk._paths import data_file
from navrisk.studies import detect_sensor_faults

_STUDY = """
import time, types, pandas
from navrisk.studies.measure_traffic import TrafficStudy
from navrisk.workbook._notebook._catalog import entry
given = entry("measure_traffic").defaults | {"ais": "ais.csv"} | %r
start = time.perf_counter()
%s
open("seconds", "w").write(str(time.perf_counter() - start))
"""
# NOAA's columns. 2,500 ships sail to and fro over 2° by 10° of sea, each heard once a minute.
# Twenty keep to the example route's first reach.
_AIS = """
COPY (SELECT 219000000 + ship AS MMSI,
        strftime(TIMESTAMP '2024-01-01' + to_seconds(60 * minute + ship % 60), '%Y-%m-%dT%H:%M:%S')
            AS BaseDateTime,
        round(if(ship < $near, 55.9995 + ship / 1000 / $near, 50 + ship / 250), 5) AS LAT,
        round(3 + $swing * sin(ship + minute / 150), 5) AS LON, 11.2 AS SOG, 88.5 AS COG, 90 AS Heading,
        'MADE UP' AS VesselName, 'IMO0000000' AS IMO, 'XXXX' AS CallSign, 70 AS VesselType, 0 AS Status,
        180 AS Length, 28 AS Width, 9.5 AS Draft, 70 AS Cargo, 'A' AS TransceiverClass
    FROM (SELECT i % 2500 AS ship, i // 2500 AS minute FROM range($rows) t(i))) TO 'ais.csv'
"""
_ROUTE, _GATE = {"route": "route.geojson"}, {"gate": "3,55.99,3,56.01"}


def ais(folder):
    shutil.copy(data_file("examples/route.geojson"), folder)
    _write_ais(folder, 10_000_000)
    yield _beside_pandas(folder, "10 million rows, a route", _ROUTE)
    yield _beside_pandas(folder, "10 million rows, a gate", _GATE)
    yield _run(folder, "10 million rows", "measure_traffic", ais="ais.csv", **_ROUTE, most_mb=600)
    _write_ais(folder, 50_000_000)  # pandas would need about 15 GB
    yield _run(folder, "50 million rows", "measure_traffic", ais="ais.csv", **_ROUTE, most_mb=600)
    _write_ais(folder, 5_000_000, near=2500, swing=0.25)
    yield _beside_pandas(folder, "5 million rows, all near a gate", _GATE)


def _write_ais(folder, rows, near=20, swing=1):
    with contextlib.chdir(folder), duckdb.connect() as engine:
        engine.execute("SET enable_progress_bar = false")
        engine.execute(_AIS, {"rows": rows, "near": near, "swing": swing})
    with (folder / "ais.csv").open("ab") as stream:  # or the timed runs would wait for this writing
        os.fsync(stream.fileno())


def _beside_pandas(folder, label, place):
    taken = []
    for work in ("TrafficStudy(types.SimpleNamespace(**given))", "pandas.read_csv('ais.csv')") * 2:
        call([sys.executable, "-c", _STUDY % (place, work)], folder)  # watching would take a share of a core
        taken.append(float((folder / "seconds").read_text()))
    ours, peer = min(taken[::2]), min(taken[1::2])
    return f"{label}: {ours:.1f} s; pandas {peer:.1f} s; ratio {ours / peer:.2f} (target: at most 0.8)"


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


def sensors(folder):
    for days in (1, 10):
        rows = 86400 * days
        noise = signal.lfilter([0.03], [1, -0.8], np.random.default_rng(1).standard_normal((rows, 3)), axis=0)
        log = pd.DataFrame(
            (noise + 30 * np.sin(np.arange(rows) / 500)[:, None]).round(2) % 360, columns=list("abc")
        )
        log = log.round(2).assign(time=pd.date_range("2025-01-01", periods=rows, freq="s"))
        log.to_csv(folder / "log.csv", index=False)
        _write_nmea(log, folder / "nmea")
        for name, target in (("log.csv", 5), ("nmea", 15)):
            if days == 1:
                start = time.process_time()
                [taken] = seconds(lambda name=name: _test_sensors(folder / name), repeats=3)
                cpu = (time.process_time() - start) / 3
                yield f"a day from {name}: {taken:.1f} s, {cpu:.1f} s of CPU (target: under {target})"
            given = {"readings": name, "angles": "true", "tolerance": 1}
            yield _run(folder, f"{days} days from {name}", "detect_sensor_faults", **given)


def _write_nmea(log, folder):
    """A file for each compass, with a time on each line."""
    folder.mkdir(exist_ok=True)
    stamps = np.datetime_as_string(log.time.to_numpy(), "s")
    for name in "abc":
        lines = {
            value: pynmea2.HDT("HE", "HDT", (f"{value:.2f}", "T")).render() for value in log[name].unique()
        }
        with (folder / f"{name}.log").open("w") as stream:
            stream.writelines(
                f"{stamp}Z {lines[value]}\n" for stamp, value in zip(stamps, log[name], strict=True)
            )


def _test_sensors(path):
    steps = detect_sensor_faults
    log = steps.read_readings(path)
    table = steps.align(log, angles=True)
    judged, tested = steps.find_episodes(table, 1, log=log), steps.run_test(steps.without_spikes(table))
    return steps.findings(tested, None, judged), steps.over_time(tested)


def _run(folder, label, notebook, most_mb=1000, **given):
    words = [word for pair in given.items() for word in ("-p", *pair)]
    taken, peak = watched([*NAVRISK, "run", notebook, *words], folder)
    return f"{label}, navrisk run: {taken:.1f} s, {peak:.0f} MB (target: under {most_mb:,})"


ALL = [ais, outages, voyage, sensors]
