"""The `predicted` projection."""

from typing import ClassVar

import attrs

from a3cnp.roles import Estimate, Evidence, Problem
from a3cnp_plugins.beliefs.matcher import ReadsMatcher


@attrs.frozen
class Predicted(ReadsMatcher):
    """The clusters that the answers give, with every other item where the matcher puts it."""

    places_by_model: ClassVar[bool] = True

    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        return self.fit(evidence, problem).estimate
