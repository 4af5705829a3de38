"""The index that every built-in similarity returns, given its own way to compare contents.

Items with identical content are compared only once. The distinct contents are numbered in an order
that depends on the contents alone, and copies are ordered by their ids, so shuffling the rows of a
table changes nothing.

Each item's nearest neighbours alone would leave a large cluster in pieces, since a few close
variants use up each other's places. So the candidates are `count` maximum spanning forests, each
from what the earlier ones left (Nagamochi and Ibaraki's sparse certificate). That keeps every
item's `count` best pairs, and spends what is left of `count` pairs an item on bridges. The last
forest prefers *leads*: pairs that are strikingly alike in one respect, however low their score.
"""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Protocol

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from a3cnp.roles import Candidates, Floats, Ints, Items, Workspace
from a3cnp_plugins.similarities.pairs import (
    Pairs,
    Singles,
    distinct,
    joined,
    keys,
    places,
    rarity,
    spans,
)

LEAST_SPARE, MOST_SPARE = 2, 30
"""How many neighbours beyond `count` each content offers the forests, to find bridges among."""
SPARE_PAIRS = 200_000
"""The spare neighbours of all contents together: scoring this many takes about a second at most."""
LEADS_FROM = 3
"""The fewest forests of which one can be spared for leads."""
BLOCK_PAIRS = 10_000
"""The pairs in a block. Even of long records, this many need only about a hundred megabytes."""
SELDOM_REPEATED = "not copies of something common"


class Comparison(Protocol):
    """How distinct contents are compared. All pairs here are pairs of their numbers."""

    @property
    def feature_names(self) -> tuple[str, ...]: ...

    def neighbours(self, count: int, workspace: Workspace) -> Pairs:
        """About `count` likely matches for each content, in any order and with repeats."""

    def leads(self, workspace: Workspace) -> Pairs:
        """Pairs that deserve a look whatever their score, the most deserving first."""

    def score(self, left: Ints, right: Ints) -> Singles: ...

    def features(self, left: Ints, right: Ints) -> Singles: ...


@attrs.frozen(eq=False)
class Contents:
    """The items' distinct contents. Where tables are linked, each table has its own."""

    copies: Ints
    """For each item, a label that it shares with identical items in any table."""
    of_item: Ints
    order: Ints
    """The items, by content and then by id."""
    counts: Ints
    """How many items have each content."""
    labels: Ints
    """Each content's label in `copies`."""
    repeats: Ints
    """How many items have that label, in all tables."""
    tables: Ints | None
    """Each content's table, if two from one table cannot match."""

    @classmethod
    def of(cls, items: Items, copies: Ints, workspace: Workspace) -> "Contents":
        """`copies` must number the contents 0, 1, 2… in an order of their own."""
        linked = len(items.sources) > 0 and not workspace.duplicates_within
        sources = np.asarray(items.sources, np.int64) if linked else np.zeros_like(copies)
        found, of_item, counts = np.unique(
            copies << 32 | sources, return_inverse=True, return_counts=True
        )
        # Ids often follow the true clusters, so it is their checksums that put copies in order.
        checksums = np.zeros(len(items), np.int64)
        copied = np.flatnonzero(counts[of_item] > 1).tolist()
        checksums[copied] = [zlib.crc32(items.names[it].encode(errors="replace")) for it in copied]
        order = np.argsort(of_item << 32 | checksums, kind="stable")
        labels, tables = found >> 32, found & 0xFFFFFFFF if linked else None
        return cls(copies, of_item, order, counts, labels, np.bincount(copies)[labels], tables)

    @property
    def examples(self) -> Ints:
        """An item of each content."""
        examples: Ints = self.order[np.cumsum(self.counts) - self.counts]
        return examples

    def identical(self, left: Ints, right: Ints) -> NDArray[np.bool_]:
        return np.equal(self.labels[left], self.labels[right])

    def seldom_repeated(self, left: Ints, right: Ints) -> Singles:
        """A feature that is below 1 for copies, and the lower the more of them there are.

        It lets a model learn that 400 rows of "Walk-in customer" are not one person.
        """
        return rarity(np.where(self.identical(left, right), self.repeats[left], 1), len(self.order))


