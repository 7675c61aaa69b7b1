"""Letters in users' names that the figures' font lacks."""

import contextlib
import warnings
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def silence_matplotlib() -> None:
    """It warns of each letter at each drawing, with the paths of this machine. `lacking` tells them once."""
    warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support \w+")


def lend_fonts(figure: Figure) -> bool:
    """Let each text fall back on installed fonts that have its letters. Gives whether any did."""
    lent = False
    for text in figure.findobj(Text):
        families = {_family_with(letter) for letter in _lacking_in(text)} - {""}
        if families:
            text.set_fontfamily([*text.get_fontfamily(), *sorted(families)])
            lent = True
    return lent


def lacking(figure: Figure) -> str:
    """The letters that a drawn figure shows as boxes."""
    letters = {letter for text in figure.findobj(Text) for letter in _lacking_in(text)}
    return "".join(sorted(letter for letter in letters if not _family_with(letter)))


def _lacking_in(text: Text) -> set[str]:
    if text.get_text().isascii() or not text.get_visible():
        return set()
    known = _letters(font_manager.findfont(text.get_fontproperties()))
    return {letter for letter in text.get_text() if not letter.isspace() and ord(letter) not in known}


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or a kind that it cannot draw
        return frozenset()


@cache
def _family_with(letter: str) -> str:
    """Empty if there is none. The Last Resort font has a box for every letter."""
    _list_new_fonts()
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    ):
        plain = (
            font.style == "normal"
            and font.weight == 400
            and "lastresort" not in font.name.lower().replace(" ", "")
        )
        if plain and ord(letter) in _letters(font.fname):
            return font.name
    return ""


@cache
def _list_new_fonts() -> None:
    """matplotlib keeps its list of fonts from its first use, and so misses one installed since."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - listed):
        with contextlib.suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            font_manager.fontManager.addfont(path)
