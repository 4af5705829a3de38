"""Ends a run that waits on a pair which can no longer be asked."""

from a3cnp.roles import Pair, SamplerView
from a3cnp_plugins.samplers.least_count import LeastCountQueue

_GROWTH = 3
"""A rule that is getting anywhere comes about this much further when the answers grow so."""
_WARM_UP, _WARM_UP_PER_PAIR = 5000, 20
"""Before so many questions a rule's progress is mostly noise: it takes some twenty answers to tell
one pair's rate to within a tenth, and small hard problems take thousands in all."""


class Standstill:
    """Notices when some pairs stay refused, and the answers on all the others do not help."""

    def __init__(self, view: SamplerView, queue: LeastCountQueue) -> None:
        self._view, self._queue = view, queue
        self._next_look = _WARM_UP + _WARM_UP_PER_PAIR * queue.pair_count
        self._refused: dict[Pair, int] = {}
        self._share = 0.0

    def reached(self) -> bool:
        if self._queue.total < self._next_look:
            return False
        refused, share = self._queue.refused, self._view.verdict.share
        stuck = sorted(refused.items() & self._refused.items())
        if stuck and share <= self._share * _GROWTH**0.5:
            one, other = (self._view.problem.names[item] for item in stuck[0][0])
            self._view.warn(
                f"Pairs such as {one} with {other} can no longer be asked, and answers on the "
                "other pairs were bringing the stopping rule no closer."
            )
            return True
        self._refused, self._share = refused, share
        self._next_look = self._queue.total * _GROWTH
        return False
