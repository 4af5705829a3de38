"""Which of the items the ids in another file mean.

An id that is an item's name means that item. Otherwise one of the two may carry the name of its
table, as `crm:17` does, and the other not. They are matched only where one reading is possible.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath

import attrs

from a3cnp.errors import InputError
from a3cnp.model.items import Items
from a3cnp.tables.cells import key, listed, quoted, words
from a3cnp.tables.ids import Id
from a3cnp.tables.table import Place


class UnknownItemError(InputError):
    """A file names an id that no item has."""


@attrs.frozen(slots=False, kw_only=True)
class ItemsWithGaps(Items):
    """Items that were numbered past empty rows, which another program may have counted."""

    shifted: frozenset[str] = attrs.field(eq=False)
    """The ids that would be others if empty rows counted."""
    vacant: frozenset[str] = attrs.field(eq=False)
    """The ids that would then be those of empty rows."""
    doubt: str = attrs.field(eq=False)
    """Where the first empty row is, and what to do."""


def tables_of(items: Items) -> dict[str, dict[str, int]]:
    """Each table's items by their own ids; nothing unless every name is like `crm:17`."""
    tables: dict[str, dict[str, int]] = defaultdict(dict)
    for position, name in enumerate(items.names):
        source, colon, bare = name.partition(":")
        if not colon:
            return {}
        tables[source][bare] = position
    return dict(tables)


def table_named(label: str, tables: Collection[str]) -> str | None:
    """The table that a label such as "CRM", "data/crm.csv" or "crm_id" names."""
    for spellings in ({key(label), key(PurePath(label).stem)}, {*words(label)}):
        if len(found := [table for table in tables if key(table) in spellings]) == 1:
            return found[0]
    return None


def match(ids: Mapping[Id, Place], items: Items, *, own: bool = False) -> list[int | None]:
    """The position of each id, which is given with its first row; None if it is no item.

    A file of our `own` is known to number the rows as we do.
    """
    exact = {name: position for position, name in enumerate(items.names)}
    found = {id: exact.get(str(id), exact.get(id.name) if ":" in id.name else None) for id in ids}
    if rest := {id: place for id, place in ids.items() if found[id] is None}:
        tables = tables_of(items)
        found |= _in_tables(rest, tables) if tables else _without_sources(rest, exact)
    if isinstance(items, ItemsWithGaps) and not own:
        _check_numbering(found, ids, items)
    return [*found.values()]


def match_all(ids: Mapping[Id, Place], items: Items, *, own: bool = False) -> list[int]:
    """As `match`, but an id that is no item is refused."""
    positions = []
    for (id, place), position in zip(ids.items(), match(ids, items, own=own), strict=True):
        if position is None:
            example = f", such as {quoted(_nearest_name(id, items))}" if len(items) else ""
            raise UnknownItemError(
                f"{place}: {quoted(str(id))} is not one of the items. Use the items' own "
                f"ids{example}; ids are text, so 007, 7 and 7.0 all differ."
            )
        positions.append(position)
    return positions


def _nearest_name(id: Id, items: Items) -> str:
    """The name that a spreadsheet or a typist may have turned into this id, or else any."""

    def loosely(name: str) -> str:
        return key(name.rpartition(":")[2].removesuffix(".0")).lstrip("0")

    wanted = loosely(id.name)
    return next((name for name in items.names if loosely(name) == wanted), items.names[0])


def _without_sources(ids: Mapping[Id, Place], exact: Mapping[str, int]) -> dict[Id, int | None]:
    first: dict[str, Id] = {}
    for id, place in ids.items():
        if id.name in exact and (other := first.setdefault(id.name, id)) != id:
            raise InputError(
                f"{place}: {quoted(str(id))} and {quoted(str(other))} are from two tables, but "
                f"there is only one item {quoted(id.name)}. List both tables in items.file."
            )
    return {id: exact.get(id.name) for id in ids}


def _in_tables(
    ids: Mapping[Id, Place], tables: Mapping[str, Mapping[str, int]]
) -> dict[Id, int | None]:
    meant = _tables_meant([id for id in ids if id.source], tables)
    found: dict[Id, int | None] = {}
    for id, place in ids.items():
        holders = [table for table in meant.get(id.source) or tables if id.name in tables[table]]
        if len(holders) > 1:
            raise InputError(
                f"{place}: {quoted(id.name)} is an id in the tables {listed(holders)}. Say which "
                f"is meant, as in {quoted(f'{holders[0]}:{id.name}')}; for answers, log.tables "
                "can name the left and the right table."
            )
        found[id] = tables[holders[0]][id.name] if holders else None
    return found


def _tables_meant(
    ids: Sequence[Id], tables: Mapping[str, Mapping[str, int]]
) -> dict[str, list[str]]:
    """The tables that each source may be: by its name, or else those that hold all its ids."""
    names: dict[str, set[str]] = defaultdict(set)
    for id in ids:
        names[id.source].add(id.name)
    meant = {}
    for source, held in names.items():
        named = table_named(source, tables)
        meant[source] = [named] if named else [t for t in tables if held <= tables[t].keys()]
    # Two sources are two tables, so one that is settled is ruled out for the others.
    for _ in tables:
        settled = {fits[0] for fits in meant.values() if len(fits) == 1}
        for source, fits in meant.items():
            if len(fits) > 1:
                meant[source] = [table for table in fits if table not in settled]
    return meant


def _check_numbering(
    found: Mapping[Id, int | None], places: Mapping[Id, Place], items: ItemsWithGaps
) -> None:
    names = {id: str(id) if at is None else items.names[at] for id, at in found.items()}
    # Nobody writes about an empty row. So a file that uses a number which would be an empty row's,
    # if those were counted, has not counted them.
    if None not in found.values() and not items.vacant.isdisjoint(names.values()):
        return
    for id, name in names.items():
        if name in items.shifted:
            raise InputError(f"{places[id]}: {quoted(str(id))} could be two rows. {items.doubt}")
