import io
import warnings

import matplotlib
import openpyxl
import pandas as pd
from matplotlib.figure import Figure

from navrisk._showing import _figures, _glyphs, _tables

TEXT = pd.DataFrame({"name": ["=1+1", "<b>50% & $x_1$</b>"], "value": [-1.5, 2.0]})


def test_text_stays_text_in_every_format():
    shown = _tables.rounded(TEXT, 3)
    assert _tables.to_csv(TEXT).splitlines()[1] == b"'=1+1,-1.5"
    assert "&lt;b&gt;50% &amp;" in _tables.to_html(shown, [False, True], "")
    assert rb"50\% \& \$x\_1\$" in _tables.to_latex(shown, [False, True])
    cell = openpyxl.load_workbook(io.BytesIO(_tables.to_xlsx(TEXT))).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_share_near_1_is_not_shown_as_1():
    assert _tables.cell_text(0.99999876, 4) == "0.99999876"


def test_a_letter_that_the_font_lacks_comes_from_another_or_is_named():
    script_a, in_no_font = "\U0001d49c", "\U0010fffd"  # matplotlib's STIX fonts have the first
    for label in (script_a, in_no_font):
        figure = Figure()
        figure.subplots().bar([label], [1])
        with warnings.catch_warnings(record=True) as raised:
            _figures.png(figure)
            _figures.pdf(figure)
        assert (raised, _glyphs.lacking(figure)) == ([], label.replace(script_a, ""))
        assert (len(figure.axes[0].get_xticklabels()[0].get_fontfamily()) > 1) == (label == script_a)


def test_a_pdf_keeps_the_pictures_layout_whatever_the_users_matplotlib_settings():
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    figure.colorbar(axes.imshow([[1, 2]]))
    with matplotlib.rc_context({"figure.autolayout": True}):
        _figures.png(figure)
        place, drawings = axes.get_position().bounds, []
        figure.canvas.mpl_connect("draw_event", drawings.append)
        _figures.pdf(figure)
    assert (axes.get_position().bounds, len(drawings)) == (place, 1)
