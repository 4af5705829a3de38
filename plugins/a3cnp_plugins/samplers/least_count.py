"""Keeps count of the questions on every pair, and finds the least-asked one that is allowed."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable

import numpy as np

from a3cnp.roles import Allowed, Ints, Pair

_RETRIES = 16
"""How many refused pairs each question tries again. The rest wait their turn, so that a
question costs the same however many pairs are refused."""


class LeastCountQueue:
    """All pairs, divided into lanes. Each lane serves its least-asked pair first.

    A pair that is refused stands aside until it is allowed again, so pairs that can never be
    asked cost next to nothing. Ties follow a random order that is fixed at the start.

    A lane is a heap of keys, count·n + rank. A change of count pushes a new key, and the old one
    is dropped when it comes to the top: the top of a lane is always current.
    """

    def __init__(self, item_count: int, rng: np.random.Generator) -> None:
        left, right = np.triu_indices(item_count, 1)
        self.pair_count = len(left)
        self.total = 0
        self.least: list[float] = [0]
        """The least count in each lane; infinite if it has no pair to serve."""
        self._places = rng.permutation(self.pair_count)
        self._pairs = list(zip(*np.stack([left, right])[:, self._places].tolist(), strict=True))
        self._ranks = {pair: rank for rank, pair in enumerate(self._pairs)}
        self._counts = [0] * self.pair_count
        self._lane_of = [0] * self.pair_count
        self._lanes = [list(range(self.pair_count))]
        self._aside: deque[int] = deque()
        self._is_aside = [False] * self.pair_count

    @property
    def refused(self) -> dict[Pair, int]:
        """The pairs that stand aside, with their counts."""
        return {self._pairs[rank]: self._counts[rank] for rank in self._aside}

    def divide(self, lanes: Ints, lane_count: int) -> None:
        """Give each pair a lane. `lanes` is in the order of `Evidence.dense`."""
        lane_of = lanes[self._places].tolist()
        if lane_of == self._lane_of and lane_count == len(self._lanes):
            return
        self._lane_of = lane_of
        self._lanes = [[] for _ in range(lane_count)]
        self.least = [math.inf] * lane_count
        for rank in itertools.filterfalse(self._is_aside.__getitem__, range(self.pair_count)):
            self._lanes[lane_of[rank]].append(self._counts[rank] * self.pair_count + rank)
        for lane, keys in enumerate(self._lanes):
            heapq.heapify(keys)
            self._settle(lane)

    def count(self, pair: Pair, change: int) -> None:
        rank = self._ranks[pair]
        self._counts[rank] += change
        self.total += change
        if not self._is_aside[rank]:
            self._enter(rank)

    def take(self, allowed: Allowed, choose_lane: Callable[[], int]) -> Pair | None:
        """Count a question on the chosen lane's first pair. None if no pair at all is allowed."""
        if self._aside:
            self._retry(allowed, _RETRIES)
        pair_count = self.pair_count
        while len(self._aside) < pair_count or self._retry(allowed, pair_count):
            lane = choose_lane()
            keys = self._lanes[lane]
            rank = keys[0] % pair_count
            if allowed(pair := self._pairs[rank]):
                self._counts[rank] += 1
                self.total += 1
                heapq.heapreplace(keys, keys[0] + pair_count)
                self._settle(lane)
                return pair
            self._aside.append(rank)
            self._is_aside[rank] = True
            self._settle(lane)
        return None

    def _retry(self, allowed: Allowed, most: int) -> bool:
        """Bring back those of the longest-waiting pairs that are allowed; say if there were any."""
        waiting = len(self._aside)
        for _ in range(min(most, waiting)):
            rank = self._aside.popleft()
            if allowed(self._pairs[rank]):
                self._is_aside[rank] = False
                self._enter(rank)
            else:
                self._aside.append(rank)
        return len(self._aside) < waiting

    def _enter(self, rank: int) -> None:
        lane = self._lane_of[rank]
        heapq.heappush(self._lanes[lane], self._counts[rank] * self.pair_count + rank)
        self._settle(lane)

    def _settle(self, lane: int) -> None:
        keys = self._lanes[lane]
        while keys:
            count, rank = divmod(keys[0], self.pair_count)
            if count == self._counts[rank] and not self._is_aside[rank]:
                self.least[lane] = count
                return
            heapq.heappop(keys)
        self.least[lane] = math.inf
