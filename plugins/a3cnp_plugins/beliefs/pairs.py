"""The pairs that anything is known about: the candidates, and those with an answer or a pin."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from a3cnp.roles import Candidates, Evidence, Floats, Ints
from a3cnp_plugins.beliefs.families import find_families

Flags: TypeAlias = NDArray[np.bool_]

_DENSE = 3
"""Keys below so many times their count are ticked off, in less time and memory than a sort."""


def sums(groups: Ints, values: Floats | Ints | Flags, count: int) -> Floats:
    """The total of the values in each group, of which there are `count` at least."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def components(item_count: int, left: Ints, right: Ints) -> Ints:
    """Labels for the groups of items that these pairs connect."""
    links = sparse.coo_array((np.ones(len(left), np.bool_), (left, right)), (item_count,) * 2)
    labels: Ints = connected_components(links, directed=False)[1].astype(np.int64)
    return labels


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and each key's place among them. Keys are from 0."""
    if keys.max(initial=0) > _DENSE * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.zeros(keys.max(initial=0) + 1, dtype=np.bool_)
    present[keys] = True
    found, places = np.flatnonzero(present), np.empty(len(present), dtype=np.int64)
    places[found] = np.arange(len(found))
    return found, places[keys]


def meet(labels: Ints, others: Ints) -> Ints:
    """Labels for the groups of items that two partitions both keep together."""
    return distinct(labels * (others.max(initial=0) + 1) + others)[1]


def pair_keys(labels: Ints, left: Ints, right: Ints) -> Ints:
    """For each pair, its smaller label times the number of labels, plus its larger label."""
    one, other = labels[left], labels[right]
    keys: Ints = np.minimum(one, other)
    keys *= labels.max() + 1
    keys += np.maximum(one, other, out=one)
    return keys


def pairs_inside(labels: Ints) -> int:
    sizes = np.bincount(labels)
    return int(sizes @ (sizes - 1)) // 2


class Tallies(NamedTuple):
    """The answers as columns, with a row for each judge on each pair, in the order of the pairs."""

    pair: Ints
    judge: Ints
    """All who gave no name count as judge 0."""
    asked: Ints
    yes: Ints


class Relatives(NamedTuple):
    """The tallies on those pairs that have several answers from the judge's family."""

    rows: Ints
    judge: Ints
    asked: Ints
    kin: Ints
    """A number that the tallies of one family on one pair share."""


