"""What a notebook shows. Each output has a plain-text twin, which is what nbval compares."""

import base64
import html
import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from navrisk.plots import _theme  # noqa: F401  (it styles a notebook's own figures too)
from navrisk.readers._account import FIRST_ROWS, ROWS_IN_THE_BOX, Account
from navrisk.workbook import _glyphs, _tables

_DPI = 110
_BORDERS = {
    "answer": "#0173b2",
    "warning": "#de8f05",
    "note": "#949494",
    "read": "#029e73",
    "check": "#029e73",
}


def keep_paths_out_of_warnings() -> None:
    """A warning becomes part of a report that is sent to others."""

    def worded(message: Warning | str, category: type[Warning], *_place: Any, **_line: Any) -> str:
        return f"{category.__name__}: {message}\n"

    warnings.formatwarning = worded  # type: ignore[assignment]


def detached(drawn: Any) -> Figure:
    """The figure of whatever was drawn, taken from pyplot so that it is shown once and then freed."""
    figure = drawn if isinstance(drawn, Figure) else drawn.figure
    if figure.canvas.manager is not None:
        plt.close(figure)
        if figure.get_layout_engine() is None:
            figure.set_layout_engine("tight")
    return figure


def png(figure: Figure, dpi: int = _DPI) -> bytes:
    figure.set_dpi(dpi)
    canvas, stream = FigureCanvasAgg(figure), io.BytesIO()
    _glyphs.silence_matplotlib()
    canvas.draw()
    if _glyphs.lend_fonts(figure):  # the ticks have their labels only once they have been drawn
        canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(stream, "png", dpi=(dpi, dpi))
    # The layout is settled now. With any engine, even "none", saving the PDF would draw the figure twice.
    with plt.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    return stream.getvalue()


def pdf(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="pdf", dpi=2 * _DPI, metadata={"CreationDate": None})
    return stream.getvalue()


def show_image(image: bytes, width_in: float, alt: str) -> None:
    bundle = {"image/png": base64.b64encode(image).decode(), "text/plain": f"Figure: {alt}"}
    display(bundle, metadata={"image/png": {"alt": alt, "width": round(width_in * 90)}}, raw=True)
    show_html(f'<p style="font-size:0.9em;opacity:0.8;margin:0 0 1em">{html.escape(alt)}</p>', "", "caption")


def without_maths(markup: str) -> str:
    """Keep MathJax from reading a user's dollar signs as TeX."""
    markup = markup.replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def show_html(markup: str, text: str, role: str = "") -> None:
    bundle = {"text/html": without_maths(markup), "text/plain": text}
    display(bundle, metadata={"navrisk": role} if role else {}, raw=True)


def box(role: str, title: str, lines: Sequence[str], below: str = "") -> str:
    """Lines of plain text in a box. `below` is HTML."""
    items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
    style = f"border-left:4px solid {_BORDERS[role]};padding:0 0.8em;margin:0.5em 0"
    heading = f"<b>{html.escape(title)}</b>"
    return f'<div style="{style}">{heading}<ul style="margin:0.2em 0">{items}</ul>{below}</div>'


def show_box(role: str, title: str, lines: Sequence[str]) -> None:
    if lines:
        show_html(box(role, title, lines), "\n- ".join([title, *lines]), role)


def account_box(account: Account) -> tuple[str, str]:
    """The box that says how a file was read, with its first rows, as HTML and as text."""
    lines, caption = account.lines(), "The first rows, as they were understood"
    text, table = "\n- ".join([account.title, *lines]), ""
    if len(first := account.first_rows.head(ROWS_IN_THE_BOX)):
        table = _rows_html(first, caption)
        text += f"\n- {caption}:\n{textwrap.indent(_tables.to_text(_tables.rounded(first, 10)), '    ')}"
    return box("read", account.title, lines, table), text


def input_rows(account: Account) -> str:
    """A file's rows for the report: all of a small one, and the first of a large one."""
    rows = account.first_rows
    if len(rows) <= ROWS_IN_THE_BOX:
        return ""
    caption = f"{account.file}, as it was understood"
    if len(rows) == FIRST_ROWS < account.rows:
        caption += f" (the first {len(rows)} of {account.rows:,} rows)"
    return _rows_html(rows, caption)


def _rows_html(rows: pd.DataFrame, caption: str) -> str:
    shown = _tables.rounded(rows, digits=10).rename(columns=_tables.readable)
    return _tables.to_html(shown, [dtype.kind in "iuf" for dtype in rows.dtypes], caption)


def show_account(account: Account) -> None:
    show_html(*account_box(account), "read")
