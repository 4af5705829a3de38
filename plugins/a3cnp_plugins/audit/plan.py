"""What the targets are likely to take: which pairs to draw next, and when to give up.

Nothing here bears on the guarantee. A poor forecast costs answers, and never a wrong bound.

A target allows a certain share of errors: precision among the joined pairs, and recall among the
cut pairs. The draws that it takes depend on how far the true share lies from that limit, on
either side, and we guess the true share from the votes so far.
"""

import math
from typing import NamedTuple

import attrs

from a3cnp_plugins.audit.bounds import draws_needed
from a3cnp_plugins.audit.tally import Sample, Share, Tally
from a3cnp_plugins.audit.votes import Finding

_HOPED = 0.2
"""Before any vote, we expect this share of the errors that a target allows: .99 for .95."""
_SHOWN = 0.95
"""Recall rests on the bound on precision, which an audit seldom brings nearer to 1 than this."""
_LEAST_TO_GO = 0.05
"""A forecast that has been passed still leaves this share of the draws so far to do."""
_DOUBT = 2.0
"""We give up on a target only if luck of this many standard errors would not save it."""
_FAIR_TRY = 200
"""The draws that even a hopeless target gets, which are enough to refute a bad clustering."""
_LEAST_SHARE = 1 / 8
"""Either kind's least share of the draws. Judges who met one kind alone would learn the answer."""
_SMALL = 200
"""Up to so many pairs are all judged. Sampling would save few, and the figures come out exact."""


class Goal(NamedTuple):
    """A target, and where it stands."""

    name: str
    target: float
    share: Share
    sample: Sample
    """The pairs on which it mostly depends."""
    to_go: float
    """The likely draws from those pairs until it is met or missed."""
    likely_missed: bool
    hopeless: bool
    """Whether deciding it would take more draws than the audit may make."""

    @property
    def met(self) -> bool:
        return self.share.at_least >= self.target

    @property
    def missed(self) -> bool:
        return self.share.at_most < self.target


@attrs.frozen(eq=False)
class Plan:
    tally: Tally
    goals: list[Goal]
    """Those whose target is not 0."""
    draws: dict[Sample, float]
    """How many more joined and cut pairs are likely to be drawn. No more, if none would help."""
    census: bool
    """Whether the clustering is small, and some of its pairs are not yet judged."""

    @property
    def answers_to_go(self) -> int:
        votes = [vote for sample in self.tally.samples for vote in sample.votes.values()]
        each = (sum(vote.questions for vote in votes) + 1) / (len(votes) + 1)
        return math.ceil(each * sum(self.draws.values()))


def make_plan(tally: Tally, precision: float, recall: float, most_draws: int) -> Plan:
    joined, cut = tally.joined, tally.cut
    goals = []
    if precision:
        allowed = joined.size * (1 - precision)
        goals.append(_goal("precision", precision, tally, joined, allowed, most_draws))
    if recall:
        estimate = tally.precision.estimate
        right = joined.size * min(1.0 if estimate is None else estimate, max(precision, _SHOWN))
        allowed = right * (1 - recall) / recall
        goals.append(_goal("recall", recall, tally, cut, allowed, most_draws))

    needed = (joined, cut) if recall else (joined,)
    left = {sample: float(sample.size - sample.finished) for sample in needed}
    draws = {joined: 0.0, cut: 0.0}
    if sum(sample.size for sample in needed) <= _SMALL:
        return Plan(tally, goals, _mixed(draws | left), census=any(left.values()))
    pursued = [goal for goal in goals if not (goal.met or goal.missed or goal.hopeless)]
    # One missed target ends the audit, so the other can wait.
    if failing := [goal for goal in pursued if goal.likely_missed]:
        pursued = [min(failing, key=lambda goal: goal.to_go)]
    for goal in pursued:
        draws[goal.sample] = goal.to_go
    if not any(left.values()):
        draws = dict.fromkeys(draws, 0.0)
    return Plan(tally, goals, _mixed(draws), census=False)


def _mixed(draws: dict[Sample, float]) -> dict[Sample, float]:
    """The draws that are needed, and those of the other kind that are mixed in with them."""
    least = max(draws.values()) * _LEAST_SHARE / (1 - _LEAST_SHARE)
    return {it: max(draws[it], min(least, it.size - it.finished)) for it in draws}


def _goal(
    name: str, target: float, tally: Tally, sample: Sample, allowed: float, most_draws: int
) -> Goal:
    size, errors, undecided = sample.size, sample.count(Finding.ERROR), tally.undecided(sample)
    done = sample.count(Finding.UPHELD) + errors + undecided
    # Errors are whole numbers: the target is missed from the next one above `allowed`.
    limit = (math.floor(allowed + 1e-9) + 1) / max(size, 1)

    def to_meet(rate: float) -> float:
        return draws_needed(rate, limit, size, sample.delta)

    def to_miss(rate: float) -> float:
        return draws_needed(1 - min(rate, 1), 1 - limit + 0.5 / max(size, 1), size, sample.delta)

    # The hope weighs as much as the draws in which the limit allows one error.
    weight, bad = done + 1 / limit, errors + undecided
    meeting, missing = to_meet((bad + _HOPED) / weight), to_miss(errors / weight)
    total = min(meeting, missing, size)

    with_luck = min(
        to_meet(max(bad - _DOUBT * math.sqrt(bad), 0) / max(done, 1)),
        to_miss((errors + _DOUBT * math.sqrt(errors)) / max(done, 1)),
    )
    spent = tally.joined.reached + tally.cut.reached
    return Goal(
        name=name,
        target=target,
        share=getattr(tally, name),
        sample=sample,
        to_go=max(total - done, done * _LEAST_TO_GO, 1),
        likely_missed=missing < meeting,
        hopeless=spent > most_draws or (done >= _FAIR_TRY and with_luck > most_draws),
    )
