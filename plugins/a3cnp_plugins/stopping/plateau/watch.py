"""The `plateau` rule at work.

It watches two figures, each a share of the pairs that are joined. Looking ahead, the *gain* is what
the matcher expects the best further questions to put right. Looking back, the *drift* is how much
the clustering has changed over the last third of the answers. The first trusts the model and the
second does not, so a model that is sure too soon is caught out. The rule stops when both are small.

A question gains only what its doubt has over the judges' own chance of error, and over δ/2.
Smaller doubts would bring in more slips than they mend, or take hundreds of answers for each.
"""

from typing import NamedTuple

import numpy as np

from a3cnp.roles import Answer, Floats, Ints, Problem, RuleView, Verdict
from a3cnp_plugins.beliefs.matcher import ReadsMatcher
from a3cnp_plugins.beliefs.matcher.fit import Fit
from a3cnp_plugins.beliefs.matcher.refits import Refits
from a3cnp_plugins.beliefs.matcher.trust import TO_OVERTURN, repeatable
from a3cnp_plugins.beliefs.pairs import Flags, meet, pairs_inside

_HORIZON = 1_000
"""The rule looks as many answers ahead as there are already, and at least so many."""
_LOOK_BACK = 2 / 3
"""The drift is since the look at this share of the answers: a few fits back."""
_LEAST_ANSWERS, _LEAST_FOR_FEW, _FOR_EACH_ITEM = 100, 30, 1 / 3
"""A model of some thirty features has not been tested by fewer answers. A small table needs only
so many for each item, but no fewer than the model has features, unless its doubts run out."""
_LEAST_PAIRS = 1 / 20
"""Shares are of at least so many pairs for each item, so that a table without duplicates ends."""
_FEW_LEFT = 10
"""With so few doubts left the questions may run out at any answer, so the rule looks at each."""
_TAKING_OVER = 30
"""People who take over from a language model are there to check it, so they get so many of the
most doubtful pairs even if its answers were enough to stop."""
_FARTHEST = 3
"""The forecast is at most so many times the answers so far, since learning clears most doubts."""
_UNSETTLED = 0.05
"""A run that ends with a larger gain than this gets a warning."""
_WARNING = "The clustering has not settled yet, so more answers would still improve it."


class _Look(NamedTuple):
    """What the rule made of one fit."""

    fit: Fit
    answers: int
    gain: float
    doubts: int
    """How many doubts the rule would wait for."""
    remaining: int
    """A forecast of the answers still needed, which is 0 to stop."""


class Watch:
    def __init__(self, view: RuleView) -> None:
        self._view = view
        self._refits = Refits(view)
        self._history: list[tuple[int, Ints]] = []
        """The answers and labels of each look, from the one that the next will look back to."""
        self._look: _Look | None = None
        self._own_answers = 0
        """Those of the present oracle."""

    def observe(self, answer: Answer) -> bool:
        self._own_answers += answer.number >= self._view.problem.inherited
        renewed, look = self._refits.advance(), self._look
        # An answer clears up a doubt or two.
        if look and look.doubts - 2 * (self._view.evidence.answers - look.answers) <= _FEW_LEFT:
            renewed |= self._refits.catch_up()
        return renewed

    def verdict(self, final: bool) -> Verdict:
        view, answers = self._view, self._refits.answers
        if final:
            fit = ReadsMatcher.fit(view.evidence, view.problem)
            return self._worded(self._assess(fit, view.evidence.answers), final)
        if self._look is None or self._look.answers != answers:
            self._look = self._assess(self._refits.fit, answers)
            del self._history[: max(len(self._earlier(answers)) - 1, 0)]
            self._history.append((answers, self._look.fit.partition.labels))
        return self._worded(self._look, final)

    def _earlier(self, answers: int) -> list[Ints]:
        return [labels for then, labels in self._history if then <= _LOOK_BACK * answers]

    def _assess(self, fit: Fit, answers: int) -> _Look:
        problem, labels = self._view.problem, fit.partition.labels
        joined = pairs_inside(labels)
        scale = max(joined, _LEAST_PAIRS * len(labels))
        gains, open_ = _gains(fit, problem)
        best = np.sort(gains)[-max(answers, _HORIZON) :] / scale
        drift = 1.0
        if earlier := self._earlier(answers):
            kept = pairs_inside(meet(labels, earlier[-1]))
            changed = (joined + pairs_inside(earlier[-1])) / 2 - kept
            # Slips change a pair or so each, and would go on doing so however long the run.
            drift = (changed - fit.error_rate * (1 - _LOOK_BACK) * answers) / scale

        least = min(_LEAST_ANSWERS, max(_LEAST_FOR_FEW, int(_FOR_EACH_ITEM * len(labels))))
        needed = int(np.count_nonzero(np.cumsum(best) > problem.delta))
        remaining = max(
            min(needed, _FARTHEST * max(answers, least)),
            max(1, int((1 - _LOOK_BACK) * answers)) if drift > problem.delta else 0,
            least - answers,
            _TAKING_OVER - self._own_answers if problem.inherited else 0,
        )
        if answers and not open_.any():
            remaining = 0
        return _Look(fit, answers, float(best.sum()), int(open_.sum()), remaining)

    def _worded(self, look: _Look, final: bool) -> Verdict:
        fit, stop, answers = look.fit, not look.remaining, self._view.evidence.answers
        misplaced = fit.survey.misplaced
        count = round(misplaced.sum())
        standing = "Next to no item is likely to be misplaced"
        if count:
            standing = f"About {count:,} of the {len(misplaced):,} items may be misplaced"
        outlook = "more answers would change little" if stop else "more answers would help"
        summary = f"{standing}, and {outlook}."
        remaining = 0 if stop else max(1, look.answers + look.remaining - answers)
        unsettled = final and look.gain > _UNSETTLED and not stop
        return Verdict(
            stop=stop,
            partition=fit.partition,
            estimate=fit.estimate,
            statistic=float(misplaced.mean()),
            share=answers / (answers + remaining),
            remaining=remaining,
            summary=summary if look.answers else "The model has yet to learn from the answers.",
            warnings=(_WARNING,) if unsettled else (),
        )


def _gains(fit: Fit, problem: Problem) -> tuple[Floats, Flags]:
    """For each doubt, the pairs that a question would put right, and whether to wait for one."""
    doubts, pairs = fit.survey.doubts, fit.answers.pairs
    left, right = doubts.pairs[:, :, 0], doubts.pairs[:, :, 1]
    asked = np.isin(left * pairs.item_count + right, pairs.left * pairs.item_count + pairs.right)
    possible = ((left != right) & ~asked).any(axis=1)
    possible |= np.append(repeatable(fit.answers, problem.judges), False)[doubts.asked]

    error = max(fit.error_rate, problem.delta / 2)
    answered = doubts.asked >= 0
    margin = possible * np.maximum(doubts.chance - np.where(answered, TO_OVERTURN, 1) * error, 0)
    return doubts.stake * margin, (margin > 0) | (possible & ~answered)
