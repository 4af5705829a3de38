"""The `plateau` stopping rule."""

from typing import ClassVar

import attrs

from a3cnp.roles import Monitor, Problem, RuleView
from a3cnp_plugins.beliefs.matcher import ReadsMatcher

_USUAL_ANSWERS, _FOR_EACH_ITEM = 200, 0.5
"""The median run of the benchmark takes about so many, whatever its size. Small tables end
sooner. Nothing that is known before the first answer tells which tables will be hard."""
_FEW = 30
"""The rule waits for so many answers, which a table of fewer items seldom has the doubts for."""


@attrs.frozen
class Plateau(ReadsMatcher):
    """Stop when further answers would change less than a share δ of the matches. No guarantee."""

    doubts: ClassVar[tuple[str, ...]] = ("estimate",)
    reads_repeats: ClassVar[bool] = True

    def start(self, view: RuleView) -> Monitor:
        from a3cnp_plugins.stopping.plateau.watch import Watch

        return Watch(view)

    def forecast(self, problem: Problem) -> int:
        count = problem.item_count
        return min(max(int(_FOR_EACH_ITEM * count), min(count, _FEW)), _USUAL_ANSWERS)
