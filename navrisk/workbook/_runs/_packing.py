"""`navrisk pack`: stored results and all that they were made from, as one archive with no local path."""

import json
import posixpath
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from navrisk._errors import InputError
from navrisk._files import members
from navrisk._paths import BUNDLE, workbook_root
from navrisk.workbook._notebook._catalog import Notebook
from navrisk.workbook._runs import _archive, _comparing, _edits, _local_paths, _report, _rerun, _stored
from navrisk.workbook._runs._folder import MANIFEST, changed, checksum, to_json
from navrisk.workbook._runs._provenance import files_beside

_UNLISTED = ("provenance.json", "case.json", "summary.csv", "ledger.csv", "index.html")


class _Inputs:
    """What the runs read. Each input, and each notebook's own files, get a numbered folder under inputs/."""

    def __init__(self, top: Path) -> None:
        self._top = top
        self._folders: dict[Path, str] = {}
        self.files: dict[str, Path] = {}  # by name in the archive
        self.sizes: dict[str, int] = {}  # for a file of a folder or a pattern, the size of them all
        self.renamed: dict[str, str] = {}  # a recorded path, and its name in the archive
        self.homes: dict[Path, str] = {}  # a run, and the folder where its notebook is to be rerun
        self.empty_folders: set[str] = set()

    def _folder_for(self, source: Path) -> str:
        return self._folders.setdefault(source.resolve(), f"inputs/{len(self._folders) + 1}")

    def add_parameters(self, run: Path, record: Mapping[str, Any]) -> None:
        for name, recorded in record["inputs"].items():
            path = _rerun.input_of(name, record, run, self._top)
            _require(path, recorded, run)
            folder, original = self._folder_for(path), record["parameters"][name]
            if path.is_file():  # it may have been renamed since
                self.renamed[original] = f"{folder}/{_local_paths.pure(original).name}"
                self.files[self.renamed[original]] = path
                continue
            base = next(parent for parent in path.parents if parent.is_dir())  # that of a pattern
            self.renamed[original] = f"{folder}/{path.relative_to(base).as_posix()}"
            files = {f"{folder}/{file.relative_to(base).as_posix()}": file for file in members(path)}
            self.files |= files
            self.sizes |= dict.fromkeys(files, sum(file.stat().st_size for file in files.values()))

    def add_own_files(self, run: Path, record: Mapping[str, Any]) -> None:
        """The files that a user's notebook read beside itself, and data that navrisk does not ship."""
        home = _rerun.homes(run, record, self._top)[0]
        beside = {name: was for name, was in files_beside(record).items() if name not in record["outputs"]}
        data = {
            name: was
            for name, was in record["data"].items()
            if name.startswith("data/") and not _has(BUNDLE / name, was)
        }
        if not beside and not data:
            return
        folder = self._folder_for(home / "notebook")
        # A name such as ../log.csv must stay within that folder.
        self.homes[run] = folder + "/notebook" * max((name.count("../") for name in beside), default=0)
        # data/papers marks a copy of the workbook, whose data come before the installed ones.
        self.empty_folders |= {self.homes[run], f"{folder}/data/papers"}
        for name, recorded in beside.items():
            _require(home / name, recorded, run)
            self.files[posixpath.normpath(f"{self.homes[run]}/{name}")] = home / name
        for name, recorded in data.items():
            path = workbook_root(home) / name
            # Any other came with an earlier release.
            if _has(path, recorded) or name in record.get("edits", ()) or not (BUNDLE / name).exists():
                _require(path, recorded, run)
                self.files[f"{folder}/{name}"] = path


def _has(path: Path, recorded: str) -> bool:
    return bool(members(path)) and checksum(path) == recorded


def _require(path: Path, recorded: str, run: Path) -> None:
    if not _has(path, recorded):
        raise InputError(f"{path} is not as it was when {run} was made. Restore it, or run again.")


def pack(folder: Path, out: Path, leave_out_over_mb: float | None = None) -> str:
    """Write the archive, and say which inputs it holds."""
    if out.suffix.lower() != ".zip":
        raise InputError(f"{out}: the archive's name must end in .zip.")
    if out.exists() and not _archive.is_ours(out):
        raise InputError(f"{out} was not written by navrisk pack. Move it, or choose another name.")
    try:
        return _pack(folder, out, leave_out_over_mb)
    except OSError as error:
        raise InputError(f"Cannot pack {folder} as {out}: {error}.") from None


