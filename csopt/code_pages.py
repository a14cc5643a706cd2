"""Telling the code page of text that is not Unicode.

Nearly any bytes are valid in several code pages. So each reading is charged for how surprising its letters are, in
bits, and the cheapest wins. The detectors that we tried need running prose, and misread short lists of products.
"""

import unicodedata
from functools import partial

_CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє"
# The letters beyond ASCII of each language, or group of neighbours. Of two equal readings, the earlier is taken.
_ALPHABETS = {
    "cp1252": ["àâçèéêëîïôùûœ", "äöüßé", "åæøäöé", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù"],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["çğıöşüİ"],
    "cp1251": [_CYRILLIC],
    "cp866": [_CYRILLIC],
}
_SIGNS = "€£¥’‘“”«»–—°®™×½№\xa0"
_RARE_JAMO = {*"ᄁᄄᄈᄊᄍ", *"ᅣᅤᅨᅫᅬᅭᅰᅱᅴ"} | ({chr(code) for code in range(0x11A8, 0x11C3)} - set("ᆨᆫᆯᆷᆸᆼ"))
_FOODS = "빵떡꿀쌀짜닭깻깨쌈찌찜볶빼깡땅쑥잎맛팥엿짬뽕꼬"  # common in a shop, though they have rare parts
# The two-byte codes of each standard's list of everyday characters.
_EVERYDAY = {
    "gb18030": (0xB0A1, 0xD7F9),
    "cp950": (0xA440, 0xC67E),
    "cp932": (0x889F, 0x9872),
    "euc_jp": (0xB0A1, 0xCFD3),
}
_ODD = 24  # bits for a character that the language hardly uses


def _alphabetic(encoding: str, alphabet: str, before: str, letter: str) -> float:
    if letter not in alphabet and letter.lower() not in alphabet:
        is_borrowed = letter.lower() in "".join(_ALPHABETS[encoding]) and before.isascii()
        return 4 if letter in _SIGNS and before.isascii() else 9 if is_borrowed else _ODD
    is_cyrillic = alphabet == _CYRILLIC  # its letters keep to themselves, while accented ones seldom stand together
    out_of_place = before.isascii() and before.isalpha() if is_cyrillic else not before.isascii()
    capital = letter.isupper() * (8 if before.islower() else 0 if before.isupper() else 1)
    return (6.5 if is_cyrillic else 4) + 6 * out_of_place + capital


def _korean(is_usual: bool, before: str, letter: str) -> float:
    """Usual Korean avoids some parts of syllables, which Chinese read as Korean does not. Coined names need not."""
    if not ("가" <= letter <= "힣" and min(letter.encode("cp949")) > 0xA0):
        return _symbol(letter.encode("cp949"))
    rare_parts = _RARE_JAMO.intersection(unicodedata.normalize("NFD", letter)) if letter not in _FOODS else ()
    return 9 + 7 * len(rare_parts) if is_usual else 10.3


def _ideographic(encoding: str, before: str, letter: str) -> float:
    code, (first, last) = letter.encode(encoding, "replace"), _EVERYDAY[encoding]
    is_kana = "ぁ" <= letter <= "ー" or "｡" <= letter <= "ﾟ"  # of full or half width
    if is_kana and encoding in ("cp932", "euc_jp"):
        return 7.5
    is_everyday = first <= int.from_bytes(code, "big") <= last and (encoding != "gb18030" or code[1] > 0xA0)
    return 11 if is_everyday else _symbol(code)


def _symbol(code: bytes) -> float:
    """The East Asian standards keep punctuation and full-width forms in their first rows."""
    return 13 if 0xA1 <= code[0] <= 0xA9 and code[-1] > 0xA0 else _ODD


# Each language's code page, the bits that it starts with, and the bits for a letter.
_LANGUAGES = [(page, 0, partial(_alphabetic, page, letters)) for page, own in _ALPHABETS.items() for letters in own]
_LANGUAGES += [("cp949", 0, partial(_korean, True)), ("cp949", 3, partial(_korean, False))]
_LANGUAGES += [(page, 6 * (page == "euc_jp"), partial(_ideographic, page)) for page in _EVERYDAY]
GUESSED = tuple(dict.fromkeys(language[0] for language in _LANGUAGES))


def likeliest(sample: bytes) -> str:
    """The code page in which these words look most like a language.

    >>> likeliest("绿茶 饼干".encode("gbk")), likeliest("녹차 과자".encode("cp949"))
    ('gb18030', 'cp949')
    """
    costs = []
    for encoding, start, bits in _LANGUAGES:
        text = sample.decode(encoding, "replace")
        pairs = [(before, letter) for before, letter in zip(" " + text, text) if not letter.isascii()]
        costs.append(start + sum(2 * _ODD if letter == "\ufffd" else bits(before, letter) for before, letter in pairs))
    return _LANGUAGES[costs.index(min(costs))][0]
