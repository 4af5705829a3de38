"""What a clustering may have wrong, and which question would tell.

There are five kinds of doubt. An item may belong in another cluster, or in none. A merge of two
groups may be wrong, so that a cluster is really two. Two clusters may be one, whether or not an
edge links them. And a set of copies may be one thing or many. Each doubt has a chance, and a stake:
the pairs that are wrong if it comes true. Questions, confidences and stopping all read this list.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.matcher.agglomeration import MASS, SIZE, Meetings
from a3cnp_plugins.beliefs.matcher.answers import Answers
from a3cnp_plugins.beliefs.matcher.clustering import Clustering, Places
from a3cnp_plugins.beliefs.matcher.copies import Copies
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.matcher.strangers import strangers
from a3cnp_plugins.beliefs.pairs import sums

_MOST_DOUBTS = 20_000
"""Doubts about single items beyond so many could not be asked about before the next fit."""
_SMALL = 2
"""A group of this size is best asked about by its likeliest edge, which also teaches the pair
model. Larger ones may be mixed, and their likeliest edge is often a stray's."""
_UNSURE = 0.2
"""An item that is misplaced with this chance cannot stand for its cluster."""
_LARGEST_LEAD = 50.0
"""Beyond these log-odds a chance is 1 to the last digit, and their exponential could overflow."""


class Doubts(NamedTuple):
    chance: Floats
    stake: Floats
    variance: Floats
    """Of the model's log-odds: the more of it, the more an answer teaches about other pairs."""
    pairs: Ints
    """Two pairs that would tell, the better first, in the shape (doubts, 2, 2)."""
    asked: Ints
    """The least certain of the asked pairs that bear on it, by its place in `Answers`; or -1."""

    @classmethod
    def plain(cls, chance: Floats, stake: Floats, variance: Floats, pairs: Ints) -> Self:
        both = np.sort(np.stack([pairs, pairs], axis=1))
        return cls(chance, stake, variance, both, np.full(len(chance), -1))


def item_odds(places: Places) -> Floats:
    """For each unit, the odds that its own place is not the right one."""
    leads = np.exp(np.minimum(places.lead, _LARGEST_LEAD))
    return sums(places.meetings.links.one, leads, len(places.labels))


