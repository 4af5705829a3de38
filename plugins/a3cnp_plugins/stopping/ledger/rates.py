"""The ledger's opinion of how often answers are wrong. It sizes bets; no proof rests on it.

The answers between two groups have an error rate of their own, drawn from one distribution if the
groups are the same and from another if they differ. Both are fitted to the tallies so far, on a
grid. Even noise makes them sharp, and hard items give them a tail, on which bets are small.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

_GRID = np.sin((np.arange(24) + 0.5) / 24 * np.pi / 4) ** 2
"""Error rates from near 0 to near ½, each as hard to tell from its neighbours as any other."""
_PRIOR_TALLIES = 1.0
"""The prior weighs as much as one tally, which keeps every rate possible and no more."""
_MIRRORED = 0.7
"""The share of each side's prior that is copied from the other side. The two kinds of error tend
to be alike, and a run meets many groups that differ before the first two that are the same."""
_LEAST_ROUNDS, _MOST_ROUNDS = 8, 300
"""A fit starts from the last one, so a few rounds follow a small change. The cap saves time."""


class Reading(NamedTuple):
    """What a tally of answers between two groups says."""

    p: float
    """The chance that the next answer is "same", if they are the same. Above ½."""
    q: float
    """That chance if they differ. Below ½."""
    log_ratio: float
    """The log-likelihood ratio of same to different."""


class Rates:
    def __init__(self, ceiling: float) -> None:
        errors = np.minimum(_GRID, ceiling)
        # In every array, row 0 is for groups that are the same and row 1 for those that differ.
        self._yes = np.stack([1 - errors, errors])
        self._log_yes, self._log_no = np.log(self._yes), np.log(self._yes[::-1])
        self._weights = np.full(self._yes.shape, 1 / len(_GRID))
        self._log_prior = np.log(self._weights)
        self._readings: dict[tuple[int, int], Reading] = {}

    @property
    def same_count(self) -> float:
        """How many of the tallies seem to be between groups that are the same."""
        return float(self._weights[0].sum())

    def typical_errors(self) -> list[float]:
        """The median rates of false "different" and of false "same"."""
        running = self._weights.cumsum(axis=1)
        middle = (running < running[:, -1:] / 2).sum(axis=1)
        return [float(self._yes[1, place]) for place in middle]

    def read(self, yes: int, no: int) -> Reading:
        reading = self._readings.get((yes, no))
        if reading is None:
            fits = self._log_prior + yes * self._log_yes + no * self._log_no
            best = fits.max(axis=1)
            posterior = np.exp(fits - best[:, None])
            mass = posterior.sum(axis=1)
            p, q = ((posterior * self._yes).sum(axis=1) / mass).tolist()
            same, different = (best + np.log(mass)).tolist()
            reading = self._readings[yes, no] = Reading(p, q, same - different)
        return reading

    def fit(self, tallies: Mapping[tuple[int, int], int]) -> None:
        """Some rounds of expectation-maximisation, given how often each (yes, no) has occurred."""
        yes, no = np.array(list(tallies), dtype=float).T
        counts = np.array(list(tallies.values()), dtype=float)
        fits = np.outer(yes, self._log_yes) + np.outer(no, self._log_no)
        likelihood = np.exp(fits - fits.max(axis=1, keepdims=True))
        weights = self._weights
        # Most tallies are short and say little, and the more there are, the slower the fit moves.
        for _ in range(min(_LEAST_ROUNDS + 2 * math.isqrt(int(counts.sum())), _MOST_ROUNDS)):
            seen = weights * ((counts / (likelihood @ weights.ravel())) @ likelihood).reshape(2, -1)
            mirror = weights[::-1] / weights[::-1].sum(axis=1, keepdims=True)
            weights = seen + _PRIOR_TALLIES * (_MIRRORED * mirror + (1 - _MIRRORED) / len(_GRID))
        self._weights = weights
        self._log_prior = np.log(weights / weights.sum(axis=1, keepdims=True))
        self._readings.clear()
