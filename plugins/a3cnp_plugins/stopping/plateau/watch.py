"""The `plateau` rule at work.

It stops when two figures are both δ or less, each a share of the pairs that are joined. Looking
ahead, the *gain* is what the matcher expects the best further questions to put right. Looking
back, the *drift* is how much the clustering has changed over the last third of the answers. The
first trusts the model and the second does not, so a model that is sure too soon is caught out.
"""

from typing import NamedTuple

import numpy as np

from a3cnp.roles import Answer, Floats, Ints, Problem, RuleView, Verdict
from a3cnp_plugins.beliefs.matcher import ReadsMatcher
from a3cnp_plugins.beliefs.matcher.fit import Fit
from a3cnp_plugins.beliefs.matcher.refits import Refits
from a3cnp_plugins.beliefs.pairs import meet, pairs_inside

_HORIZON = 1_000
"""The rule looks as many answers ahead as there are already, and at least so many."""
_LOOK_BACK = 2 / 3
_LEAST_ANSWERS = 50
"""A model of some thirty features that has seen fewer answers has not been tested."""
_LEAST_PAIRS = 1 / 40
"""Shares are of at least so many pairs for each item, so that a table without duplicates ends."""
_NOTE = (
    "A model that learned from the answers placed the items that no one was asked about. Its "
    "confidence is an opinion and no guarantee; `a3cnp audit` can measure the result."
)


class _Look(NamedTuple):
    fit: Fit
    answers: int
    gain: float
    drift: float
    questions: int
    """How many doubts a question could still clear up."""


class Watch:
    def __init__(self, view: RuleView) -> None:
        self._view = view
        self._refits = Refits(view)
        self._history: list[tuple[int, Ints]] = []
        self._look: _Look | None = None

    def observe(self, answer: Answer) -> bool:
        return self._refits.advance()

    def verdict(self, final: bool) -> Verdict:
        view = self._view
        if final:
            fit = ReadsMatcher.fit(view.evidence, view.problem)
            return self._verdict(self._assess(fit, view.evidence.answers))
        if self._look is None or self._look.answers != self._refits.answers:
            self._look = look = self._assess(self._refits.fit, self._refits.answers)
            old = sum(then <= _LOOK_BACK * look.answers for then, _ in self._history)
            self._history = [
                *self._history[max(old - 1, 0) :],
                (look.answers, look.fit.partition.labels),
            ]
        return self._verdict(self._look)

    def _assess(self, fit: Fit, answers: int) -> _Look:
        labels = fit.partition.labels
        joined = pairs_inside(labels)
        scale = 2 * max(joined, _LEAST_PAIRS * len(labels))
        gains, questions = _gains(fit, self._view.problem)
        gain = np.sort(gains)[-max(answers, _HORIZON) :].sum() / scale
        earlier = [then for at, then in self._history if at <= _LOOK_BACK * answers]
        drift = 1.0
        if earlier:
            kept = pairs_inside(meet(labels, earlier[-1]))
            drift = (joined + pairs_inside(earlier[-1]) - 2 * kept) / scale
        return _Look(fit, answers, float(gain), drift, questions)

    def _verdict(self, look: _Look) -> Verdict:
        delta, fit = self._view.problem.delta, look.fit
        tested = look.answers >= _LEAST_ANSWERS and look.drift <= delta
        stop = look.answers > 0 and (not look.questions or (tested and look.gain <= delta))
        misplaced = fit.survey.misplaced
        return Verdict(
            stop=stop,
            partition=fit.partition,
            estimate=fit.estimate,
            statistic=float(misplaced.mean()),
            share=1.0 if stop else min(0.9, delta / max(look.gain, delta)),
            summary=f"More answers could still put right about {min(look.gain, 1):.1%} of the matches.",
            notes=(_NOTE,),
        )


def _gains(fit: Fit, problem: Problem) -> tuple[Floats, int]:
    doubts, pairs = fit.survey.doubts, fit.answers.pairs
    error = (1 - fit.p + fit.q) / 2
    answered = doubts.asked >= 0
    heard = np.append(pairs.answers, 0)[doubts.asked]
    pinned = np.append(pairs.pinned, 0)[doubts.asked] != 0
    spent = pinned | (heard >= (problem.judges or np.inf))
    chance = np.where(spent, 0, doubts.chance - np.where(answered, 3, 1) * error)
    return doubts.stake * np.maximum(chance, 0), int((~spent & (~answered | (chance > 0))).sum())
