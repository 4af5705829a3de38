"""The chance that a candidate pair is a match, learned from the answers.

It is a logistic regression in two passes. The first weighs the edges' features, and sets aside the
edges that are hopeless, which in a large table is nearly all. The second also sees each edge's
*rivals*: how the other edges of its two items fared in the first.

The prior says that more alike is more likely the same, and holds the weights back below zero. A
few "different" on look-alikes would otherwise teach that the least alike pairs match. Only a flag
that many edges have and many lack is free to point either way: where a column names each row's
source, the matches are just the pairs that differ in it.
"""

from typing import NamedTuple

import numpy as np

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.matcher.answers import Examples
from a3cnp_plugins.beliefs.matcher.graph import BLOCK, CONTEXT, Graph, low_and_high
from a3cnp_plugins.beliefs.matcher.regression import Matrix, Prior, Regression
from a3cnp_plugins.beliefs.pairs import components

_SCORE, _CONTEXT, _FEATURES = 1.0, 1.0, 1.5
"""The log-odds that the prior gives one deviation of the score, of all context, and of the rest."""
_DEVIATION, _USUAL_FEATURES = 0.7, 30
"""The prior deviation of a weight. With more features than usual, each gets less."""
_STIFFNESS = 20.0
"""Below zero, a weight's prior is about a fifth as wide."""
_FIRST_SHARE, _INTERCEPT_DEVIATION = 0.08, 3.0
"""A first guess at the share of the edges that match, so vague that a few answers undo it."""
_COPY, _COPY_DEVIATION = 3.0, 2.0
"""The log-odds that identical content adds."""
_COMMON = 0.05
"""A flag may point either way if at least this share of the edges have it, and as many lack it."""
_HOPELESS = -6.0
"""The log-odds under which an edge is no rival, and not worth a second pass: 1 in 400."""
_LIKELY = -1.0
"""Edges over these log-odds may well be joined, so all other edges among their items matter."""
_LEAST_SHORTLIST, _SPARE = 2_000, 20_000
"""The fewest edges in the second pass, and the most beyond the likely ones."""
_CLEAR_LEAD = 4.0
"""A lead of these log-odds on a rival is as good as any larger one."""
_PROBES = 3
"""How many of the best edges by each feature are worth trying while no match is known."""


class Prediction(NamedTuple):
    edges: Ints
    """The shortlist, in ascending order. All other edges are taken to be no matches."""
    log_odds: Floats
    """For an edge that was asked, it is what the other answers predict."""
    variance: Floats
    weights: Floats
    """Those of the graph's features, and last the rivals' in all."""

    def of(self, edges: Ints, otherwise: float) -> Floats:
        """The log-odds of any edges."""
        places = np.searchsorted(self.edges, edges)
        listed = np.append(self.edges, -2)[places] == edges
        return np.where(listed, np.append(self.log_odds, 0)[places], otherwise)


