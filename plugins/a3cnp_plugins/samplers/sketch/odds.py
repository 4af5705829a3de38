"""How likely two groups are to be one before the answers between them, as the beliefs have it."""

from collections.abc import Iterator
from functools import cache
from math import log

import numpy as np

from a3cnp.roles import Belief, Problem
from a3cnp_plugins.samplers.sketch.board import Board, TieSum

_NO_CANDIDATE = 1e-3
"""The odds for groups that only an answer from elsewhere ties: three answers overrule them."""
_MOST_LOG_ODDS = 3.0
"""However many candidates link two groups, one or two answers of "different" end the asking."""
_FIRST_REFUSALS = 10
"""A new group is treated as if it had turned away so many items, or its first "same" would put it
ahead of all others."""
_SAMPLED = 100
"""Without candidates, the beliefs' prior is averaged over so many random pairs."""
_NOTICEABLE = 0.1
"""A candidate's odds on the board are renewed once their logarithm is this far out of date."""
STEP = 20
"""Changes to the board that take about as long as revisiting one item."""


class PriorOdds:
    def __init__(self, board: Board, problem: Problem) -> None:
        self.blocked = problem.candidates is not None
        """Whether groups that no tie links are taken to be different."""
        self._board, self._problem = board, problem
        self._sources = None if problem.sources is None else problem.sources.tolist()
        self._on_board = np.zeros(len(problem.candidates or ()))
        self._stranger = 0.0
        self._size_effect = cache(_no_effect)

    def adopt(self, belief: Belief) -> Iterator[None]:
        """Take over the beliefs' prior, in small steps."""
        self._size_effect = cache(getattr(belief, "size_effect", _no_effect))
        candidates, count = self._problem.candidates, self._problem.item_count
        if candidates is None:
            rng = self._problem.rng("strangers")
            one = rng.integers(count, size=_SAMPLED)
            left, right = np.sort([one, (one + rng.integers(1, count, _SAMPLED)) % count], axis=0)
            # In relation to one cluster among all, since those grow fewer between two reviews.
            clusters = len(belief.partition.sizes)
            self._stranger = float(belief.prior(left, right).mean()) + log(clusters)
            return
        odds, known = np.exp(belief.prior(candidates.left, candidates.right)), self._on_board
        stale = np.flatnonzero(np.abs(odds - known) > _NOTICEABLE * known)
        columns = candidates.left, candidates.right, odds - known, known == 0
        rows = zip(*(column[stale].tolist() for column in columns), strict=True)
        known[stale] = odds[stale]
        for done, (left, right, change, new) in enumerate(rows):
            self._board.add((left, right), TieSum(candidates=int(new), odds=change))
            if not done % STEP:
                yield

    def log_odds(self, home: int, size: int, ties: dict[int, TieSum]) -> dict[int, float]:
        """For `size` items of `home` belonging with each tied group, against none."""
        board, size_effect, found = self._board, self._size_effect, {}
        members, links = board.members, board.links
        if self.blocked:
            for group, tie in ties.items():
                # Sums that cancel leave rounding errors behind, which must not go below zero.
                odds = max(tie.odds, 1e-9) if tie.candidates else _NO_CANDIDATE
                log_odds = log(odds) + size_effect(size, len(members[group]) - (group == home))
                found[group] = log_odds if log_odds < _MOST_LOG_ODDS else _MOST_LOG_ODDS
            return found
        # A group that keeps finding members is tried first, and one that has turned many items
        # away gives way. Sizes alone would leave the clusters that are found late to starve.
        several, count = len(board.largest_first), len(members)
        ours = min(max(len(links[home]) - several, 0) + _FIRST_REFUSALS, count)
        for group in ties:
            other_size = len(members[group]) - (group == home)
            theirs = len(links[group]) - several + _FIRST_REFUSALS
            refusals = ours if theirs <= ours else theirs if theirs < count else count
            by_size = log(size * other_size / refusals) + size_effect(size, other_size)
            found[group] = self._stranger + by_size
        return found

    def among_possible(self, items: list[int], ties: dict[int, TieSum]) -> dict[int, TieSum]:
        if self._sources is None:
            return ties
        return {group: tie for group, tie in ties.items() if self.possible(items, group)}

    def possible(self, items: list[int], group: int) -> bool:
        """Whether these items may belong with another group, which shares no table with them."""
        if (sources := self._sources) is None or self._board.group_of[items[0]] == group:
            return True
        ours = {sources[item] for item in items}
        return not any(sources[item] in ours for item in self._board.members[group])


def _no_effect(size: int, other_size: int) -> float:
    return 0.0
