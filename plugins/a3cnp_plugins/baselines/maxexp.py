"""The `maxexp` sampler, after Aronsson and Haghir Chehreghani (2024).

No clustering agrees with a triangle of two positive pairs and one that is not. Each of the five
partitions of its three items has a cost, the |S| of the pairs that it goes against. Triangles are
ranked by their mean cost under softmax(−cost), and each offers its least certain pair. Triangles
find no new cluster, so some batches, and the rest of any batch, go to the least-asked pairs.
"""

import attrs
import numpy as np

from a3cnp.roles import Floats, Ints, SamplerView, between, option
from a3cnp_plugins.baselines.batches import Batches, Ranking, Round

_GOES_AGAINST = np.array([[0, 0, 1], [0, 1, 0], [1, 0, 0], [1, 1, 1], [1, 1, 0]])
"""For each partition, which of the two positive pairs and the third it goes against. The rows are:
all three items together, each of the three pairs by itself, and all apart."""
_TIE_BREAK = 1e-9
"""The scale of the noise that settles ties, far below any real difference."""


@attrs.frozen(kw_only=True)
class Maxexp(Ranking):
    """A baseline: ask about the triangles whose answers contradict each other most."""

    epsilon: float = attrs.field(
        default=0.3,
        validator=between(0, 1),
        metadata=option("The share of batches that go to the least-asked pairs."),
    )

    def start(self, view: SamplerView) -> Batches:
        return Batches(view, "maxexp", self.batch, self._rank)

    def _rank(self, now: Round) -> Floats:
        # These are negative, so that any triangle's offer comes first.
        scores = -1.0 - now.asked
        if now.rng.random() >= self.epsilon:
            left, right = _bad_triangles(now.means)
            weights = np.abs(now.means[left, right])
            certainty = weights + _TIE_BREAK * now.rng.random(weights.shape)
            weakest = np.where(now.is_open[left, right], certainty, np.inf).argmin(axis=1)
            offers = np.arange(len(weakest)), weakest
            np.maximum.at(scores, (left[offers], right[offers]), expected_costs(weights))
        return scores[now.left, now.right] + _TIE_BREAK * now.rng.random(len(now.left))


def expected_costs(weights: Floats) -> Floats:
    """For each row of |S|, two positive pairs and then the third, the mean cost of a partition."""
    costs = weights @ _GOES_AGAINST.T
    expected: Floats = np.average(costs, axis=1, weights=np.exp(-costs))
    return expected


def _bad_triangles(means: Floats) -> tuple[Ints, Ints]:
    """The smaller and the larger items of each one's three pairs, the positive pairs first.

    A pair without answers counts as negative, since most pairs are, but with no weight.
    """
    triangles = [np.empty((0, 3), dtype=np.int64)]
    for centre in np.flatnonzero((means > 0).sum(axis=1) > 1):
        near = np.flatnonzero(means[centre] > 0)
        one, other = np.nonzero(np.triu(means[np.ix_(near, near)] <= 0, 1))
        triangles.append(np.column_stack([np.full(len(one), centre), near[one], near[other]]))
    ends = np.concatenate(triangles)[:, [[0, 1], [0, 2], [1, 2]]]
    return ends.min(axis=2), ends.max(axis=2)
