"""The `correlation` projection."""

import attrs

from a3cnp.roles import Estimate, Evidence, Floats, Partition, Problem
from a3cnp_plugins.beliefs.counting import chances


@attrs.frozen
class Correlation:
    """Correlation clustering by local search, with each pair weighed by its mean answer."""

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        from a3cnp_plugins.beliefs.search import local_search

        (left, right), rng = evidence.pairs, problem.rng("correlation")
        start = previous.partition.labels if previous else None
        labels = local_search(evidence.item_count, left, right, mean_answers(evidence), rng, start)
        partition = Partition(labels)
        return Estimate(partition, *chances(evidence, partition))


def mean_answers(evidence: Evidence) -> Floats:
    """The papers' S for each of `evidence.pairs`: "same" counts as 1 and "different" as −1."""
    return 2 * evidence.yes / evidence.asked - 1
