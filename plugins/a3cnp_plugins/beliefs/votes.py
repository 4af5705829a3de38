"""Keeps a fit close to the majorities on pairs where the judges' errors persist.

The model tells careful judges from careless ones by how they agree. Where judges share their
mistakes, agreement no longer proves care: repeats show what a pair looks like to them, and only
other pairs can show that it deceives. The fitted rates can then shift the line between same and
different with nothing to check them. So on a pair with enough answers for a vote, the plain
majority has the last word unless other pairs outvote it.
"""

import math

import numpy as np

from a3cnp.roles import Ints
from a3cnp_plugins.beliefs.judges import PINNED
from a3cnp_plugins.beliefs.pairs import Flags, Pairs, distinct, pair_keys, sums
from a3cnp_plugins.beliefs.search import local_search

_QUORUM = 3
"""The fewest answers that can outvote one."""
_MANY_REPEATS = 10
"""With so many answers on a pair, weighing the judges seldom improves on their majority."""
_LEAST_PAIRS = 2
"""It takes one pair for each item to link them all, and as many again to check each link."""
_LEAST_AGREEMENT, _LEAST_IF_BLOCKED = 0.75, 0.6
"""The F1 between draws below which they have found no clustering. At the first they differ on two
pairs for three that they share, and at the second on about as many as they share. Among look-alike
pairs a vote chains small clusters together, so there the fit gives way later."""


def heed_votes(
    pairs: Pairs,
    labels: Ints,
    agreement: float,
    rng: np.random.Generator,
    *,
    persistent: bool,
    blocked: bool,
) -> Ints:
    """`labels`, mended. `agreement` is the F1 between the draws that they came from."""
    count = pairs.item_count
    unchecked = not blocked and len(pairs) < min(_LEAST_PAIRS * count, math.comb(count, 2) / 2)
    # Without other pairs to check them, errors may persist unseen.
    if not (persistent or (unchecked and pairs.answers.mean() >= _MANY_REPEATS)):
        return labels
    voted = (pairs.answers >= _QUORUM) & (pairs.pinned == 0)
    won: Flags = np.where(pairs.pinned, pairs.pinned > 0, 2 * pairs.yes > pairs.answers)
    mostly_voted = 2 * pairs.answers[voted].sum() > pairs.answers.sum()
    unsettled = agreement < (_LEAST_IF_BLOCKED if blocked else _LEAST_AGREEMENT)
    if mostly_voted and (unchecked or unsettled):
        # The fit has found no clustering that it could set against the votes.
        return pairs.components(won)
    labels = pairs.components(pairs.inside(labels) & np.where(voted, won, pairs.called_same))
    if blocked:
        # Clusters are known to be small, which is a check on every vote that would enlarge one.
        return labels
    # A vote for "same" has a little more than one against, so that it takes two to outvote it.
    weights = np.where(won, 1.5 * voted, -1.0) + PINNED * pairs.pinned.astype(np.float64)
    between = ~pairs.inside(labels)
    keys, which = distinct(pair_keys(labels, pairs.left[between], pairs.right[between]))
    count, totals = int(labels.max()) + 1, sums(which, weights[between], len(keys))
    return local_search(count, keys // count, keys % count, totals, rng)[labels]
