"""A table of any format, as a header and a stream of rows."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from a3cnp.errors import InputError, log, some, suggest
from a3cnp.tables.cells import counted, key, listed, quoted, tidy
from a3cnp.tables.header import find_header, lone_header, looks_like_a_record
from a3cnp.tables.merges import continuing, filled, whole_header
from a3cnp.tables.sheet import TOP_ROWS, Reading, Row, Sheet

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum)\s*:?", re.IGNORECASE)
_FIGURE = re.compile(r"[-+.,%\d\s]+")
_UNIT = re.compile(r"\(.*\)|\[.*\]|:?-+:?|[$€£¥%]|°[CF]|kg|[ckm]m|EUR|USD|GBP")
_MERGED = "a merged cell stands for each of its rows"


class Place(NamedTuple):
    """A row, as a message names it."""

    sheet: str
    unit: str
    row: int

    def __str__(self) -> str:
        return f"{self.sheet}, {self.unit} {self.row:,}"


class _Part(NamedTuple):
    """One sheet of a table, parted into its header and the rows below."""

    sheet: Sheet
    header_row: int
    """0 if the header is in no row."""
    header: tuple[str, ...]
    rows: Iterator[Row]


class Table:
    """Rows under a header. Its errors point at the row that was read last.

    Several sheets make one table, which has the columns of them all.
    """

    def __init__(self, sheets: Sequence[Sheet], reading: Reading) -> None:
        self.reading = reading
        self._parts = [_parted(sheet, reading) for sheet in sheets]
        self._part = self._parts[0]
        self._cells: list[str] = []
        self.row = 0
        self.separator = self._part.sheet.separator
        self.header = self._part.header
        """Empty only for a JSON list with nothing in it."""
        for part in self._parts[1:]:
            known = {*_labels(self.header)}
            labelled = zip(part.header, _labels(part.header), strict=True)
            self.header += tuple(name for name, label in labelled if label not in known)

    @property
    def sheet(self) -> str:
        return self._part.sheet.place

    @property
    def place(self) -> Place:
        return Place(self.sheet, self._part.sheet.unit, self.row)

    @property
    def header_place(self) -> Place:
        return self.place._replace(row=self._part.header_row)

    def rows(self, needed: Collection[int] = ()) -> Iterator[list[str]]:
        """Each row, as wide as the header. Its cells are still to `tidy`.

        A row may end early, but not before the `needed` columns. Nor may all of those be merged
        with the row above, since one answer could then count twice.
        """
        if len(self._parts) == 1:
            return self._own_rows(needed)
        return chain.from_iterable(self._aligned_rows(part, needed) for part in self._parts)

    def preview(self) -> list[list[str]]:
        """The first rows, which `rows` will still give. They may be shorter than the header."""
        top = list(islice(self._part.rows, TOP_ROWS))
        self._part = self._parts[0] = self._part._replace(rows=chain(top, self._part.rows))
        return [[*map(tidy, cells)] for _, cells in top]

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of these names that the header has."""
        keys = [*map(key, self.header)]
        for name in map(key, names):
            if keys.count(name) > 1:
                twice = quoted(self.header[keys.index(name)])
                raise self.header_error(f"two columns are named {twice}. Rename one.")
            if name in keys:
                return keys.index(name)
        return None

    def named(self, name: str, setting: str) -> int:
        """The column that a setting names."""
        found = columns_named(self.header, name)
        if len(found) > 1:
            raise self.header_error(f"{quoted(name)} ({setting}) fits two columns. Rename one.")
        if not found:
            advice = suggest(name, filter(None, self.header))
            raise self.header_error(f"there is no column {quoted(name)} ({setting}). {advice}")
        return found[0]

    def lacks(self, what: str, advice: str) -> InputError:
        """The error for a header without the columns that are needed."""
        names = listed(filter(None, self.header), most=12)
        return self.header_error(f"the header has no {what}, only {names}. {advice}")

    def header_error(self, message: str) -> InputError:
        place = self.header_place
        return InputError(f"{place if place.row else place.sheet}: {message}")

    def error(self, message: str) -> InputError:
        """An error in the current row, which names a likelier cause if it sees one."""
        if self.is_at_totals():
            message = "this looks like a row of totals. Delete it, or move it up if it is not one."
        elif self.is_at_units():
            message = "this looks like a row of units under the header. Delete it."
        return InputError(f"{self.place}: {message}")

    def say(self, found: str, used: Iterable[int | None] | None = None) -> None:
        """Logs the one line on how the file was read. The columns not `used` are named in it."""
        remarks = [found, *self.reading.remarks]
        if used is not None:
            kept = {*used}
            if others := [name for at, name in enumerate(self.header) if name and at not in kept]:
                remarks.append(f"columns not used: {listed(others, most=12)}")
        log.info("Read %s: %s.", self.reading.path.name, "; ".join(remarks))

    def is_at_totals(self) -> bool:
        # This is asked of every row, and nearly all fail the quick test.
        if not _TOTAL.search(next(filter(str.strip, self._cells), "")):
            return False
        label, *figures = [*filter(None, map(tidy, self._cells))] or [""]
        alone = not figures and len(self.header) > 1
        summed = bool(figures) and all(map(_FIGURE.fullmatch, figures))
        return bool(_TOTAL.fullmatch(label)) and (alone or summed)

    def is_at_units(self) -> bool:
        below_header = 0 < self._part.header_row == self.row - 1
        return below_header and all(map(_UNIT.fullmatch, filter(None, map(tidy, self._cells))))

    def _own_rows(self, needed: Collection[int]) -> Iterator[list[str]]:
        header = [name.casefold() for name in self._part.header]
        width, least = len(header), max(needed, default=-1) + 1
        last_name = header[-1] if width > 1 else None
        repeats = continuing(self._part.sheet.merges, [*needed])
        for number, cells in self._part.rows:
            self.row, self._cells = number, cells
            if number in repeats:
                names = listed(self._part.header[at] for at in needed)
                raise self.error(
                    f"{names} are all merged with the row above. Delete this row if it says "
                    "nothing new, or else unmerge them and fill it in."
                )
            if len(cells) != width:
                cells = self._fitted(cells, least)
            # Files that were joined end to end repeat their header.
            if cells[-1].casefold() != last_name or [tidy(it).casefold() for it in cells] != header:
                yield cells

    def _aligned_rows(self, part: _Part, needed: Collection[int]) -> Iterator[list[str]]:
        self._part = part
        own = {label: at for at, label in enumerate(_labels(part.header))}
        sources = [own.get(label) for label in _labels(self.header)]
        if missing := [self.header[at] for at in needed if sources[at] is None]:
            raise self.header_error(f"there is no column {listed(missing)}. Name it as elsewhere.")
        for cells in self._own_rows([it for at in needed if (it := sources[at]) is not None]):
            yield ["" if at is None else cells[at] for at in sources]

    def _fitted(self, cells: list[str], least: int) -> list[str]:
        width = len(self._part.header)
        if self.separator is not None and any(map(tidy, cells[width:])):
            advice = f"Put quotation marks round a cell that holds {quoted(self.separator)}"
            if width == 1:
                advice += self.reading.form.or_set("separator", "none", "for a single column")
            if 0 < self._part.header_row == self.row - 1:
                advice += f"; or delete row {self._part.header_row:,}, if it is a title"
            raise self.error(f"there are {len(cells)} cells, but the header has {width}. {advice}.")
        if self.separator is not None and len(cells) < least:
            missing = quoted(self.header[least - 1])
            raise self.error(f"the row ends before the column {missing}. Complete or delete it.")
        return cells[:width] + [""] * (width - len(cells))


