"""The beliefs role: the model of the judges, the prior, and each item's confidence."""

from typing import Protocol

from a3cnp.model.arrays import Floats
from a3cnp.model.partition import Partition


class Belief(Protocol):
    """What a model makes of the answers so far."""

    def confidence(self, partition: Partition) -> Floats:
        """For each item, the chance that `partition` places it right."""
