"""What a workbook's number format shows, where that is a code and not a quantity.

A spreadsheet stores the postcode 01234-5678 as the number 12345678 with the format `00000-0000`.
A format spells a code if it pads with zeros, puts signs between the digits or letters before them,
or shows a word in place of the number. Other formats, such as `#,##0.00`, `0%` or `0" kg"`, only
dress a quantity, which is read as it is stored. No digit is ever rounded away, since that could
make one id of two.
"""

import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|[eE][-+]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_UNUSED_PLACE = {"0": "0", "#": "", "?": " "}
"""Each place for a digit, and what it shows when the number is too short to fill it."""
_OF_QUANTITIES = frozenset({",", "%", "/", "@", "e+", "e-", "general"})
_SPACED_THOUSANDS = re.compile(r"#+(\s###)*\s##0")
_PLAIN_NUMBER = re.compile(r"(-?)([0-9]+)(?:\.([0-9]+))?")


class _Code(NamedTuple):
    places: str
    """Those before the decimal point."""
    texts: Sequence[str]
    """What stands before each place, and last what follows the number."""
    decimals: int

    def spelled(self, whole: str, fraction: str) -> str:
        digits, parts = whole.lstrip("0"), []
        for at in reversed(range(len(self.places))):
            # The first place takes all the digits that are left.
            digits, taken = (digits[:-1], digits[-1:]) if at else ("", digits)
            parts.append(self.texts[at] + (taken or _UNUSED_PLACE[self.places[at]]))
        fraction = fraction.ljust(self.decimals, "0")
        return "".join(reversed(parts)) + (fraction and f".{fraction}") + self.texts[-1]


class _Section(NamedTuple):
    """A format has up to three for numbers, parted by semicolons. The first that fits is used."""

    compare: Callable[[float, float], bool] | None
    bound: float
    shows: _Code | str | None
    """A code, a word, or None for a quantity."""


def as_shown(stored: str, number_format: str) -> str:
    """A number's text under its format."""
    if not (sections := _sections(number_format)) or not (parts := _PLAIN_NUMBER.fullmatch(stored)):
        return stored
    sign, whole, fraction = parts.groups("")
    fitting = (it for it in sections if it.compare is None or it.compare(float(stored), it.bound))
    shows = next((it.shows for it in fitting), None)
    if isinstance(shows, _Code):
        # A section for negative numbers may have a minus of its own, or only a colour.
        return sign + shows.spelled(whole, fraction).removeprefix(sign)
    return shows or stored


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    """Nothing, if the format shows only quantities."""
    parted: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parted.append([])
        else:
            parted[-1].append(token)
    parted = [tokens for tokens in parted[:3] if "@" not in tokens]
    usual = [_COMPARISONS[it] for it in {2: [">="], 3: [">", "<"]}.get(len(parted), [])]
    sections = []
    for at, tokens in enumerate(parted):
        compare, bound = usual[at] if at < len(usual) else None, 0.0
        if condition := next(filter(None, map(_CONDITION.fullmatch, tokens)), None):
            compare, bound = _COMPARISONS[condition[1]], float(condition[2])
        sections.append(_Section(compare, bound, _shows(tokens)))
    return sections if any(it.shows for it in sections) else []


def _shows(tokens: Sequence[str]) -> _Code | str | None:
    if tokens.count(".") > 1 or not _OF_QUANTITIES.isdisjoint(map(str.lower, tokens)):
        return None
    places, texts, decimals, past_point = "", [""], 0, False
    for token in tokens:
        if token == ".":
            past_point = True
        elif token not in _UNUSED_PLACE:
            texts[-1] += _literal(token)
        elif past_point:
            decimals += token == "0"
        else:
            places += token
            texts.append("")
    if not places:
        return texts[0] if not past_point and any(map(str.isalpha, texts[0])) else None
    between = "".join(text + place for text, place in zip(["", *texts[1:-1]], places, strict=True))
    is_parted = between != places and not _SPACED_THOUSANDS.fullmatch(between)
    has_prefix = "0" in places and any(map(str.isalnum, texts[0]))
    return _Code(places, texts, decimals) if "0" in places[:-1] or is_parted or has_prefix else None


def _literal(token: str) -> str:
    """Colours, conditions and languages stand in brackets. `_` and `*` only make room."""
    if token[0] in "[_*":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
