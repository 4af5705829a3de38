"""Items from one table, from several, or from a folder of images."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.tables.cells import counted, distinct_names, key, listed, tidy, words
from a3cnp.tables.forms import ItemsForm
from a3cnp.tables.ids import ID_NAMES, IdColumn, id_column, is_clusters_file, item_rows
from a3cnp.tables.images import read_images
from a3cnp.tables.matching import ItemsWithGaps
from a3cnp.tables.opening import open_table
from a3cnp.tables.sheet import Wanted
from a3cnp.tables.table import Place, Table, columns_named

_ID_KEYS = frozenset(map(key, ID_NAMES))
_ID_WORDS = frozenset({"id", "sku", "key", "code", "ref", "index"})
_POSTAL = frozenset({"zip", "post", "postal", "area", "country"})


class Records(NamedTuple):
    """One table's items."""

    items: Items
    id: str | None
    """The name of the column that the ids came from; None if the rows were numbered."""


def read_items(path: Path | Sequence[Path], id: str | None = None) -> Items:
    """The records of a table or of several, or the images in a folder.

    `id` names the table's column of ids. Without it the column is found by its name, and if
    there is none the items are numbered from 1. With several tables, an id begins with its
    file's name, as in `crm:17`.
    """
    return read_tables([path] if isinstance(path, str | Path) else path, ItemsForm(id=id))


def read_tables(paths: Sequence[Path], form: ItemsForm) -> Items:
    paths = [*map(Path, paths)]
    if len(paths) == 1 and paths[0].is_dir():
        return read_images(paths[0])
    return joined(paths, [records.items for records in read_each(paths, form)])


def read_each(paths: Sequence[Path], form: ItemsForm) -> list[Records]:
    if not paths:
        raise InputError("items.file is an empty list. Name at least one table.")
    ids = [*form.id] if isinstance(form.id, tuple | list) else [form.id] * len(paths)
    if len(ids) != len(paths):
        raise InputError(
            f"items.id names {counted(len(ids), 'column')} for {counted(len(paths), 'table')}. "
            'Give one name for all, or one for each, with "" where it is to be found.'
        )
    return [_read_records(path, form, id or None) for path, id in zip(paths, ids, strict=True)]


def joined(paths: Sequence[Path], tables: Sequence[Items]) -> Items:
    """Several tables as one, with the columns of all. Names that differ only in form are one."""
    if len(tables) == 1:
        return tables[0]
    names = _table_names(paths)
    labels = [distinct_names([key(name) or name for name in table.columns]) for table in tables]
    columns: dict[str, str] = {}
    for table, own in zip(tables, labels, strict=True):
        columns |= {a: b for a, b in zip(own, table.columns, strict=True) if a not in columns}
    if columns and len(columns) == sum(map(len, labels)):
        log.warning(
            "The tables %s have no column's name in common, so their records are hard to compare. "
            "Give the columns that hold the same thing the same name.",
            listed(names),
        )
    rows: list[tuple[str, ...]] = []
    for table, own in zip(tables, labels, strict=True):
        places = [own.index(label) if label in own else None for label in columns]
        for row in table.rows or [()] * len(table):
            rows.append(tuple("" if at is None else row[at] for at in places))
    named = [*zip(names, tables, strict=True)]
    items = Items(
        tuple(f"{name}:{id}" for name, table in named for id in table.names),
        distinct_names([*columns.values()]),
        tuple(rows) if columns else (),
        sources=tuple(at for at, table in enumerate(tables) for _ in table.ids),
        numbered=any(table.numbered for table in tables),
    )
    if not (gapped := [(name, it) for name, it in named if isinstance(it, ItemsWithGaps)]):
        return items
    return _with_gaps(
        items,
        shifted=frozenset(f"{name}:{id}" for name, it in gapped for id in it.shifted),
        vacant=frozenset(f"{name}:{id}" for name, it in gapped for id in it.vacant),
        doubt=gapped[0][1].doubt,
    )


def _table_names(paths: Sequence[Path]) -> list[str]:
    """The files' names, with their folders or extensions only where those tell them apart."""
    stems = [path.stem for path in paths]
    in_folders = [f"{path.absolute().parent.name}/{path.stem}" for path in paths]
    for names in (stems, in_folders, [path.name for path in paths]):
        if len({*(names := [tidy(name).replace(":", "_") for name in names])}) == len(paths):
            return names
    raise InputError(
        f"Two of the tables {listed(map(str, paths))} have one name, and ids begin with it. "
        "List each table once, or rename one."
    )


