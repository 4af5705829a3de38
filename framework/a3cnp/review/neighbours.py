"""For any cluster, the others that are most likely to belong with it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.evidence import Log
from a3cnp.model.items import Candidates

SHOWN = 3
"""Confirming a cluster says that it differs from these, so all must be in sight together."""


class Neighbour(NamedTuple):
    item: int
    """The item of the other cluster that comes closest."""
    same: int
    different: int
    """The judges' answers on pairs between the two clusters."""


class Neighbours:
    """The pairs that were asked or are candidates, from both ends, and ranked once for all.

    Pairs that judges called the same come first, then candidates by their score, and last the
    pairs that were only ever called different.
    """

    def __init__(self, count: int, log: Log, candidates: Candidates | None) -> None:
        left, right, same = log.left, log.right, log.same.astype(np.int64)
        different, score = 1 - same, np.full(len(same), -np.inf)
        if candidates is not None:
            unasked = np.zeros(len(candidates), np.int64)
            left, right = np.append(left, candidates.left), np.append(right, candidates.right)
            same, different = np.append(same, unasked), np.append(different, unasked)
            score = np.append(score, unasked if candidates.score is None else candidates.score)
        pairs, place = np.unique(left.astype(np.int64) * count + right, return_inverse=True)
        same, different = (np.bincount(place, it, len(pairs)) for it in (same, different))
        best = np.full(len(pairs), -np.inf)
        np.fmax.at(best, place, score)

        lead = np.where(same > 0, same - different, -np.inf)
        ranked = np.lexsort((different, -best, -lead))
        self._ends = np.column_stack(np.divmod(pairs[ranked], max(count, 1)))
        self._answers = np.column_stack([same[ranked], different[ranked]]).astype(np.int64)
        # `_ranks[_starts[i] : _starts[i + 1]]` are the ranks of the pairs that item i is in.
        self._ranks = np.argsort(self._ends.ravel()) // 2
        self._starts = np.append(0, np.bincount(self._ends.ravel(), minlength=count).cumsum())

    def of(self, members: Sequence[int], labels: Ints) -> list[Neighbour]:
        """The closest other clusters to the one that has these members, closest first."""
        spans = [self._ranks[self._starts[item] : self._starts[item + 1]] for item in members]
        ranks = np.sort(np.concatenate(spans))
        ends = self._ends[ranks]
        outside = labels[ends] != labels[members[0]]
        others, answers = ends[outside], self._answers[ranks[outside.any(axis=1)]]
        clusters = labels[others]
        _, firsts = np.unique(clusters, return_index=True)
        return [
            Neighbour(int(others[at]), *answers[clusters == clusters[at]].sum(axis=0).tolist())
            for at in np.sort(firsts)[:SHOWN]
        ]
