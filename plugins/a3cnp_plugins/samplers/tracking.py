"""The samplers that may ask any pair any number of times.

All three keep the pairs in a `LeastCountQueue`, divided into lanes, and differ only in the lane
that they serve next. Within a lane the least-asked pair goes first, so a question costs the
logarithm of the pairs, where the paper's rule as written would read them all.
"""

import math
from collections import defaultdict
from typing import ClassVar

import attrs
import numpy as np

from a3cnp.roles import (
    Allowed,
    Answer,
    Floats,
    Pair,
    Partition,
    SamplerView,
    Sampling,
    between,
    option,
)
from a3cnp_plugins.every_pair import MAX_ITEMS
from a3cnp_plugins.samplers.least_count import LeastCountQueue
from a3cnp_plugins.samplers.standstill import Standstill

_REFRESHES = 32
"""A new allocation is taken up so many times in a round of all pairs. It is then at most 3% of a
round behind, and each question pays for touching so many pairs."""


@attrs.frozen
class Uniform:
    """Ask every pair in turn."""

    max_items: ClassVar[int] = MAX_ITEMS

    def start(self, view: SamplerView) -> Sampling:
        return _RoundRobin(view)


@attrs.frozen
class DTracking:
    """Ask the pair that is furthest behind its share of the allocation: the paper's sampler.

    It starts with one question on each pair, and any pair with fewer than √t - n/2 goes first.
    """

    max_items: ClassVar[int] = MAX_ITEMS
    uses: ClassVar[dict[str, str]] = {"allocator": "sup-inf"}

    epsilon: float = attrs.field(
        default=0.1,
        validator=between(0, 1),
        metadata=option("The share of the questions that is spread evenly over all pairs."),
    )

    def start(self, view: SamplerView) -> Sampling:
        return _Tracking(view, self.epsilon)


@attrs.frozen
class Challenger:
    """Ask the least-asked pair on which the rule's partition and its rival differ.

    It explores as `d-tracking` does, and asks in turn while there is no such pair to ask.
    """

    max_items: ClassVar[int] = MAX_ITEMS
    reads: ClassVar[tuple[str, ...]] = ("rival",)

    def start(self, view: SamplerView) -> Sampling:
        return _Challenging(view)


class _RoundRobin:
    """A pair's count is its answers plus its questions in flight."""

    def __init__(self, view: SamplerView) -> None:
        self._view = view
        # The name of the generator fixes every seeded run, so it stays.
        self._queue = LeastCountQueue(view.problem.item_count, view.problem.rng("rota"))
        self._standstill = Standstill(view, self._queue)
        self._in_flight: defaultdict[Pair, int] = defaultdict(int)

    def propose(self, allowed: Allowed) -> Pair | None:
        if self._standstill.reached():
            return None
        pair = self._queue.take(allowed, self._choose_lane)
        if pair is not None:
            self._in_flight[pair] += 1
        return pair

    def observe(self, answer: Answer) -> None:
        if self._in_flight[answer.pair]:
            self._in_flight[answer.pair] -= 1
        else:
            self._queue.count(answer.pair, 1)

    def release(self, pair: Pair) -> None:
        if self._in_flight[pair]:
            self._in_flight[pair] -= 1
            self._queue.count(pair, -1)

    def _choose_lane(self) -> int:
        least = self._queue.least
        return least.index(min(least))

    def _must_explore(self) -> bool:
        queue = self._queue
        least = min(queue.least)
        return not least or least < math.sqrt(queue.total) - queue.pair_count / 2


class _Tracking(_RoundRobin):
    """Pairs with equal shares form a lane, whose least-asked pair is the furthest behind."""

    def __init__(self, view: SamplerView, epsilon: float) -> None:
        super().__init__(view)
        self._epsilon = epsilon
        self._allocation: Floats | None = None
        self._shares: list[float] = []
        self._next_refresh = 0

    def _choose_lane(self) -> int:
        if self._must_explore():
            return super()._choose_lane()
        if self._queue.total >= self._next_refresh:
            self._refresh()
        least, total = self._queue.least, self._queue.total
        chosen, furthest = 0, -math.inf
        for lane, share in enumerate(self._shares):
            if (behind := total * share - least[lane]) > furthest:
                chosen, furthest = lane, behind
        return chosen

    def _refresh(self) -> None:
        allocation, queue = self._view.allocation(), self._queue
        # A refresh touches every pair, so it waits for a fair share of questions: of the pairs,
        # or of all the questions so far when the allocation has stopped moving.
        if allocation is self._allocation:
            self._next_refresh = queue.total + max(queue.pair_count, queue.total) // _REFRESHES
            return
        self._allocation, self._next_refresh = (
            allocation,
            queue.total + queue.pair_count // _REFRESHES,
        )
        shares, lanes = np.unique(allocation, return_inverse=True)
        self._shares = ((1 - self._epsilon) * shares + self._epsilon / queue.pair_count).tolist()
        queue.divide(lanes, len(shares))


class _Challenging(_RoundRobin):
    """The disputed pairs form one lane, and all the others another."""

    _DISPUTED = 1

    def __init__(self, view: SamplerView) -> None:
        super().__init__(view)
        self._left, self._right = np.triu_indices(view.problem.item_count, 1)
        self._dispute: tuple[Partition, Partition] | None = None

    def _choose_lane(self) -> int:
        verdict = self._view.verdict
        if self._must_explore() or verdict.partition is None or verdict.rival is None:
            return super()._choose_lane()
        if self._dispute != (dispute := (verdict.partition, verdict.rival)):
            self._dispute = dispute
            one, other = (side.labels[self._left] == side.labels[self._right] for side in dispute)
            self._queue.divide((one != other).astype(np.int64), 2)
        if self._queue.least[self._DISPUTED] == math.inf:
            return super()._choose_lane()
        return self._DISPUTED
