"""Tables that put items into clusters: a truth, or a clustering from any tool.

Most have a row for each item. Some have a row for each cluster, which lists its members. One
without ids is matched to the items by its records.
"""

import csv
import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from a3cnp.errors import log
from a3cnp.model.items import Items
from a3cnp.tables.cells import key, listed, number_twins, quoted, tidy, words
from a3cnp.tables.forms import TableForm
from a3cnp.tables.ids import ID_NAMES, Id, IdColumn, id_column, is_clusters_file, item_rows
from a3cnp.tables.opening import open_table
from a3cnp.tables.sheet import Record, Wanted
from a3cnp.tables.table import Place, Table

CLUSTER_NAMES = (
    *("cluster", "cluster_id", "true_cluster", "entity", "entity_id", "truth"),
    *("group", "group_id", "label", "class", "z_cluster", "canon_id"),
)
_ITEM_NAMES = ("item", *ID_NAMES, "record", "file", "filename", "image")
_MEMBER_NAMES = ("members", "member_ids", "items", "ids", "item_ids", "records", "record_ids")
_KNOWN_KEYS = frozenset(map(key, (*_ITEM_NAMES, *CLUSTER_NAMES)))
# Beside a column of ids, one named with these holds the other item of a pair.
_PAIR_WORDS = frozenset({"duplicate", "dup", "match", "matches", "same", "other", "of", "2"})


class Membership(NamedTuple):
    labels: dict[Id, str]
    places: dict[Id, Place]
    column: IdColumn
    found: str
    """Which columns were read, in words."""
    used: list[int | None]


@contextmanager
def open_membership(path: Path, encoding: str | None) -> Iterator[Table]:
    wanted = Wanted(_is_header, expand=_by_item, expands_whole=_is_mapping)
    with open_table(path, wanted, TableForm(encoding=encoding)) as table:
        yield table


def read_membership(
    table: Table, cluster: int | None, items: Items | None, id_names: Sequence[str] = ()
) -> Membership:
    """`cluster` is the column of labels, if its name shows it; `id_names` are tried for the ids."""
    header = table.header
    labels: dict[Id, str] = {}
    places: dict[Id, Place] = {}
    members = table.find(_MEMBER_NAMES) if not is_clusters_file(header) else None
    item = 0 if is_clusters_file(header) else table.find((*id_names, *_ITEM_NAMES))
    shared = _record_columns(table, items) if item is None else None

    rows: Iterator[tuple[Id, list[str]]]
    if members is not None and cluster is not None and (item is None or members < item):
        column, rows = IdColumn(members), _member_rows(table, members, items)
        source, used = f"listed in {quoted(header[members])}", [members]
    elif items is not None and shared and cluster is not None:
        column, rows = IdColumn(0), _record_rows(table, shared, items)
        source, used = "known by their records", [*shared]
    else:
        if item is None and items is not None and not items.numbered:
            item = _column_of_names(table, cluster, items)
        item, cluster = _both_columns(table, item, cluster)
        column = IdColumn(0) if is_clusters_file(header) else id_column(table, item)
        rows, source, used = item_rows(table, column), f"in {quoted(header[item])}", [item]
        if items is not None and items.numbered:
            rows = _with_numbers_checked(table, rows, item, items)
    for id, cells in rows:
        if id in labels:
            raise table.error(f"the item {quoted(str(id))} is listed twice. Give it one cluster.")
        labels[id], places[id] = tidy(cells[cluster]), table.place
    if twins := number_twins({*labels.values()}):
        log.warning(
            "%s: labels are text, so %s and %s were read as two clusters. If they are one, spell "
            "them alike.",
            *(table.reading.path.name, *map(quoted, twins)),
        )
    found = f"items {source}, clusters in {quoted(header[cluster])}"
    return Membership(labels, places, column, found, [*used, column.source, cluster])


def is_noise(label: str, labels: Collection[str]) -> bool:
    """scikit-learn gives -1 to the items in no cluster. Beside 1 alone, it is a class."""
    return label in ("-1", "-1.0") and not (len(labels) == 2 and ("1" in labels or "1.0" in labels))


def _is_header(cells: Sequence[str]) -> bool:
    keys = {*map(key, cells)}
    kinds = (*_ITEM_NAMES, *_MEMBER_NAMES), CLUSTER_NAMES
    return all(keys.intersection(map(key, names)) for names in kinds)


def _is_mapping(keys: Collection[str]) -> bool:
    return _KNOWN_KEYS.isdisjoint(map(key, keys))


