"""The sup-inf problem: which share of the questions each pair should get.

Only a split of one cluster or a merge of two can be the closest alternative (Theorem 2), and the
regularised optimum is unique, so pairs that look alike get one weight. What is left is a concave
programme in two numbers, whatever the count of items: the share of questions inside clusters,
and the rate that every split and merge must reach. Given those, the weights of least norm come
from water-filling.
"""

import bisect
import functools
import math
from collections.abc import Callable, Iterable

import attrs
import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.partition import Partition
from a3cnp.theory.divergence import kl

_WIDEST_LOG_ODDS = 36.0
"""Beyond these log-odds a share rounds to 0 or 1 in floating point."""
_NUDGE = 1e-5
"""A step that tests for a minimum: well above the root's own error, and too small to matter."""


class Side:
    """The pairs inside clusters, which splits get wrong, or those between, which merges do.

    Pairs come in kinds. A kind's *span* is how many of its pairs the smallest alternative gets
    wrong: s - 1 inside a cluster of s items, and s·t between clusters of s and t. The *floor* is
    the least weight that any alternative gets wrong. A merge is a split with "same" and
    "different" exchanged, so one class serves both.
    """

    def __init__(self, spans: Ints, pairs: Ints, own: float, other: float) -> None:
        """`own` is the chance of this side's right answer here, and `other` on the other side."""
        self.own, self.other = own, other
        self.spans, kinds = np.unique(spans[pairs > 0], return_inverse=True)
        self.pairs = np.bincount(kinds, pairs[pairs > 0]).astype(np.float64)
        # Entry k describes the state in which the k narrowest kinds are held up by the floor.
        held = _sums_before(self.pairs / self.spans)
        free = self.pairs.sum() - _sums_before(self.pairs)
        self._held: list[float] = held.tolist()
        self._held_squares: list[float] = _sums_before(
            self.pairs / self.spans / self.spans
        ).tolist()
        self._free: list[float] = free.tolist()
        self._floors: list[float] = (1 / (held + free / self.spans)).tolist()

    def rate(self, floor: float, other_mass: float) -> float:
        """The divergence from this side's closest alternative."""
        blend = self._blend(floor, other_mass)
        return floor * kl(self.own, blend) + other_mass * kl(self.other, blend)

    def even_rate(self, mass: float, other_mass: float) -> float:
        return self.rate(mass * self._floors[0], other_mass)

    def highest_rate(self, mass: float, other_mass: float) -> float:
        return self.rate(mass * self._floors[-1], other_mass)

    def floor(self, rate: float, mass: float, other_mass: float) -> float:
        """The floor that reaches `rate`, or that of even weights if they do."""
        return _root(
            lambda floor: rate - self.rate(floor, other_mass),
            mass * self._floors[0],
            mass * self._floors[-1],
        )

    def weights(self, floor: float, mass: float) -> Floats:
        """Each kind's weight, with the least norm that keeps the floor."""
        return np.maximum(floor / self.spans, self._fill(floor, mass)[1])

    def norm(self, floor: float, mass: float) -> float:
        """The squared norm of `weights` over all pairs."""
        k, level = self._fill(floor, mass)
        return floor**2 * self._held_squares[k] + level**2 * self._free[k]

    def price(self, floor: float, mass: float, other_mass: float) -> float:
        """The derivative of `norm` with respect to `rate`."""
        k, level = self._fill(floor, mass)
        growth = 2 * (floor * self._held_squares[k] - level * self._held[k])
        slope = kl(self.own, self._blend(floor, other_mass))
        return growth / max(slope, math.ulp(0.0))

    def _blend(self, floor: float, other_mass: float) -> float:
        """The alternative's best q′ after a split, or 1 - p′ after a merge."""
        return min(0.5, (floor * self.own + other_mass * self.other) / (floor + other_mass))

    def _fill(self, floor: float, mass: float) -> tuple[int, float]:
        """How many kinds the floor holds up, and the weight that all the others share."""
        k = bisect.bisect_left(self._floors, floor / mass, hi=len(self._floors) - 1)
        return k, (mass - floor * self._held[k]) / self._free[k]


@attrs.frozen(eq=False)
class Allocation:
    """A weight for each kind of pair. A side without pairs has no weights."""

    sides: tuple[Side, Side]
    weights: tuple[Floats, Floats]

    @property
    def pair_count(self) -> float:
        return float(sum(side.pairs.sum() for side in self.sides))

    @property
    def extremes(self) -> tuple[float, float]:
        weights = np.concatenate(self.weights)
        return float(weights.min()), float(weights.max())

    @property
    def norm(self) -> float:
        """The sum of all pairs' squared weights."""
        return sum(float(side.pairs @ weights**2) for side, weights in self._by_side())

    @property
    def rate(self) -> float:
        """The weighted divergence from the closest alternative."""
        masses = [float(side.pairs @ weights) for side, weights in self._by_side()]
        return min(
            side.rate(float((side.spans * weights).min()), other_mass)
            for (side, weights), other_mass in zip(self._by_side(), masses[::-1], strict=True)
            if len(weights)
        )

    def mixed(self, epsilon: float) -> "Allocation":
        """This allocation with a share `epsilon` spread evenly."""
        even = epsilon / self.pair_count
        inside, between = ((1 - epsilon) * weights + even for weights in self.weights)
        return Allocation(self.sides, (inside, between))

    def by_pair(self, partition: Partition) -> Floats:
        """The weights in the order of `Evidence.dense`, for a partition with the solved sizes."""
        labels = partition.labels
        left, right = np.triu_indices(len(labels), 1)
        size = partition.sizes[labels]
        inside = labels[left] == labels[right]
        spans = np.where(inside, size[left] - 1, size[left] * size[right])
        shares = np.empty(len(spans))
        for (side, weights), chosen in zip(self._by_side(), (inside, ~inside), strict=True):
            shares[chosen] = weights[np.searchsorted(side.spans, spans[chosen])]
        return shares

    def _by_side(self) -> Iterable[tuple[Side, Floats]]:
        return zip(self.sides, self.weights, strict=True)