@attrs.frozen(eq=False)
class ContentIndex:
    contents: Contents
    comparison: Comparison
    workspace: Workspace

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.comparison.feature_names

    @property
    def copies(self) -> Ints:
        return self.contents.copies

    def score(self, left: Ints, right: Ints) -> Floats:
        pairs = self.contents.of_item[left], self.contents.of_item[right]
        found = for_pairs(self.comparison.score, pairs, self.workspace, "Ranking look-alikes")
        # Single precision leaves noise in the last digits, which would rank exact copies.
        return found.astype(np.float64).round(5)

    def features(self, left: Ints, right: Ints) -> Singles:
        pairs = self.contents.of_item[left], self.contents.of_item[right]
        return for_pairs(self.comparison.features, pairs, self.workspace, "Comparing look-alikes")

    def nearest(self, count: int) -> Candidates:
        order = self.contents.order
        if len(order) < 2:
            return Candidates(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
        count = min(count, len(order) - 1)
        spare = min(max(SPARE_PAIRS // len(self.contents.counts), LEAST_SPARE), MOST_SPARE)
        alike = distinct([self.comparison.neighbours(count + spare, self.workspace)])
        leads = self.comparison.leads(self.workspace) if count >= LEADS_FROM else joined([])
        first = np.cumsum(self.contents.counts) - self.contents.counts
        leads = first[leads[0]], first[leads[1]]
        left, right = distinct([self._shortlist(alike, count), leads])
        lead_places = np.searchsorted(keys((left, right)), keys(leads))
        score = self.score(order[left], order[right])
        kept = _forests((left, right), score, lead_places, len(order), count)
        left, right = order[left[kept]], order[right[kept]]
        return Candidates(np.minimum(left, right), np.maximum(left, right), score[kept])

    def _shortlist(self, alike: Pairs, count: int) -> Pairs:
        """Pairs of items, by their places in `order`, for the forests to choose from."""
        counts, size = self.contents.counts, len(self.contents.order)
        first = np.cumsum(counts) - counts
        # Copies take turns, so that no one item stands for all that share its content.
        fewer, more = np.sort([counts[end] for end in alike], axis=0)
        turns = np.maximum(fewer, np.minimum(more, count))
        turn = places(turns)
        one, other = (np.repeat(end, turns) for end in alike)
        parts = [(first[one] + turn % counts[one], first[other] + turn % counts[other])]

        # Pairing an item with the next few links it to its copies, and gives an item that
        # resembles nothing some pairs all the same.
        found = np.bincount(np.concatenate(alike), minlength=len(counts))
        wanting = np.flatnonzero(np.repeat((counts > 1) | (found < count), counts))
        if self.contents.tables is None:
            parts += [(wanting, (wanting + step) % size) for step in range(1, count + 1)]
            return joined(parts)
        tables = np.repeat(self.contents.tables, counts)
        for table in np.unique(tables):
            own, others = wanting[tables[wanting] == table], np.flatnonzero(tables != table)
            start = np.searchsorted(others, own) + places(counts)[own]
            steps = range(min(count, len(others)))
            parts += [(own, others[(start + step) % len(others)]) for step in steps]
        left, right = joined(parts)
        across = tables[left] != tables[right]
        return left[across], right[across]


def for_pairs(
    compare: Callable[[Ints, Ints], Singles], pairs: Pairs, workspace: Workspace, step: str = ""
) -> Singles:
    """`compare` of any number of pairs, a block at a time."""
    left, right = pairs
    if len(left) <= BLOCK_PAIRS:
        return compare(left, right)
    blocks = [(left[span], right[span]) for span in spans(len(left), BLOCK_PAIRS)]
    return np.concatenate(workspace.map(partial(_unpacked, compare), blocks, step))


def _unpacked(compare: Callable[[Ints, Ints], Singles], pairs: Pairs) -> Singles:
    return compare(*pairs)


def _forests(pairs: Pairs, score: Floats, leads: Ints, size: int, count: int) -> Ints:
    """Which pairs lie in the first `count` maximum spanning forests, best first.

    The last forest takes the pairs at `leads` before any others, in that order.
    """
    best_first = np.argsort(-score, kind="stable")
    leads = leads[np.sort(np.unique(leads, return_index=True)[1])]
    leads_first = np.concatenate([leads, best_first[~np.isin(best_first, leads, kind="table")]])
    taken, rank = np.zeros(len(score), dtype=bool), np.empty(len(score))
    for order in [best_first] * (count - 1) + [leads_first]:
        # With ranks for weights the forest is unique, and each weight names its pair.
        rank[order] = np.arange(1, len(order) + 1)
        ends = tuple(end[~taken].astype(np.int32) for end in pairs)
        forest = minimum_spanning_tree(csr_array((rank[~taken], ends), shape=(size, size)))
        taken[order[forest.data.astype(np.int64) - 1]] = True
    return best_first[taken[best_first]]
