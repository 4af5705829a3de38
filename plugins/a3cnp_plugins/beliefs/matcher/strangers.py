"""Clusters that no candidate links may still be one.

Handwritten ones with a foot are nearer to twos than to other ones, so no edge leads to the rest of
their cluster. Where some clusters are large, each is therefore compared with the others by their
central members. The chance that two are one grows with the larger's share of all items, and with
how usual such a score is inside clusters; the answers on pairs without edges correct both.
"""

import numpy as np
from scipy.special import expit

from a3cnp.roles import Floats, Index, Ints
from a3cnp_plugins.beliefs.matcher.agglomeration import EDGES, MASS, RATIO, SIZE, Links
from a3cnp_plugins.beliefs.matcher.answers import FIRMEST
from a3cnp_plugins.beliefs.matcher.clustering import Clustering
from a3cnp_plugins.beliefs.matcher.regression import Prior, Regression

_LARGE_SIZE, _LARGE_SHARE = 4, 0.005
"""A large cluster has so many items, and such a share of all. Others are too unlikely to be met."""
_MOST_LARGE, _MOST_PAIRS, _SAMPLE = 64, 6_000, 1_000
"""The large clusters, the pairs of clusters and the pairs inside clusters that are scored at each
fit. This many cost less than the rest of the fit."""
_STRAY = 5
"""So many edges between two large clusters may all be those of one stray item."""
_UNSEEN = 0.05
"""The chance that a cluster has a part which is less like it than any two members seen so far."""
_PRIOR = Prior.of(
    (-1.0, 1.5),  # The intercept: the lack of an edge speaks against.
    (1.0, 0.5),  # The log of how much more usual the score is inside clusters than between them.
    (1.0, 0.2),  # The log of the larger cluster's share of the items.
)


def strangers(
    index: Index, clustering: Clustering, linked: Links, asked: Ints
) -> tuple[Ints, Floats, Floats]:
    """Central members of two clusters, as rows, the chance that they are one, and its variance.

    `linked` are the links between clusters, and `asked` the pairs that `Links.asked` ranks.
    """
    labels, clusters = clustering.places.labels, clustering.places.clusters
    count, sizes = len(labels), clusters.sums[:, SIZE]
    large = np.flatnonzero(clusters.sums[:, MASS] >= max(_LARGE_SIZE, _LARGE_SHARE * count))
    large = large[np.argsort(-sizes[large], kind="stable")][:_MOST_LARGE]
    if not len(large):
        return np.empty((0, 2), dtype=np.int64), np.empty(0), np.empty(0)
    others = np.setdiff1d(np.flatnonzero(sizes), large)
    order = np.append(large, others[np.argsort(-sizes[others], kind="stable")])
    one, other = order[
        np.array(np.triu_indices(len(large), 1, len(order[: _MOST_PAIRS // len(large)])))
    ]
    keys = np.minimum(one, other) * count + np.maximum(one, other)
    # A stray edge or two between large clusters says as little as none.
    smaller = np.minimum(sizes[linked.one], sizes[linked.other])
    linked = linked.take(
        (linked.asked >= 0) | (smaller < _LARGE_SIZE) | (linked.sums[:, EDGES] > _STRAY)
    )
    unlinked = ~np.isin(keys, linked.one * count + linked.other)
    both = np.column_stack([one, other])[unlinked]
    centres = clustering.units.by_centrality[clusters.centre[both]]
    if not len(centres):
        return centres, np.empty(0), np.empty(0)

    scores = index.score(*centres.T)
    inside, between = np.sort(index.score(*_pairs_inside(labels, large))), np.sort(scores)

    def rows(scores: Floats, larger: Floats) -> Floats:
        below = np.searchsorted(inside, scores, "right") / len(inside) + _UNSEEN
        above = (len(between) - np.searchsorted(between, scores) + 1) / len(between)
        usual = np.log(below) - np.log(above) / 2
        return np.column_stack([np.ones(len(scores)), usual, np.log(larger / count)])

    seen = clustering.tree.meetings
    seen = seen.take((seen.links.sums[:, EDGES] == 0) & (seen.links.asked >= 0))
    examples = rows(index.score(*asked[seen.links.asked].T), seen.sides[:, :, SIZE].max(axis=1))
    model = Regression.fit(examples, seen.links.sums[:, RATIO].clip(-FIRMEST, FIRMEST), _PRIOR)
    odds, variance = model.predict(rows(scores, sizes[both[:, 0]]))
    return centres, expit(odds), variance


def _pairs_inside(labels: Ints, clusters: Ints) -> tuple[Ints, Ints]:
    """Random pairs inside these clusters. The seed is fixed, since a fit is a pure function."""
    rng = np.random.default_rng(0)
    members = rng.permutation(np.flatnonzero(np.isin(labels, clusters)))
    members = members[np.argsort(labels[members], kind="stable")]
    first = rng.permutation(np.flatnonzero(np.diff(labels[members]) == 0))[:_SAMPLE]
    return members[first], members[first + 1]
