"""One judge's questions: those that are open, and those that they have answered."""

import enum
from collections import deque

import anyio
import attrs

from a3cnp import Question
from a3cnp_plugins.oracles.panel.roster import Judge

MEANINGS = {"same": True, "different": False, "unsure": None}
_TIMED_ANSWERS = 50
"""Enough for a steady median, and few enough to show that a judge has begun to rush."""


class Phase(enum.Enum):
    OPEN = enum.auto()
    HELD = enum.auto()
    FINAL = enum.auto()
    EXPIRED = enum.auto()


@attrs.define(eq=False)
class Lease:
    """One question, lent to one judge."""

    id: str
    question: Question
    judge: Judge
    since: float
    """When it was shown, if it is open; when it was answered, if it is held."""
    turn: int
    """`Attendance.turn` when it was asked for."""
    phase: Phase = Phase.OPEN
    answer: str | None = None
    undo_seconds: float = 0.0
    undos: int = 0


@attrs.define(eq=False)
class Workload:
    lock: anyio.Lock = attrs.Factory(lambda: anyio.Lock(fast_acquire=True))
    open: list[Lease] = attrs.Factory(list)
    """The question on their screen, then any that they have fetched ahead."""
    answered: list[Lease] = attrs.Factory(list)
    """Oldest first. The last one may be `held`."""
    held: Lease | None = None
    unsure: int = 0
    seconds: deque[float] = attrs.Factory(lambda: deque(maxlen=_TIMED_ANSWERS))
    """How long their latest answers took."""

    def add_answer(self, lease: Lease, answer: str) -> None:
        self.answered.append(lease)
        self.change_answer(lease, answer)

    def remove_last_answer(self) -> None:
        self.change_answer(self.answered.pop(), None)

    def change_answer(self, lease: Lease, answer: str | None) -> None:
        self.unsure += (answer == "unsure") - (lease.answer == "unsure")
        lease.answer = answer