def d_star(sizes: Iterable[int], p: float, q: float) -> float:
    """D* of Theorem 1: the most that one answer can tell about clusters of these sizes."""
    return solve(tuple(sorted(sizes)), p, q, 0.0).rate


@functools.lru_cache(maxsize=16)
def optimal_allocation(partition: Partition, p: float, q: float, sigma: float) -> Floats:
    """λ*(σ; C): each pair's share of the questions, in the order of `Evidence.dense`. Read-only."""
    shares = solve(tuple(sorted(partition.sizes.tolist())), p, q, sigma).by_pair(partition)
    shares.flags.writeable = False
    return shares


@functools.lru_cache(maxsize=1024)
def solve(sizes: tuple[int, ...], p: float, q: float, sigma: float) -> Allocation:
    """The allocation with the greatest rate, less σ/2 times its squared norm."""
    sides = inside, between = _sides(sizes, p, q)
    if not (len(inside.pairs) and len(between.pairs)):
        # One cluster, or only singletons: the optimum is uniform (Proposition 1).
        nothing = Allocation(sides, (np.zeros(len(inside.pairs)), np.zeros(len(between.pairs))))
        return nothing.mixed(1.0)

    def loss(log_odds: float) -> float:
        return -_Division(inside, between, float(log_odds)).value(sigma)

    # The share inside clusters can be as small as 1/n, so work with its log odds. The optimum is
    # mostly the kink where splits and merges are equally hard, which a search finds only slowly.
    ends = -_WIDEST_LOG_ODDS, _WIDEST_LOG_ODDS
    best = _root(lambda log_odds: _Division(inside, between, log_odds).imbalance(), *ends)
    if not loss(best) < min(loss(best - _NUDGE), loss(best + _NUDGE)):
        from scipy.optimize import minimize_scalar

        best = minimize_scalar(loss, bounds=ends, method="bounded", options={"xatol": 1e-8}).x
    return Allocation(sides, _Division(inside, between, float(best)).weights(sigma))


class _Division:
    """The best weights once the questions are divided between the two sides."""

    def __init__(self, inside: Side, between: Side, log_odds: float) -> None:
        share, rest = 1 / (1 + math.exp(-log_odds)), 1 / (1 + math.exp(log_odds))
        self._parts = (inside, share, rest), (between, rest, share)
        self._highest = inside.highest_rate(share, rest), between.highest_rate(rest, share)

    def imbalance(self) -> float:
        """Positive while splits are harder to rule out than merges, at the best of each."""
        split, merge = self._highest
        return (merge - split) / (merge + split + math.ulp(0.0))

    def value(self, sigma: float) -> float:
        rate = self._best_rate(sigma)
        norm = sum(
            side.norm(side.floor(rate, mass, other), mass) for side, mass, other in self._parts
        )
        return rate - sigma / 2 * norm

    def weights(self, sigma: float) -> tuple[Floats, Floats]:
        rate = self._best_rate(sigma)
        inside, between = (
            side.weights(side.floor(rate, mass, other), mass) for side, mass, other in self._parts
        )
        return inside, between

    def _best_rate(self, sigma: float) -> float:
        def gain(rate: float) -> float:
            price = sum(
                side.price(side.floor(rate, mass, other), mass, other)
                for side, mass, other in self._parts
            )
            return 1 - sigma / 2 * price

        even = min(side.even_rate(mass, other) for side, mass, other in self._parts)
        return _root(gain, even, min(self._highest))


def _sides(sizes: tuple[int, ...], p: float, q: float) -> tuple[Side, Side]:
    size, clusters = np.unique(sizes, return_counts=True)
    one, other = np.triu_indices(len(size))
    couples = np.where(
        one == other, clusters[one] * (clusters[one] - 1) // 2, clusters[one] * clusters[other]
    )
    spans = size[one] * size[other]
    return (
        Side(size - 1, clusters * size * (size - 1) // 2, p, q),
        Side(spans, couples * spans, 1 - q, 1 - p),
    )


def _sums_before(values: Floats) -> Floats:
    return np.cumsum(values) - values


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses zero, or the nearer end if it does not."""
    if low >= high or falling(high) >= 0:
        return high
    if falling(low) <= 0:
        return low

    from scipy.optimize import brentq

    return float(brentq(falling, low, high, xtol=1e-300, rtol=1e-10, disp=False))
