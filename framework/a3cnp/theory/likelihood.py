"""The likelihood of a partition under the paper's model, at its best p and q."""

from typing import Self

import attrs
import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Evidence

_TINY = 1e-300
"""Keeps 0/0 and log 0 away, and is lost in rounding beside any real count or chance."""


@attrs.frozen(eq=False)
class Votes:
    """The weight of "same" and of "different" on each pair that has any."""

    item_count: int
    left: Ints
    right: Ints
    yes: Floats
    no: Floats

    @classmethod
    def counted(cls, evidence: Evidence) -> Self:
        yes = evidence.yes.astype(np.float64)
        return cls(evidence.item_count, *evidence.pairs, yes, evidence.asked - yes)

    def levelled(self) -> "Votes":
        """These votes with every pair scaled down to the weight of the lightest."""
        asked = self.yes + self.no
        scale = asked.min() / asked
        return Votes(self.item_count, self.left, self.right, self.yes * scale, self.no * scale)

    @property
    def perfect_fit(self) -> float:
        """The log-likelihood if each pair had a chance of its own."""
        return float(_fit(self.yes, self.no, self.yes / (self.yes + self.no)).sum())

    def inside(self, labels: Ints) -> tuple[Floats, Floats]:
        """The total of each vote inside the clusters."""
        together = labels[self.left] == labels[self.right]
        return self.yes @ together, self.no @ together

    def chances(self, yes_inside: Floats, no_inside: Floats) -> tuple[Floats, Floats]:
        """The best p ≥ ½ and q ≤ ½ for partitions with these totals inside their clusters."""
        yes_between, no_between = self._between(yes_inside, no_inside)
        return _chance(yes_inside, no_inside), 1 - _chance(no_between, yes_between)

    def fit(self, yes_inside: Floats, no_inside: Floats) -> Floats:
        """The log-likelihood at `chances`. As a maximum of linear functions, it is convex."""
        yes_between, no_between = self._between(yes_inside, no_inside)
        right, wrong = np.array([[yes_inside, no_between], [no_inside, yes_between]])
        inside, between = _fit(right, wrong, _chance(right, wrong))
        return np.asarray(inside + between)

    def fit_each(self, together: Floats) -> Floats:
        """`fit` for each row of a table such as `Partitions.together`."""
        places = self.left * (2 * self.item_count - self.left - 1) // 2 + self.right - self.left - 1
        dense = np.zeros((2, together.shape[1]))
        dense[0, places], dense[1, places] = self.yes, self.no
        return self.fit(together @ dense[0], together @ dense[1])

    def _between(self, yes_inside: Floats, no_inside: Floats) -> tuple[Floats, Floats]:
        # Rounding can take a part past the whole.
        return np.maximum(self.yes.sum() - yes_inside, 0), np.maximum(self.no.sum() - no_inside, 0)


def log_likelihoods(evidence: Evidence, together: Floats) -> Floats:
    """The best log-likelihood, over p ≥ ½ ≥ q, of each row of `Partitions.together`."""
    return Votes.counted(evidence).fit_each(together)


def _chance(right: Floats, wrong: Floats) -> Floats:
    """The likeliest chance of a right answer, which the model holds to ½ or more."""
    return np.maximum(right / (right + wrong + _TINY), 0.5)


def _fit(yes: Floats, no: Floats, chance: Floats) -> Floats:
    # Where a chance is 0 so is its count, and the tiny term makes that product 0.
    return yes * np.log(chance + _TINY) + no * np.log(1 - chance + _TINY)
