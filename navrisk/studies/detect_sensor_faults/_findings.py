"""The wording of detect_sensor_faults."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk._wording import counted, figures, percent, some
from navrisk.models.sensor_episodes import Episode, silent_s
from navrisk.models.sensor_faults import KINDS, Diagnosis
from navrisk.studies import Findings
from navrisk.studies.detect_sensor_faults._episodes import Judged, around_the_greatest, find_episodes
from navrisk.studies.detect_sensor_faults._log import gaps_in
from navrisk.studies.detect_sensor_faults._sequential import Tested, results_of
from navrisk.studies.detect_sensor_faults._stamps import clock_text

_ENOUGH_ROWS, _SURE, _MOST_WORDS = 200, 0.95, 130
_UNLIKE = 10  # times the scatter of the closest pair


def findings(
    tested: Tested | None, checked: pd.DataFrame | None = None, judged: Judged | None = None
) -> Findings:
    """The answer in plain words. `checked` is from `false_alarms`, and `judged` from `find_episodes`."""
    if tested is not None:
        table = tested.readings if tested.as_logged is None else tested.as_logged
        judged = judged or find_episodes(table, healthy_min=tested.healthy_rows * tested.step_s / 60)
    elif judged is not None:
        table = judged.readings
    else:
        raise InputError("findings needs what run_test or find_episodes returns.")
    frozen = [each.sensors[0] for each in judged.spans if each.kind == "freeze"]
    results = results_of(tested) | {
        "frozen": judged.readings.columns[min(frozen)] if frozen else None,
        "greatest_disagreement": judged.greatest.size,
        "episodes": len(judged.spans) if judged.tolerance or judged.spans else None,
    }
    answer = [_greatest(judged), _episodes(judged), _change(tested, results, judged), _advice(judged)]
    if len(" ".join(answer).split()) > _MOST_WORDS:
        answer[1] = _episodes(judged, most=1)
    found = Findings(
        list(filter(None, answer)), gaps_in(table, judged.readings), results, verdicts=list(results)
    )
    step, window = judged.comparison.step_s, judged.comparison.window
    found.notes.append(
        f"The sensors were compared every {figures(step)} s. A sustained disagreement is the median over "
        f"{window} such readings, so a brief one is not counted. Single ones were up to "
        f"{_amount(float(np.nanmax(judged.comparison.widest)), judged)} apart."
    )
    if judged.passed_over:
        size, time = judged.passed_over
        found.warnings.append(
            f"Readings that were not compared are up to {_unlike_the_tolerance(size, judged)} apart, at "
            f"{_when(time, judged)}. They repeat a time, or lie between the steps of {figures(step)} s. "
            "Check the clock, log each instrument to its own file, or leave a slow one out with sensors."
        )
    if len(still := judged.readings.columns[judged.readings.nunique() == 1]):
        found.warnings.append(f"Never changes in the whole log, and may be frozen: {some(still)}.")
    if tested is None:
        return found
    if tested.fault is not None and not np.isnan(results["size"]):
        found.notes.append(_confidence(tested.fault, results))
    found.warnings += [*_unhealthy(tested), *_in_a_turn(tested), *_lags(tested)]
    if (
        checked is not None
        and (stats.poisson.sf(checked.alarms - 1, checked.allowed_per_h * checked.hours) < 0.01).any()
    ):
        found.warnings.append(
            "In simulation this noise gave more false alarms than allowed. Raise healthy_min."
        )
    return found


def _amount(size: float, judged: Judged, digits: int = 3) -> str:
    return figures(size, digits) + ("°" if judged.comparison.angles else "")


def _share_over(judged: Judged) -> float:
    """Of the rows that can be compared, those with single readings further apart than the tolerance."""
    widest = pd.Series(judged.comparison.widest).dropna()
    return float((widest > (judged.tolerance or np.inf) * (1 + 1e-9)).mean())


def _when(seconds: float, judged: Judged, in_full: bool = False) -> str:
    """By the clock if the log has one. A log of under a day needs its date only once."""
    if judged.origin is None:
        return f"{seconds:,.0f} s"
    date, _, time = clock_text(judged.origin, seconds).rpartition(" ")
    if date and in_full:
        return f"{date} {time} UTC"
    return f"{date} {time}" if date and judged.readings.index[-1] >= 86400 else time


def _span(episode: Episode, judged: Judged) -> str:
    times = judged.readings.index
    start = _when(times[episode.start], judged)
    if episode.stop < len(times) - 1:
        return f"from {start.removesuffix(' s')} to {_when(times[episode.stop - 1], judged)}"
    return "throughout" if episode.start <= 1 else f"from {start} on"


def _unlike_the_tolerance(size: float, judged: Judged, digits: int = 3) -> str:
    """With enough digits to tell the two apart."""
    while digits < 8 and judged.tolerance and figures(size, digits) == figures(judged.tolerance, digits):
        digits += 1
    return _amount(size, judged, digits)


def _greatest(judged: Judged) -> str:
    greatest, names, times = judged.greatest, judged.readings.columns, judged.readings.index
    text = (
        f"The greatest sustained disagreement is {_unlike_the_tolerance(greatest.size, judged)}, between "
        f"{' and '.join(names[list(greatest.sensors)])} at {_when(times[greatest.start], judged, True)}"
    )
    if judged.tolerance is None and judged.passed_over:
        return f"{text}. Readings that were not compared are much further apart."
    if judged.tolerance is None:
        spell = around_the_greatest(judged)
        if spell is None:
            return f"{text}."
        who = f"{names[spell.sensors[0]]} is off by" if len(spell.sensors) == 1 else "They differ by"
        return f"{text}. {who} over half that {_span(spell, judged)}."
    limit = f"the tolerance of {_amount(judged.tolerance, judged, 8)}"
    widest = judged.comparison.widest
    singles = (
        f"readings were up to {_unlike_the_tolerance(float(np.nanmax(widest)), judged)} apart, at "
        f"{_when(times[int(np.nanargmax(widest))], judged)}, and {percent(_share_over(judged))} were over"
    )
    if greatest.size > judged.tolerance * (1 + 1e-9):
        return f"{text}: over {limit}. Single {singles} it."
    if _share_over(judged):
        return f"{text}. That is no all clear: single {singles} {limit}."
    if judged.passed_over:
        return (
            f"{text}. That is no all clear: readings that were not compared are further apart than {limit}."
        )
    if judged.spans:
        return f"{text}. That is no all clear, since a sensor was frozen or silent."
    share = (judged.readings.count(axis=1) > 1).mean()
    return (
        f"{text}: within {limit}{'' if share > 0.9 else f', in the {percent(share)} that could be compared'}."
    )


def _episodes(judged: Judged, most: int = 2) -> str:
    """One that all the sensors share is told once."""
    names, told = judged.readings.columns, []
    shared = Counter((each.kind, _span(each, judged)) for each in judged.spans)
    for each in judged.spans:
        span, (first, *second) = _span(each, judged), names[list(each.sensors)]
        how = f" ({each.kind})" if each.kind in ("step", "drift", "noise", "bursts") else ""
        if each.kind in ("freeze", "silence"):
            who = "all the sensors are" if shared[each.kind, span] == len(names) else f"{first} is"
            told.append(f"{who} {'frozen' if each.kind == 'freeze' else 'silent'} {span}")
            continue
        reach = f"up to {_unlike_the_tolerance(abs(each.size), judged, 2)}"
        who = f"{first} and {second[0]} are {reach} apart" if second else f"{first} is {reach} off"
        told.append(f"{who} {span}{how}")
    told = list(dict.fromkeys(told))
    if not told:
        return _no_episode(judged) if judged.tolerance and not judged.passed_over else ""
    order = ", the worst first" if len(told) > 1 else ""
    more = "; the rest are in the table" if len(told) > most else ""
    return f"{counted(len(judged.spans), 'episode')}{order}: {'; '.join(told[:most])}{more}."


def _no_episode(judged: Judged) -> str:
    missing = judged.readings.isna().mean()
    if missing.max() > 0.1:
        name, share = missing.idxmax(), percent(missing.max())
        return f"There is no episode, but {name} has no reading for {share} of the time."
    if _share_over(judged):
        return "Those were too brief and scattered, or too small, to make an episode."
    return (
        "There is no episode: of those compared, none was too far off, frozen, or silent for over "
        f"{figures(silent_s(judged.comparison.step_s))} s."
    )


def _change(tested: Tested | None, r: dict[str, Any], judged: Judged) -> str:
    if tested is None:
        return ""
    is_quiet = not (judged.spans or _share_over(judged) or judged.passed_over)
    if tested.fault is None:
        if not is_quiet or judged.tolerance is None:  # it can miss what a plain look shows
            return ""
        minutes = len(tested.readings.iloc[tested.healthy_rows :].dropna()) * tested.step_s / 60
        return f"The sequential test finds no change in the {figures(minutes)} minutes that it tested."
    row, names = tested.healthy_rows + (tested.alarm or 0), tested.readings.columns
    for each in judged.spans:
        is_open = len(names) > 2 and len(each.sensors) == 2 and tested.fault.sensor in each.sensors
        if (each.kind == "freeze" or is_open) and each.start <= row < each.stop:
            return f"The sequential test noticed its first change at {_when(r['alarm_s'], judged)}."
    who = r["sensor"] or f"{names[0]} less {names[1]}"
    what = "changed irregularly"
    if not np.isnan(r["size"]):
        size = _amount(r["size"], judged, 2)
        what = f"began to drift by {size} a minute" if r["fault"] == "drift" else f"stepped by {size}"
    text = f"The sequential test's first change: {who} {what} at about {_when(r['onset_s'], judged)}."
    return f"{text} Healthy sensors change a little too, so judge it by its size." if is_quiet else text


def _advice(judged: Judged) -> str:
    if judged.tolerance is None:
        return (
            "Set tolerance to the greatest difference that you can accept, to list every episode beyond it."
        )
    named = dict.fromkeys(judged.readings.columns[e.sensors[0]] for e in judged.spans if len(e.sensors) == 1)
    check = f"Have {some(named, 3)} checked" if named else ""
    if any(len(each.sensors) == 1 and each.kind not in ("freeze", "silence") for each in judged.spans):
        check += ", unless the others share one source, as a gyro and its repeater do"
    if any(len(each.sensors) == 2 for each in judged.spans):
        both = "Where two are named, the culprit cannot be told: check them against another source."
        return f"{check}. {both}" if named else both
    if named:
        return f"{check}."
    if judged.passed_over:
        return "Mend the log as the warning says, and run again."
    if _share_over(judged):
        return "Look at those readings in the figure and the log before you rely on the sensors."
    return "A fault that all the sensors share cannot be seen: check one against an outside reference."


def _confidence(fault: Diagnosis, r: dict[str, Any]) -> str:
    sure = fault.chances.max() if r["sensor"] else fault.chances[:, KINDS.index(fault.kind)].sum()
    doubt = f" The diagnosis is open: its probability is only {percent(sure)}." if sure < _SURE else ""
    return (
        f"The sequential test noticed its first change at {r['alarm_s']:,.0f} s. With 95 % confidence, if "
        f"the noise is as at the start, the size is {figures(r['size_low'])} to {figures(r['size_high'])}, "
        f"and the onset {r['onset_low_s']:,.0f} to {r['onset_high_s']:,.0f} s.{doubt}"
    )


def _lags(tested: Tested) -> list[str]:
    """Of two sensors, only the lag of one against the other can be known."""
    lags, rest = tested.lags_s, "the others"
    if tested.readings.shape[1] == 2:
        first, rest = tested.readings.columns
        lags = {first: lags.get(first, 0) - lags.get(rest, 0)}
    return [
        f"{name} runs {figures(abs(lag), 2)} s {'behind' if lag > 0 else 'ahead of'} {rest}, which shows "
        "when the value changes, as in a turn. That lag was taken out for the sequential test only."
        for name, lag in lags.items()
        if lag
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
        "The sequential test found its change just as the value's rate altered, as at either end of a turn. "
        "A sensor that lags by many seconds, or errs in turns, looks the same: check the figure."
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
            "A fault there is learnt as noise, and hides later ones from the sequential test. "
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
