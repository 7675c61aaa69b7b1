"""provenance.json: what a run was made from."""

import contextlib
import platform
import subprocess
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import navrisk
from navrisk import _opened
from navrisk._files import members
from navrisk._paths import BUNDLE, data_used
from navrisk.workbook._notebook._catalog import Entry
from navrisk.workbook._runs import _edits
from navrisk.workbook._runs._folder import checksum

FORMAT = 1
_PACKAGES = (
    "numpy",
    "scipy",
    "pandas",
    "statsmodels",
    "matplotlib",
    "seaborn",
    "SALib",
    "pyproj",
    "shapely",
    "duckdb",
    "relibmss",
    "openpyxl",
    "charset-normalizer",
    "tzdata",
    "papermill",
    "ipykernel",
)


def commit() -> str | None:
    """The commit that a wheel was built from, or the checkout's. `-dirty` marks uncommitted changes."""
    if (BUNDLE / "COMMIT").is_file():
        return (BUNDLE / "COMMIT").read_text(encoding="ascii").strip()
    if not (BUNDLE / ".git").exists():
        return None
    command = ["git", "--no-optional-locks", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        return subprocess.run(command, cwd=BUNDLE, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def code() -> str:
    """A checksum of the package's source and templates. Unlike a commit, it also tells edited code apart."""
    package = Path(navrisk.__file__).parent
    files = sorted(
        path.relative_to(package).as_posix() for path in package.rglob("*") if path.suffix in (".py", ".html")
    )
    return checksum(b"".join((package / name).read_bytes().replace(b"\r\n", b"\n") for name in files))


def packages() -> dict[str, str]:
    """The versions of those that are installed."""
    found = {}
    for name in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def files_beside(record: Mapping[str, Any]) -> dict[str, str]:
    """The checksums of what a user's notebook read beside itself, by name from its folder."""
    prefix = _opened.PREFIX
    return {
        name.removeprefix(prefix): value for name, value in record["data"].items() if name.startswith(prefix)
    }


def record(
    entry: Entry, values: Mapping[str, Any], files: Mapping[str, bytes], history: Sequence[str] = ()
) -> dict[str, Any]:
    """`history` is the source of each cell that the kernel has run."""
    own = {name: Path(values[name]).resolve() for name in entry.files if values[name]}
    known = {file.resolve() for path in (*own.values(), *data_used.values()) for file in members(path)}
    beside = {
        name: path for name, path in _opened.beside_the_notebook().items() if path.resolve() not in known
    }
    return {
        "format_version": FORMAT,
        "notebook": entry.name,
        "navrisk": {"version": navrisk.__version__, "commit": commit()},
        **_edits.recorded(
            entry, {_edits.CODE: _edits.in_history(entry, history)} | _edits.in_data(data_used)
        ),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": packages(),
        "parameters": {name: value for name, value in values.items() if name != "out_dir"}
        | {name: str(path) for name, path in own.items()},
        "seeds": {name: values[name] for name in ("seed",) if name in values},
        "inputs": {name: checksum(path) for name, path in own.items()},
        "data": {name: checksum(path) for name, path in sorted((data_used | beside).items())},
        "outputs": {name: checksum(files[name]) for name in sorted(files)},
    }
