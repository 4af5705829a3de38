"""Which items the page lists, in what order, and how much of each record."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.items import Items
from a3cnp.model.outcome import Outcome

MOST_ITEMS = 20_000
"""Past this a browser would struggle, and clusters.csv has the rest."""

_MEMBERS_AT_A_TIME = 10
"""One member would say nothing of a cluster, so where not all fit, each gets so many in turn."""
_MOST_COLUMNS = 12
"""As many as can be read side by side on a wide screen."""
_MOST_CELLS, _MOST_TEXT = 160_000, 8_000_000
"""Together they keep the page at about 10 MB, which can still be mailed."""
_SHORTEST_CELL, _LONGEST_CELL = 40, 300
"""A cell is cut at a length between these: a name fits the first, and a title the second."""
_SAMPLE = 200
"""The rows from which the columns' widths are guessed."""


class Cluster(NamedTuple):
    number: int
    """As in clusters.csv."""
    size: int
    members: list[int]
    """Those that are listed, the least certain first."""


class Listing(NamedTuple):
    clusters: list[Cluster]
    """Those of several items, in the order of their least certain members."""
    alone: list[int]
    by_priority: list[int]
    """Every listed item: one from each cluster, then a second from each, and so on."""


class Layout(NamedTuple):
    columns: tuple[str, ...]
    widths: list[float]
    """Each column's share of a table's width."""
    cell_length: int


def listing(outcome: Outcome, least_certain_first: Ints) -> Listing:
    labels, sizes = outcome.partition.labels[least_certain_first], outcome.partition.sizes
    # An item's rank is 0 if it is the least certain of its cluster, 1 if it is the next, and so on.
    grouped = np.argsort(labels, kind="stable")
    rank = np.empty_like(grouped)
    rank[grouped] = np.arange(len(grouped)) - (np.cumsum(sizes) - sizes)[labels[grouped]]
    places = np.argsort(rank, kind="stable")
    if len(places) > MOST_ITEMS:
        cluster_rank = np.empty_like(sizes)
        cluster_rank[labels[rank == 0]] = np.arange(len(sizes))
        kept = np.lexsort((cluster_rank[labels], rank // _MEMBERS_AT_A_TIME))[:MOST_ITEMS]
        places = places[np.isin(places, kept)]

    members: dict[int, list[int]] = {}
    by_priority = least_certain_first[places].tolist()
    for label, item in zip(labels[places].tolist(), by_priority, strict=True):
        members.setdefault(label, []).append(item)
    clusters = [
        Cluster(int(outcome.numbers[items[0]]), int(sizes[label]), items)
        for label, items in members.items()
    ]
    return Listing(
        clusters=[cluster for cluster in clusters if cluster.size > 1],
        alone=[cluster.members[0] for cluster in clusters if cluster.size == 1],
        by_priority=by_priority,
    )


def layout(items: Items, shown: int) -> Layout:
    """How much of each record there is room for, on a page that shows so many."""
    shown = max(shown, 1)
    columns = items.columns[: min(_MOST_COLUMNS, _MOST_CELLS // shown)]
    room = _MOST_TEXT // (shown * max(len(columns), 1))
    widths = _widths(items.rows[:_SAMPLE], len(columns))
    return Layout(columns, widths, min(max(room, _SHORTEST_CELL), _LONGEST_CELL))


def _widths(sample: Sequence[Sequence[str]], count: int) -> list[float]:
    """Long text wraps, so a column's width grows more slowly than its length."""
    lengths = [[min(len(row[at]), _LONGEST_CELL) for row in sample] for at in range(count)]
    wishes = [(12 + sum(column) / max(len(column), 1)) ** 0.6 for column in lengths]
    return [wish / sum(wishes) for wish in wishes]
