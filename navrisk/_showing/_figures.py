"""A figure as a notebook shows it, and as its folder keeps it."""

import base64
import contextlib
import html
import io
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from navrisk._showing import _glyphs
from navrisk._showing._display import show_html
from navrisk.plots import _theme  # noqa: F401  (it styles a notebook's own figures too)

_DPI = 110
_SHAPING_TABLES = ["GDEF", "GPOS", "GSUB", "MATH", "kern"]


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
    with _without_shaping_tables():
        figure.savefig(stream, format="pdf", dpi=2 * _DPI, metadata={"CreationDate": None})
    return stream.getvalue()


@contextlib.contextmanager
def _without_shaping_tables() -> Iterator[None]:
    """A PDF places each glyph itself, so its fonts need no rules for kerning, ligatures or formulas.

    Trimming those rules is half the work of saving it. matplotlib has no setting for this, so the defaults of
    fontTools are changed for the while. A version that keeps them elsewhere is only slower.
    """
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    usual = list(dropped)
    dropped.extend(_SHAPING_TABLES)
    try:
        yield
    finally:
        dropped[:] = usual


def show_image(image: bytes, width_in: float, alt: str) -> None:
    bundle = {"image/png": base64.b64encode(image).decode(), "text/plain": f"Figure: {alt}"}
    display(bundle, metadata={"image/png": {"alt": alt, "width": round(width_in * 90)}}, raw=True)
    show_html(f'<p style="font-size:0.9em;opacity:0.8;margin:0 0 1em">{html.escape(alt)}</p>', "", "caption")
