"""What stays the same from one clustering of the items to the next."""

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


def lasting_numbers(partition: Partition, earlier: Ints, first_unused: int) -> Ints:
    """For each item, a number for its cluster, given its `earlier` one, or 0 if it had none.

    An old number goes to the cluster that has most of the items which bore it. Other clusters get
    numbers that were never used, so a stored number cannot come to mean something else.
    """
    labels, known = partition.labels, earlier > 0
    cells, overlap = np.unique(labels[known] * first_unused + earlier[known], return_counts=True)
    clusters, old = np.divmod(cells[np.argsort(-overlap, kind="stable")], first_unused)
    numbers, taken = [0] * len(partition.sizes), set[int]()
    for cluster, number in zip(clusters.tolist(), old.tolist(), strict=True):
        if not numbers[cluster] and number not in taken:
            numbers[cluster] = number
            taken.add(number)
    found = np.array(numbers, dtype=np.int64)
    found[found == 0] = first_unused + np.arange(len(numbers) - len(taken))
    return found[labels]
