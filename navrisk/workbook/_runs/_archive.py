"""The zip file of a supplement: members that are alike on any day, and unpacking within bounds."""

import contextlib
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from navrisk._errors import InputError

MARK = b"navrisk supplement, format 1"
MOST_UNPACKED_MB, MOST_MEMBERS = 4000, 500_000


def member(name: str, size: int = 0) -> zipfile.ZipInfo:
    """It has no date, owner or system of its own."""
    info = zipfile.ZipInfo(name)
    info.compress_type, info.create_system, info.file_size = zipfile.ZIP_DEFLATED, 3, size
    info.external_attr = (0o40755 if info.is_dir() else 0o100644) << 16
    return info


def is_ours(path: Path) -> bool:
    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == MARK
    return False


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary folder with the archive's files, and nothing beside it."""
    with tempfile.TemporaryDirectory(prefix="navrisk-", ignore_cleanup_errors=True) as scratch:
        top = Path(scratch, "archive").resolve()
        top.mkdir()
        try:
            with zipfile.ZipFile(path) as archive:
                _check(path, archive.infolist())
                archive.extractall(top)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
            raise InputError(
                f"{path} cannot be unpacked ({error}). Give a folder of results, or a zip from navrisk pack."
            ) from None
        yield top


def _check(path: Path, members: list[zipfile.ZipInfo]) -> None:
    """zipfile reads no more of a member than its stated size."""
    for each in members:
        name = PureWindowsPath(each.filename)  # which knows both kinds of slash, and drives
        if name.anchor or ".." in name.parts:
            raise InputError(f"{path} is refused: {each.filename!r} would land outside its own folder.")
    size_mb = sum(each.file_size for each in members) / 1e6
    if size_mb > MOST_UNPACKED_MB or len(members) > MOST_MEMBERS:
        raise InputError(
            f"{path} unpacks to {size_mb:,.0f} MB in {len(members):,} files; the limits are "
            f"{MOST_UNPACKED_MB:,} MB and {MOST_MEMBERS:,}. If you trust it, unpack it and give the folder."
        )
