"""The table to take away: one record for each cluster.

Each column takes the value that most of the cluster's members have filled in. A tie goes to the
longest value, which is usually the least abbreviated, and then to the first in Unicode order. So
the result does not depend on the order of the rows.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from a3cnp.model.items import Items
from a3cnp.model.partition import Partition

_OWN_COLUMNS = ("cluster", "size", "members")


def merged_rows(
    items: Items, partition: Partition, numbers: Sequence[int]
) -> Iterator[list[str | int]]:
    """The header, then the clusters in the order of their `numbers`, which go by label."""
    yield [*_OWN_COLUMNS, *_titles(items.columns)]
    clusters, ids = partition.clusters, [*map(_listable, items.names)]
    rows = items.rows or [()] * len(items)
    for label in np.argsort(numbers).tolist():
        members = clusters[label]
        record: Sequence[str] = rows[members[0]]
        if len(members) > 1:
            record = [*map(_commonest, zip(*(rows[item] for item in members), strict=True))]
        yield [int(numbers[label]), len(members), "; ".join(ids[it] for it in members), *record]


def _titles(columns: Sequence[str]) -> list[str]:
    """The user's column names, marked where they would repeat one of ours."""
    taken, titles = {*_OWN_COLUMNS, *map(str.casefold, columns)}, []
    for title in columns:
        if title.casefold() in _OWN_COLUMNS:
            while title.casefold() in taken:
                title += " (own)"
            taken.add(title.casefold())
        titles.append(title)
    return titles


def _listable(id: str) -> str:
    """An id that holds the list's separator is quoted, as a cell of a CSV file would be."""
    return '"' + id.replace('"', '""') + '"' if ";" in id or '"' in id else id


def _commonest(values: Sequence[str]) -> str:
    filled = {*values} - {""}
    if len(filled) < 2:
        return filled.pop() if filled else ""
    # Counter is slow to set up, and is not needed where every value is there once.
    counts = Counter(values) if len(values) > len(filled) else {}
    return min(filled, key=lambda value: (-counts.get(value, 1), -len(value), value))
