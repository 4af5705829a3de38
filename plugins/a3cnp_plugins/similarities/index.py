"""The index that every built-in similarity returns, given its own way to compare contents.

Each item's nearest neighbours alone would leave a large cluster in pieces, since a few close
variants use up each other's places. So the candidates are `count` maximum spanning forests, each
from what the earlier ones left (Nagamochi and Ibaraki's sparse certificate). That keeps every
item's `count` best pairs, and spends what is left of `count` pairs an item on bridges. The last
forest prefers *leads*: pairs that are strikingly alike in one respect, however low their score.
"""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import attrs
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from a3cnp.roles import Candidates, Floats, Ints, Workspace
from a3cnp_plugins.similarities.contents import Contents
from a3cnp_plugins.similarities.pairs import Pairs, Singles, distinct, joined, keys, places, spans

LEAST_SPARE, MOST_SPARE = 2, 30
"""How many neighbours beyond `count` each content offers the forests, to find bridges among."""
SPARE_PAIRS = 200_000
"""The spare neighbours of all contents together: scoring this many takes about a second at most."""
LEADS_FROM = 3
"""The fewest forests of which one can be spared for leads."""
BLOCK_PAIRS = 10_000
"""The pairs in a block. Even of long records, this many need only about a hundred megabytes."""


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

        # From here on an item is known by its place in `order`.
        leads = self.contents.starts[leads[0]], self.contents.starts[leads[1]]
        left, right = distinct([self._of_items(alike, count), self._fillers(alike, count), leads])
        score = self.score(order[left], order[right])
        lead_places = np.searchsorted(keys((left, right)), keys(leads))
        kept = _forests((left, right), score, lead_places, len(order), count)
        left, right = order[left[kept]], order[right[kept]]
        return Candidates(np.minimum(left, right), np.maximum(left, right), score[kept])

    def _of_items(self, alike: Pairs, count: int) -> Pairs:
        """Pairs of contents as pairs of items.

        A content with several copies gives a pair to each in turn, so that one wrong answer about
        a single copy cannot decide for them all.
        """
        counts, starts = self.contents.counts, self.contents.starts
        fewer, more = np.sort([counts[end] for end in alike], axis=0)
        turns = np.maximum(fewer, np.minimum(more, count))
        turn = places(turns)
        one, other = (np.repeat(end, turns) for end in alike)
        return starts[one] + turn % counts[one], starts[other] + turn % counts[other]

    def _fillers(self, alike: Pairs, count: int) -> Pairs:
        """Items paired with the next few that they may match.

        That links an item to its copies, and gives some pairs even to one that resembles nothing.
        """
        counts, steps = self.contents.counts, np.arange(count)
        found = np.bincount(np.concatenate(alike), minlength=len(counts))
        wanting = np.flatnonzero(np.repeat((counts > 1) | (found < count), counts))
        if self.contents.tables is None:
            return wanting.repeat(count), (wanting[:, None] + 1 + steps).ravel() % counts.sum()
        tables, parts = np.repeat(self.contents.tables, counts), []
        for table in np.unique(tables):
            own, others = wanting[tables[wanting] == table], np.flatnonzero(tables != table)
            if len(others):
                start = np.searchsorted(others, own) + places(counts)[own]
                partners = others[(start[:, None] + steps).ravel() % len(others)]
                parts.append((own.repeat(count), partners))
        return joined(parts)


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
