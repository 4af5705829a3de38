"""What the working partition may have wrong, how much that matters, and how to mend it.

The beliefs are refitted only now and then. In between, each topic's places are weighed from the
board, which sums the beliefs' weights and prior odds as answers come. A place that a pin decides,
or that would put two items of one table together, is in no doubt.
"""

import enum
import math
import random
from collections.abc import Iterator
from itertools import chain, takewhile
from typing import NamedTuple

from a3cnp_plugins.samplers.sketch.board import NO_TIE, Board, TieSum
from a3cnp_plugins.samplers.sketch.odds import PriorOdds

_STAKE = 0.5
"""A doubt's stake is its number of pairs to this power: halfway from counting items to pairs."""
_MERGE_ODDS = 20
"""The odds that a merge takes, for each item of the smaller group. No single move undoes one."""
_DISCOUNT = 0.2
"""What a "different" between candidates loses: the true pairs that are left are the hard ones."""
_TIRING = 8
"""After this many questions a doubt is half as urgent, so that hard ones wait for the rest."""
_DRAWN = 20
"""Strangers are drawn at random so many times, before the rest are gone through in order."""


class Kind(enum.IntEnum):
    ITEM = enum.auto()
    """An item may not belong in its group, or belong in another that it is tied to."""
    GROUP = enum.auto()
    """A group may be part of a larger one that it is tied to."""
    STRANGERS = enum.auto()
    """A group may belong with one that it has never been compared with."""
    SPLIT = enum.auto()
    """A group may be two."""


class Topic(NamedTuple):
    kind: Kind
    number: int
    """An item's, a group's or a split's."""


class TopicDoubt(NamedTuple):
    """Whether a topic belongs with a group."""

    urgency: float
    """The logarithm of what a question is worth."""
    log_chance: float
    """The logarithm of the chance that the board has it wrong."""
    group: int
    tie: TieSum


class Inspector:
    """The odds of each topic's places, from a board's evidence and a prior."""

    def __init__(self, board: Board, prior: PriorOdds, draws: random.Random) -> None:
        self._board = board
        self._prior = prior
        self._draws = draws

    def items(self, topic: Topic) -> list[int]:
        """Empty for a group that is no more."""
        if topic.kind is Kind.ITEM:
            return [topic.number]
        return self._board.members.get(topic.number, [])

    def doubts(self, topic: Topic) -> Iterator[TopicDoubt]:
        """A topic's doubts, the most urgent first."""
        board, (kind, number), size = self._board, topic, len(self.items(topic))
        if kind is Kind.ITEM:
            return self._weigh(board.group_of[number], [number], board.ties_by_group(number))
        if kind is Kind.GROUP and size > 1:
            # A doubt between two groups belongs to the smaller.
            links = board.links[number]
            larger = takewhile(lambda entry: -entry[0] >= size, board.largest_first)
            if len(links) > len(board.largest_first):
                ties = {group: links[group] for _, group in larger if group in links}
            else:
                ties = {it: tie for it, tie in links.items() if len(board.members[it]) >= size}
            return self._weigh(number, board.members[number], ties)
        if kind is Kind.STRANGERS and size and not self._prior.blocked:
            return self._strangers(number, size)
        return iter(())

    def place(self, item: int) -> None:
        """Move an item to the likeliest group that answers speak for. A prior alone never does."""
        board = self._board
        home = board.group_of[item]
        ties = board.ties_that_say_same(item)
        if not ties and len(board.members[home]) == 1:
            return
        odds = self._log_odds(home, [item], ties)
        if self._prior.blocked:
            odds = {group: log_odds for group, log_odds in odds.items() if log_odds > 0}
        best = max(odds, key=lambda group: (odds[group], group == home, group), default=None)
        if best != home and (best is not None or len(board.members[home]) > 1):
            board.move(item, best)

    def merge(self, one: int, other: int) -> None:
        """Merge two groups if the answers between them leave little doubt."""
        board = self._board
        tie = board.links[one].get(other, NO_TIE)
        if not (tie.says_same and self._prior.possible(board.members[one], other)):
            return
        if tie.answers < 2 and not tie.is_pinned:
            return
        small, large = sorted((one, other), key=lambda group: len(board.members[group]))
        size = len(board.members[small])
        before = self._prior.log_odds(small, size, {large: tie})[large]
        if tie.weight + min(before, 0.0) >= math.log(_MERGE_ODDS * size):
            for item in list(board.members[small]):
                board.move(item, large)

    def _weigh(self, home: int, items: list[int], ties: dict[int, TieSum]) -> Iterator[TopicDoubt]:
        board, members, blocked = self._board, self._board.members, self._prior.blocked
        odds, size = self._log_odds(home, items, ties), len(items)
        at_home = odds.pop(home, -math.inf)
        if blocked:
            # Candidates often point to several pieces of one cluster, so they are no rivals
            # until answers speak for them.
            rivals = [odds[group] for group in odds if ties[group].says_same]
        else:
            heard = len(members[home]) + sum([len(members[group]) for group in odds])
            rivals = [*odds.values(), math.log(max(len(board.ties) - heard, 1e-9) / len(members))]
        elsewhere = _log_sum([0.0, *rivals])
        total = _log_add(at_home, elsewhere)

        # Mostly the first doubt alone is read, so the others stay plain tuples.
        found = []
        for group, log_odds in odds.items():
            tie = ties[group]
            log_chance = log_odds - total
            if blocked and not tie.says_same:
                log_chance = -_log_add(0.0, _DISCOUNT * tie.weight - log_chance)
            urgency = urgency_of(log_chance, size * len(members[group]), tie.questions)
            found.append((urgency, log_chance, group, tie))
        if home in ties:
            tie = ties[home]
            urgency = urgency_of(elsewhere - total, len(members[home]) - 1, tie.questions)
            found.append((urgency, elsewhere - total, home, tie))
        found.sort(reverse=True)
        return (TopicDoubt(*it) for it in found if not it[-1].is_pinned)

    def _strangers(self, home: int, size: int) -> Iterator[TopicDoubt]:
        """The largest first, and then lone items at random."""
        board = self._board
        known, ours = board.links[home], board.members[home]
        if len(known) == len(board.members) - 1:
            return
        several = (group for _, group in board.largest_first)
        drawn = (self._draws.choice(board.group_of) for _ in range(_DRAWN))
        for group in chain(several, drawn, board.members):
            if group != home and group not in known and self._prior.possible(ours, group):
                log_odds = self._prior.log_odds(home, size, {group: NO_TIE})[group]
                log_chance = log_odds - _log_add(0.0, log_odds)
                urgency = urgency_of(log_chance, size * len(board.members[group]))
                yield TopicDoubt(urgency, log_chance, group, NO_TIE)

    def _log_odds(self, home: int, items: list[int], ties: dict[int, TieSum]) -> dict[int, float]:
        prior = self._prior.log_odds(home, len(items), self._prior.among_possible(items, ties))
        return {group: before + ties[group].weight for group, before in prior.items()}


def urgency_of(log_chance: float, pairs: int, questions: int = 0) -> float:
    """The logarithm of what a further question is worth on a doubt that concerns so many pairs."""
    return log_chance + math.log(pairs**_STAKE / (1 + questions / _TIRING))


def _log_sum(logs: list[float]) -> float:
    top = max(logs)
    return top + math.log(sum([math.exp(it - top) for it in logs]))


def _log_add(one: float, other: float) -> float:
    high, low = (one, other) if one > other else (other, one)
    return high + math.log1p(math.exp(low - high))
