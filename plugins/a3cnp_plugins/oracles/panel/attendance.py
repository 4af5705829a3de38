"""Who is here, who is waiting, and whether only newcomers could help.

The panel cannot tell from the strategy whether questions are left for the judges who are present,
so it watches what happens when they ask. It is idle once each of them has been turned away since
the last question ended, because only an answer could have brought new questions.
"""

import math
from collections import deque
from collections.abc import Callable

from a3cnp_plugins.oracles.panel.roster import Judge

PRESENT_SECONDS = 5.0
"""A page that waits for a question asks more often than this."""
_ACTIVE_SECONDS = 60.0
"""Few people take longer over one pair, so a judge who has not asked for this long is away."""
_PACE_ANSWERS = 200
"""The pace is measured on this many answers at most, which gives it to within about 7%."""


class Attendance:
    def __init__(self, clock: Callable[[], float]) -> None:
        self.turn = 0
        """Goes up whenever the judge who asks for a question is not the one who asked before."""
        self._clock = clock
        self._last_to_ask: Judge | None = None
        self._asked_at: dict[Judge, float] = {}
        self._turned_away_at: dict[Judge, float] = {}
        self._unserved_since: float | None = None
        """Since when every judge who asked was turned away."""
        self._question_ended_at = -math.inf
        self._answered_at: deque[float] = deque(maxlen=_PACE_ANSWERS)

    def asked(self, judge: Judge) -> int:
        self._asked_at[judge] = self._clock()
        if judge is not self._last_to_ask:
            self._last_to_ask = judge
            self.turn += 1
        return self.turn

    def served(self, judge: Judge) -> None:
        self._turned_away_at.pop(judge, None)
        self.start_over()

    def turned_away(self, judge: Judge) -> None:
        now = self._turned_away_at[judge] = self._clock()
        if self._unserved_since is None:
            self._unserved_since = now

    def answered(self) -> None:
        self._answered_at.append(self._clock())

    def question_ended(self) -> None:
        self._question_ended_at = self._clock()

    def start_over(self) -> None:
        self._unserved_since = None

    def waits(self, judge: Judge) -> bool:
        return self._recent(self._turned_away_at.get(judge, -math.inf))

    def is_active(self, judge: Judge) -> bool:
        return self._clock() - self._asked_at.get(judge, -math.inf) < _ACTIVE_SECONDS

    def answers_per_minute(self) -> float:
        """The panel's pace of late."""
        now = self._clock()
        recent = [moment for moment in self._answered_at if now - moment < _ACTIVE_SECONDS]
        return 60 * (len(recent) - 1) / max(1.0, now - recent[0]) if recent else 0.0

    def someone_waits(self, besides: Judge) -> bool:
        return any(self.waits(judge) for judge in self._turned_away_at if judge is not besides)

    def idle_seconds(self) -> float | None:
        """For how long no judge has been of use; None if one may yet be.

        A panel that everybody has left in mid-work is not idle: they can help when they are back.
        """
        if self._unserved_since is None:
            return None
        for judge, asked_at in self._asked_at.items():
            tried_since = self._turned_away_at.get(judge, -math.inf) >= self._question_ended_at
            if self._recent(asked_at) and not tried_since:
                return None
        return self._clock() - max(self._unserved_since, self._question_ended_at)

    def _recent(self, moment: float) -> bool:
        return self._clock() - moment < PRESENT_SECONDS
