"""The wording of detect_sensor_faults."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._wording import figures, percent, some
from navrisk.models.sensor_faults import KINDS, Diagnosis
from navrisk.studies import Findings
from navrisk.studies.detect_sensor_faults._log import frozen
from navrisk.studies.detect_sensor_faults._sequential import Tested, results_of

_ENOUGH_ROWS, _SURE = 200, 0.95
_UNLIKE = 10  # times the scatter of the closest pair


def findings(tested: Tested, checked: pd.DataFrame | None = None) -> Findings:
    """The answer in plain words. `checked` is the table of `false_alarms`."""
    stuck = frozen(tested.readings, tested.noise.spread, tested.resolution)
    results = results_of(tested) | {"frozen": next(iter(stuck), None)}
    found = Findings(_answer(tested, results, stuck), results=results, notes=list(tested.notes))
    found.warnings = [*tested.warnings, *_unhealthy(tested), *_in_a_turn(tested)]
    found.warnings += [
        f"{name} runs {figures(abs(lag), 2)} s {'behind' if lag > 0 else 'ahead of'} the others, which shows "
        "when the value changes, as in a turn. That lag was taken out, and is not counted as a fault."
        for name, lag in tested.lags_s.items()
    ]
    if (
        checked is not None
        and (stats.poisson.sf(checked.alarms - 1, checked.allowed_per_h * checked.hours) < 0.01).any()
    ):
        found.warnings.append(
            "In simulation this noise gave more false alarms than allowed. Raise healthy_min."
        )
    return found


def _answer(tested: Tested, results: dict[str, Any], stuck: dict[str, float]) -> list[str]:
    still = some((f"{name} is frozen from {start:,.0f} s" for name, start in stuck.items()), 3)
    freeze = [f"{still}, while the others move."] if stuck else []
    if tested.fault is None:
        return [*freeze, *_no_alarm(tested)]
    if results["sensor"] in stuck:  # no step or drift describes that
        return [*freeze, f"The alarm came at {results['alarm_s']:,.0f} s. Have {results['sensor']} checked."]
    verdict, *rest = (
        _irregular(results) if np.isnan(results["size"]) else _alarm(tested, tested.fault, results)
    )
    return [verdict, *freeze, *rest]


def _no_alarm(tested: Tested) -> list[str]:
    rows, unit = tested.readings.iloc[tested.healthy_rows :], "°" if tested.angles else ""
    minutes = len(rows.dropna()) * tested.step_s / 60
    first = f"No sensor is found to have stepped or drifted, in the {figures(minutes)} minutes tested."
    untested = len(rows) * tested.step_s / 60 - minutes
    if untested > 0.1 * minutes:
        first += f" That is no all clear: {figures(untested, 2)} more minutes lack a sensor's readings."
    return [
        first,
        f"From the start they read up to {figures(float(np.ptp(tested.noise.offsets)), 2)}{unit} apart. "
        f"About those steady offsets they scatter by {figures(tested.noise.spread, 2)}{unit}.",
        "A fault smaller than that scatter may go unseen. So does one that was there from the start, or "
        "that all the sensors share: check one of them against an outside reference.",
    ]


def _in_a_turn(tested: Tested) -> list[str]:
    if tested.fault is None or tested.alarm is None:
        return []
    row = tested.healthy_rows + tested.alarm
    near = (tested.readings.iloc[max(row - 60, 0) : row + 10] - tested.noise.offsets).dropna()
    if len(near) < 20:
        return []
    middle = np.delete(near.to_numpy(), tested.fault.sensor, axis=1).mean(axis=1)
    rates = (middle[10:] - middle[:-10]) / (10 * tested.step_s)
    if np.ptp(rates) < 5 * tested.noise.spread:
        return []
    return [
        "The alarm came just as the value's rate of change altered, as at the start or end of a turn. "
        "A sensor that lags by many seconds, or errs in turns, looks the same: check the figure."
    ]


def _irregular(r: dict[str, Any]) -> list[str]:
    who = r["sensor"] or "One of the two sensors"
    return [
        f"{who} parted from the rest at about {r['onset_s']:,.0f} s into the log, but not by a lasting step "
        f"or a steady drift, so no size is given. The alarm came at {r['alarm_s']:,.0f} s.",
        "It may be a glitch, added noise or two faults at once: look at the figure. Only the first fault is "
        "diagnosed, so to test what follows, remove these readings and run again.",
    ]


def _alarm(tested: Tested, fault: Diagnosis, r: dict[str, Any]) -> list[str]:
    names, unit = tested.readings.columns, "°" if tested.angles else ""
    verb, unit = ("began to drift", f"{unit} a minute") if fault.kind == "drift" else ("stepped", unit)
    what = f"{verb} by {figures(r['size'], 2)}{unit} at about {r['onset_s']:,.0f} s into the log"
    kind_chance = fault.chances[:, KINDS.index(fault.kind)].sum()
    if r["sensor"] is None:
        first = (
            f"The two sensors disagree, and with only two the culprit cannot be told: {names[0]} less "
            f"{names[1]} {what}."
        )
        action, sure = "Trust neither until one has been checked against a third source.", kind_chance
    else:
        first = f"{r['sensor']} failed: it {what}."
        action = f"Stop relying on {r['sensor']} from {r['onset_low_s']:,.0f} s on, and have it checked."
        sure = fault.chances.max()
    doubt = f" The diagnosis is open: its probability is only {percent(sure)}." if sure < _SURE else ""
    return [
        f"{first} The alarm came at {r['alarm_s']:,.0f} s.",
        f"With 95 % confidence, if the noise is as at the start, the size is {figures(r['size_low'])} to "
        f"{figures(r['size_high'])}{unit}, and the onset {r['onset_low_s']:,.0f} to "
        f"{r['onset_high_s']:,.0f} s.{doubt} A rougher sea or a manoeuvre can also raise an alarm.",
        f"{action} Only the first fault is diagnosed.",
    ]


def _unhealthy(tested: Tested) -> list[str]:
    noise, healthy, warnings = tested.noise, tested.readings.iloc[: tested.healthy_rows], []
    left = noise.surprises(healthy.to_numpy())
    left = left[np.isfinite(left).all(axis=1)]
    gain = noise.whitener @ (np.eye(len(noise.contrast)) - noise.memory.sum(axis=0))
    slow_doubt = np.sqrt(np.diag(noise.contrast.T @ noise.memory_doubt @ noise.contrast)) / np.linalg.norm(
        gain @ noise.contrast, axis=0
    )
    if noise.rows < _ENOUGH_ROWS or slow_doubt.max() > 0.5:
        warnings.append(
            f"The healthy stretch, of {noise.rows:,} readings, is too short to learn this noise well. "
            "The test is then slow, and its rate of false alarms unsure. Raise healthy_min."
        )
    apart = healthy.sub(healthy.mean(axis=1, skipna=False), axis=0).dropna()
    third = len(apart) // 3
    early, late = apart.iloc[:third], apart.iloc[-third:]
    floor = tested.resolution / 3 + 1e-12
    shifts = (
        (late.mean() - early.mean()).abs() > 3 * np.sqrt((early.var() + late.var()) / 2 + floor**2)
    ).any()
    if shifts or np.abs(left).max() > 7:
        warnings.clear()  # a longer stretch would not help
        warnings.append(
            "The healthy stretch does not look healthy: the sensors move apart or jump within it. "
            "A fault there is learnt as noise, and hides later ones. "
            "Lower healthy_min, or start the log later."
        )
    scatter = pd.DataFrame({name: healthy.sub(healthy[name], axis=0).std() for name in healthy})
    nearest = scatter.mask(np.eye(len(scatter), dtype=bool)).min()
    warnings += [
        f"{name} follows the others far less closely than they follow each other. If it measures something "
        "else, leave it out with sensors."
        for name in nearest.index[nearest > _UNLIKE * max(nearest.min(), floor)]
    ]
    level = healthy.mean()
    far = 45 if tested.angles else max(0.5 * abs(level.median()), 100 * noise.spread)
    if len(odd := level.index[(level - level.median()).abs() > far]):
        warnings.append(
            f"Check that all measure the same thing: {some(odd)} reads far from the rest throughout."
        )
    return warnings
