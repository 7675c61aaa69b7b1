"""How a released name that has moved to navrisk/legacy is still found under its old one.

`navrisk/legacy/a/b.py` holds what was released in `navrisk.a.b`. It is loaded only when a program asks for
one of those names.
"""

import importlib
import sys
from collections.abc import Callable
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

_LEGACY = Path(__file__).with_name("legacy")


def _legacy_name(module: str) -> str:
    return module.replace("navrisk.", "navrisk.legacy.", 1)


def old_names(module: str, only: str = "") -> Callable[[str], Any]:
    """A `__getattr__` for a module of which only some names have moved.

    A package is also asked for its submodules, so it gives the `only` name that has moved.
    """

    def look_up(name: str) -> Any:
        if not name.startswith("_") and only in ("", name):
            legacy = importlib.import_module(_legacy_name(module))
            if name in legacy.__all__:
                return getattr(legacy, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return look_up


class _OldModules(MetaPathFinder, Loader):
    """Finds a module that has moved whole. Python asks it last, when the old place has no such file."""

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, *parts = fullname.split(".")
        if package == "navrisk" and parts and _LEGACY.joinpath(*parts).with_suffix(".py").is_file():
            return ModuleSpec(fullname, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_legacy_name(module.__name__))


def keep_old_modules_importable() -> None:
    sys.meta_path.append(_OldModules())
