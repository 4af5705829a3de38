"""When a baseline ends, and the `every-pair` rule.

The published methods run until their budget is spent, and have no test of being right. Their rules
only say when nothing is left to ask: each pair has a quota of answers. The rule owns that number,
and its verdicts pass it on to the sampler.
"""

import math
from collections import Counter
from typing import ClassVar, NamedTuple

import attrs

from a3cnp import InputError
from a3cnp.roles import (
    Answer,
    Pair,
    Partition,
    Problem,
    RuleView,
    SamplerView,
    Verdict,
    between,
    option,
)

_MOST_REPEATS = 1_000_000
"""As many as the largest simulated crowd has judges."""


@attrs.frozen
class GivesQuota:
    """The traits and the option of a baseline's rule, whose verdicts carry a `Quota`."""

    takes_candidates: ClassVar[bool] = True
    doubts: ClassVar[tuple[str, ...]] = ("memo",)

    repeats: int = attrs.field(
        default=3,
        validator=between(1, _MOST_REPEATS),
        metadata=option("The most answers that one pair gets."),
    )

    def quota(self, problem: Problem) -> "Quota":
        return Quota(min(self.repeats, problem.judges or self.repeats))


class ReadsQuota:
    """The traits of a baseline's sampler."""

    takes_candidates: ClassVar[bool] = True
    reads: ClassVar[tuple[str, ...]] = ("memo",)


class Quota(NamedTuple):
    """How many answers one pair gets."""

    answers: int

    @classmethod
    def read(cls, view: SamplerView, sampler: str, rule: str) -> "Quota":
        if not isinstance(quota := view.verdict.memo, cls):
            raise InputError(
                f'strategy: the sampler "{sampler}" needs to know how often to ask a pair, which '
                f'this stopping rule does not give. Choose the rule "{rule}".'
            )
        return quota

    def verdict(self, share: float, partition: Partition | None) -> Verdict:
        """A stop on `partition`, or with None a verdict to go on."""
        if partition is None:
            return Verdict(share=share, memo=self)
        note = "The method has asked all its questions. It does not test whether it is right."
        return Verdict(stop=True, partition=partition, share=1.0, notes=(note,), memo=self)


@attrs.frozen
class EveryPair(GivesQuota):
    """Stop when every pair, or every candidate, has been answered so many times. No guarantee."""

    def start(self, view: RuleView) -> "_Counting":
        return _Counting(view, self.quota(view.problem))


class _Counting:
    def __init__(self, view: RuleView, quota: Quota) -> None:
        self._view, self._quota = view, quota
        self._answers = Counter[Pair]()
        self._candidates: set[Pair] | None = None
        pair_count = math.comb(view.problem.item_count, 2)
        if (candidates := view.problem.candidates) is not None:
            pairs = zip(candidates.left.tolist(), candidates.right.tolist(), strict=True)
            self._candidates, pair_count = set(pairs), len(candidates)
        self._missing = self._wanted = pair_count * quota.answers

    def observe(self, answer: Answer) -> bool:
        if self._candidates is None or answer.pair in self._candidates:
            self._answers[answer.pair] += 1
            self._missing -= self._answers[answer.pair] <= self._quota.answers
        return not self._missing

    def verdict(self, final: bool) -> Verdict:
        partition = None if self._missing else self._view.estimate().partition
        return self._quota.verdict(1 - self._missing / max(self._wanted, 1), partition)
