"""The `bayes` beliefs. Their working parts need scipy, so they are loaded on first use."""

from typing import ClassVar

import attrs

from a3cnp.roles import Belief, Evidence, Problem


@attrs.frozen
class Bayes:
    """Learn the judges' errors and a prior from the answers. Only answers join two items."""

    takes_candidates: ClassVar[bool] = True

    def __call__(self, evidence: Evidence, problem: Problem, previous: Belief | None) -> Belief:
        from a3cnp_plugins.beliefs.belief import BayesBelief

        return BayesBelief(evidence, problem, previous)