def columns_named(header: Sequence[str], name: str) -> list[int]:
    """The columns that a user may mean by a name: exactly, loosely, or without a tool's prefix."""
    exact = [at for at, column in enumerate(header) if column == tidy(name)]
    if exact or not key(name):
        return exact
    loose = [at for at, column in enumerate(header) if key(column) == key(name)]
    tails = (re.split("[.:]", column, maxsplit=1)[-1] for column in header)
    return loose or [at for at, tail in enumerate(tails) if key(tail) == key(name)]


def _labels(header: Sequence[str]) -> list[tuple[str, int]]:
    """What matches a column with its like on another sheet: its name, and which of that name."""
    keys = [*map(key, header)]
    return [(name, keys[:at].count(name)) for at, name in enumerate(keys)]


def _parted(sheet: Sheet, reading: Reading) -> _Part:
    if sheet.header is not None:
        return _Part(sheet, 0, tuple(map(tidy, sheet.header)), sheet.rows)
    named_row = reading.form.header if type(reading.form.header) is int else 0
    top = list(islice(sheet.rows, TOP_ROWS + named_row))
    if not top:
        raise InputError(f"{sheet.place} is empty. Give a table with a header row.")
    widest = max(len(cells) for _, cells in top)
    if reading.form.header is False:
        names = tuple(f"column {at + 1}" for at in range(widest))
        return _Part(sheet, 0, names, _below(0, top, sheet, reading))
    at = _header_at(sheet, top, reading)
    number, header = top[at]
    if at:
        first = some([quoted(" ".join(filter(None, map(tidy, row)))) for _, row in top[:at]], 2)
        reading.remarks.append(f"left out {counted(at, sheet.unit)} above the header ({first})")
    if sheet.merges:
        at, (number, header) = whole_header(top, at, sheet.merges)
    if sheet.separator is None:
        header = header + [""] * (widest - len(header))
    return _Part(
        sheet, number, tuple(map(tidy, header)), _below(number, top[at + 1 :], sheet, reading)
    )


