"""Replacing navrisk's files in an output folder: all or none, and by one run at a time.

The new files are first written whole into a hidden folder, and their manifest last. From then on they only
need renaming, so whoever next holds the folder can finish for a run that was killed.
"""

import contextlib
import errno
import itertools
import os
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path

from navrisk._errors import InputError
from navrisk.workbook._runs._folder import (
    MANIFEST,
    check_free,
    checksum,
    manifest,
    refuse_file_as_folder,
    to_json,
)

_STAGE, _LOCK = ".navrisk-writing", ".navrisk-lock"
_PATIENCE_S = 1  # enough for another run that is only writing its files
_holders: set[tuple[int, Path]] = set()


@contextlib.contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder, or refuse one that is busy or cannot be written.

    The system drops the lock when the process dies. Folders that were made only for the lock are removed.
    """
    holder = threading.get_ident(), folder.resolve()
    if holder in _holders:
        yield
        return
    with contextlib.ExitStack() as undo:
        with _write_errors(folder):
            for made in _make(folder):
                undo.callback(_remove, made)
            _lock(folder, undo)
            _holders.add(holder)
            undo.callback(_holders.discard, holder)
            _require_writable(folder)
            if is_half_written(folder):
                _swap(folder)
            shutil.rmtree(folder / _STAGE, ignore_errors=True)
        yield


def is_half_written(folder: Path) -> bool:
    return (folder / _STAGE / MANIFEST).is_file()


def publish(folder: Path, files: Mapping[str, bytes], *, keep_others: bool = False) -> list[Path]:
    """Replace navrisk's earlier files by `files`. Returns the edited files that were set aside."""
    stage = folder / _STAGE
    with held(folder), _write_errors(folder):
        check_free(folder, files)
        listed = manifest(folder) if keep_others else {}
        listed |= {name: [checksum(content)] for name, content in files.items()}
        try:
            for name, content in files.items():
                (stage / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                (stage / "new" / name).write_bytes(content)
            (stage / "listed").write_bytes(to_json({"format": 1, "files": listed}))
            (stage / "listed").replace(stage / MANIFEST)
            return _swap(folder)
        finally:
            # Should even the undoing have failed, the old files are in here, and the next run finishes.
            if not (is_half_written(folder) and any(path.is_file() for path in stage.glob("old/**/*"))):
                (stage / MANIFEST).unlink(missing_ok=True)
                shutil.rmtree(stage, ignore_errors=True)


def _swap(folder: Path) -> list[Path]:
    """Move what is left of the old files out, and then the new ones in, so that the two never mix.

    provenance.json and the report go first and come last, so a half-written folder does not look whole.
    """
    stage = folder / _STAGE
    earlier, wanted = manifest(folder), manifest(stage)
    incoming = sorted((name for name in wanted if (stage / "new" / name).is_file()), key=_lateness)
    moves, aside = [], []
    for name in sorted({*incoming, *(earlier.keys() - wanted.keys())}, key=_lateness, reverse=True):
        if not (folder / name).is_file():
            continue
        if checksum(folder / name) in earlier.get(name, ()):
            moves.append((folder / name, stage / "old" / name))
        elif name in wanted:
            aside.append(_unused_name(folder / name))
            moves.append((folder / name, aside[-1]))
    moves += [(stage / "new" / name, folder / name) for name in incoming]
    _move_all([*moves, (stage / MANIFEST, folder / MANIFEST)])
    return aside


def _lateness(name: str) -> tuple[bool, bool, str]:
    return name == "provenance.json", name.endswith(".html"), name


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """An error undoes the moves. Ctrl-C does not stop them, since it may fall between a move and its note."""
    done: list[tuple[Path, Path]] = []
    with _interrupts_put_off():
        try:
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
                done.append((source, target))
        except OSError:
            for source, target in reversed(done):
                target.replace(source)
            raise


@contextlib.contextmanager
def _interrupts_put_off() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    usual = {
        number: signal.signal(number, lambda number, _frame: heard.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if heard:
            signal.raise_signal(heard[0])


def _unused_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.edited-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _make(folder: Path) -> list[Path]:
    """Make a folder, and list those that were made, the outermost first."""
    refuse_file_as_folder(folder)
    missing = [path for path in (*reversed(folder.parents), folder) if not path.is_dir()]
    folder.mkdir(parents=True, exist_ok=True)
    return missing


def _remove(path: Path) -> None:
    """Remove a file, or a folder if it is empty."""
    with contextlib.suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()


def _lock(folder: Path, undo: contextlib.ExitStack) -> None:
    from filelock import FileLock, Timeout

    try:
        undo.enter_context(FileLock(folder / _LOCK, timeout=_PATIENCE_S))
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait until it ends, or choose another output folder."
        ) from None
    # It is removed while still held, and filelock takes no lock on a file that has been removed.
    undo.callback(_remove, folder / _LOCK)


def _require_writable(folder: Path) -> None:
    for inner in {(folder / name).parent for name in manifest(folder)}:
        if inner.is_dir() and not os.access(inner, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(inner))


@contextlib.contextmanager
def _write_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        named = [str(name) for name in (error.filename, error.filename2) if name]
        seen = [name for name in named if _STAGE not in name and _LOCK not in name]
        raise InputError(
            f"Cannot write {seen[0] if seen else folder}: {error.strerror}. "
            "Choose another output folder, or if a file there is open in another program, close it."
        ) from None
