"""Draws partitions from the posterior, while the judges and the prior are fitted to the draws.

This is Gibbs sampling with stochastic expectation-maximisation. A model that is fitted to the best
partition takes that partition's agreement with the answers for the judges' skill. One that is
fitted to draws is far less prone to that. Items move only along pairs with an answer: with
unasked candidates among its options, the prior would learn from moves of its own.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.judges import Judges
from a3cnp_plugins.beliefs.moves import Entries, alone, choose, entries, move, totals
from a3cnp_plugins.beliefs.pairs import Pairs, symmetric
from a3cnp_plugins.beliefs.prior import LEAST_ODDS, PlacePrior, chances
from a3cnp_plugins.beliefs.search import between_clusters, climb, merge, merge_by

_SWEEPS = 4
"""The Gibbs sweeps in one round. A sweep lets only one item into or out of a small cluster."""
_NEWTON_STEPS = 6
"""Enough to reach the best prior for given weights from anywhere near."""
_SETTLED = 0.05
"""`calibrate` ends when no pair's weight moves by more than this."""


class Model(NamedTuple):
    judges: Judges = Judges()
    prior: PlacePrior = PlacePrior()


class Unasked(NamedTuple):
    """The candidates between the chain's items that have no answer."""

    left: Ints
    right: Ints
    features: Floats


