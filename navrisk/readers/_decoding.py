"""Opening a text file, plain or packed, in the encoding that it was saved in."""

import codecs
import contextlib
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from navrisk._errors import InputError

_BLOCK = 1 << 20
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"),
          (codecs.BOM_UTF16_BE, "utf-16"))  # fmt: skip
# Statistical detectors misjudge a table with a handful of accented letters. Spelling does better: the
# right code page gives letters of one language. Polish comes first and so wins a tie.
_ALPHABETS = (
    ("cp1250", "ąćęłńóśźż"),
    ("cp1251", "абвгґдеєёжзиіїйклмнопрстуфхцчшщъыьэюя"),
    *(("cp1252", letters) for letters in ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúüñ", "æøåéäöü", "áâãàçéêíóôõú")),
    ("cp1250", "áčďéěíňóřšťúůýž"),
)


def is_workbook(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path.name} is an old .xls or a locked workbook. Save it as .xlsx without a password."
        )
    if not start.startswith(b"PK\x03\x04"):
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
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{path.name} is damaged or cut short. Download or save it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


@contextlib.contextmanager
def open_bytes(path: Path) -> Iterator[tuple[IO[bytes], int | None]]:
    """The unpacked bytes, and their number if it is known."""
    with path.open("rb") as stream:
        start = stream.read(4)
        stream.seek(0)
        if start[:2] == b"\x1f\x8b":
            with gzip.open(stream) as unpacked:
                yield unpacked, None  # type: ignore[misc]
        elif start == b"PK\x03\x04":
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


def find_encoding(path: Path, stated: str, most_blocks: int = 512) -> tuple[str, list[str]]:
    """The encoding, and a note if it had to be judged. A byte-order mark outranks `stated`."""
    with open_bytes(path) as (stream, _):
        block = stream.read(_BLOCK)
        for mark, name in _MARKS:
            if block.startswith(mark):
                return name, []
        if block[:400].count(0) > len(block[:400]) / 8:
            return ("utf-16-le" if block[1:400:2].count(0) > block[0:400:2].count(0) else "utf-16-be"), []
        if stated:
            try:
                "".encode(stated)
            except LookupError:
                raise InputError(f"encoding {stated!r} is unknown. Try utf-8, cp1250 or cp1251.") from None
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for _ in range(most_blocks):
                decoder.decode(block, final=not block)
                if not block:
                    break
                block = stream.read(_BLOCK)
        except UnicodeDecodeError:
            if stated:
                return stated, []
            page = _code_page(block)
            word = next(iter(re.findall(r"\w*[^\x00-\x7f]\w*", block.decode(page, "replace"))), "")
            return page, [
                f"{path.name} is not UTF-8 and was read as {page}. If {word!r} looks wrong, set encoding."
            ]
    return "utf-8", []


def _code_page(sample: bytes) -> str:
    for page, alphabet in _ALPHABETS:
        try:
            text = sample.decode(page).lower()
        except UnicodeDecodeError:
            continue
        foreign = {sign for sign in set(text) if sign > "\x7f"} - set("–—‘’“”„«»°€£§№±×·…µ\xa0")
        # Cyrillic comes in whole words; accents come among Latin letters.
        beside_latin = len(re.findall(f"[a-z][{alphabet}]|[{alphabet}][a-z]", text))
        in_runs = len(re.findall(f"[{alphabet}]{{2}}", text))
        if foreign <= set(alphabet) and (page != "cp1251" or in_runs > beside_latin):
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(
        sample, cp_isolation=["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257"]
    ).best()
    return best.encoding if best else "cp1252"
