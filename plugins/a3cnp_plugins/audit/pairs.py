"""Sets of pairs that are far too large to list, and random draws from them.

The items are lined up so that each cluster is a stretch of the line. The pairs inside one stretch
form a triangle, and those between two stretches a rectangle. A set of pairs is a row of such
blocks, and numbers its pairs block by block. So a pair is found from its number by one binary
search, and memory follows the blocks.
"""

import hashlib
import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from a3cnp.roles import Ints, Pair


class Pairs(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, number: int, /) -> Pair: ...


class Lineup:
    """The items in the order of their labels, with each label's stretch of that order."""

    def __init__(self, labels: Ints, label_count: int = 0) -> None:
        self.items = np.argsort(labels, kind="stable")
        self.sizes = np.bincount(labels, minlength=label_count)
        self.starts = np.cumsum(self.sizes) - self.sizes


class _Blocks:
    def __init__(self, lineup: Lineup, pair_counts: Ints) -> None:
        self._lineup = lineup
        self._firsts = np.concatenate([[0], np.cumsum(pair_counts)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def _locate(self, number: int) -> tuple[int, int]:
        """The block of a pair, and its number within that block."""
        if not 0 <= number < len(self):
            raise IndexError(number)
        block = int(self._firsts.searchsorted(number, side="right")) - 1
        return block, number - int(self._firsts[block])

    def _pair(self, place: int, other_place: int) -> Pair:
        one, other = int(self._lineup.items[place]), int(self._lineup.items[other_place])
        return (one, other) if one < other else (other, one)


class Within(_Blocks):
    """The pairs of items that share a label."""

    def __init__(self, lineup: Lineup) -> None:
        super().__init__(lineup, lineup.sizes * (lineup.sizes - 1) // 2)

    def __getitem__(self, number: int) -> Pair:
        block, number = self._locate(number)
        # Row r of a triangle has r pairs, so r(r − 1)/2 come before it.
        row = (1 + math.isqrt(1 + 8 * number)) // 2
        start = self._lineup.starts[block]
        return self._pair(start + row, start + number - row * (row - 1) // 2)


class Between(_Blocks):
    """For each block, the pairs between the items of one label and one other stretch."""

    def __init__(self, lineup: Lineup, labels: Ints, starts: Ints, sizes: Ints) -> None:
        super().__init__(lineup, lineup.sizes[labels] * sizes)
        self._labels, self._starts, self._sizes = labels, starts, sizes

    @classmethod
    def these(cls, lineup: Lineup, labels: Ints, others: Ints) -> "Between":
        """The pairs between each of `labels` and its partner in `others`."""
        return cls(lineup, labels, lineup.starts[others], lineup.sizes[others])

    @classmethod
    def any_two(cls, lineup: Lineup) -> "Between":
        """All the pairs of items whose labels differ: each label with all that follow it."""
        ends = lineup.starts + lineup.sizes
        return cls(lineup, np.arange(len(ends)), ends, len(lineup.items) - ends)

    def __getitem__(self, number: int) -> Pair:
        block, number = self._locate(number)
        row, column = divmod(number, int(self._sizes[block]))
        return self._pair(
            self._lineup.starts[self._labels[block]] + row, self._starts[block] + column
        )


def shuffled(pairs: Pairs, key: bytes) -> Iterator[Pair]:
    """Every pair once, in a uniformly random order that depends on `key` alone.

    This is the Fisher-Yates shuffle, storing only the places that it has disturbed.
    """
    count = len(pairs)
    moved: dict[int, int] = {}
    for place in range(count):
        chosen = place + random_below(count - place, key, place)
        number = moved.get(chosen, chosen)
        moved[chosen] = moved.pop(place, place)
        yield pairs[number]


def random_below(limit: int, key: bytes, counter: int) -> int:
    """A random whole number from SHA-256, whose 256 bits leave no bias worth the name.

    numpy may change its generators' streams, and a stored audit must draw alike for good.
    """
    return int.from_bytes(hashlib.sha256(b"%s %d" % (key, counter)).digest()) % limit
