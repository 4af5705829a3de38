"""The `entropy` sampler, after Aronsson and Haghir Chehreghani (2024).

A mean-field approximation turns the current clustering into Q, each item's chance of being in each
cluster. QQᵀ is then each pair's chance of being the same, and the pairs for which that is least
certain are asked. Gumbel noise on the ranks keeps a batch from crowding round a few items.
"""

import math

import attrs
import numpy as np

from a3cnp.roles import Floats, Ints, SamplerView, between, option
from a3cnp_plugins.baselines.batches import Batches, Ranking, Round

_MOST_STEPS, _SETTLED = 30, 1e-3
"""The iteration can swing for ever, and a change this small is lost in the ranks' noise."""
_LEAST_CHANCE = 1e-12
"""It keeps the logarithms finite."""


@attrs.frozen(kw_only=True)
class Entropy(Ranking):
    """A baseline: ask the pairs with the highest entropy under a mean-field model."""

    beta: float = attrs.field(
        default=3.0,
        validator=between(0, math.inf, "()"),
        metadata=option("The inverse temperature: how firmly answers hold an item in a cluster."),
    )
    noise: float = attrs.field(
        default=0.5,
        validator=between(0, math.inf, "()"),
        metadata=option("The scale of the Gumbel noise on the logarithm of each entropy."),
    )

    def start(self, view: SamplerView) -> Batches:
        return Batches(view, "entropy", self.batch, self._rank)

    def _rank(self, now: Round) -> Floats:
        from scipy.special import entr

        chances = mean_field(now.means, now.view.estimate().partition.labels, self.beta)
        same = (chances @ chances.T)[now.left, now.right].clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
        scores: Floats = np.log(entr(same) + entr(1 - same))
        return scores + now.rng.gumbel(scale=self.noise, size=len(scores))


def mean_field(means: Floats, labels: Ints, beta: float) -> Floats:
    """Iterate Q = softmax(β·SQ), from the Q that is sure of `labels`."""
    from scipy import sparse
    from scipy.special import softmax

    graph, chances = sparse.csr_array(beta * means), np.eye(labels.max() + 1)[labels]
    for _ in range(_MOST_STEPS):
        before, chances = chances, softmax(graph @ chances, axis=1)
        if np.abs(chances - before).max() < _SETTLED:
            break
    return chances
