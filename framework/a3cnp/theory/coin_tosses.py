"""Spots judges who toss coins, on whom no rule would ever stop."""

import math

from a3cnp.model.arrays import Ints

_EDGE = 0.02
"""Judges whose rate of "same" is within this of ½ count as tossing coins. A single pair would
take them thousands of answers."""
_STANDARD_ERRORS = 4
"""The test is repeated as a run goes on, so a false alarm must be rare each time."""


def tosses_coins(asked: Ints, yes: Ints) -> bool:
    """Whether the answers are clearly no better than 52% right, from tallies of like answers.

    A tally holds answers that should lean the same way, such as those on one pair. Two of them
    agree with probability ½ + (2·rate − 1)²/2, so the excess of agreements estimates the mean of
    (2·rate − 1)² without bias. Too few answers never count as coin tosses.
    """
    counts = asked.astype(float)
    comparisons = float((counts * (counts - 1)).sum())
    if not comparisons:
        return False
    signal = float(((2 * yes - counts) ** 2 - counts).sum()) / comparisons
    return signal + _STANDARD_ERRORS * math.sqrt(2 / comparisons) < (2 * _EDGE) ** 2
