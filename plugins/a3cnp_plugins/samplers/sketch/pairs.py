"""Which two items stand for two groups in a question."""

import random
from collections.abc import Sequence

from a3cnp.roles import Allowed, Pair
from a3cnp_plugins.samplers.sketch.board import NO_TIE, Board

_FEW, _MANY = 4, 100
"""A few pairs give some choice at little cost. Many are drawn only if those were all refused."""
_ENOUGH_SUPPORT = 3
"""An item with so many answers for its group is as good a witness as any."""


def choose_pair(
    board: Board, ours: Sequence[int], group: int, allowed: Allowed, draws: random.Random
) -> Pair | None:
    """An allowed pair of one of `ours` and a member of `group`.

    It is the least asked of a few drawn at random, since errors persist on a pair, and then the
    one whose items are surest of their groups, since a stranger would bring in its own kind.
    """
    theirs = board.members[group]
    count = len(ours) * len(theirs)

    def drawn(most: int) -> list[Pair]:
        picks = draws.sample(range(count), min(count, most))
        return [(ours[pick % len(ours)], theirs[pick // len(ours)]) for pick in picks]

    def candidates() -> list[Pair]:
        # Some oracles can answer nothing else.
        pairs = [
            (one, other)
            for one in ours
            for other, tie in board.ties[one].items()
            if tie.candidates and board.group_of[other] == group
        ]
        return draws.sample(pairs, len(pairs))

    def cost(pair: Pair) -> tuple[int, int]:
        one, other = pair
        support = sum(
            _support(board, item) for item, side in ((one, ours), (other, theirs)) if len(side) > 2
        )
        return board.ties[one].get(other, NO_TIE).questions, -support

    def offer(pairs: list[Pair]) -> Pair | None:
        open_pairs = [pair for pair in pairs if pair[0] != pair[1] and allowed(_ordered(pair))]
        return _ordered(min(open_pairs, key=cost)) if open_pairs else None

    pair = offer(drawn(_FEW))
    if pair is None and count > _FEW:
        return offer(candidates()) or offer(drawn(_MANY))
    return pair


def _ordered(pair: Pair) -> Pair:
    return pair if pair[0] < pair[1] else (pair[1], pair[0])


def _support(board: Board, item: int) -> int:
    """How many answers, up to a few, say that an item belongs in its group."""
    group, support = board.group_of[item], 0
    for other, tie in board.ties[item].items():
        if board.group_of[other] == group and tie.says_same:
            support += tie.answers
            if support >= _ENOUGH_SUPPORT:
                return _ENOUGH_SUPPORT
    return support
