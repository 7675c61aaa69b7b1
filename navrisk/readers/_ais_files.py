"""Each file of an AIS download, or a DataFrame, as something that DuckDB can select cells from."""

import glob
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd

from navrisk._errors import InputError
from navrisk._files import tables_among
from navrisk.readers import formats
from navrisk.readers._decoding import damage_reported, find_encoding, is_packed, is_workbook, open_bytes
from navrisk.readers._header import ROWS_NEEDED, Header, best_header, named_header
from navrisk.readers._keeping import rules
from navrisk.readers._renames import Renames
from navrisk.readers._sources import text_layout, with_named_index

_BLOCK = 1 << 22
_DEEPEST = 3  # archives within archives
_UNUSED_SIGN = "\x1f"


@dataclass
class Cells:
    """`rows` is an SQL relation, and `cells` has an expression of text for each place of the header."""

    header: Header
    rows: str
    cells: list[str]
    overlong: str = "false"  # whether a row has too many cells
    unwanted: str = "false"  # whether keep leaves a row out


def quoted(text: str) -> str:
    """Text as an SQL literal."""
    return "'" + text.replace("'", "''") + "'"


def unpacked(path: Path, scratch: Path, depth: int = 0) -> Iterator[Path]:
    """Each table in a file. A packed one lies on disk, under its own name, until the next is asked for."""
    with damage_reported(path):
        if is_workbook(path) or not is_packed(path):
            yield path
            return
        if depth == _DEEPEST:
            raise InputError(f"{path.name} is packed too many times over. Unpack it once, and try again.")
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            for inner in _unpack(path, Path(folder)):
                yield from unpacked(inner, scratch, depth + 1)
                inner.unlink()


def _unpack(path: Path, folder: Path) -> Iterator[Path]:
    with path.open("rb") as stream:
        is_zip = stream.read(2) == b"PK"
    if not is_zip:
        with open_bytes(path) as (source, _), (folder / path.name).open("wb") as target:
            shutil.copyfileobj(source, target, _BLOCK)
        yield folder / path.name
        return
    with zipfile.ZipFile(path) as archive:
        names = tables_among(archive.namelist())
        if not names or any(archive.getinfo(name).flag_bits & 1 for name in names):
            raise InputError(f"{path.name} must hold CSV or Parquet files, with no password.")
        for name in names:
            with archive.open(name) as source, (folder / Path(name).name).open("wb") as target:
                shutil.copyfileobj(source, target, _BLOCK)
            yield folder / Path(name).name


def is_parquet(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) == b"PAR1"


def _exactly(path: Path) -> str:
    """DuckDB takes a path as a pattern."""
    return quoted(glob.escape(str(path.resolve())))


def parquet_cells(path: Path, engine: duckdb.DuckDBPyConnection, renames: Renames) -> Cells:
    """A column of points, as in GeoParquet, stands in for longitude and latitude where those are absent."""
    rows, cells, points = f"read_parquet({_exactly(path)}, hive_partitioning = false)", {}, []
    for name, kind, *_ in engine.execute(f"DESCRIBE FROM {rows}").fetchall():
        column = '"' + name.replace('"', '""') + '"'
        if kind.startswith("GEOMETRY"):
            points.append(column)
        elif kind == "BLOB" and name.lower() in ("geometry", "geom"):
            points.append(f"ST_GeomFromWKB({column})")
        else:
            cells[name] = f"CAST({column} AS VARCHAR)"
    if points and not any(re.match("(?i)lat", name) for name in cells):
        for group, name in enumerate(("longitude", "latitude"), 1):
            cells[name] = rf"regexp_extract(CAST({points[0]} AS VARCHAR), '\((\S+) ([^ )]+)', {group})"
    first = engine.execute(f"SELECT {', '.join(cells.values())} FROM {rows} LIMIT {ROWS_NEEDED}").fetchall()
    table = [list(cells), *([cell or "" for cell in row] for row in first)]
    return Cells(best_header(table, formats.AIS, renames), rows, list(cells.values()))


def frame_cells(frame: pd.DataFrame, engine: duckdb.DuckDBPyConnection, renames: Renames, keep: str) -> Cells:
    """A named index counts as a column. DuckDB is given only the columns that are used."""
    frame = with_named_index(frame)
    first = frame.head(ROWS_NEEDED).astype("string").fillna("").to_numpy().tolist()
    header = named_header([str(title) for title in frame.columns], first, formats.AIS, renames)
    used = {}
    for place in (
        *header.places.values(),
        *(rule.place for rule in rules(keep, "the table ais", header, False)),
    ):
        column = frame.iloc[:, place].reset_index(drop=True)
        used[f"c{place}"] = column if column.dtype.kind in "iufM" else column.astype("string")
    if used:  # else the header is refused
        engine.register("frame", pd.DataFrame(used, copy=False))
    return Cells(header, "frame", [f"CAST(c{place} AS VARCHAR)" for place in range(frame.shape[1])])


def as_plain_utf8(path: Path, stated: str, scratch: Path) -> Path:
    """A copy with one kind of line end. Only names, which are not used, can hold a sign that is lost."""
    encoding, copy = find_encoding(path, stated, most_blocks=1).name, scratch / "recoded" / path.name
    copy.parent.mkdir(exist_ok=True)
    with (
        path.open(encoding=encoding, errors="replace") as source,
        copy.open("w", encoding="utf-8", newline="") as target,
    ):
        while block := source.read(_BLOCK):
            target.write(block.replace("\0", "").replace(_UNUSED_SIGN, ""))
    return copy


def text_cells(path: Path, renames: Renames) -> Cells:
    """One line is one row, so no quote can swallow another. Quotes count only in a line with too many
    cells.
    """
    header, delimiter = text_layout(path, "utf-8-sig", formats.AIS, renames)
    widths = [len(row) for row in header.below if row]
    width = max(len(header.cells), sorted(widths)[len(widths) // 2] if widths else 0)
    mark = quoted(delimiter)
    cell = quoted(f'( *"(?:[^"]|"")*" *|[^{delimiter}]*)[{delimiter}]')
    lines = (
        f"read_csv({_exactly(path)}, columns = {{'line': 'VARCHAR'}}, delim = {quoted(_UNUSED_SIGN)}, "
        f"quote = '', escape = '', header = false, auto_detect = false, skip = {header.row}, "
        "compression = 'none', hive_partitioning = false, buffer_size = 4194304)"
    )
    rows = f"""(
        SELECT CASE WHEN len(parts) > {width} AND contains(line, '"')
            THEN regexp_extract_all(line || {mark}, {cell}, 1) ELSE parts END AS parts
        FROM (SELECT line, string_split(line, {mark}) AS parts FROM {lines}
              WHERE CASE WHEN ascii(line) > 47 AND NOT starts_with(line, {mark}) THEN true
                         ELSE ltrim(line, {quoted(f'{delimiter} "')}) != '' END)
    )"""
    cells = [f"parts[{place + 1}]" for place in range(len(header.cells))]
    return Cells(header, rows, cells, f"len(parts) > {width}")
