"""The test of Chen, Vinayak and Hassibi (2023), as a rule for any sampler.

Every pair of items has one test of its own, which ends when the share of "same" is further from ½
than the law of the iterated logarithm allows. If no answer is wrong more than half the time, a test
ends on the wrong side with probability (2+ζ)/ζ · (level / ln(1+ζ))^(1+ζ) at most. The default
level makes that δ/n, so that all n tests together err with probability δ at most, whichever of them
are run. A judge counts once on a pair and no test borrows from another, so a judge who misreads an
item is just one wrong answer in each.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import ClassVar

import attrs

from a3cnp.roles import (
    Answer,
    Guarantee,
    Monitor,
    Needs,
    Pair,
    Problem,
    RuleView,
    Verdict,
    between,
    option,
)
from a3cnp_plugins.stopping.grouping import Grouping, under_ceiling
from a3cnp_plugins.stopping.typical import TYPICAL_ERROR, typical_cluster_count


@attrs.frozen
class Lil:
    """Chen et al.'s test on single pairs, by the law of the iterated logarithm."""

    doubts: ClassVar[tuple[str, ...]] = ("groups",)
    guards_against_misreading: ClassVar[bool] = True

    zeta: float = attrs.field(
        default=0.1151,
        validator=between(0, 1, "()"),
        metadata=option("The bound's slack ζ. Their experiments use 0.0001."),
    )
    level: float | None = attrs.field(
        default=None,
        validator=between(0, 1, "()"),
        metadata=option(
            "Each test's level. Unset: what delta needs. Their experiments use 0.3; any value "
            "gives up the certificate."
        ),
    )
    cap: int | None = attrs.field(
        default=None,
        validator=between(1, math.inf),
        metadata=option(
            "After so many answers an open test counts as different. Their experiments use 80; "
            "any value gives up the certificate."
        ),
    )

    @property
    def proven(self) -> bool:
        return self.level is None and self.cap is None

    def start(self, view: RuleView) -> Monitor:
        guarantee = under_ceiling(0.5) if self.proven else None
        return _Tests(view.problem, self._test(view.problem), guarantee)

    def needs(self, problem: Problem) -> Needs:
        shortest = self._test(problem).length(0)
        return Needs(
            answers=(problem.item_count - 1) * shortest,
            judges=shortest,
            advice='The preset "certified" needs fewer.',
        )

    def forecast(self, problem: Problem) -> int:
        """An item is tested against half of the clusters before it meets its own."""
        clusters = typical_cluster_count(problem.item_count)
        tests = (problem.item_count - clusters) * (clusters + 1) / 2 + math.comb(clusters, 2)
        return round(tests * self._test(problem).length(TYPICAL_ERROR))

    def _test(self, problem: Problem) -> "_Test":
        zeta = self.zeta
        if self.level is not None:
            return _Test(zeta, math.log(self.level), self.cap)
        log_risk = math.log(problem.delta) - math.log(math.comb(problem.item_count, 2))
        # The bound is stated for levels below ln(1+ζ)/e.
        log_share = min(-1.0, (log_risk + math.log(zeta / (2 + zeta))) / (1 + zeta))
        return _Test(zeta, math.log(math.log1p(zeta)) + log_share, self.cap)


@attrs.frozen
class _Test:
    zeta: float
    log_level: float
    cap: int | None

    def __call__(self, yes: float, answers: int) -> bool | None:
        """Whether the pair is the same, or None while the test goes on."""
        stretch = 1 + self.zeta
        nats = math.log1p(math.log(stretch * answers)) - self.log_level
        psi = (1 + math.sqrt(self.zeta)) * math.sqrt(stretch * nats / (2 * answers))
        if abs(yes / answers - 0.5) > psi:
            return 2 * yes > answers
        return False if answers == self.cap else None

    def length(self, error: float) -> int:
        """The answers that the test takes if just this share of them is wrong."""
        return next(answers for answers in count(1) if self(error * answers, answers) is not None)


class _Tests(Grouping):
    """The rule at work, and its own `Groups`."""

    def __init__(self, problem: Problem, test: _Test, guarantee: Guarantee | None) -> None:
        super().__init__(problem)
        self._test, self._guarantee = test, guarantee
        self._shortest = test.length(0)
        self._tallies: dict[Pair, tuple[int, int] | None] = {}
        """The "same" answers and all answers of each pair; None once its test has ended."""
        self._apart: dict[int, set[int]] = {item: set() for item in range(self.item_count)}
        self._parted = 0

    def observe(self, answer: Answer) -> bool:
        tally = self._tallies.get(answer.pair, (0, 0))
        if tally is None:
            return False
        tally = tally[0] + answer.same, tally[1] + 1
        same = self._test(*tally)
        self._tallies[answer.pair] = tally if same is None else None
        if same is None:
            return False
        self._settle(answer.pair, same)
        return not self._open_count

    def verdict(self, final: bool) -> Verdict:
        stop = not self._open_count
        return Verdict(
            stop=stop,
            partition=self.partition() if stop else None,
            guarantee=self._guarantee,
            objections=self.objections(),
            share=1 - math.sqrt(self._open_count / math.comb(self.item_count, 2)),
            warnings=self.doubts(self._open_count, self._open_tests()) if final else (),
            summary=self.summary(self._open_count),
            groups=self,
        )

    def settled(self, one: int, other: int) -> bool:
        return other in self._apart[one]

    def unsettled(self, group: int) -> list[int]:
        return [each for each in self._members if each != group and not self.settled(group, each)]

    def shortfall(self, one: int, other: int, unread: Sequence[bool]) -> int:
        return max(0, self._shortest - len(unread))

    def weigh(self, yes: int, no: int) -> float:
        return 2 * (yes - no) * abs(yes - no) / (yes + no + 2)

    @property
    def _open_count(self) -> int:
        return math.comb(self.group_count, 2) - self._parted

    def _open_tests(self) -> Iterator[tuple[Pair, int, int]]:
        for pair, tally in self._tallies.items():
            one, other = map(self.group, pair)
            if tally and one != other and not self.settled(one, other):
                yield pair, tally[0], tally[1] - tally[0]

    def _settle(self, pair: Pair, same: bool) -> None:
        one, other = map(self.group, pair)
        if one == other or self.settled(one, other):
            if same != (one == other):
                self._contradictions[pair] = None
        elif same:
            kept, gone = self._merge(one, other)
            for third in self._apart.pop(gone):
                self._parted -= kept in self._apart[third]
                self._apart[third].remove(gone)
                self._apart[third].add(kept)
                self._apart[kept].add(third)
        else:
            self._apart[one].add(other)
            self._apart[other].add(one)
            self._parted += 1