def _by_item(record: Record) -> list[Record]:
    """The rows of a JSON object from ids to clusters, or from clusters to lists of members."""
    lists = [value for name, value in record.items() if key(name) in map(key, _MEMBER_NAMES)]
    if len(lists) == 1 and isinstance(lists[0], list):
        named = (value for name, value in record.items() if key(name) in _KNOWN_KEYS)
        cluster = next(named, lists[0][:1])
        return [{"item": member, "cluster": cluster} for member in lists[0]]
    if not _KNOWN_KEYS.isdisjoint(map(key, record)):
        return [record]
    return [
        {"item": member, "cluster": name} if is_list else {"item": name, "cluster": value}
        for name, value in record.items()
        for is_list in [isinstance(value, list)]
        for member in (value if is_list else [name])
    ]


def _column_of_names(table: Table, cluster: int | None, items: Items) -> int | None:
    """The only column that begins with distinct ids of the items, whatever it is called."""
    known = {*items.names, *(name.partition(":")[2] for name in items.names)} - {""}
    columns = enumerate(zip_longest(*table.preview(), fillvalue=""))
    found = [at for at, top in columns if at != cluster and len(known & {*top}) == len(top)]
    return found[0] if len(found) == 1 and found[0] < len(table.header) else None


def _both_columns(table: Table, item: int | None, cluster: int | None) -> tuple[int, int]:
    header = table.header
    others = [at for at, name in enumerate(header) if name and at not in (item, cluster)]
    if item is None and len(ids := [at for at in others if words(header[at])[-1:] == ["id"]]) == 1:
        item = ids[0]
    # Of two columns, one known name settles both.
    elif len(others) == 1 and item is None:
        item = others[0]
    elif len(others) == 1 and cluster is None and _PAIR_WORDS.isdisjoint(words(header[others[0]])):
        cluster = others[0]
    if item is None or cluster is None:
        missing = 'column "item"' if item is None else 'column "cluster"'
        raise table.lacks(missing, "It should be item,cluster, with a row for each item below.")
    return item, cluster


def _member_rows(table: Table, at: int, items: Items | None) -> Iterator[tuple[Id, list[str]]]:
    known = frozenset(items.names if items is not None else ())
    for cells in table.rows():
        for name in _split(tidy(cells[at]), known):
            yield Id("", name), cells


def _split(text: str, known: Collection[str]) -> list[str]:
    """The ids in a list such as `a; b`, `['a', 'b']` or `a b`."""
    if text in known:
        return [text]
    if bracketed := re.fullmatch(r"[\[({](.*)[\])}]", text, re.DOTALL):
        text = re.sub(r"'([^']*)'", r'"\1"', bracketed[1])
    sign = next((sign for sign in ";|,\n" if sign in text), " " if known else ";")
    parts = text.split(sign) if sign == "\n" else None
    parts = parts or next(csv.reader([text], delimiter=sign, skipinitialspace=True), [])
    return [*filter(None, map(tidy, parts))]


def _with_numbers_checked(
    table: Table, rows: Iterator[tuple[Id, list[str]]], id_at: int, items: Items
) -> Iterator[tuple[Id, list[str]]]:
    """Refuses a row whose number is that of one item, and whose record is that of another.

    Row numbers shift when a table changes. A record that is no item's proves nothing, since a
    spreadsheet may have reformatted it.
    """
    # In our own clusters.csv, a column of the items whose name was taken has a suffix.
    place = {name.removesuffix(" (own)"): at for at, name in enumerate(table.header)}
    if not items.columns or not place.keys() >= {*items.columns}:
        yield from rows
        return
    columns = [place[name] for name in items.columns]
    record_of = dict(zip(items.names, items.rows, strict=True))
    name_of = {record: name for name, record in record_of.items()}
    for id, cells in rows:
        record = tuple(tidy(cells[at]) for at in columns)
        if record_of.get(str(id), record) != record and record in name_of:
            raise table.error(
                f"the item {quoted(str(id))} has the record that is now {quoted(name_of[record])}. "
                "The items have no ids, and their numbers have shifted. Use a newer file, or "
                f"delete the column {quoted(table.header[id_at])} to match rows by their records."
            )
        yield id, cells


def _record_columns(table: Table, items: Items | None) -> list[int] | None:
    """Where the table has the items' columns, if they have no ids and it has them all."""
    if items is None or not items.numbered or not items.columns:
        return None
    found = [table.find([name]) for name in items.columns]
    return None if None in found else [at for at in found if at is not None]


def _record_rows(table: Table, columns: list[int], items: Items) -> Iterator[tuple[Id, list[str]]]:
    holders: dict[tuple[str, ...], deque[str]] = defaultdict(deque)
    for name, record in zip(items.names, items.rows, strict=True):
        holders[record].append(name)
    for _, cells in item_rows(table, None):
        record = tuple(tidy(cells[at]) for at in columns)
        if not holders.get(record):
            raise table.error(
                f"the record {listed(filter(None, record))} is not among the items, or not so "
                "often. Give both tables a column of ids."
            )
        yield Id("", holders[record].popleft()), cells
