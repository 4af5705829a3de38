"""Groups that may be two.

The board weighs single items and whole groups, so it cannot see that two halves of a group hang
together by one doubtful answer. The beliefs can, and each review takes their word for it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from a3cnp.roles import Belief, Pair
from a3cnp_plugins.samplers.sketch.board import Board

_LEAST_SIZE = 4
"""A smaller group can only lose single items, which the board weighs itself."""


class Split(NamedTuple):
    """A pair across a cut that may be real."""

    log_chance: float
    pairs: int
    """How many pairs the cut would part."""
    pair: Pair


def cut_as_believed(board: Board, belief: Belief) -> None:
    """Split the groups that the beliefs split, so that the doubt between the parts is asked."""
    labels = belief.partition.labels.tolist()
    for _, group in list(board.largest_first):
        parts: dict[int, list[int]] = {}
        for item in board.members[group]:
            parts.setdefault(labels[item], []).append(item)
        for first, *others in sorted(parts.values(), key=len)[:-1]:
            if others:
                board.move(first, None)
                for item in others:
                    board.move(item, board.group_of[first])


def possible_splits(board: Board, belief: Belief) -> Iterator[Split]:
    """For each group, the chance that its least certain 2, 4, 8, ... items belong apart."""
    large = [
        board.members[group]
        for minus_size, group in board.largest_first
        if -minus_size >= _LEAST_SIZE
    ]
    doubt = 1 - belief.confidence(belief.partition) if large else np.empty(0)
    for members in large:
        order = sorted(members, key=doubt.item, reverse=True)
        surest, size = order[-1], 2
        while 2 * size <= len(order):
            item = order[size - 1]
            # What even the surest member has is a doubt on the whole group.
            if (chance := doubt.item(item) - doubt.item(surest)) > 0:
                pair = min(item, surest), max(item, surest)
                yield Split(math.log(chance), size * (len(order) - size), pair)
            size *= 2
