"""When more questions would be wasted on these judges."""

from collections.abc import Callable

import numpy as np

from a3cnp.roles import Answer, Pair
from a3cnp.theory import tosses_coins

_UNSURE_IN_A_ROW = 12
"""An item is set aside when this many questions in a row on it have brought nothing."""
_COIN_ANSWERS = 6_000
"""Each so many answers are tested for coin tosses, on their own: the fewest that mostly tell."""


class Futility:
    """Spots items that nobody can judge, and judges who toss coins."""

    def __init__(self, item_count: int, warn: Callable[[str], None]) -> None:
        self.tosses_coins = False
        self._warn = warn
        self._unsure = [0] * item_count
        self._asked, self._yes = [0, 0], [0, 0]
        """Counts for pairs that were thought to be different, and to be the same.

        This sampler seldom repeats a pair, so these two tallies take the place of the pairs' own.
        """

    def answered(self, answer: Answer, expected: bool) -> None:
        self._unsure[answer.pair[0]] = self._unsure[answer.pair[1]] = 0
        self._asked[expected] += 1
        self._yes[expected] += answer.same
        if sum(self._asked) == _COIN_ANSWERS:
            self.tosses_coins = tosses_coins(np.array(self._asked), np.array(self._yes))
            self._asked, self._yes = [0, 0], [0, 0]
            if self.tosses_coins:
                self._warn(
                    'The answers look like coin tosses: half of them are "same", both where that '
                    "was expected and where it was not. Check that the judges read the question."
                )

    def unanswered(self, pair: Pair) -> None:
        for item in pair:
            self._unsure[item] += 1

    def forgive(self) -> None:
        """The judges may only have walked away, so no item is set aside for good."""
        self._unsure = [0] * len(self._unsure)

    def worth_asking(self, pair: Pair) -> bool:
        return max(self._unsure[pair[0]], self._unsure[pair[1]]) < _UNSURE_IN_A_ROW
