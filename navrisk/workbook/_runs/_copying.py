"""`navrisk init`: an editable copy of the notebooks and their data."""

from pathlib import Path

from navrisk._errors import InputError
from navrisk._paths import BUNDLE
from navrisk.workbook._notebook._catalog import catalog


def data_files(root: Path) -> list[Path]:
    return sorted(
        path
        for part in ("papers", "examples")
        for path in (root / "data" / part).rglob("*")
        if path.suffix in (".csv", ".geojson", ".md")
    )


def init(folder: Path) -> int:
    notebooks = [BUNDLE / "notebooks" / "start_here.ipynb", *(entry.path for entry in catalog().values())]
    sources, kept = [*notebooks, *data_files(BUNDLE), *sorted(BUNDLE.glob("data/templates/*/*.csv"))], 0
    for source in sources:
        target = folder / source.relative_to(BUNDLE)
        if target.exists() or target.is_symlink():
            kept += 1
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as stream:
                stream.write(source.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}. Choose another folder.") from None
    print(f"Copied {len(sources) - kept} files into {folder}; {kept} were there already and are untouched.")
    print(f'Open them with: jupyter lab "{folder}"')
    print("There, begin with start_here.ipynb in the folder notebooks.")
    return 0
