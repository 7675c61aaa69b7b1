"""The time that a record of messages really covers."""

import numpy as np
import pandas as pd

__all__ = ["gaps"]

_HOUR_S, _DAY_S = 3600, 86400
_MANY_SHIPS, _MANY_PAUSES = 5, 10
_SHORTEST_STOP_S, _FEWEST_MISSED, _TIMES_THE_THIRD = 12 * _HOUR_S, 15, 2
_TIMES_THE_USUAL, _LONG_PAUSE_S = 4, 6 * _HOUR_S


def gaps(heard: pd.DataFrame, daily: bool = False) -> pd.DataFrame:
    """The silences that are taken as not recorded, by `start` and `end` in Unix seconds.

    `heard` has a row for each spell with messages: its `first`, its `last`, and a mask of its `ships`.
    Five ships do not fall silent at once, so over an hour between two such spells is a gap. Among fewer,
    a silence must hold a whole day, and be four times as long as nine in ten of the others. Such a
    silence need hold no day if only stray times lie beyond it. Of `daily` files, each empty day is missing.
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
    # A spell of one instant is no track, so those before the first track and after the last may be stray.
    tracks = np.cumsum(heard["last"].to_numpy() > heard["first"].to_numpy())
    stray = unusual & (end - start > _HOUR_S) & np.isin(tracks[:-1], (0, tracks[-1])) & (tracks[-1] > 0)
    days = (unusual | daily) & (last_midnight > first_midnight) & ~sudden & ~stray
    # Where long pauses are usual, the hours beside the empty days may be one.
    only_days = days & (~unusual | (usual > _LONG_PAUSE_S))
    start, end = np.where(only_days, first_midnight, start), np.where(only_days, last_midnight, end)
    found = sudden | stray | days
    return pd.DataFrame({"start": start[found], "end": end[found]})


def _pauses(passed: np.ndarray, first: int, last: int, missing: pd.DataFrame) -> pd.DataFrame:
    """When nothing passed though the record ran: each `start`, and its `days` less the `missing` time.

    Each lasts over 12 hours, and would have held 15 passages. It is a `stoppage` if it is also twice the
    third longest pause. So nights, convoys and the weekends of a month are none.
    """
    times = np.concatenate([[first], np.sort(passed), [last]])
    lost = np.clip(times[:, None] - missing.start.to_numpy(), 0, (missing.end - missing.start).to_numpy())
    pauses = np.diff(times - lost.sum(axis=1))
    is_long = (pauses > _SHORTEST_STOP_S) & (len(passed) >= _FEWEST_MISSED)
    is_long &= len(passed) * pauses >= _FEWEST_MISSED * (pauses.sum() - pauses)
    stoppage = pauses > _TIMES_THE_THIRD * np.sort(pauses)[-3:][0]
    return pd.DataFrame({"start": times[:-1], "days": pauses / _DAY_S, "stoppage": stoppage})[is_long]
