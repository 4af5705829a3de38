"""A stopping rule's verdict, worked out in a thread while a crowd goes on answering.

A verdict may take a fit, and every judge would wait for it. Instead the rule alone waits: it reads
no further answer until its verdict is in, just as it reads none past an open question. So it sees
what it would have seen anyway, and gives the same verdicts. Only the news of a stop comes later:
the session waits after all once it has asked as many more questions as were in flight.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from a3cnp.model.transcript import Fate, Transcript
from a3cnp.roles import Verdict

_CROWD = 16
"""With fewer questions in flight, hardly anyone comes for another during a fit."""
_PROMPT = 0.005
"""Seconds. Most verdicts need no fit and are in by then, so the rule does not fall behind."""


class BackgroundVerdict:
    def __init__(
        self, make: Callable[[], Verdict], transcript: Transcript, first_unread: int
    ) -> None:
        self._transcript, self._first_unread = transcript, first_unread
        self._due_by = len(transcript) + _in_flight(transcript, first_unread)
        thread = ThreadPoolExecutor(1, "a3cnp verdict")
        self._verdict: Future[Verdict] = thread.submit(make)
        thread.shutdown(wait=False)
        wait([self._verdict], _PROMPT)

    @property
    def can_wait(self) -> bool:
        """Whether it is still being made, and the session may go on without it."""
        return (
            not self._verdict.done()
            and len(self._transcript) < self._due_by
            and is_crowded(self._transcript, self._first_unread)
        )

    def result(self) -> Verdict:
        return self._verdict.result()


def is_crowded(transcript: Transcript, first_unread: int) -> bool:
    return _in_flight(transcript, first_unread) >= _CROWD


def _in_flight(transcript: Transcript, first_unread: int) -> int:
    return transcript.fate[first_unread:].tobytes().count(Fate.OPEN)
