"""Where the notebooks and their data are: in a checkout, in a wheel, or in a user's own copy."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
BUNDLE = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent

# Every data file that this process has asked for, so that provenance can list it.
data_used: dict[str, Path] = {}


def workbook_root(folder: Path) -> Path:
    """The copy of the workbook that `folder` lies in, or else the installed one."""
    for parent in (folder, *folder.parents):
        if (parent / "data" / "papers").is_dir():
            return parent
    return BUNDLE


def data_file(relative: str) -> Path:
    """A file under data/. A copy made by an earlier release may lack it; the installed one then serves."""
    path = workbook_root(Path.cwd()) / "data" / relative
    if not path.exists():
        path = BUNDLE / "data" / relative
    data_used[f"data/{relative}"] = path
    return path
