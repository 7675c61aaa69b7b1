"""The wording of detect_sensor_faults."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from navrisk._errors import InputError
from navrisk._wording import counted, figures, percent, some
from navrisk.models.sensor_episodes import Episode
from navrisk.models.sensor_faults import KINDS, Diagnosis
from navrisk.studies import Findings
from navrisk.studies.detect_sensor_faults._episodes import Judged, around_the_greatest, find_episodes
from navrisk.studies.detect_sensor_faults._log import gaps_in
from navrisk.studies.detect_sensor_faults._sequential import Tested, results_of

_ENOUGH_ROWS, _SURE = 200, 0.95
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
    found = Findings(list(filter(None, answer)), gaps_in(table), results, verdicts=list(results))
    step, window = judged.comparison.step_s, judged.comparison.window
    found.notes.append(
        f"The sensors were compared every {figures(step)} s. A sustained disagreement is the median over "
        f"{window} such readings, so a brief one is not counted. Single readings were up to "
        f"{_amount(_widest(judged), judged)} apart."
    )
    if len(still := judged.readings.columns[judged.readings.nunique() == 1]):
        found.warnings.append(f"Never changes in the whole log, and may be frozen: {some(still)}.")
    if tested is None:
        return found
    if tested.fault is not None and not np.isnan(results["size"]):
        found.notes.append(_confidence(tested.fault, results))
    found.warnings += [*_unhealthy(tested), *_in_a_turn(tested)]
    found.warnings += [
        f"{name} runs {figures(abs(lag), 2)} s {'behind' if lag > 0 else 'ahead of'} the others, which shows "
        "when the value changes, as in a turn. That lag was taken out for the sequential test only."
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


def _amount(size: float, judged: Judged, digits: int = 3) -> str:
    return figures(size, digits) + ("°" if judged.comparison.angles else "")


def _widest(judged: Judged) -> float:
    comparison = judged.comparison
    widest = np.fmax.reduce(
        [np.fmax.reduce(np.abs(comparison.difference(*pair))) for pair in comparison.pairs]
    )
    return float(min(widest, 180) if comparison.angles else widest)


def _span(episode: Episode, judged: Judged) -> str:
    times = judged.readings.index
    if episode.stop < len(times) - 1:
        return f"from {times[episode.start]:,.0f} to {times[episode.stop - 1]:,.0f} s"
    return "throughout" if episode.start <= 1 else f"from {times[episode.start]:,.0f} s on"


def _greatest(judged: Judged) -> str:
    greatest, names, digits = judged.greatest, judged.readings.columns, 3
    while (
        digits < 8
        and judged.tolerance
        and figures(greatest.size, digits) == figures(judged.tolerance, digits)
    ):
        digits += 1
    text = (
        f"The greatest sustained disagreement is {_amount(greatest.size, judged, digits)}, between "
        f"{' and '.join(names[list(greatest.sensors)])} at {judged.readings.index[greatest.start]:,.0f} s"
    )
    if judged.tolerance is None:
        spell = around_the_greatest(judged)
        if spell is None:
            return f"{text}."
        who = f"{names[spell.sensors[0]]} is off by" if len(spell.sensors) == 1 else "They differ by"
        return f"{text}. {who} over half that {_span(spell, judged)}."
    limit = f"the tolerance of {_amount(judged.tolerance, judged, 8)}"
    if greatest.size > judged.tolerance * (1 + 1e-9):
        return f"{text}: over {limit}."
    if judged.spans:
        return f"{text}. That is no all clear, since a sensor was frozen or silent."
    share = (judged.readings.count(axis=1) > 1).mean()
    return (
        f"{text}: within {limit}{'' if share > 0.9 else f', in the {percent(share)} that could be compared'}."
    )


def _episodes(judged: Judged) -> str:
    """One that all the sensors share is told once."""
    names, told = judged.readings.columns, []
    shared = Counter((each.kind, _span(each, judged)) for each in judged.spans)
    for each, clock in zip(judged.spans, judged.episodes.start, strict=True):
        span, (first, *second) = _span(each, judged), names[list(each.sensors)]
        remarks = [each.kind] if each.kind in ("step", "drift", "noise") else []
        remarks += [f"beginning {clock}"] if clock and each.start else []
        how = f" ({', '.join(remarks)})" if remarks else ""
        if each.kind in ("freeze", "silence"):
            who = "all the sensors are" if shared[each.kind, span] == len(names) else f"{first} is"
            told.append(f"{who} {'frozen' if each.kind == 'freeze' else 'silent'} {span}{how}")
            continue
        reach = f"up to {_amount(abs(each.size), judged, 2)}"
        who = f"{first} and {second[0]} are {reach} apart" if second else f"{first} is {reach} off"
        told.append(f"{who} {span}{how}")
    told = list(dict.fromkeys(told))
    if not told:
        return "There is no episode: no sensor was too far off, frozen or silent." if judged.tolerance else ""
    order = ", the worst first" if len(told) > 1 else ""
    more = "; the rest are in the table" if len(told) > 2 else ""
    return f"{counted(len(judged.spans), 'episode')}{order}: {'; '.join(told[:2])}{more}."


def _change(tested: Tested | None, r: dict[str, Any], judged: Judged) -> str:
    if tested is None:
        return ""
    if tested.fault is None:
        if judged.spans or judged.tolerance is None:  # it can miss what a plain look shows
            return ""
        minutes = len(tested.readings.iloc[tested.healthy_rows :].dropna()) * tested.step_s / 60
        return f"The sequential test finds no change in the {figures(minutes)} minutes that it tested."
    row, names = tested.healthy_rows + (tested.alarm or 0), tested.readings.columns
    if any(each.kind == "freeze" and each.start <= row < each.stop for each in judged.spans):
        return f"The sequential test's alarm came at {r['alarm_s']:,.0f} s."
    who = r["sensor"] or f"{names[0]} less {names[1]}"
    what = "changed irregularly"
    if not np.isnan(r["size"]):
        size = _amount(r["size"], judged, 2)
        what = f"began to drift by {size} a minute" if r["fault"] == "drift" else f"stepped by {size}"
    text = f"The sequential test's first change: {who} {what} at about {r['onset_s']:,.0f} s."
    return text if judged.spans else f"{text} Healthy sensors change a little too, so judge it by its size."


def _advice(judged: Judged) -> str:
    if judged.tolerance is None:
        return (
            "Set tolerance to the greatest difference that you can accept, to list every episode beyond it."
        )
    if any(len(each.sensors) == 2 for each in judged.spans):
        return "Where two are named, the culprit cannot be told: check them against another source."
    if judged.spans:
        return "Have the sensors named checked, and do not rely on them in those spells."
    return "A fault that all the sensors share cannot be seen: check one against an outside reference."


def _confidence(fault: Diagnosis, r: dict[str, Any]) -> str:
    sure = fault.chances.max() if r["sensor"] else fault.chances[:, KINDS.index(fault.kind)].sum()
    doubt = f" The diagnosis is open: its probability is only {percent(sure)}." if sure < _SURE else ""
    return (
        f"The sequential test's alarm came at {r['alarm_s']:,.0f} s. With 95 % confidence, if the noise is "
        f"as at the start, the size is {figures(r['size_low'])} to {figures(r['size_high'])}, and the onset "
        f"{r['onset_low_s']:,.0f} to {r['onset_high_s']:,.0f} s.{doubt}"
    )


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
