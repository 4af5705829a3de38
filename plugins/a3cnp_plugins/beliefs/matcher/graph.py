"""The candidate pairs as a graph, with all that is known of them before any answer.

Each edge has the similarity's features, and *context*: how the pair stands among the other pairs
of its two items. A score of 0.6 is a match if neither item has anything better, and none if both
have a 0.9. Context is the same for every kind of content, so the similarity need not supply it.
"""

import numpy as np
from numpy.typing import NDArray

from a3cnp import InputError
from a3cnp.roles import Candidates, Floats, Ints, Problem
from a3cnp_plugins.beliefs.pairs import Flags, symmetric

BLOCK = 200_000
"""The edges that are worked on at a time, which keeps temporary arrays to some tens of MB."""
CONTEXT = ("rank", "rank", "lead", "lead", "shared neighbours")
"""The features that follow the score, and come before the similarity's own."""
_FARTHEST = 4.0
"""No feature is further from its mean than this, so that no rare value decides alone."""
_MOST_WITHOUT_CONTENT = 200
"""So few items can do without content or candidates, since all their pairs can be candidates."""


class Graph:
    def __init__(self, problem: Problem) -> None:
        self.item_count = count = problem.item_count
        self.index = index = problem.similarity
        self.sources = problem.sources
        candidates = _candidates(problem)
        order = np.argsort(candidates.left * count + candidates.right)
        self.left, self.right = candidates.left[order], candidates.right[order]
        self._keys = self.left * count + self.right
        self.copies = np.unique(index.copies, return_inverse=True)[1] if index else np.arange(count)
        """One number for all items with the same content."""
        self.is_copy: Flags = self.copies[self.left] == self.copies[self.right]
        self.shared_neighbours = self._shared_neighbours()
        if candidates.score is not None:
            score = candidates.score[order]
        else:
            score = index.score(self.left, self.right) if index else np.zeros(len(self))

        self.names = ["overall similarity", *CONTEXT, *(index.feature_names if index else ())]
        self.features = np.empty((len(self), len(self.names)), dtype=np.float32)
        """A row for each edge. Each column has a mean of 0 and a deviation of 1 at most."""
        leads = self.leads(np.arange(len(self)), score, score.min(initial=np.inf))
        context = [score, *low_and_high(1 / (1 + self._ranks(score))), *low_and_high(leads)]
        for column, values in enumerate([*context, self.shared_neighbours]):
            self.features[:, column] = values
        for start in range(0, len(self) if index else 0, BLOCK):
            assert index is not None
            span = slice(start, start + BLOCK)
            self.features[span, 1 + len(CONTEXT) :] = index.features(
                self.left[span], self.right[span]
            )
        self._centre, self._scale = _standardise(self.features)

    def __len__(self) -> int:
        return len(self.left)

    def find(self, left: Ints, right: Ints) -> Ints:
        """Each pair's edge, or -1 if it is no candidate."""
        keys = np.minimum(left, right) * self.item_count + np.maximum(left, right)
        places = np.searchsorted(self._keys, keys)
        found = places < len(self)
        found[found] = self._keys[places[found]] == keys[found]
        return np.where(found, places, -1)

    def features_of(self, left: Ints, right: Ints) -> NDArray[np.float32]:
        """`features` for pairs that are no edges. Those have no context, so it is left at 0."""
        rows = np.zeros((len(left), len(self.names)), dtype=np.float32)
        if self.index is not None and len(left):
            own = slice(1 + len(CONTEXT), None)
            rows[:, own] = (self.index.features(left, right) - self._centre[own]) / self._scale[own]
            rows[:, 0] = (self.index.score(left, right) - self._centre[0]) / self._scale[0]
        return rows.clip(-_FARTHEST, _FARTHEST)

    def ends(self, edges: Ints) -> Ints:
        """The two items of each edge, as rows."""
        return np.column_stack([self.left[edges], self.right[edges]])

    def leads(self, edges: Ints, values: Floats, floor: float) -> Floats:
        """For both ends of each edge, how far its value is above that of the best other edge.

        `floor` stands in where an item has no other. Copies count as one item, so they are no
        rivals of each other, and the edges between them have no lead.
        """
        ends = self.copies[np.array([self.left[edges], self.right[edges]])]
        unlike = ends[0] != ends[1]
        own, other = ends[:, unlike].ravel(), ends[::-1, unlike].ravel()
        both = np.tile(values[unlike], 2)
        best, second = np.full((2, self.item_count), floor)
        np.maximum.at(best, own, both)
        partner, top = np.full(self.item_count, -1), both == best[own]
        partner[own[top]] = other[top]
        top = other == partner[own]
        np.maximum.at(second, own[~top], both[~top])
        leads = np.zeros((2, len(edges)))
        leads[:, unlike] = (both - np.where(top, second[own], best[own])).reshape(2, -1)
        return leads

    def _ranks(self, score: Floats) -> Floats:
        """For both ends of each edge, how many distinct scores of that item are higher."""
        levels, level = np.unique(-score[~self.is_copy], return_inverse=True)
        ends = self.copies[np.array([self.left, self.right])[:, ~self.is_copy]] * len(levels)
        keys, place = np.unique((ends + level).ravel(), return_inverse=True)
        rank = np.arange(len(keys)) - np.searchsorted(keys, keys - keys % max(len(levels), 1))
        ranks = np.zeros((2, len(self)))
        ranks[:, ~self.is_copy] = rank[place].reshape(2, -1)
        return ranks

    def _shared_neighbours(self) -> Floats:
        """The cosine of the neighbourhoods of each edge's two items, each with the other in it."""
        adjacent = symmetric(self.item_count, self.left, self.right, np.ones(len(self), np.int8))
        degree = np.diff(adjacent.indptr).astype(np.float64)
        shared = np.empty(len(self))
        for start in range(0, len(self), BLOCK):
            span = slice(start, start + BLOCK)
            both = adjacent[self.left[span]].multiply(adjacent[self.right[span]])
            shared[span] = np.diff(both.indptr)
        cosine: Floats = (shared + 1) / np.sqrt(degree[self.left] * degree[self.right])
        return cosine


def low_and_high(ends: Floats) -> tuple[Floats, Floats]:
    """Values for the two ends of edges, in a form that does not depend on which end is which."""
    return np.minimum(*ends), np.maximum(*ends)


def _candidates(problem: Problem) -> Candidates:
    if problem.candidates is not None:
        return problem.candidates
    if problem.item_count > _MOST_WITHOUT_CONTENT:
        raise InputError(
            "Active learning learns from the items' content, and these items have none. Give "
            'records, images, vectors or candidates, or use the preset "best-effort".'
        )
    return Candidates(*np.triu_indices(problem.item_count, 1))


def _standardise(features: NDArray[np.float32]) -> tuple[Floats, Floats]:
    """Shift and scale each column in place, and return by what. A constant one becomes 0."""
    if not len(features):
        return np.zeros(features.shape[1]), np.full(features.shape[1], np.inf)
    lowest, highest = features.min(axis=0), features.max(axis=0)
    mean = features.mean(axis=0, dtype=np.float64)
    features -= mean.astype(np.float32)
    deviation = np.sqrt(np.einsum("ij,ij->j", features, features, dtype=np.float64) / len(features))
    scale = np.maximum(deviation, np.maximum(mean - lowest, highest - mean) / _FARTHEST)
    scale[highest == lowest] = np.inf
    features /= scale.astype(np.float32)
    return mean, scale
