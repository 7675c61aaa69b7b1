"""Did one of several sensors fail: which, when and how? The method is ours, after the watch paper's outline.

The steps are `read_readings`, `align`, `without_spikes`, `find_episodes`, `run_test`, `over_time`,
`false_alarms` and `findings`.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._files import members, tables_among
from navrisk.models import sensor_faults
from navrisk.models.sensor_noise import learn
from navrisk.readers.columns import Options, Table
from navrisk.studies import _reading
from navrisk.studies.detect_sensor_faults import _gathering, _stamps
from navrisk.studies.detect_sensor_faults._episodes import find_episodes
from navrisk.studies.detect_sensor_faults._findings import findings
from navrisk.studies.detect_sensor_faults._inputs import FORMATS, READINGS, length
from navrisk.studies.detect_sensor_faults._log import align, notes_on, without_spikes
from navrisk.studies.detect_sensor_faults._sequential import Tested, run_test

__all__ = [
    "FORMATS", "READINGS", "Tested", "align", "false_alarms", "find_episodes", "findings", "over_time",
    "read_readings", "run_test", "without_spikes",
]  # fmt: skip

_ROWS_A_RUN = 3600


def read_readings(
    source: _reading.Source = "", options: Options | None = None, **settings: Any
) -> pd.DataFrame:
    """A file, folder or DataFrame as `time`, in seconds from the first reading, and a column for each sensor.

    If the log tells the time by the clock, that follows as `clock_time`.
    """
    if not isinstance(source, pd.DataFrame) and source:
        path = Path(source).expanduser()
        files = members(path)
        others = [file.name for file in path.glob("*") if file not in files] if path.is_dir() else []
        if passed_over := tables_among(others):
            raise InputError(
                f"{path.name} holds both tables and logs such as {passed_over[0]}. To read them all, set "
                f"readings to the pattern {path / '*'}."
            )
        if len(files) > 1 or any(map(_gathering.is_nmea, files)):
            options = (options or Options())._with(settings)
            log, account, doubts = _gathering.gather(path.name, files, options)
            _reading.tell(options, "readings", account, doubts)
            return log
    log = _reading.read(
        "readings", source, READINGS, "readings", options, finish=_shown, figure=length, **settings
    )
    return log.drop(columns=_reading.ORIGIN)


def _shown(table: Table, draft: Any) -> pd.DataFrame:
    log = _stamps.from_the_first(table.rows)
    table.account.notes += notes_on(log, draft.options.own.get("sensors", ""))
    table.account.first_rows = log.head(len(table.account.first_rows)).rename_axis("row").reset_index()
    return log


def over_time(tested: Tested) -> pd.DataFrame:
    """By time: each hypothesis's probability, and the `best estimate` of the true value.

    That is the mean of the sensors less their steady offsets, each left out by its chance of being faulty.
    """
    names, chances = tested.readings.columns, np.zeros((len(tested.readings), *tested.chances.shape[1:]))
    chances[tested.healthy_rows :] = tested.chances
    table = pd.DataFrame({"no fault": np.maximum(1 - chances.sum(axis=(1, 2)), 0)}, tested.readings.index)
    for place, kind in enumerate(sensor_faults.KINDS):
        if len(names) == 2:
            table[f"either: {kind}"] = chances[:, :, place].sum(axis=1)
            continue
        for sensor, name in enumerate(names):
            table[f"{name}: {kind}"] = chances[:, sensor, place]
    values = tested.readings.to_numpy() - tested.noise.offsets
    others = (values.sum(axis=1, keepdims=True) - values) / (len(names) - 1)
    best = table["no fault"] * values.mean(axis=1) + (chances.sum(axis=2) * others).sum(axis=1)
    return table.assign(**{"best estimate": best % 360 if tested.angles else best})


def false_alarms(tested: Tested, runs: int = 20, seed: int = 1) -> pd.DataFrame:
    """Simulate healthy sensors with the noise that was learnt, learning afresh each run, and count alarms.

    Higher rates than the one allowed are tried too, since a short simulation can check only those.
    """
    random, step_h = np.random.default_rng(seed), tested.step_s / 3600
    healthy, rates = min(tested.healthy_rows, _ROWS_A_RUN), sorted({tested.allowed_per_h, 0.1, 1.0})
    alarms, hours = np.zeros(len(rates), int), np.zeros(len(rates))
    for _ in range(runs):
        readings = tested.noise.simulate(healthy + _ROWS_A_RUN, random)
        noise = learn(readings[:healthy])
        found = sensor_faults.evidence(noise, noise.surprises(readings)[healthy:])
        for place, rate in enumerate(rates):
            alarm = sensor_faults.first_alarm(sensor_faults.posteriors(found, rate * step_h))
            alarms[place] += alarm is not None
            hours[place] += (alarm or _ROWS_A_RUN) * step_h
    return pd.DataFrame(
        {"allowed_per_h": rates, "hours": hours, "alarms": alarms, "found_per_h": alarms / hours}
    )
