"""Where a table's header is, and whether it has one.

People put titles, export details and group names above a header. A reader that knows which
columns it wants looks for their names. A table of items may have any names, so there the header
is found by shape: it is the first row that has a name for about every column in use.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from a3cnp.tables.cells import key, tidy, words
from a3cnp.tables.sheet import HeaderTest, Row

_DIGIT = re.compile(r"\d")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_NUMBER = re.compile(r"[-+]?\d[\d.,]*([eE][-+]?\d+)?")
_LETTERS = re.compile(r"[^\W\d_]+(?:[ .'-]+[^\W\d_]+)*\.?")
_LONE_HEADERS = frozenset({"id", "item", "name", "title", "text", "address", "company"})
_USUAL_NAMES = _LONE_HEADERS | {
    *("author", "brand", "category", "city", "code", "country", "customer", "date", "description"),
    *("email", "label", "phone", "price", "product", "sku", "surname", "town", "type", "url"),
}
_PLAIN_VOTES = 2
"""One odd cell, such as "unknown" above numbers, does not make a header of a record."""


def named_header(top: Sequence[Row], is_header: HeaderTest) -> int | None:
    """Where in `top` the first row that passes the test is."""
    passing = (at for at, (_, cells) in enumerate(top) if is_header([*map(tidy, cells)]))
    return next(passing, None)


def find_header(top: Sequence[Row], is_header: HeaderTest, *, telling: bool) -> int:
    """Where in `top` the header is, below any title, export details and group names.

    A test that is not `telling` may also pass a row of data (Idaho is "ID"), so it overrules
    the table's shape only for a row that stands out in some other way too.
    """
    shaped = _header_by_shape(top)
    for at, (_, cells) in enumerate(top):
        if not is_header([*map(tidy, cells)]):
            continue
        if telling or at == shaped:
            return at
        if len(_filled(cells)) > 1 if at < shaped else _stands_out(top, at):
            return at
    # A lone column has no shape to go by.
    if len(top[0][1]) == 1 and (shaped == 1 or all(len(cells) == 1 for _, cells in top)):
        known = (at for at, (_, cells) in enumerate(top[:2]) if _is_lone_header(cells))
        return next(known, shaped)
    return shaped


def lone_header(top: Sequence[Row], is_header: HeaderTest) -> int | None:
    """Where the header of a single column is; None if the first row may as well be a title."""
    at = next((at for at, (_, [cell]) in enumerate(top) if not cell.startswith("# ")), 0)
    if at or is_header(top[0][1]) or key(top[0][1][0]) in _USUAL_NAMES:
        return at
    gaps = [later - earlier > 1 for (earlier, _), (later, _) in pairwise(top)]
    return None if gaps[:2] == [True, False] else 0


def looks_like_a_record(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a supposed header is one more record, by a vote of its columns."""
    names = [name for name in map(tidy, cells) if name]
    if names == [str(at) for at in range(len(names))]:
        return False  # pandas numbers the columns that have no names.
    return _votes(cells, below) > 0


def _votes(cells: Sequence[str], below: Sequence[Sequence[str]]) -> int:
    """The columns in which a row is like those below, less those in which it is like a name."""
    names = [*map(tidy, cells)]
    records = [row for row in ([*map(tidy, row)] for row in below) if row != names]
    columns = [
        (name, values)
        for at, name in enumerate(names)
        if name and (values := [row[at] for row in records if at < len(row) and row[at]])
    ]
    votes = sum(_vote(name, values) for name, values in columns)
    # One word in common is chance, as with "Shop" over "Corner Shop". One in most columns is not.
    echoes = sum(not {*words(name)}.isdisjoint(words(" ".join(values))) for name, values in columns)
    return votes + (echoes > 1 and 2 * echoes > len(columns))


def _vote(name: str, values: Sequence[str]) -> int:
    """1 if a column's top cell is like the values below it, -1 if it is like a name, or else 0."""
    if name in values:
        return 1
    if _is_usual_name(name):
        return -1
    if _YEAR.fullmatch(name) and not any(map(_YEAR.fullmatch, values)):
        return -1
    shape, shapes = _shape(name), {*map(_shape, values)}
    if shape in shapes:
        return int("9" in shape or "@" in shape or "://" in shape)
    if "9" not in shape:
        return -all("9" in other for other in shapes)
    return -(shapes == {"9"} and "a" in shape)


def _shape(cell: str) -> str:
    """What is left of a cell when words are "a" and numbers are "9": "12 Mill Lane" is "9 a"."""
    return _LETTERS.sub("a", _NUMBER.sub("9", cell))


def _header_by_shape(top: Sequence[Row]) -> int:
    """The first row with a name for about every column that the rows below fill."""
    filled = [_filled(cells) for _, cells in top]
    lower = filled[len(top) // 2 :]
    counts = Counter(column for columns in lower for column in columns)
    used = {column for column, count in counts.items() if 2 * count > len(lower)}
    rows = [at for at in range(len(top)) if not _is_dated_title(top, at)]
    # An index column, as pandas writes it, has no name.
    full = next((at for at in rows if used - {0} <= filled[at]), 0)
    # A row with gaps just above it is the header of a table that has unnamed columns. But above
    # a row that is plainly a header itself, it names groups of columns.
    names, *below = (cells for _, cells in top[full:])
    if _votes(names, below) <= -_PLAIN_VOTES and any(map(_is_usual_name, names)):
        return full
    for at in rows:
        joined = top[full][0] - top[at][0] == full - at
        if at < full and joined and 2 * len(filled[at]) > len(used):
            return at
    return full


def _is_usual_name(name: str) -> bool:
    return key(name) in _USUAL_NAMES or words(name)[-1:] in (["id"], ["name"])


def _is_dated_title(top: Sequence[Row], at: int) -> bool:
    """A comma can make "Shops, May 2024" as wide as a header."""
    if at + 1 == len(top) or not _has_year(top[at][1]):
        return False
    below = top[at + 1][1]
    return _is_set_apart(top, at + 1) and len(_filled(below)) > 1 and not _has_digit(below)


def _stands_out(top: Sequence[Row], at: int) -> bool:
    """Whether a row is unlike the one above, or has only words over columns of numbers."""
    above, cells, *below = (cells for _, cells in top[at - 1 :])
    if _is_set_apart(top, at) or _repeats_itself(above):
        return not any(map(str.isdecimal, cells))
    numbered = (all(map(_DIGIT.search, column)) for column in zip(*below, strict=False))
    return at < 3 and not _has_digit(cells) and (any(numbered) or (at == 1 and _has_year(above)))


def _is_set_apart(top: Sequence[Row], at: int) -> bool:
    """Whether a row is wider than all above it, or begins a block after an empty row."""
    gaps = [later - earlier > 1 for (earlier, _), (later, _) in pairwise(top[at - 1 : at + 2])]
    return gaps == [True, False] or all(len(top[at][1]) > len(above) for _, above in top[:at])


def _has_digit(cells: Sequence[str]) -> bool:
    return any(map(_DIGIT.search, cells))


def _has_year(cells: Sequence[str]) -> bool:
    return any(map(_YEAR.search, cells))


def _is_lone_header(cells: Sequence[str]) -> bool:
    return len(cells) == 1 and key(cells[0]) in _LONE_HEADERS


def _filled(cells: Sequence[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if tidy(cell)}


def _repeats_itself(cells: Sequence[str]) -> bool:
    names = [name for name in map(tidy, cells) if name]
    return 2 * len(set(names)) <= len(names)
