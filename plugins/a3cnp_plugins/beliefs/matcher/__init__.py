"""The beliefs `matcher`: a model of which pairs match, learned from the answers.

Read on in `fit.py`, which names the steps.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

import attrs

from a3cnp.roles import Evidence, Problem, between, option

if TYPE_CHECKING:
    from a3cnp_plugins.beliefs.matcher.fit import Fit

_FEWEST, _MOST, _ALL_CANDIDATES = 2, 10, 250_000
"""The candidates for each item, and in all. Large clusters need the most, to hold together. In a
large table they are the main cost, and the fewest still link nearly every true pair."""


@attrs.frozen
class Matcher:
    """Learn from the answers which pairs match, to place the items that no one was asked about."""

    takes_candidates: ClassVar[bool] = True

    error_rate: float | None = attrs.field(
        default=None,
        validator=between(0, 0.5, "()"),
        metadata=option(
            "The least share of wrong answers to expect. Set it, say to 0.1, for a judge that errs "
            "and cannot be asked twice, such as one language model. By default it is learned."
        ),
    )

    def wants_candidates(self, item_count: int) -> int:
        return min(max(_ALL_CANDIDATES // max(item_count, 1), _FEWEST), _MOST)

    def __call__(self, evidence: Evidence, problem: Problem, previous: object = None) -> "Fit":
        from a3cnp_plugins.beliefs.matcher.memory import fitted

        return fitted(evidence, problem, self.error_rate)


class ReadsMatcher:
    """The traits of a plugin that works on these beliefs alone."""

    takes_candidates: ClassVar[bool] = True
    uses: ClassVar[Mapping[str, str]] = {"beliefs": "matcher"}

    @staticmethod
    def fit(evidence: Evidence, problem: Problem) -> "Fit":
        beliefs = problem.beliefs if isinstance(problem.beliefs, Matcher) else Matcher()
        return beliefs(evidence, problem)
