"""The modules and files beside a user's notebook that its cells read, and that its results so depend on.

Python reports each file that it opens. What compiled code opens by itself is not seen.
"""

import os
import sys
from pathlib import Path
from typing import Any

PREFIX = "./"  # of their names among the `data` of provenance.json
_read: set[str] = set()
_written: set[str] = set()
_home: list[Path] = []


def watch() -> None:
    """Start listening, in a kernel that has run no cell yet."""
    _home.append(Path.cwd().resolve())
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and isinstance(arguments[0], str | os.PathLike):
        path, _, flags = arguments
        (_written if flags & (os.O_WRONLY | os.O_RDWR) else _read).add(os.fsdecode(path))


def beside_the_notebook() -> dict[str, Path]:
    """By their names from the notebook's folder. Empty unless `watch` was called."""
    if not _home:
        return {}
    home = _home[0]
    modules = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    names = {name for name in modules if isinstance(name, str)}
    # A person's own folder also holds the settings, fonts and caches that libraries open by their full paths.
    holds_settings = Path(os.path.expanduser("~")).is_relative_to(home)  # noqa: PTH111  (Path.home may raise)
    names |= {name for name in _read - _written if not (holds_settings and Path(name).is_absolute())}
    installed = (sys.prefix, sys.base_prefix, Path(__file__).parent, Path(os.environ["NAVRISK_OUT"]).parent)
    found = {}
    for name in names:
        path = home / name
        if not path.is_relative_to(home) or not path.is_file() or path.suffix in (".pyc", ".ipynb"):
            continue
        parts = path.relative_to(home).parts
        hidden = any(part == "site-packages" or (part.startswith(".") and part != "..") for part in parts)
        if not hidden and not any(
            path.is_relative_to(each) and not home.is_relative_to(each) for each in installed
        ):
            found[PREFIX + "/".join(parts)] = path
    return found