@attrs.frozen(eq=False, slots=False)
class Pairs:
    """Distinct pairs as columns, with `left < right`, and the answers and pins on them."""

    item_count: int
    left: Ints
    right: Ints
    pinned: NDArray[np.int8]
    """1 for a pair that is known to be the same, −1 for one known to differ, and otherwise 0."""
    tallies: Tallies
    tally_of: Ints
    """For each answer in the log, its row in `tallies`."""

    @classmethod
    def of(
        cls,
        evidence: Evidence,
        candidates: Candidates | None,
        pins: Sequence[tuple[int, int, bool]] = (),
    ) -> Self:
        """The candidates come first, in their own order. The order of the log has no bearing."""
        count, log = evidence.item_count, evidence.log
        facts = np.array(pins, dtype=np.int64).reshape(-1, 3)
        ends = np.sort(facts[:, :2], axis=1)
        wanted = np.append(log.left * count + log.right, ends[:, 0] * count + ends[:, 1])
        given = wanted[:0] if candidates is None else candidates.left * count + candidates.right
        keys, places = _appended(given, wanted)
        pinned = np.zeros(len(keys), dtype=np.int8)
        pinned[places[evidence.answers :]] = 2 * facts[:, 2] - 1

        judges = log.judge.max(initial=-1) + 2
        rows, row = distinct(places[: evidence.answers] * judges + log.judge + 1)
        asked = np.bincount(row)
        yes = np.bincount(row[log.same == 1], minlength=len(rows))
        tallies = Tallies(rows // judges, rows % judges, asked, yes)
        return cls(count, keys // count, keys % count, pinned, tallies, row)

    def __len__(self) -> int:
        return len(self.left)

    @cached_property
    def answers(self) -> Floats:
        """How many answers each pair has."""
        return sums(self.tallies.pair, self.tallies.asked, len(self))

    @cached_property
    def yes(self) -> Floats:
        """How many of those said "same"."""
        return sums(self.tallies.pair, self.tallies.yes, len(self))

    @cached_property
    def asked(self) -> Flags:
        """Whether each pair has an answer or a pin."""
        asked: Flags = (self.answers > 0) | (self.pinned != 0)
        return asked

    @cached_property
    def called_same(self) -> Flags:
        """Whether anyone said so. A pin takes the place of a pair's answers."""
        return np.where(self.pinned, self.pinned > 0, self.yes > 0)

    @cached_property
    def called_different(self) -> Flags:
        return np.where(self.pinned, self.pinned < 0, self.yes < self.answers)

    @cached_property
    def families(self) -> Ints:
        """For each judge of `tallies`, a family's number from 1, or 0 for one who is in none."""
        return find_families(*self.tallies)

    @cached_property
    def repeated(self) -> Ints:
        """The rows of `tallies` in which a named judge has answered more than once."""
        return np.flatnonzero((self.tallies.judge > 0) & (self.tallies.asked > 1))

    @cached_property
    def relatives(self) -> Relatives:
        pair, judge, asked, _ = self.tallies
        rows = np.flatnonzero(self.families[judge])
        kin = meet(pair[rows], self.families[judge[rows]])
        shared = np.bincount(kin, asked[rows])[kin] > 1
        return Relatives(rows[shared], judge[rows[shared]], asked[rows[shared]], kin[shared])

    def answered(self) -> tuple[Self, Ints]:
        """The `asked` pairs alone, with their items renumbered, and those items' old numbers."""
        kept = self.asked
        items, ends = distinct(np.append(self.left[kept], self.right[kept]))
        if kept.all() and len(items) == self.item_count:
            return self, items
        left, right = ends.reshape(2, -1)
        tallies = self.tallies._replace(pair=(np.cumsum(kept) - 1)[self.tallies.pair])
        return type(self)(len(items), left, right, self.pinned[kept], tallies, self.tally_of), items

    def inside(self, labels: Ints) -> Flags:
        """Whether each pair lies in one cluster."""
        inside: Flags = labels[self.left] == labels[self.right]
        return inside

    def components(self, chosen: Flags) -> Ints:
        """The clusters that the chosen pairs connect."""
        return components(self.item_count, self.left[chosen], self.right[chosen])

    def graph(self, values: NDArray[Any]) -> sparse.csr_array:
        """The symmetric matrix of items by items that holds a value for each pair."""
        index = self.index
        return sparse.csr_array((values[index.data], index.indices, index.indptr), index.shape)

    @cached_property
    def index(self) -> sparse.csr_array:
        """The symmetric matrix of items by items that holds each pair's number."""
        numbers = np.arange(len(self), dtype=np.int32)
        return symmetric(self.item_count, self.left, self.right, numbers)


def symmetric(count: int, left: Ints, right: Ints, values: NDArray[Any]) -> sparse.csr_array:
    """The matrix of items by items that holds each pair's value on both sides of the diagonal."""
    rows = np.concatenate([right, left], dtype=np.int32)
    columns = np.concatenate([left, right], dtype=np.int32)
    return sparse.csr_array((np.tile(values, 2), (rows, columns)), (count, count))


def _appended(given: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """The distinct `given` keys followed by the other `wanted` ones, and where each of those is."""
    keys, which = distinct(wanted)
    if not (len(keys) and len(given)):
        return (keys if len(keys) else given), which
    # The given keys may be millions, so they are looked up among the few, and never sorted.
    nearest = np.minimum(np.searchsorted(keys, given), len(keys) - 1)
    found = np.flatnonzero(keys[nearest] == given)
    places = np.full(len(keys), -1)
    places[nearest[found]] = found
    new = places < 0
    places[new] = len(given) + np.arange(new.sum())
    return np.append(given, keys[new]), places[which]
