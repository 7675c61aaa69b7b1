"""Writing into an output folder without harming what is there.

A manifest lists the files that navrisk wrote, with their checksums. Any other file is never touched,
and one that was edited since is set aside before it is replaced.
"""

import hashlib
import itertools
import json
import tempfile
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


def _manifest(folder: Path) -> dict[str, list[str]]:
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"]
        return {name: sums for name, sums in listed.items() if _inside(folder, name)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _inside(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())


def intact(folder: Path) -> bool:
    """Whether every file that navrisk wrote here is still there, unchanged."""
    written = _manifest(folder)
    return bool(written) and all(
        len(sums) == 1 and (folder / name).is_file() and checksum(folder / name) in sums
        for name, sums in written.items()
    )


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder where one of `names` is somebody else's file."""
    written = _manifest(folder)
    for name in names:
        path = folder / name
        blocked = [parent for parent in path.parents if parent.exists() and not parent.is_dir()]
        if blocked:
            raise InputError(f"{blocked[0]} is a file, not a folder. Choose another output folder.")
        if path.is_dir() or (path.exists() and name not in written):
            raise InputError(f"{path} was not written by navrisk. Move it, or choose another output folder.")


def refuse_own_input(folder: Path, inputs: Iterable[str]) -> None:
    """Refuse a folder whose earlier results hold an input of this run, which would be removed with them."""
    written = {(folder / name).resolve() for name in _manifest(folder)}
    for given in inputs:
        if lost := [path for path in members(Path(given).expanduser()) if path.resolve() in written]:
            raise InputError(
                f"{lost[0]} is an input of this run, and would be removed with the earlier results "
                f"in {folder}. "
                "Choose another output folder."
            )


def changed(folder: Path) -> Iterator[str]:
    """A line for each file that navrisk wrote here and that is no longer as it was."""
    for name, sums in _manifest(folder).items():
        if not (folder / name).is_file():
            yield f"{name} is missing"
        elif checksum(folder / name) not in sums:
            yield f"{name} was edited after the run"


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


def publish(folder: Path, files: Mapping[str, bytes], *, keep_others: bool = False) -> list[Path]:
    """Replace navrisk's earlier files by `files`, all or none. Returns the edited files set aside."""
    check_free(folder, files)
    earlier = _manifest(folder)
    fresh = {name: [checksum(content)] for name, content in files.items()}
    outgoing = [name for name in earlier if (name in files or not keep_others) and (folder / name).is_file()]
    edited = [name for name in outgoing if checksum(folder / name) not in earlier[name]]
    aside = {name: _unused_name(folder / name) for name in edited if name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".navrisk-") as temporary:
            scratch = Path(temporary)
            moves = [(folder / name, path) for name, path in aside.items()]
            moves += [
                (folder / name, scratch / f"old{i}") for i, name in enumerate(outgoing) if name not in edited
            ]
            for i, (name, content) in enumerate(files.items()):
                (scratch / f"new{i}").write_bytes(content)
                moves.append((scratch / f"new{i}", folder / name))
            # Claim both versions first, so that a killed run leaves nothing that looks like the user's.
            _record(folder, scratch, earlier | {name: earlier.get(name, []) + fresh[name] for name in fresh})
            try:
                _move_all(moves)
            except BaseException:
                _record(folder, scratch, earlier)
                raise
            _record(folder, scratch, earlier | fresh if keep_others else fresh)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. "
            "Close it if it is open, or choose another output folder."
        ) from None
    return list(aside.values())


def _record(folder: Path, scratch: Path, files: Mapping[str, list[str]]) -> None:
    (scratch / MANIFEST).write_bytes(to_json({"format": 1, "files": files}))
    (scratch / MANIFEST).replace(folder / MANIFEST)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _unused_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.edited-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())
