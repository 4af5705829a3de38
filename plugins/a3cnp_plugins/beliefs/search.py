"""The local search for correlation clustering: much weight inside clusters, and little between.

A pair's weight speaks for joining its items if it is positive, and against if it is negative. The
search takes two kinds of step in turn, until neither helps. Every item moves to the cluster that
pulls it hardest, or leaves to stand alone. Then clusters with positive weight between them merge.
Each step is a sparse product over all pairs, so its time follows the pairs and not the items².
"""

import numpy as np
from scipy import sparse

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.moves import (
    Entries,
    alone,
    by_cluster,
    choose,
    compact,
    entries,
    move,
    totals,
)
from a3cnp_plugins.beliefs.pairs import components, meet, symmetric

_TINY = 1e-9
"""A gain below this is a rounding error."""
_MOST_STEPS = 40
"""Moves that are made at once can undo each other, so a climb may not end by itself."""


def local_search(
    item_count: int,
    left: Ints,
    right: Ints,
    weights: Floats,
    rng: np.random.Generator,
    start: Ints | None = None,
    merge_penalty: float = 0.0,
) -> Ints:
    """Labels that no move of an item and no merge improves, from `start` or from single items.

    No cluster gains by reaching beyond a component of the positive pairs, and a component that
    holds no negative pair is best left whole. So only the other components are searched.
    """
    positive = weights > 0
    labels = components(item_count, left[positive], right[positive])
    inside = labels[left] == labels[right]
    torn = np.zeros(item_count, dtype=np.bool_)
    torn[labels[left[inside & (weights < max(merge_penalty, 0))]]] = True
    searched = torn[labels]
    if not searched.any():
        return labels
    kept, number = inside & searched[left], np.cumsum(searched) - 1
    graph = symmetric(int(searched.sum()), number[left[kept]], number[right[kept]], weights[kept])
    begun = number[searched] if start is None else meet(start[searched], labels[searched])
    labels[searched] = item_count + climb(graph, begun, rng, merge_penalty)
    return compact(labels)


def one_of_each_source(
    labels: Ints, sources: Ints, left: Ints, right: Ints, weights: Floats
) -> Ints:
    """Take apart the clusters that hold two items of one table.

    Each is built anew along its positive pairs, the heaviest first, as far as the tables allow.
    """
    crowded = np.bincount(meet(labels, sources))[meet(labels, sources)] > 1
    rebuilt = np.isin(labels, labels[crowded])
    if not rebuilt.any():
        return labels
    links = np.flatnonzero(rebuilt[left] & (labels[left] == labels[right]) & (weights > 0))
    links = links[np.argsort(-weights[links], kind="stable")]
    groups = {item: {int(sources[item]): item} for item in np.flatnonzero(rebuilt).tolist()}
    for one, other in zip(left[links].tolist(), right[links].tolist(), strict=True):
        if groups[one].keys().isdisjoint(groups[other]):
            joined = groups[one] | groups[other]
            groups.update(dict.fromkeys(joined.values(), joined))
    labels = labels.copy()
    labels[rebuilt] = [len(labels) + min(group.values()) for group in groups.values()]
    return compact(labels)


def climb(
    graph: sparse.csr_array, labels: Ints, rng: np.random.Generator, merge_penalty: float = 0.0
) -> Ints:
    """Move items and merge clusters while that helps."""
    pulls = totals(graph, labels)
    for _ in range(_MOST_STEPS):
        before, moved = labels, _step(entries(pulls), labels, rng)
        # This product is most of the cost, and holds for as long as the labels do.
        if moved is not before:
            pulls = totals(graph, moved)
        labels = merge(pulls, moved, rng, merge_penalty)
        if labels is not moved:
            pulls = totals(graph, labels)
        elif labels is before:
            break
    return labels


def merge(
    pulls: sparse.csr_array, labels: Ints, rng: np.random.Generator, merge_penalty: float
) -> Ints:
    """Merge clusters of several items whose weight between them passes the penalty, best first.

    `pulls` is the `totals` of the weights. If nothing merges, `labels` itself is returned.
    """
    between = entries(by_cluster(pulls, labels))
    return merge_by(between, between.data - merge_penalty, labels, rng)


def between_clusters(graph: sparse.csr_array, labels: Ints) -> sparse.csr_array:
    """The matrix of clusters by clusters that sums the values of the pairs between them."""
    return by_cluster(totals(graph, labels), labels)


def merge_by(between: Entries, gains: Floats, labels: Ints, rng: np.random.Generator) -> Ints:
    """As `merge`, given what each entry of `between_clusters` would gain."""
    sizes = np.bincount(labels)
    gains = _untied(gains, rng)
    kept = np.flatnonzero(gains >= _TINY)
    guest, host = between.row[kept], between.col[kept]
    kept = kept[(guest != host) & (sizes[guest] > 1) & (sizes[guest] <= sizes[host])]
    between, gains = Entries(*(column[kept] for column in between)), gains[kept]
    into = np.arange(len(sizes))
    hosts = choose(between, gains, np.zeros(len(sizes)), into)
    offers = np.flatnonzero(between.col == hosts[between.row])
    if not len(offers):
        return labels
    # Nothing is known of how two guests get on, so a host takes several only if they are small.
    guests = between.row[offers[np.argsort(-gains[offers])]]
    taken_in = np.zeros_like(sizes)
    for one, other in zip(guests.tolist(), hosts[guests].tolist(), strict=True):
        has_room = not taken_in[other] or taken_in[other] + sizes[one] <= sizes[other] / 2
        if has_room and into[other] == other and not taken_in[one]:
            into[one] = other
            taken_in[other] += sizes[one]
    return compact(into[labels])


def _step(pulls: Entries, labels: Ints, rng: np.random.Generator) -> Ints:
    """Move items to the clusters that pull them hardest."""
    own = pulls.col == labels[pulls.row]
    held = np.zeros(len(labels))
    held[pulls.row[own]] = pulls.data[own]
    otherwise = np.where(held < -_TINY, alone(labels), labels)
    bar = np.maximum(held, 0) + _TINY
    return move(labels, choose(pulls, _untied(pulls.data, rng), bar, otherwise), rng)


def _untied(weights: Floats, rng: np.random.Generator) -> Floats:
    """The weights with their ties broken by lot, so that the items' order decides nothing."""
    untied = rng.random(len(weights))
    untied *= -_TINY
    untied += weights
    return untied
