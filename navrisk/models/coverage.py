"""The time that a record of messages really covers."""

import numpy as np
import pandas as pd

__all__ = ["gaps"]

_HOUR_S, _DAY_S = 3600, 86400
_MANY_SHIPS, _MANY_PAUSES = 5, 10
_TIMES_THE_USUAL = 4


def gaps(heard: pd.DataFrame) -> pd.DataFrame:
    """The silences that are taken as not recorded, by `start` and `end` in Unix seconds.

    `heard` has a row for each spell with messages: its `first`, its `last`, and a bit for each of its
    `ships`.
    Five ships do not fall silent at once, so over an hour between two such spells is a gap. Among fewer
    ships, only whole days are, and only in a silence four times as long as nine in ten of the others.
    """
    start, end = heard["last"].to_numpy()[:-1], heard["first"].to_numpy()[1:]
    if not len(start):
        return pd.DataFrame({"start": start, "end": end})
    busy = np.bitwise_count(heard.ships.to_numpy()) >= _MANY_SHIPS
    sudden = busy[:-1] & busy[1:] & (end - start > _HOUR_S)
    pauses = (end - start)[end - start > _HOUR_S]
    usual = np.quantile(pauses if len(pauses) >= _MANY_PAUSES else end - start, 0.9, method="lower")
    unusual = ~sudden & (end - start > _TIMES_THE_USUAL * usual)
    start = np.where(unusual, (start // _DAY_S + 1) * _DAY_S, start)
    end = np.where(unusual, end // _DAY_S * _DAY_S, end)
    found = (sudden | unusual) & (end > start)
    return pd.DataFrame({"start": start[found], "end": end[found]})
