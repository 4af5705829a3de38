"""What a cell's text means.

The invariant: `tidy(guard(text)) == text`, and no spreadsheet takes `guard(text)` for a formula.
"""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import Any

from a3cnp.errors import some

MAX_CELL = 1_000_000
"""Far more than a judge can read; a longer cell is a whole file pasted in, or an open quote."""
MAX_ROW = 20 * MAX_CELL
"""The most text held for one row. JSON may spend twelve characters on one of a full cell's."""
CELL_TOO_LONG = "a cell holds more than 1 MB, which is the limit. Shorten it"
ROW_TOO_LONG = (
    "a cell holds more than 1 MB or a row more than 20 MB, which is the limit. Shorten it"
)

# From here on a float no longer tells neighbouring whole numbers apart, by a wide margin.
_LARGEST_WHOLE = 1e18

_PADDING = " \t\n\r\v\f\0\x1a\u200b\ufeff\u3000"
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_DRESSED_NUMBER = re.compile(r"[0-9]+\.0|[1-9][0-9]{0,2}([, ][0-9]{3})+|[０-９]+")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")


def tidy(cell: str) -> str:
    """The text that a cell stands for, however it was typed and saved."""
    if cell.startswith("'") and _needs_guard(cell):
        return cell[1:]
    return _plain(cell)


def guard(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it or `tidy` would change it."""
    return f"'{text}" if _needs_guard(text) else text


def key(name: str) -> str:
    """A header without its case, spaces and punctuation, for comparing."""
    return "".join(filter(str.isalnum, tidy(name).casefold()))


def words(name: str) -> list[str]:
    """The words of a header: `Input.imageUrl2` is input, image, url and 2."""
    return [word.casefold() for word in _WORD.findall(name)]


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after each one that repeats another."""
    taken: dict[str, None] = {}
    tries: Counter[str] = Counter()
    for name in names:
        distinct = name
        while distinct in taken:
            tries[name] += 1
            distinct = f"{name} ({tries[name] + 1})"
        taken[distinct] = None
    return tuple(taken)


def number_twins(texts: Collection[str]) -> tuple[str, str] | None:
    """Two of the texts that may be one number as two programs spelled it, such as 7.0 and 7."""
    for text in sorted(filter(_DRESSED_NUMBER.fullmatch, texts)):
        if (plain := unicodedata.normalize("NFKC", re.sub(r"\.0+$|\D", "", text))) in texts:
            return text, plain
    return None


def quoted(text: str) -> str:
    """A user's text, cut short and made safe for a one-line message."""
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'


def listed(texts: Iterable[str], most: int = 5) -> str:
    """The first few of a user's texts, quoted."""
    return some([*map(quoted, texts)], most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_text(value: object) -> str:
    """A typed value as a cell. A number has no spelling of its own, so 7.0 is 7."""
    match value:
        case str():
            return value
        case None:
            return ""
        case list() | tuple():
            return ", ".join(map(as_text, value))
        case bool():
            return str(value).lower()
        case int():
            return str(value)
        case float() | Decimal() if value != value:
            return ""
        case float() if abs(value) < _LARGEST_WHOLE and value.is_integer():
            return str(int(value))
        case Decimal() if value.is_finite() and value == value.to_integral_value():
            return f"{value.to_integral_value():f}"
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
        case bytes():
            return value.decode(errors="replace")
        case dict():
            return "; ".join(f"{name}: {as_text(inner)}" for name, inner in value.items())
        case _:
            return str(value)


def flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The object with its nested objects spread out, under keys joined by dots."""
    if not prefix and dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").replace("\u202f", " ")
    return cell.strip(_PADDING)


def _needs_guard(text: str) -> bool:
    # Looking past apostrophes leaves 'Tis alone, yet tells a guarded =1 from a literal '=1.
    bare = text.lstrip("'")
    if bare.lstrip().startswith(_FORMULA_SIGNS) and not _NEGATIVE_NUMBER.fullmatch(bare):
        return True
    return _plain(bare) != bare
