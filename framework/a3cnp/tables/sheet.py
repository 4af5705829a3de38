"""What every file format is turned into, and what a reader tells the formats about its needs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import attrs

from a3cnp.limits import MAX_ITEMS
from a3cnp.tables.cells import tidy
from a3cnp.tables.forms import TableForm

Row: TypeAlias = tuple[int, list[str]]
"""A row's number as the user's editor shows it, and its cells before `tidy`."""

Record: TypeAlias = dict[str, Any]
"""A JSON object."""

HeaderTest: TypeAlias = Callable[[Sequence[str]], bool]
"""Whether these cells name the columns that a reader is after."""

TOP_ROWS = 50
"""How many rows are searched for the header: a screenful, which no title block exceeds."""


class Merge(NamedTuple):
    """A workbook's cells that show as one. Rows count from 1 and columns from 0, ends included."""

    top: int
    bottom: int
    left: int
    right: int


class Sheet(NamedTuple):
    """A file's rows, without the empty ones."""

    place: str
    rows: Iterator[Row]
    unit: str = "row"
    separator: str | None = None
    """None in a format whose cells cannot slip into the wrong column."""
    header: list[str] | None = None
    """Given by a format that marks it; it is then not among the rows."""
    merges: Sequence[Merge] = ()


class Wanted(NamedTuple):
    """The kind of table that a reader is after."""

    is_header: HeaderTest
    telling: bool = True
    """Whether only a header passes `is_header`. Among items, Idaho's "ID" passes too."""
    expand: Callable[[Record], Iterable[Record]] | None = None
    """Turns one JSON object into the rows that it stands for."""
    expands_whole: Callable[[Collection[str]], bool] | None = None
    """Whether a file's only object, given its keys, goes to `expand` and holds no table."""
    most_rows: int = MAX_ITEMS
    every_sheet: bool = False
    """Whether all sheets with the header are read, because the reader can tell a copied row."""


@attrs.frozen
class Reading:
    """One reading of one file."""

    path: Path
    wanted: Wanted
    form: TableForm
    remarks: list[str] = attrs.Factory(list)
    """What was chosen or left out on the way, for the line that says how the file was read."""


def is_empty(cells: Sequence[str]) -> bool:
    return not (cells and cells[0][:1].isalnum()) and not tidy("".join(cells))
