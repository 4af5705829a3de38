"""The paper's projection (Algorithm 1)."""

import attrs
import numpy as np

from a3cnp.roles import Estimate, Evidence, Ints, Partition, Problem, between, option
from a3cnp.theory import MAX_ENUMERATED, all_partitions
from a3cnp_plugins.beliefs.counting import chances


@attrs.frozen
class Hamming:
    """The partition that overrules the fewest pairs' majorities: the paper's Algorithm 1.

    A tied pair counts as "same", and one without answers counts for nothing. The search is exact
    up to 9 items and local above, for the problem is NP-hard. No guarantee rests on it.
    """

    restarts: int = attrs.field(
        default=4,
        validator=between(1, 1000),
        metadata=option("Above 9 items, how many local searches a result takes the best of."),
    )

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        if not evidence.answers:
            partition = Partition(np.arange(evidence.item_count))
        elif evidence.item_count <= MAX_ENUMERATED:
            partition = _enumerate(evidence)
        else:
            partition = self._search(evidence, problem, previous)
        return Estimate(partition, *chances(evidence, partition))

    def _search(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Partition:
        from a3cnp_plugins.beliefs.search import local_search

        (left, right), rng = evidence.pairs, problem.rng("hamming")
        signs = _majorities(evidence.asked, evidence.yes).astype(np.float64)

        def search(start: Ints | None = None) -> Ints:
            return local_search(evidence.item_count, left, right, signs, rng, start)

        def overruled(labels: Ints) -> int:
            return int(((labels[left] == labels[right]) != (signs > 0)).sum())

        if previous is not None:
            return Partition(search(previous.partition.labels))
        return Partition(min((search() for _ in range(self.restarts)), key=overruled))


def _majorities(asked: Ints, yes: Ints) -> Ints:
    return np.where(2 * yes >= asked, 1, -1) * np.sign(asked)


def _enumerate(evidence: Evidence) -> Partition:
    asked, yes = evidence.dense()
    # Ties go to the partition that overrules fewer answers, and then to the one that joins fewer
    # pairs. Each tie-break sums to less than one step of the criterion before it.
    margins = 2 * yes - asked - 1 / (evidence.pair_count + 1)
    scores = _majorities(asked, yes) + margins / (evidence.answers + 2)
    partitions = all_partitions(evidence.item_count)
    return partitions[int((partitions.together @ scores).argmax())]
