"""How far to trust the judges, when a model disagrees with them.

The judges are those of the shared model. The difficulty here is to tell their slips from the
matcher's own mistakes, for few pairs are asked twice. Too little trust lets a weak model overrule
a flawless judge for ever. Too much takes every slip for a match, and never asks again.
"""

import attrs
import numpy as np

from a3cnp.roles import Evidence, Floats, Log
from a3cnp_plugins.beliefs.judges import Judges
from a3cnp_plugins.beliefs.matcher.answers import MOST_SAY, Answers
from a3cnp_plugins.beliefs.pairs import Flags, Pairs

CAREFUL = Judges(first_error=0.02)
"""Judges are trusted until they are seen to err, since a short run has few answers to spare."""
_FIRM = 2.5
"""The log-odds from which the model's opinion can check a judge: it is then wrong once in 13."""
_LEAST_ERROR, _MOST_ERROR, _CHECKS = 0.03, 0.05, 10
"""Only repeats can show that judges are far better or worse than usual. Until then their error
rate stays between these bounds, which widen with every so many repeats. The lower one holds only
where repeats can be had, and is what makes the first surprises worth a second look."""
TO_OVERTURN = 3
"""It takes a second answer to doubt a first and a third to overturn it, and each may be a slip. So
a doubt about an answer is worth a question only above so many times the judges' error rate."""
_CONFIRMED = MOST_SAY + 1
"""The least that a confirmed answer weighs."""
_MOST_LOPSIDED = 2.0
"""One kind of error is at most so many times as common as errors are overall."""


def fit_judges(
    evidence: Evidence, pairs: Pairs, prior: Floats, expected: float | None, *, can_repeat: bool
) -> Judges:
    """`prior` is the model's log-odds for each pair, made without that pair's answers.

    `expected` is the least error rate, if the user has given one.
    """
    # A single answer on which the model has no firm opinion says nothing of its judge. If such
    # answers counted, a run of "same" that the model did not foresee would pass for errors.
    telling = (pairs.answers > 1) | ((pairs.answers > 0) & (np.abs(prior) > _FIRM))
    kept = telling[pairs.tallies.pair[pairs.tally_of]]
    log = Log(*(column[kept] for column in evidence.log))
    checked = Pairs.of(Evidence.from_log(pairs.item_count, log), None)
    judges = CAREFUL.fitted(checked, prior[telling])

    repeats = np.maximum(pairs.answers - 1, 0).sum()
    latitude = 1 + repeats / _CHECKS
    least = expected or can_repeat * _LEAST_ERROR / latitude
    # Errors that are nearly all of one kind are more likely the model's than the judges'.
    same = (log.same.sum() + 1) / (len(log.same) + 2)
    overall = same * (1 - judges.p) + (1 - same) * judges.q
    most = min(_MOST_LOPSIDED * overall, _MOST_ERROR * latitude**0.5)

    def bounded(pool: float, each: Floats) -> tuple[float, Floats]:
        return max(min(pool, most), least), np.maximum(each * min(1, most / pool), least)

    missed, each_missed = bounded(1 - judges.p, 1 - judges.judge_p)
    q, judge_q = bounded(judges.q, judges.judge_q)
    return attrs.evolve(judges, p=1 - missed, q=q, judge_p=1 - each_missed, judge_q=judge_q)


def repeatable(answers: Answers, most: int | None) -> Flags:
    """Whether each asked pair may be asked again, if no pair can get more answers than `most`."""
    pairs = answers.pairs
    judges = np.unique(pairs.tallies.judge)
    # A lone person gets a second look at a surprise, and no other repeat.
    if most is None and len(judges) == 1 and judges[0] > 0:
        again: Flags = answers.surprises & (pairs.answers == 1)
    else:
        again = (pairs.pinned == 0) & (pairs.answers < (most or np.inf))
    return again


def weights(judges: Judges, pairs: Pairs) -> Floats:
    """Each pair's log-likelihood ratio. A confirmed, undisputed answer outweighs the model."""
    ratios = judges.weights(pairs)
    confirmed = (pairs.answers > 1) & (pairs.called_same != pairs.called_different)
    return np.where(confirmed, np.sign(ratios) * np.maximum(np.abs(ratios), _CONFIRMED), ratios)
