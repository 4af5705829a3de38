"""The confidence of `bayes`: how likely a partition is to have each item in the wrong place.

A group of items is weighed against its other places, with all other items held still. It may stay
with the rest of its cluster, stand alone, or belong with another cluster. Each place has the odds
of its prior times the likelihood ratio of the answers between the two. That is done at every scale:

- each item, which may have been put into the wrong cluster;
- each whole cluster, which may be one with a larger cluster;
- the parts of each cluster, which may be two. Parts grow as in Borůvka's algorithm, where each
  joins the neighbour that it is tied to most closely, so the weakest cuts are among those tried.

A doubt between two groups falls on the smaller, whose items are the ones that would have to move.
An item is placed right if none of the groups that hold it belongs elsewhere.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.judges import PINNED, damping
from a3cnp_plugins.beliefs.pairs import Flags, Pairs, components, distinct, pair_keys, sums

Pool: TypeAlias = Callable[[Floats, Ints, Ints], Floats]
"""The prior log-odds that two groups are one, from the sum of their pairs' prior odds and from the
sizes of the smaller and the larger group."""

_SURE = 100.0
"""Log-odds are cut off here, so that odds can be summed without overflow."""
_LEAST_SPLIT = 4
"""A smaller cluster can only be split by taking off one item, which is weighed already."""


class Misplacement(NamedTuple):
    misplaced: Floats
    """For each item, the chance that it belongs elsewhere."""
    lasting: Floats
    """The part of that chance that rests on pairs which no judge is left to answer."""


def doubts(
    pairs: Pairs,
    labels: Ints,
    weights: Floats,
    prior: Floats,
    pool: Pool,
    judges: int | None = None,
    *,
    sources: Ints | None = None,
    strangers: float = 0.0,
    resemblance: float = 0.0,
) -> Misplacement:
    """The doubts on `labels`, from the answers' `weights` and each pair's `prior` odds.

    `judges` is the most answers that a pair can get, and `sources` is the problem's. `strangers`
    is how freely groups that no pair ties may belong together, from 0 to 1. `resemblance` is the
    correlation between the answers on different pairs of the same two clusters.
    """
    scales = _Scales(pairs, labels, weights, prior, pool, judges, sources, strangers, resemblance)
    right, right_but_for_lasting = np.ones((2, len(labels)))
    for groups, least in ((np.arange(len(labels)), 1), (labels, 2), *scales.parts()):
        elsewhere, open_to_questions = scales.weigh(groups, least)
        right *= 1 - elsewhere[groups]
        right_but_for_lasting *= 1 - open_to_questions[groups]
    return Misplacement(1 - right, np.maximum(right_but_for_lasting - right, 0))


class _Places(NamedTuple):
    """A row for each group and each cluster that pairs tie it to."""

    group: Ints
    cluster: Ints
    at_home: Flags
    other_size: Ints
    """The cluster's items, without the group's own."""
    odds: Floats
    """Of belonging there, against belonging nowhere."""
    spent: Flags
    """Whether every pair between the two has all the answers that it can get."""


class _Links(NamedTuple):
    """A row for every two parts of one cluster that have pairs between them."""

    left: Ints
    right: Ints
    ties: Floats


@attrs.frozen(eq=False)
class _Scales:
    pairs: Pairs
    labels: Ints
    weights: Floats
    prior: Floats
    pool: Pool
    judges: int | None
    sources: Ints | None
    strangers: float
    resemblance: float

    def parts(self) -> Iterator[tuple[Ints, int]]:
        """Ever larger parts of the clusters, each with the least size that is new."""
        pairs, labels = self.pairs, self.labels
        sizes = np.bincount(labels)[labels]
        links = self._links(pairs.inside(labels) & (sizes >= _LEAST_SPLIT)[pairs.left])
        groups = np.arange(len(labels))
        while len(links.ties):
            joined = _with_closest(links, int(groups.max()) + 1)
            groups, links = joined[groups], _contracted(links, joined)
            # A part of more than half is the rest of smaller ones, and a whole cluster is no part.
            is_part = 2 * np.bincount(groups)[groups] <= sizes
            if is_part.any():
                singly = groups.max() + 1 + np.arange(len(groups))
                yield np.where(is_part, groups, singly), 2

    def _links(self, chosen: Flags) -> _Links:
        one = np.ones(1, dtype=np.int64)
        log_odds = self.weights[chosen] + self.pool(self.prior[chosen], one, one)
        # Every pair counts for a little, so that each part finds a neighbour.
        ties = np.logaddexp(0, log_odds.clip(-_SURE, _SURE))
        return _Links(self.pairs.left[chosen], self.pairs.right[chosen], ties)

    def weigh(self, groups: Ints, least: int) -> tuple[Floats, Floats]:
        """The chance that each group belongs elsewhere, and the part that questions can remove.

        Groups of fewer than `least` items are left out.
        """
        sizes, size = np.bincount(self.labels), np.bincount(groups)
        homes = np.zeros_like(size)
        homes[groups] = self.labels
        weighed, whole = size >= least, size == sizes[homes]
        places = self._places(groups, size, homes, weighed)

        def total(values: Floats | Ints | Flags, rows: Flags) -> Floats:
            return sums(places.group[rows], values[rows], len(size))

        rivals = ~places.at_home & (places.other_size >= size[places.group])
        stay = total(places.odds, places.at_home) + whole
        unheard = np.zeros(len(size))
        if self.strangers:
            # Good and Turing: standing alone is as likely as clusters of that size are common.
            by_size = np.bincount(sizes[self.labels])
            if self.sources is None:
                rest = np.cumsum(by_size[::-1])[::-1][size] - sizes[homes]
            else:
                rest = _of_other_tables(groups, self.labels, self.sources)
            rest = np.maximum(rest - total(places.other_size, rivals & (places.odds > 0)), 0)
            # By the rule of succession, the next pair may be a true one even if none was so far.
            each = 1 / (1 + by_size[size] / np.maximum(size, 1)) + 1 / (len(self.pairs) + 1)
            unheard = self.strangers * rest * each
        away = total(places.odds, rivals) + unheard + ~whole
        alone = ~whole & (total(places.spent, places.at_home) == 0)
        unsettled = total(places.odds, rivals & ~places.spent) + unheard + alone
        return weighed * away / (away + stay), weighed * unsettled / (away + stay)

    def _places(self, groups: Ints, size: Ints, homes: Ints, weighed: Flags) -> _Places:
        pairs, labels, sizes = self.pairs, self.labels, np.bincount(self.labels)
        cut, is_weighed = ~pairs.inside(groups), weighed[groups]
        # Each pair is seen from its left item's group, and from its right one's.
        forth, back = cut & is_weighed[pairs.left], cut & is_weighed[pairs.right]
        keys = groups[np.append(pairs.left[forth], pairs.right[back])] * len(sizes)
        keys += labels[np.append(pairs.right[forth], pairs.left[back])]
        keys, row = distinct(keys)
        rows_forth, rows_back = np.split(row, [forth.sum()])
        group, cluster = np.divmod(keys, len(sizes))

        def total(values: Floats | Flags) -> Floats:
            seen_forth = sums(rows_forth, values[forth], len(keys))
            return seen_forth + sums(rows_back, values[back], len(keys))

        at_home = cluster == homes[group]
        other_size = sizes[cluster] - at_home * size[group]
        weight = total(self.weights)
        log_odds = weight + self.pool(total(self.prior), size[group], other_size)
        if self.resemblance:
            log_odds *= damping(total(pairs.asked), self.resemblance)
        log_odds = np.where(np.abs(weight) > PINNED / 2, weight, log_odds)
        odds = np.exp(log_odds.clip(-_SURE, _SURE))
        if self.sources is not None:
            ours_have, theirs_have = (_tables(it, self.sources) for it in (groups, labels))
            odds[~at_home & (ours_have[group] & theirs_have[cluster]).any(axis=1)] = 0
        spent = total(pairs.answers >= (self.judges or math.inf)) >= size[group] * other_size
        return _Places(group, cluster, at_home, other_size, odds, spent)


def _with_closest(links: _Links, count: int) -> Ints:
    """Join each part to the neighbour with which it shares the greatest part of their ties."""
    left, right, ties = links
    scale = np.sqrt(sums(left, ties, count) + sums(right, ties, count))
    sides = (left, right, ties / scale[right]), (right, left, ties / scale[left])
    best, closest = np.zeros(count), np.full(count, count)
    for one, _, closeness in sides:
        np.maximum.at(best, one, closeness)
    for one, other, closeness in sides:
        won = closeness == best[one]
        np.minimum.at(closest, one[won], other[won])
    linked = np.flatnonzero(closest < count)
    return components(count, linked, closest[linked])


def _contracted(links: _Links, joined: Ints) -> _Links:
    """The links that are left between the `joined` parts, summed."""
    between = joined[links.left] != joined[links.right]
    keys, row = distinct(pair_keys(joined, links.left[between], links.right[between]))
    return _Links(*np.divmod(keys, joined.max() + 1), sums(row, links.ties[between], len(keys)))


def _of_other_tables(groups: Ints, labels: Ints, sources: Ints) -> Ints:
    """For each group, the items in clusters that are no smaller and share no table with it."""
    kinds, clusters = np.unique(_tables(labels, sources), axis=0, return_counts=True)
    ours, sizes = _tables(groups, sources), kinds.sum(axis=1)
    fits = ~(ours @ kinds.T) & (sizes >= ours.sum(axis=1, keepdims=True))
    items: Ints = fits @ (clusters * sizes)
    return items


def _tables(groups: Ints, sources: Ints) -> Flags:
    """For each group, which tables it has an item of."""
    has = np.zeros((groups.max() + 1, sources.max() + 1), dtype=np.bool_)
    has[groups, sources] = True
    return has
