"""The judges' p and q by counting, for projections that have no model of them."""

from a3cnp.roles import Evidence, Partition

_LEAST_MARGIN = 1e-3
"""The model needs p > ½ > q, so rates on the wrong side are put this far on the right one."""


def chances(evidence: Evidence, partition: Partition) -> tuple[float, float]:
    """The shares of "same" inside and between clusters, clipped into the model."""
    left, right = evidence.pairs
    inside = partition.labels[left] == partition.labels[right]
    asked, yes = evidence.asked, evidence.yes
    asked_inside, yes_inside = int(asked @ inside), int(yes @ inside)
    asked_between, yes_between = evidence.answers - asked_inside, int(yes.sum()) - yes_inside
    p = yes_inside / asked_inside if asked_inside else 0.75
    q = yes_between / asked_between if asked_between else 0.25
    return max(p, 0.5 + _LEAST_MARGIN), min(q, 0.5 - _LEAST_MARGIN)
