from typing import Any

import seaborn as sns
from IPython import get_ipython
from IPython.core.pylabtools import select_figure_formats
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# With parse_math off, a user's dollar signs stay text. Labels use Unicode instead of TeX.
sns.set_theme(
    style="whitegrid",
    palette="colorblind",
    font="DejaVu Sans",
    font_scale=0.85,
    rc={
        "text.parse_math": False,
        "pdf.fonttype": 42,
        "grid.color": "0.9",
        "axes.titlelocation": "left",
        "figure.figsize": (8, 3.6),
    },
)
if shell := get_ipython():  # so that a figure shows as a cell's last value, though pyplot does not know it
    select_figure_formats(shell, {"png"})
_PALETTE = sns.color_palette("colorblind")
BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, _, GREY, _, SKY = _PALETTE
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, "0.15", SKY, BROWN)
STYLES = ("-", "--", "-.", ":")
LIMIT: dict[str, Any] = {"color": "0.15", "linestyle": ":", "linewidth": 1.4}


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.6, width: float = 8.0, **shared: Any
) -> tuple[Figure, Any]:
    """A figure that pyplot does not know of, so that it is shown once and then freed."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **shared)


def live_figure(right: float = 0.97) -> tuple[Figure, Any]:
    """A figure with fixed margins for an explorer: it draws in half the time, and does not jump."""
    figure = Figure(figsize=(8, 3.8))
    return figure, figure.add_axes((0.1, 0.14, right - 0.1, 0.76))


def log_axis(axes: Any, which: str) -> None:
    """A logarithmic scale with plain labels; matplotlib's own need TeX."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(numticks=5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_beside(axes: Any, **options: Any) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, **options)


def legend_below(figure: Figure, axes: Any) -> None:
    """One panel's legend, for the whole figure, in rows of three."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def short(name: object, most: int = 32) -> str:
    """A user's name cut to fit. The joiner keeps a legend from hiding one that starts with an underscore."""
    text = str(name) if len(str(name)) <= most else f"{str(name)[: most - 1]}…"
    return f"\u200d{text}" if text.startswith("_") else text


def arrow(
    axes: Any, start: Any, end: Any, curve: float = 0, gap: float = 0, colour: Any = "0.2", style: str = "-|>"
) -> None:
    shape = {
        "arrowstyle": style,
        "color": colour,
        "shrinkA": gap,
        "shrinkB": gap,
        "connectionstyle": f"arc3,rad={curve}",
    }
    axes.annotate("", end, start, arrowprops=shape)
