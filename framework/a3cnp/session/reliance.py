"""Finds the items whose place rests on one judge.

A judge counts once on a pair, but may compare one item with many members of a cluster. If they
misread that item, they repeat the mistake on each. The answers show no sign of it, so this is a
reason to look, and no finding against the certificate.
"""

from collections.abc import Sequence

import numpy as np

from a3cnp.errors import some
from a3cnp.model.arrays import Ints
from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.model.questions import UNNAMED
from a3cnp.roles import Guarantee
from a3cnp.theory import thinly_supported

_MOST = 2 / 3


def resting_on_one_judge(log: Log, partition: Partition) -> Ints:
    """Items that owe most of the answers which join them to a cluster, or keep them out, to one."""
    labels, count = partition.labels, len(partition.labels)
    if (log.judge == UNNAMED).all():
        return np.empty(0, dtype=np.int64)
    inside = labels[log.left] == labels[log.right]
    agrees = np.tile(inside == log.same.astype(bool), 2)
    item = np.concatenate([log.left, log.right])[agrees]
    cluster = labels[np.concatenate([log.right, log.left])][agrees]
    judge = np.tile(log.judge, 2)[agrees]
    # Members of other clusters answer for each other, so only a lone item must stay out by itself.
    counts = (cluster == labels[item]) | (partition.sizes[labels[item]] == 1)
    claims, claim = np.unique((item * count + cluster)[counts], return_inverse=True)
    judge = judge[counts]
    named, judges = judge != UNNAMED, log.judge.max() + 1
    shares, given = np.unique((claim * judges + judge)[named], return_counts=True)
    most = np.zeros(len(claims), dtype=np.int64)
    np.maximum.at(most, shares // judges, given)
    total = np.bincount(claim, minlength=len(claims))
    return np.unique(claims[(most > 2) & (most > _MOST * total)] // count)


def reliance(
    log: Log, partition: Partition, guarantee: Guarantee, delta: float, names: Sequence[str]
) -> list[str]:
    """A sentence if a judge who misread an item could have decided part of the clustering."""
    claims = [
        names[one] if one == other else f"{names[one]} against {names[other]}"
        for one, other in thinly_supported(log, partition, guarantee.error_ceiling, delta)
    ]
    finding = (
        f"too few judges stand behind the place of {some(claims)}. A judge who misreads an item "
        "is wrong on all its pairs, so more answers from the same judges prove nothing."
    )
    return [finding] if claims else []
