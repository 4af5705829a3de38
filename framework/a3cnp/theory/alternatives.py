"""How well the other partitions can fit, where there are too many to list.

A partition's fit depends only on its totals of "same" and "different" inside clusters, and is
convex in them. So over a polygon that holds the totals of every alternative, the best fit is at a
corner. The polygon is cut from half-planes: for any θ in [0, 1], give each pair the gain
(1 - θ)·yes - θ·no. No partition gains more than all the positive gains, and an alternative must
also cut a cluster, which loses some of them, or merge two, which takes on negative ones.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.partition import Partition
from a3cnp.theory.cuts import minimum_cut
from a3cnp.theory.likelihood import Votes

_REFINEMENTS = 12
"""The most half-planes that are added. Each costs minimum cuts, and any number gives a bound."""
_LARGEST_CLUSTER_CUT = 2000
"""A larger cluster counts as free to cut. That loosens the bound, and spares a huge matrix."""


class Alternatives:
    """Every partition but one. `rival` is the likeliest that has been met, with fit `rival_fit`."""

    def __init__(self, votes: Votes, partition: Partition) -> None:
        self._votes = votes
        self._labels, self._sizes = partition.labels, partition.sizes
        one, other = self._labels[votes.left], self._labels[votes.right]
        self._inside, self._between = np.flatnonzero(one == other), np.flatnonzero(one != other)
        self._totals = votes.inside(self._labels)

        # A couple is two clusters with answers between them, as one number.
        count = len(self._sizes)
        couples = (np.minimum(one, other) * count + np.maximum(one, other))[self._between]
        self._couples, self._couple_of = np.unique(couples, return_inverse=True)
        self._unasked_couple = len(self._couples) < count * (count - 1) // 2

        self.own_fit = float(votes.fit(*self._totals))
        self.rival, self.rival_fit = partition, -math.inf
        self._meet_lone_splits()
        self._meet_merges()

    def best_fit_bound(self) -> float:
        """A fit that no alternative exceeds."""
        yes, no = self._votes.yes.sum(), self._votes.no.sum()
        corners = np.array([[0, 0], [yes, 0], [yes, no], [0, no]])
        slack = 1e-13 * (yes + no)  # So that rounding never cuts off an alternative.
        thetas = [0.0, 1.0, 0.5]
        for tried in range(len(thetas) + _REFINEMENTS):
            theta = thetas[tried]
            excess = corners @ [1 - theta, -theta] - self._gain_bound(theta) - slack
            corners = _clip(corners, excess)
            fits = self._votes.fit(corners[:, 0], corners[:, 1])
            if tried == len(thetas) - 1:
                theta = _break_even(*map(float, self._votes.chances(*corners[fits.argmax()])))
                if min(abs(theta - old) for old in thetas) < 1e-6:
                    break
                thetas.append(theta)
        return float(fits.max())

    def _gain_bound(self, theta: float) -> float:
        gains = (1 - theta) * self._votes.yes - theta * self._votes.no
        positive = np.maximum(gains, 0)
        loss = self._by_couple(positive - gains).min(initial=0 if self._unasked_couple else np.inf)
        for members, weights in self._graphs(positive):
            if loss == 0:
                break
            cut, side = minimum_cut(weights)
            if cut < loss:
                loss = cut
                self._meet(self._split(members[side]))
        if self._sizes.max() > _LARGEST_CLUSTER_CUT:
            loss = 0
        return float(positive.sum() - loss)

    def _graphs(self, weights: Floats) -> Iterator[tuple[Ints, Floats]]:
        """The members of each cluster that can be cut, and the weights between them."""
        left, right = self._votes.left, self._votes.right
        members = _group(np.arange(len(self._labels)), self._labels, len(self._sizes))
        pairs = _group(self._inside, self._labels[left[self._inside]], len(self._sizes))
        for items, own in zip(members, pairs, strict=True):
            if 1 < len(items) <= _LARGEST_CLUSTER_CUT:
                graph = np.zeros((len(items), len(items)))
                graph[items.searchsorted(left[own]), items.searchsorted(right[own])] = weights[own]
                yield items, graph + graph.T

    def _meet_lone_splits(self) -> None:
        movable = np.flatnonzero(self._sizes[self._labels] > 1)
        if len(movable):
            yes, no = (self._by_item(vote)[movable] for vote in (self._votes.yes, self._votes.no))
            yes, no = np.maximum(self._totals[0] - yes, 0), np.maximum(self._totals[1] - no, 0)
            self._meet(self._split(movable[[self._votes.fit(yes, no).argmax()]]))

    def _meet_merges(self) -> None:
        if len(self._couples):
            yes, no = self._by_couple(self._votes.yes), self._by_couple(self._votes.no)
            fits = self._votes.fit(self._totals[0] + yes, self._totals[1] + no)
            self._meet(self._merge(self._couples[fits.argmax()]))
        if self._unasked_couple:
            count, asked = len(self._sizes), set(self._couples.tolist())
            couples = (a * count + b for a, b in itertools.combinations(range(count), 2))
            self._meet(self._merge(next(couple for couple in couples if couple not in asked)))

    def _meet(self, labels: Ints) -> None:
        fit = float(self._votes.fit(*self._votes.inside(labels)))
        if fit > self.rival_fit:
            self.rival, self.rival_fit = Partition(labels), fit

    def _split(self, items: Ints) -> Ints:
        labels = self._labels.copy()
        labels[items] = len(self._sizes)
        return labels

    def _merge(self, couple: int) -> Ints:
        one, other = divmod(couple, len(self._sizes))
        return np.where(self._labels == other, one, self._labels)

    def _by_item(self, values: Floats) -> Floats:
        """For each item, the total over its pairs inside its cluster."""
        ends = np.append(self._votes.left[self._inside], self._votes.right[self._inside])
        totals = np.bincount(ends, np.tile(values[self._inside], 2), len(self._labels))
        return np.asarray(totals, dtype=np.float64)

    def _by_couple(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._couple_of, values[self._between]), dtype=np.float64)


def _group(values: Ints, keys: Ints, count: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(keys, minlength=count))
    return np.split(values[np.argsort(keys, kind="stable")], ends[:-1])


def _clip(corners: Floats, excess: Floats) -> Floats:
    """The part of a convex polygon where a linear function, given at its corners, is at most 0."""
    kept = []
    for here in range(len(corners)):
        last = here - 1
        if (excess[last] > 0) != (excess[here] > 0):
            way = excess[last] / (excess[last] - excess[here])
            kept.append(corners[last] + way * (corners[here] - corners[last]))
        if excess[here] <= 0:
            kept.append(corners[here])
    return np.array(kept)


def _break_even(p: float, q: float) -> float:
    """The share of "same" at which a pair fits p and q equally well."""
    p, q = min(p, 1 - 1e-12), max(q, 1e-12)
    if p - q < 1e-9:
        return 0.5
    against = math.log((1 - q) / (1 - p))
    return against / (against + math.log(p / q))
