"""Opening a text file, plain or packed, in the encoding that it was saved in."""

import codecs
import contextlib
import gzip
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from navrisk._errors import InputError
from navrisk.readers._code_pages import guess_code_page, is_mostly_utf8

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_BLOCK = 1 << 20
_GZIP, _ZIP, _ZSTANDARD = b"\x1f\x8b", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"),
          (codecs.BOM_UTF16_BE, "utf-16"))  # fmt: skip


@dataclass(frozen=True)
class Encoding:
    """How to decode a file, with a warning if that had to be guessed."""

    name: str
    errors: str = "strict"
    doubts: list[str] = field(default_factory=list)


def is_packed(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4).startswith((_GZIP, _ZIP, _ZSTANDARD))


def is_workbook(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path.name} is an old .xls or a locked workbook. Save it as .xlsx without a password."
        )
    if not start.startswith(_ZIP):
        return False
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextlib.contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """Turn the ways in which a file can be unreadable into a short message."""
    try:
        yield
    except UnicodeError:
        raise InputError(
            f"{path.name} is not in the encoding that it was read with. "
            "Set encoding (such as cp1250 or cp1251), or save it as UTF-8."
        ) from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, zstd.ZstdError, EOFError):
        raise InputError(f"{path.name} is damaged or cut short. Download or save it again.") from None
    except NotImplementedError:
        raise InputError(
            f"{path.name} is packed by a method that Python cannot read, such as Deflate64. Unpack it first."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


@contextlib.contextmanager
def open_bytes(path: Path) -> Iterator[tuple[IO[bytes], int | None]]:
    """The unpacked bytes, and their number if it is known."""
    with path.open("rb") as stream:
        start = stream.read(4)
        stream.seek(0)
        if start.startswith(_GZIP):
            with gzip.open(stream) as unpacked:
                yield unpacked, None  # type: ignore[misc]
        elif start == _ZSTANDARD:
            with zstd.open(stream) as unpacked:
                yield unpacked, None  # type: ignore[misc]
        elif start == _ZIP:
            with zipfile.ZipFile(stream) as archive:
                member = _only_table(path, archive)
                with archive.open(member) as inner:
                    yield inner, member.file_size
        else:
            yield stream, path.stat().st_size


def _only_table(path: Path, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [m for m in archive.infolist() if not m.filename.startswith("__MACOSX")]
    tables = [m for m in members if m.filename.lower().endswith((".csv", ".tsv"))]
    tables = tables or [m for m in members if m.filename.lower().endswith(".txt")]
    if len(tables) != 1 or tables[0].flag_bits & 1:
        raise InputError(
            f"{path.name} must hold exactly one CSV file, with no password. Or save it as .xlsx or .csv."
        )
    return tables[0]


def find_encoding(path: Path, stated: str, most_blocks: int = 512) -> Encoding:
    """A byte-order mark outranks `stated`, and so does text that is valid UTF-8."""
    with open_bytes(path) as (stream, _):
        block = stream.read(_BLOCK)
        for mark, name in _MARKS:
            if block.startswith(mark):
                return Encoding(name)
        if block[:400].count(0) > len(block[:400]) / 8:
            return Encoding("utf-16-le" if block[1:400:2].count(0) > block[0:400:2].count(0) else "utf-16-be")
        if stated:
            try:
                "".encode(stated)
            except LookupError:
                raise InputError(f"encoding {stated!r} is unknown. Try utf-8, cp1252 or cp932.") from None
        for _ in range(most_blocks):
            block += stream.readline(_BLOCK)  # so that it ends with a whole character
            try:
                block.decode()
            except UnicodeDecodeError:
                return Encoding(stated) if stated else _guess(path, block)
            if not (block := stream.read(_BLOCK)):
                break
    return Encoding("utf-8")


def _guess(path: Path, block: bytes) -> Encoding:
    if is_mostly_utf8(block):
        word = re.findall(r"\w*\ufffd\w*", block.decode(errors="replace"))[0]
        doubt = f"{path.name} is UTF-8 with some damaged signs, as in {word!r}. Retype them if they matter."
        return Encoding("utf-8", "replace", [doubt])
    page = guess_code_page(block)
    word = re.findall(r"\w*[^\x00-\x7f]\w*", block.decode(page, "replace"))[0]
    doubt = (
        f"{path.name} is not UTF-8, and its code page was guessed to be {page}. "
        f"If {word!r} looks wrong, set encoding."
    )
    return Encoding(page, doubts=[doubt])
