"""Merged cells. A workbook stores the value in the first cell, but it stands for all the rows.

Merges are applied once the header has been found, so that a title or a header that is merged over
several rows never turns into a record. Across columns a value stays in the first one.
"""

from collections.abc import Iterator, Sequence

from a3cnp.tables.cells import tidy
from a3cnp.tables.sheet import Merge, Row, is_empty


def whole_header(top: Sequence[Row], at: int, merges: Sequence[Merge]) -> tuple[int, Row]:
    """Where in `top` the header that was found `at` ends, and its last row with all its names.

    In a header of two rows, one merged across names a group of columns, whose own names stand
    below it. The other columns have one name that is merged down.
    """
    number, cells = top[at]
    own = {it.left: it for it in merges if it.top == number}
    bottom = min((it.bottom for it in own.values() if it.bottom > number), default=number)
    lower = [row for row in top[at + 1 :] if row[0] <= bottom]
    # If a name has a value below it, that row is a record, and the merge only a note beside it.
    named = [column for column, name in enumerate(cells) if tidy(name)]
    if any(_is_value(row, column, own.get(column)) for _, row in lower for column in named):
        lower = []
    names = dict(enumerate(cells))
    rows = {number: dict(enumerate(cells)) for number, cells in top[:at]}
    for it in merges:
        if it.top < number <= it.bottom:
            names[it.left] = rows.get(it.top, {}).get(it.left, "")
    for _, row in lower:
        names |= {column: name for column, name in enumerate(row) if tidy(name)}
    last = bottom if lower else number
    return at + len(lower), (last, [names.get(column, "") for column in range(max(names) + 1)])


def _is_value(row: Sequence[str], column: int, above: Merge | None) -> bool:
    """Whether a row has one cell below a name. Below a group's name it would have several."""
    if above and above.bottom > above.top:
        return False
    last = above.right if above else column
    return sum(bool(tidy(cell)) for cell in row[column : last + 1]) == 1


def filled(rows: Iterator[Row], merges: Sequence[Merge]) -> Iterator[Row]:
    """The rows, with each merged value in all its rows. A row with nothing of its own is none."""
    waiting = sorted(merges, reverse=True)
    current: list[tuple[Merge, str]] = []
    for number, cells in rows:
        current = [(it, value) for it, value in current if it.bottom >= number]
        while waiting and waiting[-1].top <= number:
            if (it := waiting.pop()).bottom >= number:
                has_value = it.top == number and it.left < len(cells)
                current.append((it, cells[it.left] if has_value else ""))
        # Some programs keep the values that a merge has covered.
        for it, _ in current:
            for column in range(it.left + (it.top == number), min(it.right + 1, len(cells))):
                cells[column] = ""
        if is_empty(cells):
            continue
        for it, value in current:
            if value:
                cells += [""] * (it.left + 1 - len(cells))
                cells[it.left] = value
        yield number, cells


def continuing(merges: Sequence[Merge], columns: Sequence[int]) -> set[int]:
    """The rows in which all these columns only go on from the row above."""
    spans = [
        [it for it in merges if it.left == column and it.bottom > it.top] for column in columns
    ]
    if not spans or not all(spans):
        return set()
    return set.intersection(
        *({row for it in each for row in range(it.top + 1, it.bottom + 1)} for each in spans)
    )
