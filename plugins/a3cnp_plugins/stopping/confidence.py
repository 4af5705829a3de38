"""The `confidence` stopping rule.

Its statistic is the mean of 1 − confidence: the share of the items that the strategy's beliefs
expect to be misplaced. It stops when that is δ or less, with four provisos.

- Doubts on pairs that no judge is left to answer cannot be cleared up. If the judges seldom
  contradict themselves, those doubts are added to the threshold. Otherwise one person could never
  finish, and a single slip would send them through every pair there is.
- Where most items stand alone, the misplaced ones must also be few beside those that do not.
- Without candidates, every two clusters must have been compared.
- If judges err, the figure must hold while the answers grow a little further.
"""

import math
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from a3cnp.roles import (
    Answer,
    Belief,
    Estimate,
    Floats,
    Log,
    Monitor,
    Partition,
    Problem,
    RuleView,
    Verdict,
)

_PROBATION = 1.2
"""Judges who err must keep the figure low while their answers grow by this factor.

The first moment at which it is low tends to be a lucky one, and real judges have hard pairs that
the model knows nothing of.
"""
_MOST_SLIPS = 0.03
"""Judges of whose answers a larger share is overruled are not taken at their word. A careful
person slips once or twice in a hundred."""
_LEAST_COMPANY = 100
"""So many items are taken to have company at least, so that a table without matches is done too."""
_LEAST_GROWTH, _MOST_GROWTH = 0.04, 0.3
"""Each look costs a fit, so the answers grow by more between looks while the end is far off."""
_FORECAST_FROM = 0.1
"""Below this share of the way, a forecast would be a wild guess."""
_NAMED = 5
"""How many of the least certain items a warning names: what fits on a line."""
_ANSWERS_A_CANDIDATE, _ANSWERS_AN_ITEM = 0.3, 6
"""For a forecast before any answer: the middle of what runs take (docs/best-effort.md)."""


@attrs.frozen
class Confidence:
    """Stop when the beliefs expect a share δ or less of the items to be misplaced. No guarantee."""

    takes_candidates: ClassVar[bool] = True
    verdict_in_background: ClassVar[bool] = True
    doubts: ClassVar[tuple[str, ...]] = ("estimate",)

    def start(self, view: RuleView) -> Monitor:
        return _Monitor(view)

    def forecast(self, problem: Problem) -> int:
        count = problem.item_count
        if problem.candidates is not None:
            return max(1, round(_ANSWERS_A_CANDIDATE * len(problem.candidates)))
        # Each item meets about half of the clusters, whose number is guessed to be √items, and
        # takes a few more answers to be sure of its own.
        answers = round(count * (math.sqrt(count) / 2 + _ANSWERS_AN_ITEM))
        return min(answers, math.comb(count, 2) * problem.judges) if problem.judges else answers


class _Assessment(NamedTuple):
    """What the beliefs say of one estimate."""

    estimate: Estimate
    belief: Belief
    misplaced: Floats
    """For each item, the chance that it belongs elsewhere."""
    excused: Floats
    """The part of that chance that the rule does not wait for."""
    compared: float
    """The share of pairs that lie in one cluster or in two that an answer compares.

    With candidates it is 1, since their own chances say which need no question.
    """
    faultless: bool
    """Whether every answer agrees with the estimate."""


class _Look(NamedTuple):
    assessment: _Assessment
    answers: int
    low_since: int | None
    """The answers at the first of an unbroken row of looks whose figure was low enough."""
    share: float


