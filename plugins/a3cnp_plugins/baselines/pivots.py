"""QECC (García-Soriano et al., 2020) and KC-FB (Kuroki et al., 2024): KwikCluster on a budget.

A random pivot is compared with every item that has no cluster yet, and takes those that the
majority of answers call the same. Then comes the next pivot. When the budget ends, the items that
are left stay alone. QECC asks each pair once, and KC-FB a fixed number of times; a tie
counts as "different".

The sampler, the rule and the projection each draw the same order of pivots from the seed.
"""

from collections import Counter, defaultdict

import attrs
import numpy as np

from a3cnp.roles import (
    Allowed,
    Answer,
    Estimate,
    Evidence,
    Ints,
    Pair,
    Partition,
    Problem,
    RuleView,
    SamplerView,
    Verdict,
)
from a3cnp_plugins.baselines.quota import GivesQuota, Quota, ReadsQuota
from a3cnp_plugins.beliefs.counting import chances


@attrs.frozen
class PivotProjection:
    """KwikCluster: each pivot in turn takes the free items that most answers join to it."""

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        partition = _clusters(evidence, problem)
        return Estimate(partition, *chances(evidence, partition))


@attrs.frozen
class PivotSampler(ReadsQuota):
    """A baseline: ask a random pivot against every item that has no cluster yet."""

    def start(self, view: SamplerView) -> "_Asking":
        return _Asking(view, _Rounds(view.problem, Quota.read(view, "pivots", "pivots")))


@attrs.frozen
class PivotRule(GivesQuota):
    """Stop when every item is a pivot or has been taken by one. No guarantee."""

    def start(self, view: RuleView) -> "_Watching":
        return _Watching(view, _Rounds(view.problem, self.quota(view.problem)))


class _Rounds:
    """The pivots' rounds, as far as the answers have brought them."""

    def __init__(self, problem: Problem, quota: Quota) -> None:
        self.quota = quota
        self.answers = Counter[Pair]()
        self.free = dict.fromkeys(_order(problem))
        """The items without a cluster, the next pivot first."""
        self.waiting: dict[Pair, None] = {}
        """The pivot's pairs that are short of their quota. Once it is empty, all is done."""
        self._votes = Counter[Pair]()
        self._round: dict[int, Pair] = {}
        candidates = problem.candidates
        self._near = None if candidates is None else _neighbours(candidates.left, candidates.right)
        self._advance()

    def observe(self, answer: Answer) -> None:
        self.answers[answer.pair] += 1
        self._votes[answer.pair] += 1 if answer.same else -1
        if self.answers[answer.pair] >= self.quota.answers:
            self.settle(answer.pair)

    def settle(self, pair: Pair) -> None:
        """Wait for no more answers on this pair."""
        self.waiting.pop(pair, None)
        self._advance()

    def _advance(self) -> None:
        while self.free and not self.waiting:
            for item, pair in self._round.items():
                if self._votes[pair] > 0:
                    del self.free[item]
            if not self.free:
                return
            del self.free[pivot := next(iter(self.free))]
            others = self.free if self._near is None else self._near[pivot]
            self._round = {it: (min(it, pivot), max(it, pivot)) for it in others if it in self.free}
            short = (it for it in self._round.values() if self.answers[it] < self.quota.answers)
            self.waiting = dict.fromkeys(short)


class _Asking:
    def __init__(self, view: SamplerView, rounds: _Rounds) -> None:
        self._view, self._rounds = view, rounds
        self._in_flight = Counter[Pair]()

    def propose(self, allowed: Allowed) -> Pair | None:
        rounds = self._rounds
        while rounds.waiting:
            for pair in rounds.waiting:
                spoken_for = rounds.answers[pair] + self._in_flight[pair]
                if spoken_for < rounds.quota.answers and allowed(pair):
                    self._in_flight[pair] += 1
                    return pair
            # What one named judge may not have, the next may.
            if self._in_flight or self._view.judge >= 0:
                return None
            # No more answers can be had on these pairs, as when a log holds too few.
            for pair in list(rounds.waiting):
                rounds.settle(pair)
        return None

    def observe(self, answer: Answer) -> None:
        self.release(answer.pair)
        self._rounds.observe(answer)

    def release(self, pair: Pair) -> None:
        self._in_flight -= Counter([pair])


class _Watching:
    def __init__(self, view: RuleView, rounds: _Rounds) -> None:
        self._view, self._rounds = view, rounds

    def observe(self, answer: Answer) -> bool:
        self._rounds.observe(answer)
        return not self._rounds.waiting

    def verdict(self, final: bool) -> Verdict:
        rounds, problem = self._rounds, self._view.problem
        partition = None if rounds.waiting else _clusters(self._view.evidence, problem)
        return rounds.quota.verdict(1 - len(rounds.free) / problem.item_count, partition)


def _order(problem: Problem) -> list[int]:
    order: list[int] = problem.rng("pivots").permutation(problem.item_count).tolist()
    return order


def _neighbours(left: Ints, right: Ints) -> defaultdict[int, list[int]]:
    found = defaultdict(list)
    for one, other in zip(left.tolist(), right.tolist(), strict=True):
        found[one].append(other)
        found[other].append(one)
    return found


def _clusters(evidence: Evidence, problem: Problem) -> Partition:
    (left, right), same = evidence.pairs, 2 * evidence.yes > evidence.asked
    joined, pivot_of = _neighbours(left[same], right[same]), dict[int, int]()
    for pivot in _order(problem):
        if pivot not in pivot_of:
            for item in (pivot, *joined[pivot]):
                pivot_of.setdefault(item, pivot)
    return Partition(np.array([pivot_of[item] for item in range(problem.item_count)]))
