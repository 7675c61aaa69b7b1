"""printed.csv: the numbers and claims that a paper prints."""

from pathlib import Path

import pandas as pd

from navrisk._errors import InputError
from navrisk._paths import BUNDLE, data_file

_COLUMNS = ["where", "quantity", "printed", "verdict", "note"]


def printed_results(paper: str) -> pd.DataFrame:
    """What the paper prints, as text so that its digits are kept."""
    name = f"papers/{paper}/printed.csv"
    path, shipped = data_file(name), BUNDLE / "data" / name
    if not path.is_file():
        raise InputError(f"There is no data/{name} beside the notebook or above it. Add it.")
    rows = _read(path)
    if "slip" in rows and shipped.is_file() and shipped != path:
        # An earlier release computed a value for some misprints, and today's cells do not.
        misprints = _read(shipped).query("printed == 'misprint'").slip
        rows.loc[rows.slip.isin(misprints), "printed"] = "misprint"
    elif shipped.is_file() and "slip" not in rows:
        # A copy from an earlier release lists other rows than today's cells answer. Its numbers still count.
        theirs, rows = rows.set_index(["where", "quantity"]).printed, _read(shipped)
        keys = zip(rows["where"], rows.quantity, rows.printed, strict=True)
        rows["printed"] = [theirs.get((where, quantity), text) for where, quantity, text in keys]
    return rows.reindex(columns=[*_COLUMNS, "slip", "added"], fill_value="")


def _read(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    if missing := [name for name in _COLUMNS[:3] if name not in rows]:
        raise InputError(
            f"{path} has no column {', '.join(missing)}. Its header is {','.join(_COLUMNS)},slip."
        )
    if len(twice := rows.index[rows.duplicated(["where", "quantity"])]):
        raise InputError(f"{path}, row {twice[0] + 2}: repeats a where and quantity. Keep one.")
    return rows
