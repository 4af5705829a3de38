"""The one prior: where an item belongs before its answers are read, learned from the log itself.

An item stands alone, with odds of 1, or follows one of its pairs into the other item's cluster,
with odds of exp(slopes · the pair's features) × the cluster's size ^ `size_exponent`. So only
clusters that an item was compared with compete for it, and one prior serves logs of every shape:

- Random pairs reach a cluster in proportion to its size. With an exponent of 0 that is the Chinese
  restaurant process, which favours large clusters.
- Blocked pairs, which were chosen for looking alike, have high odds though clusters are tiny, and
  an exponent far below 0.
- Candidates' scores count for as much as the answers bear them out.

This is a conditional logit whose choices are seen only through the answers, and it is fitted by
Newton's method. With candidates, the slopes are fitted to single pairs instead, and only the
exponent to the choices.
"""

import math
from collections.abc import Callable
from typing import Self

import attrs
import numpy as np
from scipy.special import gammaln

from a3cnp.roles import Candidates, Floats, Ints
from a3cnp_plugins.beliefs.pairs import Flags, Pairs, distinct, sums, symmetric

# The mean and the spread of a normal prior on the size exponent, and on each feature's slope. A
# good score sets true pairs apart sharply, so the slopes of its two ranks may be steep. A steep
# slope in turn takes a far lower start for candidates, as matches are the top few percent of them.
_GUESS = np.array([0.0, 0.0, 0.5, 0.0, 0.5, 0.5])
_SPREAD = np.array([1.0, 2.0, 1.0, 6.0, 3.0, 1.0])
_SLOPES = np.arange(len(_GUESS)) > 0
_CANDIDATE, _BY_SCORE = 2, slice(3, None)
LEAST_ODDS, _MOST_ODDS = 1e-4, 100.0
"""However sharp the fit, three or four answers can overrule what a score says."""
_MOST_BY_SCORES = 3.0
"""The most log-odds that candidates give two groups: about one good answer. Two clusters that look
alike have many candidates between them, which are no independent signs."""
_LONGEST_STEP = 2.0
"""Far from the optimum a Newton step overshoots, so none moves a typical log-odds by more."""
_ENOUGH_PAIRS, _ENOUGH_ITEMS = 10_000, 20
"""Six numbers are fitted, so a sample of the items with about so many pairs will do."""
_LEAST_MERGE_PENALTY = 1.0
"""Less than one "same" is worth, and more than a "same" and a "different" together."""
_BLOCKED_BELOW = -0.5
"""Random pairs give a size exponent near 0, and blocked ones about −1 or less."""
_SETTLED = 0.05
"""A Newton step this small changes no odds by much."""


def score_ranks(candidates: Candidates, item_count: int) -> Floats:
    """Two rows: how each candidate's score ranks among all, and among its two items' own.

    Scores may be on any scale, so only their ranks count.
    """
    score = candidates.score
    if score is None:
        score = _shared_neighbours(candidates, item_count)
    rank = _ranks(np.zeros_like(candidates.left), score)
    own = _ranks(np.append(candidates.left, candidates.right), np.tile(score, 2))
    return np.array([np.log((len(rank) + 1 - rank) / rank), -np.log(own.reshape(2, -1)).mean(0)])


def pair_features(pairs: Pairs, ranks: Floats) -> Floats:
    """Rows for: any pair; how few others its items have; a candidate; its `score_ranks`.

    Without candidates there are only the first two.
    """
    features = np.zeros((len(_GUESS) - 1 if ranks.size else _CANDIDATE, len(pairs)))
    features[0] = 1
    if len(pairs):
        degrees = np.bincount(np.append(pairs.left, pairs.right)).astype(np.float64)
        rivals = np.log(degrees[pairs.left] * degrees[pairs.right]) / 2
        features[1] = rivals.mean() - rivals
    if ranks.size:
        features[_CANDIDATE, : ranks.shape[1]] = 1
        features[_BY_SCORE, : ranks.shape[1]] = ranks
    return features