def _pack(top: Path, out: Path, leave_out_over_mb: float | None) -> str:
    folders, records = _stored.find(top)
    for folder in folders:
        if fault := next(changed(folder, _stored.written(folder, records.get(folder))), ""):
            raise InputError(f"{folder}: {fault}. Restore it, or run again.")
    inputs, notebooks = _Inputs(top), {}
    for run, record in records.items():
        notebooks[run] = _rerun.notebook_of(run, record)
        inputs.add_parameters(run, record)
        if notebooks[run].copy:
            inputs.add_own_files(run, record)
    remover = _local_paths.Remover(inputs.renamed, _other_paths(folders, records, notebooks))
    most = float("inf") if leave_out_over_mb is None else leave_out_over_mb * 1e6
    taken = {
        name: path
        for name, path in inputs.files.items()
        if inputs.sizes.get(name, path.stat().st_size) <= most
    }
    left = {name: path for name, path in inputs.files.items() if name not in taken}
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".navrisk-", dir=out.parent) as scratch:
        with zipfile.ZipFile(Path(scratch, out.name), "w") as archive:
            archive.comment = _archive.MARK
            for name, content in _report.cover(list(records.values()), taken, left).items():
                archive.writestr(_archive.member(name), content)
            for folder in folders:
                home = inputs.homes.get(folder)
                files = _results(folder, records.get(folder), notebooks.get(folder), home, remover)
                for name, content in sorted(files.items()):
                    place = Path("results", folder.relative_to(top), name)
                    archive.writestr(_archive.member(place.as_posix()), content)
            for name in sorted(inputs.empty_folders):
                archive.writestr(_archive.member(f"{name}/"), b"")
            for name, path in taken.items():
                member = _archive.member(name, path.stat().st_size)
                with path.open("rb") as source, archive.open(member, "w") as target:
                    shutil.copyfileobj(source, target)
        Path(scratch, out.name).replace(out)
    notices = dict.fromkeys(filter(None, map(_edits.notice, records.values())))
    return "\n".join([*notices, *_account(taken, left)])


def _other_paths(
    folders: list[Path], records: Mapping[Path, Mapping[str, Any]], notebooks: Mapping[Path, Notebook]
) -> Iterator[str]:
    """Text that may be a local path. A sweep's summary also names the inputs of cases that failed."""
    for folder in folders:
        yield str(folder.resolve() / MANIFEST)
        if (folder / "summary.csv").is_file():
            for row in _comparing.rows_of((folder / "summary.csv").read_bytes()):
                yield from map(str, row.values())
    for run, record in records.items():
        yield from map(str, (record.get("own_copy"), *record["parameters"].values()))
        for cell in json.loads(notebooks[run].text)["cells"]:
            yield from _local_paths.in_code("".join(cell["source"]))


def _results(
    folder: Path,
    record: Mapping[str, Any] | None,
    notebook: Notebook | None,
    home: str | None,
    remover: _local_paths.Remover,
) -> dict[str, bytes]:
    """A folder's files without local paths, and with their checksums renewed."""
    names = {*_stored.written(folder, record), *(name for name in _UNLISTED if (folder / name).is_file())}
    files = {name: (folder / name).read_bytes() for name in names if not name.endswith(".failed.ipynb")}
    if notebook and f"{notebook.entry.name}.ipynb" not in files:  # plain papermill stores none
        files[f"{notebook.entry.name}.ipynb"] = _without_outputs(notebook)
    files = {name: remover.cleaned(name, content) for name, content in sorted(files.items())}
    if record:
        packed = json.loads(files["provenance.json"])
        packed["outputs"] = {name: checksum(files[name]) for name in files if name in record["outputs"]}
        if record.get("own_copy"):
            packed["own_copy"] = _local_paths.pure(record["own_copy"]).name
        files["provenance.json"] = to_json(packed | {"packed_beside": home})
    listed = {name: [checksum(content)] for name, content in files.items()}
    return files | {MANIFEST: to_json({"format": 1, "files": listed})}


def _without_outputs(notebook: Notebook) -> bytes:
    """Its saved outputs and widgets may be those of another run, on other files."""
    found = json.loads(notebook.text)
    found["metadata"] = {key: value for key, value in found["metadata"].items() if key != "widgets"}
    for cell in found["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return to_json(found)


def _account(taken: Mapping[str, Path], left: Mapping[str, Path]) -> list[str]:
    lines = [] if taken else ["The archive holds none of your input files."]
    for heading, files in (
        ("The archive holds these files of yours, whole. Check that you may share them:", taken),
        ("These are left out, and known by their checksums:", left),
    ):
        if files:
            listed = [f"  {path} ({path.stat().st_size:,} bytes)" for path in files.values()]
            lines += [heading, *listed]
    return [*lines, "Its reports and tables show rows of the inputs."] if left else lines
