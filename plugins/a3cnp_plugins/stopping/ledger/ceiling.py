"""Upper bounds on the two error rates, learned from the answers and valid at all times."""

import math
from bisect import bisect_left

import numpy as np

LEARNING = 0.1
"""The share of δ with which each of the two learned ceilings may be wrong."""
_CLEAR_RATIOS = (1.0, 3.0)
"""The log-likelihood ratios from which an answer's likely side is named. Naming it early gives a
bound soon, and naming it late gives a tight one, so both are kept."""
_FRACTIONS = np.sin((np.arange(48) + 0.5) / 48 * np.pi / 2)
"""The ratios u of a lower rate to the one tested. They crowd near 1, where long runs need them."""
_STEPS = 4096
"""Bounds are multiples of ½ / `_STEPS`, which is finer than any run can resolve."""
_FIRST_LOOK, _LOOK_GROWTH = 8.0, 1.1
"""Fewer answers can refute no rate, and a bound moves little while they grow by a tenth."""


class LearnedCeilings:
    def __init__(self, delta: float) -> None:
        level = LEARNING * delta / len(_CLEAR_RATIOS)
        self._sides = [[_Ceiling(level) for _ in _CLEAR_RATIOS] for _ in range(2)]
        self._bounds = [0.5, 0.5]

    def update(self, log_ratio: float, same: bool | None) -> list[float]:
        """The bounds on false "same" and false "different", after one more question.

        `log_ratio` is how far the earlier answers favoured "same". An answer that never came is
        None, and counts as a surprise, which is the worse case for a bound.
        """
        named = log_ratio > 0
        for clear, ceiling in zip(_CLEAR_RATIOS, self._sides[named], strict=True):
            if abs(log_ratio) >= clear:
                ceiling.count(surprise=same != named)
                self._bounds[named] = min(self._bounds[named], ceiling.bound)
        return self._bounds


class _Ceiling:
    """Counts surprises among answers whose likely side was named before they came.

    If all pairs share one p and one q, an answer named "different" says "same" with probability q
    or more, whether or not the naming was right; likewise on the other side. So for the true rate
    r, and any u < 1, the likelihood ratio of u·r to r is a supermartingale, and so is its mean over
    u. That mean grows with r. The bound is the least r at which it has passed 1/`level`, which by
    Ville's inequality ever happens to the true rate with probability `level` at most.
    """

    def __init__(self, level: float) -> None:
        self.bound = 0.5
        self._threshold = math.log(len(_FRACTIONS)) - math.log(level)
        self._answers = self._surprises = 0
        self._next_look = _FIRST_LOOK

    def count(self, surprise: bool) -> None:
        self._answers += 1
        self._surprises += surprise
        if self._answers >= self._next_look:
            self._next_look *= _LOOK_GROWTH
            step = bisect_left(range(_STEPS), True, lo=1, key=self._refutes)
            self.bound = min(self.bound, step / _STEPS / 2)

    def _refutes(self, step: int) -> bool:
        rate = step / _STEPS / 2
        ratios = self._surprises * np.log(_FRACTIONS) + (self._answers - self._surprises) * np.log(
            (1 - _FRACTIONS * rate) / (1 - rate)
        )
        return bool(np.logaddexp.reduce(ratios) >= self._threshold)
