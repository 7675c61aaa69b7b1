"""AIS as it is downloaded: one file or many, plain or packed, as text, Parquet or a workbook."""

import tempfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from tqdm import tqdm

from navrisk._account import FIRST_ROWS, Account
from navrisk._errors import InputError
from navrisk._files import members
from navrisk._wording import counted, some
from navrisk.models.tracks import Area, Positions
from navrisk.readers import _ais_files, _keeping, _renames, formats
from navrisk.readers._ais_store import AIRCRAFT, COARSE, FAR, FIXED, KEPT, UNPLACED, UNUSABLE, UNWANTED, Store
from navrisk.readers._ais_times import clock_of
from navrisk.readers._decoding import damage_reported, find_encoding, is_workbook
from navrisk.readers._header import account_of
from navrisk.readers._header_checks import check_header
from navrisk.readers.columns import Options
from navrisk.readers.table import read_table

__all__ = ["Ais", "read_ais"]

_REASONS = {
    UNUSABLE: "with no usable ship number or time",
    FIXED: "from base stations and aids",
    UNPLACED: "with an unknown position",
    AIRCRAFT: "from aircraft",
    FAR: "far from the fairway",
    UNWANTED: _keeping.NOT_KEPT,
    COARSE: "rounded to 0.1′, as long-range reports are",
}
_KEPT_WHOLE_BYTES = 5e6
_SAMPLE = 100_000


@dataclass
class Ais:
    """Ships' positions, each ship's reported `sizes`, and how many `rows` were `dropped`, by reason.

    `heard` says when there were messages, and `sample` where: both cover the far rows too.
    `daily` says that it came as a file for each day.
    """

    name: str
    positions: Positions = field(default_factory=lambda: Positions.pack([], [], [], []))
    sizes: pd.DataFrame = field(default_factory=pd.DataFrame)
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    heard: pd.DataFrame = field(default_factory=pd.DataFrame)
    sample: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    aircraft: int = 0
    daily: bool = False