class PairModel:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        sample = graph.features[:: len(graph) // BLOCK + 1]
        count, own = len(graph.names), 1 + len(CONTEXT)
        lowest, highest = (
            (sample == end).sum(axis=0) / max(len(sample), 1)
            for end in (sample.min(axis=0, initial=np.inf), sample.max(axis=0, initial=-np.inf))
        )
        free = np.isclose(lowest + highest, 1, atol=0.01) & (np.minimum(lowest, highest) > _COMMON)
        free[own - 1] = (
            True  # Shared neighbours mark large clusters, but also crowds of look-alikes.
        )
        mean = np.full(count, _FEATURES / max(count - own, 1))
        mean[:own] = _SCORE, *[_CONTEXT / (len(CONTEXT) - 1)] * len(CONTEXT)
        mean[free] = 0
        deviation = np.full(count, _DEVIATION * min(1, _USUAL_FEATURES / count) ** 0.5)
        deviation[:own] = 1, *[_DEVIATION] * len(CONTEXT)
        first = graph.features @ mean.astype(np.float32)
        intercept = -np.quantile(first, 1 - _FIRST_SHARE) if len(graph) else 0.0
        self._prior = Prior(
            np.array([intercept, _COPY, 0, *mean]),
            np.array([_INTERCEPT_DEVIATION, _COPY_DEVIATION, _INTERCEPT_DEVIATION, *deviation]),
            np.array([0, 0, 0, *np.where(free, 0, _STIFFNESS)]),
        )
        self._first = first
        self.varies = lowest < 1
        """Whether each feature differs among the edges at all."""

    def predict(self, examples: Examples) -> Prediction:
        graph = self._graph
        left, right = examples.others
        flags = np.ones(len(left)), graph.copies[left] == graph.copies[right], np.ones(len(left))
        others = np.column_stack([*flags, graph.features_of(left, right)])
        rows = np.vstack([self._rows(examples.edges), others])
        first = Regression.fit(rows, examples.ratios, self._prior, examples.shares)
        intercept, copy, _, *weights = first.weights.tolist()
        odds = graph.features @ np.array(weights, dtype=np.float32) + np.float32(intercept)
        odds[graph.is_copy] += copy
        edges = self._shortlist(odds, examples.edges)
        rivals = self._rivals(edges, odds[edges].astype(np.float64))

        taught = np.searchsorted(edges, examples.edges)
        extra = Prior(np.zeros(4), np.ones(4), np.array([_STIFFNESS, _STIFFNESS, 0, 0]))
        prior = Prior(*map(np.append, self._prior, extra))
        rows = np.hstack([rows, np.vstack([rivals[taught], np.zeros((len(left), 4))])])
        second = Regression.fit(rows, examples.ratios, prior, examples.shares)
        log_odds, variance = np.empty((2, len(edges)))
        for start in range(0, len(edges), BLOCK):
            span = slice(start, start + BLOCK)
            rows = np.hstack([self._rows(edges[span]), rivals[span]])
            log_odds[span], variance[span] = second.predict(rows)
        log_odds[taught] = second.held_out[: len(taught)]
        relied = np.abs(second.weights[3:])
        return Prediction(edges, log_odds, variance, np.append(relied[:-4], relied[-4:].sum() / 2))

    def probes(self) -> Ints:
        """The best edges by each feature alone, in turns.

        Where boilerplate makes unrelated records the most alike, only these meet a match.
        """
        graph, found = self._graph, []
        edges = np.flatnonzero(~graph.is_copy)[:: len(graph) // BLOCK + 1]
        for column in range(len(graph.names) if len(edges) > _PROBES else 0):
            # The overall opinion only breaks ties.
            values = graph.features[edges, column] + 1e-3 * self._first[edges]
            best = np.argpartition(-values, _PROBES)[:_PROBES]
            found.append(edges[best[np.argsort(-values[best])]])
        return np.array(list(dict.fromkeys(np.transpose(found).ravel())), dtype=np.int64)

    def _rows(self, edges: Ints) -> Matrix:
        graph = self._graph
        ones = np.ones(len(edges), dtype=np.float32)
        return np.column_stack([ones, graph.is_copy[edges], 1 - ones, graph.features[edges]])

    def _shortlist(self, odds: Matrix, taught: Ints) -> Ints:
        graph = self._graph
        likely = odds > _LIKELY
        wanted = max(
            min(np.count_nonzero(odds > _HOPELESS), likely.sum() + _SPARE), _LEAST_SHORTLIST
        )
        if wanted >= len(graph):
            return np.arange(len(graph))
        likely[taught] = True
        parts = components(graph.item_count, graph.left[likely], graph.right[likely])
        kept = (odds >= np.partition(odds, -wanted)[-wanted]) | graph.is_copy
        return np.flatnonzero(kept | (parts[graph.left] == parts[graph.right]))

    def _rivals(self, edges: Ints, odds: Floats) -> Matrix:
        """Each edge's smaller and larger lead, and how good the rivals at its two ends are."""
        odds = np.logaddexp(odds, _HOPELESS)
        leads = self._graph.leads(edges, odds, _HOPELESS)
        strengths = np.tanh(1 - (odds - leads) / _HOPELESS)
        columns = [*low_and_high(np.tanh(leads / _CLEAR_LEAD)), *low_and_high(strengths)]
        return np.column_stack(columns).astype(np.float32)
