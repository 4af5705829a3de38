"""The two columns of ids in a table of pairs, and whether they draw on one table or on two.

In "0,1" the left 0 and a right 0 elsewhere may be one item, or rows of two tables that both count
from 0. So the two sides are kept apart while the file is read, and joined afterwards if they are
one. That is decided by `log.tables`, by the items if they are known, or by evidence in the file:
the columns' names, the records beside the ids, and ids that are said to differ from themselves.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.items import Items
from a3cnp.tables.cells import key, quoted, tidy, words
from a3cnp.tables.ids import SIDES, Id, Spelling, mated_columns, read_id, side_column
from a3cnp.tables.matching import match, match_all, table_named, tables_of
from a3cnp.tables.table import Place, Table

_TABLE_WORDS = frozenset({"table", "ltable", "rtable"})
# Words that give an item's part in a pair. Any other word beside "id" may be a table's name.
_ROLE_WORDS = frozenset(
    {word for side in SIDES for word in side}
    | {"id", "input", "data", "meta", "item", "record", "rec", "unique", "other", "x", "y"}
    | {"match", "duplicate", "dup", "candidate", "query", "reference", "anchor", "original"}
)


def columns_by_table(header: Sequence[str], items: Items | None) -> list[tuple[int, int]]:
    """The pair of columns, if any, that are named after two of the items' tables."""
    tables = tables_of(items) if items is not None else {}
    found = [at for at, name in enumerate(header) if table_named(name, tables)]
    if len(found) > 2:
        found = [at for at in found if "id" in words(header[at])]
    return [(found[0], found[1])] if len(found) == 2 else []


class PairIds:
    """Numbers the ids of pairs as they come, and works out afterwards which items they are."""

    def __init__(
        self, table: Table, left: int, right: int, tables: int | Sequence[str] | None = None
    ) -> None:
        self._table, self._tables = table, tables
        self._titles = table.header[left], table.header[right]
        self._columns = side_column(table, left), side_column(table, right)
        self._left_of, self._right_of = (column.getter for column in self._columns)
        self.used = [left, right, *(column.source for column in self._columns)]
        self._is_plain = tuple(map(key, self._titles)) == ("left", "right") and tables is None
        self._is_sided = not self._is_plain and tables != 1 and self.used[2:] == [None, None]
        mates = [one[:2] for one in mated_columns(table.header) if {left, right}.isdisjoint(one)]
        self._beside = [*zip(*mates, strict=True)] if self._is_sided and mates else [(), ()]

        # A log repeats a few spellings very often, so each is worked out once.
        self._seen: tuple[dict[Spelling, int], dict[Spelling, int]] = {}, {}
        self._numbers: dict[Id, int] = {}
        self._places: list[Place] = []
        self._records: list[int] = []
        """For each id, a hash of the record that first stood beside it."""

    @property
    def least_items(self) -> int:
        return -(-len(self._numbers) // 2) if self._is_sided else len(self._numbers)

    def numbers(self, row: Sequence[str]) -> tuple[int, int]:
        left, right = self._left_of(row), self._right_of(row)
        try:
            return self._seen[0][left], self._seen[1][right]
        except KeyError:
            return self._number(0, left, row), self._number(1, right, row)

    def names(self, items: Items | None, pairs: Ints, same: Ints) -> list[str]:
        """Each number's name. `pairs` has a row for each answer, and `same` says what it was."""
        ids = self._settled(items, pairs, same)
        places = self._first_places(ids)
        if items is None:
            named = [*map(str, places)] if self._is_sided else self._columns[0].names([*places])
        else:
            found = zip(places, match(places, items), strict=True)
            named = [str(id) if at is None else items.names[at] for id, at in found]
        return [*map(dict(zip(places, named, strict=True)).__getitem__, ids)]

    def positions(self, items: Items) -> Ints:
        """Each number's position among the items. An id that is no item is refused."""
        ids = self._settled(items, np.empty((0, 2), dtype=np.int64), np.empty(0, dtype=np.int64))
        places = self._first_places(ids)
        found = dict(zip(places, match_all(places, items), strict=True))
        return np.array([found[id] for id in ids], dtype=np.int64)

    def _number(self, side: int, spelling: Spelling, row: Sequence[str]) -> int:
        id = read_id(self._table, spelling)
        if self._is_sided:
            id = Id(("left", "right")[side], id.name)
        number = self._seen[side][spelling] = self._numbers.setdefault(id, len(self._numbers))
        if number == len(self._places):
            self._places.append(self._table.place)
            self._records.append(hash(tuple(tidy(row[at]) for at in self._beside[side])))
        return number

    def _first_places(self, ids: Sequence[Id]) -> dict[Id, Place]:
        places: dict[Id, Place] = {}
        for id, place in zip(ids, self._places, strict=True):
            places.setdefault(id, place)
        return places

    def _settled(self, items: Items | None, pairs: Ints, same: Ints) -> list[Id]:
        """Each number's id, with a source only if the sides are two tables."""
        ids = [*self._numbers]
        if not self._is_sided:
            return ids
        sources: Sequence[str] = ("left", "right")
        if isinstance(self._tables, tuple | list):
            sources = self._tables
        elif items is not None and len(tables := tables_of(items)) > 1:
            named = [table_named(title, tables) for title in self._titles]
            if all(named) and named[0] != named[1]:
                sources = self._titles
            elif self._tables is None and not self._named_as_tables():
                sources = ("", "")
        elif self._tables is None and self._count_tables(items, pairs, same) == 1:
            sources = ("", "")
        if any(sources):
            self._table.reading.remarks.append("left and right ids are from two tables")
        return [Id(sources[id.source == "right"], id.name) for id in ids]

    def _count_tables(self, items: Items | None, pairs: Ints, same: Ints) -> Literal[1, 2]:
        mates = {
            number: mate
            for id, number in self._numbers.items()
            if id.source == "left" and (mate := self._numbers.get(Id("right", id.name))) is not None
        }
        if not mates:
            return 1  # No id is on both sides, so it makes no difference.
        unlike = sum(self._records[one] != self._records[other] for one, other in mates.items())
        if self._beside[0] and not unlike:
            return 1
        mate_of = np.full(len(self._numbers), -1)
        mate_of[[*mates]] = [*mates.values()]
        with_itself = same[mate_of[pairs[:, 0]] == pairs[:, 1]]
        # Judges also fail attention checks, and only row numbers coincide by chance.
        shared = [id.name for id, number in self._numbers.items() if number in mates]
        from_itself = 2 * with_itself.sum() < len(with_itself) and all(map(str.isdecimal, shared))
        seem_two, named_two = 2 * unlike > len(mates) or from_itself, self._named_as_tables()
        if seem_two and named_two:
            return 2
        if not seem_two and (items is not None or not named_two):
            return 1
        if self._table.reading.form.section is None:
            return 1  # Pins and candidates name the items, and those are one table.
        raise self._table.header_error(
            f"the id {quoted(shared[0])} is under both "
            f"{' and '.join(map(quoted, self._titles))}, and may be one item or rows of two "
            'tables. Set log.tables = 1 or log.tables = 2, or name them: ["crm", "web"].'
        )

    def _named_as_tables(self) -> bool:
        """Whether the columns are named like `ltable_id` and `rtable_id`, or `abt_id`, `buy_id`."""
        left, right = ({*words(title)} for title in self._titles)
        own_words = [left - right - _ROLE_WORDS, right - left - _ROLE_WORDS]
        return bool(left & _TABLE_WORDS) or ("id" in left & right and all(own_words))
