"""The `plateau` stopping rule."""

from typing import ClassVar

import attrs

from a3cnp.roles import Monitor, Problem, RuleView
from a3cnp_plugins.beliefs.matcher import ReadsMatcher

_USUAL_ANSWERS, _FOR_EACH_ITEM = 300, 1
"""Most tables end after some hundred answers, whatever their size, and small ones sooner."""


@attrs.frozen
class Plateau(ReadsMatcher):
    """Stop when further answers would change less than a share δ of the matches. No guarantee."""

    doubts: ClassVar[tuple[str, ...]] = ("estimate",)
    reads_repeats: ClassVar[bool] = True

    def start(self, view: RuleView) -> Monitor:
        from a3cnp_plugins.stopping.plateau.watch import Watch

        return Watch(view)

    def forecast(self, problem: Problem) -> int:
        return min(_FOR_EACH_ITEM * problem.item_count, _USUAL_ANSWERS)
