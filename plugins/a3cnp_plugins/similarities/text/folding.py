"""Text brought to one spelling, so that differences which mean nothing are gone.

Case, accents, optional vowel marks, the variants of a letter and the digits of each script are
folded, and punctuation becomes a space. Vowel signs that are part of the spelling, as in the Indic
scripts, stay. Each Chinese character becomes a word, so that two of them make a trigram and a name
of two characters can be found inside a longer one.
"""

import re
import unicodedata
from collections.abc import Sequence

MOST_CHARACTERS = 2000
"""What is read of a cell. A text that differs only after a page is the same for our purpose."""

_VARIANTS = {
    **dict(zip("øłđðıħ", "olddih", strict=True)),
    **{"æ": "ae", "œ": "oe", "þ": "th"},
    # Arabic letters that Persian and Urdu keyboards, or a hasty writer, give another form.
    **dict(zip("ٱةۃہەھىیےکڪ", "اهههههيييكك", strict=True)),
    # Hebrew's final forms.
    **dict(zip("ךםןףץ", "כמנפצ", strict=True)),
    # The Devanagari nasal signs are written for one another.
    "\u0901": "\u0902",
    # Dropped, not spaced: the Arabic stretching stroke, and the apostrophe of O'Brien.
    **dict.fromkeys("ـ'’ʼ`", ""),
    # A line break parts the values, and the hyphen and the point have rules of their own.
    **{"\n": "\n", "-": "-", "‐": "-", ".": "."},
    # Thai, Lao and Khmer may part their words by a space of no width.
    "\u200b": " ",
}
_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f"  # Latin, Greek and Cyrillic accents
    "\u0591-\u05c7"  # Hebrew points
    "\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06ed"  # Arabic short vowels and hamzas
    "\u093c\u09bc\u0a3c\u0abc\u0b3c"  # the Indic nukta
    "\ufe00-\ufe0f\U000e0100-\U000e01ef]"  # variation selectors
)
_IDEOGRAPH = re.compile("[\u3400-\u9fff\U00020000-\U000323af]")
_KATAKANA = range(0x30A1, 0x30F7)
_TO_HIRAGANA = -0x60

# Each pattern begins with a fixed character, which lets the search skip ahead.
_ROUND_NUMBER = re.compile(r"\.(?<=\d\.)0+(?![\d.])")
_DECIMAL_POINT = re.compile(r"\.(?<=\d\.)(?=\d)")
_SPACES = re.compile("  +")
_BETWEEN_INITIALS = re.compile(r" (?<=[ \n][^\W\d] )(?=[^\W\d][ \n])")


class _Letters(dict[int, str]):
    """What each character becomes, worked out when it is first met."""

    def __missing__(self, code: int) -> str:
        self[code] = folded = _letter(chr(code))
        return folded


def _letter(character: str) -> str:
    category = unicodedata.category(character)
    if character in _VARIANTS:
        return _VARIANTS[character]
    if category == "Cf" or (category == "Mn" and _OPTIONAL_MARKS.match(character)):
        return ""
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if ord(character) in _KATAKANA:
        return chr(ord(character) + _TO_HIRAGANA)
    if _IDEOGRAPH.match(character) or (category == "So" and ord(character) > 0x25FF):
        return f" {character} "
    return character if category[0] in "LMN" else " "


def fold(values: Sequence[str]) -> list[str]:
    """Each value as plain words, with one space between them."""
    # One long text is many times quicker to work on than its lines one by one.
    lines = "\n".join([value[:MOST_CHARACTERS].replace("\n", " ") for value in values])
    text = unicodedata.normalize("NFKD", f"\n{lines}\n".replace("™", " ")).casefold()
    text = text.translate(_Letters())
    # "PS-LX350" meets "PSLX350", and "version 4.0" meets "version 4".
    text = _DECIMAL_POINT.sub("", _ROUND_NUMBER.sub("", text.replace("-", "")))
    text = _SPACES.sub(" ", text.replace(".", " ")).replace(" \n", "\n").replace("\n ", "\n")
    text = _BETWEEN_INITIALS.sub(_unless_ideographs, text)
    return text.split("\n")[1 : len(values) + 1]


def _unless_ideographs(space: re.Match[str]) -> str:
    return " " if _IDEOGRAPH.search(space.string, space.start() - 1, space.end() + 1) else ""