class _Monitor:
    def __init__(self, view: RuleView) -> None:
        self._view = view
        self._delta = view.problem.delta
        assessment = self._assess(view.estimate())
        self._head_start = min(self._certainty(assessment), 0.99)
        self._latest = _Look(assessment, 0, None, 0.0)

    def observe(self, answer: Answer) -> bool:
        return False

    def verdict(self, final: bool) -> Verdict:
        look = self._latest
        estimate = self._view.estimate(max(_LEAST_GROWTH, _MOST_GROWTH * (1 - look.share)))
        if estimate is not look.assessment.estimate:
            look = self._look(self._assess(estimate))
        if not final:
            self._latest = look
        # A run that has ended otherwise cannot serve its probation.
        stop = look.low_since is not None and (final or look.share == 1)
        remaining = None
        if look.share >= _FORECAST_FROM:
            remaining = max(1, round(look.answers / look.share) - self._view.evidence.answers)
        assessment, problem = look.assessment, self._view.problem
        return Verdict(
            stop=stop,
            partition=estimate.partition,
            statistic=float(assessment.misplaced.mean()),
            threshold=self._delta + float(assessment.excused.mean()),
            share=1.0 if stop else look.share,
            remaining=0 if stop else remaining,
            summary=_summary(assessment),
            notes=_notes(assessment) if final else (),
            warnings=tuple(_warnings(assessment, problem, stop)) if final else (),
            estimate=estimate,
        )

    def _assess(self, estimate: Estimate) -> _Assessment:
        view, partition = self._view, estimate.partition
        belief = view.beliefs()
        sure = belief.confidence(partition) if estimate.confidence is None else estimate.confidence
        misplaced, log, labels = 1 - np.asarray(sure), view.evidence.log, partition.labels
        against = (labels[log.left] == labels[log.right]) != log.same
        if view.problem.pins:
            # What pins overrule is settled, and is not held against the judges.
            against &= belief.weights(log) != 0
        overruled = int(against.sum())
        excused = np.zeros_like(misplaced)
        if overruled <= _MOST_SLIPS * len(log.same) and hasattr(belief, "lasting_doubt"):
            excused = np.minimum(belief.lasting_doubt(partition), misplaced)
        compared = _compared(log, partition, view.problem)
        return _Assessment(estimate, belief, misplaced, excused, compared, not overruled)

    def _look(self, assessment: _Assessment) -> _Look:
        answers = self._view.evidence.answers
        probation = 1.0 if assessment.faultless else _PROBATION
        low = (assessment.misplaced - assessment.excused).mean() <= self._allowed(assessment)
        if answers and assessment.compared == 1 and low:
            since = self._latest.low_since or answers
            return _Look(assessment, answers, since, min(answers / since / probation, 1))
        share = max(self._certainty(assessment) - self._head_start, 0) / (1 - self._head_start)
        if self._view.problem.candidates is None:
            # Most answers go to finding out where each item does not belong.
            share = (share + assessment.compared) / 2
        return _Look(assessment, answers, None, min(share, 0.99) / probation)

    def _allowed(self, assessment: _Assessment) -> float:
        """δ of the items that have company: where few have, δ of all could be most matches."""
        sizes = assessment.estimate.partition.sizes
        return (
            self._delta
            * max(int(sizes[sizes > 1].sum()), _LEAST_COMPANY)
            / max(int(sizes.sum()), _LEAST_COMPANY)
        )

    def _certainty(self, assessment: _Assessment) -> float:
        """How far the items have come, on average, from a doubt of 1 to one of δ.

        It is measured in the logarithm of the doubt, since that falls evenly as answers come.
        """
        logs = np.log(np.maximum(assessment.misplaced - assessment.excused, self._delta))
        return float(logs.mean()) / math.log(self._delta)


def _compared(log: Log, partition: Partition, problem: Problem) -> float:
    if problem.candidates is not None:
        return 1.0
    labels, sizes = partition.labels, partition.sizes
    pins = np.array(problem.pins, dtype=np.int64).reshape(-1, 3)
    ends = labels[[np.append(log.left, pins[:, 0]), np.append(log.right, pins[:, 1])]]
    ones, others = np.divmod(np.unique(ends.min(0) * len(sizes) + ends.max(0)), len(sizes))
    ones, others = ones[ones != others], others[ones != others]
    done = int((sizes * (sizes - 1) // 2).sum())
    if problem.sources is not None:
        # Two clusters that each hold an item of one table differ without a question.
        has = np.zeros((len(sizes), problem.sources.max() + 1), dtype=np.bool_)
        has[labels, problem.sources] = True
        kinds, kind = np.unique(has, axis=0, return_inverse=True)
        items = np.bincount(kind.ravel(), sizes).astype(np.int64)
        done += int(items @ (kinds @ kinds.T) @ items - sizes @ sizes) // 2
        possible = ~(has[ones] & has[others]).any(axis=1)
        ones, others = ones[possible], others[possible]
    return (done + int(sizes[ones] @ sizes[others])) / math.comb(len(labels), 2)


def _summary(assessment: _Assessment) -> str:
    expected, count = float(assessment.misplaced.sum()), len(assessment.misplaced)
    if expected < 1:
        return f"Probably none of the {count:,} items is in the wrong cluster."
    return f"About {expected:,.0f} of the {count:,} items may be in the wrong cluster."


def _notes(assessment: _Assessment) -> tuple[str, ...]:
    if (excused := float(assessment.excused.sum())) < 1:
        return ()
    return (
        f"The doubt on about {excused:,.0f} of the items rests on pairs that every judge has "
        "answered. Another judge could check those.",
    )


def _warnings(assessment: _Assessment, problem: Problem, stop: bool) -> Iterator[str]:
    misplaced = assessment.misplaced
    if not stop and misplaced.mean() > problem.delta:
        worst = np.argsort(-misplaced, kind="stable")[:_NAMED]
        yield (
            f"More than the {100 * problem.delta:g}% of the items that delta allows are in doubt. "
            f"The least certain are {', '.join(problem.names[item] for item in worst)}."
        )
    if assessment.compared < 1:
        yield (
            "Some clusters were never compared. If only look-alike pairs matter, name those as "
            "candidates."
        )
    persist = getattr(assessment.belief, "errors_persist", None)
    # Where most items are in doubt for want of comparisons, the figure may as well be too high.
    mostly_unasked = assessment.compared < 1 and misplaced.mean() > 0.5
    if persist and not mostly_unasked and persist(assessment.estimate.partition):
        yield (
            "The judges often make the same mistakes, and a mistake that most of them share cannot "
            "be seen. So the expected number of misplaced items is a floor: the true number may be "
            "several times as high."
        )
