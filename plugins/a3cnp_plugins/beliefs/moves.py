"""Moving many items at once, in time that follows the pairs. Labels run from 0 without gaps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from a3cnp.roles import Floats, Ints

_MOST_DOORS, _GROWING_UP_TO = 4, 32
"""A cluster's doors for each member, and the size from which it has that many. With these, draws
still match the exact posterior on small cases, and large clusters form in a few steps."""


class Entries(NamedTuple):
    """A sparse matrix as columns. On small logs, scipy's own costs more to check than to use."""

    row: Ints
    col: Ints
    data: NDArray[Any]


def entries(matrix: sparse.csr_array) -> Entries:
    rows = np.arange(matrix.shape[0]).repeat(matrix.indptr[1:] - matrix.indptr[:-1])
    return Entries(rows, matrix.indices.astype(np.int64), matrix.data)


def totals(graph: sparse.csr_array, labels: Ints) -> sparse.csr_array:
    """The matrix of items by clusters that sums the values of the pairs between them."""
    count = len(labels)
    columns, starts = labels.astype(np.int32), np.arange(count + 1, dtype=np.int32)
    return graph @ sparse.csr_array((np.ones(count), columns, starts), (count, labels.max() + 1))


def by_cluster(matrix: sparse.csr_array, labels: Ints) -> sparse.csr_array:
    """A matrix with a row for each item, summed to one for each cluster."""
    members = np.argsort(labels, kind="stable").astype(np.int32)
    starts = np.append(0, np.cumsum(np.bincount(labels))).astype(np.int32)
    shape = len(starts) - 1, len(labels)
    return sparse.csr_array((np.ones(len(labels)), members, starts), shape) @ matrix


def alone(labels: Ints) -> Ints:
    """For each item, the label under which it would stand alone."""
    sizes = np.bincount(labels)
    return np.where(sizes[labels] > 1, len(sizes) + np.arange(len(labels)), labels)


def choose(options: Entries, scores: Floats, bar: Floats, otherwise: Ints) -> Ints:
    """Each row's column of highest score, or `otherwise` if none reaches the row's `bar`."""
    best, chosen = bar.copy(), otherwise.copy()
    np.maximum.at(best, options.row, scores)
    won = np.flatnonzero(scores == best[options.row])
    chosen[options.row[won]] = options.col[won]
    return chosen


def move(labels: Ints, targets: Ints, rng: np.random.Generator) -> Ints:
    """Move items to their targets, as far as their moves do not get in each other's way.

    Each target was chosen as if all other items stayed. That is nearly true of a large cluster,
    but a small one is changed by any move. So a cluster has doors, from one for a pair to four
    for each member of a large one, and each lets a single item pass. If no item is to move,
    `labels` itself is returned.
    """
    movers = rng.permutation(np.flatnonzero(targets != labels))
    if not len(movers):
        return labels
    sizes = np.bincount(labels, minlength=targets.max() + 1)
    doors = 1 + _MOST_DOORS * sizes * np.minimum(sizes, _GROWING_UP_TO) // _GROWING_UP_TO
    clusters = np.stack([labels[movers], targets[movers]])
    tried = (np.cumsum(doors) - doors)[clusters] + rng.integers(doors[clusters])
    turn, last = np.arange(len(movers)), np.zeros(doors.sum(), dtype=np.int64)
    np.maximum.at(last, tried.ravel(), np.tile(turn, 2))
    passed = movers[(last[tried] == turn).all(axis=0)]
    moved = labels.copy()
    moved[passed] = targets[passed]
    return compact(moved)


def compact(labels: Ints) -> Ints:
    """The same clusters, numbered from 0 without gaps."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]
