"""Taking this machine's paths out of the text of stored results."""

import html
import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath

from markupsafe import escape

from navrisk._paths import BUNDLE

_TEXT = (".json", ".geojson", ".ipynb", ".html", ".csv", ".tex")
_QUOTED = re.compile(r"""["']((?:/|[A-Za-z]:[/\\])[^"'\n]+)["']""")
# A path does not start inside a word, another path, a closing tag or an image, but may follow JSON's \n.
_START = r"(?:(?<![\w+.<}~])|(?<=\\[nt]))"


def pure(path: str) -> PurePath:
    """A recorded path, which may be from another system."""
    return PureWindowsPath(path) if PureWindowsPath(path).drive else PurePosixPath(path)


def in_code(source: str) -> list[str]:
    """The quoted paths that lead into a folder of this machine."""
    return [path for path in _QUOTED.findall(source) if os.path.isdir(Path(path).parent)]  # noqa: PTH112  (it may be too long)


class Remover:
    """A path in `renamed` gets its new name. Of any other, the folders become a dot.

    Those are the folders of `others` that are paths, of the user, and of this installation.
    """

    def __init__(self, renamed: Mapping[str, str], others: Iterable[str]) -> None:
        home = os.path.expanduser("~")  # noqa: PTH111  (Path.home may raise)
        installed = [str(Path(folder, "file")) for folder in (sys.prefix, sys.base_prefix, BUNDLE)]
        paths = [path for path in map(pure, [*renamed, *others, *installed]) if path.is_absolute()]
        # A folder such as /data is too short to be told from other text.
        names = {str(path): path.name for path in paths if len(path.parts) > 2}
        names |= {str(folder): "." for path in paths for folder in path.parents if len(folder.parts) > 2}
        if pure(home).is_absolute() and pure(home).name:
            names[home] = "."
        self._names: dict[str, str] = {}
        for old, new in (names | dict(renamed)).items():
            for spelt, newly_spelt in zip(_spellings(old), _spellings(new), strict=True):
                self._names.setdefault(spelt, newly_spelt)
        initials = re.escape("".join({old[0] for old in self._names}))
        longest_first = "|".join(map(re.escape, sorted(self._names, key=len, reverse=True)))
        self._pattern = re.compile(rf"(?=[{initials}]){_START}(?:{longest_first})(?![\w-])")

    def cleaned(self, name: str, content: bytes) -> bytes:
        if not name.endswith(_TEXT):
            return content
        text = content.decode(errors="surrogateescape")
        return self._pattern.sub(lambda found: self._names[found[0]], text).encode(errors="surrogateescape")


def _spellings(path: str) -> list[str]:
    """As it is, in Python, in papermill's cell, in HTML and in LaTeX; and each of those in JSON."""
    forms = [path, path.replace("\\", "\\\\"), path.encode("unicode_escape").decode()]
    forms += [html.escape(path), str(escape(path)), re.sub(r"([_&%$#{}])", r"\\\1", path)]
    in_json = [json.dumps(form, ensure_ascii=plain)[1:-1] for form in forms for plain in (False, True)]
    return forms + in_json
