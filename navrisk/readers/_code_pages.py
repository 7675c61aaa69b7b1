"""Guessing the code page of text that is not UTF-8.

Statistical detectors misjudge a table with a handful of foreign words. Spelling does better: the right code
page gives the letters of one language, in places where that language has them.
"""

import re

_CYRILLIC = "абвгґдеєёжзиіїйклмнопрстуфхцчшщъыьэюя"
_GREEK = "αάβγδεέζηήθιίϊΐκλμνξοόπρσςτυύϋΰφχψωώ"
_POLISH = "ąćęłńóśźż"
# The first that fits is taken.
_ALPHABETS = (
    ("cp1250", _POLISH),
    ("cp1251", _CYRILLIC),
    ("cp1253", _GREEK),
    ("cp1252", "äöüßé"),
    ("cp1252", "àâæçéèêëîïôœùûüÿ"),
    ("cp1252", "áéíóúüñ¿¡"),
    ("cp1252", "æøåéäöü"),
    ("cp1252", "áâãàçéêíóôõú"),
    ("cp1252", "àèéìòù"),
    ("cp1250", "áčďéěíňóřšťúůýž"),
    ("cp1250", "čćđšž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1254", "çğıöşüâî\u0307"),
    ("cp1252", "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿßœ"),
)
_SIGNS = set("–—‘’“”„«»°ºª²½€£§№±×·…µ®©™•\xa0")
# Western ñ, æ and ê have the bytes of Polish ń, ć and ę. These are places where Polish would not have them.
_NOT_POLISH = re.compile(r"ń[aeiouáéíóú]|ć[^\Wmw]|\b[^\Wkwzyjąłńóśźż]*(?<!i)ę[^\Wkwzyjąłńóśźżdb]+\b")
# A sign between two foreign letters is more likely half of an East Asian character.
_SIGN_IN_A_WORD = re.compile(r"[^\x00-\x7f\W][°±·§¿¡®©][^\x00-\x7f\W]")
# Each East Asian code page, with the range of codes in which its standard keeps the everyday characters.
# Korean's lies inside that of simplified Chinese, and so comes first.
_EVERYDAY = (
    ("cp932", 0x8140, 0x9872, 0x40),
    ("cp949", 0xB0A1, 0xC8FE, 0xA1),
    ("gb18030", 0xB0A1, 0xD7F9, 0xA1),
    ("cp950", 0xA440, 0xC67E, 0x40),
)


def is_mostly_utf8(sample: bytes) -> bool:
    """Whether few signs fail to decode. In a real code page, most that are not ASCII do."""
    foreign = [sign for sign in sample.decode(errors="replace") if sign > "\x7f"]
    damaged = foreign.count("\ufffd")
    return len(foreign) - damaged >= 3 * damaged


def guess_code_page(sample: bytes) -> str:
    lines = [line for line in sample.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:500])
    for page, alphabet in _ALPHABETS:
        if _is_spelt_in(_decoded(sample, page), alphabet):
            return page
    scores = {page: _everyday_share(sample, page, *codes) for page, *codes in _EVERYDAY}
    best = max(scores, key=lambda page: scores[page])
    if scores[best] >= 0.7:
        return best
    from charset_normalizer import from_bytes

    pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", *scores]
    found = from_bytes(sample, cp_isolation=pages).best()
    return found.encoding if found else "cp1252"


def _decoded(sample: bytes, page: str) -> str:
    try:
        return sample.decode(page)
    except UnicodeDecodeError:
        return ""


def _is_spelt_in(text: str, alphabet: str) -> bool:
    lower = text.lower()
    foreign = {sign for sign in lower if sign > "\x7f"} - _SIGNS
    if not text or not foreign <= set(alphabet):
        return False
    if _SIGN_IN_A_WORD.search(text):
        return False
    if not foreign:
        return alphabet not in (_POLISH, _CYRILLIC, _GREEK)
    if alphabet == _POLISH and not foreign & set("ąłśźż") and _NOT_POLISH.search(lower):
        return False
    # Cyrillic and Greek come in whole words, with no capital inside. Accents come among Latin letters.
    beside_latin = len(re.findall(f"[a-z][{alphabet}]|[{alphabet}][a-z]", lower))
    in_runs = len(re.findall(f"[{alphabet}]{{2}}", lower))
    if alphabet in (_CYRILLIC, _GREEK):
        capitals_inside = len(re.findall(f"[{alphabet}][{alphabet.upper()}]", text))
        return in_runs > beside_latin and capitals_inside <= in_runs / 20
    return beside_latin >= in_runs or alphabet == _POLISH


def _everyday_share(sample: bytes, page: str, first: int, last: int, lowest_second_byte: int) -> float:
    letters = [sign for sign in _decoded(sample, page) if sign > "\x7f" and sign.isalpha()]
    codes = [int.from_bytes(letter.encode(page, "replace")) for letter in letters]
    everyday = [code for code in codes if first <= code <= last and code % 256 >= lowest_second_byte]
    return len(everyday) / max(len(letters), 1)
