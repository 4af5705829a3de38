"""The paper's stopping statistics: the misfit of the likeliest partition other than a given one.

Up to `MAX_ENUMERATED` items every other partition is tried. Above that, `alternatives` bounds how
well any of them could fit. The statistic can then only come out too low, which delays a stop and
never brings a wrong one.
"""

import math

import attrs
import numpy as np

from a3cnp.model.evidence import Evidence
from a3cnp.model.partition import Partition
from a3cnp.theory.alternatives import Alternatives
from a3cnp.theory.likelihood import Votes
from a3cnp.theory.partitions import MAX_ENUMERATED, all_partitions


@attrs.frozen
class Contest:
    """A partition against all others."""

    statistic: float
    rival: Partition
    """The likeliest other partition; above `MAX_ENUMERATED` items, the likeliest that was met."""
    lead: float
    """The partition's log-likelihood less the rival's. This part grows with the answers."""
    misfit: float
    """What the statistic would be for the partition itself: mere noise, if the model holds."""


def glr(evidence: Evidence, partition: Partition, *, rough_below: float = -math.inf) -> Contest:
    """Z: the least total of N·d(mean, chance) over the pairs, under any other partition.

    It is exact up to `MAX_ENUMERATED` items, and a lower bound above. A caller who only wants to
    know whether it passes `rough_below` spares the minimum cuts while a rival shows that it does
    not; the statistic is then that rival's, which is too high if anything.
    """
    return _contest(Votes.counted(evidence), partition, rough_below)


def z_hat(evidence: Evidence, partition: Partition, *, rough_below: float = -math.inf) -> Contest:
    """Ẑ: `glr` as if every pair had only as many answers as the least-asked one."""
    votes = Votes.counted(evidence)
    if len(votes.yes) < evidence.pair_count:
        return Contest(0.0, _contest(votes, partition, math.inf).rival, lead=0.0, misfit=0.0)
    return _contest(votes.levelled(), partition, rough_below)


def _contest(votes: Votes, partition: Partition, rough_below: float) -> Contest:
    perfect_fit = votes.perfect_fit
    if votes.item_count <= MAX_ENUMERATED:
        partitions = all_partitions(votes.item_count)
        fits = votes.fit_each(partitions.together)
        own = partitions.index(partition)
        own_fit, fits[own] = float(fits[own]), -np.inf
        row = int(fits.argmax())
        rival, rival_fit, best_fit = partitions[row], float(fits[row]), float(fits[row])
    else:
        others = Alternatives(votes, partition)
        is_rough = perfect_fit - others.rival_fit <= rough_below
        best_fit = others.rival_fit if is_rough else others.best_fit_bound()
        rival, rival_fit, own_fit = others.rival, others.rival_fit, others.own_fit
    statistic = max(0.0, perfect_fit - best_fit)
    return Contest(statistic, rival, lead=own_fit - rival_fit, misfit=perfect_fit - own_fit)
