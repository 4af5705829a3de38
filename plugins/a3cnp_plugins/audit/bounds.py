"""A confidence sequence for the number of marked pairs in a set, from draws without replacement.

Suppose that K of the N pairs are marked. Before a draw, the share of marked pairs among those that
are left is then known: μ = (K − marked so far) / (N − drawn so far). A gambler who thinks that K is
too high bets that the odds of a mark are only r times what μ says, for some r below 1. The draw
multiplies their wealth by the likelihood ratio

    (r if the pair is marked, else 1) / (1 − μ + rμ),

whose mean is 1 if K is right. The wealth, averaged over several r, is then a martingale that starts
at 1, and by Ville's inequality it ever reaches 1/δ with probability δ at most. So K is ruled out as
soon as it does, and a user may look, and stop, whenever they like.

Two facts do the rest. The wealth grows with K, so all that is ruled out lies above one bound, which
bisection finds. And it falls when a draw is changed to marked, so a draw whose outcome is not known
may be counted as marked, whatever the reason why it is not known.
"""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Ints

_ODDS = np.array([0.001, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96])[:, None]
"""The bets r. Neighbours differ about twofold in the draws that they take, once r nears 1."""
_STAKES = np.array([0.22, 0.16, 0.16, 0.16, 0.12, 0.08, 0.05, 0.03, 0.02])
"""Their shares of the first wealth. Halving one costs its bet ln 2 more evidence, so the timid
bets, which pay only in audits that are too long anyway, get the least."""
_HEDGE = 1.0
"""About what betting on all r costs, in nats, next to the best one alone. For forecasts only."""


def most_marked(marked: NDArray[np.bool_], size: int, delta: float) -> int:
    """An upper bound on the marked pairs among `size`, given the first draws in their order.

    The chance that it is ever too low, however the draws go on, is at most `delta`.
    """
    before: Ints = np.cumsum(marked) - marked
    left = size - np.arange(len(marked), dtype=float)
    payouts = np.where(marked, _ODDS, 1.0)

    def ruled_out(count: int) -> bool:
        share = np.maximum(count - before, 0) / left
        wealth = _STAKES @ np.cumprod(payouts / (1 - (1 - _ODDS) * share), axis=1)
        return bool((wealth >= 1 / delta).any())

    possible = range(size - int(np.count_nonzero(~marked)) + 1)
    # Wealth that overflows has passed 1/δ long before, and wealth that vanishes rules nothing out.
    with np.errstate(over="ignore", under="ignore"):
        return bisect_left(possible, True, key=ruled_out) - 1


def draws_needed(rate: float, limit: float, size: int, delta: float) -> float:
    """About how many draws show that the share of marked pairs is below `limit`, if it is `rate`.

    Each draw brings the Kullback-Leibler divergence in evidence, and more as the set runs out.
    """
    if rate >= limit:
        return math.inf
    if limit >= 1:
        return 0.0
    divergence = (1 - rate) * (math.log1p(-rate) - math.log1p(-limit))
    divergence += rate * math.log(rate / limit) if rate > 0 else 0.0
    with_replacement = (_HEDGE - math.log(delta)) / max(divergence, 1e-300)
    return -size * math.expm1(-with_replacement / size) if size else 0.0
