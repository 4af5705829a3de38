"""What each item's place rests on."""

from collections.abc import Sequence

import numpy as np

from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.model.pins import Pin

_WORDS = np.array(["model", "answer", "pin"], dtype=object)


def basis(log: Log, partition: Partition, pins: Sequence[Pin]) -> list[str]:
    """For each item: "pin" if one names it, "answer" if one supports its place, or else "model".

    A member of a cluster needs a "same" with another member, and a lone item any "different".
    """
    labels = partition.labels
    inside, alone = labels[log.left] == labels[log.right], partition.sizes[labels] == 1
    rank = np.zeros(len(labels), dtype=np.int64)
    for items in (log.left, log.right):
        rank[items[np.where(log.same == 1, inside, alone[items])]] = 1
    rank[[item for left, right, _ in pins for item in (left, right)]] = 2
    return list(_WORDS[rank])
