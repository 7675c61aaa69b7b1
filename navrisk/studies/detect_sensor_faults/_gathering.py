"""NMEA logs, or a file for each instrument, gathered into one log."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from navrisk._account import FIRST_ROWS, Account
from navrisk._errors import InputError
from navrisk._wording import counted, some
from navrisk.models.sensor_episodes import silent_s
from navrisk.readers._decoding import damage_reported, is_workbook
from navrisk.readers.columns import Options
from navrisk.readers.table import _read
from navrisk.studies.detect_sensor_faults import _nmea, _stamps
from navrisk.studies.detect_sensor_faults._inputs import ONE_OF_SEVERAL, length, without_codes
from navrisk.studies.detect_sensor_faults._log import ANGLES, notes_on

_CORRECTED = ("true", "below the surface", "below the keel")  # preferred, where sentences give a choice


@dataclass(frozen=True)
class _Channel:
    """`readings` are indexed by seconds. For NMEA, `basis` says what they are measured from."""

    file: str
    name: str
    readings: pd.Series
    basis: str = ""

    @property
    def instrument(self) -> tuple[str, str]:
        return self.file, self.name[:2] + self.name[5:] if self.basis else self.name


def is_nmea(path: Path) -> bool:
    with damage_reported(path):
        return not is_workbook(path) and len(_nmea.first_sentences(path)) > 1


def gather(name: str, files: list[Path], options: Options) -> tuple[pd.DataFrame, Account, list[str]]:
    """The log, the account of it, and the doubts about it."""
    quantity = options.own.get("quantity") or "heading"
    if quantity not in _nmea.QUANTITIES:
        raise InputError(f"quantity must be one of {some(_nmea.QUANTITIES)}, not {quantity!r}.")
    account, doubts, channels, clocks, ends = Account(name), [], [], set(), []
    stems = Counter(path.stem for path in files)
    for path in files:
        title = path.stem if stems[path.stem] == 1 else f"{path.parent.name}/{path.name}"
        if is_nmea(path):
            if options.keep:
                doubts.append(f"keep does not apply to {path.name}, which is NMEA. Choose with sensors.")
            with damage_reported(path):
                found, end = _nmea.read(path, quantity, options, account)
            ends += [end] if found else []
            channels += [_Channel(title, key[0], values, key[1]) for key, values in found.items()]
            doubts += [] if found else [f"{path.name} holds no {quantity}."]
            clocks |= {True}
        else:
            rows = _table(path, options, account, doubts)
            sensors = rows.select_dtypes("number").set_index("time")
            channels += [_Channel(title, column, sensors[column].dropna()) for column in sensors]
            clocks |= {_stamps.CLOCK in rows}
    doubts += [
        f"{name}: left as gaps: {account.left_out(reason)}."
        for reason in account.dropped
        if reason in _nmea.GAPS
    ]
    if void := [f"{each.file} {each.name}" for each in channels if each.readings.empty]:
        doubts.append(f"Every sentence is void in {some(void)}, so nothing of that is compared.")
    channels = _comparable(_continued([each for each in channels if len(each.readings)]), doubts)
    if len(channels) < 2:
        raise InputError(
            f"{name} has {counted(len(channels), 'sensor')}, and two are needed. For NMEA, quantity is "
            f"{quantity}: set another, or give the folder that holds every instrument's file."
        )
    log = _joined(channels, account)
    if ends and max(ends) > log.time.max() + silent_s(0):  # so that a silence of all the sensors shows
        log.loc[len(log), "time"] = max(ends)
    if is_from_nmea := any(each.basis for each in channels):
        account.notes.append(f"From NMEA, {quantity} was read, in {_nmea.QUANTITIES[quantity][0]}.")
    doubts += without_codes(log)
    if clocks == {True}:
        log[_stamps.CLOCK] = _stamps.clock_of(log.time)
    if is_from_nmea and quantity == "heading":
        log[ANGLES] = True
    log = _stamps.from_the_first(log)
    account.notes += notes_on(log, options.own.get("sensors", ""))
    account.first_rows, account.handed_on = log.head(FIRST_ROWS), log.index
    return log, account, doubts


def _table(path: Path, options: Options, account: Account, doubts: list[str]) -> pd.DataFrame:
    table = _read(path, ONE_OF_SEVERAL, options, figure=length)
    account.rows += table.account.rows
    account.dropped |= {f"{why} in {path.name}": count for why, count in table.account.dropped.items()}
    account.notes += [note for note in table.notes if note not in account.notes]
    account.unused += table.account.unused
    account.questions += table.account.questions
    doubts += table.warnings
    return table.rows


def _continued(channels: list[_Channel]) -> list[_Channel]:
    """Files that follow one another in time, and hold the same two or more sensors, are one log."""
    by_name: dict[tuple[str, str], list[_Channel]] = {}
    for each in sorted(channels, key=lambda each: each.readings.index.min()):
        by_name.setdefault((each.name, each.basis), []).append(each)
    for parts in by_name.values():
        if any(a.readings.index.max() > b.readings.index.min() for a, b in pairwise(parts)):
            return channels
    if len(by_name) in (1, len(channels)):
        return channels
    return [
        replace(parts[0], file="", readings=pd.concat([each.readings for each in parts]))
        for parts in by_name.values()
    ]


def _comparable(channels: list[_Channel], doubts: list[str]) -> list[_Channel]:
    """One channel an instrument, all measured from the same basis if two or more are."""
    instruments = {
        basis: {each.instrument for each in channels if each.basis in (basis, "")}
        for basis in dict.fromkeys(each.basis for each in channels)
    }
    counts = {basis: len(found) for basis, found in instruments.items()}
    basis = max(counts, key=lambda basis: (counts[basis] > 1, basis in _CORRECTED, counts[basis]), default="")
    if basis == "below the transducer":
        doubts.append("Depths are below each transducer, so those fitted at different heights disagree.")
    best: dict[tuple[str, str], _Channel] = {}
    for each in sorted(channels, key=lambda each: (each.basis != basis, -len(each.readings))):
        best.setdefault(each.instrument, each)
    chosen = sorted(best.values(), key=lambda each: each.instrument if each.basis else (each.file, ""))
    if spare := {f"{e.file} {e.name}".strip() for e in channels if e.name != best[e.instrument].name}:
        doubts.append(
            f"Left out, since one sentence is taken from each talker: {some(sorted(spare))}. "
            "If that is another instrument, give it a file of its own."
        )
    unlike = some(f"{e.file} {e.name} is {e.basis}".strip() for e in chosen if e.basis not in (basis, ""))
    if unlike and len(instruments[basis]) > 1:
        doubts.append(f"Left out, since the others are {basis}: {unlike}.")
        return [each for each in chosen if each.basis in (basis, "")]
    if unlike:
        doubts.append(
            f"Unlike things are compared: {unlike}, and the other is {basis}. "
            "Their disagreement includes that difference, which is no fault."
        )
    return chosen


def _joined(channels: list[_Channel], account: Account) -> pd.DataFrame:
    """A sensor goes by its file's name, by its own, or by both where neither is enough."""
    in_file, parts = Counter(each.file for each in channels), []
    for each in channels:
        title = each.file if in_file[each.file] == 1 else f"{each.file} {each.name}"
        title = each.name if len(in_file) == 1 else title
        account.used[title] = f"{each.name}, {each.basis}" if each.basis else each.name
        parts.append(pd.DataFrame({"time": each.readings.index, title: each.readings.to_numpy()}))
    return pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)