def read_ais(
    path: str | Path | pd.DataFrame, options: Options | None = None, near: Area | None = None
) -> Ais:
    """Read a file, an archive, a folder, a pattern or a DataFrame.

    What is no ship's position is counted and dropped. Of over 5 MB, only the positions `near` are kept.
    """
    options = options or Options()
    if isinstance(path, pd.DataFrame):
        ais, files, size = Ais("the table ais"), [], path.memory_usage().sum()
    elif files := members(Path(path)):
        ais, size = Ais(Path(path).resolve().name), sum(file.stat().st_size for file in files)
    else:
        raise InputError(f"{path} names no file of AIS. Check the path.")
    small, accounts = size < _KEPT_WHOLE_BYTES, []
    with tempfile.TemporaryDirectory(prefix="navrisk-") as folder:
        store = Store(Path(folder), None if small else near, in_order=small)
        with store.engine:
            if isinstance(path, pd.DataFrame):
                cells = _ais_files.frame_cells(
                    path, store.engine, _renames.parse(options.columns, formats.AIS), options.keep
                )
                accounts.append(_add_cells(ais.name, cells, options, store, ais))
            for file in tqdm(files, "Reading AIS", unit="file", delay=1, disable=None):
                for table in _ais_files.unpacked(file, Path(folder)):
                    with damage_reported(table):
                        accounts.append(_add(table, options, store, ais, Path(folder)))
            ais.account = _joined(ais.name, accounts)
            _take(store, ais)
    days = len(np.unique(ais.heard["first"] // 86400))
    ais.daily = len(accounts) == days > 1
    ais.warnings = list(dict.fromkeys(ais.warnings))
    return ais


def _add(path: Path, options: Options, store: Store, ais: Ais, scratch: Path) -> Account:
    renames = _renames.parse(options.columns, formats.AIS)
    if is_workbook(path):
        table = read_table(path, replace(formats.AIS, most_rows=2_000_000), options)
        ais.warnings += table.warnings
        store.add_table(table.rows, table.headers["mmsi"])
        return table.account
    try:
        if _ais_files.is_parquet(path):
            cells = _ais_files.parquet_cells(path, store.engine, renames)
            return _add_cells(path.name, cells, options, store, ais)
        if find_encoding(path, options.encoding, most_blocks=1).name in ("utf-8", "utf-8-sig"):
            try:
                return _add_cells(path.name, _ais_files.text_cells(path, renames), options, store, ais)
            except duckdb.InvalidInputException:
                pass  # a later sign is not UTF-8, or the line ends are mixed; no row has been added
        copy = _ais_files.as_plain_utf8(path, options.encoding, scratch)
        account = _add_cells(path.name, _ais_files.text_cells(copy, renames), options, store, ais)
        copy.unlink()
        return account
    except duckdb.Error as error:
        cause = str(error).splitlines()[0].replace(str(path.resolve()), path.name)[:150]
        raise InputError(f"{path.name} could not be read ({cause}). Download or save it again.") from None


def _add_cells(file: str, cells: _ais_files.Cells, options: Options, store: Store, ais: Ais) -> Account:
    renames = _renames.parse(options.columns, formats.AIS)
    notes, questions = check_header(file, cells.header, formats.AIS, renames)
    clock, account = clock_of(file, cells.header, options), account_of(file, cells.header, renames)
    account.notes += [*notes, clock.note]
    if not store.one("SELECT count(*) FROM ais")[0]:
        first = store.first_rows(cells, clock, FIRST_ROWS)
        account.first_rows = (
            first.set_axis(first.index + cells.header.row + 1).rename_axis("row").reset_index()
        )
    store.mark_unwanted(cells, _keeping.rules(options.keep, file, cells.header, False))
    store.add(cells, clock)
    ais.warnings += [question.text for question in questions] + clock.doubts
    return account


def _joined(file: str, accounts: list[Account]) -> Account:
    """One account for all the files. A column that they head differently gets each header."""
    whole = Account(file)
    if len(accounts) > 1:
        whole.notes = [
            f"{len(accounts):,} files were read as one: {some((each.file for each in accounts), 4)}."
        ]
    headers: dict[str, list[str]] = {}
    for account in accounts:
        for name, header in account.used.items():
            headers.setdefault(name, []).append(header)
        whole.unused = list(dict.fromkeys(whole.unused + account.unused))
        whole.notes = list(dict.fromkeys(whole.notes + account.notes))
        whole.dropped = dict(Counter(whole.dropped) + Counter(account.dropped))
        whole.sheet = whole.sheet or account.sheet
        if whole.first_rows.empty:
            whole.first_rows = account.first_rows
    whole.used = {name: " or ".join(dict.fromkeys(written)) for name, written in headers.items()}
    return whole


def _take(store: Store, ais: Ais) -> None:
    ais.warnings += [doubt for rule in store.rules.values() for doubt in rule.doubts(ais.name)]
    if store.drop_coarse():
        ais.warnings.append(
            f"{ais.name}: most positions are rounded to 0.1′, or 185 m, as in long-range reports. "
            "They can count ships, but cannot show their lanes or spread."
        )
    fates = store.fates()
    ais.rows = sum(fates.values())
    ais.dropped = Counter({reason: fates[fate] for fate, reason in _REASONS.items()})
    if fates[UNPLACED] and store.beyond_the_poles() > ais.rows / 2:
        raise InputError(
            f"{ais.name}: most latitudes are beyond 90. Latitude and longitude are swapped: swap "
            "the two headers."
        )
    if not fates[KEPT] + fates[FAR]:
        reasons = "".join(f"; {count:,} {reason}" for reason, count in ais.dropped.items() if count)
        raise InputError(
            f"{ais.name} has no position of a ship ({ais.rows:,} rows{reasons}). Check its columns."
        )
    if fates[KEPT] > formats.AIS.most_rows:
        raise InputError(
            f"{ais.name} has over {formats.AIS.most_rows:,} positions near the fairway. "
            "Take fewer days, or lower max_gap_min."
        )
    ais.account.rows = ais.rows + sum(ais.account.dropped.values())
    ais.account.dropped |= {reason: count for reason, count in ais.dropped.items() if count}
    ais.positions, ais.sizes, ais.heard = store.positions(), store.sizes(), store.heard()
    ais.sample = store.sample(_SAMPLE)
    if fates[AIRCRAFT]:
        [ais.aircraft] = store.one(f"SELECT count(DISTINCT mmsi) FROM ais WHERE fate = {AIRCRAFT}")
    if fates[UNUSABLE]:
        ais.warnings.append(
            f"{ais.name}: {counted(fates[UNUSABLE], 'row')} {_REASONS[UNUSABLE]} had to be dropped. "
            "Look for an empty cell, a cut line or a second header."
        )
    if overlong := store.one("SELECT count(*) FROM ais WHERE overlong")[0]:
        ais.warnings.append(
            f"{ais.name} has {counted(overlong, 'row')} with more cells than the header, perhaps "
            "from a comma in a name. Their positions were used, but not their sizes."
        )
