"""An input that may be one file, a folder or a pattern. Standard library only."""

import glob
from pathlib import Path

_TABLES = (".csv", ".tsv", ".zip", ".gz", ".zst", ".parquet", ".xlsx")
_LOGS = (".txt", ".log", ".nmea", ".dat")
_NOTES = ("readme", "notes", "license", "licence")


def tables_among(names: list[str]) -> list[str]:
    """The names of data files. Text files and instruments' logs count only where there is no table."""
    seen = [
        name for name in names if not any(part.startswith((".", "__MACOSX")) for part in Path(name).parts)
    ]
    tables = [name for name in seen if name.lower().endswith(_TABLES)]
    texts = [name for name in seen if name.lower().endswith(_LOGS) and Path(name).stem.lower() not in _NOTES]
    return sorted(tables or texts)


def members(path: Path) -> list[Path]:
    """The file itself, a pattern's matches, or the data files in and under a folder but for navrisk's own."""
    if path.is_file():
        return [path]
    if not path.is_dir():
        matches = map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207  (it may be absolute)
        return sorted(match for match in matches if match.is_file())
    outputs = {mark.parent for mark in path.rglob(".navrisk-files.json")} - {path}
    inside = [each for each in path.rglob("*") if each.is_file() and not outputs & set(each.parents)]
    names = [each.relative_to(path).as_posix() for each in inside]
    return [path / name for name in tables_among(names)]