@attrs.frozen(eq=False)
class PlacePrior:
    size_exponent: float = _GUESS[0]
    """At most 0: anything more would let the largest cluster feed on its own size."""
    slopes: Floats = _GUESS[1:]
    merge_penalty: float = _LEAST_MERGE_PENALTY
    """The log-odds against belonging with a cluster of several, which a merge must overcome."""

    @property
    def blocking(self) -> float:
        """How clearly the pairs were chosen for looking alike; 0 if they may be random."""
        return max(_BLOCKED_BELOW - self.size_exponent, 0)

    def pair_odds(self, features: Floats) -> Floats:
        against = np.exp(-self.slopes[: len(features)] @ features)
        odds: Floats = LEAST_ODDS + 1 / (against + 1 / _MOST_ODDS)
        return odds

    def size_effect(self, size: Ints, other_size: Ints, *, blocked: bool) -> Floats:
        """The log of the factor by which two groups' sizes multiply the sum of their pairs' odds.

        If the pairs are not `blocked`, the ways in which two groups could have grown as one count
        too, as in the Chinese restaurant process. If they are, few pairs between two large groups
        are a sign against that.
        """
        product: Floats = np.log(size * other_size)
        if blocked:
            return self.size_exponent * product
        ways = gammaln(size + other_size) - gammaln(size) - gammaln(other_size)
        effect: Floats = self.size_exponent * product + (ways - product) * max(
            1 + self.size_exponent, 0
        )
        return effect

    def discounted(self, weights: Floats, features: Floats) -> Floats:
        """The weights for climbs and merges, where a poor score takes away from a "same".

        Otherwise stray answers would chain small clusters into one that no single move breaks up.
        """
        if len(features) <= _CANDIDATE:
            return weights
        against = -np.log(self.pair_odds(features)) * features[_CANDIDATE]
        discounted: Floats = weights - np.clip(against, 0, np.maximum(weights, 0))
        return discounted

    def group_log_odds(
        self, odds: Floats, size: Ints, other_size: Ints, *, blocked: bool
    ) -> Floats:
        """The log-odds that two groups are one, from the sum of their pairs' odds."""
        log_odds = np.log(odds) + self.size_effect(size, other_size, blocked=blocked)
        return np.minimum(log_odds, _MOST_BY_SCORES) if blocked else log_odds

    def refit_to_pairs(self, features: Floats, chance_same: Floats, steps: int) -> Self:
        """Steps towards the slopes that best foretell, for each pair alone, whether it is the same.

        This suits candidates. The one weak candidate that links two halves of a cluster then
        counts in full, though both its items have better ones.
        """
        step = len(chance_same) // _ENOUGH_PAIRS + 1
        outcomes = chance_same[::step]
        design, rows = np.pad(features[:, ::step], ((1, 0), (0, 0))), np.arange(len(outcomes))
        return self._ascended(design, rows, lambda _: outcomes, _SLOPES, steps)

    def refit(
        self,
        pairs: Pairs,
        features: Floats,
        weights: Floats,
        labels: Ints,
        rng: np.random.Generator,
        steps: int,
        *,
        slopes_too: bool,
    ) -> Self:
        """Steps towards the prior that best foretells each item's answers, given all others."""
        count = pairs.item_count
        sampled = min(count, max(count * _ENOUGH_PAIRS // len(pairs), _ENOUGH_ITEMS))
        items = rng.choice(count, sampled, replace=False)
        links = pairs.index[items].tocoo(copy=False)
        # Pins are not a sample of anything, so they teach nothing on how common matches are.
        free = pairs.pinned[links.data] == 0
        row, pair = links.row[free].astype(np.int64), links.data[free]
        clusters = labels.max() + 1
        keys, option = distinct(row * clusters + labels[links.col[free]])
        cluster = keys % clusters
        own = cluster == labels[items[keys // clusters]]
        others = np.bincount(labels)[cluster] - own
        penalty = math.log((np.sum(~own & (others > 1)) + 1) / (np.sum(own & (others > 1)) + 1))

        design = np.empty((1 + len(features), len(pair)))
        design[0] = np.log(others)[option]
        features.take(pair, axis=1, out=design[1:], mode="clip")
        support = sums(option, weights[pair], len(keys))[option]

        def outcomes(log_odds: Floats) -> Floats:
            return chances(log_odds + support, row, sampled)

        fitted = self._ascended(design, row, outcomes, ~_SLOPES | slopes_too, steps)
        return attrs.evolve(fitted, merge_penalty=max(penalty, _LEAST_MERGE_PENALTY))

    def _ascended(
        self,
        design: Floats,
        rows: Ints,
        outcomes: Callable[[Floats], Floats],
        free: Flags,
        steps: int,
    ) -> Self:
        """Newton's method on the `free` numbers. `outcomes` gives the chances in hindsight.

        The options of one choice share a number in `rows`, and lie next to each other.
        """
        used, count = len(design), rows.max(initial=0) + 1
        point = np.array([self.size_exponent, *self.slopes[: used - 1]])
        guess, precision = _GUESS[:used], _SPREAD[:used] ** -2
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        for _ in range(steps):
            log_odds = point @ design
            foreseen = chances(log_odds, rows, count)
            slope = design @ (outcomes(log_odds) - foreseen) - (point - guess) * precision
            weighted = design * foreseen
            means = np.add.reduceat(weighted, starts, axis=1)
            curve = weighted @ design.T - means @ means.T + np.diag(precision)
            moving = (free & (_SLOPES | (point[0] < 0 or slope[0] < 0)))[:used]
            step = np.zeros_like(point)
            step[moving] = np.linalg.solve(curve[np.ix_(moving, moving)], slope[moving])
            reach = math.sqrt(np.square(step @ design).sum() / max(len(rows), 1))
            point = point + step / max(1, reach / _LONGEST_STEP)
            point[0] = min(point[0], 0)
            if np.abs(step).max() < _SETTLED:
                break
        slopes = np.append(point[1:], self.slopes[used - 1 :])
        return attrs.evolve(self, size_exponent=float(point[0]), slopes=slopes)


def chances(log_odds: Floats, rows: Ints, count: int) -> Floats:
    """The chance of each option within its row, beside a last resort whose odds are 1."""
    top = np.zeros(count)
    np.maximum.at(top, rows, log_odds)
    odds = np.exp(log_odds - top[rows])
    chance: Floats = odds / (np.exp(-top) + np.bincount(rows, odds, count))[rows]
    return chance


def _ranks(lists: Ints, scores: Floats) -> Floats:
    """Each score's rank in its own list, from 1 for the highest. Equal scores share the mean."""
    starts = lists * len(scores)
    keys = starts + np.unique(-scores, return_inverse=True)[1]
    distinct, which, ties = np.unique(keys, return_inverse=True, return_counts=True)
    ahead = np.cumsum(ties) - ties
    ranks: Floats = (ahead + (ties + 1) / 2)[which] - ahead[np.searchsorted(distinct, starts)]
    return ranks


def _shared_neighbours(candidates: Candidates, item_count: int) -> Floats:
    """A score where there is none: the items of one cluster tend to have the same candidates."""
    left, right = candidates.left, candidates.right
    around = symmetric(item_count, left, right, np.ones(len(left), dtype=np.int32))
    degrees = np.diff(around.indptr)
    # Each item counts as its own neighbour, so the two always share two.
    shared = around[left].multiply(around[right]).sum(axis=1) + 2
    jaccard: Floats = shared / (degrees[left] + degrees[right] + 2 - shared)
    return jaccard