class Survey:
    """Finds the `doubts` about a clustering, and each item's chance of being `misplaced`."""

    def __init__(self, graph: Graph, copies: Copies, answers: Answers, clustering: Clustering):
        self._graph, self._copies, self._clustering = graph, copies, clustering
        self._units, self._labels = clustering.units, clustering.places.labels
        self._sizes = clustering.places.clusters.sums[:, SIZE]
        by_doubt = self._units.by_doubt
        self._asked = np.column_stack([answers.pairs.left, answers.pairs.right])[by_doubt]
        self._alone = (odds := item_odds(clustering.places)[self._units.of_item]) / (1 + odds)
        self._hazard = np.log1p(odds)
        """Minus the log of each item's confidence, to which every doubt about the item adds."""
        parts = [self._of_items(), self._of_merges(), *self._of_clusters(), self._of_copies()]
        self.doubts = Doubts(*map(np.concatenate, zip(*parts, strict=True)))
        self.misplaced: Floats = -np.expm1(-self._hazard)

    def _of_items(self) -> Doubts:
        places = self._clustering.places
        links, masses = places.meetings.links, places.meetings.sides[:, :, MASS]
        chance = np.where(places.home, self._alone[links.one], expit(places.lead))
        # Of two single items, each has the same doubt about the other.
        partner = self._units.of_item[self._ends(links.best)].sum(axis=1) - links.one
        twice = (masses[:, 1] == 1) & (links.best >= 0) & (links.one > partner)
        twice &= places.home | (self._sizes[self._labels[links.one]] == 1)
        kept = np.flatnonzero(~twice & (chance > 0))
        if len(kept) > _MOST_DOUBTS:
            kept = np.sort(kept[np.argpartition(-chance[kept], _MOST_DOUBTS)[:_MOST_DOUBTS]])
        meetings = places.meetings.take(kept)
        stake = meetings.sides[:, :, SIZE].prod(axis=1)
        return self._about(meetings, chance[kept], stake, places.variance[kept])

    def _of_merges(self) -> Doubts:
        tree = self._clustering.tree
        merges = tree.merges
        cluster, other = self._labels[self._units.by_centrality[merges.centres]].T
        kept = (merges.sides[:, :, MASS].min(axis=1) > 1) & (cluster == other)
        merges = merges.take(kept)
        odds, variance = self._clustering.model(merges)
        hazards = np.zeros(len(kept))
        hazards[kept] = np.logaddexp(0, -odds)
        self._hazard += tree.inherited(hazards)[self._units.of_item]
        # The smaller group would leave not just the larger, but all that has joined them since.
        smaller = merges.sides[:, :, SIZE].min(axis=1)
        stake = smaller * np.maximum(self._sizes[cluster[kept]] - smaller, 1)
        return self._about(merges, expit(-odds), stake, variance)

    def _of_clusters(self) -> list[Doubts]:
        graph, clusters = self._graph, self._clustering.places.clusters
        links = self._units.links.between(self._labels)
        several = clusters.sums[:, MASS] > 1
        possible = clusters.tables[links.one] & clusters.tables[links.other] == 0
        apart = Meetings.of(
            links.take(several[links.one] & several[links.other] & possible), clusters
        )
        odds, variance = self._clustering.model(apart)
        found = [self._about(apart, expit(odds), apart.sides[:, :, SIZE].prod(axis=1), variance)]
        if graph.index is not None and graph.sources is None:
            centres, chance, variance = strangers(graph.index, self._clustering, links, self._asked)
            stake = self._sizes[self._labels[centres]].prod(axis=1)
            found.append(Doubts.plain(chance, stake, variance, centres))
        for doubts in found:
            one, other = self._labels[doubts.pairs[:, 0]].T
            smaller = np.where(self._sizes[one] < self._sizes[other], one, other)
            hazards = -np.log1p(-doubts.chance.clip(0, 0.99))
            self._hazard += sums(smaller, hazards, len(self._labels))[self._labels]
        return found

    def _of_copies(self) -> Doubts:
        graph, (_, prediction, probes) = self._graph, self._copies
        pairs, odds = graph.ends(prediction.edges[probes]), np.abs(prediction.log_odds[probes])
        sets = graph.copies[pairs[:, 0]]
        merged = prediction.log_odds[probes] > 0
        self._hazard += sums(sets, merged * np.logaddexp(0, -odds), graph.item_count)[graph.copies]
        sizes = np.bincount(graph.copies)[sets]
        stake = sizes * (sizes - 1) / 2
        return Doubts.plain(expit(-odds), stake, prediction.variance[probes], pairs)

    def _about(self, meetings: Meetings, chance: Floats, stake: Floats, variance: Floats) -> Doubts:
        """Doubts about links, with the pairs that would settle them."""
        links, masses = meetings.links, meetings.sides[:, :, MASS]
        centres, edge = self._units.by_centrality[meetings.centres], self._ends(links.best)
        astray = (self._alone[edge] > _UNSURE).all(axis=1) & (masses.max(axis=1) > _SMALL + 1)
        by_edge = (links.best >= 0) & (masses.min(axis=1) <= _SMALL) & ~astray
        pairs = np.stack([centres, edge], axis=1)
        pairs[by_edge] = pairs[by_edge, ::-1]
        of_edge = np.append(self._copies.prediction.variance[self._units.by_chance], 0)[links.best]
        asked = np.append(self._units.by_doubt, -1)[links.asked]
        return Doubts(chance, stake, variance + of_edge, np.sort(pairs), asked)

    def _ends(self, ranks: Ints) -> Ints:
        """The items of the edges with these ranks, as rows; twice the first item for no edge."""
        ends = np.zeros((len(ranks), 2), dtype=np.int64)
        edges = self._copies.prediction.edges[self._units.by_chance[ranks[ranks >= 0]]]
        ends[ranks >= 0] = self._graph.ends(edges)
        return ends
