"""What a ranked worksheet shows, in words for someone who has not seen the notebook."""

import math

import numpy as np
import pandas as pd

from navrisk._errors import InputError
from navrisk._wording import counted, percent, rows_named, some
from navrisk.models import fmeca
from navrisk.studies import Findings

SCORES = ["severity", "probability", "detection"]
RANKING = ["rank", "rpn", "band", "high_severity", "cumulative_share", "row"]


def findings(ranked: pd.DataFrame, scales: dict[str, int], *, high_severity: int = 9) -> Findings:
    """The answer, warnings and results. A mode with several rows is named once, at its highest."""
    if ranked.empty:
        raise InputError("No row of the ranking is left. Check any cell that filters it.")
    rows = ranked.sort_values("rpn", ascending=False, kind="stable", ignore_index=True)
    names = rows.component + ": " + rows.failure_mode
    named = rows.assign(mode="“" + names + "”")
    modes, severe = named.drop_duplicates("mode"), named[named.high_severity].drop_duplicates("mode")
    limit = f"a severity of {fmeca._flagged_from(high_severity, scales['severity'])} or more"
    answer = [
        _headline(modes, severe),
        _highest(modes.iloc[0], scales),
        _severe(severe, limit),
        *_spread(rows, len(modes)),
        _sureness(modes),
        _next_step(modes.iloc[0], severe, scales),
    ]
    results = {
        "modes": len(rows),
        "top_rpn": int(rows.rpn[0]),
        "top_mode": names[0],
        "high_severity_modes": int(rows.high_severity.sum()),
        "distinct_modes": len(modes),
    }
    found = Findings(answer, results=results)
    if repeated := sorted(rows.row[rows.drop(columns=RANKING).duplicated()]):
        found.warnings.append(
            f"An earlier row stands again in {rows_named(repeated)}. Each was ranked on its own."
        )
    return found


def _headline(modes: pd.DataFrame, severe: pd.DataFrame) -> str:
    first = modes["mode"][modes.rpn == modes.rpn.max()]
    verb = "has" if len(first) == 1 else "share"
    text = f"Attend first to {some(first, 3)}, which {verb} the highest risk priority"
    others = severe["mode"][~severe["mode"].isin(first)]
    if len(others) > 2:
        return f"{text}, and to {len(others):,} other failure modes whose effects would be severe."
    if len(others):
        return f"{text}, and to {' and '.join(others)}, whose effects would be severe."
    return f"{text}."


def _highest(top: pd.Series, scales: dict[str, int]) -> str:
    severity, probability, detection = (f"{top[name]} of {scales[name]}" for name in SCORES)
    return (
        f"The risk priority number multiplies three scores. The highest is {top.rpn} of a possible "
        f"{math.prod(scales.values()):,}, in the band “{top.band}”: row {top.row} of the worksheet "
        "has severity "
        f"{severity}, probability {probability} and difficulty of detection {detection}."
    )


def _severe(severe: pd.DataFrame, limit: str) -> str:
    if severe.empty:
        return f"No mode is flagged as severe, which takes {limit}."
    listed = some(f"{name} (rank {rank})" for name, rank in zip(severe["mode"], severe["rank"], strict=True))
    return f"Flagged as severe whatever the rank, for {limit}: {listed}."


def _spread(rows: pd.DataFrame, modes: int) -> list[str]:
    if len(rows) == 1:
        return []
    most = int(np.searchsorted(rows.rpn.cumsum() / rows.rpn.sum(), 0.8 - 1e-12)) + 1
    text = f"It takes {most:,} of the {modes:,} failure modes to make up 80 % of the summed priority numbers."
    if modes < len(rows):
        text = (
            f"The worksheet has {counted(modes, 'failure mode')} in {len(rows):,} rows, and a mode "
            "ranks by its "
            f"highest row. It takes {counted(most, 'row')} to make up 80 % of the summed priority numbers."
        )
    shares = rows.groupby("component").rpn.sum() / rows.rpn.sum()
    if len(shares) > 1 and (shares == shares.max()).sum() == 1:
        text += f" The component with the largest part is {shares.idxmax()}, at {percent(shares.max())}."
    return [text]


def _sureness(modes: pd.DataFrame) -> str:
    if len(modes) == 1:
        return "Scores are judgements, and there is no other mode to compare this one with."
    top, others = modes.iloc[0], modes.iloc[1:]
    lowest = math.prod(max(top[name] - 1, 1) for name in SCORES)
    text = f"Scores are judgements. One point less on each would bring the highest number to {lowest}"
    if lowest == top.rpn:
        return "Scores are judgements, and here all are the lowest possible, so they set no order."
    if len(rivals := others["mode"][others.rpn >= lowest]):
        return f"{text}, so first place could as well go to {some(rivals, 3)}."
    return f"{text}, which is still above every other mode as scored."


def _next_step(top: pd.Series, severe: pd.DataFrame, scales: dict[str, int]) -> str:
    likely, hidden = (fmeca._out_of_ten(top[name], scales[name]) for name in ("probability", "detection"))
    if likely == hidden == 1:
        step = "only a milder effect can lower the number"
    elif hidden > likely:
        step = "look first for a way to notice the failure sooner, such as an alarm or a routine check"
    else:
        step = "look first for a way to make the failure rarer"
    text = f"For {top['mode']} (row {top.row}), {step}."
    causes = top.filter(regex=r"(?i)\bcauses?\b").dropna()
    if len(causes) and isinstance(cause := causes.iloc[0], str) and cause:
        text = f"For {top['mode']} (row {top.row}; {causes.index[0]}: {cause}), {step}."
    if len(severe):
        text += " Check that each severe mode has a backup or a tested response."
    return f"{text} Give each action an owner, and score the worksheet again when it is done."
