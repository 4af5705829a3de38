"""The working partition, with the evidence summed between its groups."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from typing import NamedTuple

from a3cnp.roles import Pair


class TieSum(NamedTuple):
    """What is known between two items. Between two groups it is the sum over their pairs."""

    weight: float = 0.0
    """The answers' log-likelihood ratio for "same"."""
    answers: int = 0
    questions: int = 0
    """The answers, the questions in flight, and those that brought nothing."""
    candidates: int = 0
    odds: float = 0.0
    """The candidates' prior odds of being the same."""

    def plus(self, other: "TieSum") -> "TieSum":
        # This is the sampler's innermost step. Names and the class's constructor would double it.
        a, b, c, d, e = self
        v, w, x, y, z = other
        return tuple.__new__(TieSum, (a + v, b + w, c + x, d + y, e + z))

    def negated(self) -> "TieSum":
        return tuple.__new__(TieSum, [-part for part in self])

    @property
    def says_same(self) -> bool:
        # Sums that cancel leave rounding errors behind.
        return self.weight > 1e-6

    @property
    def is_pinned(self) -> bool:
        return abs(self.weight) > PIN / 2


NO_TIE = TieSum()
PIN = 1e6
"""The weight of a pin, which no answers outvote."""


class Board:
    """Groups of items. Moving an item takes time in proportion to its own ties.

    Each item starts alone, and groups are numbered in the `order` given. All ties in rank are
    broken by those numbers, so that the items' own order has no bearing.
    """

    def __init__(self, order: Sequence[int]) -> None:
        self.group_of = sorted(range(len(order)), key=order.__getitem__)
        self.members = {group: [item] for group, item in enumerate(order)}
        self.ties: list[dict[int, TieSum]] = [{} for _ in order]
        """For each item, its ties to other items."""
        self.links: dict[int, dict[int, TieSum]] = {group: {} for group in self.members}
        """For each group, its ties to other groups."""
        self.largest_first: list[tuple[int, int]] = []
        """Minus the size and the number of each group of several items, in order."""
        self._unused_group = len(order)

    def add(self, pair: Pair, change: TieSum) -> None:
        left, right = pair
        known = self.ties[left].get(right)
        self.ties[left][right] = self.ties[right][left] = known.plus(change) if known else change
        self._link(self.group_of[left], self.group_of[right], change)

    def move(self, item: int, to: int | None) -> None:
        """Put an item into another group, or with None into a new one."""
        if to is None:
            to = self._unused_group
            self._unused_group += 1
            self.members[to], self.links[to] = [], {}
        source = self.group_of[item]
        for other, tie in self.ties[item].items():
            self._link(source, self.group_of[other], tie.negated())
            self._link(to, self.group_of[other], tie)
        self._unrank(source)
        self._unrank(to)
        self.group_of[item] = to
        self.members[source].remove(item)
        self.members[to].append(item)
        self._rank(source)
        self._rank(to)
        if not self.members[source]:
            del self.members[source], self.links[source]

    def ties_by_group(self, item: int) -> dict[int, TieSum]:
        """An item's ties to each group, its own included."""
        group_of = self.group_of
        if len(self.members[group_of[item]]) == 1:
            return self.links[group_of[item]]
        sums: dict[int, TieSum] = {}
        for other, tie in self.ties[item].items():
            group = group_of[other]
            sums[group] = sums[group].plus(tie) if group in sums else tie
        return sums

    def ties_that_say_same(self, item: int) -> dict[int, TieSum]:
        """Those of `ties_by_group`. Most ties have no answer, so this sums far fewer."""
        group_of, ties = self.group_of, self.ties[item]
        sums = {group_of[other]: NO_TIE for other, tie in ties.items() if tie.weight > 0}
        if sums:
            for other, tie in ties.items():
                if (group := group_of[other]) in sums:
                    sums[group] = sums[group].plus(tie)
        return {group: tie for group, tie in sums.items() if tie.says_same}

    def _link(self, one: int, other: int, change: TieSum) -> None:
        if one == other:
            return
        known = self.links[one].get(other)
        total = known.plus(change) if known else change
        if total.questions or total.candidates:
            self.links[one][other] = self.links[other][one] = total
        else:
            del self.links[one][other], self.links[other][one]

    def _rank(self, group: int) -> None:
        if (size := len(self.members[group])) > 1:
            insort(self.largest_first, (-size, group))

    def _unrank(self, group: int) -> None:
        if (size := len(self.members[group])) > 1:
            del self.largest_first[bisect_left(self.largest_first, (-size, group))]
