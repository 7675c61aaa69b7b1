"""What navrisk wrote in an output folder, and what a run may not replace there.

A manifest lists the files that navrisk wrote, with their checksums. Any other file is the user's.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from navrisk._errors import InputError
from navrisk._files import members

MANIFEST = ".navrisk-files.json"
SUMMARY = "summary.json"  # what a book hands to the report, beside the folder of a run


def checksum(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    if not content.is_file() and (files := members(content)):  # a folder or a pattern counts by what it holds
        return checksum(" ".join(sorted(map(checksum, files))).encode())
    with content.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def to_json(value: object) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def manifest(folder: Path) -> dict[str, list[str]]:
    """The checksums that each of navrisk's files may have. Empty if the manifest is absent or damaged."""
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"]
        return {name: list(sums) for name, sums in listed.items() if _inside(folder, name)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _inside(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())


def changed(folder: Path, written: Mapping[str, list[str]]) -> Iterator[str]:
    """A line for each of these files that no longer has its checksum. A failed notebook is no result."""
    for name, sums in written.items():
        if name.endswith(".failed.ipynb"):
            continue
        if not (folder / name).is_file():
            yield f"{name} is missing"
        elif checksum(folder / name) not in sums:
            yield f"{name} was edited after the run"


def refuse_file_as_folder(folder: Path) -> None:
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, not a folder. Choose another output folder.")


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder where one of `names` is somebody else's file."""
    written = manifest(folder)
    for name in names:
        path = folder / name
        refuse_file_as_folder(path.parent)
        if path.is_dir() or (path.exists() and name not in written):
            raise InputError(f"{path} was not written by navrisk. Move it, or choose another output folder.")


def refuse_own_input(folders: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Refuse folders whose earlier results hold an input of this run, which would be removed with them."""
    written = {(folder / name).resolve(): folder for folder in folders for name in manifest(folder)}
    if not written:
        return
    for given in {str(each) for each in inputs if each}:
        for path in members(Path(given).expanduser()):
            if folder := written.get(path.resolve()):
                raise InputError(
                    f"{path} is an input of this run, and would be removed with the earlier results "
                    f"in {folder}. Choose another output folder."
                )


def refuse_example_over_own(folder: Path, provenance: bytes) -> None:
    """Refuse to put a run on examples alone in the place of one on the user's own files."""
    try:
        earlier = json.loads((folder / "provenance.json").read_bytes())
        own = [
            earlier["parameters"][name].replace("\\", "/").rpartition("/")[2] for name in earlier["inputs"]
        ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return
    fresh = json.loads(provenance)
    if own and not fresh["inputs"] and any(name.startswith("data/examples/") for name in fresh["data"]):
        raise InputError(
            f"{folder} holds your results for {', '.join(own)}, and this run is of the made-up example. "
            "They are untouched. Give your file again, or choose another output folder, or delete that one."
        )