def _below(header_row: int, top: Sequence[Row], sheet: Sheet, reading: Reading) -> Iterator[Row]:
    """The rows of data: those that were read already, and the rest."""
    rows = chain(top, sheet.rows)
    merges = [it for it in sheet.merges if it.top > header_row]
    if any(it.bottom > it.top for it in merges) and _MERGED not in reading.remarks:
        reading.remarks.append(_MERGED)
    return filled(rows, merges) if merges else rows


def _header_at(sheet: Sheet, top: Sequence[Row], reading: Reading) -> int:
    form, wanted = reading.form, reading.wanted
    if type(form.header) is int:
        numbers = [number for number, _ in top]
        if form.header not in numbers:
            raise InputError(
                f"{sheet.place}: the header is set to {sheet.unit} {form.header:,}, which is "
                "empty. Give its number as your editor shows it."
            )
        return numbers.index(form.header)
    at = find_header(top, wanted.is_header, telling=wanted.telling)
    if form.header is None and not wanted.telling and all(len(cells) == 1 for _, cells in top):
        at = at or _lone_header_at(sheet, top, reading)
    number, cells = top[at]
    below = [cells for _, cells in top[at + 1 :]]
    if form.header is None and not wanted.telling and looks_like_a_record(cells, below):
        raise InputError(
            f"{Place(sheet.place, sheet.unit, number)}: this looks like a record and not like a "
            f"header: {listed(filter(None, cells))}. Add a header above the first record"
            f"{form.or_set('header', False, 'if there is none')}"
            f"{form.or_set('header', number, 'if this is it')}."
        )
    return at


def _lone_header_at(sheet: Sheet, top: Sequence[Row], reading: Reading) -> int:
    """A single column has no shape that would tell a title from the header."""
    if (at := lone_header(top, reading.wanted.is_header)) is not None:
        return at
    (first, _), (second, _), *_ = top
    raise InputError(
        f"{sheet.place}: the header could be {sheet.unit} {first:,}, or {second:,} below a title. "
        f"Delete the title or the empty row{reading.form.or_set('header', second, 'or the other')}."
    )
