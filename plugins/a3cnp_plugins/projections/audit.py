"""The audit's projection, which leaves the clustering as it is."""

from typing import ClassVar

import attrs
import numpy as np

from a3cnp.roles import Estimate, Evidence, Problem
from a3cnp_plugins.audit.scope import clustering_of


@attrs.frozen
class Audited:
    """The clustering under audit, whatever the answers say. See `a3cnp audit`.

    An item's confidence is the share of its judged pairs on which the majority is with the
    clustering. The share over all pairs counts as one pair more, since most items are never drawn.
    """

    needs_clustering: ClassVar[bool] = True

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        clustering = clustering_of(problem)
        left, right = evidence.pairs
        joined = clustering.labels[left] == clustering.labels[right]
        agreeing = np.where(joined, evidence.yes, evidence.asked - evidence.yes)
        upheld = (1 + np.sign(2 * agreeing - evidence.asked)) / 2
        overall = (upheld.sum() + 0.5) / (len(upheld) + 1)
        items, count = np.concatenate([left, right]), problem.item_count
        confidence = (np.bincount(items, np.tile(upheld, 2), count) + overall) / (
            np.bincount(items, minlength=count) + 1
        )
        # An audit has no model of the judges, and takes their votes at face value.
        return Estimate(clustering, 1.0, 0.0, confidence)
