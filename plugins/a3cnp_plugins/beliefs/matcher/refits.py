"""When the matcher is fitted again, and when each fit takes effect.

A fit begins in a thread of its own as the answers reach a checkpoint, and the asking goes on with
the one before. It takes effect a fixed number of answers later. Judges wait only if it is not ready
by then, and which fit is in use depends on the number of answers alone, never on the clock. So one
seed gives one run.
"""

from contextlib import suppress
from threading import Thread
from typing import TYPE_CHECKING

from a3cnp.roles import Evidence, Log, RuleView, SamplerView
from a3cnp_plugins.beliefs.matcher import ReadsMatcher

if TYPE_CHECKING:
    from a3cnp_plugins.beliefs.matcher.fit import Fit

_PACE, _SLOW_PACE = (1 / 8, 3), (1 / 2, 8)
"""The share by which the answers grow between fits, and the least number. More fits than at the
first pace gained nothing. The second is for large tables, where fits are most of a run's time."""
_SLOW_UNTIL = 1_000
"""From so many answers on, even a large table's fits are cheap beside the answers."""
_LARGE_TABLE = 30_000
"""From so many items on, a fit takes some tenths of a second."""
_LAG = 1 / 4
"""A fit takes effect after this share of the way to the next, and one answer at least."""


class Refits:
    def __init__(self, view: RuleView | SamplerView) -> None:
        self._view = view
        self._pace = _SLOW_PACE if view.problem.item_count >= _LARGE_TABLE else _PACE
        self._fit: Fit | None = None
        self._upcoming = self._step(0)
        self.answers = 0
        """How many answers the fit in effect is made from."""

    @property
    def fit(self) -> "Fit":
        """The fit in effect. It is made when it is read, so answers that are replayed cost none."""
        if self._fit is None:
            self._fit = ReadsMatcher.fit(self._first(self.answers), self._view.problem)
        return self._fit

    def advance(self) -> bool:
        """Call it after each answer. It tells whether another fit is now in effect."""
        answers, checkpoint = self._view.evidence.answers, self._upcoming
        if answers == checkpoint and self._fit is not None:
            Thread(target=self._prepare, args=[self._first(answers)], name="a3cnp refit").start()
        if answers < checkpoint + max(1, int(_LAG * self._step(checkpoint))):
            return False
        self._upcoming += self._step(checkpoint)
        return self._use(checkpoint)

    def catch_up(self) -> bool:
        """Put a fit to all the answers into effect, and tell whether that is another."""
        return self._use(self._view.evidence.answers)

    def _use(self, answers: int) -> bool:
        if answers <= self.answers:
            return False
        self.answers, self._fit = answers, None
        return True

    def _step(self, answers: int) -> int:
        growth, least = self._pace if answers < _SLOW_UNTIL else _PACE
        return max(least, int(growth * answers))

    def _first(self, answers: int) -> Evidence:
        evidence = self._view.evidence
        log = Log(*(column[:answers] for column in evidence.log))
        return Evidence.from_log(evidence.item_count, log)

    def _prepare(self, evidence: Evidence) -> None:
        # Whoever needs this fit makes it again if it fails, and gets the error.
        with suppress(Exception):
            ReadsMatcher.fit(evidence, self._view.problem)
