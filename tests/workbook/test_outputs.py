import io
import re
import warnings

import matplotlib
import openpyxl
import pandas as pd
from fontTools.ttLib import TTFont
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


def _embedded_fonts(pdf):
    found = re.finditer(rb"/Length1 (\d+).*?stream\n", pdf, re.DOTALL)
    return [TTFont(io.BytesIO(pdf[each.end() :][: int(each[1])])) for each in found]


def test_a_pdf_embeds_the_letters_that_matplotlib_would_without_the_rules_for_shaping_them():
    figure = Figure()
    figure.text(0.1, 0.5, "AVAST: traffic off Ålesund, λ")
    plain = io.BytesIO()
    with matplotlib.rc_context({"pdf.compression": 0}):
        ours = _figures.pdf(figure)
        figure.savefig(plain, format="pdf")
    fonts, usual = _embedded_fonts(ours), _embedded_fonts(plain.getvalue())
    assert "GPOS" in usual[0], "the user's own PDFs are saved as before"
    for font, other in zip(fonts, usual, strict=True):
        assert not {"GPOS", "GSUB"} & set(font.keys())
        for name in font.getGlyphOrder():
            assert font["glyf"][name].getCoordinates(font["glyf"]) == (
                other["glyf"][name].getCoordinates(other["glyf"])
            )
    placed = [re.search(rb"\bBT\b.*\bET\b", pdf, re.DOTALL)[0] for pdf in (ours, plain.getvalue())]
    assert placed[0].partition(b"endstream")[0] == placed[1].partition(b"endstream")[0]
