"""A paper's printed numbers against ours."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from navrisk.plots import _theme as theme

_LOOKS = {"reproduced": (theme.BLUE, "o"), "rounding": (theme.ORANGE, "s"), "erratum": (theme.RED, "X")}
_OTHER = ("0.1", "*")


def agreement(rows: pd.DataFrame) -> Figure:
    """`rows` has `where`, `verdict`, the printed `number`, its `last_digit`, and what was `computed`."""
    places = list(rows["where"].unique())
    spread = np.random.default_rng(0).uniform(-0.25, 0.25, len(rows))
    rows = rows.assign(
        digits=(rows.computed - rows.number) / rows.last_digit, place=rows["where"].map(places.index) + spread
    )
    figure, (left, right) = theme.new_figure(1, 2, height=4, width=9)
    for verdict, part in rows.groupby("verdict", sort=False):
        colour, marker = _LOOKS.get(str(verdict), _OTHER)
        look = {"color": colour, "marker": marker, "s": 22, "alpha": 0.8, "linewidths": 0}
        left.scatter(part.number.abs(), part.computed.abs(), label=f"{verdict} ({len(part)})", **look)
        right.scatter(part.digits, part.place, **look)

    sizes = rows.number.abs()[rows.number != 0]
    ends = [sizes.min() / 2, sizes.max() * 2]
    left.plot(ends, ends, color="0.5", linewidth=0.8, zorder=0.9, label="equal")
    theme.log_axis(left, "x")
    theme.log_axis(left, "y")
    left.set(
        xlabel="Printed, without sign", ylabel="Recomputed, without sign", title="Printed against recomputed"
    )
    left.legend(loc="upper left")

    right.axvspan(-0.5, 0.5, color="0.88", zorder=0.9)
    reach, label = (
        max(1.0, 1.5 * rows.digits.abs().max()),
        "Ours less theirs, in units of the last printed digit",
    )
    if reach > 10:
        label += "\n(logarithmic beyond ±1)"
        right.set_xscale("symlog", linthresh=1)
        right.xaxis.set_major_formatter("{x:g}")
    right.set_yticks(range(len(places)), places)
    right.set(xlim=(-reach, reach), ylim=(len(places) - 0.5, -0.5), title="The difference, magnified")
    right.set(xlabel=label)
    return figure
