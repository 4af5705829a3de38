"""The `posterior` projection."""

from typing import ClassVar, cast

import attrs

from a3cnp.roles import Belief, Estimate, Evidence, Problem
from a3cnp_plugins.beliefs.bayes import Bayes


@attrs.frozen
class Posterior:
    """The clustering that the strategy's beliefs find likeliest, with their confidences."""

    takes_candidates: ClassVar[bool] = True

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        earlier = cast("Belief | None", previous and previous.memo)
        belief = (problem.beliefs or Bayes())(evidence, problem, earlier)
        if not hasattr(belief, "confidence"):
            raise TypeError(f"The beliefs {problem.beliefs!r} returned {belief!r}, not a Belief.")
        partition = belief.partition
        return Estimate(partition, belief.p, belief.q, belief.confidence(partition), belief)