def _read_records(path: Path, form: ItemsForm, id: str | None) -> Records:
    def is_header(cells: Sequence[str]) -> bool:
        if id is None:
            return not _ID_KEYS.isdisjoint(map(key, cells))
        return bool(columns_named(cells, id))

    with open_table(path, Wanted(is_header, telling=id is not None), form) as table:
        if not table.header:
            return Records(Items(()), None)
        column = _id_column(table, id)
        found, rows, places = [], [], [table.header_place]
        for name, cells in item_rows(table, column):
            found.append(name)
            rows.append(tuple(map(tidy, cells)))
            if column is None:
                places.append(table.place)

    id_at = column.at if column else _likely_ids(table.header, rows)
    ids = column.names(found) if column else [*map(str, found)]
    if column is None and id_at is not None:
        ids = [row[id_at] for row in rows]
    if column and column.source is not None and ids != [name.name for name in found]:
        table.reading.remarks.append(
            f"each id begins with its {listed([table.header[column.source]])}"
        )
    items = _items(table, ids, rows, id_at)
    if id_at is None:
        items = _numbered(items, places, table, form)
    source = (
        "numbered from 1" if id_at is None else f"with ids from {listed([table.header[id_at]])}"
    )
    shown = f"columns {listed(items.columns, most=12)}" if items.columns else "no other column"
    table.say(f"{counted(len(items), 'record')}, {source}; {shown}")
    return Records(items, None if id_at is None else table.header[id_at])


def _items(
    table: Table, ids: Sequence[str], rows: Sequence[Sequence[str]], id_at: int | None
) -> Items:
    header, hidden = table.header, {id_at}
    if is_clusters_file(header):
        # An earlier clustering is no part of a record: judges would be shown the answer.
        hidden |= {1, 2, 3} if header[3:4] == ("basis",) else {1, 2}
        dropped = [name for at, name in enumerate(header) if at in hidden - {id_at}]
        table.reading.remarks.append(f"left out the earlier result in {listed(dropped)}")
    kept = [
        at
        for at, name in enumerate(header)
        if at not in hidden and (name or any(row[at] for row in rows))
    ]
    return Items(
        tuple(ids),
        distinct_names([header[at] or f"column {at + 1}" for at in kept]),
        tuple(tuple(row[at] for at in kept) for row in rows) if kept else (),
        numbered=id_at is None,
    )


def _numbered(items: Items, places: Sequence[Place], table: Table, form: ItemsForm) -> Items:
    """Settles what empty rows do to the numbers. `places` are the header's and the records'."""
    steps = [
        below.row - above.row if above.sheet == below.sheet and below.unit != "line" else 1
        for above, below in pairwise(places)
    ]
    # An empty row after every row is only the way that the lines were ended.
    if max(steps, default=1) == 1 or (form.empty_rows is None and {*steps} == {2}):
        return items
    counting = tuple(map(str, accumulate(steps)))
    if form.empty_rows == "count":
        return attrs.evolve(items, ids=counting)
    table.reading.remarks.append("empty rows take no number")
    if form.empty_rows == "skip":
        return items
    first = next(at for at, step in enumerate(steps) if step > 1)
    empty = places[first]._replace(row=places[first].row + 1)
    return _with_gaps(
        items,
        shifted=frozenset((*items.names[first:], *counting[first:])),
        vacant=frozenset(items.names) - {*counting},
        doubt=f"The items have no ids and are numbered, but {empty} is empty. Add a column of "
        f"ids{form.or_set('empty_rows', 'count', 'if it has a number')}"
        f"{form.or_set('empty_rows', 'skip', 'if not')}.",
    )


def _with_gaps(items: Items, **gaps: Any) -> ItemsWithGaps:
    return ItemsWithGaps(**attrs.asdict(items, recurse=False), **gaps)


def _id_column(table: Table, id: str | None) -> IdColumn | None:
    if is_clusters_file(table.header) and (id is None or key(id) == "item"):
        return IdColumn(0)
    at = table.find(ID_NAMES) if id is None else table.named(id, "items.id")
    return None if at is None else id_column(table, at)


def _likely_ids(header: Sequence[str], rows: Sequence[Sequence[str]]) -> int | None:
    """A column such as `product_id` or `sku`, or a nameless index, if no two rows share a value."""
    likely = [at for at, name in enumerate(header) if _ID_WORDS.intersection(words(name)[-1:])]
    likely = [at for at in likely if _POSTAL.isdisjoint(words(header[at]))]
    likely.sort(key=lambda at: words(header[at])[-1] != "id")
    if key(header[0]) in ("", "unnamed0"):
        likely.append(0)
    distinct = (at for at in likely if len({row[at] for row in rows} - {""}) == len(rows))
    return next(distinct, None)
