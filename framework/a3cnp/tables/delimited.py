"""CSV and TSV, with whichever separator they turn out to have.

Each usual separator is tried on the top of the file. The one that shows the wanted header soonest
wins, and failing that the one that gives the most rows of one width.

Quotation marks are the danger. Many programs write them as ordinary text, and then one at the
start of a cell swallows every row up to the next one. So a cell that runs over several lines is
checked: if those lines would each be a whole row, it is not taken for a cell.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import TextIO

import attrs

from a3cnp.errors import InputError, log
from a3cnp.tables.cells import CELL_TOO_LONG, MAX_CELL, MAX_ROW, ROW_TOO_LONG, quoted
from a3cnp.tables.forms import NO_SEPARATOR
from a3cnp.tables.header import named_header
from a3cnp.tables.sheet import TOP_ROWS, Reading, Row, Sheet, is_empty

_SEPARATORS = ",\t;|"
# These are as often part of the text, so they are only ever suggested.
_RARE_SEPARATORS = "%#^~¦§¬!*$:；，\x01\x1f "
# Unicode sets this character aside as one that no text holds.
_NEVER_THERE = "\uffff"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_DIGITS = re.compile(r"\d+")
_BLOCK = 1 << 14  # Characters read at once, since a call for each line would double the time.


@contextmanager
def open_delimited(reading: Reading, text: TextIO) -> Iterator[Sheet]:
    # The csv module's limit is global, and too small.
    earlier_limit = csv.field_size_limit(MAX_CELL)
    try:
        separator = reading.form.separator_sign
        if hint := _EXCEL_HINT.fullmatch(text.readline(16)):
            separator = separator or hint[1]
        else:
            text.seek(0)
            start = text.read(1 << 18)
            # One setting serves all the items' tables, and may be meant for another of them.
            if separator is None or (separator != NO_SEPARATOR and separator not in start):
                separator = _find_separator(reading, start)
            text.seek(0)
        separator = _NEVER_THERE if separator == NO_SEPARATOR else separator
        yield Sheet(str(reading.path), _rows(reading, text, separator), separator=separator)
    finally:
        csv.field_size_limit(earlier_limit)


def _find_separator(reading: Reading, start: str) -> str:
    tops = {sign: _top(reading, start, sign) for sign in _SEPARATORS}
    best = max(_SEPARATORS, key=lambda sign: _fit(reading, tops[sign]))
    if not _is_even(tops[best]):
        rare = (sign for sign in _RARE_SEPARATORS if sign in start)
        if sign := next((sign for sign in rare if _would_split(reading, start, sign)), None):
            log.warning(
                "%s: the columns seem to be separated by %s, which was read as ordinary text. "
                "If they are, save the table with commas%s.",
                *(reading.path, quoted(sign), reading.form.or_set("separator", sign)),
            )
    return best


def _top(reading: Reading, start: str, separator: str) -> list[Row]:
    trial = attrs.evolve(reading, remarks=[])
    top: list[Row] = []
    with suppress(InputError):  # The text may be cut short inside a quoted cell.
        top.extend(islice(_rows(trial, io.StringIO(start, newline=""), separator), TOP_ROWS))
    return top


def _fit(reading: Reading, top: Sequence[Row]) -> tuple[int, int, int]:
    """How well a separator suits: how soon it shows the header, then how even the rows are."""
    split = [row for row in top if len(row[1]) > 1]
    if not split:
        # A lone column is read with commas, unless it is the commas that split it unevenly.
        return -TOP_ROWS, len(top) // 2, 1
    [(width, count)] = Counter(len(cells) for _, cells in split).most_common(1)
    header = named_header(split, reading.wanted.is_header)
    return -TOP_ROWS if header is None else -header, count, width


def _is_even(top: Sequence[Row]) -> bool:
    """Whether the first rows, or all but a title, have one width of several cells."""
    widths = [len(cells) for _, cells in top]
    return bool(top) and widths[-1] > 1 and len({*widths[len(widths) > 2 :]}) == 1


def _would_split(reading: Reading, start: str, sign: str) -> bool:
    top = _top(reading, start, sign)
    if len(top) < 2 or not _is_even(top):
        return False
    first = top[0][1] if len(top[0][1]) > 1 else top[1][1]
    if sign in ": " or len(top[0][1]) == 1:  # Names, times and addresses split evenly too.
        return reading.wanted.is_header(first) and (sign != " " or reading.wanted.telling)
    return all(first[1:])


def _rows(reading: Reading, text: TextIO, separator: str) -> Iterator[Row]:
    form = reading.form
    held: list[str] = []  # The lines from those of the current row onwards.
    dropped = done = 0  # How many lines lie before `held`, and before the current row.
    number = width = 0

    def refuse(problem: str) -> InputError:
        return InputError(f"{reading.path}, row {number + 1:,}: {problem}.")

    def blocks() -> Iterator[list[str]]:
        nonlocal dropped
        while block := text.read(_BLOCK):
            *lines, last = io.StringIO(block + text.readline(MAX_ROW), newline="")
            del held[: done - dropped]
            dropped = done
            held.extend([*lines, last])
            yield lines
            if len(last) >= MAX_ROW:
                raise refuse(ROW_TOO_LONG)
            yield [last]

    def own_lines() -> list[str]:
        return held[done - dropped : reader.line_num - dropped]

    def leniently(error: csv.Error) -> list[str]:
        if "field limit" in str(error):
            raise refuse(f"{CELL_TOO_LONG}, or close its quotation mark") from None
        if "end of data" in str(error) or len(own_lines()) > 1:
            raise refuse(
                'a cell opens with " and is not closed. Close it, and write a quotation mark '
                f'inside a cell as ""{as_text}'
            ) from None
        try:  # Text after a closing quote is harmless, since it has swallowed no other row.
            return next(csv.reader(own_lines(), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise refuse(CELL_TOO_LONG) from None

    as_text = form.or_set("quotes", False, "if quotation marks are ordinary text")
    reader = csv.reader(
        chain.from_iterable(blocks()),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
        quotechar=None if form.quotes is False else '"',
    )
    while True:
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            cells = leniently(error)
        end = reader.line_num
        if end > done + 1 and form.quotes is None and _are_rows(own_lines(), separator, width):
            raise refuse(
                f"a quotation mark makes one row of {end - done:,} lines that each look like a "
                f"row. Delete the mark{as_text}{form.or_set('quotes', True, 'if it is one row')}"
            )
        number, done, size = number + 1, end, len(cells)
        is_plain = size and cells[0][:1].isalnum()  # Nearly every row, which this spares a call.
        if not is_plain and (is_empty(cells) or (size == 1 and cells[0].startswith("```"))):
            continue
        if size > width:
            width = size
        yield number, cells


def _are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the lines of one quoted row are more likely rows of `width` cells themselves."""
    sign = re.escape(separator)
    whole_cell = re.compile(f'(?:^|(?<={sign}))"(?:[^"]|"")*"(?={sign}|$)')
    bare = [whole_cell.sub("", line.rstrip("\r\n")) for line in lines if line.strip()]
    full = [line for line in bare if line.count(separator) == width - 1]
    if width < 2 or full[:1] != bare[:1] or len(full) < 2 or 3 * len(full) < 2 * len(bare):
        return False
    # In an address or a sentence a space follows each comma. In rows, the ids look alike.
    starts = {_DIGITS.sub("9", line.partition(separator)[0]) for line in full}
    in_prose = separator != "\t" and any(f"{separator} " in line for line in full)
    return not in_prose or (len(starts) == 1 and "9" in starts.pop())
