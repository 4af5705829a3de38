"""What stays the same from one clustering of the items to the next."""

from collections.abc import Sequence

import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.partition import Partition


def moved(before: Partition, after: Partition) -> int:
    """How many items have other cluster mates than before."""
    _, cell, counts = np.unique(
        before.labels * len(after.sizes) + after.labels, return_inverse=True, return_counts=True
    )
    shared = counts[cell]
    kept = (shared == before.sizes[before.labels]) & (shared == after.sizes[after.labels])
    return int((~kept).sum())


def lasting_numbers(partition: Partition, earlier: Sequence[Ints], first_unused: int) -> Ints:
    """For each item, a number for its cluster, from the numbers that the items had `earlier`.

    An old number goes to the cluster that has most of the items which bore it; 0 is no number. Of
    several numberings, the first has the first say. The other clusters get numbers that were never
    used, so a number that someone has stored cannot come to mean something else.
    """
    labels = partition.labels
    numbers, taken = np.zeros(len(partition.sizes), np.int64), np.zeros(first_unused, np.bool_)
    for old in earlier:
        free = (old > 0) & ~taken[old] & (numbers[labels] == 0)
        cells, overlap = np.unique(labels[free] * first_unused + old[free], return_counts=True)
        cluster, number = np.divmod(cells[np.argsort(-overlap, kind="stable")], first_unused)
        # Each round settles the claims that are the best both of their cluster and of their number.
        while len(cluster):
            best = np.intersect1d(_firsts(cluster), _firsts(number))
            numbers[cluster[best]], taken[number[best]] = number[best], True
            left = (numbers[cluster] == 0) & ~taken[number]
            cluster, number = cluster[left], number[left]
    numbers[numbers == 0] = first_unused + np.arange(np.count_nonzero(numbers == 0))
    return numbers[labels]


def _firsts(values: Ints) -> Ints:
    return np.unique(values, return_index=True)[1]
