"""Which columns hold ids, and what id a row has there."""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from a3cnp.errors import log
from a3cnp.limits import MAX_ITEMS
from a3cnp.tables.cells import key, quoted, tidy, words
from a3cnp.tables.table import Table

ID_NAMES = ("id", "item_id", "record_id", "unique_id", "uid", "uuid", "item")
TOO_MANY_ITEMS = f"there are more than {MAX_ITEMS:,} items, which is the limit. Split the file."

SIDES = (
    ("left", "right"),
    ("l", "r"),
    ("ltable", "rtable"),
    ("a", "b"),
    ("1", "2"),
    ("0", "1"),
    ("first", "second"),
    ("i", "j"),
    ("source", "target"),
)
_PREFIXES = frozenset({"input", "data", "meta"})
_ID_STEMS = frozenset({*map(key, ID_NAMES), "record", "key", "index"})
_SPLINK_SOURCE = ("source", "dataset")
_SOURCES = (_SPLINK_SOURCE, ("source", "file"), ("source",), ("table",), ("dataset",), ("zsource",))

Spelling: TypeAlias = str | tuple[str, str]
"""An id as a row has it: one cell, or the cells of its table's name and of its id there."""


class Id(NamedTuple):
    """An id, with the name of the table that it belongs to if the file says."""

    source: str
    name: str

    def __str__(self) -> str:
        return f"{self.source}:{self.name}" if self.source else self.name


class IdColumn(NamedTuple):
    """A column of ids. Where tables were linked, an id is unique only together with its source."""

    at: int
    source: int | None = None
    always_sourced: bool = False
    """Whether the source is part of the id even if the ids are unique without it, as in Splink."""

    @property
    def getter(self) -> Callable[[Sequence[str]], Spelling]:
        return itemgetter(self.at) if self.source is None else itemgetter(self.source, self.at)

    def names(self, ids: Sequence[Id]) -> list[str]:
        """The names of distinct ids."""
        bare = [id.name for id in ids]
        return [*map(str, ids)] if self.always_sourced or len({*bare}) < len(bare) else bare


def id_column(table: Table, at: int) -> IdColumn:
    """The ids in a table that has a row for each item."""
    if (
        key(table.header[at]) == "uniqueid"
        and (splink := table.find(["source_dataset"])) is not None
    ):
        return IdColumn(at, splink, always_sourced=True)
    names = [tuple(words(name)) for name in table.header]
    source = next((names.index(stem) for stem in _SOURCES if stem in names), None)
    return IdColumn(at, None if source == at else source)


def side_column(table: Table, at: int) -> IdColumn:
    """The ids on one side of a pair: `id_l` goes with `source_dataset_l`."""
    names = [_without_prefix(words(name)) for name in table.header]
    sides = [word for word in names[at] if any(word in side for side in SIDES)]
    for stem in _SOURCES:
        for side in sides:
            for name in ((*stem, side), (side, *stem)):
                if name in names and names.index(name) != at:
                    return IdColumn(at, names.index(name), always_sourced=stem == _SPLINK_SOURCE)
    return IdColumn(at)


def read_id(table: Table, spelling: Spelling) -> Id:
    id = Id("", tidy(spelling)) if isinstance(spelling, str) else Id(*map(tidy, spelling))
    if not id.name:
        raise table.error("an item's id is missing. Fill it in, or delete the row.")
    return Id("", id.name) if id.source and id.name.startswith(f"{id.source}:") else id


def is_clusters_file(header: Sequence[str]) -> bool:
    """Whether this is our own clusters.csv, whose later columns may have any names."""
    return tuple(map(key, header[:3])) == ("item", "cluster", "confidence")


def item_rows(table: Table, column: IdColumn | None) -> Iterator[tuple[Id, list[str]]]:
    """Each row of a table with a row an item, and its id; its number if there are no ids."""
    spelling = column.getter if column else None
    first_rows: dict[Id, int] = {}
    sheet_starts: dict[str, int] = {}
    for cells in table.rows() if is_clusters_file(table.header) else _checked_rows(table):
        id = read_id(table, spelling(cells)) if spelling else Id("", str(len(first_rows) + 1))
        sheet_starts.setdefault(table.sheet, len(first_rows))
        if column and id in first_rows:
            name, at = str(id) if column.always_sourced else id.name, [*first_rows].index(id)
            *_, sheet = (sheet for sheet, start in sheet_starts.items() if start <= at)
            raise table.error(
                f"the id {quoted(name)} is repeated from {f'{sheet}, ' * (sheet != table.sheet)}"
                f"{table.place.unit} {first_rows[id]:,}. "
                "Give each item one row and an id of its own, or rename the column "
                f"{quoted(table.header[column.at])} if it does not hold ids."
            )
        first_rows[id] = table.row
        if len(first_rows) > MAX_ITEMS:
            raise table.error(TOO_MANY_ITEMS)
        yield id, cells


def _checked_rows(table: Table) -> Iterator[list[str]]:
    """Refuses a row of units below a header, and one of totals at the end.

    Further up, "Total" may as well be a firm's name, so there it gets a warning.
    """
    totals = []
    for cells in table.rows():
        if len(cells) > 1 and table.is_at_units():
            raise table.error("this is not an item.")
        if table.is_at_totals():
            totals.append(table.place)
        yield cells
    if table.is_at_totals():
        raise table.error("this is not an item.")
    if totals:
        log.warning(
            "%s: this looks like a row of totals%s, but was read as an item. If it is no item, "
            "delete it.",
            *(totals[0], f" (the first of {len(totals):,})" if len(totals) > 1 else ""),
        )


def side_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The likeliest two columns for a pair's items; several if nothing tells them apart."""
    ranked: dict[int, list[tuple[int, int]]] = {}
    for left, right, stem in mated_columns(header):
        ranked.setdefault(_rank(header[left], stem), []).append((left, right))
    return ranked[min(ranked)] if ranked else []


def mated_columns(header: Sequence[str]) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """Columns whose names differ only in a side, as `id_l` and `id_r`, and the words they share."""
    names = [_without_prefix(words(name)) for name in header]
    places = {name: at for at, name in enumerate(names)}
    for at, name in enumerate(names):
        for cut, word in enumerate(name):
            before, after = name[:cut], name[cut + 1 :]
            for one, other in SIDES:
                if word == one and (mate := places.get((*before, other, *after))) is not None:
                    yield at, mate, (*before, *after)


def _without_prefix(name: list[str]) -> tuple[str, ...]:
    return tuple(name[1:] if name and name[0] in _PREFIXES else name)


def _rank(left_name: str, stem: tuple[str, ...]) -> int:
    tests = (key(left_name) == "left", "".join(stem) in _ID_STEMS, not stem, "id" in stem, True)
    return tests.index(True)
