"""Now and then, a candidate from further down the list than the search has come.

While only the likeliest pairs are asked, nothing shows where the matches end, and the beliefs would
expect far too many among the rest. Probes are drawn in proportion to their chance, so each is
either a match or news. They are the questions 9, 16, 25, ..., an ever smaller share of a run.
"""

import math
import random

import numpy as np

from a3cnp.roles import Belief, Candidates, Pair

_FIRST = 9
"""Before this question nothing has been learned that a probe could correct."""
_DRAWN = 100
"""So many are drawn at each review, since most have been asked already."""


def is_due(question: int) -> bool:
    return question >= _FIRST and math.isqrt(question) ** 2 == question


def draw(candidates: Candidates | None, belief: Belief, draws: random.Random) -> list[Pair]:
    if candidates is None or len(candidates) <= _DRAWN:
        return []
    totals = np.cumsum(1 + np.tanh(belief.prior(candidates.left, candidates.right) / 2))
    drawn = np.searchsorted(totals, [draws.random() * totals[-1] for _ in range(_DRAWN)])
    return [(candidates.left.item(at), candidates.right.item(at)) for at in drawn]
