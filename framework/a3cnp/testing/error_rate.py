"""A simulated check of a guarantee, in the places where errors are easiest to see.

Judges are as bad as the guarantee allows, so a rule that stops too soon stops on noise. Runs are
cut off early, which can only hide errors, and the rule's own stop is counted, before the model
check can withdraw it. Each trial is Wald's sequential test of the rate δ against twice that: by
Ville's inequality, a rule that keeps its promise fails a trial once in a thousand at most.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple
from unittest import SkipTest

from a3cnp.model.partition import Partition
from a3cnp.roles import Guarantee
from a3cnp.session.state import State
from a3cnp.testing.rules import clear_stop
from a3cnp.testing.subject import TRUTH, Subject, judge, play, require

_DELTA = 0.2
"""Large, so that a few dozen runs can show twice as many errors."""
_CONVICT, _ACQUIT = math.log(1000), math.log(1 / 200)
"""The log-likelihood ratios at which a trial ends. A rule that errs at the rate 2δ passes it at
most once in 200 times."""
_MOST_RUNS = 400
"""A trial that is still open by then is of a rate between δ and 2δ, and passes."""
_MOST_ANSWERS = 300
"""The errors of a rule that stops too soon come early, and long runs would make the check slow."""
_NEARLY_A_COIN = 0.48
"""The worst judges that are tried: at ½ the answers would have no truth to point to."""


class _Trial(NamedTuple):
    truth: Partition
    error: float
    hard: dict[int, float] | None = None

    def __str__(self) -> str:
        hard = "".join(f", {error:.0%} on item {item}" for item, error in (self.hard or {}).items())
        return f"{self.truth.clusters} with judges who err {self.error:.0%} of the time{hard}"


def errs_within_delta(subject: Subject) -> None:
    """Under its guarantee's assumption, it stops on a wrong clustering at most δ of the time.

    A plugin that is not `proven` promises nothing: it is measured all the same, and skipped.
    """
    guarantee = clear_stop(subject, TRUTH).verdict.guarantee
    excess = _excess(subject, guarantee or Guarantee(assumption="", even_noise=True))
    if subject.strategy.unproven:
        raise SkipTest(f"It is not `proven`. {excess or 'No excess of errors was seen.'}")
    require(not excess, excess)


def _excess(subject: Subject, guarantee: Guarantee) -> str:
    """The first trial in which there are too many errors, in words; empty if there is none."""
    for trial in _trials(guarantee):
        wrong, log_ratio = 0, 0.0
        for runs in range(1, _MOST_RUNS + 1):
            erred = _errs(subject, trial, seed=runs)
            wrong += erred
            log_ratio += math.log(2 if erred else (1 - 2 * _DELTA) / (1 - _DELTA))
            if log_ratio >= _CONVICT:
                return f"At delta = {_DELTA} it was wrong in {wrong} of {runs} runs on {trial}."
            if log_ratio <= _ACQUIT:
                break
    return ""


def _trials(guarantee: Guarantee) -> Iterator[_Trial]:
    worst = min(guarantee.error_ceiling, _NEARLY_A_COIN)
    yield _Trial(Partition([0, 0]), worst)
    yield _Trial(Partition([0, 1]), worst)
    yield _Trial(TRUTH, min(worst, 0.4))
    if not guarantee.even_noise:
        yield _Trial(TRUTH, 0, hard={1: worst})


def _errs(subject: Subject, trial: _Trial, seed: int) -> bool:
    state = State(subject.setup(len(trial.truth.labels), delta=_DELTA, seed=seed))
    play(state, judge(trial.truth, trial.error, seed, trial.hard), _MOST_ANSWERS)
    if not (stop := state.snapshot().stop):
        return False
    # A proven rule that withholds its guarantee has made no claim.
    claims = stop.verdict.guarantee or not subject.strategy.stopping.trait("proven")
    return bool(claims) and stop.verdict.partition != trial.truth
