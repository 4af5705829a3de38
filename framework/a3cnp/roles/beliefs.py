"""The beliefs role: the model of the judges, the prior, and each item's confidence.

A strategy has one such model, and all its parts speak from it. The sampler reads what answers
weigh and where matches are likely, the projection takes its clustering, and the stopping rule and
the output files take its confidence. No guarantee rests on it.

Each part has an instance of its own, since a rule sees answers in the order asked and a sampler as
they arrive. Most parts read only a few members, so work out the costly ones when they are read,
but copy the evidence at once: it goes on growing.
"""

from typing import Protocol

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition


class Belief(Protocol):
    """What a model makes of the answers so far. It honours the problem's pins and sources.

    It may have three more methods:

    - `size_effect(size, other_size) -> float`: the log of the factor by which two groups' sizes
      multiply the prior odds that they are one. Without it, sizes do not count.
    - `lasting_doubt(partition) -> Floats`: the part of each item's 1 − confidence that rests on
      pairs which no judge is left to answer. A rule need not wait for that to go.
    - `errors_persist(partition) -> bool`: whether judges are seen to share their mistakes, so that
      the confidence is likely to be too high.
    """

    @property
    def partition(self) -> Partition:
        """The best guess at the clustering."""

    @property
    def p(self) -> float:
        """The chance of "same" inside a cluster, within (½, 1]."""

    @property
    def q(self) -> float:
        """The chance of "same" between clusters, within [0, ½)."""

    def weights(self, log: Log) -> Floats:
        """Each answer's log-likelihood ratio of same to different.

        The log may hold answers and judges that the model was not fitted to. A weight of 0 sets
        an answer aside, such as one that pins overrule.
        """

    def prior(self, left: Ints, right: Ints) -> Floats:
        """For any pairs with `left < right`, the log-odds of being the same before any answer."""

    def confidence(self, partition: Partition) -> Floats:
        """For each item, the chance that `partition` places it right. It may be any partition."""
