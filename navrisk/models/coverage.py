"""The time that a record of messages really covers."""

import numpy as np
import pandas as pd

__all__ = ["gaps"]

_HOUR_S, _DAY_S = 3600, 86400
_MANY_SHIPS, _MANY_PAUSES = 5, 10
_TIMES_THE_USUAL, _LONG_PAUSE_S = 4, 6 * _HOUR_S


def gaps(heard: pd.DataFrame) -> pd.DataFrame:
    """The silences that are taken as not recorded, by `start` and `end` in Unix seconds.

    `heard` has a row for each spell with messages: its `first`, its `last`, and a mask of its `ships`.
    Five ships do not fall silent at once, so over an hour between two such spells is a gap. Among fewer,
    a silence must hold a whole day, and be four times as long as nine in ten of the others.
    """
    start, end = heard["last"].to_numpy()[:-1], heard["first"].to_numpy()[1:]
    if not len(start):
        return pd.DataFrame({"start": start, "end": end})
    busy = np.bitwise_count(heard.ships.to_numpy()) >= _MANY_SHIPS
    sudden = busy[:-1] & busy[1:] & (end - start > _HOUR_S)
    pauses = (end - start)[end - start > _HOUR_S]
    usual = np.quantile(pauses if len(pauses) >= _MANY_PAUSES else end - start, 0.9, method="lower")
    unusual = ~sudden & (end - start > _TIMES_THE_USUAL * usual)
    first_midnight, last_midnight = (start // _DAY_S + 1) * _DAY_S, end // _DAY_S * _DAY_S
    unusual &= last_midnight > first_midnight
    if usual > _LONG_PAUSE_S:  # such pauses are usual here, so the hours beside the empty days may be one
        start, end = np.where(unusual, first_midnight, start), np.where(unusual, last_midnight, end)
    found = sudden | unusual
    return pd.DataFrame({"start": start[found], "end": end[found]})
