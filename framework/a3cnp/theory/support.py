"""Finds the parts of a clustering that rest on too few judges.

A judge counts once on a pair, but may compare one item with many members of a cluster. If they
misread that item they repeat the mistake on each pair, and the answers show no sign of it. So a
clustering is taken apart into claims: that an item belongs with the rest of its cluster, and that
two clusters differ. Where judges spoke several times for one item in a claim, only their first
answers are kept, and those must uphold it by themselves.
"""

import numpy as np
from numpy.typing import NDArray

from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.model.questions import UNNAMED, Pair

_FEW_REPEATS = 0.1
"""A claim is left to its stopping rule if no more than this share of its answers are such repeats,
as happens by chance in a large crowd. They then add a tenth to its evidence at most."""


def thinly_supported(
    log: Log, partition: Partition, error_ceiling: float, delta: float
) -> list[Pair]:
    """The claims that fail a binomial test at level `delta`, once a judge counts once an item.

    An item's place in its cluster is given as that item twice, and two clusters by one item of
    each. The test is against judges who are wrong with the chance `error_ceiling`.
    """
    if (log.judge == UNNAMED).all():
        return []
    from scipy.special import bdtrc

    labels, count = partition.labels, len(partition.labels)
    item, first = np.column_stack([log.left, log.right]), first_looks(log, partition)
    inside = labels[log.left] == labels[log.right]
    agrees = inside == log.same.astype(bool)

    founder = np.unique(labels, return_index=True)[1][labels]
    low, high = np.sort(founder[item[~inside]], axis=1).T
    claims, claim = np.unique(
        np.concatenate([item[inside].ravel() * (count + 1), low * count + high]),
        return_inverse=True,
    )
    kept = np.concatenate([first[inside].ravel(), first[~inside].all(axis=1)])
    upholds = kept & np.concatenate([np.repeat(agrees[inside], 2), agrees[~inside]])
    answers, votes, ayes = (
        np.bincount(claim[rows], minlength=len(claims)) for rows in (slice(None), kept, upholds)
    )
    repeated = votes < (1 - _FEW_REPEATS) * answers
    thin = claims[repeated & (bdtrc(ayes - 1, votes, error_ceiling) > delta)]
    return [divmod(key, count) for key in thin.tolist()]


def first_looks(log: Log, partition: Partition) -> NDArray[np.bool_]:
    """Whether each answer is its judge's first on that item against the other item's cluster.

    There is a row for each answer, with a column for its left item and one for its right.
    """
    count, judge = len(partition.labels), log.judge[:, None]
    item = np.column_stack([log.left, log.right])
    keys = (judge * count + item) * count + partition.labels[item[:, ::-1]]
    first = np.zeros(keys.size, dtype=bool)
    first[np.unique(keys, return_index=True)[1]] = True
    counts: NDArray[np.bool_] = first.reshape(keys.shape) | (judge == UNNAMED)
    return counts
