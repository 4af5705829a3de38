"""What the answers and pins say by themselves, and what the model can learn from them."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.pairs import Flags, Pairs
from a3cnp_plugins.beliefs.search import local_search, one_of_each_source

FIRMEST = 5.0
"""The most that a pair's answers weigh when the model learns from them, as a log-likelihood ratio.

Even a flawless judge meets pairs that defy every pattern, and about one in a hundred may.
"""
MOST_SAY = 6.0
"""The model's log-odds never count for so much against a pair's answers: 400 to 1.

A judge who has never been seen to slip outweighs that, and so does any answer that is confirmed.
"""
_SURPRISE = 0.15
"""An answer is a surprise while it is in more doubt than this: several times a slip's chance."""
_IMPLIED = 0.3
"""What a pair that follows from other answers is worth as an example, beside one that was asked."""
_OTHER = 0.5
"""The same for an asked pair that is no edge, and so unlike those that the model must judge."""
_MOST_OTHERS = 1_000
"""The most pairs to learn from that are no edges, whose features each fit must compute."""


def tempered(log_odds: Floats) -> Floats:
    """The model's log-odds, as they count against answers."""
    return MOST_SAY * np.tanh(log_odds / MOST_SAY)


class Examples(NamedTuple):
    """Pairs to learn from: edges, and after them others."""

    edges: Ints
    others: tuple[Ints, Ints]
    ratios: Floats
    shares: Floats
    """How much of an example each is."""


class Answers(NamedTuple):
    """The pairs that have an answer or a pin."""

    pairs: Pairs
    edges: Ints
    """Each pair's edge, or -1."""
    ratios: Floats
    """The log-likelihood ratio of each pair's answers."""
    log_odds: Floats
    """That and the model's opinion together."""
    cores: Ints
    """For each item, a label that it shares with the items that the answers join it to."""

    @classmethod
    def weighed(cls, graph: Graph, pairs: Pairs, ratios: Floats, prior: Floats | float) -> Self:
        log_odds = prior + ratios
        # The seed is fixed, so that the same answers always give the same cores.
        rng = np.random.default_rng(0)
        cores = local_search(graph.item_count, pairs.left, pairs.right, log_odds, rng)
        if graph.sources is not None:
            cores = one_of_each_source(cores, graph.sources, pairs.left, pairs.right, log_odds)
        return cls(pairs, graph.find(pairs.left, pairs.right), ratios, log_odds, cores)

    @property
    def touched(self) -> Flags:
        """Whether each item has an answer or a pin."""
        touched = np.zeros(len(self.cores), dtype=np.bool_)
        touched[self.pairs.left] = touched[self.pairs.right] = True
        return touched

    @property
    def doubt(self) -> Floats:
        """The chance that a pair's answers, taken together, are wrong."""
        inside = self.pairs.inside(self.cores)
        # A pair that the other answers overrule is as doubtful as a pair can be.
        doubt: Floats = np.where(inside == (self.ratios > 0), expit(-np.abs(self.log_odds)), 0.5)
        return np.where(self.pairs.pinned, 0, doubt)

    @property
    def surprises(self) -> Flags:
        return self.doubt > _SURPRISE

    def examples(self, graph: Graph) -> Examples:
        """The pairs that were asked, and the edges inside a core or between two parted ones."""
        direct, touched, count = self.edges >= 0, self.touched, graph.item_count
        near = np.flatnonzero(touched[graph.left])
        near = np.setdiff1d(near[touched[graph.right[near]]], self.edges)

        def keys(left: Ints, right: Ints) -> Ints:
            one, other = self.cores[left], self.cores[right]
            key: Ints = np.minimum(one, other) * count + np.maximum(one, other)
            return key

        between = keys(graph.left[near], graph.right[near])
        known = np.isin(between, keys(self.pairs.left, self.pairs.right))
        implied = near[known]
        # Many edges that follow from the same few answers say less than as many answers would.
        _, kind, alike = np.unique(between[known], return_inverse=True, return_counts=True)
        same = self.cores[graph.left[implied]] == self.cores[graph.right[implied]]
        ratios = self.ratios.clip(-FIRMEST, FIRMEST)
        usual = np.median(np.abs(ratios)) if len(ratios) else 0.0
        others = np.flatnonzero(~direct)
        others = others[:: len(others) // _MOST_OTHERS + 1]
        shares = (
            np.ones(direct.sum()),
            _IMPLIED / np.sqrt(alike[kind]),
            np.full(len(others), _OTHER),
        )
        return Examples(
            np.append(self.edges[direct], implied),
            (self.pairs.left[others], self.pairs.right[others]),
            np.concatenate([ratios[direct], np.where(same, usual, -usual), ratios[others]]),
            np.concatenate(shares),
        )
