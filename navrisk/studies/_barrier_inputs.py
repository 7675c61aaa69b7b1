"""From the three tables of monitor_barriers to ships and readings."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from navrisk._errors import InputError, suggest
from navrisk.models._types import FloatArray
from navrisk.models.barriers import _BY_SUBSYSTEM, Ship
from navrisk.models.monitor import Reading
from navrisk.readers.columns import Table
from navrisk.studies import _some


def with_known_names(table: Table, columns: Sequence[str], names: Sequence[str]) -> pd.DataFrame:
    """The rows, with subsystems spelt as in their own table. Letter case counts only if it must."""
    spelt = {name.casefold(): name for name in names} | {name: name for name in (*names, "")}
    rows, problems = table.rows, []
    for column in columns:
        found = {cell: spelt.get(cell, spelt.get(cell.casefold())) for cell in rows[column].unique()}
        for cell in [cell for cell, name in found.items() if name is None][:20]:
            problems.append(
                f"{table.name}, row {_some(rows.index[rows[column] == cell])}, column {column}: "
                f"{cell!r} is not among the subsystems. {suggest(cell, names)}"
            )
        rows = rows.assign(**{column: rows[column].map(found)})
    if problems:
        raise InputError("\n".join(problems))
    return rows


def ship_of(
    subsystems: pd.DataFrame, links: pd.DataFrame | None, pick: Callable[[FloatArray, FloatArray], FloatArray]
) -> Ship:
    """The ship whose every input is `pick(low, high)` of its range."""
    names = pd.Index(subsystems.subsystem)
    ends = np.zeros((2, len(names), len(names)))
    if links is not None:
        pairs = names.get_indexer(links.source), names.get_indexer(links.target)
        ends[0][pairs], ends[1][pairs] = links.strength_low, links.strength_high
    values = {
        name: pick(subsystems[f"{name}_low"].to_numpy(), subsystems[f"{name}_high"].to_numpy())
        for name in _BY_SUBSYSTEM
    }
    return Ship(**values, coupling=pick(ends[0], ends[1]), names=tuple(names))


def readings_of(events: pd.DataFrame | None) -> Iterator[Reading]:
    """The rows one by one, without a second copy of a long table."""
    if events is not None:
        for start in range(0, len(events), 50_000):
            part = events.iloc[start : start + 50_000]
            yield from map(Reading, *(part[name].tolist() for name in Reading._fields))
