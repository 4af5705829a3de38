"""What the rules that join items into groups have in common."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import getitem
from typing import cast

from a3cnp.roles import Guarantee, Pair, Partition, Problem

UNNAMED = -1
"""The judge of an answer that came without a name."""
_SHOWN = 5
"""How many pairs a message names: as many as fit in a line or two."""


def under_ceiling(ceiling: float) -> Guarantee:
    return Guarantee(
        assumption="each answer, whatever the pair and the earlier answers, is wrong with a chance "
        f"of at most {ceiling:g}",
        error_ceiling=ceiling,
    )


class Grouping:
    """Items start as groups of one. A rule adds the rest of `Groups`."""

    def __init__(self, problem: Problem) -> None:
        self.item_count = problem.item_count
        self._names = problem.names
        self._group = list(range(self.item_count))
        self._members = {item: [item] for item in range(self.item_count)}
        self._contradictions: dict[Pair, None] = {}
        """Pairs whose groups were proven both the same and different, as an ordered set."""
        # A sampler calls these ten times for each question, and methods would be slower. Unlike
        # a bound `__getitem__`, a partial is copied along with a session.
        self.group = cast("Callable[[int], int]", partial(getitem, self._group))
        self.members: Callable[[int], Sequence[int]] = partial(getitem, self._members)

    @property
    def group_count(self) -> int:
        return len(self._members)

    def partition(self) -> Partition:
        return Partition(self._group)

    def objections(self) -> tuple[str, ...]:
        if not self._contradictions:
            return ()
        pairs = "; ".join(self.describe(pair) for pair in list(self._contradictions)[:_SHOWN])
        return (
            f'the answers prove both "same" and "different" for {pairs}, so judges err there more '
            "often than the rule assumes.",
        )

    def summary(self, open_count: int) -> str:
        groups = f"{self.group_count:,} {'group' if self.group_count == 1 else 'groups'}"
        if not open_count:
            return f"The {self.item_count:,} items form {groups}, and nothing is left to settle."
        pairs = "1 pair of groups is" if open_count == 1 else f"{open_count:,} pairs of groups are"
        return f"The {self.item_count:,} items form {groups} so far; {pairs} still to be settled."

    def doubts(self, open_count: int, tallies: Iterable[tuple[Pair, int, int]]) -> tuple[str, ...]:
        """Warnings for a run that has not stopped, given the unsettled pairs' yes and no."""
        if not open_count:
            return ()
        pairs = [
            f"{self.describe(pair)} ({yes:,} same, {no:,} different)"
            for pair, yes, no in heapq.nlargest(_SHOWN, tallies, key=lambda it: it[1] + it[2])
        ]
        sentence = (
            "No certificate yet: the answers are too few or too mixed to prove same or different "
            f"for {open_count:,} {'pair' if open_count == 1 else 'pairs'} of items or groups."
        )
        if pairs:
            sentence += f" The most asked of the unsettled: {'; '.join(pairs)}."
        return (*(f"So far {clause}" for clause in self.objections()), sentence)

    def describe(self, pair: Pair) -> str:
        return " with ".join(
            self._names[item] + ("'s group" if len(self._members[self._group[item]]) > 1 else "")
            for item in pair
        )

    def _merge(self, one: int, other: int) -> tuple[int, int]:
        """Join two groups, and return the number that is kept and the one that is gone."""
        if len(self._members[one]) < len(self._members[other]):
            one, other = other, one
        for item in self._members[other]:
            self._group[item] = one
        self._members[one] += self._members.pop(other)
        return one, other
