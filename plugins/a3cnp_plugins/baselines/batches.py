"""What `entropy` and `maxexp` share: rank all pairs, ask the best few, and rank again."""

from collections import Counter, deque
from collections.abc import Callable
from itertools import islice
from typing import ClassVar, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Allowed, Answer, Floats, Ints, Pair, SamplerView, between, option
from a3cnp_plugins.baselines.correlation import mean_answers
from a3cnp_plugins.baselines.quota import Quota, ReadsQuota

_ITEMS_FOR_EACH_QUESTION = 10
"""A batch then leaves most items untouched, so that its questions seldom overlap."""


class Round(NamedTuple):
    """What a ranking is made from. The matrices are symmetric, of items by items."""

    view: SamplerView
    rng: np.random.Generator
    means: Floats
    """The papers' S: each pair's mean answer, and 0 if it has none."""
    asked: Ints
    is_open: NDArray[np.bool_]
    """Whether a pair is a candidate that is still short of its quota."""
    left: Ints
    right: Ints
    """The open pairs, which are the ones to rank."""


@attrs.frozen(kw_only=True)
class Ranking(ReadsQuota):
    """The traits and options of a sampler that asks in `Batches`."""

    max_items: ClassVar[int] = 3000
    """The methods work on matrices of items by items, which take some 400 MB at this size."""

    batch: int | None = attrs.field(
        default=None,
        validator=between(1, 1_000_000),
        metadata=option("The questions between two rankings. Unset: one for every ten items."),
    )


class Batches:
    """`rank` gives each open pair a score, and the highest are asked."""

    def __init__(
        self, view: SamplerView, name: str, size: int | None, rank: Callable[[Round], Floats]
    ) -> None:
        count, candidates = view.problem.item_count, view.problem.candidates
        self._view, self._rank, self._rng = view, rank, view.problem.rng(name)
        self._quota = Quota.read(view, name, "every-pair").answers
        self._size = size or max(1, count // _ITEMS_FOR_EACH_QUESTION)
        self._is_candidate = np.full((count, count), candidates is None)
        np.fill_diagonal(self._is_candidate, False)
        if candidates is not None:
            self._is_candidate[candidates.left, candidates.right] = True
            self._is_candidate |= self._is_candidate.T
        self._batch = deque[Pair]()
        self._in_flight = Counter[Pair]()

    def propose(self, allowed: Allowed) -> Pair | None:
        while self._batch and not allowed(self._batch[0]):
            self._batch.popleft()
        if not self._batch:
            self._batch.extend(self._best(allowed))
        if not self._batch:
            return None
        self._in_flight[pair := self._batch.popleft()] += 1
        return pair

    def observe(self, answer: Answer) -> None:
        self.release(answer.pair)

    def release(self, pair: Pair) -> None:
        self._in_flight -= Counter([pair])

    def _best(self, allowed: Allowed) -> list[Pair]:
        now = self._round()
        if not len(now.left):
            return []
        order = np.argsort(-self._rank(now))
        ranked = ((int(now.left[at]), int(now.right[at])) for at in order)
        return list(islice(filter(allowed, ranked), self._size))

    def _round(self) -> Round:
        evidence, shape = self._view.evidence, self._is_candidate.shape
        means, asked = np.zeros(shape), np.zeros(shape, dtype=np.int64)
        means[evidence.pairs], asked[evidence.pairs] = mean_answers(evidence), evidence.asked
        for pair, questions in self._in_flight.items():
            asked[pair] += questions
        asked += asked.T
        is_open = self._is_candidate & (asked < self._quota)
        left, right = np.nonzero(np.triu(is_open))
        return Round(self._view, self._rng, means + means.T, asked, is_open, left, right)
