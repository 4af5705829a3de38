"""What samplers and stopping rules may read, made on demand and kept."""

import math
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Generic, NamedTuple, Protocol, TypeVar, cast

from a3cnp.model.arrays import Floats
from a3cnp.model.evidence import Evidence
from a3cnp.model.partition import Estimate
from a3cnp.model.questions import UNNAMED, Pair
from a3cnp.model.transcript import Fate, Transcript
from a3cnp.roles import Belief, Verdict
from a3cnp.session.background import BackgroundVerdict
from a3cnp.session.contracts import (
    checked_allocation,
    checked_estimate,
    checked_threshold,
    with_methods,
)
from a3cnp.session.setup import Setup

T = TypeVar("T")

_BELIEF_METHODS = "confidence", "weights", "prior"


class _Fit(NamedTuple, Generic[T]):
    value: T
    answers: int
    """How many answers it was made from."""


class _View:
    def __init__(self, setup: Setup, transcript: Transcript) -> None:
        self.problem = setup.problem
        self._transcript = transcript
        self.live: Evidence | None = None
        """The evidence, once a plugin has read it. Until then `unread` has the answers' numbers."""
        self.unread = array("i")
        self.warnings: dict[str, None] = {}
        self._strategy = setup.strategy
        self._estimate: _Fit[Estimate] | None = None
        self._belief: _Fit[Belief] | None = None
        self._growth: float | None = None
        """Zero during `aside`, where fits must be as of the last answer."""

    @cached_property
    def evidence(self) -> Evidence:
        self.live, transcript = Evidence(self.problem.item_count), self._transcript
        for number in self.unread:
            pair = transcript.left[number], transcript.right[number]
            self.live.add(pair, transcript.fate[number] == Fate.SAME, transcript.judge[number])
        return self.live

    def estimate(self, growth: float = 0.0) -> Estimate:
        if self._estimate is None or self._is_stale(self._estimate.answers, growth):
            chosen, previous = self._strategy.projection, self._estimate and self._estimate.value
            estimate = chosen.plugin(self.evidence, self.problem, previous)
            estimate = checked_estimate(estimate, chosen, self.problem.item_count, self.warn)
            self._estimate = _Fit(estimate, self.evidence.answers)
            # A projection that speaks from the beliefs keeps them as its memo, which saves a fit.
            if all(callable(getattr(estimate.memo, name, None)) for name in _BELIEF_METHODS):
                self._belief = _Fit(cast("Belief", estimate.memo), self.evidence.answers)
        return self._estimate.value

    def beliefs(self, growth: float = 0.0) -> Belief:
        if self._belief is None or self._is_stale(self._belief.answers, growth):
            chosen, previous = self._strategy.beliefs, self._belief and self._belief.value
            belief = chosen.plugin(self.evidence, self.problem, previous)
            belief = with_methods(belief, "beliefs", chosen, "__call__", *_BELIEF_METHODS)
            self._belief = _Fit(belief, self.evidence.answers)
        return self._belief.value

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def _is_stale(self, then: int, growth: float) -> bool:
        answers = self.evidence.answers
        if answers == then:
            return False
        least = max(growth, self._strategy.check_every) if self._growth is None else self._growth
        return answers >= then * (1 + least)


class RuleView(_View):
    def threshold(self) -> float:
        if self._strategy.threshold is None:
            raise TypeError(
                f'"{self._strategy.stopping.name}" must list "threshold" in its `uses`.'
            )
        if not self.evidence.answers:
            return math.inf
        chosen = self._strategy.threshold
        return checked_threshold(chosen.plugin(self.evidence, self.problem.delta), chosen)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Give fits as of the last answer, and forget them, so that a look changes no run."""
        kept, self._growth = (self._estimate, self._belief), 0.0
        try:
            yield
        finally:
            (self._estimate, self._belief), self._growth = kept, None


class _Rule(Protocol):
    counted: int
    verdict: Verdict
    view: RuleView
    awaited: BackgroundVerdict | None


class SamplerView(_View):
    def __init__(self, setup: Setup, transcript: Transcript, rule: _Rule) -> None:
        super().__init__(setup, transcript)
        self.judge = UNNAMED
        self._rule = rule
        self._allocation: tuple[Estimate, Floats] | None = None

    @property
    def asked(self) -> int:
        return len(self._transcript.fate)

    @property
    def counted(self) -> int:
        return self._rule.counted

    def pair_of(self, number: int) -> Pair:
        return self._transcript.left[number], self._transcript.right[number]

    @property
    def verdict(self) -> Verdict:
        return self._rule.verdict

    def beliefs(self, growth: float = 0.0) -> Belief:
        """The stopping rule's will do if they are recent enough, which saves a fit."""
        theirs = None if self._rule.awaited else self._rule.view._belief
        if theirs and theirs.answers > (self._belief.answers if self._belief else 0):
            self._belief = theirs
        return super().beliefs(growth)

    def allocation(self) -> Floats:
        estimate = self.estimate()
        if self._allocation is None or self._allocation[0] is not estimate:
            if self._strategy.allocator is None:
                raise TypeError("A sampler that reads the allocation must list it in its `uses`.")
            chosen = self._strategy.allocator
            count = self.problem.item_count
            shares = checked_allocation(chosen.plugin(estimate), chosen, count, self.warn)
            self._allocation = estimate, shares
        return self._allocation[1]