class Chain:
    def __init__(
        self,
        pairs: Pairs,
        features: Floats,
        model: Model,
        rng: np.random.Generator,
        unasked: Unasked | None = None,
    ) -> None:
        self.pairs = pairs
        self._features = features
        self._rng = rng
        self._unasked = unasked
        self.model = model
        self._weighed = _Weighed(pairs, features, model.prior, model.judges.weights(pairs))

    def run(
        self, start: Ints | None, settling: int, drawing: int, *, lone: bool = False
    ) -> Iterator[Ints]:
        """Climb, settle for some rounds, and then yield a partition for each further round.

        The first merges are made before the judges are known. A `lone` run has no others to
        outvote those, so it takes them apart again on the way. So does one that has learned by then
        what the candidates' scores are worth.
        """
        pairs, rng = self.pairs, self._rng
        labels = np.arange(pairs.item_count) if start is None else self._rebuilt(start)
        labels = climb(
            pairs.graph(self._weighed.pulls), labels, rng, self.model.prior.merge_penalty
        )
        if self._unasked is not None:
            labels = self._merged(labels)
        for turn in range(settling + drawing):
            if turn < settling:
                self._refit(pairs.inside(labels).astype(np.float64), labels)
                if (lone or self._unasked is not None) and turn == settling * 2 // 3:
                    labels = self._rebuilt(labels)
                labels = self._merged(labels)
            for _ in range(_SWEEPS):
                labels = self._sweep(labels)
            if turn >= settling:
                yield labels

    def calibrate(self, labels: Ints, most_steps: int) -> Model:
        """Fit the model around one partition, without draws.

        Each item's place is left open while all others are held still, so an answer that nothing
        checks does not count as a right one.
        """
        for _ in range(most_steps):
            before = self._weighed.weights
            self._refit(self._chance_same(labels), labels, _NEWTON_STEPS)
            if np.abs(self._weighed.weights - before).max() < _SETTLED:
                break
        return self.model

    def _chance_same(self, labels: Ints) -> Floats:
        """For each pair, as seen from the item that is likelier to be in the wrong place."""
        pairs, chance = self.pairs, totals(self._weighed.graph, labels)
        # It is large, and the next step makes another.
        del self._weighed.graph
        chance.sort_indices()
        chance.data = self._chances(entries(chance), labels)
        forth: Floats = chance[pairs.left, labels[pairs.right]]
        back: Floats = chance[pairs.right, labels[pairs.left]]
        return np.where(pairs.inside(labels), np.minimum(forth, back), np.maximum(forth, back))

    def _chances(self, options: Entries, labels: Ints) -> Floats:
        log_odds = self._log_odds(options, labels, options.data.imag)
        return chances(log_odds, options.row, len(labels))

    def _refit(self, chance_same: Floats, labels: Ints, steps: int = 2) -> None:
        pairs, features, prior = self.pairs, self._features, self.model.prior
        # The old model's forms are large, so they go before the new ones are made.
        del self._weighed
        # Between two lone items, a match and an error that persists look just the same. A fit that
        # learned from those could end up calling every match an error, and never recover.
        in_company = np.bincount(labels)[labels] > 1
        checked = in_company[pairs.left] | in_company[pairs.right]
        judges = self.model.judges.refit(pairs, chance_same, checked)
        weights, blocked = judges.weights(pairs), self._unasked is not None
        if blocked:
            free = pairs.pinned == 0
            prior = prior.refit_to_pairs(features[:, free], chance_same[free], steps)
        prior = prior.refit(
            pairs, features, weights, labels, self._rng, steps, slopes_too=not blocked
        )
        self.model, self._weighed = Model(judges, prior), _Weighed(pairs, features, prior, weights)

    def _sweep(self, labels: Ints) -> Ints:
        """Let every item draw its cluster given the others', by the Gumbel trick."""
        options = entries(totals(self._weighed.graph, labels))
        bar = -np.log(self._rng.standard_exponential(len(labels)))
        luck = self._rng.standard_exponential(len(options.row))
        scores = self._log_odds(options, labels, np.divide(options.data.imag, luck, out=luck))
        return move(labels, choose(options, scores, bar, alone(labels)), self._rng)

    def _log_odds(self, options: Entries, labels: Ints, odds: Floats) -> Floats:
        """Of an item's belonging to a cluster, against none, given the `odds` of their pairs."""
        sizes, exponent = np.bincount(labels), self.model.prior.size_exponent
        log_odds: Floats = np.log(odds)
        log_odds += options.data.real
        log_odds += (exponent * np.log(sizes))[options.col]
        # An item does not count towards the size of its own cluster.
        own = np.flatnonzero(options.col == labels[options.row])
        log_odds[own] += exponent * np.log1p(-1 / sizes[options.col[own]])
        return log_odds

    def _merged(self, labels: Ints) -> Ints:
        """Merge clusters that are likelier one than two.

        Where an answer of "same" links two clusters, all the candidates between them count. Many
        show that a lone "different" is a slip, and that the cluster is not to be cut for it.
        """
        pairs, prior, unasked = self.pairs, self.model.prior, self._unasked
        if unasked is None:
            pulls = totals(pairs.graph(self._weighed.pulls), labels)
            return merge(pulls, labels, self._rng, prior.merge_penalty)
        odds = pairs.graph(prior.pair_odds(self._features)) + symmetric(
            pairs.item_count, unasked.left, unasked.right, prior.pair_odds(unasked.features)
        )
        answers = pairs.graph(self._weighed.weights + 1j * pairs.called_same)
        while True:
            between, sizes = entries(between_clusters(answers, labels)), np.bincount(labels)
            if not len(between.row):
                return labels
            summed = between_clusters(odds, labels)[between.row, between.col] + LEAST_ODDS
            before_answers = prior.group_log_odds(
                summed, sizes[between.row], sizes[between.col], blocked=True
            )
            gains = (between.data.real + before_answers) * (between.data.imag > 0)
            before, labels = labels, merge_by(between, gains, labels, self._rng)
            if labels is before:
                return labels

    def _rebuilt(self, labels: Ints) -> Ints:
        """Each cluster built anew from its items, since no single move would split it."""
        within = self.pairs.graph(self._weighed.pulls * self.pairs.inside(labels)).copy()
        within.eliminate_zeros()
        return climb(within, np.arange(len(labels)), self._rng, self.model.prior.merge_penalty)


class _Weighed:
    """The pairs as one model sees them. Each form is made when it is first read."""

    def __init__(self, pairs: Pairs, features: Floats, prior: PlacePrior, weights: Floats) -> None:
        self.weights = weights
        self._pairs, self._features, self._prior = pairs, features, prior

    @cached_property
    def pulls(self) -> Floats:
        return self._prior.discounted(self.weights, self._features)

    @cached_property
    def graph(self) -> sparse.csr_array:
        """As the parts of one complex number, weights and odds are summed in one product."""
        return self._pairs.graph(self.weights + 1j * self._prior.pair_odds(self._features))
